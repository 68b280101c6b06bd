"""De Raaij and Raunig, "Evaluating Risk Models with Likelihood Ratio Tests: Use with Care!"."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from densitylab.core.density import DensityForecast
from densitylab.core.distributions import StudentT
from densitylab.core.result import TestResult
from densitylab.evaluation.batteries import pvalue_table
from densitylab.evaluation.likelihood_ratio import berkowitz, berkowitz_extended
from densitylab.evaluation.moments import jarque_bera
from densitylab.evaluation.regression import arch_test
from densitylab.models.forecasting import forecast
from densitylab.simulation.cases import CASES
from densitylab.simulation.experiments import rejections
from densitylab.simulation.processes import GarchProcess
from densitylab.simulation.runner import with_errors
from densitylab.studies.design import Cell, Settings, Study
from densitylab.studies.markets import pit_counts

PROCESS = GarchProcess(0.004, 0.03, 0.95, distribution=StudentT(5))
DAYS = (4000, 2000, 1000, 500)
TESTS: dict[str, Callable[[Any], TestResult]] = {
    "LR1": berkowitz,
    "LR2": berkowitz_extended,
    "JB": jarque_bera,
    "ARCH": arch_test,
}
PERIODS = {"ftse100": ("1998-04-21", "2002-02-18"), "sp500": ("1998-04-20", "2002-02-15")}
_PRINTED_NAMES = {"ftse100": "FTSE30", "sp500": "SP500"}


def table_1(settings: Settings) -> pd.DataFrame:
    tasks = {days: partial(rejections, PROCESS, CASES, TESTS, days, [0.05]) for days in DAYS}
    rates = with_errors(settings.runner.means(tasks, settings.reps), settings.reps)
    return pd.DataFrame(
        Cell(f"{case} T={days}", test, "rate", rate, se=se)
        for (days, case, test, _), rate, se in rates.itertuples()
    )


def paper_forecasts(returns: pd.Series, start: str, end: str) -> dict[str, DensityForecast]:
    """Table 2's four forecasts; the GARCH models are fitted to the days they are tested on."""
    sample = returns.loc[start:end]
    return {
        "MA": forecast(returns, "ma", start=start, end=end),
        "EWMA": forecast(returns, "ewma", start=start, end=end),
        "GARCH-n": forecast(sample, "garch-n", in_sample=True),
        "GARCH-t": forecast(sample, "garch-t", in_sample=True),
    }


def out_of_sample_forecasts(returns: pd.Series, start: str, end: str) -> dict[str, DensityForecast]:
    """The GARCH models fitted on the 1,000 days before: once, or again every 20 days."""
    return {
        f"GARCH-{law}, {scheme}": forecast(
            returns, f"garch-{law}", start=start, end=end, window=1000, refit=refit
        )
        for scheme, refit in (("frozen", None), ("rolling", 20))
        for law in "nt"
    }


def table_2(settings: Settings) -> pd.DataFrame:
    cells = []
    for market, returns in settings.returns.items():
        pvalues = pvalue_table(paper_forecasts(returns, *PERIODS[market]), TESTS)
        for (model, test), pvalue in pvalues.stack().items():
            row = f"{_PRINTED_NAMES[market]} {model}"
            cells.append(Cell(row, f"{test} p", "pvalue", pvalue, comparable=market == "sp500"))
    return pd.DataFrame(cells)


def ftse_details(settings: Settings) -> pd.DataFrame:
    """P-values and PIT histograms of all eight FTSE 100 forecasts."""
    if "ftse100" not in settings.returns:
        return pd.DataFrame()
    arguments = (settings.returns["ftse100"], *PERIODS["ftse100"])
    forecasts = paper_forecasts(*arguments) | out_of_sample_forecasts(*arguments)
    counts = pd.DataFrame([pit_counts(f.pit) for f in forecasts.values()], list(forecasts))
    return pvalue_table(forecasts, TESTS).join(counts).reset_index(names="model")


_FTSE = {"ftse100": ("1994-06-01", "2002-02-18")}
STUDIES = {
    "care-1": Study(table_1, reps=10_000),
    "care-2": Study(table_2, series=_FTSE | {"sp500": PERIODS["sp500"]}),
    "care-ftse": Study(ftse_details, series=_FTSE),
}
