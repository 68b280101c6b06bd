"""A large file of draws through ``backtest_file``, beside pandas and the functions in Python."""

import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import densitylab as dl
from tools.benchmarks.timing import ROUNDS, row, seconds

DAYS, DRAWS = 2500, 1000


def by_hand(path: Path) -> dl.Report:
    table = pd.read_csv(path, index_col=0, parse_dates=True)
    return dl.backtest(dl.DensityForecast.from_draws(table.pop("y"), table))


def megabytes(work: Callable[[], object]) -> float:
    """The peak of what Python and NumPy allocate."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    sample = np.random.default_rng(0).standard_normal((DAYS, DRAWS + 1))
    headings = ["y", *(f"draw_{number}" for number in range(DRAWS))]
    table = pd.DataFrame(sample, pd.bdate_range("2010", periods=DAYS, name="date"), headings)
    print("\n| 2,500 days by 1,000 draws | `backtest_file` | By hand | Ratio (range) | Goal |")
    print("|---|--:|--:|--:|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "draws.csv")
        both = [partial(work, path) for work in (dl.backtest_file, by_hand)]
        for digits, written in (("4 decimals", "%.4f"), ("all digits", None)):
            table.to_csv(path, float_format=written)
            times = np.array([[seconds(work) for work in both] for _ in range(ROUNDS + 1)])
            row(f"Seconds, {digits}", 3, times[1:], at_most=True)
            row(f"Megabytes, {digits}", 2, np.array([[*map(megabytes, both)]]), at_most=True)
