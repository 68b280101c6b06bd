"""The kinds of numbers that functions take and return."""

from collections.abc import Sequence
from datetime import date
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
#: A number for one series, an array for a batch of series.
Values: TypeAlias = Any
#: One series, oldest first.
Numbers: TypeAlias = Sequence[float] | Array | pd.Series
#: One series, or many with time along the last axis.
Batch: TypeAlias = Numbers | Sequence[Numbers]
#: One number for all days, or one for each.
PerDay: TypeAlias = float | Numbers
#: A date, the text of a date, month or year, or the position of a row.
Day: TypeAlias = str | date | int


def as_rows(values: Array) -> Array:
    """A batch as writable rows of floats, the one form for which loops over it are compiled."""
    return np.require(values.reshape(-1, values.shape[-1]), float, ["C", "W"])
