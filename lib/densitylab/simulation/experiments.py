"""Size and power experiments from a process, forecasts and tests."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from densitylab.core import checks
from densitylab.core.checks import Array
from densitylab.simulation.runner import Runner, with_errors

Steps = Mapping[str, Callable[[Any], Any]]


def rejections(
    process: Any,
    forecasts: Steps,
    tests: Steps,
    days: int,
    sizes: list[float],
    rng: np.random.Generator,
    paths: int,
) -> dict[tuple[str, str, float], Array]:
    """One block of an experiment: which paths each test rejects, by forecast, test and size."""
    simulated = getattr(process, "simulate", process)(days, paths=paths, seed=rng)
    outcomes: dict[tuple[str, str, float], Array] = {}
    for forecast_name, forecast in forecasts.items():
        transformed = forecast(simulated)
        for test_name, test in tests.items():
            result = test(transformed)
            pvalues = np.asarray(getattr(result, "pvalue", result), dtype=float)
            if pvalues.shape != (paths,) or not ((pvalues >= 0) & (pvalues <= 1)).all():
                raise ValueError(
                    f"test {test_name!r} on forecast {forecast_name!r} must give one p-value "
                    f"between 0 and 1 for each of {paths} paths (got shape {pvalues.shape})"
                )
            outcomes |= {(forecast_name, test_name, size): pvalues <= size for size in sizes}
    return outcomes


def experiment(
    process: Any,
    forecasts: Steps,
    tests: Steps,
    *,
    days: int | Iterable[int],
    reps: int = 1000,
    size: float = 0.05,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """How often each test rejects each forecast: a ``rate`` and its ``se`` in every row.

    Args:
        process: A :class:`GarchProcess`, or a function ``(days, paths, seed)`` that simulates a
            block of paths; ``seed`` is a NumPy generator.
        forecasts: Named functions from what the process returns to what the tests take, usually
            normal scores with one path in each row.
        tests: Named functions from that to a :class:`TestResult`, or to one p-value for each path.
        days: One sample size or several.
        reps: Replications for each sample size.
        size: The nominal size of the tests.

    The remaining options are those of :class:`Runner`.

    >>> import densitylab as dl
    >>> table = experiment(
    ...     dl.GarchProcess(0.1, 0.1, 0.8), {"true": lambda paths: paths.true_scores},
    ...     {"LR": dl.berkowitz}, days=250, reps=2000, jobs=1,
    ... )
    >>> bool(0.03 < table.loc[(250, "true", "LR"), "rate"] < 0.07)
    True
    """
    for what, steps in (("forecasts", forecasts), ("tests", tests)):
        if not (isinstance(steps, Mapping) and steps and all(map(callable, steps.values()))):
            raise ValueError(f"{what} must be a dictionary of named functions")
    lengths = [checks.count(n, "days") for n in (days if isinstance(days, Iterable) else [days])]
    sizes = [checks.probability(size, "size")]
    tasks = {n: partial(rejections, process, forecasts, tests, n, sizes) for n in lengths}
    runner = Runner(seed=seed, jobs=jobs, scheduler=scheduler, progress=progress)
    rates = runner.means(tasks, reps).droplevel(2, axis="columns")
    # Levels in the order given, so that pandas treats the table as sorted and selects quietly.
    levels: list[list[Any]] = [list(tasks), list(forecasts), list(tests)]
    codes = np.indices([len(level) for level in levels]).reshape(3, -1)
    index = pd.MultiIndex(levels, codes, names=["days", "forecast", "test"])
    return with_errors(rates, reps).reindex(index)
