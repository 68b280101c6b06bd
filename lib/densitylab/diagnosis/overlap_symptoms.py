"""The diagnosis's six checks, for forecasts whose outcomes overlap."""

from typing import Any

import numpy as np
from scipy import stats

from densitylab.core.arrays import Array, PerSeries
from densitylab.core.result import two_sided_normal
from densitylab.diagnosis.examination import Examination
from densitylab.diagnosis.symptoms import holm, symptoms, tail_checks
from densitylab.evaluation.later.overlap import pooled, subseries
from densitylab.evaluation.moments import unit_variance_test

_FEWEST_SEPARATE = 10
#: The normal approximation to the kurtosis needs this many.
_FEWEST_FOR_SHAPE = 20


def _follows_latest(values: Array) -> tuple[PerSeries, PerSeries]:
    """Each subseries's test of no first autocorrelation, robust to volatility; and their mean."""
    centred = values - values.mean(axis=-1, keepdims=True)
    products = centred[..., 1:] * centred[..., :-1]
    # Centring pulls a short series's products below zero, by this much in all.
    total = products.sum(axis=-1) + centred.var(axis=-1)
    statistic = total / np.sqrt(np.maximum(np.vecdot(products, products), 1e-300))
    correlation = total / np.maximum(np.vecdot(centred, centred), 1e-300)
    return pooled(two_sided_normal(statistic)), correlation.mean(axis=-1)


def _shape(separate: Array) -> tuple[PerSeries, PerSeries]:
    if separate.shape[-1] < _FEWEST_FOR_SHAPE:
        return (np.ones(separate.shape[:-2]),) * 2
    tails, skew = (test(separate, axis=-1) for test in (stats.kurtosistest, stats.skewtest))
    return pooled(tails.pvalue), pooled(skew.pvalue)


def examine_overlapping(
    scores: Array, size: float, level: float, hits: Array | None, horizon: int
) -> Examination:
    """A correct forecast's scores are independent ``horizon`` days apart, and no closer."""
    if (days := scores.shape[-1] // horizon) < _FEWEST_SEPARATE:
        raise ValueError(
            f"too few outcomes that do not overlap: {days} at a horizon of {horizon}, at least "
            f"{_FEWEST_SEPARATE} needed"
        )
    separate = subseries(scores, horizon)
    errors = separate - separate.mean(axis=-1, keepdims=True)
    autocorrelation, rho = _follows_latest(separate)
    volatility, persistence = _follows_latest(stats.rankdata(np.abs(errors), axis=-1))
    (tails, skew), (tail, losses) = _shape(separate), tail_checks(scores, hits, level, horizon)
    raw = {
        "location": pooled(stats.ttest_1samp(separate, 0, axis=-1).pvalue),
        "scale": pooled(unit_variance_test(separate).pvalue),
        "autocorrelation": autocorrelation,
        "shape": 2 * np.minimum(tails, skew),
        "volatility dynamics": volatility,
        "loss tail": tail,
    }
    measures: dict[str, Any] = symptoms(scores, level, hits)[1] | losses
    measures |= {
        "horizon": horizon,
        "rho": rho,
        "persistence": persistence,
        "lasting": persistence > 0,
        "overreacts": persistence < 0,
        "leverage": False,
        "drifts": False,
        "tails off": tails <= np.maximum(skew, 0.01),
        "skewed": skew <= 0.01,
    }
    pvalues, never = holm(raw), np.zeros(scores.shape[:-1], bool)
    return Examination(scores, size, pvalues, measures, never, never, lambda: (pvalues, measures))
