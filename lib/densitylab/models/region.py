"""Where a model's parameters may lie, after ``arch``, and where a search for them starts."""

import numpy as np
from arch import univariate
from scipy import linalg

from densitylab.core.arrays import Array
from densitylab.models.specification import MEANS, Specification

_VOLATILITIES = {
    "constant": univariate.ConstantVariance,
    "garch": univariate.GARCH,
    "gjr": lambda: univariate.GARCH(o=1),
    "egarch": lambda: univariate.EGARCH(o=1),
}
_DISTRIBUTIONS = {
    "n": univariate.Normal,
    "t": univariate.StudentsT,
    "ged": univariate.GeneralizedError,
    "skewt": univariate.SkewStudent,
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
MOST_SKEW = 0.9


class Region:
    """The admissible parameters, for a sample with these least squares residuals.

    ``held`` keeps an EGARCH to alpha >= |gamma|, so that no large return can lower its variance.

    Attributes:
        bounds: The lowest and the highest value of each parameter, in a row.
        joint: The volatility's constraints, as a pair with ``a @ parameters >= b``.
        constraints: Those and the bounds together, in the same form.
    """

    def __init__(self, model: Specification, residuals: Array, *, held: bool = False) -> None:
        volatility, law = _VOLATILITIES[model.volatility](), _DISTRIBUTIONS[model.distribution]()
        means = len(MEANS[model.mean])
        bounds = [(-np.inf, np.inf)] * means + volatility.bounds(residuals) + law.bounds(residuals)
        self.bounds = np.array(bounds, dtype=float)
        if "skew" in model.names:  # At 1 one side of the density has no width at all.
            self.bounds[-1] = -MOST_SKEW, MOST_SKEW
        if model.volatility == "egarch":  # With alpha below zero its filter turns chaotic.
            self.bounds[model.names.index("alpha"), 0] = 0.0
        a, b = volatility.constraints()
        if held:
            a, b = np.vstack([a, [0, 1, 1, 0], [0, 1, -1, 0]]), np.r_[b, 0, 0]
        a = linalg.block_diag(np.zeros((0, means)), a, np.zeros((0, law.num_params)))
        self.joint = a, b
        (low, high), identity = self.bounds.T, np.eye(len(bounds))
        a, b = np.vstack([a, identity, -identity]), np.r_[b, low, -high]
        self.constraints = a[np.isfinite(b)], b[np.isfinite(b)]


def starts(model: Specification, days: int) -> list[Array]:
    """Starting values for a sample of this length and a standard deviation of 1."""
    means = [0.0] * len(MEANS[model.mean])
    shapes = [_PLAIN_SHAPES[name] for name in model.names if name in _PLAIN_SHAPES]
    volatilities = _STARTS[model.volatility][: 1 if days > _ONE_PEAK_DAYS else None]
    return [np.array(means + start + shapes) for start in volatilities]
