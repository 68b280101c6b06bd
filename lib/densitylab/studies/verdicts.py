"""The one rule that compares a recomputed cell with the printed one."""

import re
import tomllib
from decimal import Decimal
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from densitylab.data.locations import SHIPPED
from densitylab.simulation.runner import rate_error

VERDICTS = ("agrees", "same conclusion", "differs", "not comparable")
COLUMNS = ["table", "row", "column", "variant", "published", "replicated", "se", "verdict", "note"]
UNEXPLAINED = "Unexplained."

_PAPER_REPS = {"care": 10_000, "regression": 10_000, "lopez": 1000, "wlr": 1000}
_ABSOLUTE, _RELATIVE, _COEFFICIENT = 0.02, 0.02, 0.005
#: Near the nominal size, then Lopez's low, moderate and high power.
_POWER_BANDS = (0.10, 0.50, 0.75)


@cache
def _printed() -> pd.DataFrame:
    return pd.read_csv(SHIPPED / "published" / "tables.csv", dtype=str)


def published() -> pd.DataFrame:
    """Every cell of the papers' 17 tables, with the value as text, exactly as printed."""
    return _printed().copy()


@cache
def notes() -> dict[str, list[dict[str, str]]]:
    """The notes of each kind: ``inference`` and ``difference``."""
    with (SHIPPED / "published" / "notes.toml").open("rb") as file:
        return tomllib.load(file)


def _note(kind: str, cell: Any) -> str:
    keys = ("table", "row", "column", "variant")
    for note in notes()[kind]:
        if all(re.search(note.get(key, ""), getattr(cell, key)) for key in keys):
            return note["text"]
    return UNEXPLAINED


def note_counts(cells: pd.DataFrame) -> dict[str, int]:
    """Each note that ``cells`` carry, with the number of values that it covers."""
    texts = dict.fromkeys(note["text"] for kind in notes().values() for note in kind)
    counts = {text: int(cells["note"].str.contains(text, regex=False).sum()) for text in texts}
    return {text: count for text, count in counts.items() if count}


def verdict(cell: Any, printed: str, paper: str, same_decision: bool) -> str:
    """``same_decision`` tells whether the p-value that goes with the cell decides alike at 5%."""
    if not cell.comparable:
        return "not comparable"
    value, ours = float(printed), cell.replicated
    rounding = 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent) + 1e-12
    gap = abs(value - ours)
    if cell.low - rounding <= value <= cell.high + rounding:
        close = True
    elif cell.kind in ("rate", "percent"):
        unit = 100 if cell.kind == "percent" else 1
        value, ours, gap = value / unit, ours / unit, gap / unit
        error = np.hypot(cell.se / unit, rate_error(value, _PAPER_REPS[paper]))
        close = gap <= max(_ABSOLUTE, 3 * error) + 1e-12
        bands = np.searchsorted(_POWER_BANDS, [value, ours])
        same_decision = gap <= 0.1 and bands[0] == bands[1]
    elif cell.kind == "pvalue":
        close = gap <= rounding or (gap <= _ABSOLUTE and same_decision)
    else:
        floor = _COEFFICIENT if cell.kind == "coefficient" else rounding
        close = gap <= max(_RELATIVE * abs(value), floor)
    return "agrees" if close else "same conclusion" if same_decision else "differs"


def judge(table: str, cells: pd.DataFrame) -> pd.DataFrame:
    """Our cells beside the printed ones, in the paper's order, each with its verdict and note."""
    if cells.empty:
        return pd.DataFrame(columns=[*COLUMNS, "kind", "low", "high"])
    merged = _printed().query("table == @table").merge(cells, on=["row", "column"])
    decisions = {
        (cell.row, cell.column, cell.variant): (float(cell.published) < 0.05)
        == (cell.replicated < 0.05)
        for cell in merged.query("kind == 'pvalue'").itertuples()
    }
    verdicts, texts = [], []
    for cell in merged.itertuples():
        row, column, variant = cell.row, cell.column, cell.variant
        keys = [
            (row, column, variant),
            (f"{row} p", column, variant),
            (row, f"{column} p", variant),
        ]
        same = any(decisions.get(key, False) for key in keys)
        verdicts.append(verdict(cell, cell.published, table.split("-")[0], same))
        wanted = {"inference": variant == "inferred", "difference": verdicts[-1] != "agrees"}
        texts.append(" ".join(_note(kind, cell) for kind in wanted if wanted[kind]))
    return merged.assign(verdict=verdicts, note=texts)[[*COLUMNS, "kind", "low", "high"]]


def either_variant(cells: pd.DataFrame) -> pd.DataFrame:
    """One row for each cell: the variant with the better verdict; on a tie the described one."""
    ranked = cells.sort_values("variant").sort_values(
        "verdict", key=lambda verdicts: verdicts.map(VERDICTS.index), kind="stable"
    )
    return ranked.drop_duplicates(["table", "row", "column"]).sort_index()


def tally(cells: pd.DataFrame) -> pd.DataFrame:
    """The number of cells with each verdict, by table."""
    counts = pd.crosstab(cells["table"], cells["verdict"])
    return counts.reindex(index=cells["table"].unique(), columns=VERDICTS, fill_value=0)
