"""Ranks along the last axis."""

import numpy as np
from scipy import stats

from densitylab.core.arrays import Array


def ranks(values: Array) -> Array:
    """``scipy.stats.rankdata``, whose stable sort only ties need."""
    order, result = values.argsort(), np.empty(values.shape)
    if not np.diff(np.take_along_axis(values, order, -1)).all():
        return stats.rankdata(values, axis=-1)
    np.put_along_axis(result, order, np.arange(1.0, values.shape[-1] + 1), -1)
    return result
