"""Download index closes from Yahoo Finance through yfinance, an optional extra."""

import logging
from pathlib import Path

import pandas as pd

from densitylab.core import checks
from densitylab.data import atomic, locations

TICKERS = {"sp500": "^GSPC", "dax": "^GDAXI", "atx": "^ATX", "ftse100": "^FTSE"}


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
    # Offline, yfinance logs its errors and returns an empty table rather than raising.
    logger = logging.getLogger("yfinance")
    was_disabled, logger.disabled = logger.disabled, True
    problem = "no prices came back"
    try:
        quotes = yfinance.download(
            ticker, period="max", auto_adjust=False, progress=False, multi_level_index=False
        )
    except Exception as error:  # Its network layer raises many kinds.
        quotes, problem = None, str(error)
    finally:
        logger.disabled = was_disabled
    if quotes is None or "Close" not in quotes or not (quotes["Close"] > 0).any():
        raise ValueError(
            f"could not download {ticker} ({problem}): is there a connection to Yahoo Finance?"
        )
    closes = quotes["Close"][quotes["Close"] > 0]
    return closes[~closes.index.duplicated(keep="last")]
