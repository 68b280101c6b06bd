"""Maximum likelihood for Berkowitz's first-order autoregression, along the last axis."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import elementwise

from densitylab.core import checks
from densitylab.core.arrays import Array, Values
from densitylab.evaluation.least_squares import autoregress


class AR1(NamedTuple):
    mu: Values
    sigma2: Values
    rho: Values

    def by_name(self) -> dict[str, Values]:
        return {"mean": self.mu, "rho": self.rho, "error variance": self.sigma2}


def estimate(n: Array, likelihood: str) -> AR1:
    """Given the first score, this is least squares; the exact likelihood needs a search."""
    checks.choice(likelihood, ("conditional", "exact"), "likelihood")
    fit = autoregress(n, 1)
    intercept, rho = np.moveaxis(fit.coefficients, -1, 0)
    if likelihood == "exact":
        return _exact_ar1(n, rho)
    return AR1(intercept / (1 - rho), fit.residual_squares / fit.nobs, rho)


def batch_ratio(n: Array, fit: AR1, stationary: bool, *, joint: bool) -> Values:
    """Both likelihood ratios without the residuals, whose mean square at the peak is sigma2."""
    n = n if stationary else n[..., 1:]
    T = n.shape[-1]
    restricted = np.vecdot(n, n) - T if joint else T * np.log(n.var(axis=-1))
    return restricted - T * np.log(fit.sigma2) + (np.log1p(-(fit.rho**2)) if stationary else 0)


def _exact_ar1(values: Array, start: Values) -> AR1:
    """Maximise over rho, with the mean and the variance concentrated out."""
    nobs, average = values.shape[-1], values.mean(axis=-1)
    centred = values - average[..., None]
    first, last = centred[..., 0], centred[..., -1]
    sums = (
        np.vecdot(centred, centred),
        np.vecdot(centred[..., 1:], centred[..., :-1]),
        first + last,
        first**2 + last**2,
    )

    def profile(rho: Values, *sums: Values) -> tuple[Values, Values]:
        squares, cross, ends, end_squares = sums
        shift = rho * ends / (nobs * (1 - rho) + 2 * rho)
        residual = squares * (1 + rho**2) - 2 * rho * cross - rho**2 * end_squares
        return shift, (residual - shift * (1 - rho) * rho * ends) / nobs

    def deviance(angle: Values, *sums: Values) -> Values:
        variance = profile(np.tanh(angle), *sums)[1]
        return nobs * (np.log(variance) + 1) + 2 * np.log(np.cosh(angle))

    angle = np.arctanh(np.clip(start, -0.99, 0.99))
    bracket = elementwise.bracket_minimum(deviance, angle, args=sums).bracket
    best = elementwise.find_minimum(deviance, bracket, args=sums)
    shift, variance = profile(np.tanh(best.x), *sums)
    return AR1(average + shift, variance, np.tanh(best.x))
