"""Against a plain loop over arch, statsmodels and SciPy, on one core each."""

import os
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import densitylab as dl
from densitylab.studies import care, wlr
from tools.benchmarks import baselines
from tools.benchmarks.timing import ROUNDS, Work, compare, heading, seconds


def repeated(work: Callable[[np.random.Generator], None], times: int) -> Work:
    return lambda: [work(np.random.default_rng(seed)) for seed in range(times)], times


def table(name: str, reps: int, jobs: int = 1) -> Work:
    return partial(dl.replicate, name, reps=reps, jobs=jobs), reps


def garch_fits(days: int) -> None:
    returns = care.PROCESS.simulate(days, paths=1000, seed=0).returns
    loop = (lambda: [baselines.garch_fit(series) for series in returns[:40]], 40)
    compare(f"GARCH fit, {days:,} days", 200, loop, (partial(dl.fit_garch_batch, returns), 1000))


def bootstrap_tests() -> None:
    samples = [wlr.score_differences(100, n, paths=128, seed=0) for n in (25, 50, 75, 100, 150)]
    methods = ("bootstrap", "bootstrap-t")
    compare(
        "`wlr-1` bootstrap tests",
        30,
        (lambda: [baselines.bootstrap_pvalues(d, 0) for batch in samples for d in batch[:3]], 15),
        (lambda: [dl.equal_score_test(b, method=m) for b in samples for m in methods], 5 * 128),
    )


def daily_fits() -> str:
    returns = 100 * dl.log_returns(dl.load_prices("sp500")).to_numpy()[:2300]
    cold = partial(baselines.daily_log_scores, returns, 2200)
    warm = partial(dl.forecast, returns, "garch-t", start=2200, refit=1)
    compare("Daily re-estimation, GARCH-t", 3, (cold, 100), (warm, 100))
    return f"Daily log scores differ by at most {np.abs(cold() - warm().log_score).max():.1e}."


def draws() -> str:
    rng = np.random.default_rng(0)
    outcomes, values = rng.standard_normal(5000), rng.standard_normal((5000, 10_000))

    def judge() -> object:
        forecast = dl.DensityForecast.from_draws(outcomes, values)
        return forecast.pit, forecast.expected_shortfall(0.025), dl.crps(forecast)

    times = np.array([[seconds(partial(np.sort, values)), seconds(judge)] for _ in range(ROUNDS)])
    tracemalloc.start()
    judge()
    memory = tracemalloc.get_traced_memory()[1] / values.nbytes
    tracemalloc.stop()
    return (
        f"Judging 5,000 days of 10,000 draws takes {np.median(times[:, 1]):.1f} seconds, "
        f"{np.median(times[:, 1] / times[:, 0]):.1f} times as long as sorting them, and "
        f"{memory:.2f} times their size in further memory."
    )


def in_new_process(code: str, **environment: str) -> float:
    command = [sys.executable, "-c", code]
    return float(subprocess.check_output(command, env=os.environ | environment))


def compilation() -> str:
    code = (
        "import time, densitylab as dl; dl.replicate; t = time.time();"
        "r = dl.GarchProcess(0.1, 0.1, 0.8).simulate(500, seed=0).returns[0];"
        "n = dl.GarchProcess(1, 0, 0).simulate(500, paths=2, seed=0).returns;"
        "dl.fit_garch_batch(r), dl.klic(n), dl.wald(n, covariance='white');"
        "dl.equal_score_test(n, method='bootstrap-t');"
        "[dl.forecast(r, model, in_sample=True) for model in ('garch-t', 'egarch-n')];"
        "print(time.time() - t)"
    )
    with tempfile.TemporaryDirectory() as cache:
        first, later = (in_new_process(code, NUMBA_CACHE_DIR=cache) for _ in range(2))
    return f"Compilation takes {first:.1f} s once, and {later:.1f} s from the cache after that."


def main() -> None:
    remarks = [compilation()]
    heading("Loop", "ms")
    with threadpool_limits(1):
        for name, goal, loop, times in (
            ("care-1", 100, baselines.care_replication, 8),
            ("regression-1", 50, baselines.regression_replication, 3),
        ):
            compare(f"`{name}`", goal, repeated(loop, times), table(name, 1024))
        garch_fits(200)
        garch_fits(1000)
        bootstrap_tests()
        remarks += [daily_fits(), draws()]
        compare("Two workers against one", 1.7, table("care-1", 10_000), table("care-1", 10_000, 2))
    print("", *remarks, sep="\n")
