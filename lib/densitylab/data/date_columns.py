"""Which column of a grid holds the dates, and in which notation."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from densitylab.data import notations
from densitylab.data.grid import Row, cell_at
from densitylab.data.headings import key, shown, words
from densitylab.data.notations import CALENDAR, NOTATIONS, Notation

DATE_NAMES = {
    *("date", "dates", "datum", "data", "fecha", "day", "tag", "time", "datetime", "timestamp"),
    *("observationdate", "tradedate", "tradingday", "handelstag", "caldt", "dtyyyymmdd"),
}
YEAR_NAMES = {"year", "jahr", "annee", "ano", "anno", "yr"}
_TIME_WORDS = {
    *("date", "datum", "time", "datetime", "timestamp", "ts", "unix", "epoch", "period"),
    *("month", "monat", "mois", "mes", "quarter", "week", "yyyymm", "yearmonth", "datadate"),
    *YEAR_NAMES,
}
_WIDEST = 50


@dataclass(frozen=True)
class DateColumn:
    """``heading_row`` is the row that names the column, or -1; ``others`` hold dates as well."""

    column: int
    notation: Notation
    heading_row: int
    others: tuple[int, ...] = ()


def names_time(heading: object) -> bool:
    parts = words(heading)
    return key(heading) in DATE_NAMES or (len(parts) <= 3 and bool(_TIME_WORDS & {*parts}))


def find_dates(sample: list[Row], wanted: str | int | None) -> DateColumn | None:
    if wanted is not None:
        return _wanted(sample, wanted)
    for notation in (n for n in NOTATIONS if n.evident):
        counts = Counter(
            column
            for _, cells in sample
            for column, cell in enumerate(cells[:_WIDEST])
            if notation.read(cell)
        )
        if common := [c for c in sorted(counts) if _enough(counts[c], sample)]:
            named = (c for c in common if _naming_rows(sample, c, notation))
            column = next(named, max(common, key=lambda c: counts[c]))
            return _described(sample, column, notation, tuple(c for c in common if c != column))
    top = [cells[:_WIDEST] for _, cells in sample[:50]]
    timely = sorted({c for cells in top for c, cell in enumerate(cells) if names_time(cell)})
    found = {c: n for c in timely if (n := _best_notation(sample, c))}
    for column, notation in found.items():
        return _described(sample, column, notation, tuple(c for c in found if c != column))
    first = _best_notation(sample, 0)
    if first and first is not notations.YEARS and _advances(sample, 0, first):
        return _described(sample, 0, first)
    return None


def _enough(count: int, sample: list[Row]) -> bool:
    return count > max(0, len(sample) - 30) / 2


def _best_notation(sample: list[Row], column: int) -> Notation | None:
    cells = [cell_at(cells, column) for _, cells in sample]
    counts = {notation: sum(bool(notation.read(cell)) for cell in cells) for notation in NOTATIONS}
    best = max(counts, key=lambda notation: counts[notation])
    # Years repeat beside a column of months, and Jan-22 may be a day without its year.
    doubtful = best in (notations.YEARS, notations.SHORT_YEARS)
    if not _enough(counts[best], sample) or (doubtful and not _advances(sample, column, best)):
        return None
    return best


def _advances(sample: list[Row], column: int, notation: Notation) -> bool:
    """Whether the cells move steadily one way in time, as prices and row numbers would not."""
    cells = [cell_at(cells, column) for _, cells in sample]
    moments = [
        day.toordinal() + (notations.seconds_into_day(cell) or 0) / 86_400
        for cell in cells
        if isinstance(day := notation.read(cell), date)
    ]
    steps = [later - earlier for earlier, later in pairwise(moments)]
    one_way = max(sum(step > 0 for step in steps), sum(step < 0 for step in steps))
    counter = {*steps} == {1} and all(len(str(cell)) == 5 for cell in cells[-2:])
    yearless = notation is notations.SHORT_YEARS and max(map(abs, steps), default=0) > 3000
    return len(steps) >= 2 and one_way >= 0.98 * len(steps) and not (counter or yearless)


def _wanted(sample: list[Row], wanted: str | int) -> DateColumn:
    places = [
        (row, column)
        for row, (_, cells) in enumerate(sample[:50])
        for column, cell in enumerate(cells)
        if isinstance(cell, str) and key(cell) == key(wanted) and not str(wanted).isdigit()
    ]
    columns = {column for _, column in places} or {int(wanted) - 1 if str(wanted).isdigit() else -1}
    if len(columns) > 1 or (column := columns.pop()) < 0:
        raise ValueError(f"no single column is called {shown(wanted)}: give its number")
    if not (notation := _best_notation(sample, column)):
        raise ValueError(
            f"the cells of the date column {shown(wanted)} are not understood as dates: "
            "write them like 2024-01-31"
        )
    return _described(sample, column, notation)


def _naming_rows(sample: list[Row], column: int, notation: Notation) -> list[int]:
    # Above ordinary dates, a looser match would take remarks such as "Start date" for headings.
    fits = (lambda cell: key(cell) in DATE_NAMES) if notation is CALENDAR else names_time
    return [row for row, (_, cells) in enumerate(sample[:50]) if fits(cell_at(cells, column))]


def _described(
    sample: list[Row], column: int, notation: Notation, others: tuple[int, ...] = ()
) -> DateColumn:
    """Of the rows that name the column, the last one above the data heads it, not a repeat."""
    rows = _naming_rows(sample, column, notation)
    dated = (i for i, (_, cells) in enumerate(sample) if notation.read(cell_at(cells, column)))
    below = next((i for i in dated if i > rows[0]), None) if rows else None
    heading_row = max(row for row in rows if row < below) if below else -1
    return DateColumn(column, notation, heading_row, others)
