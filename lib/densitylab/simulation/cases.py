"""The three wrong forecasts that likelihood ratio tests miss, each fitted in sample."""

from __future__ import annotations

import numpy as np
from scipy import special

from densitylab.core.arrays import Array
from densitylab.simulation.garch_fit import fit_garch_batch
from densitylab.simulation.processes import Paths


def true_forecast(paths: Paths) -> Array:
    """The correct forecast, on which a test's rejection rate is its size.

    Args:
        paths: Simulated returns, with their true scale and distribution.

    Returns:
        Normal scores of shape (paths, days), which are independent and standard normal.
    """
    return paths.true_scores


def gaussian_garch(paths: Paths) -> Array:
    """Case 1: the right volatility model with normal errors.

    Args:
        paths: Simulated returns. A zero-mean GARCH(1,1) is fitted to the whole of each path.

    Returns:
        Normal scores of shape (paths, days), each a return over its fitted standard deviation.

    Raises:
        ValueError: If the paths have fewer than 20 days, or one is constant or not finite.
    """
    return paths.returns / fit_garch_batch(paths.returns).scale


def constant_normal(paths: Paths) -> Array:
    """Case 2: one normal distribution with the sample's variance.

    Args:
        paths: Simulated returns. Their mean is taken to be zero.

    Returns:
        Normal scores of shape (paths, days), each a return over its path's root mean square.
    """
    mean_squares = np.vecdot(paths.returns, paths.returns) / paths.returns.shape[-1]
    return paths.returns / np.sqrt(mean_squares)[..., None]


def historical(paths: Paths) -> Array:
    """Case 3: the sample's own distribution, so that the PIT is rank / (T + 1).

    Args:
        paths: Simulated returns, T on each path. The lowest has rank 1.

    Returns:
        Normal scores of shape (paths, days). Every path has the same T values, in its own order.
    """
    days = paths.returns.shape[-1]
    ladder = special.ndtri(np.arange(1, days + 1) / (days + 1))
    scores = np.empty(paths.returns.shape)
    for row, returns in zip(scores.reshape(-1, days), paths.returns.reshape(-1, days), strict=True):
        row[returns.argsort()] = ladder
    return scores


#: The three wrong forecasts by name, as :func:`~densitylab.experiment` takes them.
CASES = {"case1": gaussian_garch, "case2": constant_normal, "case3": historical}
