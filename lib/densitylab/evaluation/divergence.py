"""The Kullback-Leibler information criterion (KLIC) of a forecast, whole or in the loss tail.

Symbols and the numbers of equations are those of the KLIC paper, whose z* is the normal score.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial import HermiteE
from scipy import integrate, special

from densitylab.core import checks
from densitylab.core.arrays import Array, Numbers
from densitylab.core.density import DensityForecast
from densitylab.core.distributions import Distribution, Normal
from densitylab.core.doubt import Doubt, warn
from densitylab.core.result import TestResult, chi_square_result
from densitylab.core.threads import one_thread
from densitylab.evaluation import snp
from densitylab.evaluation.dependence import question_lags
from densitylab.evaluation.inputs import Scores, as_scores, require_tail
from densitylab.evaluation.least_squares import autoregress
from densitylab.evaluation.tail import berkowitz_tail  # noqa: F401 (released here)

_COMFORTABLE_POINTS = 5


def KLIC(ln_g: Callable[[float], Any], ln_f: Callable[[float], Any]) -> float:
    """The integral (4), from the log densities of the truth g and the forecast f."""

    def integrand(x: float) -> float:
        g = np.exp(ln_g(x))
        return np.asarray(g * (ln_g(x) - ln_f(x))).item() if g > 0 else 0.0

    halves = [integrate.quad(integrand, *x, full_output=True) for x in ((-np.inf, 0), (0, np.inf))]
    if any(len(half) > 3 for half in halves):  # A fourth item is quad's complaint.
        raise ValueError("the KLIC is infinite, or nearly: the forecast's tails are far too thin")
    return halves[0][0] + halves[1][0]


def ln_p(epsilon: Array, P: HermiteE) -> Array:
    """The log of the SNP density (12), whose polynomial P is held in Hermite form."""
    integral = (P**2).coef[0]  # Against phi, every other Hermite polynomial integrates to 0.
    return np.log(P(epsilon) ** 2 / integral) + Normal().logpdf(epsilon)


def ln_p_above(epsilon: Array, P: HermiteE) -> Array:
    """The log of that density's integral above epsilon. That of He_k phi is He_(k-1) phi."""
    c = (P**2).coef
    rest = HermiteE(np.r_[c[1:], 0] / c[0])
    return np.log(special.ndtr(-epsilon) + rest(epsilon) * np.exp(Normal().logpdf(epsilon)))


def d(z_star: Array, mean: Array, sigma: float, P: HermiteE, tau: float) -> Array:
    """Each day's log ratio (8). ``mean`` is what the autoregression (11) predicts for the day."""
    below, ln_fitted, epsilon = z_star < tau, np.empty(len(z_star)), (z_star - mean) / sigma
    ln_fitted[below] = ln_p(epsilon[below], P) - np.log(sigma)  # (13)
    ln_fitted[~below] = ln_p_above((tau - mean[~below]) / sigma, P)  # (16), with the CDF of p.
    ln_phi = np.where(below, Normal().logpdf(z_star), special.log_ndtr(-tau))
    return ln_fitted - ln_phi


def D_KLIC(d: Array) -> tuple[Array, Array]:
    """The estimate (17), or (14) if tau is infinite; and its likelihood ratio statistic."""
    return d.mean(axis=-1), 2 * d.sum(axis=-1)


def daily_terms(n: Scores, lags: int = 3, order: int = 8, tail: float | None = None) -> Array:
    """``d`` at the estimates, for each series of a batch too."""
    scores, tau = _checked(n, lags, order, tail)
    fit = partial(snp.fit, lags=lags, order=order, tau=tau)
    if scores.ndim > 1:
        from densitylab.kernels.snp import compiled_climb

        fit = partial(fit, climb=compiled_climb())
    with one_thread():
        return np.apply_along_axis(lambda z: d(z[lags:], *fit(z), tau), -1, scores)


def _checked(n: Any, lags: int, order: int, tail: float | None) -> tuple[Array, float]:
    lags, order = checks.count(lags, "lags", minimum=0), checks.count(order, "order", minimum=0)
    size = lags + order + 2
    scores = as_scores(n, lags + 2 * size)
    autoregress(scores, lags)  # Refuses exactly predictable scores, whose likelihood has no peak.
    question_lags(lags, scores.shape[-1], max(3, scores.shape[-1] / 50))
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
        text = f"{problem}, so the fit mostly follows noise: {remedy}"
        warn(Doubt("thin-tail", text, overturns=False))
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
        ValueError: If there are fewer scores than ``3 * lags + 2 * order + 4`` (29 by default); or
            if ``tail`` is not in (0, 0.5], lies at or beyond a forecast's last draw or quantile, or
            holds no more points than the fit has parameters.

    Warns:
        UserWarning: If the tail has fewer than five points for each parameter, or if there are
            more than three lags and fewer than 50 days for each.

    >>> t6 = np.random.default_rng(0).standard_t(6, 20_000) / np.sqrt(1.5)
    >>> round(klic(t6, lags=0).estimates["klic"], 2)
    0.03
    """
    terms = daily_terms(n, lags, order, tail)
    (estimate, LR), nobs = D_KLIC(terms), terms.shape[-1]
    region = "" if tail is None else f" in the {100 * tail:g}% tail"
    name = f"KLIC test{region} ({lags} lags, order {order})"
    null = f"the forecast density equals the true one{region}"
    return chi_square_result(name, null, LR, lags + order + 2, nobs, {"klic": estimate})


def klic_losses(
    n: DensityForecast | Numbers, *, lags: int = 3, order: int = 8, tail: float | None = None
) -> pd.Series:
    """Each day's term of :func:`klic`, within its limits, as a loss for :func:`reality_check`.

    These losses see only the flaws that the fitted alternative can describe, and neglected
    volatility is not one of them. Historical simulation, whose scores are normal on average, can
    therefore beat a GARCH model that the log score clearly prefers. Use them only among models that
    all follow the volatility, and check the result with ``-forecast.log_score`` as the loss.

    Args:
        n: A forecast, or one series of its normal scores.
        lags, order, tail: As for :func:`klic`.

    Returns:
        For each day after the first ``lags``, the log ratio of the fitted density to the standard
        normal. Lower is better, and the mean is the estimated KLIC in nats.

    >>> len(klic_losses(np.random.default_rng(0).standard_normal(100), order=0))
    97
    """
    days = checks.series(n.outcomes if isinstance(n, DensityForecast) else n, "normal scores").index
    return pd.Series(daily_terms(n, lags, order, tail), index=days[lags:])


def true_klic(truth: Distribution, forecast: Distribution) -> float:
    r""":math:`\int g \log(g / f)` between two known distributions, by quadrature.

    Args:
        truth: The true law g, such as ``StudentT(6)``, with one number for each parameter.
        forecast: The forecast law f, likewise: a distribution, not a ``DensityForecast``.

    Returns:
        The expected log score that the forecast gives away, in nats. It is a loss, and 0 only if
        the two laws are the same.

    >>> from densitylab import Normal, StudentT
    >>> round(true_klic(StudentT(6), Normal()), 5)
    0.02995
    """
    if not all(
        isinstance(law, Distribution) and law.days in (None, 1) for law in (truth, forecast)
    ):
        raise ValueError("give two distributions of one day, such as StudentT(6) and Normal()")
    return KLIC(truth.logpdf, forecast.logpdf)
