"""Ranks along the last axis."""

import numpy as np

from densitylab.core.arrays import Array


def ranks(values: Array) -> Array:
    """``scipy.stats.rankdata``, whose stable sort only ties need; another is twice as fast."""
    order = values.argsort(axis=-1)
    if not np.diff(np.take_along_axis(values, order, -1)).all():
        from scipy import stats  # Slow to import.

        return stats.rankdata(values, axis=-1)
    result = np.empty(values.shape)
    np.put_along_axis(result, order, np.arange(1.0, values.shape[-1] + 1), -1)
    return result
