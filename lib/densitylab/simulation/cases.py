"""The three wrong forecasts that likelihood ratio tests miss, each fitted in sample."""

import numpy as np
from scipy import special

from densitylab.core.arrays import Array
from densitylab.simulation.garch_fit import fit_garch_batch
from densitylab.simulation.processes import Paths


def true_forecast(paths: Paths) -> Array:
    return paths.true_scores


def gaussian_garch(paths: Paths) -> Array:
    """Case 1: the right volatility model with normal errors."""
    return paths.returns / fit_garch_batch(paths.returns).scale


def constant_normal(paths: Paths) -> Array:
    """Case 2: one normal distribution with the sample's variance."""
    mean_squares = np.vecdot(paths.returns, paths.returns) / paths.returns.shape[-1]
    return paths.returns / np.sqrt(mean_squares)[..., None]


def historical(paths: Paths) -> Array:
    """Case 3: the sample's own distribution, so that the PIT is rank / (T + 1)."""
    days = paths.returns.shape[-1]
    ladder = special.ndtri(np.arange(1, days + 1) / (days + 1))
    scores = np.empty_like(paths.returns)
    np.put_along_axis(scores, paths.returns.argsort(axis=-1), ladder, axis=-1)
    return scores


CASES = {"case1": gaussian_garch, "case2": constant_normal, "case3": historical}
