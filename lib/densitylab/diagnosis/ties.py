"""PITs on a grid, from ranks or from rounding, made continuous again."""

import numpy as np

from densitylab.core.arrays import Array
from densitylab.evaluation import nulls

_FINEST = 10_000


def untied(pits: Array, seed: int) -> tuple[Array, int | None]:
    """Each PIT drawn at random within its cell, and the number of cells; or the PITs and None.

    A correct forecast's PITs are then exactly uniform. A grid too fine to matter is left alone.
    """
    values = np.unique(pits)
    gaps = np.diff(values)
    if len(values) < 4:
        return pits, None
    if gaps.min() < 0.5 / _FINEST:
        return _inside(pits), None
    steps = round(np.rint(gaps / gaps.min()).sum() / gaps.sum())
    if steps > len(pits) and values[0] > 0 and values[-1] < 1:
        return pits, None
    for offset in (0.5, 0.0):
        places = pits * steps - offset
        if np.abs(places - np.rint(places)).max() < 0.1:
            places = np.rint(places).astype(int)
            edges = np.arange(steps + 1) / steps if offset else _likeliest_edges(places, steps)
            widths = np.diff(edges)
            within = nulls.generator(seed).uniform(1e-9, 1 - 1e-9, len(pits))
            return edges[places] + within * widths[places], int(np.count_nonzero(widths))
    return pits, None


def _inside(pits: Array) -> Array:
    """A 0 or 1 that comes from rounding to many decimals moves to the middle of its half cell."""
    for decimals in range(5, 13):
        if np.array_equal(pits, pits.round(decimals)):
            return np.clip(pits, 10.0**-decimals / 4, 1 - 10.0**-decimals / 4)
    return pits


def _likeliest_edges(places: Array, steps: int) -> Array:
    """Multiples of 1 / steps may be rounded values, or ranks that count from 0 or from 1."""
    points = np.arange(steps + 2)
    rounded = np.clip((points - 0.5) / steps, 0, 1)
    ranks = [
        np.clip((points - lowest) / (highest + 1 - lowest), 0, 1)
        for lowest in (0, 1)
        for highest in (steps, steps - 1)
    ]
    layouts = [rounded, *ranks] if np.log10(steps) % 1 == 0 else [*ranks, rounded]
    with np.errstate(divide="ignore"):
        fits = np.array([np.log(np.diff(edges)[places]).sum() for edges in layouts])
    fits[0] += 3  # The usual layout stands unless the end cells clearly say otherwise.
    return layouts[fits.argmax()]
