"""Variance forecasts that estimate nothing. Time runs along the last axis."""

import numpy as np
import pandas as pd

from densitylab.core.arrays import Array, Values


def moving_average_variance(returns: Array, window: int) -> Array:
    """The mean square of the ``window`` days before each day, from day ``window`` on."""
    squares = np.square(returns[..., :-1])
    return np.lib.stride_tricks.sliding_window_view(squares, window, axis=-1).mean(axis=-1)


def ewma_variance(returns: Array, decay: float, start_variance: Values) -> Array:
    """h(t) = decay h(t-1) + (1 - decay) r(t-1)^2 for every day, with h(0) given."""
    first = np.broadcast_to(start_variance, returns.shape[:-1])[..., None]
    squares = np.concatenate([first, np.square(returns[..., :-1])], axis=-1)
    columns = pd.DataFrame(squares.reshape(-1, squares.shape[-1]).T)
    return columns.ewm(alpha=1 - decay, adjust=False).mean().to_numpy().T.reshape(squares.shape)
