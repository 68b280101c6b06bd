"""Checks of a table of daily losses, with a column for each model."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from densitylab.core import checks
from densitylab.core.doubt import Doubt, warn
from densitylab.core.labelled import as_pandas


def checked_losses(losses: Any, resamples: int, seed: int) -> pd.DataFrame:
    checks.count(resamples, "resamples", minimum=39)
    checks.seed(seed)
    if isinstance(losses := as_pandas(losses), Mapping):
        losses = {name: as_pandas(series) for name, series in losses.items()}
    table = pd.DataFrame(losses)
    if table.shape[1] < 2 or not table.columns.is_unique:
        raise ValueError("losses need one column for each of at least two distinctly named models")
    if len(table) < 10:
        raise ValueError(
            f"too few rows of losses: {len(table)}; give each day's loss (at least 10), "
            "not their average"
        )
    for name in table:
        checks.finite(table[name], f"losses of {name}")
    table = table.astype(float)
    if _shaped_like_scores(table):
        text = (
            "these look like scores, for which higher is better: their extreme values are the low "
            "ones. The lowest mean wins here, so pass minus the log score"
        )
        warn(Doubt("scores-as-losses", text))
    return table


def _shaped_like_scores(table: pd.DataFrame) -> bool:
    """A bad day gives a huge loss, but a very low score.

    A censored loss can be skewed to the left too, but it piles up at one value.
    """
    low, middle, high = table.quantile([0.1, 0.5, 0.9]).to_numpy()
    leans = (middle - low > 1.3 * (high - middle)) & (middle - low < 10 * (high - middle))
    return bool(len(table) >= 50 and (table.skew() < -1).all() and leans.mean() >= 0.5)


def refuse_twins(losses: pd.DataFrame, pairs: list[tuple[Any, Any]]) -> None:
    for first, second in pairs:
        gap = (losses[first] - losses[second]).to_numpy()
        if np.ptp(gap) <= 1e-12 * np.abs(losses[first]).max():
            raise ValueError(
                f"the losses of {second} are identical to those of {first}, or differ by a "
                "constant: remove one of them"
            )
