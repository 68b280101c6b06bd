"""Giacomini's weighted likelihood ratio test of two density forecasts."""

import warnings
from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from scipy import special

from densitylab.core import checks
from densitylab.core.arrays import Array, Values
from densitylab.core.density import DensityForecast
from densitylab.core.result import TestResult, two_sided_normal
from densitylab.evaluation import dependence

#: The weights of :cite:t:`wlr`, as functions of the standardised outcome.
WEIGHTS: dict[str, Callable[[Array], Array]] = {
    "uniform": np.ones_like,
    "centre": lambda y: np.exp(-(y**2) / 2) / np.sqrt(2 * np.pi),
    "tails": lambda y: -np.expm1(-(y**2) / 2),
    "right": special.ndtr,
    "left": lambda y: special.ndtr(-y),
}
METHODS = ("asymptotic", "bootstrap", "bootstrap-t")


def weighted_likelihood_ratio(
    f: DensityForecast,
    g: DensityForecast,
    *,
    weight: str | Callable[[Array], Any] = "uniform",
    standardise: tuple[float, float] | None = None,
    method: str = "asymptotic",
    lags: int | None = None,
    correct_for_estimation: bool = False,
    block: int | None = None,
    resamples: int = 999,
    seed: int = 0,
) -> TestResult:
    r"""Test that two forecasts have the same weighted log score; positive favours ``f``.

    This is :func:`equal_score_test` on :math:`w(y_t) [\log f_t(y_t) - \log g_t(y_t)]`
    :cite:p:`wlr`, and the other options are described there. A weighted log score is not proper:
    for one tail prefer :func:`censored_likelihood_score`. Nested models draw a warning.

    Args:
        weight: ``"uniform"``, ``"centre"``, ``"tails"``, ``"right"``, ``"left"``, or your own
            function of the outcomes in their own units.
        standardise: The mean and standard deviation with which outcomes enter a named weight. By
            default those of the outcomes, whose sampling error the test ignores.
        correct_for_estimation: Add the terms of the paper's Theorem 1 for estimated parameters to
            the asymptotic variance. With a weight and estimated models the test rejects far too
            often without them, and warns.

    >>> import densitylab as dl
    >>> returns = dl.log_returns(dl.load_prices("sp500"))
    >>> f, g = (dl.forecast(returns, model, start="2010") for model in ("ewma", "ma"))
    >>> weighted_likelihood_ratio(f, g).statistic > 1.96
    True
    """
    if not (isinstance(f, DensityForecast) and isinstance(g, DensityForecast)):
        raise ValueError("f and g must be forecasts; for score differences use equal_score_test")
    checks.same_days(f.outcomes, g.outcomes, "the two forecasts")
    if not np.allclose(f.outcomes, g.outcomes, rtol=1e-9, atol=0):
        raise ValueError("the two forecasts have different outcomes: are the units the same?")
    horizon = max(f.horizon, g.horizon)
    weights = _weights(f.outcomes.to_numpy(), weight, standardise)
    differences = checked_differences(weights * (f.log_score - g.log_score).to_numpy())
    if _nests(f, g) or _nests(g, f):
        warnings.warn(
            f"{f.name} and {g.name} are nested: if the smaller one is true, their scores "
            "coincide in the limit and the statistic is not standard normal",
            stacklevel=2,
        )
    lags, variance = _lags(len(differences), lags, horizon), None
    if correct_for_estimation:
        if method != "asymptotic":
            raise ValueError("the correction for estimation applies to the asymptotic method only")
        variance = _corrected_variance(differences, weights, f, g, lags)
    elif np.ptp(weights) and (f.estimation or g.estimation):
        warnings.warn(
            "with a weight, the error of estimated parameters does not vanish, and a test at 5% "
            "can reject a true null 20% of the time or more: pass correct_for_estimation=True",
            stacklevel=2,
        )
    region = weight if isinstance(weight, str) else "own"
    name = f"Weighted likelihood ratio test ({region} weight, {method})"
    null = f"{f.name} and {g.name} have the same expected score (positive favours {f.name})"
    return _test(name, null, differences, method, lags, variance, block, resamples, seed, horizon)


def equal_score_test(
    differences: Any,
    *,
    method: str = "asymptotic",
    lags: int | None = None,
    block: int | None = None,
    resamples: int = 999,
    seed: int = 0,
    horizon: int = 1,
) -> TestResult:
    r"""Two-sided test that daily score differences have mean zero :cite:p:`wlr`.

    The statistic is :math:`\sqrt n\, \bar d / \hat\sigma` with a Newey-West :math:`\hat\sigma`.
    ``estimates`` holds the mean difference and its 95% interval.

    Args:
        method: Where the p-value and the interval come from: ``"asymptotic"``, ``"bootstrap"``
            (the resampled mean) or ``"bootstrap-t"`` (the resampled statistic).
        lags: Newey-West lags; by default 4 (n / 100)^(2/9), rounded down.
        block: The stationary bootstrap's mean block length; by default n^(1/3), rounded.
        resamples: The number of bootstrap samples. A batch of series shares their days.
        seed: Seeds the bootstrap.
        horizon: That of overlapping forecasts. The default lags and block then cover three times
            the overlap, and the p-value is from a t, since so many lags make the variance noisy.

    >>> equal_score_test(np.random.default_rng(0).normal(0.3, 1, 200)).rejects()
    True
    """
    values = checked_differences(differences)
    name, null = f"Test of equal scores ({method})", "the expected score difference is 0"
    lags = _lags(values.shape[-1], lags, checks.count(horizon, "horizon"))
    return _test(name, null, values, method, lags, None, block, resamples, seed, horizon)


def checked_differences(differences: Any) -> Array:
    values = checks.finite(differences, "score differences", minimum=10)
    if not values.any(axis=-1).all():
        raise ValueError("the score differences are all zero: the forecasts are identical there")
    return checks.varying(values, "score differences")


def _lags(nobs: int, lags: int | None, horizon: int) -> int:
    if lags is None:
        return dependence.default_lags(nobs, horizon)
    return dependence.checked_lags(lags, nobs)


def _weights(outcomes: Array, weight: Any, standardise: tuple[float, float] | None) -> Array:
    if callable(weight):
        weights = checks.finite(weight(outcomes), "weights")
        if weights.shape != outcomes.shape or weights.min() < 0 or not weights.any():
            raise ValueError("weight must give one non-negative number a day, and not only zeros")
        return weights
    mean, deviation = standardise or (outcomes.mean(), outcomes.std())
    if not deviation > 0:
        raise ValueError("the standard deviation that standardises the outcomes must be positive")
    name = checks.choice("centre" if weight == "center" else weight, WEIGHTS, "weight")
    return WEIGHTS[name]((outcomes - mean) / deviation)


def _nests(large: DensityForecast, small: DensityForecast) -> bool:
    if not (large.features and small.features):
        return False
    return small.features < large.features


def _test(
    name: str,
    null: str,
    values: Array,
    method: str,
    lags: int,
    variance: Values,
    block: int | None,
    resamples: int,
    seed: int,
    horizon: int,
) -> TestResult:
    checks.choice(method, METHODS, "method")
    nobs, mean = values.shape[-1], values.mean(axis=-1)
    variance = dependence.long_run_variance(values, lags) if variance is None else variance
    error = np.sqrt(variance / nobs)
    statistic = mean / error
    if method == "asymptotic" and horizon > 1:
        df = nobs / (lags + 1) / 2
        pvalue = 2 * special.stdtr(df, -np.abs(statistic))
        low, high = special.stdtrit(df, [0.025, 0.975])
    elif method == "asymptotic":
        pvalue, (low, high) = two_sided_normal(statistic), special.ndtri([0.025, 0.975])
    else:
        days = dependence.resampled_days(
            nobs,
            dependence.block_length(nobs, block, horizon),
            checks.count(resamples, "resamples", minimum=39),
            checks.count(seed, "seed", minimum=0),
        )
        draws = _resampled_statistics(values, error, days, lags if method != "bootstrap" else None)
        observed = np.asarray(statistic)[..., None]
        beyond = np.minimum((draws >= observed).sum(axis=-1), (draws <= observed).sum(axis=-1))
        pvalue = np.minimum(2 * (beyond + 1) / (resamples + 1), 1.0)
        low, high = np.quantile(draws, [0.025, 0.975], axis=-1, method="weibull")
    estimates = {
        "mean difference": mean,
        "standard error": error,
        "lower 95%": mean - high * error,
        "upper 95%": mean - low * error,
        "lags": lags,
    }
    return TestResult(name, null, statistic, pvalue, None, nobs, estimates)


def _resampled_statistics(values: Array, error: Values, days: Array, lags: int | None) -> Array:
    """Centred resampled means over their own standard error or, without lags, the sample's."""
    centred = values - values.mean(axis=-1, keepdims=True)
    means, errors = dependence.resampled_means(centred, days), np.asarray(error)[..., None]
    if lags is None:
        return means / errors
    from densitylab.evaluation.resampled_variance import resampled_variances  # Loads numba.

    columns, centres = (x.reshape(-1, x.shape[-1]).T.copy() for x in (centred, means))
    variances = resampled_variances(columns, days, centres, lags).T.reshape(means.shape)
    own = np.sqrt(variances / days.shape[1])
    return means / np.where(own > 1e-8 * errors, own, errors)  # A resample can be constant.


def _corrected_variance(
    differences: Array, weights: Array, f: DensityForecast, g: DensityForecast, lags: int
) -> float:
    """Theorem 1, with the paper's constants worked out from the windows that were really used.

    Day s moves the estimates, and so the mean score, by u(s) = F B a(s) times c(s), the sum of
    1 / (window length) over the forecasts fitted on it. For daily recursive fits the mean of c
    over the forecast days tends to the paper's Pi, and the sum of c^2 to 2 n Pi.
    """
    nobs = len(differences)
    estimations = [(sign, m.estimation()) for sign, m in ((1, f), (-1, g)) if m.estimation]
    if not estimations:
        raise ValueError("neither forecast was estimated out of sample: nothing to correct for")
    origin = min(0, *(estimation.windows.min() for _, estimation in estimations))
    series, loads = [differences], [(np.arange(origin, nobs) >= 0).astype(float)]
    for sign, estimation in estimations:
        sensitivity = weights @ estimation.gradients / nobs
        influence = estimation.gradients @ np.linalg.solve(estimation.information, sensitivity)
        first, stop = (estimation.windows - origin).T
        shares, size = 1 / (stop - first), nobs - origin
        series.append(sign * influence)
        loads.append(np.cumsum(np.bincount(first, shares, size) - np.bincount(stop, shares, size)))
    variance = 0.0
    for i, j in combinations_with_replacement(range(len(series)), 2):
        plus, minus = (
            dependence.long_run_variance(series[i] + sign * series[j], lags) for sign in (1, -1)
        )
        variance += (1 if i == j else 2) * (plus - minus) / 4 * (loads[i] @ loads[j]) / nobs
    return variance
