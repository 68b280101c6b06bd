"""The five checks behind the diagnosis, each meant to react mainly to its own flaw."""

import numpy as np
from scipy import special, stats

from densitylab.core.checks import Array, Values
from densitylab.core.result import two_sided_normal
from densitylab.evaluation.dependence import default_lags, long_run_variance
from densitylab.evaluation.least_squares import lagged, regress
from densitylab.evaluation.moments import shape_moments, unit_variance_test
from densitylab.evaluation.regression import f_test

_MONTH = 22
#: In long samples slight flaws are significant too. These sizes make one a critical case.
_LASTING, _FAT = 0.05, 3.5


def _mean_is_zero(values: Array) -> Values:
    nobs = values.shape[-1]
    error = np.sqrt(long_run_variance(values, default_lags(nobs)) / nobs)
    return two_sided_normal(values.mean(axis=-1) / error)


def _autocorrelation(centred: Array) -> Values:
    """Lag 1 alone and lags 1 to 5 together, each robust to changing volatility."""
    products = [centred[..., 5:] * past for past in lagged(centred, 5, 5)]
    squares = [p.sum(axis=-1) ** 2 / np.vecdot(p, p) for p in products]
    return 2 * np.minimum(special.chdtrc(1, squares[0]), special.chdtrc(5, sum(squares)))


def _volatility(errors: Array) -> tuple[Values, Values]:
    """Does the size of an error depend on the sizes of the last day, week and month?

    Returns the p-value, and the correlation with the last month alone. Ranks ignore fat tails.
    """
    ranks = stats.rankdata(np.abs(errors), axis=-1) / errors.shape[-1] - 0.5
    sums = np.cumsum(np.concatenate([np.zeros_like(ranks[..., :1]), ranks], axis=-1), axis=-1)
    today = ranks[..., _MONTH:]
    recent = [
        sums[..., _MONTH:-1] - sums[..., _MONTH - days : -1 - days] for days in (1, 5, _MONTH)
    ]
    persistence = stats.pearsonr(today, recent[-1], axis=-1).statistic
    return f_test("", "", regress(today, recent)).pvalue, persistence


def _holm(pvalues: Array) -> Array:
    order = np.argsort(pvalues, axis=-1)
    factors = np.arange(pvalues.shape[-1], 0, -1)
    steps = np.maximum.accumulate(np.take_along_axis(pvalues, order, -1) * factors, axis=-1)
    return np.minimum(np.take_along_axis(steps, np.argsort(order, axis=-1), -1), 1.0)


def symptoms(scores: Array) -> tuple[dict[str, Values], dict[str, Values]]:
    """Holm-corrected p-values by aspect, and the measures that describe each flaw."""
    nobs, mean = scores.shape[-1], scores.mean(axis=-1)
    centred, deviation = scores - mean[..., None], scores.std(axis=-1)
    standard = centred / deviation[..., None]
    rho = np.vecdot(standard[..., 1:], standard[..., :-1]) / nobs
    volatility, persistence = _volatility(centred[..., 1:] - rho[..., None] * centred[..., :-1])
    tails, skew = (test(scores, axis=-1).pvalue for test in (stats.kurtosistest, stats.skewtest))
    # The exact tests mistake other flaws for their own, and the robust ones overreject in short
    # samples. So location and scale are flagged only if both kinds agree.
    raw = {
        "location": np.maximum(stats.ttest_1samp(scores, 0, axis=-1).pvalue, _mean_is_zero(scores)),
        "scale": np.maximum(unit_variance_test(scores).pvalue, _mean_is_zero(centred**2 - 1)),
        "autocorrelation": _autocorrelation(centred),
        "shape": 2 * np.minimum(tails, skew),
        "volatility dynamics": volatility,
    }
    corrected = _holm(np.stack(list(raw.values()), axis=-1))
    skewness, kurtosis = shape_moments(scores)
    measures = {
        "mean": mean,
        "sd": deviation,
        "rho": rho,
        "skewness": skewness,
        "kurtosis": kurtosis,
        "tails off": tails <= np.maximum(skew, 0.01),
        "skewed": _mean_is_zero(standard * (standard**2 - 3)) <= 0.05,
        "persistence": persistence,
        "lasting": persistence > np.maximum(2 / np.sqrt(nobs), _LASTING),
    }
    return dict(zip(raw, np.moveaxis(corrected, -1, 0), strict=True)), measures


def critical_case(pvalues: dict[str, Values], measures: dict[str, Values], size: float) -> Values:
    """1, 2 or 3 for the critical case that the flaws resemble, and 0 for none.

    There is none if the clearest flaw is one that a likelihood ratio test sees.
    """
    shape, volatility = pvalues["shape"], pvalues["volatility dynamics"]
    seen = np.min([pvalues[aspect] for aspect in ("location", "scale", "autocorrelation")], axis=0)
    clusters = (volatility <= size) & measures["lasting"]
    fat = (shape <= size) & measures["tails off"] & (measures["kurtosis"] > _FAT)
    conditions = [seen < np.minimum(shape, volatility), clusters & fat, clusters, shape <= size]
    return np.select(conditions, [0, 2, 3, 1], 0)
