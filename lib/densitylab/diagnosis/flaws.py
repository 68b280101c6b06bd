"""From the measures of a flagged aspect to its flaw."""

from typing import Any

import numpy as np
import pandas as pd

from densitylab.core import timeline
from densitylab.diagnosis.records import Finding, Period, flaw


def _location(measures: dict[str, Any], index: pd.Index) -> Finding:
    mean = measures["sign"] * measures["mean"]
    return flaw("mean", "higher" if mean > 0 else "lower", mean)


def _scale(measures: dict[str, Any], index: pd.Index) -> Finding:
    sd = measures["sd"]
    understated = measures["hits"].mean() > measures["level"]  # A narrow centre need not mean that.
    return flaw("width", "narrow" if sd > 1 else "wide", sd, understated=bool(understated))


def _autocorrelation(measures: dict[str, Any], index: pd.Index) -> Finding:
    rho, rows = measures["rho"], {"unit": timeline.unit(index), "horizon": measures["horizon"]}
    return flaw("autocorrelation", "positive" if rho > 0 else "negative", rho, **rows)


def _shape(measures: dict[str, Any], index: pd.Index) -> Finding:
    kurtosis, skewness = measures["kurtosis"], measures["skewness"]
    if not measures["tails off"]:
        return flaw("skew", "losses" if skewness < 0 else "gains", skewness)
    kind, direction = "tails", "thin" if kurtosis > 3 else "fat"
    if direction == "fat" and measures["sd"] > 1.1:  # So narrow that no tail is too fat in itself.
        kind, direction = "peak", "high"
    return flaw(kind, direction, kurtosis, skewness=skewness if measures["skewed"] else None)


def _volatility(measures: dict[str, Any], index: pd.Index) -> Finding:
    signs = {"lasting": "slow", "leverage": stronger_side(measures), "overreacts": "fast"}
    direction, period = next((way for sign, way in signs.items() if measures[sign]), None), None
    if direction is None and measures["drifts"]:
        period = Period.of(index, np.flatnonzero(measures["stretch"].covers(len(index))))
    rows = {"unit": timeline.unit(index), "horizon": measures["horizon"]}
    return flaw("volatility", direction, measures["persistence"], period, **rows)


def stronger_side(measures: dict[str, Any]) -> str:
    """The moves after which errors are larger."""
    return "losses" if measures["after losses"] else "gains"


def loss_tail(measures: dict[str, Any], index: pd.Index) -> Finding:
    hits, check, level, period = measures["hits"], measures["tail check"], measures["level"], None
    if check in ("recent", "cluster"):
        days = np.flatnonzero(measures[check].covers(len(hits)))
        if check == "cluster":  # From its first exception to its last.
            days = np.arange(days[hits[days]][0], days[hits[days]][-1] + 1)
        hits, period = hits[days], Period.of(index, days)
    else:
        hits = measures.get("other hits", hits)
    kind, direction = "exceptions", "few" if check == "too few" else "many"
    if check == "depth" and measures["deep"]:
        kind, direction = "depth", "deep"
    return flaw(kind, direction, hits.sum(), period, level=level, expected=level * len(hits))


FLAWS = {
    "location": _location,
    "scale": _scale,
    "autocorrelation": _autocorrelation,
    "shape": _shape,
    "volatility dynamics": _volatility,
    "loss tail": loss_tail,
}
