"""The market series that the studies need: the shipped S&P 500 and the reader's own files."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from densitylab.core.checks import label
from densitylab.data.returns import log_returns
from densitylab.data.shipped import load_prices, shipped_path
from densitylab.reading.series import read_prices

HISTOGRAM_BINS = 20


@dataclass
class Markets:
    returns: dict[str, pd.Series] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    hashes: dict[str, str] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


@lru_cache(maxsize=4)
def _prices(path: Path, digest: str) -> pd.Series:
    """Several studies need each file, which is read again only if its ``digest`` has changed."""
    return read_prices(path)


def find_markets(
    needed: Mapping[str, tuple[str, str]], folder: Path, tables: tuple[str, ...] = ()
) -> Markets:
    found = Markets()
    for path in (folder / f"{name}.csv" for name in tables):
        if path.is_file():
            found.tables[path.stem] = pd.read_csv(path)
            found.hashes[path.name] = _digest(path)
        else:
            found.problems.append(f"{path.name} is missing: run `densitylab fetch --papers`")
    for name, (first, last) in needed.items():
        path = shipped_path(name) if name == "sp500" else folder / f"{name}.csv"
        if not path.is_file():
            found.problems.append(
                f"{path.name} is missing: run `densitylab fetch --papers`, or put daily closes for "
                f"{first} to {last} in {folder}, or name their folder with --data"
            )
            continue
        digest = _digest(path)
        prices = load_prices(name) if name == "sp500" else _prices(path, digest)
        if prices.index[0] > pd.Timestamp(first) or prices.index[-1] < pd.Timestamp(last):
            covered = f"{label(prices.index[0])} to {label(prices.index[-1])}"
            found.problems.append(f"{path} covers {covered}, but {first} to {last} is needed")
            continue
        found.returns[name] = log_returns(prices, calendar="weekdays")
        found.hashes[path.name] = digest
    return found


def pit_counts(pit: pd.Series) -> dict[str, int]:
    """Histogram counts: all that may be stored of the PITs of a series that is not shipped."""
    counts = np.histogram(pit, HISTOGRAM_BINS, (0, 1))[0]
    return {f"bin{number + 1}": int(count) for number, count in enumerate(counts)}
