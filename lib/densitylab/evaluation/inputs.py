"""The three kinds of input that tests take: normal scores, PITs and exceptions."""

from typing import Any

import numpy as np
from scipy import special

from densitylab.core import checks
from densitylab.core.checks import Array
from densitylab.core.density import DensityForecast

FEWEST = 10


def as_scores(source: Any, minimum: int = FEWEST, *, single: bool = False) -> Array:
    if isinstance(source, DensityForecast):
        source = source.normal_scores
    values = checks.finite(source, "normal scores", minimum=max(minimum, FEWEST), single=single)
    checks.varying(values, "normal scores")
    if values[..., 0].min() >= 0 and values.min() >= 0 and values.max() <= 1:
        raise ValueError(
            "all values lie between 0 and 1, so these look like PITs: this test takes normal "
            "scores (forecast.normal_scores, or scipy.stats.norm.ppf of the PITs)"
        )
    return values


def as_pits(source: Any, minimum: int = 5, *, single: bool = False) -> Array:
    if isinstance(source, DensityForecast):
        source = source.pit
    values = checks.finite(source, "PITs", minimum=minimum, single=single)
    outside = (values < 0) | (values > 1)
    if outside.any():
        raise ValueError(
            f"PITs lie between 0 and 1, but there is {values[outside][0]:g} "
            f"{checks.locate(source, outside)}: were normal scores or percentages given?"
        )
    return checks.varying(values, "PITs")


def scores_of_pits(source: Any, minimum: int = FEWEST) -> Array:
    """Normal scores from PITs, or from a forecast, which knows them in the far tails too."""
    if isinstance(source, DensityForecast):
        return as_scores(source, minimum)
    values = as_pits(source, minimum)
    edge = (values == 0) | (values == 1)
    if edge.any():
        raise ValueError(
            f"a PIT of exactly {values[edge][0]:g} {checks.locate(source, edge)} has no finite "
            "normal score: pass the forecast itself or unrounded PITs, and for historical "
            "simulation use (rank + 0.5) / (window + 1)"
        )
    return special.ndtri(values)


def as_hits(source: Any, minimum: int = 1, *, single: bool = False) -> Array:
    if isinstance(source, DensityForecast):
        raise ValueError("this test takes exceptions: pass forecast.exceptions(level)")
    values = checks.finite(source, "exception flags", minimum=minimum, single=single)
    other = (values != 0) & (values != 1)
    if other.any():
        raise ValueError(
            f"exceptions must be True/False or 1/0, but there is {values[other][0]:g} "
            f"{checks.locate(source, other)}: see var_exceptions"
        )
    return np.asarray(values == 1)
