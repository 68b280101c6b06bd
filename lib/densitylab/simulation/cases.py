"""The three wrong forecasts that likelihood ratio tests miss, each fitted in sample.

Each function gives the normal scores of simulated ``paths``, in the shape (paths, days).
"""

from __future__ import annotations

import numpy as np
from scipy import special

from densitylab.core.arrays import Array
from densitylab.simulation.garch_fit import fit_garch_batch
from densitylab.simulation.processes import Paths


def true_forecast(paths: Paths) -> Array:
    """The scores of the correct forecast of ``paths``, on which a rejection rate is the size."""
    return paths.true_scores


def gaussian_garch(paths: Paths) -> Array:
    """Case 1: the scores of a zero-mean GARCH(1,1) with normal errors, fitted to ``paths``."""
    return paths.returns / fit_garch_batch(paths.returns).scale


def constant_normal(paths: Paths) -> Array:
    """Case 2: the scores of one normal law, with mean 0 and the variance of the ``paths``."""
    mean_squares = np.vecdot(paths.returns, paths.returns) / paths.returns.shape[-1]
    return paths.returns / np.sqrt(mean_squares)[..., None]


def historical(paths: Paths) -> Array:
    """Case 3: the scores of the ``paths`` under their own laws, so that a PIT is rank / (T + 1)."""
    days = paths.returns.shape[-1]
    ladder = special.ndtri(np.arange(1, days + 1) / (days + 1))
    scores = np.empty(paths.returns.shape)
    for row, returns in zip(scores.reshape(-1, days), paths.returns.reshape(-1, days), strict=True):
        row[returns.argsort()] = ladder
    return scores


#: The three wrong forecasts by name, as :func:`~densitylab.experiment` takes them.
CASES = {"case1": gaussian_garch, "case2": constant_normal, "case3": historical}
