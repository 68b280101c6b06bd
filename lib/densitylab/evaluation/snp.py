"""A censored autoregression with seminonparametric (SNP) errors, by maximum likelihood.

The error density is P(e)^2 phi(e), normalised, for a polynomial P; order 0 is the normal. Shifting
or stretching phi can be traded against P, so the likelihood has long bent valleys and several
peaks. The search crosses them on binned residuals, which is cheap, and takes only its last steps on
the days themselves.
"""

from collections.abc import Callable
from itertools import product
from operator import attrgetter

import numpy as np
from numpy.polynomial import HermiteE
from scipy import special

from densitylab.core.arrays import Array
from densitylab.core.distributions import Normal
from densitylab.evaluation.least_squares import lagged
from densitylab.evaluation.snp_likelihood import Days, Peak, climb, hermite_products, norms

#: The width of a bin, in standard deviations of the residuals that are seen.
_BIN = 0.05
#: Other starts for phi, as its width and its shift in units of the Gaussian fit's scale.
_FAR_STARTS = [start for start in product((0.7, 1.0, 1.4), (-1.0, 0.0, 1.0)) if start != (1, 0)]
#: Far peaks are sought only below this p-value. They can follow noise, and in a short sample a
#: correct forecast would then be rejected too often.
_CLEARLY_WRONG = 0.001
_TOLERANCE = 0.01
_HEIGHT = attrgetter("height")


def fit(
    z: Array, lags: int, order: int, tau: float, climb: Callable[..., Peak] = climb
) -> tuple[Array, float, HermiteE]:
    """Each day's conditional mean, the scale and P, for scores that are censored at ``tau``."""
    target, unit = z[lags:], z.std()
    seen, past = target < tau, [-x / unit for x in lagged(z, lags, lags)]
    design = np.array([np.minimum(target, tau) / unit, -np.ones(len(target)), *past])
    days = [Days(design.compress(group, axis=1), np.ones(group.sum())) for group in (seen, ~seen)]
    null = np.where(seen, Normal().logpdf(target) + np.log(unit), special.log_ndtr(-tau)).sum()

    def in_symbols(peak: Peak) -> tuple[Array, float, HermiteE]:
        linear, weights = np.split(peak.parameters, [len(design)])
        sigma = unit / linear[0]
        return -sigma * (linear[1:] @ design[1:]), sigma, HermiteE(weights / norms(order))

    def statistic(peak: Peak) -> float:
        mass = np.sum(peak.parameters[len(design) :] ** 2)
        return 2 * (peak.height + len(target) * (mass - 1 - np.log(mass)) - null)

    start = np.r_[1.0, np.zeros(lags + 1), 1.0]
    gaussian = climb(start, *days, hermite_products(0), 1e-10)
    if order == 0:
        return in_symbols(gaussian)
    linear, products = gaussian.parameters[:-1], hermite_products(order)
    residuals = [linear @ group.design for group in days]
    bins = [_binned(errors, _BIN * max(residuals[0].std(), 0.01)) for errors in residuals]

    def on_bins(width: float, shift: float) -> Peak:
        return climb(np.r_[1 / width, shift, 1.0, np.zeros(order)], *bins, products, _TOLERANCE)

    def on_days(rough: Peak) -> Peak:
        start = np.r_[rough.parameters[0] * linear, rough.parameters[2:]]
        start[1] += rough.parameters[1]
        return climb(start, *days, products, _TOLERANCE)

    near = on_bins(1.0, 0.0)
    best = on_days(near)
    if best.height < gaussian.height:  # The bins were too few to guide it.
        best = climb(np.r_[gaussian.parameters, np.zeros(order)], *days, products, _TOLERANCE)
    if special.chdtrc(lags + order + 2, statistic(best)) < _CLEARLY_WRONG:
        far = max((on_bins(*start) for start in _FAR_STARTS), key=_HEIGHT)
        if far.height > near.height + 10 * _TOLERANCE:
            best = max(best, on_days(far), key=_HEIGHT)
    return in_symbols(best)


def _binned(errors: Array, width: float) -> Days:
    _, which, counts = np.unique(np.rint(errors / width), return_inverse=True, return_counts=True)
    means = np.bincount(which, errors) / counts
    return Days(np.array([means, -np.ones(len(means))]), counts.astype(float))
