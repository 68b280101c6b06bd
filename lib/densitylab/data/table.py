"""Find the headings, the dates and the data rows in a grid of cells."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from densitylab.data import dates, numbers
from densitylab.data.grid import Grid, Row

_DATE_NAMES = {
    *("date", "dates", "datum", "data", "fecha", "day", "tag", "time", "datetime", "timestamp"),
    *("observationdate", "tradedate", "tradingday", "handelstag", "caldt", "dtyyyymmdd"),
}
_SAMPLE_ROWS = 300


def key(heading: Any) -> str:
    """A heading without case, accents, punctuation or a remark in brackets."""
    text = re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", str(heading)[:200]) or str(heading)[:200]
    return "".join(c for c in unicodedata.normalize("NFKD", text.lower()) if c.isalnum())


def shown(cell: Any) -> str:
    """A cell for a message: on one line, and not too long."""
    text = str(cell)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def _cell(cells: list[Any], column: int) -> Any:
    return cells[column] if column < len(cells) else ""


def _filled_width(cells: list[Any]) -> int:
    return max((i + 1 for i, cell in enumerate(cells) if cell != ""), default=0)


@dataclass
class Table:
    """Data rows under their headings. ``skipped`` maps each reason to the lines left out for it."""

    rows: list[Row]
    headings: list[list[str]]
    date_column: int | None
    serial_dates: bool
    separator: str | None
    skipped: dict[str, list[int]] = field(default_factory=dict)

    def skip(self, line: int, reason: str) -> None:
        self.skipped.setdefault(reason, []).append(line)

    def label(self, column: int) -> str:
        return " ".join(self.headings[column]) or f"column {column + 1}"

    def listing(self, columns: list[int]) -> str:
        more = ", ..." if len(columns) > 12 else ""
        return ", ".join(shown(self.label(column)) for column in columns[:12]) + more

    def numeric_columns(self) -> list[int]:
        step = max(1, len(self.rows) // _SAMPLE_ROWS)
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
        matches = (
            [c for c in columns if self.label(c) == wanted]
            or [c for c in columns if key(self.label(c)) == key(wanted)]
            or self.named({key(wanted)}, columns)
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
            chosen = [_cell(cells, column) for column in columns]
            if any(map(numbers.is_missing, chosen)):
                self.skip(line, "a missing value")
                continue
            kept[line] = [numbers.to_number(c, mark) for c, mark in zip(chosen, marks, strict=True)]
            if None in kept[line]:
                at = kept[line].index(None)
                raise ValueError(
                    f"line {line}: {shown(chosen[at])} under {shown(self.label(columns[at]))} is "
                    f"not a number with decimal mark {marks[at]!r}: mend it, or see --decimal"
                )
        if not kept:
            raise ValueError(f"no row has a number under {self.listing(columns)}")
        return pd.DataFrame(list(kept.values()), list(kept), columns)

    def _decimal_mark(self, column: int) -> str:
        own = [(line, _cell(cells, column)) for line, cells in self.rows]
        if mark := numbers.evident_mark(cell for _, cell in own):
            return mark
        doubtful = next((entry for entry in own if numbers.is_ambiguous(entry[1])), None)
        if doubtful is None:
            return "."
        others = (
            cell
            for _, cells in self.rows[:_SAMPLE_ROWS]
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

    def dates(self, dayfirst: bool | None) -> pd.Series:
        """The date of each line."""
        assert self.date_column is not None
        lines = [line for line, _ in self.rows]
        found = (
            dates.spelling(c[self.date_column], serial=self.serial_dates) for _, c in self.rows
        )
        days = dates.settle([spelling for spelling in found if spelling], lines, dayfirst)
        return pd.Series(pd.DatetimeIndex(days).as_unit("us"), lines)


def find_table(grid: Grid) -> Table:
    if not grid.rows:
        raise ValueError("the file is empty")
    sample = grid.rows[:_SAMPLE_ROWS]
    date_column, serial, heading_row = _find_dates(sample)

    def is_data(cells: list[Any]) -> bool:
        if date_column is None:
            return any(map(numbers.looks_like_number, cells)) or all(map(numbers.is_missing, cells))
        return dates.spelling(_cell(cells, date_column), serial=serial) is not None

    def starts_data(cells: list[Any]) -> bool:
        rest = [cell for i, cell in enumerate(cells) if i != date_column]
        fits = [numbers.looks_like_number(cell) or numbers.is_missing(cell) for cell in rest]
        return is_data(cells) and (
            any(fits) if date_column is not None else 2 * sum(fits) >= len(fits)
        )

    first = next(
        (i for i, row in enumerate(sample) if i > heading_row and starts_data(row[1])), None
    )
    if first is None:
        raise ValueError("no rows of data were found: the file needs a column of numbers")
    # Damaged rows at the top are data too, to be reported, not headings to be passed over.
    while date_column is not None and first - 1 > heading_row:
        cells = sample[first - 1][1]
        dated = is_data(cells) and (heading_row >= 0 or _filled_width(cells) > date_column + 1)
        if not (dated or _has_mistyped_date(cells, date_column)):
            break
        first -= 1
    body = grid.rows[first:]
    width = Counter(_filled_width(cells) for _, cells in body[:_SAMPLE_ROWS]).most_common(1)[0][0]
    titles = _heading_rows(sample[:first], heading_row, width)
    if titles and date_column == 0 and all(_lacks_date_heading(cells, body) for cells in titles):
        titles = [["", *cells] for cells in titles]  # R leaves its row names without a heading.
    columns = max(len(cells) for cells in [*titles, *(cells for _, cells in body)])
    headings = [
        [text for cells in titles if (text := " ".join(str(_cell(cells, c)).split()))]
        for c in range(columns)
    ]
    table = Table([], headings, date_column, serial, grid.separator)
    for line, cells in body:
        if is_data(cells):
            # Only a comma or a blank can split a number in two.
            _check_row(line, cells, titles if grid.separator in (",", " ") else [])
            table.rows.append((line, cells))
        else:
            _check_other_row(line, cells, table, titles)
            table.skip(line, "no date" if date_column is not None else "no numbers")
    return table


def _lacks_date_heading(title: list[Any], body: list[Row]) -> bool:
    one_short = all(len(cells) == len(title) + 1 for _, cells in body[:_SAMPLE_ROWS])
    return one_short and len(title) > 1 and key(title[0]) not in _DATE_NAMES


def _find_dates(sample: list[Row]) -> tuple[int | None, bool, int]:
    """The date column, whether its dates are serial numbers, and the row that names it (or -1)."""
    named = [
        (row, column)
        for row, (_, cells) in enumerate(sample[:50])
        for column, cell in enumerate(cells[:50])
        if key(cell) in _DATE_NAMES
    ]
    for serial in (False, True):
        counts = Counter(
            column
            for _, cells in sample
            for column, cell in enumerate(cells[:50])
            if dates.spelling(cell, serial=serial)
        )
        common = [c for c in sorted(counts) if counts[c] > max(0, len(sample) - 30) / 2]
        for column in common:
            if rows := [row for row, c in named if c == column]:
                return column, serial, _last_before_data(sample, rows, column, serial)
        if common and not serial:
            return max(common, key=lambda c: counts[c]), False, -1
    return None, False, -1


def _last_before_data(sample: list[Row], rows: list[int], column: int, serial: bool) -> int:
    """Of the rows that name the date column, the last one above the data, not a repeat below."""
    dated = [
        i for i, (_, c) in enumerate(sample) if dates.spelling(_cell(c, column), serial=serial)
    ]
    below = next((i for i in dated if i > rows[0]), None)
    return max(row for row in rows if row < below) if below else -1


def _heading_rows(above: list[Row], named_row: int, width: int) -> list[list[Any]]:
    """The rows above the data that head its columns, as opposed to titles and remarks."""
    named = above[named_row][1] if named_row >= 0 else []
    filled = sum(cell != "" for cell in named)
    if filled > 1 and 2 * filled > width:  # yfinance names only the date in its last heading row.
        return [cells for _, cells in above[named_row:] if len(cells) >= len(named) - 1]
    rows = [cells for _, cells in above if _filled_width(cells) >= max(width - 1, min(width, 2))]
    return rows[-6:]


def _check_row(line: int, cells: list[Any], titles: list[list[Any]]) -> None:
    if any(isinstance(cell, str) and cell.count("\n") > 1 for cell in cells):
        raise ValueError(f"line {line} has a quote that never closes")
    room = max(map(_filled_width, titles), default=len(cells))
    if any(map(numbers.looks_like_number, cells[room:])):
        raise ValueError(
            f"line {line} has more cells than there are headings: a number that contains the "
            "separator must stand in quotes"
        )


def _check_other_row(line: int, cells: list[Any], table: Table, titles: list[list[Any]]) -> None:
    """Totals, remarks and repeated headings may be skipped; a mistyped date may not."""
    _check_row(line, cells[:1], [])
    if table.date_column is None:
        return
    text = str(_cell(cells, table.date_column))
    if key(text) in _DATE_NAMES and _filled_width(cells) > 2 and titles and cells not in titles:
        raise ValueError(f"line {line} starts a second table with other headings: split the file")
    if _has_mistyped_date(cells, table.date_column):
        raise ValueError(f"line {line}: {shown(text)} is not a date: mend or remove that line")


def _has_mistyped_date(cells: list[Any], date_column: int | None) -> bool:
    if date_column is None:
        return False
    text = str(_cell(cells, date_column))
    mostly_digits = 2 * sum(map(str.isdigit, text)) >= len(text) > 4
    return mostly_digits and any(
        map(numbers.looks_like_number, cells[:date_column] + cells[date_column + 1 :])
    )
