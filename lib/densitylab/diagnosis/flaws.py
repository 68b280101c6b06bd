"""From the measures of a flagged aspect to its flaw. Its record and its words share one source."""

from typing import Any

import numpy as np
import pandas as pd

from densitylab.core import timeline
from densitylab.diagnosis.advice import stronger_side
from densitylab.diagnosis.history import figure, times
from densitylab.diagnosis.records import Flaw, Period
from densitylab.diagnosis.symptoms import MONTH


def _location(measures: dict[str, Any], index: pd.Index) -> Flaw:
    mean = measures["sign"] * measures["mean"]
    direction, side = ("higher", "above") if mean > 0 else ("lower", "below")
    problem = f"outcomes lie on average {abs(mean):.2f} standard deviations {side} the forecast"
    return Flaw("mean", direction, mean, problem)


def _scale(measures: dict[str, Any], index: pd.Index) -> Flaw:
    sd, effect = measures["sd"], ""
    direction = "narrow" if sd > 1 else "wide"
    if sd > 1:  # A narrow centre can go with a cautious VaR.
        understated = measures["hits"].mean() > measures["level"]
        effect = ", so risk is understated" if understated else " on most days"
    spread = f"the normal scores have standard deviation {figure(sd, 3)}, not 1"
    return Flaw("width", direction, sd, f"the forecast is too {direction}{effect}: {spread}")


def _autocorrelation(measures: dict[str, Any], index: pd.Index) -> Flaw:
    unit, apart, rho = timeline.unit(index), measures["horizon"], measures["rho"]
    gap = f"one {unit}" if apart == 1 else f"{apart} {unit}s, beyond the overlap"
    problem = f"past errors predict the next (correlation {rho:.2f} at {gap})"
    return Flaw("autocorrelation", "positive" if rho > 0 else "negative", rho, problem)


def _shape(measures: dict[str, Any], index: pd.Index) -> Flaw:
    kurtosis, skewness = measures["kurtosis"], measures["skewness"]
    side, tails = "losses" if skewness < 0 else "gains", "thin" if kurtosis > 3 else "fat"
    skew = f"large {side} outweigh the other side (skewness {skewness:.2f})"
    if not measures["tails off"]:
        return Flaw("skew", side, skewness, skew)
    rest = f"(the scores have kurtosis {kurtosis:.1f})"
    rest += f" and {skew}" if measures["skewed"] else ""
    if tails == "fat" and measures["sd"] > 1.1:  # So narrow that no tail is too fat in itself.
        return Flaw("peak", "high", kurtosis, f"its centre is too peaked for its tails {rest}")
    return Flaw("tails", tails, kurtosis, f"its tails are too {tails} {rest}")


def _volatility(measures: dict[str, Any], index: pd.Index) -> Flaw:
    recent, size = f"the last {MONTH} {timeline.unit(index)}s", measures["persistence"]
    if measures["horizon"] > 1:
        recent = "the latest error that was known"
    strength = f"(rank correlation {size:.2f} with {recent})"
    if measures["lasting"]:
        problem = f"large errors cluster, so it follows volatility too slowly {strength}"
        return Flaw("volatility", "slow", size, problem)
    if measures["leverage"]:
        more, less = stronger_side(measures)
        return Flaw("volatility", more, size, f"errors are larger after {more} than after {less}")
    if measures["overreacts"]:
        problem = "a large error tends to be followed by small ones, so it overreacts to shocks"
        return Flaw("volatility", "fast", size, problem)
    if measures["drifts"]:
        period = Period.of(index, np.flatnonzero(measures["stretch"].covers(len(index))))
        worst = f"and worst from about {period.first} to {period.last}"
        problem = f"its width fits some periods better than others, {worst}"
        return Flaw("volatility", None, size, problem, period)
    problem = f"the size of an error depends on the latest ones, but not for long {strength}"
    return Flaw("volatility", None, size, problem)


def exceedances(number: int, days: int, level: float, period: Period | None) -> str:
    where, days = (f" from {period.first} to {period.last}", period.days) if period else ("", days)
    expected = f"{level * days:.1f} expected"
    return f"the {100 * level:g}% VaR was exceeded {times(number)}{where} against {expected}"


def loss_tail(measures: dict[str, Any], index: pd.Index) -> Flaw:
    hits, check, period = measures["hits"], measures["tail check"], None
    if check in ("recent", "cluster"):
        days = np.flatnonzero(measures[check].covers(len(hits)))
        if check == "cluster":  # From its first exception to its last.
            days = np.arange(days[hits[days]][0], days[hits[days]][-1] + 1)
        hits, period = hits[days], Period.of(index, days)
    else:
        hits = measures.get("other hits", hits)
    number = int(hits.sum())
    count = exceedances(number, len(hits), measures["level"], period)
    if check == "too few":
        return Flaw("exceptions", "few", number, f"the loss tail is too fat: {count}")
    if check == "depth" and measures["deep"]:
        problem = f"the loss tail is too thin: losses go too far beyond the VaR ({count})"
        return Flaw("depth", "deep", number, problem)
    return Flaw("exceptions", "many", number, f"the loss tail is too thin: {count}", period)


FLAWS = {
    "location": _location,
    "scale": _scale,
    "autocorrelation": _autocorrelation,
    "shape": _shape,
    "volatility dynamics": _volatility,
    "loss tail": loss_tail,
}
