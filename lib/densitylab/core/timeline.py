"""What an index says about time: its dates, where a date falls, and how far apart rows lie."""

from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from densitylab.core import notations
from densitylab.core.arrays import Array
from densitylab.core.dates import readings, spelling
from densitylab.core.doubt import Doubt, warn

#: Those that no row number or other label would be mistaken for.
_NOTATIONS = (
    notations.CALENDAR,
    notations.PERIODS,
    notations.YEAR_AND_MONTH,
    notations.SHORT_YEARS,
)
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
    return _read(tuple(index)) if any(n.read(index[0]) for n in _NOTATIONS) else None


@lru_cache(maxsize=8)
def _read(labels: tuple[Any, ...]) -> pd.DatetimeIndex | None:
    """As the file reader reads a column of dates."""
    for notation in _NOTATIONS:
        spellings = [notation.read(label) for label in labels]
        # A missing date is kept, so that it can be refused by name.
        if all(day or pd.isna(label) for day, label in zip(spellings, labels, strict=True)):
            break
    else:
        return None
    known = [row for row, label in enumerate(labels) if not pd.isna(label)]
    orders = readings([day for row in known if (day := spellings[row])], None)
    if not (options := [pd.DatetimeIndex(days) for days in orders.values()]):
        return None
    # An index has no option for the order, so pandas' stands where it spaces the rows evenly.
    days = pd.DatetimeIndex(orders.get("month first", options[0]))
    if not all(days.equals(other) for other in options) and long_gaps(days).any():
        raise ValueError(
            f"the date {labels[0]!r} in the index is ambiguous: say whether the day comes first, "
            "with pd.to_datetime(index, dayfirst=True) or dayfirst=False"
        )
    days += pd.to_timedelta([notations.seconds_into_day(labels[row]) or 0 for row in known], "s")
    if not days.is_unique:  # Local time repeats an hour each autumn, but with another offset.
        with suppress(ValueError):
            return pd.to_datetime(list(map(str, labels)), format="ISO8601", utc=True)
    return pd.DatetimeIndex(pd.Series(days, known).reindex(range(len(labels))))


def counts_down(index: pd.Index) -> Doubt | None:
    """Labels that are no dates, but may be years or times, and run backwards."""
    if len(index) < 3 or index.dtype.kind not in "iufm" or not index.is_monotonic_decreasing:
        return None
    if not (index.is_unique and (index.dtype.kind == "m" or index[-1] > 1600)):
        return None
    text = (
        f"the rows are taken to be oldest first, but their index runs from {index[0]} down to "
        f"{index[-1]}: if that is time, use .sort_index()"
    )
    return Doubt("newest-first", text, overturns=False)


def settled(day: Any, what: str, dayfirst: bool | None = None) -> tuple[Any, Doubt | None]:
    """A date written like 01/08/2022 in ISO form, anything else as it is; and any doubt of it."""
    if not isinstance(day, str) or not isinstance(numbers := spelling(day), tuple):
        return day, None
    orders = {order: days[0] for order, days in readings([numbers], None).items()}
    read = orders.get("day first" if dayfirst else "month first") or next(iter(orders.values()))
    if dayfirst is not None or orders.get("day first", read) == read:
        return str(read), None
    text = f"{what} {day!r} is ambiguous, and was read month first, as {read}"
    return str(read), Doubt("ambiguous-date", f"{text}: write dates like 2010-01-31", False)


def position(dates: pd.DatetimeIndex, day: Any, what: str, *, after: bool = False) -> int:
    """Where ``day`` starts among ``dates``, or where it ends. "2010" stands for the whole year."""
    try:
        bound, doubt = settled(day, what)
        warn(doubt)
        if isinstance(bound, pd.Period):
            bound = bound.end_time if after else bound.start_time
        if pd.isna(moment := pd.Timestamp(bound)):
            raise ValueError
        if moment.tz is not None and dates.tz is not None:
            bound = moment
        else:  # A date without a time zone means that date where the series is.
            dates, moment = dates.tz_localize(None), moment.tz_localize(None)
            if not isinstance(bound, str) or pd.Timestamp(bound).tz is not None:
                bound = str(moment.date()) if moment == moment.normalize() else moment
        return int(dates.slice_locs(bound, bound)[after])
    except (KeyError, TypeError, ValueError):
        raise ValueError(f"{what} must be a date such as '2010-01-31', not {day!r}") from None


def gaps(dates: pd.DatetimeIndex) -> Array:
    """The days from each date to the next."""
    return np.asarray((dates[1:] - dates[:-1]) / pd.Timedelta(days=1))


def long_gaps(dates: pd.DatetimeIndex) -> Array:
    """Which gaps are out of the ordinary. Markets close for up to two weeks."""
    sizes = np.abs(gaps(dates))
    return sizes > max(14, 2.5 * np.median(sizes)) if len(sizes) else sizes > 0


def unit(index: pd.Index) -> str:
    """What a row stands for: day, week, month, quarter, year or period. Undated rows are days."""
    dates = dates_of(index)
    if dates is None or len(dates) < 2:
        return "day"
    gap = np.median(gaps(dates))
    return next((name for name, (low, high) in _UNITS.items() if low <= gap <= high), "period")
