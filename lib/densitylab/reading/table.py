"""A file's data rows under their headings, and the numbers and dates in them."""

import re
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from densitylab.core import dates
from densitylab.core.doubt import Doubt
from densitylab.doubts.headings import key, shown
from densitylab.reading import numbers
from densitylab.reading.date_columns import DateColumn
from densitylab.reading.grid import SAMPLE_ROWS, Row, cell_at

#: Such as CRSP's B and C, and SAS's .A, which say why a value is missing.
_CODE = re.compile(r"\.?[A-Za-z]")


@dataclass
class Table:
    """Data rows under their headings, and what the reader has to tell the user about them.

    ``skipped`` maps each reason to the lines left out for it. ``notes`` say how the file was read,
    and ``doubts`` what to check. ``preamble`` holds the rows above the data and the sheet's name.
    """

    rows: list[Row]
    headings: list[list[str]]
    dates: DateColumn | None
    separator: str | None
    preamble: list[str]
    skipped: dict[str, list[int]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    #: The columns that chose the rows, with the value kept.
    selected: dict[int, str] = field(default_factory=dict)

    @property
    def date_column(self) -> int | None:
        return self.dates.column if self.dates else None

    def skip(self, line: int, reason: str) -> None:
        self.skipped.setdefault(reason, []).append(line)

    def doubt(self, code: str, text: str, *, overturns: bool = True) -> None:
        self.doubts.append(Doubt(code, text, overturns))

    def label(self, column: int) -> str:
        return " ".join(self.headings[column]) or f"column {column + 1}"

    def shown(self, column: int) -> str:
        return shown(self.label(column))

    def cells(self, column: int) -> pd.Series:
        """A column's cells by line."""
        return pd.Series({line: cell_at(cells, column) for line, cells in self.rows}, dtype=object)

    def listing(self, columns: list[int]) -> str:
        more = ", ..." if len(columns) > 12 else ""
        return ", ".join(map(self.shown, columns[:12])) + more

    def numeric_columns(self) -> list[int]:
        step = max(1, len(self.rows) // SAMPLE_ROWS)
        found = {
            column
            for _, cells in self.rows[::step]
            for column, cell in enumerate(cells)
            if column != self.date_column and numbers.looks_like_number(cell)
        }
        return sorted(found)

    def named(self, names: Any, among: list[int]) -> list[int]:
        """The columns with a heading, in any of the heading rows, whose key is in ``names``."""
        return [c for c in among if any(key(heading) in names for heading in self.headings[c])]

    def find(self, wanted: str | int) -> int:
        """The column with this heading, or with this number counted from 1."""
        columns = list(range(len(self.headings)))
        digits = re.sub(r"\D", "", str(wanted))  # A key lacks those in brackets, as in VaR (99%).
        alike = [c for c in columns if digits in re.sub(r"\D", "", self.label(c))]
        matches = (
            [c for c in columns if self.label(c) == wanted]
            or [c for c in alike if key(self.label(c)) == key(wanted)]
            or self.named({key(wanted)}, alike)
            or [c for c in columns if str(c + 1) == str(wanted)]
        )
        if len(matches) != 1:
            problem = "several columns are" if matches else "no column is"
            raise ValueError(
                f"{problem} called {shown(wanted)}: give one of "
                f"{self.listing(matches or columns)}, or its number"
            )
        return matches[0]

    def values(self, columns: list[int], decimal: str | None) -> pd.DataFrame:
        """The numbers in ``columns`` by line. A row with one of them missing is skipped."""
        marks = [decimal or self._decimal_mark(column) for column in columns]
        kept = {}
        for line, cells in self.rows:
            chosen = [cell_at(cells, column) for column in columns]
            if any(map(numbers.is_missing, chosen)):
                self.skip(line, "a missing value")
                continue
            kept[line] = [numbers.to_number(c, mark) for c, mark in zip(chosen, marks, strict=True)]
            if None in kept[line]:
                at = kept.pop(line).index(None)
                self._skip_code(line, chosen[at], columns[at], marks[at])
        if not kept:
            empty = [c for c in columns if self.cells(c).map(numbers.is_missing).all()]
            raise ValueError(self.no_numbers(empty or columns))
        return pd.DataFrame(list(kept.values()), list(kept), columns)

    def no_numbers(self, columns: list[int]) -> str:
        formulas = ": if those are formulas, open the workbook and save it, to calculate them"
        return (
            f"no row has a number under {self.listing(columns)}{'' if self.separator else formulas}"
        )

    def _skip_code(self, line: int, cell: Any, column: int, mark: str) -> None:
        """Skip a row whose cell is a code for a missing value; refuse any other text."""
        if not _CODE.fullmatch(str(cell)):
            other_mark = f" with decimal mark {mark!r}: mend it, or see --decimal"
            remedy = (
                other_mark if numbers.looks_like_number(cell) else ": mend it, or leave it empty"
            )
            raise ValueError(
                f"line {line}: {shown(cell)} under {self.shown(column)} is not a number{remedy}"
            )
        self.skip(line, "a letter code in place of a number")

    def _decimal_mark(self, column: int) -> str:
        own = [(line, cell_at(cells, column)) for line, cells in self.rows]
        if mark := numbers.evident_mark(cell for _, cell in own):
            return mark
        doubtful = next((entry for entry in own if numbers.is_ambiguous(entry[1])), None)
        if doubtful is None:
            return "."
        others = (
            cell
            for _, cells in self.rows[:SAMPLE_ROWS]
            for i, cell in enumerate(cells)
            if i != self.date_column
        )
        mark = numbers.evident_mark(others) or ("." if self.separator == "," else None)
        if mark is None:
            raise ValueError(
                f"line {doubtful[0]}: {shown(doubtful[1])} is ambiguous, decimals or thousands: "
                "name the decimal mark with --decimal . or --decimal ,"
            )
        return mark

    def read_dates(self, dayfirst: bool | None) -> pd.Series:
        """The date of each line."""
        assert self.dates
        lines = [line for line, _ in self.rows]
        found = (self.dates.notation.read(cells[self.dates.column]) for _, cells in self.rows)
        days = dates.settle([spelling for spelling in found if spelling], lines, dayfirst)
        return pd.Series(pd.DatetimeIndex(days).as_unit("us"), lines)
