"""Trials on Table 1 of "Comparing Density Forecasts via Weighted Likelihood Ratio Tests"."""

from collections.abc import Callable, Iterator
from functools import partial

import densitylab as dl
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


def lags() -> Iterator[Trial]:
    for name, rule in RULES.items():
        tasks = {
            sample: partial(wlr.rejections, *sample, wlr.ALPHA, [("asymptotic", rule(*sample))])
            for sample in wlr.SAMPLES
        }
        rates = with_errors(dl.Runner().means(tasks, REPS), REPS)
        cells = [
            Cell(f"{method} R={fitted}", f"n={days}", "rate", rate, se=se)
            for (fitted, days, method, _), rate, se in rates.itertuples()
        ]
        yield trial(name, {"wlr-1": cells}, "n=25", adopted=name == f"{wlr.INFERRED_LAGS} lags")


QUESTIONS = {"wlr-lags": lags}
