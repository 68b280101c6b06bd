"""The likelihood of a model, assembled from ``arch``'s volatility processes and distributions."""

from copy import copy
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from arch import univariate
from scipy import linalg

from densitylab.core import distributions
from densitylab.core.checks import Array

VOLATILITIES = {
    "constant": univariate.ConstantVariance,
    "garch": univariate.GARCH,
    "gjr": lambda: univariate.GARCH(o=1),
    "egarch": lambda: univariate.EGARCH(o=1),
}
#: For each distribution: arch's class, ours, and the names of its shape parameters.
DISTRIBUTIONS: dict[str, tuple[Any, Any, tuple[str, ...]]] = {
    "n": (univariate.Normal, distributions.Normal, ()),
    "t": (univariate.StudentsT, distributions.StudentT, ("df",)),
    "ged": (univariate.GeneralizedError, distributions.GED, ("shape",)),
    "skewt": (univariate.SkewStudent, distributions.SkewedT, ("df", "skew")),
}
MEANS = {"zero": (), "constant": ("mu",), "ar1": ("mu", "rho")}
_PLAIN_VOLATILITIES = {
    "constant": [1.0],
    "garch": [0.05, 0.05, 0.9],
    "gjr": [0.05, 0.03, 0.04, 0.9],
    "egarch": [0.0, 0.1, -0.03, 0.9],
}
_PLAIN_SHAPES = {"df": 8.0, "shape": 1.5, "skew": 0.0}
_FEATURES = {
    "constant": (),
    "garch": ("garch",),
    "gjr": ("garch", "threshold"),
    "egarch": ("egarch",),
    "n": (),
    "t": ("t tails",),
    "ged": ("ged tails",),
    "skewt": ("t tails", "skew"),
}


@dataclass(frozen=True)
class Specification:
    mean: str
    volatility: str
    distribution: str

    @property
    def features(self) -> frozenset[str]:
        free = [*MEANS[self.mean], *_FEATURES[self.volatility], *_FEATURES[self.distribution]]
        return frozenset(["variance", *free])


class Likelihood:
    """A model on data that start with its fitting sample.

    The data are divided by the sample's standard deviation. On decimal returns ``arch``'s
    optimiser can stop at its starting point, or at alpha = 1, and still report success.
    """

    def __init__(self, specification: Specification, sample: Array) -> None:
        self.specification = specification
        self.unit = float(sample.std())
        self.volatility = VOLATILITIES[specification.volatility]()
        self.distribution = DISTRIBUTIONS[specification.distribution][0]()
        self._means = len(MEANS[specification.mean])
        self._shapes_from = self._means + self.volatility.num_params
        residuals = self._least_squares_residuals(sample)
        self._backcast = self.volatility.backcast(residuals)
        self._bounds = [(-np.inf, np.inf)] * self._means + self.volatility.bounds(residuals)
        self._bounds += self.distribution.bounds(residuals)
        # arch's own variance bounds depend on the whole series, which would look ahead.
        self._variance_bounds = np.empty((0, 2))

    def _least_squares_residuals(self, sample: Array) -> Array:
        """The residuals from which ``arch`` takes its start variance and its bounds."""
        scaled = sample / self.unit
        if self.lost_days:
            return scaled[1:] - np.polyval(np.polyfit(scaled[:-1], scaled[1:], 1), scaled[:-1])
        return scaled - scaled.mean() if self._means else scaled

    def restarted(self, sample: Array) -> Self:
        """The same likelihood in the same units, with the start variance of another sample."""
        moved = copy(self)
        moved._backcast = self.volatility.backcast(self._least_squares_residuals(sample))
        return moved

    def arch_model(self, sample: Array) -> Any:
        options = {"volatility": self.volatility, "distribution": self.distribution}
        if self.specification.mean == "ar1":
            return univariate.ARX(sample / self.unit, lags=1, rescale=False, **options)
        kind = univariate.ConstantMean if self._means else univariate.ZeroMean
        return kind(sample / self.unit, rescale=False, **options)

    def stable_bounds(self) -> list[tuple[float, float]]:
        """``arch``'s bounds, and for an EGARCH alpha >= 0: below that its filter turns chaotic."""
        bounds = list(self._bounds)
        if self.specification.volatility == "egarch":
            bounds[self._means + 1] = (0.0, np.inf)
        return bounds

    def plain_start(self) -> Array:
        """Starting values that suit most daily returns."""
        shapes = [_PLAIN_SHAPES[name] for name in DISTRIBUTIONS[self.specification.distribution][2]]
        volatility = _PLAIN_VOLATILITIES[self.specification.volatility]
        return np.array([0.0] * self._means + volatility + shapes)

    @property
    def lost_days(self) -> int:
        """Days at the start that have no forecast, for want of a lagged return."""
        return int(self.specification.mean == "ar1")

    def _filter(self, parameters: Array, data: Array) -> tuple[Array, Array]:
        scaled = data / self.unit
        residuals = scaled[self.lost_days :] - (parameters[0] if self._means else 0.0)
        if self.lost_days:
            residuals -= parameters[1] * scaled[:-1]
        if len(self._variance_bounds) != len(residuals):
            self._variance_bounds = np.tile([1e-12, 1e12], (len(residuals), 1))
        variance = self.volatility.compute_variance(
            parameters[self._means : self._shapes_from],
            residuals,
            np.zeros(len(residuals)),
            self._backcast,
            self._variance_bounds,
        )
        return residuals, variance

    def moments(self, parameters: Array, data: Array) -> tuple[Array, Array]:
        """The conditional mean and standard deviation of each day, in the data's units."""
        _, variance = self._filter(parameters, data)
        mean = np.full(len(variance), parameters[0] * self.unit if self._means else 0.0)
        if self.lost_days:
            mean += parameters[1] * data[:-1]
        return mean, np.sqrt(variance) * self.unit

    def shapes(self, parameters: Array) -> Array:
        return parameters[self._shapes_from :]

    def terms(self, parameters: Array, data: Array) -> Array:
        """Each day's log likelihood."""
        residuals, variance = self._filter(parameters, data)
        return self.distribution.loglikelihood(self.shapes(parameters), residuals, variance, True)

    def constraints(self) -> tuple[Array, Array]:
        """``arch``'s bounds and constraints, as ``a @ parameters >= b``."""
        a, b = self.volatility.constraints()
        a = linalg.block_diag(
            np.zeros((0, self._means)), a, np.zeros((0, self.distribution.num_params))
        )
        low, high = np.array(self._bounds, dtype=float).T
        identity = np.eye(len(low))
        a, b = np.vstack([a, identity, -identity]), np.r_[b, low, -high]
        return a[np.isfinite(b)], b[np.isfinite(b)]

    def named(self, parameters: Array) -> dict[str, float]:
        """The parameters by name, in the data's units."""
        names = [
            *MEANS[self.specification.mean],
            *(name.split("[")[0] for name in self.volatility.parameter_names()),
            *DISTRIBUTIONS[self.specification.distribution][2],
        ]
        values = dict(zip(names, map(float, parameters), strict=True))
        if self._means:
            values["mu"] *= self.unit
        if self.specification.volatility == "egarch":
            values["omega"] += (1 - values["beta"]) * 2 * np.log(self.unit)
        else:
            values[names[self._means]] *= self.unit**2
        return values
