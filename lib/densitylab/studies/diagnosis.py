"""How often the diagnosis names each critical case, on the process of "Use with Care!"."""

from functools import partial

import numpy as np
import pandas as pd

from densitylab.core.arrays import Array
from densitylab.diagnosis.examination import examine
from densitylab.simulation.cases import CASES, true_forecast
from densitylab.studies.care import PROCESS
from densitylab.studies.design import Settings, Study


def _block(days: int, rng: np.random.Generator, size: int) -> dict[tuple[str, str], Array]:
    paths, outcomes = PROCESS.simulate(days, paths=size, seed=rng), {}
    for truth, forecast in {"correct": true_forecast, **CASES}.items():
        seen = examine(forecast(paths), 0.05)
        case, rejected = seen.case, np.min(list(seen.pvalues.values()), axis=0) <= 0.05
        outcomes[truth, "not rejected"] = ~rejected
        outcomes |= {(truth, f"case{number}"): case == number for number in (1, 2, 3)}
        outcomes[truth, "other flaw"] = rejected & (case == 0)
    return outcomes


def confusion(settings: Settings, days: tuple[int, ...] = (250, 1000, 4000)) -> pd.DataFrame:
    rates = settings.runner.means({n: partial(_block, n) for n in days}, settings.reps)
    return rates.stack(0).reset_index(names=["days", "truth"])


STUDIES = {"diagnosis": Study(confusion, reps=4000)}
