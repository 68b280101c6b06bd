"""GARCH fits with the start values that the printed tables of de Raaij and Raunig imply.

They serve the replication alone. ``arch`` can neither start from a variance without a shock, nor
renew its backcast as the mean is estimated, nor leave alpha free to be negative.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import scipy  # It loads its signal module on first use.
from scipy import optimize

from densitylab.core.arrays import Array
from densitylab.core.distributions import Normal, StudentT
from densitylab.models.specification import FitError

#: Omega, alpha, gamma, beta and 1 / df, for returns of variance 1: two starts, and rough errors.
_STARTS = ((0.03, 0.05, 0.02, 0.91, 0.16), (0.005, 0.025, 0.01, 0.965, 0.16))
_STEPS = (0.002, 0.005, 0.01, 0.005, 0.01)
_INADMISSIBLE = 1e9


@dataclass(frozen=True)
class Convention:
    """How a fit begins.

    Attributes:
        mean_first: Fix the mean by least squares, rather than estimate it with the rest.
        decay: Start from a backcast of the squared residuals with this decay; 1 is their mean.
        omegas: If given, start instead from this many times the Gaussian fit's omega, and no shock.
    """

    mean_first: bool = False
    decay: float = 0.7
    omegas: float | None = None


BACKCAST = Convention()
NEAR_ZERO = Convention(mean_first=True, omegas=1.0)


@lru_cache(maxsize=4)
def _powers(decay: float, days: int) -> Array:
    return decay ** np.arange(days + 1)


@dataclass(frozen=True, eq=False)
class LegacyFit:
    """``variance`` holds omega, alpha, gamma and beta; ``start`` a fixed presample variance."""

    mean: Array
    variance: Array
    law: Normal | StudentT
    decay: float
    start: float | None
    days: int

    def _filter(self, outcomes: Array, design: Array) -> tuple[Array, Array]:
        omega, alpha, gamma, beta = self.variance
        residuals = outcomes - design @ self.mean
        squares = residuals**2
        if self.start is None:
            fitted = squares[: self.days]
            weights = _powers(self.decay, self.days)
            backcast = (1 - self.decay) * weights[:-1] @ fitted + weights[-1] * fitted.mean()
            carried = (alpha + gamma / 2 + beta) * backcast
        else:
            carried = beta * self.start
        news = omega + np.append(carried, ((alpha + gamma * (residuals < 0)) * squares)[:-1])
        return residuals, scipy.signal.lfilter([1.0], [1.0, -beta], news)

    def loglikelihood(self, outcomes: Array, design: Array) -> float:
        residuals, variance = self._filter(outcomes, design)
        if not variance.min() > 0:
            return -_INADMISSIBLE
        return float(np.sum(self.law.logpdf(residuals / np.sqrt(variance)) - np.log(variance) / 2))

    def normal_scores(self, outcomes: Array, design: Array) -> Array:
        """Of days that begin with those fitted, and may run on beyond them."""
        residuals, variance = self._filter(outcomes, design)
        if not variance.min() > 0:
            raise FitError("a GARCH fit without constraints forecasts a negative variance")
        return np.asarray(self.law.normal_score(residuals / np.sqrt(variance)))


def fit(
    outcomes: Array, design: Array, convention: Convention, *, threshold: bool, student: bool
) -> LegacyFit:
    """Maximum likelihood for a mean that is linear in ``design``, and a GARCH or GJR variance."""
    start = None
    if convention.omegas is not None:
        plain = replace(convention, omegas=None)
        gaussian = fit(outcomes, design, plain, threshold=threshold, student=False)
        start = convention.omegas * gaussian.variance[0]
    least_squares, means = np.linalg.lstsq(design, outcomes)[0], design.shape[1]
    free = np.array([not convention.mean_first] * means + [True, True, threshold, True, student])
    units = np.array([outcomes.var(), 1, threshold, 1, 1])
    steps = np.r_[0.02 * outcomes.std() / np.sqrt(np.mean(design**2, axis=0)), units * _STEPS][free]

    def at(moves: Array, origin: Array) -> LegacyFit | None:
        point = origin.copy()
        point[free] += moves * steps
        if not (0 < point[-1] < 0.49 and abs(point[-2]) < 1.1):
            return None
        law = StudentT(1 / point[-1]) if student else Normal()
        return LegacyFit(point[:means], point[means:-1], law, convention.decay, start, len(design))

    def loss(moves: Array, origin: Array) -> float:
        candidate = at(moves, origin)
        return -candidate.loglikelihood(outcomes, design) if candidate else _INADMISSIBLE

    origins = [np.r_[least_squares, units * values] for values in _STARTS]
    ends = [
        optimize.minimize(loss, np.zeros(len(steps)), (origin,), "BFGS", "3-point", tol=1e-4)
        for origin in origins
    ]
    best, origin = min(zip(ends, origins, strict=True), key=lambda pair: pair[0].fun)
    found = at(best.x, origin)
    if found is None or np.abs(best.jac).max() > 0.01:
        raise FitError(f"a GARCH fit without constraints found no peak: {best.message}")
    return found
