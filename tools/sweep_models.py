"""Forecast every shipped series with every model and window, as three different machines would.

python tools/sweep_models.py [--quick]

Fails if a VaR differs between them by more than 1%, or is absurd without a warning that says so.
"""

import os
import pickle
import platform
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from typing import Any

import pandas as pd

import densitylab as dl
from densitylab.data.shipped import NAMES
from densitylab.models.forecasting import MODELS

#: Filtered historical simulation has the fits of garch-n.
DISTINCT = [model for model in MODELS if model != "filtered-historical"]
_OLD_PROCESSOR = {
    "OPENBLAS_CORETYPE": "Nehalem",
    "NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4 AVX512_ICL AVX512_SPR",
}
MACHINES = {
    "one thread": {"OPENBLAS_NUM_THREADS": "1"},
    "two threads": {"OPENBLAS_NUM_THREADS": "2"},
    "generic processor": {"OPENBLAS_NUM_THREADS": "1", "NUMBA_CPU_NAME": "generic"}
    | (_OLD_PROCESSOR if platform.machine() in ("x86_64", "AMD64") else {}),
}
#: Series, model, window, first day and last day.
Case = tuple[str, str, int | None, str | None, str | None]
ALL: list[Case] = [
    (series, model, window, None, None)
    for series, model, window in product(NAMES, DISTINCT, (250, 500, 1000, None))
    if model != "ewma" or window is None
]
#: Windows whose likelihood is chaotic, flat or has two peaks.
QUICK: list[Case] = [
    ("sp500", "egarch-n", 1000, None, "2007"),
    ("sp500", "egarch-t", 250, "2019-01-10", "2020-01-07"),
    ("dax", "egarch-ged", 250, None, None),
    ("ko", "egarch-skewt", 500, "2016", None),
    ("sp500", "gjr-t", 250, "1999-11-23", "2000"),
    ("aapl", "garch-t", 1000, "2003-11-17", "2004"),
    ("aapl", "gjr-skewt", 1000, "2004-11-15", "2005"),
]


def forecast(case: Case) -> tuple[pd.Series, list[str]]:
    series, model, window, start, end = case
    returns = dl.log_returns(dl.load_prices(series))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        var = dl.forecast(returns, model, window=window, start=start, end=end).value_at_risk(0.01)
    return var, [str(warning.message) for warning in caught]


def on_machine(settings: dict[str, str], flags: list[str]) -> list[Any]:
    command = [sys.executable, __file__, "--here", *flags]
    return pickle.loads(subprocess.check_output(command, env=os.environ | settings))


def sweep(*, quick: bool) -> pd.DataFrame:
    flags = ["--quick"] if quick else []
    with ThreadPoolExecutor() as pool:
        runs = list(pool.map(lambda settings: on_machine(settings, flags), MACHINES.values()))
    rows = []
    for case, results in zip(QUICK if quick else ALL, zip(*runs, strict=True), strict=True):
        (var, messages), spread = results[0], dl.log_returns(dl.load_prices(case[0])).std()
        rows.append(
            dict(zip(("series", "model", "window"), case, strict=False))
            | {"gap": max((other / var - 1).abs().max() for other, _ in results)}
            | {"lowest": var.min() / spread, "highest": var.max() / spread}
            | {word: any(word in text for text in messages) for word in _WARNINGS}
        )
    return pd.DataFrame(rows)


_WARNINGS = ("failed", "unstable", "collapsed", "explosive")


def faults(table: pd.DataFrame) -> pd.DataFrame:
    """The VaR's range is in standard deviations of the whole series."""
    return table.query(
        "gap > 0.01 or (lowest < 0.2 and ~collapsed) or (highest > 50 and ~explosive)"
    )


if __name__ == "__main__":
    if "--here" in sys.argv:
        cases = QUICK if "--quick" in sys.argv else ALL
        pickle.dump([forecast(case) for case in cases], sys.stdout.buffer)
    else:
        table = sweep(quick="--quick" in sys.argv)
        summary = {"gap": "max", "lowest": "min", "highest": "max"} | dict.fromkeys(
            _WARNINGS, "sum"
        )
        print(
            table.groupby("model", sort=False).agg(summary).to_string(float_format="{:.2g}".format)
        )
        print(f"{len(table)} forecasts, {len(faults(table))} with a fault")
        sys.exit(faults(table).to_string() if len(faults(table)) else 0)
