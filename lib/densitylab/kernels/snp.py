"""The compiled twin of ``evaluation.snp_likelihood``, for batches of series."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numba.extending import overload

from densitylab.core.arrays import Array
from densitylab.evaluation import snp_likelihood
from densitylab.evaluation.snp_likelihood import Days
from densitylab.kernels.compilation import compiler

compiled = compiler(__file__, snp_likelihood.__file__, error_model="numpy", fastmath={"contract"})
#: Days taken at a time, so that the work arrays stay in the cache.
_CHUNK = 512
_LOG_PEAK = -0.5 * math.log(2 * math.pi)


class _Terms(NamedTuple):
    """Log likelihoods, with derivatives in the error e and the weights w; ``ww`` is summed."""

    value: Array
    e: Array
    ee: Array
    w: Array
    ew: Array
    ww: Array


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
    """log(P(e)^2 phi(e)), or NaN where P is negative."""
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
) -> tuple[float, Array, Array]:
    k, size = len(seen.design), len(parameters)
    linear, weights = parameters[:k], parameters[k:]
    gradient, hessian = np.zeros(size), np.zeros((size, size))
    total = 0.0
    for is_seen, days in ((True, seen), (False, censored)):
        values = linear @ days.design
        for first in range(0, len(values), _CHUNK):
            part = slice(first, first + _CHUNK)
            errors, counts = values[part], days.counts[part]
            if is_seen:
                terms = _seen(errors, counts, weights)
            else:
                terms = _censored(errors, counts, weights, products)
            _add(terms, days.design[:, part].copy(), counts, gradient, hessian)
            total += terms.value @ counts
    points = seen.counts.sum()
    nobs = points + censored.counts.sum()
    total += points * np.log(linear[0]) - nobs * (weights @ weights - 1)
    gradient[0] += points / linear[0]
    hessian[0, 0] -= points / linear[0] ** 2
    for j in range(k, size):
        gradient[j] -= 2 * nobs * parameters[j]
        hessian[j, j] -= 2 * nobs
    return total, gradient, hessian


@cache
def compiled_climb() -> Callable[..., snp_likelihood.Peak]:
    """The very same search, with this module's likelihood in place of NumPy's."""
    overload(snp_likelihood.evaluate, strict=False)(lambda *_: lambda *parts: evaluate(*parts))
    return compiled(snp_likelihood.climb)
