"""Where a model's parameters may lie, after ``arch``, and where a search for them starts."""

import numpy as np

from densitylab.core.arrays import Array
from densitylab.models.specification import MEANS, Specification

MOST_SKEW = 0.9  # At 1 one side of the density has no width at all.
_FREE = (-np.inf, np.inf)
_SHAPE_BOUNDS: dict[str, list[tuple[float, float]]] = {
    "n": [],
    "t": [(2.05, 500)],
    "ged": [(1.01, 500)],
    "skewt": [(2.05, 300), (-MOST_SKEW, MOST_SKEW)],
}
#: Weights on the parameters, and the least that their weighted sum may be.
_JOINT: dict[str, list[tuple[dict[str, float], float]]] = {
    "garch": [({"alpha": -1, "beta": -1}, -1)],
    "gjr": [({"alpha": 1, "gamma": 1}, 0), ({"alpha": -1, "gamma": -0.5, "beta": -1}, -1)],
    "held": [({"alpha": 1, "gamma": 1}, 0), ({"alpha": 1, "gamma": -1}, 0)],
}
#: In a short sample the likelihood often has several peaks, at different degrees of persistence.
_STARTS = {
    "constant": [[1.0]],
    "garch": [[0.05, 0.05, 0.9], [0.005, 0.01, 0.985], [0.5, 0.15, 0.35]],
    "gjr": [[0.05, 0.03, 0.04, 0.9], [0.005, 0.005, 0.01, 0.985], [0.5, 0.1, 0.1, 0.35]],
    "egarch": [[0.0, 0.1, -0.03, 0.9], [0.0, 0.04, -0.01, 0.985], [0.0, 0.25, -0.05, 0.4]],
}
_ONE_PEAK_DAYS = 3000
_PLAIN_SHAPES = {"df": 8.0, "shape": 1.5, "skew": 0.0}


class Region:
    """The admissible parameters, for a sample with these least squares residuals.

    ``held`` keeps an EGARCH to alpha >= |gamma|, so that no large return can lower its variance.

    Attributes:
        bounds: The lowest and the highest value of each parameter, in a row.
        joint: The constraints on sums of parameters, as a pair with ``a @ parameters >= b``.
        constraints: Those and the bounds together, in the same form.
    """

    def __init__(self, model: Specification, residuals: Array, *, held: bool = False) -> None:
        means = [_FREE] * len(MEANS[model.mean])
        volatility = _volatility_bounds(model.volatility, residuals)
        self.bounds = np.array(means + volatility + _SHAPE_BOUNDS[model.distribution], dtype=float)
        rules = _JOINT.get("held" if held else model.volatility, [])
        a = np.array([[weights.get(name, 0) for name in model.names] for weights, _ in rules])
        self.joint = a.reshape(-1, len(model.names)), np.array([least for _, least in rules])
        self.constraints = inequalities(self.joint, *self.bounds.T)


def _volatility_bounds(volatility: str, residuals: Array) -> list[tuple[float, float]]:
    square = float(np.mean(residuals**2))
    if volatility == "constant":
        return [(residuals.var() / 1e5, 10 * square)]
    if volatility == "egarch":  # arch lets alpha fall below zero, where the filter turns chaotic.
        return [(np.log(square / 1e4), np.log(square * 1e4)), (0, np.inf), _FREE, (0, 1)]
    threshold = [(-1, 2)] if volatility == "gjr" else []
    return [(1e-8 * square, 10 * square), (0, 1), *threshold, (0, 1)]


def inequalities(joint: tuple[Array, Array], low: Array, high: Array) -> tuple[Array, Array]:
    """The joint constraints and the finite bounds, as a pair with ``a @ parameters >= b``."""
    identity = np.eye(len(low))
    a, b = np.vstack([joint[0], identity, -identity]), np.r_[joint[1], low, -high]
    return a[np.isfinite(b)], b[np.isfinite(b)]


def starts(model: Specification, days: int) -> list[Array]:
    """Starting values for a sample of this length and a standard deviation of 1."""
    means = [0.0] * len(MEANS[model.mean])
    shapes = [_PLAIN_SHAPES[name] for name in model.names if name in _PLAIN_SHAPES]
    volatilities = _STARTS[model.volatility][: 1 if days > _ONE_PEAK_DAYS else None]
    return [np.array(means + start + shapes) for start in volatilities]
