"""The Kullback-Leibler information criterion (KLIC) of a forecast, whole or in the loss tail."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy import integrate, special

from densitylab.core import checks
from densitylab.core.arrays import Array, Numbers
from densitylab.core.density import DensityForecast
from densitylab.core.distributions import Distribution
from densitylab.core.result import TestResult, chi_square_result
from densitylab.evaluation.inputs import Scores, as_scores, require_tail
from densitylab.evaluation.least_squares import autoregress
from densitylab.evaluation.snp import log_ratios
from densitylab.evaluation.tail import berkowitz_tail  # noqa: F401 (released here)

_COMFORTABLE_POINTS = 5


def _checked(n: Any, lags: int, order: int, tail: float | None) -> tuple[Array, float]:
    lags, order = checks.count(lags, "lags", minimum=0), checks.count(order, "order", minimum=0)
    size = lags + order + 2
    scores = as_scores(n, lags + 2 * size)
    autoregress(scores, lags)  # Refuses exactly predictable scores, whose likelihood has no peak.
    if tail is None:
        return scores, np.inf
    cutoff = special.ndtri(checks.tail_level(tail, "tail"))
    require_tail(n, tail)
    points = int((scores[..., lags:] < cutoff).sum(axis=-1).min())
    problem = f"the {100 * tail:g}% tail holds {points} points for {size} parameters"
    remedy = "use a wider tail, more days, or lower order and lags"
    if points <= size:
        raise ValueError(f"{problem}, too few to fit them: {remedy}")
    if points < _COMFORTABLE_POINTS * size:
        warnings.warn(f"{problem}, so the fit mostly follows noise: {remedy}", stacklevel=3)
    return scores, cutoff


def klic(n: Scores, *, lags: int = 3, order: int = 8, tail: float | None = None) -> TestResult:
    r"""Estimate the KLIC from normal scores, and test that it is zero :cite:p:`klic`.

    The scores get an autoregression with errors of density :math:`P(e)^2 \phi(e)`, for a polynomial
    P. The estimate is the mean log ratio of that fit to :math:`\phi(n_t)`.

    The likelihood has several peaks. The fit climbs from the normal to the nearest. If that rejects
    at 0.1%, it tries 8 more starts and keeps the highest.

    Args:
        n: A forecast, its normal scores, or a batch of scores with time along the last axis.
        lags: The number of lags in the scores' autoregression; it may be 0.
        order: The degree of the polynomial in the errors' density; 0 gives normal errors.
        tail: A tail probability, such as 0.05, to judge the loss tail alone. Scores above that
            quantile then only count as being above it.

    Returns:
        The test. The statistic is 2T times the estimate, over the T days after the first ``lags``.
        Large values reject. The chi-square with ``lags + order + 2`` degrees of freedom is a little
        cautious, since two of the polynomial's terms nearly repeat the mean and the scale.
        ``estimates["klic"]`` is a loss in nats a day, and near 0 for a correct forecast.

    Raises:
        ValueError: If there are fewer scores than 10, or than ``3 * lags + 2 * order + 4`` (29 by
            default); if the scores are not finite, are constant or exactly predictable, or look
            like PITs (all from 0 to 1); or if ``tail`` is not in (0, 0.5], lies at or beyond a
            forecast's last draw or quantile, or holds no more points than the fit has parameters.

    Warns:
        UserWarning: If the tail has fewer than five points for each parameter, the forecast's
            horizon is above 1, or many scores are tied.

    >>> t6 = np.random.default_rng(0).standard_t(6, 20_000) / np.sqrt(1.5)
    >>> round(klic(t6, lags=0).estimates["klic"], 2)
    0.03
    """
    scores, cutoff = _checked(n, lags, order, tail)
    nobs = scores.shape[-1] - lags
    estimate = np.apply_along_axis(
        lambda row: log_ratios(row, lags, order, cutoff).mean(), -1, scores
    )
    region = "" if tail is None else f" in the {100 * tail:g}% tail"
    return chi_square_result(
        f"KLIC test{region} ({lags} lags, order {order})",
        f"the forecast density equals the true one{region}",
        2 * nobs * estimate,
        lags + order + 2,
        nobs,
        {"klic": estimate},
    )


def klic_losses(
    n: DensityForecast | Numbers, *, lags: int = 3, order: int = 8, tail: float | None = None
) -> pd.Series:
    """Each day's term of :func:`klic`, as a loss for :func:`reality_check`.

    These losses see only the flaws that the fitted alternative can describe, and neglected
    volatility is not one of them. Historical simulation, whose scores are normal on average, can
    therefore beat a GARCH model that the log score clearly prefers. Use them only among models that
    all follow the volatility, and check the result with ``-forecast.log_score`` as the loss.

    Args:
        n: A forecast, or one series of its normal scores.
        lags: The number of lags in the scores' autoregression; it may be 0.
        order: The degree of the polynomial in the errors' density; 0 gives normal errors.
        tail: A tail probability, such as 0.05, to judge the loss tail alone. Scores above that
            quantile then only count as being above it.

    Returns:
        For each day after the first ``lags``, the log ratio of the fitted density to the standard
        normal. Lower is better, and the mean is the estimated KLIC in nats.

    Raises:
        ValueError: If there are fewer scores than 10, or than ``3 * lags + 2 * order + 4`` (29 by
            default); if the scores are not finite, are constant or exactly predictable, or look
            like PITs (all from 0 to 1); or if ``tail`` is not in (0, 0.5], lies at or beyond a
            forecast's last draw or quantile, or holds no more points than the fit has parameters.

    Warns:
        UserWarning: If the tail has fewer than five points for each parameter, the forecast's
            horizon is above 1, or many scores are tied.

    >>> len(klic_losses(np.random.default_rng(0).standard_normal(100), order=0))
    97
    """
    days = checks.series(n.outcomes if isinstance(n, DensityForecast) else n, "normal scores").index
    scores, cutoff = _checked(n, lags, order, tail)
    return pd.Series(log_ratios(scores, lags, order, cutoff), index=days[lags:])


def true_klic(truth: Distribution, forecast: Distribution) -> float:
    r""":math:`\int g \log(g / f)` between two known distributions, by quadrature.

    Args:
        truth: The true law g, such as ``StudentT(6)``, with one number for each parameter.
        forecast: The forecast law f, likewise: a distribution, not a ``DensityForecast``.

    Returns:
        The expected log score that the forecast gives away, in nats. It is a loss, and 0 only if
        the two laws are the same.

    Raises:
        ValueError: If either is not the distribution of one day, or has no density.

    >>> from densitylab import Normal, StudentT
    >>> round(true_klic(StudentT(6), Normal()), 5)
    0.02995
    """

    if not all(
        isinstance(law, Distribution) and law.days in (None, 1) for law in (truth, forecast)
    ):
        raise ValueError("give two distributions of one day, such as StudentT(6) and Normal()")

    def integrand(x: float) -> float:
        true = np.asarray(truth.logpdf(x)).item()
        return (
            np.exp(true) * (true - np.asarray(forecast.logpdf(x)).item()) if true > -np.inf else 0.0
        )

    return integrate.quad(integrand, -np.inf, 0)[0] + integrate.quad(integrand, 0, np.inf)[0]
