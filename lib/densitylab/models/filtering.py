"""A model's mean and variance on each day, from the returns before it."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from densitylab.core.arrays import Array
from densitylab.kernels.recursions import RECURSIONS
from densitylab.models.specification import MEANS, Specification

_BACKCAST_WEIGHTS = 0.94 ** np.arange(75)


class Filtered(NamedTuple):
    """``slopes`` has the derivatives of each day's log variance in a row."""

    mean: Array
    residuals: Array
    variance: Array
    slopes: Array
    regressors: Array


def _regression(model: Specification, returns: Array) -> tuple[Array, Array]:
    """The returns that have a forecast, and the regressors of their mean as rows."""
    outcomes = returns[model.lost_days :]
    regressors = np.empty((len(MEANS[model.mean]), len(outcomes)))
    regressors[:1] = 1.0
    if model.lost_days:
        regressors[1] = returns[:-1]
    return outcomes, regressors


def least_squares_residuals(model: Specification, returns: Array) -> Array:
    if model.lost_days:
        return returns[1:] - np.polyval(np.polyfit(returns[:-1], returns[1:], 1), returns[:-1])
    return returns - returns.mean() if MEANS[model.mean] else returns


@dataclass(frozen=True)
class Filter:
    """A model, and the variance that it assumes before its first day."""

    model: Specification
    start: float

    @classmethod
    def on(cls, model: Specification, sample: Array) -> Self:
        """With ``arch``'s start: a weighted mean of the sample's first squared residuals."""
        first = least_squares_residuals(model, sample)[: len(_BACKCAST_WEIGHTS)]
        weights = _BACKCAST_WEIGHTS[: len(first)]
        return cls(model, max(float(first**2 @ weights / weights.sum()), np.finfo(float).tiny))

    def run(self, parameters: Array, returns: Array) -> Filtered:
        outcomes, regressors = _regression(self.model, returns)
        of_mean, of_variance, _ = self.model.split(np.ascontiguousarray(parameters))
        mean = np.dot(of_mean, regressors)
        residuals, recursion = outcomes - mean, RECURSIONS[self.model.volatility]
        variance, slopes = recursion(residuals, regressors, of_variance, self.start)
        return Filtered(mean, residuals, variance, slopes, regressors)
