"""Values and dates that are more likely a fault in the data than an event in the market."""

import numpy as np
import pandas as pd
from scipy import special

from densitylab.core import checks, timeline
from densitylab.core.arrays import Array, Values
from densitylab.core.doubt import Doubt

_MISSING_CODES = (66, 77, 88, 99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 99_999, 999_999)
_SLIPS = "a slipped decimal or a code for a missing value"


def listed(series: pd.Series, flags: Array) -> str:
    """The first few flagged values, each with its date."""
    where = "at position" if isinstance(series.index, pd.RangeIndex) else "on"
    found = [f"{value:.4g} {where} {checks.label(day)}" for day, value in series[flags].items()]
    return ", ".join(found[:5]) + (f" and {len(found) - 5} more" if len(found) > 5 else "")


def _without_codes(sizes: pd.Series) -> pd.Series:
    """Zeros and codes come in runs, which would otherwise set their own standard."""
    real = sizes.where((sizes > 0) & ~sizes.isin(_MISSING_CODES))
    return real if real.count() else sizes


def _typical(sizes: pd.Series, days: int) -> Array:
    """The median of the neighbours, or NaN in a long run of zeros and codes."""
    return _without_codes(sizes).rolling(days, center=True, min_periods=1).median().to_numpy()


def _stand_out(sizes: pd.Series, usual: float, standard: Values) -> Array:
    ratio = sizes.to_numpy() / standard
    # A split of 5 for 4 is a move of 20% or more. Money has no such yardstick.
    share = sizes.to_numpy() / (1 if usual < 0.15 else 100 if usual < 15 else np.inf)
    split = (
        ((share > 0.18) & (ratio > 15))
        | ((share > 0.24) & (ratio > 10))
        | ((share > 0.45) & (ratio > 6))
    )
    return (ratio > 25) | split | (sizes.isin(_MISSING_CODES).to_numpy() & (ratio > 6))


def implausible_outcomes(outcomes: pd.Series, foreseen: pd.Series | float) -> Doubt | None:
    """An outcome up to the size that was ``foreseen`` for its day comes from a larger position."""
    sizes = outcomes.abs()
    if np.count_nonzero(sizes) < 20:
        return None
    usual = 1.5 * _without_codes(sizes).median()  # About a standard deviation.
    if not _stand_out(sizes, usual, usual).any():  # Calm neighbours never lower the standard.
        return None
    flags = _stand_out(sizes, usual, np.fmax(1.5 * _typical(sizes, 41), usual))
    flags &= (sizes > foreseen).to_numpy()
    if not flags.any():
        return None
    text = f"implausible outcome(s): {listed(outcomes, flags)}, where {usual:.2g} is usual"
    return Doubt("implausible-outcome", f"{text}. Unless it is real, it may be a split, {_SLIPS}")


def implausible_widths(widths: pd.Series, outcomes: pd.Series, what: str) -> Doubt | None:
    """A scale or a VaR that is out of all proportion to its neighbours."""
    usual = _without_codes(widths.abs()).median()
    typical = np.nan_to_num(_typical(widths.abs(), 21), nan=usual)
    ratio, gaps = widths.to_numpy() / typical, np.abs(widths.to_numpy() - typical)
    flags = ~((ratio > 1 / 8) & (ratio < 8)) & (gaps > 8 * np.median(gaps))
    if not flags.any():
        return None
    if flags.sum() >= 3 and (widths > 0).all():  # If the outcomes follow, the position changed.
        shocks = (outcomes / widths).abs()
        own, typical = shocks[flags], shocks.median()
        if typical / 4 < own.median() < 4 * typical and own.max() < 12 * typical:
            return None
    text = f"implausible {what}: {listed(widths, flags)}, where {usual:.2g} is usual"
    return Doubt("implausible-width", f"{text}. It may be a wrong sign, {_SLIPS}")


def skipped_extremes(outcomes: pd.Series, skipped: Array) -> Doubt | None:
    """Days that go missing by chance are seldom the most extreme among their neighbours."""
    sizes = (outcomes - outcomes.rolling(41, center=True, min_periods=1).median()).abs()
    ranks = (sizes / sizes.rolling(41, center=True, min_periods=1).mean()).rank(pct=True)[skipped]
    for share in (0.05, 0.01):
        extremes = (ranks > 1 - share).sum()
        if extremes and special.bdtrc(extremes - 1, len(ranks), share) < 0.005:
            return Doubt(
                "skipped-exceptions",
                f"{extremes} of the {len(ranks)} outcomes that are skipped for want of a forecast "
                f"are among the most extreme {share:.0%}, so the days that are tested are no fair "
                "sample: fill them in",
            )
    return None


def longest_zeros(outcomes: pd.Series | Array) -> tuple[int, int]:
    """Where the longest run of zeros starts and stops, as in a slice."""
    runs = np.flatnonzero(np.diff(np.r_[0, outcomes == 0, 0])).reshape(-1, 2)
    first, stop = max(runs, key=np.ptp, default=(0, 0))
    return int(first), int(stop)


def uneven_dates(index: pd.Index) -> Doubt | None:
    dates = timeline.dates_of(index)
    if dates is None or len(dates) < 20:
        return None
    gaps = timeline.gaps(dates)
    usual, long = np.median(gaps), timeline.long_gaps(dates)
    # Weekly rows among daily ones come in a run.
    spacing = pd.Series(gaps).rolling(15, center=True).median().to_numpy()
    long |= (spacing > max(4, 2.5 * usual)) | ((spacing < usual / 2.5) & (usual > 4))
    if not long.any():
        return None
    at = int(long.argmax())
    return Doubt(
        "uneven-dates",
        f"the dates are unevenly spaced: rows are usually {usual:.3g} day(s) apart, but "
        f"{long.sum()} are not, the first from {checks.label(dates[at])} to "
        f"{checks.label(dates[at + 1])}. Each row counts as one period all the same",
        overturns=False,
    )
