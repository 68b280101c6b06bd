"""Giacomini's weighted likelihood ratio test of two density forecasts, in her symbols."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import special

from densitylab.core import checks
from densitylab.core.arrays import Array
from densitylab.core.density import DensityForecast, Estimation
from densitylab.core.doubt import Doubt, warn
from densitylab.core.result import TestResult
from densitylab.evaluation import dependence
from densitylab.evaluation.equal_scores import (
    checked_differences,
    chosen_lags,
    equal_score_test,  # noqa: F401 (released here)
    mean_difference_test,
)

#: The weights of the standardised outcome.
WEIGHTS: dict[str, Callable[[Array], Array]] = {
    "uniform": np.ones_like,
    "centre": lambda y: np.exp(-(y**2) / 2) / np.sqrt(2 * np.pi),  # w_1 = phi(y)
    "tails": lambda y: -np.expm1(-(y**2) / 2),  # w_2 = 1 - phi(y) / phi(0)
    "right": special.ndtr,  # w_3 = Phi(y)
    "left": lambda y: special.ndtr(-y),  # w_4 = 1 - Phi(y)
}


def wd(w: Array, log_f: Array, log_g: Array) -> Array:
    """Each day's term of equation (7), whose mean is WLR_n."""
    return w * (log_f - log_g)


def influence(w: Array, estimation: Estimation) -> Array:
    """F B a(t) in (8): how day t moves a model's estimates, and so its mean weighted score."""
    a = estimation.gradients  # Maximum likelihood sets their mean to 0.
    F = w @ a / len(w)
    return a @ np.linalg.solve(estimation.information, F)  # B is the inverse of the information.


def theorem_1(d: Array, u: Array, c: Array, lags: int) -> float:
    """sigma^2 = iota Sigma iota', for the differences d and each model's influence u, g's negated.

    c(t) is the sum of 1 / (window length) over the forecasts that were fitted on day t. With the
    paper's daily recursive fits, ``Pi`` tends to her Pi, and each entry of ``two_Pi`` to twice it.
    """
    n, series = len(d), np.vstack([d, u])
    S = dependence.null_covariance(series - series.mean(axis=1, keepdims=True), lags) / n
    S_qq, S_qa, S_aa = S[0, 0], S[0, 1:], S[1:, 1:]  # With iota, F and B multiplied in.
    Pi, two_Pi = c[:, -n:].mean(axis=1), c @ c.T / n
    return float(S_qq + 2 * Pi @ S_qa + np.sum(two_Pi * S_aa))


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
    :cite:p:`wlr`. A weighted log score is not proper: for one tail prefer
    :func:`censored_likelihood_score`.

    If either forecast's horizon is above 1, the default lags and block cover three times the
    overlap, and the asymptotic p-value is from a t.

    Args:
        f: A forecast with a density.
        g: Its rival, with the same days and outcomes.
        weight: ``"uniform"``, ``"centre"``, ``"tails"``, ``"right"`` (gains), ``"left"`` (losses),
            or your own function of the outcomes in their own units, which gives each a weight of 0
            or more.
        standardise: The mean and standard deviation, in the outcomes' units, with which outcomes
            enter a named weight. By default those of the outcomes, whose sampling error the test
            ignores.
        method, lags, block, resamples, seed: As for :func:`equal_score_test`.
        correct_for_estimation: Add the terms of the paper's Theorem 1 for estimated parameters to
            the asymptotic variance. With a weight and estimated models the test rejects far too
            often without them.

    Returns:
        The two-sided test, whose statistic is standard normal in the limit. ``estimates`` has the
        ``mean difference`` of the weighted log scores (f less g), its ``standard error``, its
        interval from ``lower 95%`` to ``upper 95%``, and the ``lags``.

    Raises:
        ValueError: If the outcomes differ, or the correction is asked of a bootstrap or of two
            forecasts of which neither has an ``estimation``.

    Warns:
        UserWarning: If the models are nested, so that the statistic need not be normal; if a
            weight is used on estimated models without the correction, or it reaches only one of
            them; or if 1% of the outcomes are exactly zero, as padded holidays are.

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
    differences = checked_differences(wd(weights, f.log_score.to_numpy(), g.log_score.to_numpy()))
    lags, variance = chosen_lags(len(differences), lags, horizon), None
    if checks.flag(correct_for_estimation, "correct_for_estimation"):
        if method != "asymptotic":
            raise ValueError("the correction for estimation applies to the asymptotic method only")
        variance = _corrected_variance(differences, weights, f, g, lags)
    warn(*doubts(f, g, weighted=bool(np.ptp(weights)), corrected=correct_for_estimation))
    region = weight if isinstance(weight, str) else "own"
    name = f"Weighted likelihood ratio test ({region} weight, {method})"
    null = f"{f.name} and {g.name} have the same expected score (positive favours {f.name})"
    return mean_difference_test(
        name, null, differences, method, lags, variance, block, resamples, seed, horizon
    )


def doubts(
    f: DensityForecast, g: DensityForecast, *, weighted: bool, corrected: bool
) -> Iterator[Doubt]:
    if f.features and g.features and (f.features < g.features or g.features < f.features):
        text = (
            f"{f.name} and {g.name} are nested: if the smaller one is true, their scores "
            "coincide in the limit and the statistic is not standard normal"
        )
        yield Doubt("nested-models", text, overturns=False)
    if weighted and not corrected and (f.estimation or g.estimation):
        text = (
            "with a weight, the error of estimated parameters does not vanish, and a test at 5% "
            "can reject a true null 20% of the time or more: pass correct_for_estimation=True"
        )
        yield Doubt("uncorrected-weight", text, overturns=False)
    for side, forecast in {"f": f, "g": g}.items():
        estimates_nothing = forecast.recipe and forecast.recipe.model in ("ma", "ewma")
        if corrected and not (forecast.estimation or estimates_nothing):
            text = (
                f"{side} ({forecast.name}) has no record of an estimation out of sample, so only "
                "its rival is corrected. If it was estimated too, the standard error is wrong"
            )
            yield Doubt("half-corrected", text, overturns=False)
    if (zeros := int((f.outcomes == 0).sum())) >= max(5, len(f) / 100):
        text = (
            f"{zeros:,} of {len(f):,} outcomes are exactly zero, which rewards a sharp peak and "
            "can reverse the result. If they are holidays, forecast returns[returns != 0] instead"
        )
        yield Doubt("padded-zeros", text, overturns=False)


def _weights(outcomes: Array, weight: Any, standardise: Any) -> Array:
    if callable(weight):
        weights = checks.finite(weight(outcomes), "weights")
        if weights.shape != outcomes.shape or weights.min() < 0 or not weights.any():
            raise ValueError("weight must give one non-negative number a day, and not only zeros")
        return weights
    if not np.iterable(standardise) and not standardise:
        standardise = outcomes.mean(), outcomes.std()
    try:
        mean, deviation = standardise
        finite = np.isfinite(0.0 + mean + deviation).all()
    except (TypeError, ValueError):
        finite = False
    if not finite:
        raise ValueError(
            "standardise must be a pair of finite numbers: the outcomes' mean and standard "
            f"deviation, not {standardise!r}"
        )
    if not deviation > 0:
        raise ValueError("the standard deviation that standardises the outcomes must be positive")
    name = checks.choice("centre" if weight == "center" else weight, WEIGHTS, "weight")
    return WEIGHTS[name]((outcomes - mean) / deviation)


def _corrected_variance(
    differences: Array, weights: Array, f: DensityForecast, g: DensityForecast, lags: int
) -> float:
    """Theorem 1, for the windows that were really used."""
    estimations = [(sign, m.estimation()) for sign, m in ((1, f), (-1, g)) if m.estimation]
    if not estimations:
        raise ValueError(
            "neither forecast has a record of an estimation out of sample, which the correction "
            "needs: forecast and from_arch keep one, and DensityForecast takes your own"
        )
    origin = min(0, *(estimation.windows.min() for _, estimation in estimations))
    u, c, size = [], [], len(differences) - origin
    for sign, estimation in estimations:
        first, stop = (estimation.windows - origin).T
        shares = 1 / (stop - first)
        u.append(sign * influence(weights, estimation))
        c.append(np.cumsum(np.bincount(first, shares, size) - np.bincount(stop, shares, size)))
    return theorem_1(differences, np.array(u), np.array(c), lags)
