"""Which days are forecast, and on which days each forecast is estimated."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from densitylab.core import checks, timeline
from densitylab.core.arrays import Array
from densitylab.core.doubt import Doubt, warn


@dataclass(frozen=True)
class Span:
    """The days ``begin:end`` are forecast from a fit on the days ``first:stop``."""

    first: int
    stop: int
    begin: int
    end: int


class Position(int):
    """A number that is known to count rows, and so is never mistaken for a year."""


def year_as_row(index: pd.Index, day: Any, what: str) -> Doubt | None:
    if not isinstance(day, Integral) or isinstance(day, Position):
        return None
    if (dates := timeline.dates_of(index)) is None or day not in dates.year:
        return None
    return Doubt("year-as-row", f"{what}={day} counts rows: for the year write '{day}', in quotes")


def position(index: pd.Index, day: Any, what: str, *, after: bool = False) -> int:
    """``checks.position``, with a warning if the number may be meant as a year."""
    warn(year_as_row(index, day, what))
    return checks.position(index, day, what, after=after)


def out_of_sample(start: int, days: int, refit: int | None, window: int | None) -> list[Span]:
    step = refit or days
    return [
        Span(begin - window if window else 0, begin, begin, min(begin + step, days))
        for begin in range(start, days, step)
    ]


def windows_by_day(spans: list[Span]) -> Array:
    """``first`` and ``stop`` for each day that is forecast, (days, 2)."""
    lengths = [span.end - span.begin for span in spans]
    return np.repeat([(span.first, span.stop) for span in spans], lengths, axis=0)
