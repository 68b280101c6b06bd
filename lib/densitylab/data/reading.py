"""Read prices, returns or forecasts from a file as people save it."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from densitylab.core import checks
from densitylab.data.grid import read_grid
from densitylab.data.table import Table, find_table, key, shown

_CLOSES = {
    *("close", "closelast", "lastclose", "closeprice", "closingprice", "closing", "pxlast"),
    *("schlusskurs", "schluss", "schlusspreis", "cloture", "cierre", "chiusura", "zamkniecie"),
    *("slot", "slotkoers", "fechamento", "закрытие", "終値", "收盘", "收盘价"),
}
_ADJUSTED = {"adj", "adjusted", "bereinigt", "bereinigter", "ajustee", "ajustado"}
_PREVIOUS = {"prev", "previous", "prior", "vortag"}
_OTHER_PRICES = {
    *("last", "lastprice", "price", "kurs", "preis", "zuletzt", "letzter", "dernier", "ultimo"),
    *("value", "indexvalue", "level", "indexlevel", "obsvalue", "nav", "prc", "prix", "cours"),
}
RETURN_NAMES = {"return", "returns", "ret", "logreturn", "logreturns", "rendite", "r"}
_NOT_CLOSES = {
    "open",
    "high",
    "low",
    "volume",
    "vol",
    "volumen",
    "erster",
    "hoch",
    "tief",
    "umsatz",
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The options that settle what a file leaves ambiguous; see :func:`read_prices`."""

    dayfirst: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    duplicates: str | None = None

    def __post_init__(self) -> None:
        if self.decimal is not None:
            checks.choice(self.decimal, (".", ","), "decimal mark")
        if self.duplicates is not None:
            checks.choice(self.duplicates, ("first", "last"), "rule for duplicates")


@contextmanager
def opened(path: str | Path, options: ReadOptions) -> Iterator[Table]:
    """The file's table. Errors inside the block get the file's name; skipped rows are reported."""
    try:
        table = find_table(read_grid(Path(path).expanduser(), options.encoding, options.sheet))
        yield table
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    for reason, lines in table.skipped.items():
        listed = ", ".join(map(str, lines[:5])) + (", ..." if len(lines) > 5 else "")
        message = f"{Path(path).name}: skipped {len(lines)} row(s) with {reason} (line {listed})"
        warnings.warn(message, stacklevel=4)


def by_date(table: Table, values: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    """Rows indexed by line become rows indexed by date, oldest first."""
    days = table.dates(options.dayfirst).loc[values.index]
    repeated = days.duplicated(options.duplicates or "first")
    if options.duplicates is None:
        conflicts = repeated & ~values.assign(day=days).duplicated()
        if conflicts.any():
            line = conflicts.idxmax()
            raise ValueError(
                f"line {line} repeats the date {checks.label(days[line])} of line "
                f"{(days == days[line]).idxmax()} with another value: remove one, or choose with "
                "--duplicates first or last"
            )
    for line in days.index[repeated]:
        table.skip(line, "a repeated date")
    return values[~repeated].set_axis(pd.DatetimeIndex(days[~repeated], name="date")).sort_index()


def _price_columns(table: Table, numeric: list[int]) -> list[int]:
    """The adjusted closes, else the closes, else other prices. A heading may hold a ticker too."""
    words = {c: [key(w) for w in re.findall(r"[^\W_]+", table.label(c)[:200])] for c in numeric}
    closes = [c for c in numeric if _CLOSES & {*words[c]} and not _PREVIOUS & {*words[c]}]
    # Some headings go on to a footnote, as in "Close: price adjusted for splits".
    adjusted = [c for c in closes if _ADJUSTED & {*words[c][:2], *words[c][-2:]}]
    return (
        table.named({"adjclose", "adjustedclose", "closeadj"}, numeric)
        or adjusted
        or [c for c in numeric if words[c][-1:] == ["adjusted"]]
        or table.named(_CLOSES, numeric)
        or closes
        or table.named(_OTHER_PRICES, numeric)
    )


def _return_columns(table: Table, numeric: list[int]) -> list[int]:
    return table.named(RETURN_NAMES, numeric)


def _choose(
    table: Table,
    column: str | int | None,
    recognise: Callable[[Table, list[int]], list[int]],
    what: str,
) -> int:
    if table.date_column is None and what == "price":
        raise ValueError("no column of dates was found: each row needs a date such as 2024-01-31")
    if column is not None:
        return table.find(column)
    numeric = table.numeric_columns()
    candidates = recognise(table, numeric) or [c for c in numeric if not _is_row_counter(table, c)]
    if len(candidates) == 1 and not table.named(_NOT_CLOSES, candidates):
        return candidates[0]
    if not candidates:
        raise ValueError(f"line {table.rows[0][0]}: no column of numbers was found")
    raise ValueError(
        f"line {table.rows[0][0]}: it is unclear which column holds the {what}s: choose from "
        f"{table.listing(candidates)} with --column"
    )


def _is_row_counter(table: Table, column: int) -> bool:
    cells = [str(cells[column]) for _, cells in table.rows[:5] if column < len(cells)]
    return cells in (list("01234"), list("12345"))


def _series(table: Table, values: pd.DataFrame, options: ReadOptions) -> pd.Series:
    dated = table.date_column is not None
    series = (by_date(table, values, options) if dated else values.reset_index(drop=True)).iloc[
        :, 0
    ]
    series = series.rename(table.label(values.columns[0]))
    series.attrs = {"column": series.name, "skipped": table.skipped}
    return series


def read_prices(
    path: str | Path,
    column: str | int | None = None,
    dayfirst: bool | None = None,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    duplicates: str | None = None,
    skip_nonpositive: bool = False,
) -> pd.Series:
    """Daily prices from a CSV or xlsx file of up to 100 MB, oldest first.

    The adjusted close is taken, or else the close, and the series is named after that column.
    Skipped rows draw a warning, and ``attrs["skipped"]`` lists their lines. The options are needed
    only where the file is ambiguous, and an error then names the line and the option.

    Args:
        column: The heading of the price column, or its number counted from 1.
        dayfirst: Whether 01/02/2024 is the first of February.
        decimal: The decimal mark, ``"."`` or ``","``.
        encoding: The code page, if headings are neither Unicode nor Western European.
        sheet: The worksheet, if several hold data.
        duplicates: Keep the ``"first"`` or the ``"last"`` row of a date with several prices.
        skip_nonpositive: Treat prices of zero or less as missing.
    """
    options = ReadOptions(
        dayfirst=dayfirst, decimal=decimal, encoding=encoding, sheet=sheet, duplicates=duplicates
    )
    with opened(path, options) as table:
        chosen = _choose(table, column, _price_columns, "price")
        values = table.values([chosen], decimal)
        lines = values.index[values[chosen] <= 0]
        if _resembles_returns(values[chosen]) or (
            column is None and table.named(RETURN_NAMES, [chosen])
        ):
            raise ValueError(
                f"line {(lines if len(lines) else values.index)[0]}: the values under "
                f"{shown(table.label(chosen))} look like returns, not prices: "
                "use --returns, or read_returns"
            )
        if len(lines) and not skip_nonpositive:
            raise ValueError(
                f"line {lines[0]}: the price {values[chosen][lines[0]]:g} is not positive: "
                "mend it, or leave such rows out with --skip-nonpositive"
            )
        for line in lines:
            table.skip(line, "a price that is not positive")
        return _series(table, values.drop(lines), options)


def _resembles_returns(values: pd.Series) -> bool:
    if (values < 0).mean() > 0.2 or not (values > 0).any():
        return True
    # Gross returns hover around 1 without the memory of a price.
    hovering = len(values) >= 50 and abs(values.mean() - 1) < 0.01
    return bool(hovering and np.diff(values).var() > 1.5 * values.var() > 0)


def read_returns(path: str | Path, column: str | int | None = None, **options: Any) -> pd.Series:
    """Returns from a file, in its own units, except that 1.5% becomes 0.015.

    Dates are optional. The options are those of :func:`read_prices`, without ``skip_nonpositive``.
    """
    settled = ReadOptions(**options)
    with opened(path, settled) as table:
        chosen = _choose(table, column, _return_columns, "return")
        values = table.values([chosen], settled.decimal)
        if len(values) >= 30 and (values[chosen] > 0).all():
            raise ValueError(
                f"every value under {shown(table.label(chosen))} is positive, so these are prices "
                "(leave out --returns) or gross returns (subtract 1)"
            )
        return _series(table, values, settled)
