"""How one of this package's own forecasts was made."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Recipe:
    """The arguments of :func:`forecast` that made it, with the defaults filled in.

    ``history`` is the number of returns before the first day forecast.
    """

    model: str
    mean: str | None
    window: int | None
    refit: int | None
    in_sample: bool
    history: int
