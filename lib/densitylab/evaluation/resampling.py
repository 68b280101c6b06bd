"""The stationary bootstrap, for a batch of series at once."""

from functools import lru_cache

import numpy as np

from densitylab.core.arrays import Array
from densitylab.core.threads import one_thread
from densitylab.evaluation.dependence import long_run_variance


def _parts(days: Array) -> list[Array]:
    """A few resamples at a time, to save memory."""
    return np.array_split(days, min(len(days), 1 + days.size // 200_000))


@lru_cache(maxsize=1)  # Several tests on the same sample often follow each other.
def resampled_days(nobs: int, block: int, resamples: int, seed: int, batch: bool = False) -> Array:
    """The days of each sample, (resamples, nobs): those that ``arch`` draws with the same seed."""
    if batch:
        from densitylab.kernels.batches import resampled_days as draw
    else:
        draw = _drawn_days
    days = draw(nobs, block, resamples, np.random.default_rng(seed))
    days.flags.writeable = False
    return days


def _drawn_days(nobs: int, block: int, resamples: int, rng: np.random.Generator) -> Array:
    days, t = np.empty((resamples, nobs), np.int32), np.arange(nobs, dtype=np.int32)
    for rows in _parts(days):
        restarts = np.empty(rows.shape, bool)
        for row, restart in zip(rows, restarts, strict=True):
            row[:], restart[:] = rng.integers(nobs, size=nobs), rng.random(nobs) <= 1 / block
        restarts[:, 0] = True
        # A block runs on from its first day, and wraps round at the end of the sample.
        firsts = np.flatnonzero(restarts)
        shifts = rows.ravel()[firsts] - t[firsts % nobs]
        rows[:] = np.repeat(shifts, np.diff(firsts, append=rows.size)).reshape(rows.shape) + t
        rows[rows >= nobs] -= nobs
    return days


def resampled_means(values: Array, days: Array) -> Array:
    """The mean of each resample, on a new last axis, from how often it draws each day."""
    nobs = days.shape[1]
    rows = values.reshape(-1, nobs)
    with one_thread():
        sums = [rows @ _counts(part).T for part in _parts(days)]
    return np.hstack(sums).reshape(*values.shape[:-1], len(days)) / nobs


def _counts(days: Array) -> Array:
    cells = days + np.arange(0, days.size, days.shape[1])[:, None]
    return np.bincount(cells.ravel(), minlength=days.size).reshape(days.shape).astype(float)


def resampled_variances(values: Array, days: Array, means: Array, lags: int) -> Array:
    """The long-run variance of each resample, whose ``means`` are known, on a new last axis."""
    if values.ndim == 1:
        return np.hstack([long_run_variance(values[part], lags) for part in _parts(days)])
    from densitylab.kernels import batches

    columns, centres = (x.reshape(-1, x.shape[-1]).T.copy() for x in (values, means))
    return batches.resampled_variances(columns, days, centres, lags).T.reshape(means.shape)
