"""The one rule that compares a recomputed cell with the printed one.

Except in :func:`judge`, ``cells`` are judged ones, as from :func:`~densitylab.replicate` or
:func:`~densitylab.stored_cells`. A series that is returned has their index.
"""

from __future__ import annotations

import re
import tomllib
from collections import Counter
from decimal import Decimal
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from densitylab.core import checks
from densitylab.data.locations import SHIPPED
from densitylab.simulation.runner import rate_error
from densitylab.studies.design import Cell

VERDICTS = ("agrees", "same conclusion", "differs", "not comparable")
#: The columns of judged cells, in order. :func:`judge` adds kind, low, high and cured.
COLUMNS = ["table", "row", "column", "variant", "published", "replicated", "se", "verdict", "note"]
UNEXPLAINED = "Unexplained."

_ALL_COLUMNS = [*COLUMNS, "kind", "low", "high", "cured"]
_NO_NOTE = {"text": UNEXPLAINED, "cause": "unexplained"}
_PAPER_REPS = {"care": 10_000, "regression": 10_000, "lopez": 1000, "wlr": 1000}
_ABSOLUTE, _RELATIVE, _COEFFICIENT = 0.02, 0.02, 0.005
_UNITS = {"rate": 1, "percent": 100}
#: Near the nominal size, then Lopez's low, moderate and high power.
_POWER_BANDS = (0.10, 0.50, 0.75)


@cache
def _printed() -> pd.DataFrame:
    return pd.read_csv(SHIPPED / "published" / "tables.csv", dtype=str)


def published() -> pd.DataFrame:
    """The 17 tables' cells, by ``table``, ``row`` and ``column``, with the text ``published``."""
    return _printed().copy()


@cache
def notes() -> dict[str, list[dict[str, str]]]:
    """The notes of each kind: ``inference`` and ``difference``."""
    with (SHIPPED / "published" / "notes.toml").open("rb") as file:
        return tomllib.load(file)


@cache
def _matching(kind: str, **cell: str) -> list[dict[str, str]]:
    return [
        note
        for note in notes()[kind]
        if all(re.search(note.get(key, ""), value) for key, value in cell.items())
    ]


def _notes_on(cell: Any, cured: str) -> list[dict[str, str]]:
    place = {"table": cell.table, "row": cell.row, "column": cell.column}
    found = _matching("inference", **place) if cell.variant == "inferred" else []
    # A miss that is partly cured gets a second note, on what remains.
    cures = [] if cell.verdict == "agrees" else ["partly", "no"] if cured == "partly" else [cured]
    return found + [[*_matching("difference", **place, cured=c), _NO_NOTE][0] for c in cures]


def _cured(cell: Any) -> str:
    """Cells saved by an earlier release, or as CSV, hold this only through the note it led to."""
    if pd.notna(cured := getattr(cell, "cured", None)):
        return str(cured)
    cures = (note for note in notes()["difference"] if "cured" in note)
    return next((note["cured"] for note in cures if note["text"] in str(cell.note)), "no")


def notes_of(cells: pd.DataFrame) -> pd.Series:
    """The notes on each of the ``cells``, as records with a ``text`` and perhaps a ``cause``."""
    return pd.Series([_notes_on(c, _cured(c)) for c in cells.itertuples()], cells.index, object)


def note_counts(cells: pd.DataFrame) -> dict[str, int]:
    """Each note that ``cells`` carry, inferences first, with the number of values that it covers.

    A row can carry several. The bare "Unexplained." of a miss that has no note is not counted.
    """
    counts = Counter(note["text"] for found in notes_of(cells) for note in found)
    texts = (note["text"] for kind in notes().values() for note in kind)
    return {text: counts[text] for text in texts if counts[text]}


def _rounding(printed: str) -> float:
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent) + 1e-12


def allowance(cell: Cell, printed: str, paper: str, *, strict: bool = True) -> float:
    """How far from print a value may lie and still agree, in the printed unit."""
    value, rounding = float(printed), _rounding(printed)
    if cell.kind in _UNITS:
        unit = _UNITS[cell.kind]
        error = np.hypot(cell.se, unit * rate_error(value / unit, _PAPER_REPS[paper]))
        return float(3 * error + rounding if strict else max(3 * error, unit * _ABSOLUTE) + 1e-12)
    if cell.kind == "pvalue":
        return min(_ABSOLUTE, value / 2 + rounding) if strict else _ABSOLUTE
    return max(_RELATIVE * abs(value), _COEFFICIENT if cell.kind == "coefficient" else rounding)


def verdict(
    cell: Cell, printed: str, paper: str, same_decision: bool, *, strict: bool = True
) -> str:
    """The verdict on one value, by the rule on the book's page of conventions.

    It sees one cell only. That a p-value agrees only if its statistic does is left to
    :func:`judge`.

    Args:
        cell: Our value, as a ``studies.design.Cell`` or any row with its fields ``row``, ``kind``,
            ``replicated``, ``se``, ``low``, ``high`` and ``comparable``.
        printed: The printed value as text, whose last digit sets the allowance for rounding.
        paper: ``"care"``, ``"regression"``, ``"lopez"``, ``"klic"`` or ``"wlr"``. For a simulated
            rate it gives the number of replications behind the print.
        same_decision: Whether the p-value that goes with the cell decides alike at 5%. It is
            ignored for a rate, which is judged by its band of power or as a size.
        strict: If false, any rate or p-value may miss by 0.02, and a size is judged like a power.

    Returns:
        ``"agrees"``, ``"same conclusion"``, ``"differs"`` or ``"not comparable"``.
    """
    if not cell.comparable:
        return "not comparable"
    value, rounding = float(printed), _rounding(printed)
    gap = abs(value - cell.replicated)
    close = gap <= allowance(cell, printed, paper, strict=strict)
    if cell.kind in _UNITS:
        rates = np.array([value, cell.replicated]) / _UNITS[cell.kind]
        same_decision = np.ptp(rates) <= 0.1 and np.ptp(np.searchsorted(_POWER_BANDS, rates)) == 0
        if strict and (paper == "wlr" or "size" in cell.row):  # Twice the size is another test.
            same_decision = gap <= value / 2
    elif cell.kind == "pvalue":
        close = gap <= rounding or (close and same_decision)
    if close or cell.low - rounding <= value <= cell.high + rounding:
        return "agrees"
    return "same conclusion" if same_decision else "differs"


def _statistic_of(row: str, column: str) -> tuple[str, str]:
    """Where the statistic behind a p-value is printed, if it is."""
    return re.sub("(White|Hansen) p$", "KLIC", row).removesuffix(" p"), column.removesuffix(" p")


def _verdicts(paper: str, merged: pd.DataFrame, strict: bool) -> dict[tuple[str, str, str], str]:
    cells = {(cell.row, cell.column, cell.variant): cell for cell in merged.itertuples()}
    alike = {
        key: (float(cell.published) < 0.05) == (cell.replicated < 0.05)
        for key, cell in cells.items()
        if cell.kind == "pvalue"
    }
    found = {}
    for (row, column, variant), cell in cells.items():
        keys = (row, column, variant), (f"{row} p", column, variant), (row, f"{column} p", variant)
        same = any(alike.get(key, False) for key in keys)
        found[keys[0]] = verdict(cell, cell.published, paper, same, strict=strict)
    for row, column, variant in alike if strict else ():
        statistic = found.get((*_statistic_of(row, column), variant), "agrees")
        if found[row, column, variant] == "agrees" and statistic != "agrees":
            found[row, column, variant] = VERDICTS[1 if alike[row, column, variant] else 2]
    return found


def judge(table: str, cells: pd.DataFrame, *, strict: bool = True) -> pd.DataFrame:
    """Our ``cells`` of a ``table`` beside the printed ones, in their order, with verdict and note.

    They come as from :func:`~densitylab.stored_run`, and leave in the columns that
    :func:`~densitylab.replicate` explains. Those that the table does not print are left out. Unless
    ``strict``, any rate or p-value may miss by 0.02, whatever its statistic does.
    """
    checks.choice(table, _printed()["table"].unique().tolist(), "table")
    if cells.empty:
        return pd.DataFrame(columns=_ALL_COLUMNS)
    merged = _printed().query("table == @table").merge(cells, on=["row", "column"])
    found = _verdicts(table.split("-")[0], merged, strict)
    gaps = dict(
        zip(found, (merged["replicated"] - merged["published"].astype(float)).abs(), strict=True)
    )

    def cured(row: str, column: str, variant: str) -> str:
        twin = row, column, "inferred"
        if found.get(twin) in VERDICTS[1:3] and gaps[twin] < gaps[row, column, variant] / 2:
            return "partly"
        return "yes" if found.get(twin) == "agrees" else "no"

    judged = merged.assign(verdict=list(found.values()), cured=[cured(*key) for key in found])
    texts = [" ".join(note["text"] for note in found) for found in notes_of(judged)]
    return judged.assign(note=texts)[_ALL_COLUMNS]


def with_inferred(cells: pd.DataFrame) -> pd.DataFrame:
    """One row for each of the ``cells``: the inferred variant if there is one, better or worse.

    Ask for ``all_variants`` when you get them. The rows are sorted by their index.
    """
    ordered = cells.sort_values("variant", kind="stable")
    return ordered.drop_duplicates(["table", "row", "column"], keep="last").sort_index()


def unexplained(cells: pd.DataFrame) -> pd.Series:
    """Whether each of the ``cells`` misses print for a reason that we have not established."""
    return causes(cells) == "unexplained"


def causes(cells: pd.DataFrame) -> pd.Series:
    """What each miss among the ``cells`` is put down to.

    That is ``"misprint"``, ``"impossible"`` (the paper's design cannot give the value),
    ``"prices"`` (ours probably differ), ``"setting"`` (one that the paper omits) or
    ``"unexplained"``. It is empty for other values, and for a miss that an inferred variant cures.
    """
    kinds = [found[-1].get("cause", "") if found else "" for found in notes_of(cells)]
    return pd.Series(kinds, cells.index, str)


def uninformative(cells: pd.DataFrame) -> pd.Series:
    """For each agreement among the ``cells`` that was all but certain, the reason; else empty.

    A range is very wide if it spans over 0.5 for a p-value, or else if its ends differ fivefold.
    """
    printed, is_pvalue = cells["published"].astype(float), cells["kind"] == "pvalue"
    rate = printed / cells["kind"].map(_UNITS)
    wide = (cells["high"] - cells["low"] > 0.5).where(is_pvalue, cells["high"] > 5 * cells["low"])
    reasons = {
        "p-value printed as 0": is_pvalue & (printed == 0),
        "rate within 0.01 of 0 or 1": np.minimum(rate, 1 - rate) <= 0.01 + 1e-12,
        "very wide range": wide.astype(bool),
    }
    labels = pd.Series(np.select(list(reasons.values()), list(reasons), ""), cells.index)
    return labels.where(cells["verdict"] == "agrees", "")


def either_variant(cells: pd.DataFrame) -> pd.DataFrame:
    """One row for each of the ``cells``: the variant with the better verdict, or the described one.

    A count of these flatters, since it picks by the result. Use :func:`with_inferred` for that.
    """
    ranked = cells.sort_values("variant").sort_values(
        "verdict", key=lambda verdicts: verdicts.map(VERDICTS.index), kind="stable"
    )
    return ranked.drop_duplicates(["table", "row", "column"]).sort_index()


def tally(cells: pd.DataFrame) -> pd.DataFrame:
    """The number of ``cells`` with each verdict (a column), by table (a row).

    Every row counts, so choose one variant of each cell first, as :func:`with_inferred` does.
    """
    counts = pd.crosstab(cells["table"], cells["verdict"])
    return counts.reindex(index=cells["table"].unique(), columns=VERDICTS, fill_value=0)
