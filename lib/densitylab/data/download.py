"""Download index closes from Yahoo Finance through yfinance, an optional extra."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd

from densitylab.core import checks
from densitylab.core.arrays import Array
from densitylab.data import atomic, locations

TICKERS = {"sp500": "^GSPC", "dax": "^GDAXI", "atx": "^ATX", "ftse100": "^FTSE"}


class RateLimitError(ValueError):
    """Yahoo refuses further requests for now."""


def fetch(name: str, *, folder: str | Path | None = None) -> Path:
    """Save an index's whole history as ``NAME.csv``; raises ``FileExistsError`` if that exists."""
    ticker = TICKERS[checks.choice(name, TICKERS, "index")]
    path = locations.local(folder) / f"{name}.csv"
    if path.exists() or path.is_symlink():
        raise FileExistsError(f"{path} exists already")
    closes = _closes(ticker).rename("close").rename_axis("date")
    text = closes.to_csv(date_format="%Y-%m-%d", lineterminator="\n")
    atomic.write_text(path, text, overwrite=False)
    return path


def _closes(ticker: str) -> pd.Series:
    try:
        import yfinance
    except ImportError:
        raise ValueError("downloading needs yfinance: install the 'fetch' extra") from None
    with _logged_errors() as errors:
        try:
            quotes = yfinance.download(
                ticker, period="max", auto_adjust=False, progress=False, multi_level_index=False
            )
        except Exception as error:  # Its network layer raises many kinds.
            quotes = None
            errors.append(repr(error))
    if any(re.search(r"(?i)rate.?limit|too many requests", error) for error in errors):
        raise RateLimitError(
            f"Yahoo Finance is rate-limiting this address, so {ticker} and any later series were "
            "not saved: wait, since more requests extend the block"
        )
    if quotes is not None and "Close" in quotes and len(quotes):
        closes = quotes["Close"][(quotes["Close"] > 0) & _finished(quotes.index)]
        if len(closes):
            return closes[~closes.index.duplicated(keep="last")]
    raise ValueError(
        f"could not download {ticker} ({errors[-1] if errors else 'no prices came back'}): "
        "is there a connection to Yahoo Finance?"
    )


def _finished(days: pd.DatetimeIndex) -> Array:
    """While a market is open, its last "close" is only the latest price."""
    # All four markets open after midnight UTC and close before the next.
    return days.date < datetime.now(UTC).date()


@contextmanager
def _logged_errors() -> Iterator[list[str]]:
    """yfinance logs why a download failed and returns an empty table: collect what it logs."""
    errors: list[str] = []

    def collect(record: logging.LogRecord) -> bool:
        errors.append(record.getMessage().strip())
        return False

    logger = logging.getLogger("yfinance")
    level, disabled = logger.level, logger.disabled
    logger.setLevel(logging.ERROR)
    logger.disabled = False
    logger.addFilter(collect)
    try:
        yield errors
    finally:
        logger.removeFilter(collect)
        logger.setLevel(level)
        logger.disabled = disabled
