"""A censored autoregression with seminonparametric (SNP) errors, by maximum likelihood.

The error density is P(e)^2 phi(e), normalised, for a polynomial P; order 0 is the normal. P is
written in orthonormal Hermite polynomials, which makes the normalising constant a sum of squares.
"""

from collections import deque
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import hermite_e
from scipy import optimize, special

from densitylab.core.checks import Array
from densitylab.core.distributions import Normal
from densitylab.evaluation.least_squares import lagged


def _hermite(x: Array, order: int) -> Array:
    """He_0(x) to He_order(x) as rows."""
    rows = np.empty((order + 1, len(x)))
    rows[0], rows[1:2] = 1.0, x
    for k in range(2, order + 1):
        np.multiply(x, rows[k - 1], out=rows[k])
        rows[k] -= (k - 1) * rows[k - 2]
    return rows


@cache
def _products(order: int) -> Array:
    """Entry (j, k, m): the coefficient of He_m in He_j He_k."""
    table, units = np.zeros((order + 1, order + 1, 2 * order + 1)), np.eye(order + 1)
    for j, k in np.ndindex(order + 1, order + 1):
        table[j, k, : j + k + 1] = hermite_e.hermemul(units[j], units[k])
    return table


@dataclass(frozen=True)
class SNPFit:
    terms: Array  # each day's log likelihood
    intercept: float
    scale: float


@dataclass(frozen=True)
class _Terms:
    """Log likelihoods of some days, with derivatives in the error e and the coefficients c."""

    value: Array
    e: Array
    ee: Array
    c: Array  # summed over days, like cc
    cc: Array
    ec: Array  # (coefficients, days)


def _derivative(coefficients: Array) -> Array:
    """He_k' = k He_(k-1)."""
    return np.append((coefficients * np.arange(len(coefficients)))[1:], 0.0)


def _seen(errors: Array, coefficients: Array) -> _Terms:
    """log(P(e)^2 phi(e))."""
    order = len(coefficients) - 1
    basis = _hermite(errors, order)
    polynomial = coefficients @ basis
    relative = basis / polynomial
    first = _derivative(coefficients)
    slope, bend = first @ relative, _derivative(first) @ relative
    mixed = -slope * relative
    mixed[1:] += np.arange(1, order + 1)[:, None] * relative[:-1]
    return _Terms(
        np.log(polynomial**2) + Normal().logpdf(errors),
        2 * slope - errors,
        2 * (bend - slope**2) - 1,
        2 * relative.sum(axis=1),
        -2 * relative @ relative.T,
        2 * mixed,
    )


def _censored(edges: Array, coefficients: Array) -> _Terms:
    """The log integral of P^2 phi above each edge; that of He_m phi is He_(m-1) phi at the edge."""
    order = len(coefficients) - 1
    basis, tail = _hermite(edges, 2 * order), special.ndtr(-edges)
    density = np.exp(Normal().logpdf(edges))
    half = coefficients @ _products(order)
    square = coefficients @ half
    survival = square[0] * tail + (square[1:] @ basis[:-1]) * density
    hazard, share = density / survival, tail / survival
    by_coefficient = 2 * (half[:, :1] * share + (half[:, 1:] @ basis[:-1]) * hazard)
    polynomial, slope = np.array([coefficients, _derivative(coefficients)]) @ basis[: order + 1]
    by_edge = -(polynomial**2) * hazard
    integrals = np.append(share.sum(), basis[:-1] @ hazard)
    return _Terms(
        np.log(survival),
        by_edge,
        -2 * polynomial * slope * hazard - by_edge * (edges + by_edge),
        by_coefficient.sum(axis=1),
        2 * _products(order) @ integrals - by_coefficient @ by_coefficient.T,
        basis[: order + 1] * (-2 * polynomial * hazard) - by_edge * by_coefficient,
    )


class _Likelihood:
    """Parameters: a and b in the error e = a n(t) - b'x(t), then P's weights after the first."""

    def __init__(self, scores: Array, lags: int, order: int, cutoff: float) -> None:
        target = scores[lags:]
        past = [np.ones(len(target)), *lagged(scores, lags, lags)]
        design = np.vstack([np.minimum(target, cutoff), -np.array(past)])
        self.seen = target < cutoff
        groups = ((_seen, self.seen), (_censored, ~self.seen))
        self.groups = [(rule, days, design[:, days].copy()) for rule, days in groups if days.any()]
        self.linear, self.norms = len(design), np.sqrt(special.factorial(np.arange(order + 1)))

    def evaluate(self, parameters: Array) -> tuple[Array, Array, Array]:
        """Each day's log likelihood, and the gradient and Hessian of their sum."""
        k, nobs, norms = self.linear, len(self.seen), self.norms
        weights = np.append(1.0, parameters[k:])
        mass, size = weights @ weights, k + len(weights)
        values, gradient, hessian = np.empty(nobs), np.zeros(size), np.zeros((size, size))
        for rule, days, design in self.groups:
            terms = rule(parameters[:k] @ design, weights / norms)
            values[days] = terms.value
            gradient += np.append(design @ terms.e, terms.c / norms)
            hessian[:k, :k] += (design * terms.ee) @ design.T
            hessian[:k, k:] += design @ terms.ec.T / norms
            hessian[k:, k:] += terms.cc / np.outer(norms, norms)
        hessian[k:, :k] = hessian[:k, k:].T
        # The Jacobian of the seen days, and the density's normalising constant.
        values += self.seen * np.log(parameters[0]) - np.log(mass)
        gradient[0] += self.seen.sum() / parameters[0]
        hessian[0, 0] -= self.seen.sum() / parameters[0] ** 2
        gradient[k:] -= 2 * nobs * weights / mass
        spread = np.eye(len(weights)) - 2 * np.outer(weights, weights) / mass
        hessian[k:, k:] -= 2 * nobs * spread / mass
        free = np.arange(size) != k
        return values, gradient[free], hessian[free][:, free]


def fit_snp(scores: Array, lags: int, order: int, cutoff: float) -> SNPFit:
    """Climb from the null to the Gaussian fit, and from there to the nearest SNP maximum."""
    parameters = np.append(min(1.0, 1 / scores.std()), np.zeros(lags + 1))
    for degree in sorted({0, order}):
        likelihood = _Likelihood(scores, lags, degree, cutoff)
        parameters = _maximise(likelihood, np.append(parameters, np.zeros(degree)))
    scale = 1 / parameters[0]
    return SNPFit(likelihood.evaluate(parameters)[0], parameters[1] * scale, scale)


def _maximise(likelihood: _Likelihood, start: Array) -> Array:
    @lru_cache(maxsize=1)  # SciPy asks for the value and its derivatives separately.
    def negated(point: bytes) -> tuple[float, Array, Array]:
        with np.errstate(all="ignore"):  # A trial step may land where the density vanishes.
            values, gradient, hessian = likelihood.evaluate(np.frombuffer(point))
        if not (np.isfinite(values).all() and np.isfinite(hessian).all()):
            return np.inf, np.zeros(len(start)), np.eye(len(start))
        return -values.sum(), -gradient, -hessian

    recent: deque[float] = deque(maxlen=8)

    def stop_on_a_plateau(intermediate_result: optimize.OptimizeResult) -> None:
        """Shift and scale can mimic the polynomial, which leaves long and nearly level valleys."""
        recent.append(intermediate_result.fun)
        if len(recent) == recent.maxlen and 0 < recent[0] - recent[-1] < 0.02:
            raise StopIteration

    # Short first steps keep a root of the polynomial from jumping into the midst of the data.
    gaussian = len(start) == likelihood.linear
    options = {
        "initial_trust_radius": 1.0 if gaussian else 0.05,
        "gtol": 1e-7 if gaussian else 1e-2,
    }
    return optimize.minimize(
        lambda x: negated(x.tobytes())[:2],
        start,
        jac=True,
        hess=lambda x: negated(x.tobytes())[2],
        method="trust-exact",
        options=options,
        callback=None if gaussian else stop_on_a_plateau,
    ).x
