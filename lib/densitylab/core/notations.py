"""The ways in which a whole column can spell time, beside ordinary dates."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from densitylab.core.dates import (
    MONTHS,
    PACKED,
    Spelling,
    make_date,
    open_order,
    plain_text,
    spelling,
)

_CLOCK = re.compile(
    r"(?i)(?<!\d)(\d\d?)(?:[:h](\d\d)(?::(\d\d(?:\.\d+)?))?|(?= ?[ap]m)) ?(?:([ap])\.?m)?"
)
_MATLAB_OFFSET = 693_960


@dataclass(frozen=True)
class Notation:
    """``evident`` notations cannot be mistaken for numbers; the others need a heading or order."""

    name: str
    read: Callable[[Any], Spelling | None]
    evident: bool = False


def _period(cell: Any) -> date | None:
    """2022-12, Dec 2022, 2022M12, 2022Q4 or 2022-W52, as the first day of that period."""
    if re.fullmatch(r"-?[\d.,]+", str(cell)):
        return None
    text = plain_text(str(cell)[:40])
    parts = re.fullmatch(r"([^\W\d]*\.?\d{0,2})[-/ ,]*((?:18|19|20)\d\d)", text)
    parts = parts or re.fullmatch(r"(?P<year>\d{4})[-/ :年]*([^\W\d]*\d{0,2})月?", text)
    if not parts:
        return None
    year, rest = parts.groups() if parts.groupdict() else parts.groups()[::-1]
    if rest.rstrip(".") in MONTHS:
        return make_date(int(year), MONTHS[rest.rstrip(".")], 1)
    counted = re.fullmatch(r"([mqw]?)(\d\d?)", rest)
    if not counted:
        return None
    kind, number = counted[1], int(counted[2])
    if kind != "w":
        return make_date(int(year), 3 * number - 2 if kind == "q" else number, 1)
    try:
        return date.fromisocalendar(int(year), number, 1)
    except ValueError:
        return None


def _year_and_month(cell: Any) -> date | None:
    parts = re.fullmatch(r"((?:18|19|20)\d\d)(?:(\d\d)(?:\.0)?|\.(\d\d?))", str(cell))
    if not parts:
        return None
    # As a number, October's 2022.10 has lost its last digit.
    return make_date(int(parts[1]), int(parts[2] or parts[3].ljust(2, "0")), 1)


def _month_and_short_year(cell: Any) -> date | None:
    parts = re.fullmatch(r"([^\W\d]+)\.?[-/ ']+(\d\d)", plain_text(str(cell)[:40]))
    return make_date(int(parts[2]), MONTHS[parts[1]], 1) if parts and parts[1] in MONTHS else None


def _run_together(cell: Any) -> Spelling | None:
    parts = re.fullmatch(r"(\d\d)(\d\d)(\d\d|(?:19|20)\d\d)", str(cell))
    return open_order(int(parts[1]), int(parts[2]), int(parts[3])) if parts else None


def _year(cell: Any) -> date | None:
    return date(int(cell), 1, 1) if re.fullmatch(r"(18|19|20)\d\d", str(cell)) else None


def _decimal_year(cell: Any) -> date | None:
    """R's time(): 1985.083 is February."""
    if not re.fullmatch(r"(18|19|20)\d\d(\.\d+)?", str(cell)):
        return None
    year, part = divmod(float(cell), 1)
    if abs(12 * part - round(12 * part)) < 0.01 and part < 0.95:
        return date(int(year), round(12 * part) + 1, 1)
    return date(int(year), 1, 1) + timedelta(int(365 * part))


def _moment(cell: Any) -> datetime | None:
    """A spreadsheet's or MATLAB's day number, or Unix time in anything down to nanoseconds."""
    if not re.fullmatch(r"\d{5,19}([.,]\d+)?", str(cell)):
        return None
    number = float(str(cell).replace(",", "."))
    number -= _MATLAB_OFFSET if 700_000 < number < 770_000 else 0
    if 10_000 < number < 80_000:
        return datetime(1899, 12, 30) + timedelta(number)
    while number > 1e11:
        number /= 1000
    return datetime.fromtimestamp(number, UTC) if 1e8 < number < 4e9 else None


def _serial(cell: Any) -> Spelling | None:
    return spelling(cell) or ((moment := _moment(cell)) and moment.date())


CALENDAR = Notation("dates", spelling, evident=True)
PERIODS = Notation("months, quarters or weeks", _period, evident=True)
YEAR_AND_MONTH = Notation("year and month", _year_and_month)
SERIAL = Notation("day numbers or Unix times (UTC)", _serial)
YEARS = Notation("years", _year)
SHORT_YEARS = Notation("month and year", _month_and_short_year)
#: Where two read a column equally well, the earlier is taken.
NOTATIONS = (
    CALENDAR,
    PERIODS,
    YEAR_AND_MONTH,
    Notation("dates without separators", _run_together),
    SERIAL,
    YEARS,
    SHORT_YEARS,
    Notation("years with a fraction", _decimal_year),
)


@lru_cache(maxsize=2**13, typed=True)
def looks_like_date(cell: Any) -> bool:
    return bool(spelling(cell) or _period(cell))


def seconds_into_day(cell: Any) -> float | None:
    """The time of day in a cell, if it has one."""
    if packed := PACKED.fullmatch(str(cell)):
        return sum(int(part or 0) * 60 ** (2 - i) for i, part in enumerate(packed.groups()))
    moment = cell if isinstance(cell, datetime | time) else _moment(cell)
    if moment is not None:
        return 3600 * moment.hour + 60 * moment.minute + moment.second + moment.microsecond / 1e6
    if not (clock := _CLOCK.search(str(cell)[:80])):
        return None
    hours = int(clock[1]) % 12 + 12 * (clock[4].lower() == "p") if clock[4] else int(clock[1])
    return 3600 * hours + 60 * int(clock[2] or 0) + float(clock[3] or 0)
