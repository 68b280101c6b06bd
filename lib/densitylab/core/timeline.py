"""What an index says about time: its dates, where a date falls, and how far apart rows lie."""

import re
import warnings
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

_DATE_TEXT = re.compile(r"\d{4}[-/.:MQ ]?\d|\d[-/.]\d.*\d\d|[A-Za-z]{3}.*\d\d")
_ZONE = r"(?<=:\d\d)(\.\d+)?(Z|[-+]\d\d:?\d\d)$"
_OPEN_ORDER = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d\d|\d{4})")
#: The least and the most days between two rows.
_UNITS = {
    "day": (0.9, 4),
    "week": (5, 9),
    "month": (27, 35),
    "quarter": (85, 97),
    "year": (355, 375),
}


def dates_of(index: pd.Index) -> pd.DatetimeIndex | None:
    """The index as dates, also if it holds periods, text or numbers such as 20240131."""
    if isinstance(index, pd.DatetimeIndex):
        return index
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if isinstance(index, pd.MultiIndex):  # Several series pooled have no one order of time.
        varying = [k for k in range(index.nlevels) if index.get_level_values(k).nunique() > 1]
        return dates_of(index.get_level_values(varying[0])) if len(varying) == 1 else None
    if isinstance(index, pd.RangeIndex) or not len(index):
        return None
    if isinstance(index[0], date):
        return _parsed([(index, {})])
    first = str(index[0]).removesuffix(".0")
    if re.fullmatch(r"(18|19|20)\d{4}(\d\d)?", first):
        digits = index.astype(str).str.removesuffix(".0")
        return _parsed([(digits, {"format": "%Y%m%d" if len(first) == 8 else "%Y%m"})])
    if not isinstance(index[0], str) or first.isdigit() or not _DATE_TEXT.search(first):
        return None
    local = index.str.replace(_ZONE, "", regex=True)
    forms = ("%b-%y", "%b %y", "%YM%m", "%Y:%m", None)
    readings: list[dict[str, Any]] = [{"format": form} for form in forms]
    if not first[:4].isdigit():
        return _parsed([(local, options) for options in [*readings, {"dayfirst": True}]])
    # Local time repeats an hour each autumn, which only the offset tells apart.
    iso: list[tuple[pd.Index, dict[str, Any]]]
    iso = [(local, {"format": "ISO8601"}), (index, {"format": "ISO8601", "utc": True})]
    return _parsed([*((local, options) for options in readings), *iso])


def _parsed(readings: list[tuple[pd.Index, dict[str, Any]]]) -> pd.DatetimeIndex | None:
    """The first reading that runs forwards, or else the first that works at all."""
    found = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # pandas remarks on each format that it infers.
        for index, options in readings:
            try:
                dates = pd.to_datetime(index, **options)
            except (ValueError, TypeError, OverflowError):
                continue
            if not re.search(r"\d{4}", str(index[0])):  # pandas takes the year 60 for 2060.
                past = dates.year <= date.today().year + 1
                dates = dates.where(past, dates - pd.DateOffset(years=100))
            if dates.is_monotonic_increasing and dates.is_unique:
                return dates
            found.append(dates)
    return next((dates for dates in found if dates.year.min() > 1600), None)


def counts_down(index: pd.Index) -> bool:
    """Whether labels that are no dates, but may be years or times, run backwards."""
    if len(index) < 3 or index.dtype.kind not in "iufm" or not index.is_monotonic_decreasing:
        return False
    return index.is_unique and (index.dtype.kind == "m" or index[-1] > 1600)


def settled(day: Any, what: str, dayfirst: bool | None = None) -> Any:
    """A date written like 01/08/2022 in ISO form; anything else as it is."""
    parts = _OPEN_ORDER.fullmatch(day.strip()) if isinstance(day, str) else None
    if not parts:
        return day
    first, second = int(parts[1]), int(parts[2])
    try:
        read = pd.to_datetime(day, dayfirst=first > 12 or (bool(dayfirst) and second <= 12))
    except ValueError:
        return day
    if dayfirst is None and first != second and max(first, second) <= 12:
        warnings.warn(
            f"{what} {day!r} is ambiguous, and was read month first, as {read.date()}: "
            "write dates like 2010-01-31",
            stacklevel=4,
        )
    return str(read.date())


def position(dates: pd.DatetimeIndex, day: Any, what: str, *, after: bool = False) -> int:
    """Where ``day`` starts among ``dates``, or where it ends. "2010" stands for the whole year."""
    try:
        bound = settled(day, what)
        if isinstance(bound, pd.Period):
            bound = bound.end_time if after else bound.start_time
        moment = pd.Timestamp(bound)
        if moment.tz is not None and dates.tz is not None:
            bound = moment
        else:  # A date without a time zone means that date where the series is.
            dates, moment = dates.tz_localize(None), moment.tz_localize(None)
            if not isinstance(bound, str) or pd.Timestamp(bound).tz is not None:
                bound = str(moment.date()) if moment == moment.normalize() else moment
        if pd.isna(moment):
            raise ValueError
        return int(dates.slice_locs(bound, bound)[after])
    except (KeyError, TypeError, ValueError):
        raise ValueError(f"{what} must be a date such as '2010-01-31', not {day!r}") from None


def gaps(dates: pd.DatetimeIndex) -> np.ndarray:
    """The days from each date to the next."""
    return np.asarray((dates[1:] - dates[:-1]) / pd.Timedelta(days=1))


def unit(index: pd.Index) -> str:
    """What a row stands for: day, week, month, quarter, year or period. Undated rows are days."""
    dates = dates_of(index)
    if dates is None or len(dates) < 2:
        return "day"
    gap = np.median(gaps(dates))
    return next((name for name, (low, high) in _UNITS.items() if low <= gap <= high), "period")
