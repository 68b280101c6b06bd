"""Variance forecasts that estimate nothing. Time runs along the last axis."""

import numpy as np

from densitylab.core.arrays import Array, Values
from densitylab.core.compilation import compiler


def moving_average_variance(returns: Array, window: int) -> Array:
    """The mean square of the ``window`` days before each day, from day ``window`` on."""
    squares = np.square(returns[..., :-1])
    return np.lib.stride_tricks.sliding_window_view(squares, window, axis=-1).mean(axis=-1)


def ewma_variance(returns: Array, decay: float, start_variance: Values) -> Array:
    """h(t) = decay h(t-1) + (1 - decay) r(t-1)^2 for every day, with h(0) given."""
    first = np.broadcast_to(start_variance, returns.shape[:-1])[..., None]
    shocks = np.concatenate([first, (1 - decay) * np.square(returns[..., :-1])], axis=-1)
    return _decaying_sums(shocks.reshape(-1, shocks.shape[-1]), float(decay)).reshape(shocks.shape)


@compiler()
def _decaying_sums(shocks: Array, decay: float) -> Array:
    """As by ``scipy.signal.lfilter``, whose import takes longer than a whole EWMA forecast."""
    sums = shocks.copy()
    for row in sums:
        for day in range(1, len(row)):
            row[day] += decay * row[day - 1]
    return sums
