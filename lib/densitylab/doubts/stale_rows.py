"""Signs that rows were filled in rather than observed."""

import numpy as np
import pandas as pd
from scipy import stats

from densitylab.core import checks, timeline
from densitylab.core.arrays import Array
from densitylab.core.doubt import Doubt
from densitylab.doubts import plausibility

#: A pattern is named only if chance gives it less often than this.
_RARE = 1e-4


def stale_outcomes(outcomes: pd.Series) -> Doubt | None:
    """Outcomes that are zeros, copies or interpolations."""
    signs = (_closed_days, _repeats, _near_repeats, _frozen_outcomes)
    return next(filter(None, (sign(outcomes) for sign in signs)), None)


def frozen_widths(widths: pd.Series, what: str) -> Doubt | None:
    """A scale or a VaR that changes nearly every day, except in one stretch."""
    stretch = _odd_zeros(widths.diff(), shortest=10, commonest=0.1)
    held = widths.iloc[plausibility.longest_zeros(widths.diff())[0]]
    # One that rests at its lowest or its highest value has a floor or a cap.
    if stretch and len(widths) - stretch[0] >= 20 and widths.min() < held < widths.max():
        text = f"the {what} changes almost daily, but not {stretch[1]}: was it not updated then?"
        return Doubt("frozen-width", text)
    return None


def _closed_days(outcomes: pd.Series) -> Doubt | None:
    filled = pd.Series(((outcomes == 0) | (outcomes.diff() == 0)).to_numpy())
    # Not every market rests on Saturday and Sunday. Without dates, a week still has seven rows.
    dates = timeline.dates_of(outcomes.index)
    weekdays = np.arange(len(outcomes)) % 7 if dates is None else dates.day_of_week
    closed = (filled.groupby(weekdays).transform("mean") > 0.9).to_numpy()
    if len(outcomes) < 28 or closed.sum() < 8 or not filled[~closed].mean() < 0.45:
        return None
    if dates is None:
        where = f"that recur in every seven, the first {checks.locate(outcomes, closed)},"
    else:
        where = f"on a {' or '.join(dates[closed].day_name().unique())}"
    text = f"{closed.sum():,} rows {where} are 0 or repeat the row before, and yet count as days"
    return Doubt("closed-days", f"the {text}: remove them")


def _too_many(flags: Array, by_chance: float) -> bool:
    chance = stats.poisson.sf(flags.sum() - 1, by_chance)
    return bool(flags.sum() > 3 * by_chance and chance < _RARE)


def _repeats(outcomes: pd.Series) -> Doubt | None:
    repeat = ((outcomes.diff() == 0) & (outcomes != 0)).to_numpy()
    counts = outcomes[outcomes != 0].value_counts()
    by_chance = (counts * (counts - 1)).sum() / max(counts.sum(), 1)  # Rounding repeats values too.
    nearby = np.mean([((outcomes.diff(lag) == 0) & (outcomes != 0)).sum() for lag in range(8, 13)])
    if not _too_many(repeat, max(by_chance, nearby)):
        return None
    text = f"{repeat.sum():,} outcomes repeat the one before, the first "
    return Doubt("repeats", f"{text}{checks.locate(outcomes, repeat)}: were they filled in?")


def _near_repeats(outcomes: pd.Series) -> Doubt | None:
    """A straight line between two prices gives three or more returns that are almost equal."""
    values, spread = outcomes.to_numpy(), outcomes.std()

    def alike(x: Array) -> Array:
        near = np.abs(np.diff(x, prepend=np.nan)) < 0.05 * np.minimum(np.abs(x), spread)
        return near & np.r_[False, near[:-1]]

    flags = alike(values)
    shuffled = (np.random.RandomState(k).permutation(values) for k in range(5))
    by_chance = np.mean([alike(one).sum() for one in shuffled])
    # Prices that move by one tick give short runs too, and more in some years than in others.
    few = len(flags) / 200
    long_run = by_chance < 2 * few and np.ptp(plausibility.longest_zeros(~flags)) >= 5
    if not (long_run or _too_many(flags, max(by_chance, few, 0.5))):
        return None
    text = f"{flags.sum():,} outcomes almost repeat the two before, the first "
    cause = "are prices interpolated, or do returns overlap? Keep only those that were observed"
    return Doubt("interpolated", f"{text}{checks.locate(outcomes, flags)}: {cause}")


def _frozen_outcomes(outcomes: pd.Series) -> Doubt | None:
    # Where zeros are common, as after coarse rounding, any calm spell is a run of them.
    if stretch := _odd_zeros(outcomes, shortest=6, commonest=0.25):
        text = f"all {stretch[0]:,} outcomes {stretch[1]} are 0, as when a price is frozen"
        return Doubt("frozen-outcomes", f"{text}: leave them out, and the move that catches up")
    return None


def _odd_zeros(values: pd.Series, shortest: int, commonest: float) -> tuple[int, str] | None:
    """The length and the dates of a run of zeros that their share elsewhere cannot explain."""
    start, stop = plausibility.longest_zeros(values)
    length = stop - start
    elsewhere = ((values == 0).sum() - length) / max(len(values) - length, 1)
    rare = elsewhere < commonest and len(values) * elsewhere**length < _RARE
    if not rare or length < shortest:
        return None
    first, final = (checks.label(day) for day in values.index[[start, stop - 1]])
    return length, f"from {first} to {final}"
