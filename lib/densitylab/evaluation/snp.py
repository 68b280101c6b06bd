"""A censored autoregression with seminonparametric (SNP) errors, by maximum likelihood.

The error density is P(e)^2 phi(e), normalised, for a polynomial P; order 0 is the normal. P is
written in orthonormal Hermite polynomials, which makes the normalising constant a sum of squares.
"""

from dataclasses import dataclass
from functools import cache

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
    slopes: Array
    scale: float


class _Likelihood:
    """Parameters: (a, b, polynomial), with the error e = exp(a) n(t) - b'x(t)."""

    def __init__(self, scores: Array, lags: int, order: int, cutoff: float) -> None:
        target = scores[lags:]
        design = np.array([np.ones(len(target)), *lagged(scores, lags, lags)])
        self.seen = target < cutoff
        self.values, self.cutoff, self.order = target[self.seen], cutoff, order
        self.design_seen, self.design_censored = design[:, self.seen], design[:, ~self.seen]
        self.norms = np.sqrt(special.factorial(np.arange(order + 1)))

    def evaluate(self, parameters: Array) -> tuple[Array, Array, Array]:
        """Log likelihoods of the seen days and of the censored days, and the total's gradient."""
        split = 1 + len(self.design_seen)
        precision, slopes = np.exp(parameters[0]), parameters[1:split]
        weights = np.r_[1.0, parameters[split:]]
        coefficients, mass = weights / self.norms, weights @ weights

        errors = precision * self.values - slopes @ self.design_seen
        basis = _hermite(errors, self.order)
        polynomial = coefficients @ basis
        derivative = (coefficients * np.arange(self.order + 1))[1:] @ basis[:-1]
        seen = np.log(polynomial**2 / mass) + Normal().logpdf(errors) + parameters[0]
        by_error = 2 * derivative / polynomial - errors
        by_scale = precision * by_error @ self.values + len(errors)
        by_slopes = -self.design_seen @ by_error
        by_coefficients = basis @ (2 / polynomial)

        censored = np.empty(0)
        if self.design_censored.size:
            edges = precision * self.cutoff - slopes @ self.design_censored
            censored, by_edge, from_censored = self._survival(edges, coefficients)
            censored -= np.log(mass)
            by_scale += precision * self.cutoff * by_edge.sum()
            by_slopes -= self.design_censored @ by_edge
            by_coefficients += from_censored
        by_weights = by_coefficients / self.norms - 2 * len(self.seen) * weights / mass
        return seen, censored, np.r_[by_scale, by_slopes, by_weights[1:]]

    def _survival(self, edges: Array, coefficients: Array) -> tuple[Array, Array, Array]:
        """The log integral of P^2 phi above each edge, with its derivatives."""
        density = np.exp(Normal().logpdf(edges))
        if not self.order:
            log_tail = special.log_ndtr(-edges)
            return log_tail, -np.exp(Normal().logpdf(edges) - log_tail), np.zeros(1)
        # The integral of He_m phi above c is He_(m-1)(c) phi(c).
        basis, tail = _hermite(edges, 2 * self.order - 1), special.ndtr(-edges)
        half = coefficients @ _products(self.order)
        square = coefficients @ half
        survival = square[0] * tail + (square[1:] @ basis) * density
        hazard = density / survival
        by_edge = -((coefficients @ basis[: self.order + 1]) ** 2) * hazard
        return np.log(survival), by_edge, 2 * half @ np.r_[np.sum(tail / survival), basis @ hazard]


def fit_snp(scores: Array, lags: int, order: int, cutoff: float) -> SNPFit:
    """Climb from the null to the Gaussian fit, and from there to the nearest SNP maximum."""
    parameters = np.zeros(lags + 2)
    for degree in sorted({0, order}):
        likelihood = _Likelihood(scores, lags, degree, cutoff)
        parameters = _maximise(likelihood, np.r_[parameters, np.zeros(degree)])
    terms = np.empty(len(likelihood.seen))
    terms[likelihood.seen], terms[~likelihood.seen], _ = likelihood.evaluate(parameters)
    scale = np.exp(-parameters[0])
    return SNPFit(terms, parameters[1] * scale, parameters[2 : lags + 2] * scale, scale)


def _maximise(likelihood: _Likelihood, start: Array) -> Array:
    weight = len(likelihood.values)

    def objective(parameters: Array) -> tuple[float, Array]:
        with np.errstate(all="ignore"):  # A trial step may land where the density vanishes.
            seen, censored, gradient = likelihood.evaluate(parameters)
            total = seen.sum() + censored.sum()
        if not (np.isfinite(total) and np.isfinite(gradient).all()):
            return 1e10, np.zeros(len(parameters))
        return -total / weight, -gradient / weight

    # Short first steps keep a root of the polynomial from jumping into the midst of the data.
    first_step = np.eye(len(start)) * (0.02 if likelihood.order else 0.3)
    options = {"gtol": 1e-5 if likelihood.order else 1e-8, "hess_inv0": first_step}
    return optimize.minimize(objective, start, jac=True, method="BFGS", options=options).x
