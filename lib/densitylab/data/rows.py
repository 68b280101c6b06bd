"""Put a table's rows in the order of time, as one series with one row for each date."""

import re
from typing import Any

import pandas as pd

from densitylab.core import checks
from densitylab.data import notations, numbers
from densitylab.data.date_columns import YEAR_NAMES, names_time
from densitylab.data.headings import key, shown, words
from densitylab.data.table import Table

_IDENTIFIERS = {
    *("ticker", "tic", "symbol", "permno", "gvkey", "isin", "cusip", "ric", "wkn", "name", "code"),
    *("asset", "stock", "instrument", "security", "series", "model", "portfolio", "desk", "id"),
}


def select(table: Table, wanted: str) -> None:
    """Keep the rows of one series in a long file: "AAA", "TICKER=AAA", or several with commas."""
    cells = {c: table.cells(c).map(_text) for c in range(len(table.headings))}
    whole = any((column == _text(wanted)).any() for column in cells.values())
    keep = pd.Series(True, cells[0].index)
    for condition in [wanted] if whole else wanted.split(","):
        heading, _, value = ("", "", wanted) if whole else condition.partition("=")
        heading, value = (heading, value) if value else ("", heading)
        among = [table.find(heading.strip())] if heading else list(cells)
        counts = {c: (cells[c] == _text(value)).sum() for c in among}
        column = max(counts, key=lambda c: counts[c])
        if not (keep := keep & (cells[column] == _text(value))).any():
            known = among if heading else _varying_identifiers(table, [])
            hint = f": there are {_series_under(table, known[0])}" if known else ""
            raise ValueError(f"no row matches {shown(condition)}{hint}")
        table.notes.append(
            f"Only the rows with {shown(value)} under {table.shown(column)} are used."
        )
    table.rows = [row for row, kept in zip(table.rows, keep, strict=True) if kept]


def _text(cell: Any) -> str:
    return str(cell).strip().lower()


def in_order(
    table: Table, values: pd.DataFrame, dayfirst: bool | None, duplicates: str | None
) -> pd.DataFrame:
    """``values``, whose rows are lines and whose columns are the table's, oldest first."""
    if table.dates is None:
        _doubt_one_series(table, values)
        return _undated(table, values).reset_index(drop=True)
    days = table.read_dates(dayfirst).loc[values.index]
    moments = days + _times(table).loc[values.index] if days.duplicated().any() else days
    _refuse_several_series(table, values, moments)
    _doubt_one_series(table, values)
    _note_dates(table, moments)
    days = days.loc[moments.sort_values(kind="stable").index]
    values, intraday = values.loc[days.index], moments.nunique() > days.nunique()
    repeated = days.duplicated(duplicates or "first")
    conflicts = repeated & ~values.assign(day=days).duplicated()
    if duplicates is None and conflicts.any():
        line = conflicts.idxmax()
        remedy = "remove one, or choose with --duplicates first or last"
        if intraday:
            remedy = "the file is intraday; --duplicates last keeps the last row of each day"
        raise ValueError(
            f"line {line} repeats the date {checks.label(days[line])} of line "
            f"{(days == days[line]).idxmax()} with another value: {remedy}"
        )
    reason = "another time of the same day, as the file is intraday" if intraday else None
    for line in sorted(days.index[repeated]):
        table.skip(line, reason or "a repeated date")
    return values[~repeated].set_axis(pd.DatetimeIndex(days[~repeated], name="date"))


def _note_dates(table: Table, moments: pd.Series) -> None:
    assert table.dates
    if table.dates.others or table.dates.notation is not notations.CALENDAR:
        column = table.dates.column
        heading = f" ({table.shown(column)})" if table.headings[column] else ""
        table.notes.append(
            f"Time is from column {column + 1}{heading}, read as {table.dates.notation.name}."
        )
    if not moments.is_monotonic_increasing:
        order = "newest first" if moments.is_monotonic_decreasing else "not in date order"
        table.notes.append(f"The rows were {order}, and are sorted oldest first.")


def _times(table: Table) -> pd.Series:
    """Each line's time of day, from the date's own cell or from a column of times."""
    assert table.dates
    own, seconds = table.dates.column, 0.0
    for column in [own, *(c for c in range(len(table.headings)) if c != own)]:
        cells = table.cells(column)
        counted = column != own and table.named({"time", "hour", "uhrzeit"}, [column])
        if counted and str(cells.iloc[0]).isdigit():  # Such as 93000; only its order matters.
            seconds = cells.map(lambda cell: numbers.to_number(cell, ".")).astype(float) / 10
        elif column == own or re.match(r"\d\d?:\d\d", str(cells.iloc[0])):
            seconds = cells.map(notations.seconds_into_day).astype(float)
        else:
            continue
        if pd.Series(seconds).nunique() > 1:
            break
    return pd.to_timedelta(pd.Series(seconds).fillna(0), unit="s")


def _is_identifier(table: Table, column: int) -> bool:
    return bool(_IDENTIFIERS & {*words(table.label(column))})


def _varying_identifiers(table: Table, used: list[int]) -> list[int]:
    columns = [c for c in range(len(table.headings)) if c not in used and _is_identifier(table, c)]
    return _few_valued(table, columns)


def _few_valued(table: Table, columns: list[int]) -> list[int]:
    """Those that could tell series apart, words before numbers."""
    few = [c for c in columns if 1 < table.cells(c).nunique() <= len(table.rows) / 2]
    return sorted(few, key=lambda c: numbers.looks_like_number(table.cells(c).iloc[0]))


def _series_under(table: Table, column: int) -> str:
    names = [shown(name) for name in table.cells(column).unique()]
    listed = ", ".join(names[:8]) + (", ..." if len(names) > 8 else "")
    return f"{len(names)} series under {table.shown(column)} ({listed})"


def _refuse_several_series(table: Table, values: pd.DataFrame, moments: pd.Series) -> None:
    assert table.dates
    repeats = moments.duplicated().sum()
    if not repeats:
        return
    used = [*values.columns, table.dates.column]
    named = _varying_identifiers(table, used)
    others = [c for c in range(min(len(table.headings), 50)) if c not in [*used, *named]]
    for column in named + (_few_valued(table, others) if repeats > len(moments) / 10 else []):
        pairs = pd.DataFrame({"moment": moments, "series": table.cells(column).loc[moments.index]})
        if pairs.duplicated().sum() < 0.9 * repeats:
            example = str(pairs["series"].iloc[0])[:40]
            raise ValueError(
                f"it holds {_series_under(table, column)}: choose one, as in --select {example!r}"
            )


def _doubt_one_series(table: Table, values: pd.DataFrame) -> None:
    """Names that follow one another may be several series, or one that was renamed."""
    for column in _varying_identifiers(table, list(values.columns))[:1]:
        table.doubts.append(
            f"the {_series_under(table, column)} are joined into one: to keep one, see --select"
        )


def _undated(table: Table, values: pd.DataFrame) -> pd.DataFrame:
    """Rows count as oldest first, but never in silence beside a column that may say otherwise."""
    others = [c for c in range(len(table.headings)) if c not in values.columns]
    for column in sorted(others, key=lambda c: key(table.label(c)) not in YEAR_NAMES):
        cells = table.cells(column).loc[values.index]
        counted = cells.map(lambda cell: numbers.to_number(cell, ".")).astype(float)
        named = any(map(names_time, table.headings[column]))
        if counted.notna().all():
            falling = counted.is_monotonic_decreasing and counted.nunique() > 1
            if falling and key(table.label(column)) in YEAR_NAMES:
                table.notes.append("The years ran backwards, so the rows are turned round.")
                return values.iloc[::-1]
            if named and counted.is_monotonic_increasing:
                break
            suspect = named or (column == 0 and falling)
        else:
            digits = cells.head(50).map(lambda cell: bool(re.search(r"\d", str(cell))))
            suspect = named or (digits.all() and counted.isna().all() and cells.is_unique)
        if suspect:
            table.doubts.append(
                f"{table.shown(column)} may hold dates, but {shown(cells.iloc[0])} is not "
                "understood as one, so the rows are taken to be oldest first: write dates like "
                "2024-01-31"
            )
            return values
    table.notes.append("The file has no dates: its rows are taken as days, oldest first.")
    return values
