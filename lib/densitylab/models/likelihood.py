"""The log likelihood of a model on a sample, and its derivatives. Its values are ``arch``'s."""

from dataclasses import dataclass

import numpy as np

from densitylab.core.arrays import Array
from densitylab.core.compilation import compiler
from densitylab.models.error_laws import SLOPES
from densitylab.models.filtering import Filter


@dataclass(frozen=True, eq=False)
class Likelihood:
    filter: Filter
    returns: Array

    def __call__(self, parameters: Array) -> tuple[float, Array]:
        """The log likelihood and its gradient."""
        totals = self._terms(parameters).sum(axis=1)
        return totals[0], totals[1:]

    def scores(self, parameters: Array) -> Array:
        """The gradient of each day's term, in a row."""
        return self._terms(parameters)[1:].T

    def _terms(self, parameters: Array) -> Array:
        model, days = self.filter.model, self.filter.run(parameters, self.returns)
        scale = np.sqrt(days.variance)
        z = days.residuals / scale
        law = SLOPES[model.distribution](z, *model.split(parameters)[2].tolist())
        return _chain(z, scale, law, days.slopes, days.regressors)


@compiler(error_model="numpy")
def _chain(z: Array, scale: Array, law: Array, slopes: Array, regressors: Array) -> Array:
    """Each day's log f(z) - log scale in the first row, and its derivatives in the others."""
    moving = slopes.shape[1]  # The parameters that move the variance: all but the shapes.
    terms = np.empty((moving + len(law) - 1, len(z)))
    by_mean, by_log_variance = -law[1] / scale, -(1 + law[1] * z) / 2
    for day in range(len(z)):
        terms[0, day] = law[0, day] - np.log(scale[day])
    for k in range(len(terms) - 1):
        for day in range(len(z)):
            if k >= moving:
                terms[1 + k, day] = law[2 + k - moving, day]
            else:
                direct = by_mean[day] * regressors[k, day] if k < len(regressors) else 0.0
                terms[1 + k, day] = direct + by_log_variance[day] * slopes[day, k]
    return terms
