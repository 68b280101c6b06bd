"""The regression framework: autoregressions of the normal scores and of their powers."""

from __future__ import annotations

import numpy as np
from scipy import special

from densitylab.core import checks
from densitylab.core.arrays import Array, Values
from densitylab.core.result import TestResult, chi_square_result
from densitylab.evaluation import nulls
from densitylab.evaluation.inputs import Scores, as_scores, as_unit_scores
from densitylab.evaluation.least_squares import Regression, autoregress
from densitylab.kernels import batches
from densitylab.kernels.batches import as_rows


def wald(
    n: Scores, *, mean_lags: int = 1, variance_lags: int = 6, covariance: str = "classical"
) -> TestResult:
    r"""The joint Wald test of :cite:t:`regression`, equations (4a) and (4b).

    In :math:`n_t = \beta_0 + \sum_i \beta_i n_{t-i} + u_t` and
    :math:`n_t^2 = \gamma_0 + \sum_i \gamma_i n_{t-i}^2 + v_t` the null is :math:`\gamma_0 = 1` with
    every other coefficient 0.

    Args:
        n: A forecast, its normal scores, or a batch of scores with time along the last axis.
        mean_lags: The number of lags in the first equation; it may be 0.
        variance_lags: The number in the second, likewise.
        covariance: ``"classical"`` has one residual variance for each equation. ``"white"`` allows
            for heteroskedasticity and for correlation between the equations, and rejects far too
            often below a few thousand observations.

    Returns:
        The test. The statistic is chi-square with ``mean_lags + variance_lags + 2`` degrees of
        freedom, and large values reject. ``estimates`` has the coefficients ``beta0``, ``beta1``,
        ... and ``gamma0``, ``gamma1``, ..., each numbered by its lag.

    Raises:
        ValueError: If there are fewer scores than 10, or than the longer lag plus twice the degrees
            of freedom (24 by default); if the scores are not finite, are constant or exactly
            predictable, or look like PITs (all from 0 to 1); or if the covariance is unknown.

    Warns:
        UserWarning: If the horizon is above 1 or many scores are tied, which alone can reject.

    >>> wald(np.random.default_rng(0).standard_normal(500)).df
    9
    """
    checks.choice(covariance, ("classical", "white"), "covariance")
    mean_lags = checks.count(mean_lags, "mean_lags", minimum=0)
    variance_lags = checks.count(variance_lags, "variance_lags", minimum=0)
    df = mean_lags + variance_lags + 2
    values = as_unit_scores(n, max(mean_lags, variance_lags) + 2 * df)
    # Written for n^2 - 1, the second equation has all its coefficients 0 under the null too.
    series = [values, values**2 - 1]
    fits = [autoregress(series[0], mean_lags), autoregress(series[1], variance_lags)]
    if covariance == "white":
        statistic = _white_statistic(series, fits)
    else:
        statistic = sum(f.residual_df * (f.raw_squares / f.residual_squares - 1) for f in fits)
    beta, gamma = fits[0].coefficients, fits[1].coefficients.copy()
    gamma[..., 0] += 1 - gamma[..., 1:].sum(axis=-1)
    return chi_square_result(
        f"Joint Wald test ({covariance} covariance)",
        "normal scores have conditional mean 0 and conditional variance 1",
        statistic,
        df,
        values.shape[-1],
        {f"beta{i}": beta[..., i] for i in range(mean_lags + 1)}
        | {f"gamma{i}": gamma[..., i] for i in range(variance_lags + 1)},
    )


def _white_statistic(series: list[Array], fits: list[Regression]) -> Values:
    """With m = X'y and s(t) = x(t) e(t), stacked over the equations, W = m' (sum s s')^-1 m."""
    moments = np.concatenate([fit.products[..., :-1, -1] for fit in fits], axis=-1)
    meat = batches.score_products(
        *(as_rows(part) for x, f in zip(series, fits, strict=True) for part in (x, f.coefficients))
    )
    try:
        solved = np.linalg.solve(meat.reshape(*moments.shape, -1), moments[..., None])
    except np.linalg.LinAlgError:
        raise ValueError("White's covariance is singular: too few of the scores differ") from None
    return np.vecdot(moments, solved[..., 0])


def coefficient_test(n: Scores, lag: int, *, mean_lags: int = 1) -> TestResult:
    r"""The t test of :math:`\beta_{lag} = 0` in the mean regression; lag 0 is the constant.

    Args:
        n: A forecast, its normal scores, or a batch of scores with time along the last axis.
        lag: The lag whose coefficient is tested, from 0 to ``mean_lags``.
        mean_lags: The number of its own lags on which the score is regressed, beside a constant.

    Returns:
        The two-sided test. The statistic has the coefficient's sign, and a t law with
        ``T - 2 * mean_lags - 1`` degrees of freedom for T scores. ``estimates`` has the
        coefficient, named like ``beta1``, and its classical ``standard error``.

    Raises:
        ValueError: If ``lag`` is negative or above ``mean_lags``; if there are fewer scores than
            10, or than ``3 * mean_lags + 2``; or if the scores are not finite, are constant or
            exactly predictable, or look like PITs (all from 0 to 1).

    Warns:
        UserWarning: If the horizon is above 1 or many scores are tied, which alone can reject.

    >>> coefficient_test(np.random.default_rng(0).standard_normal(500) + 0.3, 0).rejects()
    True
    """
    lag = checks.count(lag, "lag", minimum=0)
    mean_lags = checks.count(mean_lags, "mean_lags", minimum=lag)
    fit = autoregress(as_scores(n, 3 * mean_lags + 2), mean_lags)
    estimate, error = fit.coefficients[..., lag], fit.standard_errors[..., lag]
    return TestResult(
        f"t test of beta{lag}",
        f"lag {lag} does not predict the normal score" if lag else "the constant is 0",
        estimate / error,
        2 * special.stdtr(fit.residual_df, -np.abs(estimate / error)),
        fit.residual_df,
        fit.nobs,
        {f"beta{lag}": estimate, "standard error": error},
    )


def arch_test(n: Scores, *, lags: int = 5, exact: bool = False, seed: int = 0) -> TestResult:
    r"""The F test that ``lags`` lags of :math:`n_t^2` do not predict :math:`n_t^2` :cite:p:`care`.

    Args:
        n: A forecast, its normal scores, or a batch of scores with time along the last axis.
        lags: The number of lagged squares; at least 1.
        exact: Simulate the p-value. Squares are far from normal, so the F law makes small p-values
            too small.
        seed: Seeds that simulation.

    Returns:
        The test. For T scores the statistic is F with ``(lags, T - 2 * lags - 1)`` degrees of
        freedom, and large values reject, as when volatility is neglected. ``estimates`` has the
        regression's ``R squared``.

    Raises:
        ValueError: If there are fewer scores than 10, or than ``3 * lags + 2``; if the scores are
            not finite, are constant or look like PITs (all from 0 to 1); or if their squares are
            constant or exactly predictable.

    Warns:
        UserWarning: If the horizon is above 1 or many scores are tied, which alone can reject.

    >>> arch_test(np.random.default_rng(0).standard_normal(500)).df
    (5, 489)
    """
    lags = checks.count(lags, "lags")
    fit = autoregress(as_scores(n, 3 * lags + 2) ** 2, lags)
    result = f_test("ARCH F test", "past squared scores do not predict the squared score", fit)
    if not exact:
        return result
    return nulls.against_normal_scores(result, arch_test, fit.nobs + lags, seed, lags=lags)


def cubes_test(n: Scores, *, lags: int = 5) -> TestResult:
    r"""The F test that lags of :math:`n_t^3` do not predict :math:`n_t^3` :cite:p:`regression`.

    A rejection suggests that the skewness changes over time.

    Args:
        n: A forecast, its normal scores, or a batch of scores with time along the last axis.
        lags: The number of lagged cubes; at least 1.

    Returns:
        The test. For T scores the statistic is F with ``(lags, T - 2 * lags - 1)`` degrees of
        freedom, and large values reject. ``estimates`` has the regression's ``R squared``.

    Raises:
        ValueError: If there are fewer scores than 10, or than ``3 * lags + 2``; if the scores are
            not finite, are constant or look like PITs (all from 0 to 1); or if their cubes are
            exactly predictable.

    Warns:
        UserWarning: If the horizon is above 1 or many scores are tied, which alone can reject.

    >>> cubes_test(np.random.default_rng(0).standard_normal(500)).rejects()
    False
    """
    lags = checks.count(lags, "lags")
    values = as_scores(n, 3 * lags + 2)
    fit = autoregress(values**2 * values, lags)
    return f_test("F test on cubes", "past cubed scores do not predict the cubed score", fit)


def f_test(name: str, null: str, fit: Regression) -> TestResult:
    """The F test that all slopes of ``fit`` are zero."""
    df = (fit.slopes, fit.residual_df)
    explained = np.maximum(fit.centred_squares - fit.residual_squares, 0.0)
    statistic = explained / df[0] / (fit.residual_squares / df[1])
    estimates = {"R squared": explained / fit.centred_squares}
    return TestResult(name, null, statistic, special.fdtrc(*df, statistic), df, fit.nobs, estimates)
