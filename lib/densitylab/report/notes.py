"""What a report says about its input."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from densitylab.core import checks
from densitylab.doubts.headings import means_losses, shown

TAILS = ("lower", "upper")
_MANY_ZEROS = 0.02


def percent(level: float) -> str:
    return f"{100 * level:.4g}%"


def named_at(model: str, level: float, levels: int) -> str:
    return f"{model} at {percent(level)}" if levels > 1 else model


def levels_of(level: Any) -> list[float]:
    """One tail probability or several, in rising order; 1% if none is given."""
    if level is None:
        return [0.01]
    several = list(level.values()) if isinstance(level, Mapping) else level
    if np.ndim(several) and not len(several):
        raise ValueError("level is empty: give at least one tail probability")
    return sorted({checks.tail_level(one) for one in (several if np.ndim(several) else [level])})


def losses_are_high(tail: str | None, heading: object, notes: list[str]) -> bool:
    """Whether the upper tail is the one at risk: as told, or because the outcomes are losses."""
    if tail is not None:
        if upper := checks.choice(tail, TAILS, "tail") == "upper":
            notes.append(
                "The upper tail is tested: outcomes change sign, so that a rise is a loss."
            )
        return upper
    if upper := means_losses(heading):
        notes.append(
            f"{shown(heading)} is read as losses, so high values are bad and its sign is changed. "
            "If losses are its negative values, pass tail='lower' (--tail lower)."
        )
    return upper


def zeros_note(outcomes: pd.Series) -> list[str]:
    if (zeros := (outcomes == 0).mean()) <= _MANY_ZEROS:
        return []
    return [
        f"{zeros:.0%} of the outcomes are exactly zero, perhaps from days without trading. They "
        "count like any other day, raise the middle of a PIT histogram, and cannot be exceptions."
    ]
