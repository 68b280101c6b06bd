"""Where a reader waits: the first test and the first reports, with nothing compiled yet."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from tools.benchmarks.timing import ROUNDS, heading, row, seconds
from tools.benchmarks.trees import RELEASE, python, release_and_today

IMPORTS = ("-c", "import numpy, pandas, scipy.stats")
BERKOWITZ = """
import numpy as np, densitylab as dl
print(dl.berkowitz(dl.DensityForecast(np.random.default_rng(0).standard_normal(1000))))
"""
#: Each with the most that it should take, in units of the time that the imports take.
FIRST = {
    "First Berkowitz test": (1.25, ("-c", BERKOWITZ)),
    "First `densitylab backtest` of a VaR file": (1.6, ("-m", "densitylab", "backtest", "var.csv")),
}
README = ("-m", "densitylab", "evaluate", "sp500", "--html", "report.html")
CRPS = """
import timeit, numpy as np, densitylab as dl
rng = np.random.default_rng(0)
y, df = rng.standard_normal(5000), rng.uniform(3, 20, 5000)
score = lambda: dl.crps(dl.DensityForecast(y, distribution=dl.StudentT(df)))
print(np.median(timeit.repeat(score, number=1, repeat=5)))
"""


def in_turn(*runs: tuple[Path, tuple[str, ...]], rounds: int, cold: bool = True) -> np.ndarray:
    works = [partial(python, tree, *arguments, cold=cold) for tree, arguments in runs]
    return np.array([[seconds(work) for work in works] for _ in range(rounds + 1)])[1:]


def write_var_file(tree: Path) -> None:
    days = pd.bdate_range("2020", periods=1000, name="date")
    var = 2.326 + 0.5 * np.sin(np.arange(1000) / 30)
    pnl = var / 2.326 * np.random.default_rng(0).standard_normal(1000)
    pd.DataFrame({"pnl": pnl, "VaR 99%": var}, days).to_csv(tree / "var.csv")


def main() -> None:
    with release_and_today() as (old, new):
        for tree in (old, new):
            write_var_file(tree)
        heading("Whole process", "s", "Imports alone")
        for name, (goal, command) in FIRST.items():
            times = in_turn((old, command), (new, command), (new, IMPORTS), rounds=9)
            row(f"{name}, {RELEASE}", None, times[:, [0, 2]])
            row(name, goal, times[:, [1, 2]], at_most=True)
        heading(RELEASE, "s")
        for name, goal, cold in (("The README's report", 1.5, True), ("The same, again", 1, False)):
            row(name, goal, in_turn((old, README), (new, README), rounds=ROUNDS, cold=cold))
        crps = [[float(python(tree, "-c", CRPS)) for tree in (old, new)] for _ in range(3)]
        row("CRPS of a t with daily degrees of freedom, 5,000 days", 50, np.array(crps))
