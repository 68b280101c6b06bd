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
#: In a short sample the likelihood often has several peaks, at different degrees of persistence.
_STARTS = {
    "constant": [[1.0]],
    "garch": [[0.05, 0.05, 0.9], [0.005, 0.01, 0.985], [0.5, 0.15, 0.35]],
    "gjr": [[0.05, 0.03, 0.04, 0.9], [0.005, 0.005, 0.01, 0.985], [0.5, 0.1, 0.1, 0.35]],
    "egarch": [[0.0, 0.1, -0.03, 0.9], [0.0, 0.04, -0.01, 0.985], [0.0, 0.25, -0.05, 0.4]],
}
_ONE_PEAK_DAYS = 3000
MOST_SKEW = 0.9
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

    The data are divided by the sample's standard deviation, so that the same starting values and
    tolerances serve in any unit.

    ``held`` keeps an EGARCH to alpha >= |gamma|, so that no large return can lower its variance.
    """

    def __init__(self, specification: Specification, sample: Array, *, held: bool = False) -> None:
        self.specification = specification
        self.unit = float(sample.std())
        self.volatility = VOLATILITIES[specification.volatility]()
        self.distribution = DISTRIBUTIONS[specification.distribution][0]()
        self._means = len(MEANS[specification.mean])
        self._shapes_from = self._means + self.volatility.num_params
        residuals = self._least_squares_residuals(sample)
        self._backcast = self.volatility.backcast(residuals)
        bounds = [(-np.inf, np.inf)] * self._means + self.volatility.bounds(residuals)
        self.bounds = np.array(bounds + self.distribution.bounds(residuals), dtype=float)
        self.names = [
            *MEANS[specification.mean],
            *(name.split("[")[0] for name in self.volatility.parameter_names()),
            *DISTRIBUTIONS[specification.distribution][2],
        ]
        self.held = held
        if "skew" in self.names:  # At 1 one side of the density has no width at all.
            self.bounds[-1] = -MOST_SKEW, MOST_SKEW
        if specification.volatility == "egarch":  # With alpha below zero its filter turns chaotic.
            self.bounds[self.names.index("alpha"), 0] = 0.0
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

    def starts(self, days: int) -> list[Array]:
        """Starting values for a sample of this length."""
        shapes = [_PLAIN_SHAPES[name] for name in self.names[self._shapes_from :]]
        volatilities = _STARTS[self.specification.volatility][
            : 1 if days > _ONE_PEAK_DAYS else None
        ]
        return [np.array([0.0] * self._means + start + shapes) for start in volatilities]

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

    def joint_constraints(self) -> tuple[Array, Array]:
        """The volatility process's constraints, as ``a @ parameters >= b``."""
        a, b = self.volatility.constraints()
        if self.held:
            a, b = np.vstack([a, [0, 1, 1, 0], [0, 1, -1, 0]]), np.r_[b, 0, 0]
        shapes = self.distribution.num_params
        return linalg.block_diag(np.zeros((0, self._means)), a, np.zeros((0, shapes))), b

    def constraints(self) -> tuple[Array, Array]:
        """Those, and the bounds in the same form."""
        (a, b), (low, high) = self.joint_constraints(), self.bounds.T
        identity = np.eye(len(low))
        a, b = np.vstack([a, identity, -identity]), np.r_[b, low, -high]
        return a[np.isfinite(b)], b[np.isfinite(b)]

    def named(self, parameters: Array) -> dict[str, float]:
        """The parameters by name, in the data's units."""
        values = dict(zip(self.names, map(float, parameters), strict=True))
        if self._means:
            values["mu"] *= self.unit
        if self.specification.volatility == "egarch":
            values["omega"] += (1 - values["beta"]) * 2 * np.log(self.unit)
        else:
            values[self.names[self._means]] *= self.unit**2
        return values
