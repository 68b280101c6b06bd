"""Gaussian GARCH(1,1) fits for thousands of series at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from densitylab.core import checks
from densitylab.core.arrays import Array, Batch, Numbers
from densitylab.core.doubt import Doubt, warn
from densitylab.kernels.garch_search import filtered_scale, search


@dataclass(frozen=True, eq=False)
class GarchFits:
    """Fits of h(t) = omega + alpha r(t-1)^2 + beta h(t-1), from :func:`fit_garch_batch`.

    Every array but ``scale`` has one entry for each series, and so no axis at all for a single one.

    Attributes:
        omega: The constant, in the returns' unit squared.
        alpha: The weight of yesterday's squared return.
        beta: The weight of yesterday's variance.
        loglikelihood: The Gaussian log likelihood at the estimates, summed over the days.
        converged: Whether the search that gave the estimates converged.
        scale: The fitted standard deviation of each day, in the shape and the unit of the returns.
    """

    omega: Array
    alpha: Array
    beta: Array
    loglikelihood: Array
    converged: Array
    scale: Array


def fit_garch_batch(returns: Batch, *, start_variance: float | Numbers | None = None) -> GarchFits:
    """Fit a zero-mean Gaussian GARCH(1,1) to each row of ``returns``.

    The likelihood and constraints are ``arch``'s. The search takes Newton steps with analytic
    derivatives from four starting points. A search that does not converge draws a warning.

    Args:
        returns: One series of at least 20 days, or many with time along the last axis, in any unit.
        start_variance: ``arch``'s ``backcast``, which stands for both the variance and the squared
            return before the first day. One number, or one for each series; by default each series'
            mean square.

    Returns:
        The estimates of each series, and its fitted standard deviation on each day.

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
        try:
            starts = np.broadcast_to(np.asarray(start_variance, dtype=float), batch).flatten()
        except (TypeError, ValueError):
            raise ValueError(
                f"start_variance must be one number or one for each of the {len(rows)} series"
            ) from None
        if not (np.isfinite(starts) & (starts > 0)).all():
            raise ValueError("start_variance must be positive and finite")
    best, converged = search(rows, mean_squares, starts)
    if not converged.all():
        text = f"{(~converged).sum()} of {len(rows)} GARCH fits did not converge, see .converged"
        warn(Doubt("failed-fits", text, overturns=False))
    best[:, 0] *= mean_squares
    loglikelihood = -0.5 * (best[:, 3] + rows.shape[1] * np.log(2 * np.pi * mean_squares))
    omega, alpha, beta = (column.reshape(batch) for column in best.T[:3])
    scale = filtered_scale(rows, best, starts).reshape(values.shape)
    return GarchFits(
        omega, alpha, beta, loglikelihood.reshape(batch), converged.reshape(batch), scale
    )
