"""Gaussian GARCH(1,1) fits for thousands of series at once."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from densitylab.core import checks
from densitylab.core.arrays import Array
from densitylab.simulation.garch_search import filtered_scale, search


@dataclass(frozen=True, eq=False)
class GarchFits:
    """One entry for each series; ``scale`` is the fitted standard deviation of each day."""

    omega: Array
    alpha: Array
    beta: Array
    loglikelihood: Array
    converged: Array
    scale: Array


def fit_garch_batch(returns: Any, *, start_variance: Any = None) -> GarchFits:
    """Fit a zero-mean Gaussian GARCH(1,1) to each row of ``returns``.

    The likelihood and constraints are ``arch``'s, with ``start_variance`` as its ``backcast``; by
    default that is each series' mean square. The search takes Newton steps with analytic
    derivatives from four starting points. A search that does not converge draws a warning.

    >>> from densitylab import GarchProcess
    >>> paths = GarchProcess(0.1, 0.1, 0.8).simulate(5000, paths=50, seed=0)
    >>> round(float(fit_garch_batch(paths.returns).alpha.mean()), 2)
    0.1
    """
    values = checks.varying(checks.finite(returns, "returns", minimum=20), "returns")
    batch = values.shape[:-1]
    rows = np.array(values.reshape(-1, values.shape[-1]), order="C", copy=None)
    mean_squares = np.vecdot(rows, rows) / rows.shape[1]
    starts = mean_squares
    if start_variance is not None:
        starts = np.broadcast_to(np.asarray(start_variance, dtype=float), batch).flatten()
        if not (np.isfinite(starts) & (starts > 0)).all():
            raise ValueError("start_variance must be positive and finite")
    best, converged = search(rows, mean_squares, starts)
    if not converged.all():
        warnings.warn(
            f"{(~converged).sum()} of {len(rows)} GARCH fits did not converge, see .converged",
            stacklevel=2,
        )
    best[:, 0] *= mean_squares
    loglikelihood = -0.5 * (best[:, 3] + rows.shape[1] * np.log(2 * np.pi * mean_squares))
    omega, alpha, beta = (column.reshape(batch) for column in best.T[:3])
    scale = filtered_scale(rows, best, starts).reshape(values.shape)
    return GarchFits(
        omega, alpha, beta, loglikelihood.reshape(batch), converged.reshape(batch), scale
    )
