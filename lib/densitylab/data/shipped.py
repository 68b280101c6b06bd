"""The price series that come with the package."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from densitylab.core import checks
from densitylab.data.locations import SHIPPED

NAMES = ("sp500", "dax", "ftse100", "aapl", "jpm", "ko", "xom")


def shipped_path(name: str) -> Path:
    return SHIPPED / "prices" / f"{checks.choice(name, NAMES, 'series')}.csv"


def load_prices(name: str) -> pd.Series:
    """Daily closes of a shipped series.

    Args:
        name: ``"sp500"`` and the stocks ``"aapl"``, ``"jpm"``, ``"ko"`` and ``"xom"`` cover the
            trading days of 1990 to 2022. ``"dax"`` and ``"ftse100"`` cover the weekdays from July
            1991 to August 1998, and are not the series that the papers used.

    Returns:
        The closes under that name, indexed by ``date``, oldest first. A stock's are adjusted.

    >>> float(load_prices("sp500").iloc[0])
    359.69
    """
    return pd.read_csv(shipped_path(name), index_col="date", parse_dates=True)["close"].rename(name)
