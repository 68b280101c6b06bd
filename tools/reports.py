"""The numbers and decisions of reports on varied input, which a later release must give again.

python tools/reports.py > tests/released/reports/COMMIT.json
"""

import json
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import densitylab as dl
from densitylab import DensityForecast

#: Daily lists and constants would only make the record long.
_SKIPPED = {"dated_exceptions", "zone_history", "by_year", "worst_days", "diagnosis", "estimates"}
_SKIPPED |= {"df", "nobs"}
_WORDS_KEPT = {"aspect", "zone", "use"}


def _normal(days: int, seed: int = 0) -> pd.Series:
    draws = np.random.default_rng(seed).standard_normal(days)
    return pd.Series(draws, pd.bdate_range("2010-01-04", periods=days))


def _garch(days: int) -> DensityForecast:
    process = dl.GarchProcess(0.05, 0.1, 0.85, distribution=dl.StudentT(5))
    return process.simulate(days, seed=1).true_forecast()


def _rival_vars() -> dl.Report:
    f = _garch(1000)
    var = {"true": f.value_at_risk(0.025), "flat": 2.0}
    es = {"true": f.expected_shortfall(0.025), "flat": 2.3}
    return dl.backtest(outcomes=f.outcomes, var=var, es=es, level=0.025)


def _rival_densities() -> dl.Report:
    f = _garch(1000)
    normal, flat = DensityForecast(f.outcomes, scale=f.scale), DensityForecast(f.outcomes)
    return dl.backtest({"true": f, "normal": normal, "flat": flat})


def _draws_and_quantiles() -> dl.Report:
    y, grid = _normal(400), np.arange(1, 20) / 20
    draws = np.random.default_rng(1).normal(0, 0.8, (400, 500))
    quantiles = pd.DataFrame(np.tile(stats.norm.ppf(grid), (400, 1)), y.index, grid)
    forms = DensityForecast.from_draws(y, draws), DensityForecast.from_quantiles(y, quantiles)
    return dl.backtest(forms, level=0.05)


def _overlapping() -> dl.Report:
    sums = _normal(1500).rolling(5).sum().dropna()
    return dl.backtest(DensityForecast(sums, scale=2.0, horizon=5), outcomes=sums, var=5.2)


CASES: dict[str, Callable[[], dl.Report]] = {
    "a right VaR": lambda: dl.backtest(outcomes=_normal(500), var=2.326),
    "a low VaR": lambda: dl.backtest(outcomes=_normal(750), var=1.6),
    "the upper tail": lambda: dl.backtest(
        outcomes=_normal(300), var=1.645, level=0.05, tail="upper"
    ),
    "rival VaRs": _rival_vars,
    "a short sample": lambda: dl.backtest(DensityForecast(_normal(80) + 0.9)),
    "a bad stretch": lambda: dl.backtest(
        DensityForecast(_normal(2000) * np.repeat([0.8, 3.2, 0.8], [900, 200, 900]))
    ),
    "rounded PITs": lambda: dl.backtest(pit=stats.norm.cdf(1.1 * _normal(600)).round(2)),
    "rival densities": _rival_densities,
    "draws and quantiles": _draws_and_quantiles,
    "overlapping outcomes": _overlapping,
    "prices": lambda: dl.evaluate("dax", models=["historical", "ewma", "garch-t"]),
}


def _leaves(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if key not in _SKIPPED:
                yield from _leaves(item, f"{path}/{key}")
    elif isinstance(value, float):
        yield path, float(f"{value:.7g}")
    elif isinstance(value, int) or (value and path.rpartition("/")[2] in _WORDS_KEPT):
        yield path, value


def numbers(case: str) -> dict[str, Any]:
    return dict(_leaves(json.loads(CASES[case]().to_json()), ""))


if __name__ == "__main__":
    lines = [f"{json.dumps(case)}: {json.dumps(numbers(case))}" for case in CASES]
    print("{\n" + ",\n".join(lines) + "\n}")
