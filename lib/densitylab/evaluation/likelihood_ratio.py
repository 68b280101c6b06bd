"""Berkowitz's likelihood ratio tests on normal scores."""

from __future__ import annotations

import numpy as np
from scipy.optimize import elementwise

from densitylab.core import checks
from densitylab.core.arrays import Array, Values
from densitylab.core.result import TestResult, chi_square_result
from densitylab.evaluation import nulls
from densitylab.evaluation.inputs import Scores, as_scores, as_unit_scores
from densitylab.evaluation.least_squares import Regression, autoregress, lagged, regress

# A deviance here is minus twice the Gaussian log likelihood, without its constant.


def berkowitz(
    n: Scores, *, likelihood: str = "conditional", exact: bool = False, seed: int = 0
) -> TestResult:
    r"""Berkowitz's joint test of zero mean, unit variance and no autocorrelation.

    Fits :math:`n_t - \mu = \rho (n_{t-1} - \mu) + \varepsilon_t` and compares
    :math:`LR = 2 [L(\hat\mu, \hat\sigma^2, \hat\rho) - L(0, 1, 0)]` with :math:`\chi^2(3)`:
    equation (4) of :cite:t:`care`.

    Args:
        n: A forecast, its normal scores, or a batch of scores with time along the last axis.
        likelihood: ``"conditional"`` takes the first score as given; ``"exact"`` draws it from the
            stationary distribution.
        exact: Simulate the p-value, which matters only in short samples.
        seed: Seeds that simulation.

    Returns:
        The test, with three degrees of freedom; a large LR rejects. ``estimates`` has the fitted
        ``mean``, ``rho`` and ``error variance``, which are 0, 0 and 1 under the null.

    Raises:
        ValueError: If there are fewer than 10 scores; if the scores are not finite, are constant or
            exactly predictable, or look like PITs (all from 0 to 1); or if the likelihood is
            unknown.

    Warns:
        UserWarning: If the horizon is above 1 or many scores are tied, which alone can reject.

    >>> n = np.random.default_rng(0).standard_normal(500)
    >>> berkowitz(n).rejects(), berkowitz(1.2 * n).rejects()
    (False, True)
    """
    values = as_unit_scores(n)
    used, deviance, estimates = _ar1(values, likelihood)
    result = chi_square_result(
        f"Berkowitz joint test ({likelihood} likelihood)",
        "normal scores have mean 0, variance 1 and no autocorrelation",
        np.vecdot(used, used) - deviance,
        3,
        used.shape[-1],
        estimates,
    )
    if not exact:
        return result
    nobs = values.shape[-1]
    return nulls.against_normal_scores(result, berkowitz, nobs, seed, likelihood=likelihood)


def berkowitz_independence(n: Scores, *, likelihood: str = "conditional") -> TestResult:
    r"""Berkowitz's test of :math:`\rho = 0` alone, with one degree of freedom.

    The mean and the variance are free: equation (3a) of :cite:t:`regression`.

    Args:
        n: A forecast, its normal scores, or a batch of scores with time along the last axis.
        likelihood: ``"conditional"`` takes the first score as given; ``"exact"`` draws it from the
            stationary distribution.

    Returns:
        The test. The likelihood ratio is chi-square, and large for an autocorrelation of either
        sign. ``estimates`` has the fitted ``mean``, ``rho`` and ``error variance``.

    Raises:
        ValueError: If there are fewer than 10 scores; if the scores are not finite, are constant or
            exactly predictable, or look like PITs (all from 0 to 1); or if the likelihood is
            unknown.

    Warns:
        UserWarning: If the horizon is above 1 or many scores are tied, which alone can reject.

    >>> berkowitz_independence(2 * np.random.default_rng(0).standard_normal(500)).rejects()
    False
    """
    used, deviance, estimates = _ar1(as_scores(n), likelihood)
    nobs = used.shape[-1]
    return chi_square_result(
        f"Berkowitz independence test ({likelihood} likelihood)",
        "normal scores have no first-order autocorrelation",
        nobs * (np.log(used.var(axis=-1)) + 1) - deviance,
        1,
        nobs,
        estimates,
    )


def berkowitz_extended(n: Scores, *, lags: int = 2, squared_lags: int = 2) -> TestResult:
    r"""The likelihood ratio test against a regression of :math:`n_t` on its lags and their squares.

    The null sets every coefficient to 0 and the error variance to 1: equation (5) of
    :cite:t:`care`. The squares explain the *mean* of the scores, so this is no ARCH test.

    Args:
        n: A forecast, its normal scores, or a batch of scores with time along the last axis.
        lags: The number of lagged scores among the regressors; it may be 0.
        squared_lags: The number of lagged squares, likewise.

    Returns:
        The test. The statistic is chi-square with ``lags + squared_lags + 2`` degrees of freedom,
        and large values reject. ``estimates`` has the fitted ``error variance``.

    Raises:
        ValueError: If there are fewer scores than 10, or than the longer lag plus twice the degrees
            of freedom (14 by default); or if the scores are not finite, are constant or exactly
            predictable, or look like PITs (all from 0 to 1).

    Warns:
        UserWarning: If the horizon is above 1 or many scores are tied, which alone can reject.

    >>> berkowitz_extended(np.random.default_rng(0).standard_normal(500)).df
    6
    """
    lags = checks.count(lags, "lags", minimum=0)
    squared_lags = checks.count(squared_lags, "squared_lags", minimum=0)
    skip, df = max(lags, squared_lags), lags + squared_lags + 2
    values = as_unit_scores(n, skip + 2 * df)
    regressors = lagged(values, lags, skip) + lagged(values**2, squared_lags, skip)
    fit = regress(values[..., skip:], regressors)
    return chi_square_result(
        "Extended Berkowitz test",
        "normal scores have mean 0 and variance 1, and lags and squared lags do not predict them",
        fit.raw_squares - _deviance(fit),
        df,
        fit.nobs,
        {"error variance": fit.residual_squares / fit.nobs},
    )


def _deviance(fit: Regression) -> Values:
    return fit.nobs * (np.log(fit.residual_squares / fit.nobs) + 1)


def _ar1(values: Array, likelihood: str) -> tuple[Array, Values, dict[str, Values]]:
    """The scores that enter the likelihood, the smallest deviance, and the estimates."""
    checks.choice(likelihood, ("conditional", "exact"), "likelihood")
    fit = autoregress(values, 1)
    intercept, rho = np.moveaxis(fit.coefficients, -1, 0)
    if likelihood == "exact":
        return values, *_exact_ar1(values, rho)
    variance = fit.residual_squares / fit.nobs
    estimates = {"mean": intercept / (1 - rho), "rho": rho, "error variance": variance}
    return values[..., 1:], _deviance(fit), estimates


def _exact_ar1(values: Array, start: Values) -> tuple[Values, dict[str, Values]]:
    """Maximise over rho, with the mean and the variance concentrated out."""
    nobs, average = values.shape[-1], values.mean(axis=-1)
    centred = values - average[..., None]
    first, last = centred[..., 0], centred[..., -1]
    sums = (
        np.vecdot(centred, centred),
        np.vecdot(centred[..., 1:], centred[..., :-1]),
        first + last,
        first**2 + last**2,
    )

    def profile(rho: Values, *sums: Values) -> tuple[Values, Values]:
        squares, cross, ends, end_squares = sums
        shift = rho * ends / (nobs * (1 - rho) + 2 * rho)
        residual = squares * (1 + rho**2) - 2 * rho * cross - rho**2 * end_squares
        return shift, (residual - shift * (1 - rho) * rho * ends) / nobs

    def deviance(angle: Values, *sums: Values) -> Values:
        variance = profile(np.tanh(angle), *sums)[1]
        return nobs * (np.log(variance) + 1) + 2 * np.log(np.cosh(angle))

    angle = np.arctanh(np.clip(start, -0.99, 0.99))
    bracket = elementwise.bracket_minimum(deviance, angle, args=sums).bracket
    best = elementwise.find_minimum(deviance, bracket, args=sums)
    shift, variance = profile(np.tanh(best.x), *sums)
    return best.f_x, {"mean": average + shift, "rho": np.tanh(best.x), "error variance": variance}
