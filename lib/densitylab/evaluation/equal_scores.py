"""The test that two forecasts have the same expected score, whatever the score.

Symbols and the numbers of equations are Giacomini's.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import special

from densitylab.core import checks
from densitylab.core.arrays import Array, Batch, Values
from densitylab.core.result import TestResult, two_sided_normal
from densitylab.evaluation import dependence, nulls, resampling

METHODS = ("asymptotic", "bootstrap", "bootstrap-t")


def standardised_mean(d: Array, sigma2: Values) -> tuple[Values, Values, Values]:
    """The statistic of Theorems 1 and 2, the mean (7) or (12), and its standard error."""
    n = d.shape[-1]
    LR_n = d.mean(axis=-1)
    return np.sqrt(n) * LR_n / np.sqrt(sigma2), LR_n, np.sqrt(sigma2 / n)


def bootstrap_draws(d: Array, error: Values, days: Array, lags: int | None) -> Array:
    """(LR_n^b - LR_n) / error for each resample b, whose quantiles are the u* of (14).

    There, in the bootstrap-t, each resample has its own error, with ``lags``. Without them the
    quantiles are the q* of (10), divided by the sample's error.
    """
    centred = d - d.mean(axis=-1, keepdims=True)
    gaps, error = resampling.resampled_means(centred, days), np.asarray(error)[..., None]
    if lags is None:
        return gaps / error
    error_b = np.sqrt(resampling.resampled_variances(centred, days, gaps, lags) / d.shape[-1])
    return gaps / np.where(error_b > 1e-8 * error, error_b, error)  # A resample can be constant.


def CI(LR_n: Values, error: Values, u_low: Values, u_high: Values) -> tuple[Values, Values]:
    """The intervals (10) and (14), from the lower and the upper quantile of those draws."""
    return LR_n - u_high * error, LR_n - u_low * error


def equal_score_test(
    differences: Batch,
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

    Args:
        differences: One forecast's daily score or loss less the other's, or a batch of such series
            with time along the last axis.
        method: Where the p-value and the interval come from: ``"asymptotic"``, ``"bootstrap"`` (the
            resampled mean) or ``"bootstrap-t"`` (the resampled statistic).
        lags: Newey-West lags; by default 4 (n / 100)^(2/9), rounded down.
        block: The stationary bootstrap's mean block length in days; by default n^(1/3), rounded.
        resamples: The number of bootstrap samples; at least 39. A batch of series shares their
            days.
        seed: Seeds the bootstrap.
        horizon: That of overlapping forecasts, in rows. The default lags and block then cover three
            times the overlap, and the asymptotic p-value is from a t, since so many lags make the
            variance noisy.

    Returns:
        The test. The statistic is standard normal in the limit, and rejects far from 0. A positive
        one favours the first forecast if the scores are gains, and the second if they are losses.
        ``estimates`` has the ``mean difference``, its ``standard error`` and its interval from
        ``lower 95%`` to ``upper 95%``, all in the scores' units, and the ``lags``.

    >>> equal_score_test(np.random.default_rng(0).normal(0.3, 1, 200)).rejects()
    True
    """
    values = checked_differences(differences)
    name, null = f"Test of equal scores ({method})", "the expected score difference is 0"
    lags = chosen_lags(values.shape[-1], lags, checks.count(horizon, "horizon"))
    return mean_difference_test(
        name, null, values, method, lags, None, block, resamples, seed, horizon
    )


def checked_differences(differences: Any) -> Array:
    values = checks.finite(differences, "score differences", minimum=10)
    if not values.any(axis=-1).all():
        raise ValueError("the score differences are all zero: the forecasts are identical there")
    return checks.varying(values, "score differences")


def chosen_lags(nobs: int, lags: int | None, horizon: int) -> int:
    if nobs < 4 * horizon:
        raise ValueError(f"a horizon of {horizon} needs {4 * horizon} days or more, not {nobs}")
    if lags is None:
        return dependence.default_lags(nobs, horizon)
    return dependence.checked_lags(lags, nobs, share=1)  # Giacomini's table needs 10 of 25 days.


def mean_difference_test(
    name: str,
    null: str,
    values: Array,
    method: str,
    lags: int,
    variance: Values | None,
    block: int | None,
    resamples: int,
    seed: int,
    horizon: int,
) -> TestResult:
    checks.choice(method, METHODS, "method")
    nobs, block = values.shape[-1], block if block is None else checks.count(block, "block")
    resamples, seed = checks.count(resamples, "resamples", minimum=39), checks.seed(seed)
    variance = dependence.long_run_variance(values, lags) if variance is None else variance
    statistic, mean, error = standardised_mean(values, variance)
    if method == "asymptotic" and horizon > 1:
        df = nobs / (lags + 1) / 2
        pvalue = 2 * special.stdtr(df, -np.abs(statistic))
        low, high = special.stdtrit(df, [0.025, 0.975])
    elif method == "asymptotic":
        pvalue, (low, high) = two_sided_normal(statistic), special.ndtri([0.025, 0.975])
    else:
        block = dependence.block_length(nobs, block, horizon)
        days = resampling.resampled_days(nobs, block, resamples, seed, values.ndim > 1)
        draws = bootstrap_draws(values, error, days, lags if method != "bootstrap" else None)
        observed = np.asarray(statistic)[..., None]
        least, most = observed - nulls.TIE, observed + nulls.TIE  # A tie counts on both sides.
        beyond = np.minimum((draws >= least).sum(axis=-1), (draws <= most).sum(axis=-1))
        pvalue = np.minimum(2 * (beyond + 1) / (resamples + 1), 1.0)
        # NumPy's "weibull" quantiles at 2.5% and 97.5%, in a fifth of its time.
        draws, (k, rest) = np.sort(draws), divmod(resamples + 1, 40)
        low, high = (
            x[..., k - 1] + rest / 40 * (x[..., k] - x[..., k - 1])
            for x in (draws, draws[..., ::-1])
        )
    lower, upper = CI(mean, error, low, high)
    estimates = {"mean difference": mean, "standard error": error}
    estimates |= {"lower 95%": lower, "upper 95%": upper, "lags": lags}
    return TestResult(name, null, statistic, pvalue, None, nobs, estimates)
