"""Inference for means of dependent data: long-run variances and the stationary bootstrap."""

import numpy as np

from densitylab.core import checks
from densitylab.core.checks import Array, Values


def default_lags(nobs: int) -> int:
    """The usual Newey-West rule, 4 (n / 100)^(2/9) rounded down."""
    return int(4 * (nobs / 100) ** (2 / 9))


def long_run_variance(values: Array, lags: int) -> Values:
    """The Newey-West variance of sqrt(n) times the mean, along the last axis."""
    centred = values - values.mean(axis=-1, keepdims=True)
    total = np.vecdot(centred, centred)
    for lag in range(1, lags + 1):
        total += 2 * (1 - lag / (lags + 1)) * np.vecdot(centred[..., lag:], centred[..., :-lag])
    return total / values.shape[-1]


def block_length(nobs: int, block: int | None) -> int:
    """The mean block length: as given, or the cube root of the sample size."""
    if block is None:
        return round(nobs ** (1 / 3))
    if checks.count(block, "block") >= nobs:
        raise ValueError(f"block must be shorter than the {nobs} days of the sample")
    return block


def resampled_days(nobs: int, block: int, resamples: int, seed: int) -> Array:
    """The days of each stationary bootstrap sample, (resamples, nobs), drawn by ``arch``."""
    from arch.bootstrap import StationaryBootstrap  # Slow to import.

    bootstrap = StationaryBootstrap(block, np.arange(nobs), seed=seed)
    return np.array([bootstrap.update_indices() for _ in range(resamples)])


def resampled_means(values: Array, days: Array) -> Array:
    """The mean of each resample, on a new last axis, from how often it draws each day."""
    nobs = days.shape[1]
    draws = np.empty(days.shape)
    for row, drawn in zip(draws, days, strict=True):
        row[:] = np.bincount(drawn, minlength=nobs)
    return values @ draws.T / nobs
