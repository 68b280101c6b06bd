"""Trials on Table 1 of "Comparing Density Forecasts via Weighted Likelihood Ratio Tests"."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import densitylab as dl
from densitylab.evaluation.dependence import automatic_lags
from densitylab.simulation.runner import with_errors
from densitylab.studies import wlr
from densitylab.studies.design import Cell
from tools.trials.scoring import Trial, trial

REPS = 4000
#: The number of Newey-West lags, from R and n.
RULES: dict[str, Callable[[int, int], int | None]] = {
    "4 (n / 100)^(2/9)": lambda fitted, days: None,
    **{f"{lags} lags": lambda fitted, days, lags=lags: lags for lags in (0, 5, 8, 10, 12, 15)},
    "the root of n": lambda fitted, days: round(days**0.5),
    "the root of R + n": lambda fitted, days: round((fitted + days) ** 0.5),
    "n / 4": lambda fitted, days: days // 4,
}


def _by_andrews(fitted: int, days: int, rng: np.random.Generator, paths: int) -> dict:
    """Like ``wlr.rejections``, with the lags that Andrews's rule chooses for each path."""
    differences = wlr.score_differences(fitted, days, paths=paths, seed=rng)
    tests = (dl.equal_score_test(d, lags=automatic_lags(d[None] - d.mean())) for d in differences)
    return {("asymptotic", "Andrews"): np.array([test.rejects() for test in tests])}


def _by_rule(rule: Callable[[int, int], int | None], fitted: int, days: int, *block: Any) -> dict:
    return wlr.rejections(fitted, days, wlr.ALPHA, [("asymptotic", rule(fitted, days))], *block)


def lags() -> Iterator[Trial]:
    blocks = {name: partial(_by_rule, rule) for name, rule in RULES.items()}
    for name, block in (blocks | {"Andrews's rule, from the data": _by_andrews}).items():
        tasks = {sample: partial(block, *sample) for sample in wlr.SAMPLES}
        rates = with_errors(dl.Runner().means(tasks, REPS), REPS)
        cells = [
            Cell(f"{method} R={fitted}", f"n={days}", "rate", rate, se=se)
            for (fitted, days, method, _), rate, se in rates.itertuples()
        ]
        yield trial(name, {"wlr-1": cells}, "n=25", adopted=name == f"{wlr.INFERRED_LAGS} lags")


QUESTIONS = {"wlr-lags": lags}
