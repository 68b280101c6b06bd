"""The stationary bootstrap, for a batch of series at once."""

from functools import lru_cache

import numpy as np

from densitylab.core.arrays import Array
from densitylab.core.threads import one_thread
from densitylab.kernels.compilation import compiler

compiled = compiler()


@lru_cache(maxsize=1)  # Several tests on the same sample often follow each other.
def resampled_days(nobs: int, block: int, resamples: int, seed: int) -> Array:
    """The days of each sample, (resamples, nobs): those that ``arch`` draws with the same seed."""
    days = np.empty((resamples, nobs), np.int32)
    _draw(days, 1 / block, np.random.default_rng(seed))
    days.flags.writeable = False
    return days


@compiled
def _draw(days: Array, restart: float, rng: np.random.Generator) -> None:
    nobs = days.shape[1]
    for row in days:
        fresh: Array = rng.integers(0, nobs, (nobs,))
        lots = rng.random((nobs,))
        for t in range(nobs):
            day = row[t - 1] + 1 if t and lots[t] > restart else fresh[t]
            row[t] = day if day < nobs else 0


def resampled_means(values: Array, days: Array) -> Array:
    """The mean of each resample, on a new last axis, from how often it draws each day."""
    nobs = days.shape[1]
    rows, parts = values.reshape(-1, nobs), min(len(days), 1 + days.size // 200_000)
    with one_thread():
        sums = [rows @ _counts(part).T for part in np.array_split(days, parts)]
    return np.hstack(sums).reshape(*values.shape[:-1], len(days)) / nobs


@compiled
def _counts(days: Array) -> Array:
    counts = np.zeros(days.shape)
    for r in range(len(days)):
        for day in days[r]:
            counts[r, day] += 1
    return counts


@compiled
def resampled_variances(values: Array, days: Array, means: Array, lags: int) -> Array:
    """``long_run_variance`` of ``values[days[r]]``, whose mean is ``means[r]``, for each r.

    Series are columns here, so that the innermost loops fill the processor's vector lanes. With
    Bartlett's weights the variance is a mean square of sums over ``lags + 1`` days in a row.
    """
    nobs, series = values.shape
    variances, window = np.zeros((len(days), series)), np.empty(series)
    for r in range(len(days)):
        mean, total = means[r], variances[r]
        window[:] = 0.0
        for t in range(nobs + lags):
            entering = values[days[r, t]] if t < nobs else mean
            leaving = values[days[r, t - lags - 1]] if t > lags else mean
            for k in range(series):
                window[k] += entering[k] - leaving[k]
                total[k] += window[k] ** 2
    return variances / (nobs * (lags + 1))
