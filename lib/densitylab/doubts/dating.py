"""Is a forecast dated by the day that it forecasts?

Volatility forecasts rise on the day *after* a large move. One that rises on the same day has seen
the outcome, as when it is dated by its origin. The evidence is a right forecast's shocks, which
are independent of all that was known before: for a density its normal scores, so that this holds
for counts and zeros too.
"""

import numpy as np
from scipy import special

from densitylab.core.arrays import Array
from densitylab.core.density import DensityForecast
from densitylab.core.doubt import Doubt
from densitylab.core.ranks import ranks

_FEWEST_DAYS = 25
#: Half of the longest centred window that is looked for.
_FURTHEST = 32
_SHIFT = "date it by the day forecast, usually with .shift(1) or by moving it down one row"
_AHEAD = "was it shifted the wrong way, or is its window centred?"


def _correlation(first: Array, second: Array, lag: int = 0) -> float:
    """Of ``first`` with ``second`` as it was ``lag`` days before, or later if that is negative."""
    first, second = (
        (first[lag:], second[: -lag or None]) if lag >= 0 else (first[:lag], second[-lag:])
    )
    first, second = first - first.mean(), second - second.mean()
    spread = np.sqrt((first @ first) * (second @ second))
    return float(first @ second / spread) if spread else 0.0


def _rank_correlation(first: Array, second: Array) -> float:
    return _correlation(ranks(first), ranks(second))


def misdated(shocks: Array, width: Array, what: str) -> Doubt | None:
    """Whether ``width``, a scale or a VaR, answers these shocks on the wrong day."""
    if len(shocks) < _FEWEST_DAYS or (width <= 0).any() or not np.ptp(width):
        return None
    change, shocks = np.diff(np.log(width)), shocks[1:]
    steps, sizes, losses = map(ranks, (change, np.abs(shocks), -shocks))

    def answer(lag: int) -> float:
        return max(_correlation(steps, sizes, lag), _correlation(steps, losses, lag))

    same_day, next_day = answer(0), answer(1)
    clear = max(0.25, 4.5 / np.sqrt(len(change)))
    if same_day > max(clear, next_day):
        return Doubt(
            "same-day",
            f"the {what} seems to know the same day's outcome (its change has rank correlation "
            f"{same_day:.2f} with that day's move), which hides exceptions. If it is dated by its "
            f"origin, as arch's forecasts are by default, {_SHIFT}",
        )
    # In a crisis one record follows another, so a sound quantile also rises on and before some.
    follows = _rises_with_records(shocks[:-1], change[1:] > 0)
    if _rises_with_records(shocks, change > 0) > follows:
        text = f"the {what} rises on the very days of the largest losses, which hides exceptions"
        return Doubt("same-day", f"{text}. If its window includes the day, {_SHIFT}")
    # Any narrowing makes a shock larger, so the move itself must be large too.
    falls = max(_correlation(steps, sizes), _correlation(steps, ranks(np.abs(shocks * width[1:]))))
    if falls < -max(clear, 2 * next_day) or _rises_with_records(shocks, change < 0):
        text = f"the {what} falls on the days of large moves, as it would if time ran backwards"
        return Doubt("time-reversed", f"{text}: are the rows newest first?")
    ahead = max(range(1, min(_FURTHEST, len(change) // 5)), key=lambda days: answer(-days))
    if answer(-ahead) > max(1.15 * clear, next_day):
        text = f"the {what} rises {ahead} day(s) before large moves (rank correlation "
        return Doubt("sees-future", f"{text}{answer(-ahead):.2f}): {_AHEAD}")
    if _rises_with_records(shocks[1:], change[:-1] > 0) > follows:
        return Doubt("sees-future", f"the {what} rises a day before the largest losses: {_AHEAD}")
    return None


def guards_other_tail(gains: Array, var: Array) -> Doubt | None:
    """Whether a VaR steps up after the largest gains, and not after the largest losses."""
    if len(gains) < 200 or (var <= 0).any():  # In a short rally, every large move is a gain.
        return None
    shocks, rose = (gains / var)[:-1], np.diff(var) > 0
    after_losses, after_gains = ((rose & beyond).sum() for beyond in (shocks < 0, shocks > 0))
    if after_gains <= 4 * after_losses or not _rises_with_records(-shocks, rose):
        return None
    text = "the VaR rises after the largest gains, not losses, so it seems to be for the other tail"
    return Doubt("other-tail", f"{text}: check the outcomes' sign, and see tail (--tail)")


def _rises_with_records(shocks: Array, rose: Array) -> int:
    """How many rises fall on the worst days, or 0 if chance explains that.

    A rolling quantile seldom moves, so a correlation over all days cannot expose it.
    """
    rises = int(rose.sum())
    if not 0 < rises < len(rose) / 5:
        return 0
    worst = np.argsort(shocks)[:rises]
    together = int(rose[worst].sum())
    chance = special.bdtrc(together - 1, rises, rises / len(rose)) if together else 1.0
    return together if together >= 0.4 * rises and chance < 1e-5 else 0


def mean_knows_outcome(forecast: DensityForecast) -> Doubt | None:
    """Whether the mean is a function of the same day's outcome, as a misdated AR(1) is."""
    outcomes, mean = forecast.outcomes.to_numpy(), forecast.mean.to_numpy()
    if len(outcomes) < _FEWEST_DAYS:
        return None
    steps, errors = np.diff(mean), outcomes - mean
    # An average that includes the day moves with its error, but so does one that trails a trend.
    with_error = _rank_correlation(steps, errors[1:]) > max(0.5, 5 / len(steps) ** 0.5)
    averaged = with_error and _correlation(outcomes, outcomes, 1) < 0.5
    # A sharp forecast moves in step too, but its errors are news, and as large as it says.
    in_step = abs(_rank_correlation(np.diff(outcomes), steps)) >= 0.995
    no_news = abs(_rank_correlation(errors, mean)) > 0.9 or np.std(forecast.residuals) < 0.2
    if not (averaged or (in_step and no_news)):
        return None
    text = "the mean moves in step with the same day's outcome. If it knew that outcome"
    return Doubt("same-day", f"{text}, {_SHIFT}")
