"""Signs that the input is not what it seems: of another sign, kind or unit."""

import numpy as np
import pandas as pd
from scipy import stats

from densitylab.core import checks
from densitylab.core.arrays import Array
from densitylab.core.density import DensityForecast
from densitylab.core.doubt import Doubt
from densitylab.data.returns import resembles_gross_returns
from densitylab.doubts import headings
from densitylab.doubts.headings import means_losses, shown

#: In typical errors, how far a mean must go astray in all; chance hardly ever comes near.
_ASTRAY = 15
#: Two-day outcomes have a correlation of 0.5, which a mere flaw in a daily model hardly reaches.
OVERLAPPING = 0.35
_HORIZON = "give the true horizon with horizon=... (--horizon)"
_WHICH_TAIL = "If high outcomes are the losses, say tail='upper' (--tail upper), else tail='lower'"


def side_of_var(outcomes: pd.Series, var: pd.Series, tail: str | None) -> Doubt | None:
    """Whether the VaR's sign or heading speaks for the other tail than the one tested."""
    losses, negative = means_losses(outcomes.name), var.median() < 0
    if negative and tail is None and losses:
        text = f"the VaR is negative, so the losses in {shown(outcomes.name)} are taken to be too"
        return Doubt("other-tail", f"{text}. {_WHICH_TAIL}")
    if negative and tail == "upper" and not losses:
        return Doubt(
            "other-tail",
            "a negative VaR is a quantile in the lower tail, but the upper one is tested. That "
            "is right if the outcomes are losses; a short position needs the upper quantile",
        )
    if not negative and tail is None and not losses and headings.names_upper_tail(var.name):
        return upper_tail(str(var.name))
    return side_of_outcomes(outcomes.name, tail)


def sign_of_var(gains: pd.Series, var: pd.Series, level: float) -> Doubt | None:
    """A negative VaR is read as a quantile, but outcomes far above zero rightly have one too."""
    if var.median() >= 0:
        return None
    as_quantile, as_gain = int((gains < var).sum()), int((gains < -var).sum())
    fewest, most = stats.binom.interval(0.95, len(gains), level)
    settled = fewest <= as_quantile <= most < as_gain
    # Around a mean of zero, the second reading makes exceptions of over half the days.
    either_way = as_gain / len(gains) < (level + 0.5) / 2 and not settled
    if not either_way and (gains < 0).mean() > level / 2:
        return None
    return Doubt(
        "sign-of-var",
        f"the negative VaR is read as a quantile, with {as_quantile:,} exceptions. But most "
        f"outcomes are gains, so it may be a VaR that is itself a gain, with {as_gain:,}. If so, "
        "subtract the expected gain from each gain and add it to the VaR, or give the density",
    )


def side_of_outcomes(heading: object, tail: str | None) -> Doubt | None:
    if tail is not None or means_losses(heading) or not headings.hints_at_losses(heading):
        return None
    return Doubt("sign-of-outcomes", f"{shown(heading)} is read as gains. {_WHICH_TAIL}")


def kind_of_outcomes(outcomes: pd.Series, var: pd.Series, horizon: int) -> Doubt | None:
    """Whether they are not each period's gain at all. Other doubts would then only mislead."""
    if 0.2 < (var < 0).mean() < 0.8 and outcomes.min() * outcomes.max() > 0:
        return Doubt("swapped", "only the VaR changes sign, never the outcomes: are they swapped?")
    if resembles_gross_returns(outcomes):
        return Doubt("gross-returns", "the outcomes are near 1: from gross returns, subtract 1")
    if len(outcomes) < 50 or outcomes.diff().var() >= 0.15 * outcomes.var() / horizon:
        return None
    if any(o.is_monotonic_increasing for o in (outcomes, -outcomes)) and outcomes.min() < 0:
        return Doubt("sorted-outcomes", "the rows are sorted by their outcome: sort them by time")
    text = "each outcome is almost the one before: of prices or a running total, give the changes"
    return Doubt("levels", f"{text}. Of returns that overlap, {_HORIZON}")


def overlap(errors: Array, what: str) -> Doubt | None:
    """Whether ``errors`` are as persistent as those of overlapping forecasts are."""
    centred = errors - errors.mean()
    if len(errors) < 20 or not centred.any():
        return None
    rho = centred[1:] @ centred[:-1] / (centred @ centred)
    if rho < max(OVERLAPPING, 3 / np.sqrt(len(errors))):
        return None
    # Sums of h independent steps have a first autocorrelation of 1 - 1 / h.
    text = f"each {what} resembles the one before (correlation {rho:.2f}), as if the forecasts "
    text += f"overlap, over about {max(2, round(1 / (1 - rho)))} rows. Then even a right one fails"
    return Doubt("overlap", f"{text} these tests: {_HORIZON}")


def no_losses(gains: pd.Series) -> Doubt | None:
    if (gains < 0).any():
        return None
    text = "no outcome is a loss: for losses pass tail='upper' (--tail upper), and of prices give"
    return Doubt(
        "no-losses", f"{text} their changes. For the bounds of a forecast, see --quantiles"
    )


def measure_of_risk(heading: object) -> Doubt | None:
    if not headings.names_shortfall(heading):
        return None
    text = "is tested as a VaR, but may be an expected shortfall, which is exceeded less often"
    return Doubt("es-as-var", f"{shown(heading)} {text}")


def upper_tail(heading: str, context: str = "") -> Doubt:
    text = f"{context}{shown(heading)} may lie in the upper tail, but the lower one is tested"
    return Doubt("other-tail", f"{text}. {_WHICH_TAIL}")


def change_of_units(shocks: pd.Series) -> Doubt | None:
    """A stretch in which every shock is tiny. If a VaR is to blame, it hides all exceptions."""
    sizes = shocks[np.isfinite(shocks) & (shocks != 0)].abs()
    if not (ends := np.flatnonzero(sizes.rolling(15).max() < sizes.quantile(0.9) / 20)).size:
        return None
    first, final = (checks.label(day) for day in sizes.index[[ends[0] - 14, ends[-1]]])
    text = f"from {first} to {final}, runs of outcomes are far smaller than is usual or forecast"
    return Doubt("change-of-units", f"{text}: do the units change?")


def units_of_mean(forecast: DensityForecast) -> Doubt | None:
    """Days on which the mean is much further from the outcomes than a mean of 0 would be."""
    errors, outcomes = forecast.residuals.abs(), (forecast.outcomes / forecast.scale).abs()
    typical = min(errors.mean(), outcomes.mean())
    if not typical:
        return None
    # The stretch with the largest sum, where each day must first make up for a slight excess.
    totals = np.r_[0, np.cumsum((errors - outcomes) / typical - 0.5)]
    gains = totals - np.minimum.accumulate(totals)
    stop = int(gains.argmax())
    if gains[stop] < _ASTRAY * forecast.horizon:
        return None
    start = int(totals[:stop].argmin())
    first, final = (checks.label(day) for day in errors.index[[start, stop - 1]])
    return Doubt(
        "units-of-mean",
        f"{f'on {first}' if first == final else f'from {first} to {final}'} the mean lies "
        f"{errors.iloc[start:stop].mean():.3g} standard deviations from the typical outcome, and "
        "0 lies much closer: is it in the outcomes' units, and for one period?",
    )
