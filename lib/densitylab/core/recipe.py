"""How one of this package's own forecasts was made."""

from dataclasses import dataclass

from densitylab.core.doubt import Doubt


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
    #: About its fits, and its proportion to the returns.
    doubts: tuple[Doubt, ...] = ()
