"""Tests that PITs are uniform.

They assume independent PITs and a forecast that was not fitted to them.
"""

from functools import cache
from typing import Any

import numpy as np
from scipy import optimize, special, stats

from densitylab.core import checks
from densitylab.core.arrays import Array, Values
from densitylab.core.result import TestResult
from densitylab.evaluation.independence import bds  # noqa: F401 (released here)
from densitylab.evaluation.inputs import as_pits, scores_of_pits

_NULL = "PITs are uniform on (0, 1)"


def kolmogorov_smirnov(z: Any) -> TestResult:
    r"""The largest gap :math:`D = \max |\hat F(u) - u|`, with SciPy's exact p-value.

    >>> round(kolmogorov_smirnov([0.1, 0.2, 0.3, 0.4, 0.5]).statistic, 3)
    0.5
    """
    values = as_pits(z)
    found = stats.ks_1samp(values, stats.uniform.cdf, axis=-1)
    nobs = values.shape[-1]
    return TestResult("Kolmogorov-Smirnov test", _NULL, found.statistic, found.pvalue, None, nobs)


def cramer_von_mises(z: Any) -> TestResult:
    r"""The mean squared gap :math:`W^2 = T \int (\hat F(u) - u)^2 du`, through SciPy.

    >>> round(cramer_von_mises([0.1, 0.3, 0.5, 0.7, 0.9]).statistic, 4)
    0.0167
    """
    values = as_pits(z)
    found = stats.cramervonmises(values, stats.uniform.cdf, axis=-1)
    # SciPy's series loses its accuracy far in the tail, where the limit law serves better.
    limit = _quadratic_tail(found.statistic, "cramer-von-mises")
    pvalue = np.where(limit < 1e-4, limit, found.pvalue)
    nobs = values.shape[-1]
    return TestResult("Cramér-von Mises test", _NULL, found.statistic, pvalue, None, nobs)


def watson(z: Any) -> TestResult:
    r"""Watson's :math:`U^2 = W^2 - T (\bar z - 1/2)^2`, which reacts to spread more than to shift.

    The p-value uses Stephens's modification for finite samples.

    >>> watson(np.random.default_rng(0).beta(2, 2, 200)).rejects()
    True
    """
    values = as_pits(z)
    nobs = values.shape[-1]
    gaps = np.sort(values, axis=-1) - (np.arange(nobs) + 0.5) / nobs
    statistic = nobs * gaps.var(axis=-1) + 1 / (12 * nobs)
    modified = np.maximum((statistic - 0.1 / nobs + 0.1 / nobs**2) * (1 + 0.8 / nobs), 0.0)
    pvalue = special.kolmogorov(np.pi * np.sqrt(modified))
    return TestResult("Watson test", _NULL, statistic, pvalue, None, nobs)


def anderson_darling(z: Any) -> TestResult:
    r"""The tail-weighted gap :math:`A^2 = T \int (\hat F(u) - u)^2 / (u (1 - u))\, du`.

    The p-value is from the limit law. Pass the forecast itself if a PIT rounds to 0 or 1.

    >>> anderson_darling(np.random.default_rng(0).random(200)).rejects(0.01)
    False
    """
    scores = np.sort(scores_of_pits(z, 5), axis=-1)
    nobs = scores.shape[-1]
    logs = special.log_ndtr(scores) + special.log_ndtr(-scores[..., ::-1])
    statistic = -nobs - logs @ np.arange(1, 2 * nobs, 2) / nobs
    pvalue = _quadratic_tail(statistic, "anderson-darling")
    return TestResult("Anderson-Darling test", _NULL, statistic, pvalue, None, nobs)


@cache
def _smirnov_rule(test: str) -> tuple[Array, Array]:
    """Nodes u and weights w with P(statistic > x) = sum of w exp(-u x / 2).

    Both limit laws are sums of chi-square(1) variables divided by known roots. Smirnov's formula
    integrates between alternate roots, and Chebyshev nodes absorb the singularities at both ends.
    """
    j = np.arange(1.0, 81)
    roots = j * (j + 1) if test == "anderson-darling" else (np.pi * j) ** 2
    low, high = roots[0::2, None], roots[1::2, None]
    angles = np.pi * (np.arange(200) + 0.5) / 200
    u = (low + high) / 2 + (high - low) / 2 * np.cos(angles)
    if test == "anderson-darling":
        determinant = np.cos(np.pi / 2 * np.sqrt(1 + 4 * u)) / (np.pi * u)
    else:
        determinant = np.sin(np.sqrt(u)) / np.sqrt(u)
    weights = np.sqrt((u - low) * (high - u) / np.abs(determinant)) / u / len(angles)
    weights[1::2] *= -1
    return u.ravel(), weights.ravel()


def _quadratic_tail(statistic: Values, test: str) -> Values:
    nodes, weights = _smirnov_rule(test)
    tails = np.vectorize(lambda x: np.exp(-nodes * x / 2) @ weights)(statistic)
    # Below this point the series has not converged, and the tail is 1 to many digits.
    return np.where(statistic * nodes[-1] < 80, 1.0, np.clip(tails, 0.0, 1.0))


def kuiper(z: Any) -> TestResult:
    r"""Kuiper's test: :math:`V = D^+ + D^-`, the largest gaps above and below the diagonal.

    The statistic is V itself. With :math:`\lambda = V (\sqrt T + 0.155 + 0.24 / \sqrt T)` the
    p-value is :math:`2 \sum_j (4 j^2 \lambda^2 - 1) e^{-2 j^2 \lambda^2}` :cite:p:`lopez`.

    >>> round(kuiper([0.1, 0.2, 0.3, 0.4, 0.5]).statistic, 3)
    0.6
    """
    values = np.sort(as_pits(z), axis=-1)
    nobs = values.shape[-1]
    gaps = np.arange(1, nobs + 1) / nobs - values
    above, below = gaps.max(axis=-1), 1 / nobs - gaps.min(axis=-1)
    pvalue = _kuiper_tail(above + below, nobs)
    estimates = {"D+": above, "D-": below}
    return TestResult("Kuiper test", _NULL, above + below, pvalue, None, nobs, estimates)


def kuiper_critical_value(nobs: int, *, size: float = 0.05) -> float:
    """The value of V at which :func:`kuiper` has the p-value ``size``.

    >>> round(kuiper_critical_value(500), 4)
    0.0776
    """
    nobs, size = checks.count(nobs, "nobs", minimum=5), checks.probability(size, "size")
    return float(optimize.brentq(lambda v: _kuiper_tail(v, nobs) - size, 0, 10))


def _kuiper_tail(statistic: Values, nobs: int) -> Values:
    scaled = np.asarray(statistic * (np.sqrt(nobs) + 0.155 + 0.24 / np.sqrt(nobs)))
    squares = (scaled[..., None] * np.arange(1, 21)) ** 2
    series = 2 * np.sum((4 * squares - 1) * np.exp(-2 * squares), axis=-1)
    return np.where(scaled < 0.3, 1.0, np.minimum(series, 1.0))
