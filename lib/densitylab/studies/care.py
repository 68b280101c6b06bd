"""De Raaij and Raunig, "Evaluating Risk Models with Likelihood Ratio Tests: Use with Care!"."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from densitylab.core.arrays import Array
from densitylab.core.density import DensityForecast
from densitylab.core.distributions import StudentT
from densitylab.core.result import TestResult
from densitylab.evaluation.batteries import pvalue_table
from densitylab.evaluation.likelihood_ratio import berkowitz, berkowitz_extended
from densitylab.evaluation.moments import jarque_bera
from densitylab.evaluation.regression import arch_test
from densitylab.models.forecasting import forecast
from densitylab.simulation.cases import CASES
from densitylab.simulation.processes import GarchProcess
from densitylab.studies import legacy_garch
from densitylab.studies.design import Cell, Settings, Study
from densitylab.studies.markets import pit_counts

#: The true model of Table 1, a GARCH(1,1) with t(5) errors and an unconditional variance of 0.2.
PROCESS = GarchProcess(0.004, 0.03, 0.95, distribution=StudentT(5))
DAYS = (4000, 2000, 1000, 500)
#: The paper's four tests by their printed names. Each takes a forecast or its normal scores.
TESTS: dict[str, Callable[[Any], TestResult]] = {
    "LR1": berkowitz,
    "LR2": berkowitz_extended,
    "JB": jarque_bera,
    "ARCH": arch_test,
}
#: The first and last day that Table 2 evaluates, for each market.
PERIODS = {"ftse100": ("1998-04-21", "2002-02-18"), "sp500": ("1998-04-20", "2002-02-15")}
_PRINTED_NAMES = {"ftse100": "FTSE30", "sp500": "SP500"}


def _with_first_scores(result: TestResult, scores: Array) -> Array:
    """The p-value when the null's sum of squares keeps the days that the regression loses."""
    lost = scores[..., : scores.shape[-1] - result.nobs]
    return special.chdtrc(result.df, result.statistic + np.vecdot(lost, lost))


_INFERRED_TESTS = ("LR1", "LR2")


def _block(days: int, rng: np.random.Generator, paths: int) -> dict[tuple[str, str, str], Array]:
    simulated = PROCESS.simulate(days, paths=paths, seed=rng)
    rejected = {}
    for case, transform in CASES.items():
        scores, results = transform(simulated), {}
        for name, test in TESTS.items():
            results[name] = test(scores)
            rejected[case, name, "described"] = np.asarray(results[name].rejects())
        if case == "case3":
            for name in _INFERRED_TESTS:
                rejected[case, name, "inferred"] = _with_first_scores(results[name], scores) <= 0.05
    return rejected


def table_1(settings: Settings) -> pd.DataFrame:
    rates = settings.rates({days: partial(_block, days) for days in DAYS})
    return pd.DataFrame(
        Cell(f"{case} T={days}", test, "rate", rate, variant, se)
        for (days, case, test, variant), rate, se in rates.itertuples()
    )


def paper_forecasts(returns: pd.Series, start: str, end: str) -> dict[str, DensityForecast]:
    """Table 2's four forecasts of dated ``returns`` from ``start`` to ``end``; see ``PERIODS``.

    ``"MA"`` (of 250 days) and ``"EWMA"`` (with decay 0.94) have mean zero, and need 250
    earlier days. ``"GARCH-n"`` and ``"GARCH-t"`` have a constant mean, and are fitted to the days
    that they are tested on.
    """
    sample = returns.loc[start:end]
    return {
        "MA": forecast(returns, "ma", start=start, end=end),
        "EWMA": forecast(returns, "ewma", start=start, end=end),
        "GARCH-n": forecast(sample, "garch-n", in_sample=True),
        "GARCH-t": forecast(sample, "garch-t", in_sample=True),
    }


def out_of_sample_forecasts(returns: pd.Series, start: str, end: str) -> dict[str, DensityForecast]:
    """GARCH forecasts of dated ``returns`` from ``start`` to ``end``, from the 1,000 days before.

    ``"GARCH-n, frozen"`` and ``"GARCH-t, frozen"`` are fitted once, and ``"GARCH-n, rolling"`` and
    ``"GARCH-t, rolling"`` again every 20 days.
    """
    return {
        f"GARCH-{law}, {scheme}": forecast(
            returns, f"garch-{law}", start=start, end=end, window=1000, refit=refit
        )
        for scheme, refit in (("frozen", None), ("rolling", 20))
        for law in "nt"
    }


def _legacy_scores(
    returns: pd.Series,
    period: tuple[str, str],
    convention: legacy_garch.Convention,
    *,
    student: bool,
    earlier: int = 0,
) -> Array:
    """In-sample scores of a GARCH with a constant mean, whose fit begins ``earlier`` days early."""
    days = len(returns.loc[period[0] : period[1]])
    outcomes = returns.loc[: period[1]].to_numpy()[-days - earlier :]
    constant = np.ones((len(outcomes), 1))
    estimate = legacy_garch.fit(outcomes, constant, convention, threshold=False, student=student)
    return estimate.normal_scores(outcomes, constant)[-days:]


def _inferred_pvalues(scores: Array) -> dict[str, float]:
    results = {name: test(scores) for name, test in TESTS.items()}
    return {
        name: float(
            _with_first_scores(result, scores) if name in _INFERRED_TESTS else result.pvalue
        )
        for name, result in results.items()
    }


def table_2(settings: Settings) -> pd.DataFrame:
    cells = []
    for market, returns in settings.returns.items():
        forecasts = paper_forecasts(returns, *PERIODS[market])
        refit = partial(_legacy_scores, returns, PERIODS[market])
        refitted = {
            "GARCH-n": refit(legacy_garch.BACKCAST, student=False),
            "GARCH-t": refit(legacy_garch.NEAR_ZERO, student=True, earlier=1),
        }
        for model, described in pvalue_table(forecasts, TESTS).iterrows():
            inferred = _inferred_pvalues(
                refitted.get(model, forecasts[model].normal_scores.to_numpy())
            )
            changed = {
                test: inferred[test] for test in (TESTS if model in refitted else _INFERRED_TESTS)
            }
            row, comparable = f"{_PRINTED_NAMES[market]} {model}", market == "sp500"
            cells += [
                Cell(row, f"{test} p", "pvalue", pvalue, variant, comparable=comparable)
                for variant, pvalues in (("described", described), ("inferred", changed))
                for test, pvalue in pvalues.items()
            ]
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
