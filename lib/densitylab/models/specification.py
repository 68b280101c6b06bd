"""What a fitted model consists of, and what its parameters are called."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from densitylab.core.arrays import Array

MEANS = {"zero": (), "constant": ("mu",), "ar1": ("mu", "rho")}
_VARIANCES = {
    "constant": ("sigma2",),
    "garch": ("omega", "alpha", "beta"),
    "gjr": ("omega", "alpha", "gamma", "beta"),
    "egarch": ("omega", "alpha", "gamma", "beta"),
}
_SHAPES = {"n": (), "t": ("df",), "ged": ("shape",), "skewt": ("df", "skew")}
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
    """A mean, a volatility process and a law of the errors, whose parameters come in that order."""

    mean: str
    volatility: str
    distribution: str

    @cached_property
    def names(self) -> tuple[str, ...]:
        return (*MEANS[self.mean], *_VARIANCES[self.volatility], *_SHAPES[self.distribution])

    @cached_property
    def features(self) -> frozenset[str]:
        free = [*MEANS[self.mean], *_FEATURES[self.volatility], *_FEATURES[self.distribution]]
        return frozenset(["variance", *free])

    @property
    def lost_days(self) -> int:
        """Days at the start that have no forecast, for want of a lagged return."""
        return int(self.mean == "ar1")

    def split(self, parameters: Array) -> tuple[Array, Array, Array]:
        """Those of the mean, of the volatility and of the errors' shape."""
        means = len(MEANS[self.mean])
        shapes = means + len(_VARIANCES[self.volatility])
        return parameters[:means], parameters[means:shapes], parameters[shapes:]

    def named(self, parameters: Array, unit: float = 1.0) -> dict[str, float]:
        """The parameters by name, for returns ``unit`` times as large as those fitted."""
        values = dict(zip(self.names, map(float, parameters), strict=True))
        if "mu" in values:
            values["mu"] *= unit
        if self.volatility == "egarch":
            values["omega"] += (1 - values["beta"]) * 2 * np.log(unit)
        else:
            values[_VARIANCES[self.volatility][0]] *= unit**2
        return values


class FitError(ValueError):
    """A model could not be fitted."""
