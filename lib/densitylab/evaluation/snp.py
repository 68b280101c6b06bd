"""A censored autoregression with seminonparametric (SNP) errors, by maximum likelihood.

The error density is P(e)^2 phi(e), normalised, for a polynomial P; order 0 is the normal. Shifting
or stretching phi can be traded against P, so the likelihood has long bent valleys and several
peaks. The search crosses them on binned residuals, which is cheap, and takes only its last steps on
the days themselves.
"""

from itertools import product
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from scipy import special

from densitylab.core.arrays import Array
from densitylab.core.distributions import Normal
from densitylab.evaluation.least_squares import lagged
from densitylab.kernels.snp import Days, compiled, evaluate, hermite_products

#: The width of a bin, in standard deviations of the residuals that are seen.
_BIN = 0.05
#: Other starts for phi, as its width and its shift in units of the Gaussian fit's scale.
_FAR_STARTS = [start for start in product((0.7, 1.0, 1.4), (-1.0, 0.0, 1.0)) if start != (1, 0)]
#: Far peaks are sought only below this p-value. They can follow noise, and in a short sample a
#: correct forecast would then be rejected too often.
_CLEARLY_WRONG = 0.001
_TOLERANCE = 0.01
_HEIGHT = attrgetter("height")


class _Peak(NamedTuple):
    height: float
    parameters: Array
    seen: Array  # The log likelihood of each day that is seen,
    censored: Array  # and of each other day.


def log_ratios(scores: Array, lags: int, order: int, cutoff: float) -> Array:
    """Each day's log likelihood under the fit, less that under independent standard normals."""
    target, unit = scores[lags:], scores.std()
    seen, past = target < cutoff, [-x / unit for x in lagged(scores, lags, lags)]
    design = np.array([np.minimum(target, cutoff) / unit, -np.ones(len(target)), *past])
    days = [Days(design.compress(group, axis=1), np.ones(group.sum())) for group in (seen, ~seen)]
    null = np.where(seen, Normal().logpdf(target), special.log_ndtr(-cutoff))

    def ratios(peak: _Peak) -> Array:
        linear, weights = np.split(peak.parameters, [len(design)])
        terms = np.empty(len(target))
        terms[seen], terms[~seen] = peak.seen + np.log(linear[0] / unit), peak.censored
        return terms - np.log(weights @ weights) - null

    start = np.r_[1.0, np.zeros(lags + 1), 1.0]
    gaussian = _climb(start, *days, hermite_products(0), 1e-10)
    if order == 0:
        return ratios(gaussian)
    linear, products = gaussian.parameters[:-1], hermite_products(order)
    residuals = [linear @ group.design for group in days]
    bins = [_binned(errors, _BIN * max(residuals[0].std(), 0.01)) for errors in residuals]

    def on_bins(width: float, shift: float) -> _Peak:
        return _climb(np.r_[1 / width, shift, 1.0, np.zeros(order)], *bins, products, _TOLERANCE)

    def on_days(rough: _Peak) -> _Peak:
        start = np.r_[rough.parameters[0] * linear, rough.parameters[2:]]
        start[1] += rough.parameters[1]
        return _climb(start, *days, products, _TOLERANCE)

    near = on_bins(1.0, 0.0)
    best = on_days(near)
    if best.height < gaussian.height:  # The bins were too few to guide it.
        best = _climb(np.r_[gaussian.parameters, np.zeros(order)], *days, products, _TOLERANCE)
    if special.chdtrc(lags + order + 2, 2 * ratios(best).sum()) < _CLEARLY_WRONG:
        far = max((on_bins(*start) for start in _FAR_STARTS), key=_HEIGHT)
        if far.height > near.height + 10 * _TOLERANCE:
            best = max(best, on_days(far), key=_HEIGHT)
    return ratios(best)


def _binned(errors: Array, width: float) -> Days:
    _, which, counts = np.unique(np.rint(errors / width), return_inverse=True, return_counts=True)
    means = np.bincount(which, errors) / counts
    return Days(np.array([means, -np.ones(len(means))]), counts.astype(float))


@compiled
def _climb(start: Array, seen: Days, censored: Days, products: Array, tolerance: float) -> _Peak:
    """Damped Newton steps, until a full one promises less than ``tolerance``.

    Dividing by the size of each curvature, whatever its sign, makes every step go uphill.
    """
    point, damping = start, 0.1 * seen.counts.sum()
    height, gradient, hessian, below, above = evaluate(point, seen, censored, products)
    for _ in range(200):
        if not np.isfinite(height + hessian.sum()):
            return _Peak(-np.inf, point, below, above)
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
        height, gradient, hessian, below, above = found
    return _Peak(height, point, below, above)
