"""``arch``'s variance recursions, with derivatives; and the loops that simulate a GARCH.

Each recursion takes the residuals, the regressors of the mean (a column a day), the parameters and
the variance before the first day. It returns each day's variance, and in a row for each day the
derivatives of its logarithm: in the mean's parameters, then in its own.
"""

import math

import numpy as np

from densitylab.core.arrays import Array
from densitylab.kernels.compilation import compiler

compiled = compiler(error_model="numpy")
#: Limits for returns of variance 1. Those of ``arch`` depend on the whole series, and look ahead.
_SMALLEST, _LARGEST = 1e-12, 1e12
_MEAN_SIZE = math.sqrt(2 / math.pi)


def constant(
    residuals: Array, regressors: Array, parameters: Array, start: float
) -> tuple[Array, Array]:
    slopes = np.zeros((len(residuals), len(regressors) + 1))
    slopes[:, -1] = 1 / parameters[0]
    return np.full(len(residuals), parameters[0]), slopes


@compiled
def garch(
    residuals: Array, regressors: Array, parameters: Array, start: float
) -> tuple[Array, Array]:
    """h = omega + (alpha + gamma [e < 0]) e^2 + beta h; three parameters leave gamma out."""
    means, threshold = len(regressors), len(parameters) == 4
    omega, alpha, beta = parameters[0], parameters[1], parameters[-1]
    gamma, size = parameters[2] if threshold else 0.0, means + len(parameters)
    variances, slopes = np.empty(len(residuals)), np.empty((len(residuals), size))
    direct, total = np.zeros(size), np.zeros(size)
    variance, square, loss = start, start, 0.5
    for day, residual in enumerate(residuals):
        direct[means], direct[means + 1] = 1.0, square
        direct[means + 2], direct[size - 1] = loss * square, variance  # One slot without gamma.
        variance = omega + (alpha + gamma * loss) * square + beta * variance
        variances[day] = variance = min(max(variance, _SMALLEST), _LARGEST)
        inverse = 1 / variance
        for k in range(size):
            total[k] = direct[k] + beta * total[k]
            slopes[day, k] = total[k] * inverse
        square, loss = residual**2, 1.0 if residual < 0 else 0.0
        for k in range(means):
            direct[k] = -2 * (alpha + gamma * loss) * residual * regressors[k, day]
    return variances, slopes


@compiled
def egarch(
    residuals: Array, regressors: Array, parameters: Array, start: float
) -> tuple[Array, Array]:
    """log h = omega + alpha (|z| - sqrt(2 / pi)) + gamma z + beta log h, with z = e / sqrt(h)."""
    means, size = len(regressors), len(regressors) + 4
    omega, alpha, gamma, beta = parameters[0], parameters[1], parameters[2], parameters[3]
    variances, slopes = np.empty(len(residuals)), np.empty((len(residuals), size))
    direct, total = np.zeros(size), np.zeros(size)
    log_variance, excess, z, carry = math.log(start), 0.0, 0.0, 0.0
    for day, residual in enumerate(residuals):
        direct[means], direct[means + 1] = 1.0, excess
        direct[means + 2], direct[means + 3] = z, log_variance
        free = omega + alpha * excess + gamma * z + beta * log_variance
        log_variance = min(max(free, math.log(_SMALLEST)), math.log(_LARGEST))
        for k in range(size):
            slopes[day, k] = total[k] = direct[k] + carry * total[k] if free == log_variance else 0
        inverse_scale = math.exp(-log_variance / 2)
        variances[day], z = inverse_scale**-2, residual * inverse_scale
        excess, by_z = abs(z) - _MEAN_SIZE, alpha * np.sign(z) + gamma
        carry = beta - by_z * z / 2  # Today's variance reaches tomorrow's through z as well.
        for k in range(means):
            direct[k] = -by_z * inverse_scale * regressors[k, day]
    return variances, slopes


RECURSIONS = {"constant": constant, "garch": garch, "gjr": garch, "egarch": egarch}


@compiled
def standard_t(rng: np.random.Generator, df: float, size: int) -> Array:
    """The very draws of ``rng.standard_t``, for df above 2, in under half of its time.

    Each is a normal over the root of a gamma, which is Marsaglia and Tsang's d v.
    """
    draws, d = np.empty(size), df / 2 - 1 / 3
    c = 1 / math.sqrt(9 * d)
    for k in range(size):
        z = rng.standard_normal()
        while True:
            x = rng.standard_normal()
            v = (1 + c * x) ** 3
            if v <= 0:
                continue
            u = rng.random()
            if u < 1 - 0.0331 * x**4 or np.log(u) < x**2 / 2 + d * (1 - v + np.log(v)):
                break
        draws[k] = math.sqrt(df / 2) * z / math.sqrt(d * v)
    return draws


@compiled
def simulated_scale(shocks: Array, omega: float, alpha: float, beta: float, start: float) -> Array:
    scale = np.empty_like(shocks)
    for path in range(shocks.shape[0]):
        variance = start
        for day in range(shocks.shape[1]):
            scale[path, day] = np.sqrt(variance)
            variance = omega + (alpha * shocks[path, day] ** 2 + beta) * variance
    return scale


@compiled
def chain_rule(z: Array, scale: Array, law: Array, slopes: Array, regressors: Array) -> Array:
    """Each day's log f(z) - log scale in the first row, and its derivatives in the others."""
    moving = slopes.shape[1]  # The parameters that move the variance: all but the shapes.
    terms = np.empty((moving + len(law) - 1, len(z)))
    for day in range(len(z)):
        terms[0, day] = law[0, day] - math.log(scale[day])
        by_mean, by_log_variance = -law[1, day] / scale[day], -(1 + law[1, day] * z[day]) / 2
        for k in range(moving):
            direct = by_mean * regressors[k, day] if k < len(regressors) else 0.0
            terms[1 + k, day] = direct + by_log_variance * slopes[day, k]
        for k in range(2, len(law)):
            terms[moving + k - 1, day] = law[k, day]
    return terms
