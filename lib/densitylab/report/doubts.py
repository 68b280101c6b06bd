"""Signs that a report's input is not what it seems, each as a sentence or None."""

import warnings

import numpy as np
import pandas as pd
from scipy import stats

from densitylab.core import checks, plausibility, timeline
from densitylab.core.density import DensityForecast
from densitylab.data.headings import means_losses, names_upper_tail, shown

#: A pattern is named only if chance gives it less often than this.
_RARE = 1e-4
#: A crash can make the outcomes ten times as large against a fixed VaR; percent make them 100.
_OTHER_UNITS = 25


def raise_doubts(*doubts: str | None) -> None:
    for doubt in filter(None, doubts):
        warnings.warn(doubt, checks.SuspectInput, stacklevel=1)


def side_of_var(outcomes: pd.Series, var: pd.Series, tail: str | None) -> str | None:
    """Whether the VaR's sign or heading speaks for the other tail than the one tested."""
    losses, heading = means_losses(outcomes.name), str(var.name)
    if var.median() < 0:
        if tail is None and losses:
            return (
                f"the VaR is negative, so the losses in {shown(outcomes.name)} are taken to be its "
                "negative values. If they are its positive ones, pass tail='upper' (--tail upper)"
            )
        if tail == "upper" and not losses:
            return (
                "a negative VaR is a quantile in the lower tail, but the upper one is tested. That "
                "is right if the outcomes are losses; a short position needs the upper quantile"
            )
    elif tail is None and not losses and names_upper_tail(heading):
        return upper_tail(heading)
    return None


def upper_tail(heading: str) -> str:
    return (
        f"{shown(heading)} may lie in the upper tail, but the lower one is tested. If a rise of "
        "the outcome is the loss, pass tail='upper' (--tail upper); otherwise say tail='lower'"
    )


def stale_outcomes(outcomes: pd.Series) -> str | None:
    """Rows that were filled in, by a zero or by the row before, rather than observed."""
    zero = (outcomes == 0).to_numpy()
    repeat = (outcomes.diff() == 0).to_numpy() & ~zero
    dates = timeline.dates_of(outcomes.index)
    if dates is not None and len(dates) >= 28:
        filled = pd.Series(zero | repeat)
        # Not every market rests on Saturday and Sunday.
        closed = filled.groupby(dates.day_of_week.to_numpy()).transform("mean") > 0.9
        if closed.sum() >= 8 and filled[~closed].mean() < 0.45:
            return (
                f"the {closed.sum():,} rows on a {' or '.join(dates[closed].day_name().unique())} "
                "are 0 or repeat the row before, and yet count as days: remove them"
            )
    moves = outcomes[~zero]
    counts = moves.value_counts()
    by_chance = (counts * (counts - 1)).sum() / max(len(moves), 1)  # Rounding repeats values too.
    if repeat.sum() > 3 * by_chance and stats.poisson.sf(repeat.sum() - 1, by_chance) < _RARE:
        return (
            f"{repeat.sum():,} outcomes repeat the one before, the first "
            f"{checks.locate(outcomes, repeat)}. If they were filled in, remove those rows"
        )
    start, stop = plausibility.longest_zeros(outcomes)
    length = stop - start
    elsewhere = (zero.sum() - length) / max(len(zero) - length, 1)
    # Where zeros are common, as after coarse rounding, any calm spell is a run of them.
    if length >= 6 and elsewhere < 0.25 and len(zero) * elsewhere**length < _RARE:
        first, final = (checks.label(day) for day in outcomes.index[[start, stop - 1]])
        return (
            f"all {length:,} outcomes from {first} to {final} are 0, as when a price is frozen. "
            "Without trading leave them out, and the move that catches up too"
        )
    return None


def change_of_units(outcomes: pd.Series, widths: pd.Series | None, what: str = "") -> str | None:
    """A lasting leap in the size of the outcomes, against their scale or VaR if there is one."""
    widths = 0 * outcomes + 1 if widths is None else widths.abs()
    usable = (outcomes != 0) & (widths != 0)
    sizes = np.log(outcomes[usable].abs() / widths[usable])

    def leap(average: str, days: int) -> pd.Series:
        before = sizes.rolling(days, min_periods=10).agg(average).shift()
        return (sizes[::-1].rolling(days, min_periods=10).agg(average)[::-1] - before).abs()

    # A scale or a VaR has little noise, so a smaller and shorter leap of its own is enough.
    steps = np.log(widths[usable]).diff().abs()
    steps = steps[(steps > np.log(10)) & (leap("median", 10) > np.log(5))]
    leaps = leap("median", 40)
    if len(steps):
        day, size = steps.index[0], steps.iloc[0]
    elif (large := leaps > np.log(_OTHER_UNITS)).any():
        day = leap("mean", 40).where(large).idxmax()  # Means place it more sharply.
        size = leaps[day]
    else:
        return None
    return (
        f"around {checks.label(day)} the outcomes' size{what and f' against the {what}'} changes "
        f"{float(f'{np.exp(size):.1g}'):,.0f}-fold or so: do the units change there?"
    )


def units_of_mean(forecast: DensityForecast) -> str | None:
    off = abs(forecast.residuals.median())
    if off > 1 and abs((forecast.outcomes / forecast.scale).median()) < off / 4:
        return (
            f"the mean lies {off:.3g} standard deviations from the typical outcome, which is near "
            "0: is it in the outcomes' units, and for one period?"
        )
    return None
