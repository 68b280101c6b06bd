"""Ranks along the last axis."""

import numpy as np

from densitylab.core.arrays import Array, as_rows
from densitylab.core.compilation import compiler


def ranks(values: Array) -> Array:
    """``scipy.stats.rankdata``, without its stable sort: tied values share a rank anyway."""
    rows = as_rows(values)
    return _ranked(rows, rows.argsort()).reshape(values.shape)


@compiler()
def _ranked(rows: Array, orders: Array) -> Array:
    result, days = np.empty_like(rows), rows.shape[1]
    for row in range(len(rows)):
        values, order, first = rows[row], orders[row], 0
        for stop in range(1, days + 1):
            if stop == days or values[order[stop]] != values[order[first]]:
                for tied in range(first, stop):
                    result[row, order[tied]] = (first + 1 + stop) / 2
                first = stop
    return result
