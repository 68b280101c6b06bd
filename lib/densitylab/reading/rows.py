"""Put a table's rows in the order of time, as one series with one row for each date."""

import re
from typing import Any

import pandas as pd

from densitylab.core import checks, notations
from densitylab.doubts.headings import key, shown
from densitylab.reading import numbers
from densitylab.reading.date_columns import names_time
from densitylab.reading.grid import cell_at
from densitylab.reading.table import Table

_NUMBERED = {"permno", "gvkey", "cusip", "wkn", "id"}
_IDENTIFIERS = {
    *("name", "ticker", "tic", "symbol", "isin", "ric", "company", "asset", "stock", "instrument"),
    *("security", "series", "model", "portfolio", "desk", "book", "fund", "index", "currency"),
    *("contract", "contractmonth", "expiry", "expiration", "maturity", "delivery", "future"),
}
_MANY_REPEATS = (
    "so many repeats suggest several series, which need a column that names them (see --select), "
    "or the wrong column of dates (see --date-column)"
)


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
            known = among if heading else varying_identifiers(table, [])
            hint = f": there are {series_under(table, known[0])}" if known else ""
            raise ValueError(f"no row matches {shown(condition)}{hint}")
        table.selected[column] = value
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
        _doubt_order(table, values)
        return values.reset_index(drop=True)
    days = table.read_dates(dayfirst).loc[values.index]
    moments = days + _times(table).loc[values.index] if days.duplicated().any() else days
    _refuse_several_series(table, values, moments)
    _doubt_one_series(table, values)
    _refuse_swapped_dates(days)
    _note_dates(table, moments)
    days = days.loc[moments.sort_values(kind="stable").index]
    values, intraday = values.loc[days.index], moments.nunique() > days.nunique()
    repeated = days.duplicated(duplicates or "first")
    conflicts = repeated & ~values.assign(day=days).duplicated()
    many = not intraday and conflicts.sum() > max(10, len(days) / 10)
    if many:
        table.doubt(
            "several-values", f"{conflicts.sum()} dates have several values: {_MANY_REPEATS}"
        )
    if duplicates is None and conflicts.any():
        line = conflicts.idxmax()
        remedy = "remove one, or choose with --duplicates first or last"
        remedy = _MANY_REPEATS if many else remedy
        if many and conflicts.index[conflicts].min() - 1 in table.skipped.get("no date", []):
            remedy = "a second table starts there, so keep the first with --duplicates first"
        if intraday:
            remedy = (
                "the file is intraday. For prices, --duplicates last keeps each day's last row; "
                "to use every row, as returns and forecasts need, remove the column of times"
            )
        raise ValueError(
            f"line {line} repeats the date {checks.label(days[line])} of line "
            f"{(days == days[line]).idxmax()} with another value: {remedy}"
        )
    reason = "another time of the same day, as the file is intraday" if intraday else None
    for line in sorted(days.index[repeated]):
        table.skip(line, reason or "a repeated date")
    return values[~repeated].set_axis(pd.DatetimeIndex(days[~repeated], name="date"))


def _refuse_swapped_dates(days: pd.Series) -> None:
    """A spreadsheet set to another country swaps day and month wherever both can be months."""

    def steps_back(dates: pd.Series) -> int:
        steps = dates.diff().dt.days
        return int(min((steps < 0).sum(), (steps > 0).sum()))

    if len(days) < 20 or steps_back(days) < 2:
        return
    parts = {"year": days.dt.year, "month": days.dt.day, "day": days.dt.month}
    swapped = pd.to_datetime(pd.DataFrame(parts), errors="coerce").fillna(days)
    if steps_back(swapped) < steps_back(days) / 4:
        line = (swapped != days).idxmax()
        raise ValueError(
            f"line {line}: the dates are out of order, but in order if {checks.label(days[line])} "
            f"means {checks.label(swapped[line])}. A spreadsheet seems to have swapped day and "
            "month up to the 12th: export the original again, without opening it there"
        )


def _note_dates(table: Table, moments: pd.Series) -> None:
    assert table.dates
    if not table.dates.alone or table.dates.notation is not notations.CALENDAR:
        column = table.dates.column
        heading = f" ({table.shown(column)})" if table.headings[column] else ""
        table.notes.append(
            f"Time is from column {column + 1}{heading}, read as {table.dates.notation.name}."
        )
    early = table.dates.notation is notations.SERIAL and moments.max().year < 1975
    if early and (moments.dt.day_of_week >= 5).any():
        table.doubt(
            "day-numbers",
            f"its day numbers are read as a spreadsheet's, which ends it in {moments.max().year}: "
            "those of R and Stata count from another day, so write them as dates",
            overturns=False,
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
        counted = column != own and table.named({"time", "hour", "uhrzeit", "heure"}, [column])
        if counted and numbers.looks_like_number(cells.iloc[0]):  # Only the order of 93000 matters.
            seconds = cells.map(lambda cell: numbers.to_number(cell, ".")).astype(float) / 10
        elif column == own or counted or re.match(r"\d\d?:\d\d", str(cells.iloc[0])):
            seconds = cells.map(notations.seconds_into_day).astype(float)
        else:
            continue
        if pd.Series(seconds).nunique() > 1:
            break
    return pd.to_timedelta(pd.Series(seconds).fillna(0), unit="s")


def _is_identifier(table: Table, column: int) -> bool:
    heading, cells = key(table.label(column)), table.rows[0][1]
    numeric = numbers.looks_like_number(cell_at(cells, column))
    return heading in _NUMBERED or (
        (heading.removesuffix("name") or heading) in _IDENTIFIERS and not numeric
    )


def varying_identifiers(table: Table, used: list[int]) -> list[int]:
    columns = [c for c in range(len(table.headings)) if c not in used and _is_identifier(table, c)]
    return _few_valued(table, columns)


def _few_valued(table: Table, columns: list[int]) -> list[int]:
    """Those that could tell series apart, words before numbers."""
    few = [c for c in columns if 1 < table.cells(c).nunique() <= len(table.rows) / 2]
    return sorted(few, key=lambda c: numbers.looks_like_number(table.cells(c).iloc[0]))


def series_under(table: Table, column: int) -> str:
    names = [shown(name) for name in table.cells(column).unique()]
    listed = ", ".join(names[:8]) + (", ..." if len(names) > 8 else "")
    return f"{len(names)} series under {table.shown(column)} ({listed})"


def _refuse_several_series(table: Table, values: pd.DataFrame, moments: pd.Series) -> None:
    assert table.dates
    repeats = moments.duplicated().sum()
    if not repeats:
        return
    used = [*values.columns, table.dates.column]
    named = varying_identifiers(table, used)
    others = [c for c in range(min(len(table.headings), 50)) if c not in [*used, *named]]
    for column in named + (_few_valued(table, others) if repeats > len(moments) / 10 else []):
        pairs = pd.DataFrame({"moment": moments, "series": table.cells(column).loc[moments.index]})
        # Rounded returns tell rows apart too, but have far more values than a date has rows.
        few = column in named or pairs["series"].nunique() <= 5 * moments.value_counts().max()
        if few and pairs.duplicated().sum() < 0.9 * repeats:
            example = str(pairs["series"].iloc[0])[:40]
            if numbers.looks_like_number(example):  # Other columns may hold that number too.
                example = f"{table.label(column)}={example}"
            example = ",".join(
                [*(f"{table.label(c)}={v}" for c, v in table.selected.items()), example]
            )
            raise ValueError(
                f"it holds {series_under(table, column)}: choose one, as in --select {example!r}"
            )


def _doubt_one_series(table: Table, values: pd.DataFrame) -> None:
    """Names that follow one another may be several series, or one that was renamed."""
    numbered = table.named(_NUMBERED - {"id"}, list(range(len(table.headings))))
    if any(table.cells(column).nunique() == 1 for column in numbered):
        return
    for column in varying_identifiers(table, list(values.columns))[:1]:
        table.doubt(
            "joined-series",
            f"the {series_under(table, column)} are joined into one: to keep one, see --select",
        )


def _doubt_order(table: Table, values: pd.DataFrame) -> None:
    """Rows count as oldest first, but never in silence beside a column that may say otherwise."""
    for column in (c for c in range(len(table.headings)) if c not in values.columns):
        cells = table.cells(column).loc[values.index]
        counted = cells.map(lambda cell: numbers.to_number(cell, ".")).astype(float)
        named = any(map(names_time, table.headings[column]))
        if counted.notna().all():
            falling = counted.is_monotonic_decreasing and counted.nunique() > len(counted) / 2
            suspect = falling or (named and not counted.is_monotonic_increasing)
        else:
            digits = cells.head(50).map(lambda cell: bool(re.search(r"\d", str(cell))))
            suspect = named or (digits.all() and counted.isna().all() and cells.is_unique)
        if suspect:
            table.doubt(
                "unread-dates",
                f"{table.shown(column)} may hold dates, but {shown(cells.iloc[0])} is not taken "
                "for one, so the rows count as days, oldest first: see --date-column, or write "
                "dates like 2024-01-31",
            )
            return
    table.notes.append("No dates were found: the rows count as days, oldest first.")
