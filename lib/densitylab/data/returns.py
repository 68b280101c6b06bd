"""Prices to returns."""

from __future__ import annotations

import numpy as np
import pandas as pd

from densitylab.core import checks, timeline
from densitylab.core.arrays import Numbers
from densitylab.core.doubt import Doubt, warn

CALENDARS = ("trading", "weekdays")


def log_returns(prices: Numbers, *, calendar: str = "trading") -> pd.Series:
    """Log returns in decimals, each dated by the day on which it ends.

    Args:
        prices: At least two positive prices, oldest first.
        calendar: ``"trading"`` uses the days as given. ``"weekdays"`` repeats the last price on
            each missing weekday, so that a holiday has a return of zero. It needs daily, dated
            prices.

    Returns:
        The returns from the second day on, under the prices' name; 0.01 is a gain of about 1%. A
        list or an array gives the index 1, 2, and so on.

    Warns:
        UserWarning: Of prices that look like gross returns, and of weekend prices on the weekday
            calendar. :func:`read_prices`, :func:`diagnose` and the reports look for splits.

    >>> prices = pd.Series([100, 102], pd.to_datetime(["2024-07-03", "2024-07-05"]))
    >>> log_returns(prices, calendar="weekdays").round(4).tolist()
    [0.0, 0.0198]
    """
    checks.choice(calendar, CALENDARS, "calendar")
    series = checks.series(prices, "prices", minimum=2)
    if (series <= 0).any():
        where = checks.locate(series, series.to_numpy() <= 0)
        raise ValueError(f"prices must be positive, and one is not ({where}): are these returns?")
    warn(gross_prices(series))
    return np.log(_on_weekdays(series) if calendar == "weekdays" else series).diff().iloc[1:]


def resembles_gross_returns(values: pd.Series) -> bool:
    """They hover around 1 without the memory of a price."""
    hovering = len(values) >= 50 and abs(values.mean() - 1) < 0.02
    return bool(hovering and np.diff(values).var() > 1.5 * values.var() > 0)


def gross_prices(prices: pd.Series) -> Doubt | None:
    text = "these prices hover around 1 like gross returns: if so, their logarithms are the returns"
    return Doubt("gross-returns", text) if resembles_gross_returns(prices) else None


def weekend_prices(prices: pd.Series) -> Doubt | None:
    dates = timeline.dates_of(prices.index)
    if dates is None or not (weekend := int((dates.day_of_week >= 5).sum())):
        return None
    text = (
        f"{weekend} weekend price(s) have no place on the weekday calendar; "
        "their change is part of the next weekday's return"
    )
    return Doubt("weekend-prices", text, overturns=False)


def _on_weekdays(prices: pd.Series) -> pd.Series:
    dates = timeline.dates_of(prices.index)
    if dates is None:
        raise ValueError("the weekday calendar needs prices that are indexed by date")
    if (unit := timeline.unit(dates)) not in ("day", "period"):
        raise ValueError(f"the weekday calendar needs daily prices, and these are a {unit} apart")
    prices = prices.set_axis(dates.normalize())
    checks.check_order(prices.index, "prices")
    warn(weekend_prices(prices))
    weekdays = pd.bdate_range(prices.index[0], prices.index[-1], name=prices.index.name)
    return prices.reindex(weekdays.as_unit(prices.index.unit), method="ffill")
