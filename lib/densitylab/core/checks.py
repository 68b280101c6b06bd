"""Input checks. Each names the cause and, where there is one, the remedy."""

from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from densitylab.core import timeline
from densitylab.core.arrays import Array, Values  # noqa: F401 (released here)
from densitylab.core.doubt import Doubt, SuspectInput, warn  # noqa: F401 (likewise)
from densitylab.core.labelled import as_series


class NotInForecast(ValueError):
    """The form of a forecast does not hold what was asked, as draws hold no density."""


def label(value: Any) -> str:
    """An index label as a reader would write it: dates without a midnight time."""
    if isinstance(value, pd.Timestamp) and value == value.normalize():
        return str(value.date())
    return str(value)


def locate(source: Any, flags: Array) -> str:
    """Where the first flagged value of ``source`` stands, in words."""
    position = int(np.argwhere(flags)[0][-1])
    if isinstance(source, pd.Series) and not isinstance(source.index, pd.RangeIndex):
        return f"at {label(source.index[position])}"
    return f"at position {position}"


def way_to_a_forecast(source: Any) -> str:
    if type(source).__module__.startswith("arch."):
        return "from a fitted arch model, build DensityForecast.from_arch(result, start=...)"
    if type(source).__module__.startswith("scipy.stats"):
        return "from a SciPy law, build DensityForecast.from_scipy(outcomes, law)"
    return (
        "build one with DensityForecast(outcomes, mean=..., scale=...), its from_draws or "
        "from_quantiles, or forecast(returns, model)"
    )


def finite(
    source: Any, what: str, *, minimum: int = 1, single: bool = False, short: int = 10
) -> Array:
    """``source`` as floats, with time along the last axis; ``single`` refuses a batch.

    A large batch of series with fewer than ``short`` days is probably transposed.
    """
    given, source = source, as_series(source)
    if isinstance(source, pd.DataFrame) and hasattr(given, "dims") and not single:
        check_order(source.index, what)  # A batch with named dimensions has time wherever it says.
        source = np.moveaxis(source.to_numpy(), 0, -1)
    if isinstance(source, pd.DataFrame):
        raise ValueError(f"{what} must be one series, not a DataFrame: select a column")
    if isinstance(source, pd.Series):
        check_order(source.index, what)
    try:
        if isinstance(source, pd.Series):
            if source.dtype.kind in "mM":
                raise TypeError("these are dates")
            values = source.to_numpy(dtype=float, na_value=np.nan)
        elif type(source) is np.ndarray:
            values = np.asarray(source, float)
        else:
            values = np.ma.filled(np.ma.asarray(source, dtype=float), np.nan)
    except (TypeError, ValueError) as error:
        from_arch = type(source).__module__.startswith("arch.")
        detail = f": {way_to_a_forecast(source)}" if from_arch else f" ({error})"
        raise ValueError(f"{what} must be numbers{detail}") from None
    if values.ndim == 0 or (single and values.ndim > 1):
        raise ValueError(f"{what} must be one series of numbers, not of shape {values.shape}")
    if values.ndim == 2 and values.shape[0] > values.shape[1] == 1:
        raise ValueError(
            f"{what} have shape {values.shape}, which would be {len(values)} series of one day "
            "(time runs along the last axis): for one series use .ravel()"
        )
    if values.shape[-1] < minimum or values.size == 0:
        hint = " (time runs along the last axis)" if values.ndim > 1 else ""
        raise ValueError(
            f"too few {what}: {values.shape[-1]} observations{hint}, at least {minimum} needed"
        )
    if values.ndim == 2 and values.shape[1] < short and values.shape[0] >= 10 * values.shape[1]:
        text = (
            f"{what} of shape {values.shape} are taken as {len(values)} series of "
            f"{values.shape[1]} days: if each column is a series, transpose them"
        )
        warn(Doubt("transposed", text, overturns=False))
    if not np.isfinite(values).all():
        missing = np.isnan(values)
        bad, kind = (missing, "NaN (missing)") if missing.any() else (np.isinf(values), "infinite")
        raise ValueError(
            f"{what} contain {bad.sum()} {kind} value(s), the first {locate(source, bad)}: "
            "remove or replace them"
        )
    return values


def check_order(index: pd.Index, what: str) -> None:
    """Refuse dates that repeat or do not run from oldest to newest."""
    dates = timeline.dates_of(index)
    if dates is None:
        warn(timeline.counts_down(index))
        return
    if dates.hasnans:
        raise ValueError(f"{what} have a missing date, at position {dates.isna().argmax()}")
    if not dates.is_unique:
        first = label(dates[dates.duplicated()][0])
        raise ValueError(f"{what} have a duplicate date, {first}: keep one row for each day")
    if not dates.is_monotonic_increasing:
        sortable = dates[index.argsort()].is_monotonic_increasing
        first_step = "" if sortable else "convert the index with pd.to_datetime, then "
        raise ValueError(
            f"{what} are not in date order, oldest first: {first_step}use .sort_index()"
        )


def position(index: pd.Index, day: Any, what: str, *, after: bool = False) -> int:
    """The position of ``day``, or just ``after`` it. A whole number is a position already."""
    if isinstance(day, Integral):
        return count(day, what, minimum=0) + after
    if (dates := timeline.dates_of(index)) is None:
        raise ValueError(f"{what} is a date, but the returns have no dates: give a position")
    return timeline.position(dates, day, what, after=after)


def series(source: Any, what: str, *, minimum: int = 1) -> pd.Series:
    """One finite series, with its index and name if it has them."""
    values = finite(source := as_series(source), what, minimum=minimum, single=True)
    if isinstance(source, pd.Series):
        return pd.Series(values, index=source.index, name=source.name)
    return pd.Series(values)


def varying(values: Array, what: str) -> Array:
    """Refuse a series whose values are all the same."""
    ends_alike = (values[..., 0] == values[..., -1]).any()  # Otherwise one need look no further.
    if ends_alike and (values[..., :1] == values).all(axis=-1).any():
        raise ValueError(f"{what} are constant, so there is no variation to work with")
    return values


def _same_labels(first: pd.Index, second: pd.Index) -> bool:
    """Dates are the same however they are written."""
    if first.equals(second):
        return True
    dates = timeline.dates_of(first)
    return dates is not None and dates.equals(timeline.dates_of(second))


def same_days(first: Any, second: Any, what: str) -> None:
    """Refuse two series that differ in their dates or their length."""
    first, second = as_series(first), as_series(second)
    both_dated = isinstance(first, pd.Series) and isinstance(second, pd.Series)
    if both_dated and not _same_labels(first.index, second.index):
        zones = [str(getattr(one.index, "tz", None) or "none") for one in (first, second)]
        if zones[0] != zones[1]:
            raise ValueError(
                f"{what} have different dates, in the time zones {' and '.join(zones)}: align them "
                "first, for daily data with .tz_localize(None)"
            )
        odd = first.index.to_flat_index().symmetric_difference(
            second.index.to_flat_index(), sort=False
        )
        detail = f"{len(odd)} in only one, such as {label(odd[0])}" if len(odd) else "other order"
        raise ValueError(f"{what} have different dates ({detail}): align them first")
    if np.shape(first) != np.shape(second):
        raise ValueError(f"{what} differ in length: {np.shape(first)} against {np.shape(second)}")


def per_day(source: Any, outcomes: pd.Series, what: str) -> pd.Series:
    """A number, or one number for each day of ``outcomes``, as a series on those days."""
    if np.ndim(source) == 0:
        source = np.full(len(outcomes), source)
    values = finite(source, what, single=True)
    same_days(outcomes, source, f"outcomes and {what}")
    return pd.Series(values, index=outcomes.index)


def number(value: Any, what: str) -> float:
    """One finite number."""
    if np.ndim(value) or np.asarray(value).dtype.kind not in "biuf" or not np.isfinite(value):
        raise ValueError(f"{what} must be finite, and one number, not {value!r}")
    return float(value)


def probability(value: Any, what: str, like: float = 0.05) -> float:
    """A number strictly between 0 and 1."""
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise ValueError(
            f"{what} must be a probability between 0 and 1, like {like}, not {value!r}"
        )
    return float(value)


def tail_level(value: Any, what: str = "level") -> float:
    """A tail probability, refusing the confidence level that is often given in its place."""
    if isinstance(value, Real) and 1 <= float(value) < 100:
        tail = min(float(value), 100 - float(value)) / 100
        raise ValueError(
            f"{what} must be a probability between 0 and 1: for {value:g}%, pass {tail:.6g}"
        )
    level = float(f"{probability(value, what):.12g}")  # So that 1 - 0.99 is 0.01.
    if level > 0.5:
        raise ValueError(
            f"{what} is the tail probability, not the confidence level: "
            f"for the {100 * level:g}% VaR of a long position pass {1 - level:.6g}. For the upper "
            f"tail, where a short position loses, pass {1 - level:.6g} too, with tail='upper' "
            "(--tail upper) in a report, or use forecast.mirrored()"
        )
    return level


def rounded(p: float) -> float:
    """A probability without the noise of arithmetic, or of single precision."""
    return round(float(p), 4 if abs(p - round(p, 4)) < 1e-7 < p < 1 - 1e-7 else 12)


def flag(value: Any, what: str) -> bool:
    """True or False. The word "no" would count as true."""
    if not isinstance(value, bool | np.bool_) and not (
        value is None or isinstance(value, Integral)
    ):
        raise ValueError(f"{what} must be True or False, not {value!r}")
    return bool(value)


def count(value: Any, what: str, *, minimum: int = 1) -> int:
    """A whole number that is at least ``minimum``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise ValueError(f"{what} must be a whole number of at least {minimum}, not {value!r}")
    return int(value)


def seed(value: Any) -> int:
    """A seed that can also be the key of a cache."""
    return count(value, "seed", minimum=0)


def stream(value: Any, use: bytes) -> np.random.Generator:
    """Random numbers for one ``use``, unrelated to data that were simulated with the same seed."""
    return np.random.default_rng([seed(value), int.from_bytes(use)])


def choice(value: Any, options: Collection[str], what: str) -> str:
    """One of the named options."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"unknown {what} {value!r}: choose from {', '.join(options)}")
    return value
