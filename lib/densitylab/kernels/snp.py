"""The likelihood of a censored regression with SNP errors, and its first two derivatives.

The error is e = linear @ column, for a day's column of the design, and has the density
P(e)^2 phi(e). P = weights @ h is written in orthonormal Hermite polynomials h, so that this
integrates to weights @ weights. Days run along the last axis.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import hermite_e
from scipy import special

from densitylab.core.arrays import Array
from densitylab.kernels.compilation import compiler

compiled = compiler(__file__, error_model="numpy", fastmath={"contract"})
#: Days taken at a time, so that the work arrays stay in the cache.
_CHUNK = 512
_LOG_PEAK = -0.5 * math.log(2 * math.pi)


class Days(NamedTuple):
    """Columns of the design, and for how many days each stands."""

    design: Array
    counts: Array


class _Terms(NamedTuple):
    """Log likelihoods, with derivatives in the error e and the weights w; ``ww`` is summed."""

    value: Array
    e: Array
    ee: Array
    w: Array
    ew: Array
    ww: Array


@cache
def hermite_products(order: int) -> Array:
    """Entry (j, k, m): the coefficient of h_m in h_j h_k."""
    norms = np.sqrt(special.factorial(np.arange(2 * order + 1)))
    table, units = np.zeros((order + 1, order + 1, len(norms))), np.diag(1 / norms)
    for j, k in np.ndindex(order + 1, order + 1):
        table[j, k, : j + k + 1] = hermite_e.hermemul(units[j], units[k])
    return table * norms


@compiled
def hermite(x: Array, order: int) -> Array:
    """h_0(x) to h_order(x) as rows. The derivative of h_k is sqrt(k) h_(k-1)."""
    rows = np.ones((order + 1, len(x)))
    for k in range(1, order + 1):
        up, down = 1 / math.sqrt(k), math.sqrt((k - 1) / k)
        row, last, before = rows[k], rows[k - 1], rows[max(k - 2, 0)]
        for t in range(len(x)):
            row[t] = up * x[t] * last[t] - down * before[t]
    return rows


@compiled
def _derivative(weights: Array) -> Array:
    shifted = np.zeros(len(weights))
    for k in range(1, len(weights)):
        shifted[k - 1] = math.sqrt(k) * weights[k]
    return shifted


@compiled
def _scaled(rows: Array, factors: Array) -> Array:
    """``rows * factors``, which as an array expression would not be vectorised."""
    result = np.empty_like(rows)
    for j in range(len(rows)):
        for t in range(len(factors)):
            result[j, t] = rows[j, t] * factors[t]
    return result


@compiled
def _seen(errors: Array, counts: Array, weights: Array) -> _Terms:
    """log(P(e)^2 phi(e)), or NaN where P is negative, so that no climb puts a zero among the data.

    Such peaks follow chance gaps, and which one is reached depends on rounding.
    """
    basis, first = hermite(errors, len(weights) - 1), _derivative(weights)
    polynomial, slope, bend = weights @ basis, first @ basis, _derivative(first) @ basis
    days = len(errors)
    value, by_error, twice, doubled = np.empty(days), np.empty(days), np.empty(days), np.empty(days)
    for t, error in enumerate(errors):
        slope[t] /= polynomial[t]
        value[t] = 2 * np.log(polynomial[t]) - error**2 / 2 + _LOG_PEAK
        by_error[t] = 2 * slope[t] - error
        twice[t] = 2 * (bend[t] / polynomial[t] - slope[t] ** 2) - 1
        doubled[t] = 2 / polynomial[t]
    by_weight, mixed = _scaled(basis, doubled), np.empty_like(basis)
    for k in range(len(weights)):
        for t in range(len(errors)):
            mixed[k, t] = math.sqrt(k) * by_weight[k - 1, t] - slope[t] * by_weight[k, t]
    outer = _scaled(by_weight, -counts / 2) @ by_weight.T
    return _Terms(value, by_error, twice, by_weight, mixed, outer)


@compiled
def _censored(edges: Array, counts: Array, weights: Array, products: Array) -> _Terms:
    """The log integral of P^2 phi above each edge."""
    size, days = len(weights), len(edges)
    basis, density = hermite(edges, 2 * size - 2), np.empty(days)
    integrals = np.empty_like(basis)  # Of h_m phi, above the edge.
    for t, edge in enumerate(edges):
        density[t] = math.exp(_LOG_PEAK - edge**2 / 2)
        integrals[0, t] = math.erfc(edge / math.sqrt(2)) / 2
    for m in range(1, len(basis)):
        factor = 1 / math.sqrt(m)
        for t in range(days):
            integrals[m, t] = basis[m - 1, t] * density[t] * factor
    halves = (weights @ products.reshape(size, -1)).reshape(size, -1) @ integrals
    survival = weights @ halves
    polynomial, slope = weights @ basis[:size], _derivative(weights) @ basis[:size]
    value, by_edge, twice = np.empty(days), np.empty(days), np.empty(days)
    doubled, pull = np.empty(days), np.empty(days)
    for t, edge in enumerate(edges):
        value[t], doubled[t] = math.log(survival[t]), 2 / survival[t]
        pull[t] = -polynomial[t] * density[t] * doubled[t]
        by_edge[t] = pull[t] * polynomial[t] / 2
        twice[t] = pull[t] * slope[t] - by_edge[t] * (edge + by_edge[t])
    by_weight, mixed = _scaled(halves, doubled), np.empty_like(halves)
    for k in range(size):
        for t in range(days):
            mixed[k, t] = pull[t] * basis[k, t] - by_edge[t] * by_weight[k, t]
    bends = products.reshape(size * size, -1) @ (integrals @ (counts * doubled))
    outer = bends.reshape(size, size) - _scaled(by_weight, counts) @ by_weight.T
    return _Terms(value, by_edge, twice, by_weight, mixed, outer)


@compiled
def _add(terms: _Terms, design: Array, counts: Array, gradient: Array, hessian: Array) -> None:
    """Add to the derivatives, by the chain rule from the errors to the linear parameters."""
    k, counted = len(design), _scaled(design, counts)
    by_linear, by_weight = counted @ terms.e, terms.w @ counts
    twice, mixed = _scaled(counted, terms.ee) @ design.T, counted @ terms.ew.T
    for i in range(len(gradient)):
        gradient[i] += by_linear[i] if i < k else by_weight[i - k]
        for j in range(i + 1):
            part = twice[i, j] if i < k else mixed[j, i - k] if j < k else terms.ww[i - k, j - k]
            hessian[i, j] = hessian[j, i] = hessian[i, j] + part


@compiled
def evaluate(
    parameters: Array, seen: Days, censored: Days, products: Array
) -> tuple[float, Array, Array, Array, Array]:
    """The objective, its gradient and Hessian, and the terms of the seen and the censored days.

    ``parameters`` are the linear ones, the first being 1 / scale, and then the weights. Instead of
    dividing the density by its integral, the objective charges each day for the excess over 1. The
    peaks are the same, and the integral is 1 there.
    """
    k, size = len(seen.design), len(parameters)
    linear, weights = parameters[:k], parameters[k:]
    gradient, hessian = np.zeros(size), np.zeros((size, size))
    below, above = linear @ seen.design, linear @ censored.design
    for is_seen, days, values in ((True, seen, below), (False, censored, above)):
        for first in range(0, len(values), _CHUNK):
            part = slice(first, first + _CHUNK)
            errors, counts = values[part], days.counts[part]
            if is_seen:
                terms = _seen(errors, counts, weights)
            else:
                terms = _censored(errors, counts, weights, products)
            _add(terms, days.design[:, part].copy(), counts, gradient, hessian)
            for t, value in enumerate(terms.value):
                values[first + t] = value
    total = below @ seen.counts + above @ censored.counts
    points = seen.counts.sum()
    nobs = points + censored.counts.sum()
    total += points * np.log(linear[0]) - nobs * (weights @ weights - 1)
    gradient[0] += points / linear[0]
    hessian[0, 0] -= points / linear[0] ** 2
    for j in range(k, size):
        gradient[j] -= 2 * nobs * parameters[j]
        hessian[j, j] -= 2 * nobs
    return total, gradient, hessian, below, above
