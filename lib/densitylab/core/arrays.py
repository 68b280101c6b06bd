"""Names for the kinds of numbers that functions take and return."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
#: A number for one series, an array for a batch of series.
Values: TypeAlias = Any
