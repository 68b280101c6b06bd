"""The likelihood of a censored regression with SNP errors, and Newton's method for it.

The error is e = linear @ column, for a day's column of the design, and has the density
P(e)^2 phi(e). P = weights @ h is written in orthonormal Hermite polynomials h, so that this
integrates to weights @ weights. Days run along the last axis.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import hermite_e
from scipy import special

from densitylab.core.arrays import Array


class Peak(NamedTuple):
    height: float
    parameters: Array


class Days(NamedTuple):
    """Columns of the design, and for how many days each stands."""

    design: Array
    counts: Array


@cache
def hermite_products(order: int) -> Array:
    """Entry (j, k, m): the coefficient of h_m in h_j h_k."""
    table, units = np.zeros((order + 1, order + 1, 2 * order + 1)), np.diag(1 / norms(2 * order))
    for j, k in np.ndindex(order + 1, order + 1):
        table[j, k, : j + k + 1] = hermite_e.hermemul(units[j], units[k])
    return table * norms(2 * order)


@cache
def norms(order: int) -> Array:
    """Of the Hermite polynomials He_0 to He_order, which divided by them are the h."""
    return np.sqrt(special.factorial(np.arange(order + 1)))


def _hermite(x: Array, order: int) -> Array:
    """h_0(x) to h_order(x) as rows."""
    return hermite_e.hermevander(x, order).T / norms(order)[:, None]


def _terms(e: Array, counts: Array, w: Array, products: Array | None) -> tuple[Array, ...]:
    """Log likelihoods, and their derivatives by e, ee, w and ew; that by ww is summed.

    With ``products`` the days are censored, and only known to have an error above e.
    """
    slope = np.diag(np.sqrt(np.arange(1, len(w))), -1)  # The derivative of h_k is sqrt(k) h_(k-1).
    h = _hermite(e, len(w) - 1)
    P, P1, log_phi = w @ h, w @ slope @ h, -(e**2 + np.log(2 * np.pi)) / 2
    if products is None:
        # NaN where P is negative, so that no climb puts a zero among the data. Such peaks follow
        # chance gaps, and which one is reached depends on rounding.
        ee, by_w = 2 * (w @ slope @ slope @ h / P - (P1 / P) ** 2) - 1, 2 * h / P
        ew, ww = slope @ by_w - P1 / P * by_w, -(by_w * counts) @ by_w.T / 2
        return 2 * np.log(P) + log_phi, 2 * P1 / P - e, ee, by_w, ew, ww
    phi, m = np.exp(log_phi), np.arange(1, products.shape[-1])[:, None]
    above = np.vstack([special.ndtr(-e), _hermite(e, len(m))[:-1] * phi / np.sqrt(m)])  # Of h phi.
    halves = w @ products @ above
    survival = w @ halves
    pull, by_w = -2 * P * phi / survival, 2 * halves / survival
    by_e = pull * P / 2
    ww = products @ (above @ (2 * counts / survival)) - (by_w * counts) @ by_w.T
    return np.log(survival), by_e, pull * P1 - by_e * (e + by_e), by_w, pull * h - by_e * by_w, ww


@np.errstate(all="ignore")
def evaluate(
    parameters: Array, seen: Days, censored: Days, products: Array
) -> tuple[float, Array, Array]:
    """The objective, its gradient and its Hessian.

    ``parameters`` are the linear ones, the first being 1 / scale, and then the weights. Instead of
    dividing the density by its integral, the objective charges each day for the excess over 1. The
    peaks are the same, and the integral is 1 there.
    """
    k, points = len(seen.design), seen.counts.sum()
    linear, w, nobs = parameters[:k], parameters[k:], points + censored.counts.sum()
    total = points * np.log(linear[0]) - nobs * (w @ w - 1)
    gradient = np.r_[points / linear[0], np.zeros(k - 1), -2 * nobs * w]
    hessian = -np.diag(np.r_[points / linear[0] ** 2, np.zeros(k - 1), np.full(len(w), 2 * nobs)])
    for (x, counts), table in ((seen, None), (censored, products)):
        value, by_e, ee, by_w, ew, ww = _terms(linear @ x, counts, w, table)
        counted = x * counts
        total += value @ counts
        gradient += np.r_[counted @ by_e, by_w @ counts]
        hessian += np.block([[counted * ee @ x.T, counted @ ew.T], [ew @ counted.T, ww]])
    return total, gradient, hessian


def climb(start: Array, seen: Days, censored: Days, products: Array, tolerance: float) -> Peak:
    """Damped Newton steps, until a full one promises less than ``tolerance``.

    Dividing by the size of each curvature, whatever its sign, makes every step go uphill.
    """
    point, damping = start, 0.1 * seen.counts.sum()
    height, gradient, hessian = evaluate(point, seen, censored, products)
    for _ in range(200):
        if not np.isfinite(height + hessian.sum()):
            return Peak(-np.inf, point)
        curvatures, axes = np.linalg.eigh(hessian)
        slopes = gradient @ axes
        if slopes @ (slopes / (np.abs(curvatures) + 1e-3)) < tolerance:
            break
        for _ in range(20):
            trial = point + axes @ (slopes / (np.abs(curvatures) + damping))
            found = evaluate(trial, seen, censored, products)
            if found[0] > height:
                break
            damping = 4 * damping + 1e-3
        else:
            break
        point, damping = trial, damping / 5
        height, gradient, hessian = found
    return Peak(height, point)
