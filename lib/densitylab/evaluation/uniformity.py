"""Tests that PITs are uniform.

They assume independent PITs and a forecast that was not fitted to them. The formulas take the
PITs z in rising order, so that their empirical CDF steps from (t - 1) / T to t / T at the t-th.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy import optimize, special, stats

from densitylab.core import checks
from densitylab.core.arrays import Array, Values
from densitylab.core.result import TestResult
from densitylab.evaluation.independence import bds  # noqa: F401 (released here)
from densitylab.evaluation.inputs import PITs, as_pits, scores_of_pits

_NULL = "PITs are uniform on (0, 1)"


def largest_gaps(z: Array) -> tuple[Values, Values]:
    """D+ and D-, the largest gaps of the empirical CDF above and below the diagonal."""
    T = z.shape[-1]
    t = np.arange(1, T + 1)
    return (t / T - z).max(axis=-1), (z - (t - 1) / T).max(axis=-1)


def D_and_K(D_plus: Values, D_minus: Values) -> tuple[Values, Values]:
    """Kolmogorov and Smirnov's statistic, and Kuiper's."""
    return np.maximum(D_plus, D_minus), D_plus + D_minus


def kuiper_pvalue(K: Values, T: int) -> Values:
    """Lopez's G(lambda). He prints the larger gap in place of K, which would not hold the size."""
    lambda_ = np.asarray((np.sqrt(T) + 0.155 + 0.24 / np.sqrt(T)) * K)
    j2_lambda2 = (np.arange(1, 21) * lambda_[..., None]) ** 2
    G = 2 * np.sum((4 * j2_lambda2 - 1) * np.exp(-2 * j2_lambda2), axis=-1)
    return np.where(lambda_ < 0.3, 1.0, np.minimum(G, 1.0))  # Near 0 the sum converges slowly to 1.


def W2(z: Array) -> Values:
    """Cramér and von Mises's integral of the squared gap, worked out step by step of the CDF."""
    T = z.shape[-1]
    t = np.arange(1, T + 1)
    return 1 / (12 * T) + np.sum((z - (2 * t - 1) / (2 * T)) ** 2, axis=-1)


def U2(z: Array) -> Values:
    """Watson's, which takes out the mean gap."""
    T = z.shape[-1]
    return W2(z) - T * (z.mean(axis=-1) - 1 / 2) ** 2


def A2(log_z: Array, log_1_minus_z: Array) -> Values:
    """Anderson and Darling's, from logarithms, which stay finite where z rounds to 0 or 1."""
    T = log_z.shape[-1]
    t = np.arange(1, T + 1)
    return -T - (log_z + log_1_minus_z[..., ::-1]) @ (2 * t - 1) / T


def kolmogorov_smirnov(z: PITs) -> TestResult:
    r"""The largest gap :math:`D = \max |\hat F(u) - u|`, with SciPy's exact p-value.

    It tests that independent PITs are uniform. ``z`` is a forecast, its PITs or a batch of them. D
    runs from 0 to 1, and large values reject. There are no degrees of freedom or ``estimates``.

    >>> round(kolmogorov_smirnov([0.1, 0.2, 0.3, 0.4, 0.5]).statistic, 3)
    0.5
    """
    values = np.sort(as_pits(z))
    D, T = D_and_K(*largest_gaps(values))[0], values.shape[-1]
    return TestResult("Kolmogorov-Smirnov test", _NULL, D, stats.kstwo.sf(D, T).clip(0, 1), None, T)


def cramer_von_mises(z: PITs) -> TestResult:
    r"""The mean squared gap :math:`W^2 = T \int (\hat F(u) - u)^2 du`.

    It tests that independent PITs are uniform. ``z`` is a forecast, its PITs or a batch of them.
    Large values reject. The p-value is SciPy's for the sample's length or, below 0.0001, that of
    the limit law. There are no degrees of freedom or ``estimates``.

    >>> round(cramer_von_mises([0.1, 0.3, 0.5, 0.7, 0.9]).statistic, 4)
    0.0167
    """
    values = np.sort(as_pits(z))
    statistic, found = W2(values), stats.cramervonmises(values, stats.uniform.cdf, axis=-1)
    # SciPy's series loses its accuracy far in the tail, where the limit law serves better.
    limit = _quadratic_tail(statistic, "cramer-von-mises")
    pvalue = np.where(limit < 1e-4, limit, found.pvalue)
    nobs = values.shape[-1]
    return TestResult("Cramér-von Mises test", _NULL, statistic, pvalue, None, nobs)


def watson(z: PITs) -> TestResult:
    r"""Watson's :math:`U^2 = W^2 - T (\bar z - 1/2)^2`, which reacts to spread more than to shift.

    It tests that independent PITs are uniform. ``z`` is a forecast, its PITs or a batch of them.
    Large values reject. The p-value uses Stephens's modification for finite samples, but the
    statistic is unmodified. There are no degrees of freedom or ``estimates``.

    >>> watson(np.random.default_rng(0).beta(2, 2, 200)).rejects()
    True
    """
    values = np.sort(as_pits(z))
    statistic, nobs = U2(values), values.shape[-1]
    modified = np.maximum((statistic - 0.1 / nobs + 0.1 / nobs**2) * (1 + 0.8 / nobs), 0.0)
    pvalue = special.kolmogorov(np.pi * np.sqrt(modified))
    return TestResult("Watson test", _NULL, statistic, pvalue, None, nobs)


def anderson_darling(z: PITs) -> TestResult:
    r"""The tail-weighted gap :math:`A^2 = T \int (\hat F(u) - u)^2 / (u (1 - u))\, du`.

    Args:
        z: A forecast, its PITs, or a batch of PITs with time along the last axis. Pass the forecast
            itself if a PIT rounds to 0 or 1.

    Returns:
        The test of uniformity, for independent PITs; large values reject. The p-value is from the
        limit law. There are no degrees of freedom or ``estimates``.

    >>> anderson_darling(np.random.default_rng(0).random(200)).rejects(0.01)
    False
    """
    scores = np.sort(scores_of_pits(z, 5), axis=-1)
    statistic, nobs = A2(special.log_ndtr(scores), special.log_ndtr(-scores)), scores.shape[-1]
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


def kuiper(z: PITs) -> TestResult:
    r"""Kuiper's test: :math:`V = D^+ + D^-`, the largest gaps above and below the diagonal.

    The statistic is V itself. With :math:`\lambda = V (\sqrt T + 0.155 + 0.24 / \sqrt T)` the
    p-value is :math:`2 \sum_j (4 j^2 \lambda^2 - 1) e^{-2 j^2 \lambda^2}` :cite:p:`lopez`.

    It tests that independent PITs are uniform. ``z`` is a forecast, its PITs or a batch of them. A
    large V rejects. ``estimates`` has ``D+`` and ``D-``, the largest gaps of the PITs' empirical
    CDF above and below the diagonal.

    >>> round(kuiper([0.1, 0.2, 0.3, 0.4, 0.5]).statistic, 3)
    0.6
    """
    values = np.sort(as_pits(z))
    T, (above, below) = values.shape[-1], largest_gaps(values)
    K, estimates = D_and_K(above, below)[1], {"D+": above, "D-": below}
    return TestResult("Kuiper test", _NULL, K, kuiper_pvalue(K, T), None, T, estimates)


def kuiper_critical_value(nobs: int, *, size: float = 0.05) -> float:
    """The value of V at which :func:`kuiper` has the p-value ``size``.

    Args:
        nobs: The number of PITs.
        size: The chance of rejecting a correct forecast.

    Returns:
        The critical value of V itself, not scaled by the root of ``nobs``. Larger values reject.

    >>> round(kuiper_critical_value(500), 4)
    0.0776
    """
    nobs, size = checks.count(nobs, "nobs", minimum=5), checks.probability(size, "size")
    return float(optimize.brentq(lambda v: kuiper_pvalue(v, nobs) - size, 0, 10))
