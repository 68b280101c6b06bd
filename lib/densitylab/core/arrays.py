"""The kinds of numbers that functions take and return."""

from collections.abc import Sequence
from datetime import date
from typing import Any, Protocol, TypeAlias

from numpy.typing import NDArray


class ArrayLike(Protocol):
    """An array or a Series. Naming pandas, which has no types, would let anything pass."""

    def __array__(self) -> NDArray[Any]: ...

    def __len__(self) -> int: ...


Array: TypeAlias = NDArray[Any]
#: A number, or an array of them.
Values: TypeAlias = float | Array
#: A number for one series and an array for a batch. As a union it would reject the use of either.
PerSeries: TypeAlias = Any
#: One series, oldest first.
Numbers: TypeAlias = Sequence[float] | ArrayLike
#: One series, or many with time along the last axis.
Batch: TypeAlias = Numbers | Sequence[Numbers]
#: One number for all days, or one for each.
PerDay: TypeAlias = float | Numbers
#: A date, the text of a date, month or year, or the position of a row.
Day: TypeAlias = str | date | int
