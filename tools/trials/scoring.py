"""How well a convention fits the cells that it was chosen on, and those that were held out."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from densitylab.studies import verdicts
from densitylab.studies.design import Cell

Trial = dict[str, Any]


def trial(
    convention: str,
    tables: Mapping[str, Iterable[Cell] | pd.DataFrame],
    chosen_on: str,
    *,
    adopted: bool = False,
) -> Trial:
    """``chosen_on`` is a regular expression for "table row column"; other cells are held out."""
    cells = pd.concat(verdicts.judge(name, pd.DataFrame(part)) for name, part in tables.items())
    chosen = (cells["table"] + " " + cells["row"] + " " + cells["column"]).str.contains(chosen_on)
    row: Trial = {"convention": convention, "adopted": adopted}
    for name, part in {"chosen": cells[chosen], "held": cells[~chosen]}.items():
        row[f"{name} agree"], row[f"{name} of"] = (part["verdict"] == "agrees").sum(), len(part)
        row[f"{name} gap"] = _mean_gap(part)
    return row


def _mean_gap(cells: pd.DataFrame) -> float:
    """In units of the gap allowed. P-values count only where no statistic does."""
    statistics = cells[cells["kind"] != "pvalue"]
    gaps = []
    for cell in (statistics if len(statistics) else cells).itertuples():
        gap = float(cell.published) - cell.replicated
        reach = (cell.high if gap > 0 else cell.low) - cell.replicated
        allowed = verdicts.allowance(cell, cell.published, cell.table.split("-")[0])
        gaps.append(abs(gap) / np.fmax(allowed, abs(reach)))
    return float(np.mean(gaps))
