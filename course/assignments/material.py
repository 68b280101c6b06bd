"""What an assignment makes for one student."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd


@dataclass
class Material:
    #: The cases and numbers that ``hidden_checks`` reads, by name.
    hidden: dict[str, Any]
    #: What the marker's guide quotes.
    found: dict[str, Any]
    data: pd.DataFrame | None = None
    held_out: pd.DataFrame | None = None


def case(about: str, function: Callable[..., Any], *arguments: np.ndarray) -> dict[str, Any]:
    expected = np.asarray(function(*arguments), dtype=float).tolist()
    return {"about": about, "arguments": [a.tolist() for a in arguments], "expected": expected}


def within(numbers: dict[str, float], share: float) -> dict[str, list[float]]:
    return {name: [value, abs(value) * share] for name, value in numbers.items()}
