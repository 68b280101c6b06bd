"""The log likelihood of a model on a sample, and its derivatives. Its values are ``arch``'s."""

from dataclasses import dataclass

import numpy as np

from densitylab.core.arrays import Array
from densitylab.kernels.error_laws import SLOPES
from densitylab.kernels.recursions import chain_rule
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
        return chain_rule(z, scale, law, days.slopes, days.regressors)
