"""The log likelihood of a model on a sample, and its derivatives. Its values are ``arch``'s."""

from dataclasses import dataclass

import numpy as np

from densitylab.core.arrays import Array
from densitylab.models.error_laws import SLOPES
from densitylab.models.filtering import Filter, Filtered


@dataclass(frozen=True, eq=False)
class Likelihood:
    filter: Filter
    returns: Array

    def __call__(self, parameters: Array) -> tuple[float, Array]:
        """The log likelihood and its gradient."""
        days, terms, by_mean, by_log_variance, by_shapes = self._terms(parameters)
        gradient = np.concatenate([by_log_variance @ days.slopes, [s.sum() for s in by_shapes]])
        gradient[: len(days.regressors)] += days.regressors @ by_mean
        return terms.sum(), gradient

    def scores(self, parameters: Array) -> Array:
        """The gradient of each day's term, in a row."""
        days, _, by_mean, by_log_variance, by_shapes = self._terms(parameters)
        scores = np.column_stack([by_log_variance[:, None] * days.slopes, *by_shapes])
        scores[:, : len(days.regressors)] += (days.regressors * by_mean).T
        return scores

    def _terms(self, parameters: Array) -> tuple[Filtered, Array, Array, Array, list[Array]]:
        """Each day's log f(z) - log scale, and its slopes in the mean, log variance and shapes."""
        model, days = self.filter.model, self.filter.run(parameters, self.returns)
        scale = np.sqrt(days.variance)
        z = days.residuals / scale
        density, by_z, by_shapes = SLOPES[model.distribution](z, *model.split(parameters)[2])
        return days, density - np.log(scale), -by_z / scale, -0.5 * (1 + by_z * z), by_shapes
