"""De Raaij and Raunig, "Evaluating Density Forecasts": the regression framework, applied."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any, TypeAlias

import pandas as pd

from densitylab.core import checks
from densitylab.core.density import DensityForecast
from densitylab.core.distributions import StudentT
from densitylab.evaluation.batteries import battery
from densitylab.evaluation.least_squares import autoregress
from densitylab.evaluation.likelihood_ratio import berkowitz
from densitylab.evaluation.moments import jarque_bera
from densitylab.evaluation.regression import wald
from densitylab.models.forecasting import forecast
from densitylab.simulation import cases
from densitylab.simulation.experiments import Steps, rejections
from densitylab.simulation.processes import GarchProcess
from densitylab.simulation.runner import Runner
from densitylab.studies import regression_inferred
from densitylab.studies.design import Cell, Settings, Study
from densitylab.studies.markets import pit_counts


def _process(alpha: float, beta: float) -> GarchProcess:
    # The paper starts from a return of 0 at the unconditional variance.
    start = 0.004 + beta * 0.004 / (1 - alpha - beta)
    return GarchProcess(0.004, alpha, beta, distribution=StudentT(5), start_variance=start)


PROCESSES = {
    "model1": _process(0.06, 0.75),
    "model2": _process(0.06, 0.90),
    "model3": _process(0.03, 0.95),
    "model4": _process(0.01, 0.98),
}
DAYS = (200, 500, 1000, 1500)
SCENARIOS = {
    "size": cases.true_forecast,
    "qml": cases.gaussian_garch,
    "uc-normal": cases.constant_normal,
}
TESTS: Steps = {
    "LR": berkowitz,
    "W": wald,
    "W White": partial(wald, covariance="white"),
    "JB": jarque_bera,
}

ESTIMATION_START = "1990-01-29"
#: The first and last day evaluated in sample (``"in"``) and out of sample (``"out"``).
PERIODS = {"in": ("1991-01-14", "1996-01-26"), "out": ("1996-01-29", "2000-01-26")}
WINDOW, YEAR = 1564, 261
_FAT = ("GARCH-t", "GJR-t")
_SHAPE_ROWS = ("skewness", "kurtosis", "cubes-F")
_Results: TypeAlias = dict[tuple[str, str], pd.Series]
#: By series and period. Table 6 prints more rows of the results behind Tables 3 to 5.
_FITTED: dict[tuple[bytes, str], _Results] = {}


def table_1(settings: Settings, lengths: tuple[int, ...] = DAYS) -> pd.DataFrame:
    tasks = {
        (model, days): partial(rejections, process, SCENARIOS, TESTS, days, [0.10, 0.05])
        for model, process in PROCESSES.items()
        for days in lengths
    }
    cells = []
    for (model, days, scenario, test, size), rate, se in settings.rates(tasks).itertuples():
        row, column = f"{model} {scenario} T={days}", f"{test.split()[0]} {size:.0%}"
        cells.append(
            Cell(row, column, "rate", rate, "inferred" if test == "W" else "described", se)
        )
    return pd.DataFrame(cells)


def summary_statistics(returns: pd.Series) -> dict[str, float]:
    normality = jarque_bera(returns)
    return {
        "mean": returns.mean(),
        "maximum": returns.max(),
        "minimum": returns.min(),
        "sd": returns.std(),
        **normality.estimates,
        "JB": normality.statistic,
    }


def table_2(settings: Settings) -> pd.DataFrame:
    cells = []
    for market, returns in settings.returns.items():
        for period, (start, end) in PERIODS.items():
            sample, column = returns.loc[start:end], f"{market.upper()} {period}"
            whole = returns.index[0] <= pd.Timestamp(start)
            # Differencing the prices of the stated period loses the return of its first day.
            for variant, used in (("described", sample), ("inferred", sample.iloc[1:])):
                cells += [
                    Cell(row, column, "statistic", value, variant, comparable=whole)
                    for row, value in summary_statistics(used).items()
                ]
    return pd.DataFrame(cells)


def seven_forecasts(
    returns: pd.Series, start: str, end: str, *, in_sample: bool
) -> dict[str, DensityForecast]:
    """The paper's models. Where the history before ``start`` is short, each takes what there is.

    Args:
        returns: Dated returns in any unit, oldest first.
        start: The first day forecast, as text such as ``"1996-01-29"``. A forecast begins later if
            it lacks the days that it needs before: 250 for ``MA-N``, 5 for ``EWMA-N``, and 1 for a
            model fitted in sample.
        end: The last day forecast.
        in_sample: Fit once on all returns up to ``end``. Otherwise the GARCH and GJR models are
            fitted every 261 days on the last 1,564, and the scaled t once, on all days before
            ``start``. It does not change ``MA-N`` or ``EWMA-N``.

    Returns:
        The forecasts ``"MA-N"`` and ``"EWMA-N"``, which have mean zero, and ``"GARCH-N"``,
        ``"GJR-N"``, ``"GARCH-t"``, ``"GJR-t"`` and ``"Scaled-t"``, which have an AR(1) mean.
    """
    returns = returns.loc[:end]
    history = int(returns.index.searchsorted(start))
    window = min(WINDOW, history)
    forecasts = {
        "MA-N": forecast(returns, "ma", start=max(history, 250)),
        "EWMA-N": forecast(returns, "ewma", start=max(history, 5)),
    }
    begin = max(history, 1)
    scheme: dict[str, Any] = {"in_sample": True} if in_sample else {"window": window, "refit": YEAR}
    for name in ("GARCH-N", "GJR-N", "GARCH-t", "GJR-t"):
        forecasts[name] = forecast(returns, name.lower(), start=begin, mean="ar1", **scheme)
    forecasts["Scaled-t"] = _scaled_t(returns, begin, in_sample)
    return forecasts


def _scaled_t(returns: pd.Series, begin: int, in_sample: bool) -> DensityForecast:
    """As the paper has it: a least squares AR(1) first, then one t for its residuals."""
    fitted_on = returns if in_sample else returns.iloc[:begin]
    constant, slope = autoregress(fitted_on.to_numpy(), 1).coefficients
    mean = constant + slope * returns.shift()
    residuals = (returns - mean).iloc[1:]
    f = forecast(
        residuals, "scaled-t", start=begin - 1, mean="zero", refit=None, in_sample=in_sample
    )
    return replace(f, outcomes=returns.iloc[begin:], mean=mean.iloc[begin:], estimation=None)


def paper_forecasts(returns: pd.Series, period: str) -> dict[str, DensityForecast]:
    """The :func:`seven_forecasts` of dated ``returns`` from 29 January 1990 on, for a ``period``.

    ``"in"`` is 14 January 1991 to 26 January 1996, fitted in sample, and ``"out"`` is 29 January
    1996 to 26 January 2000. The stored tables use log returns on the ``"weekdays"`` calendar.
    """
    period, sample = checks.choice(period, PERIODS, "period"), returns.loc[ESTIMATION_START:]
    return seven_forecasts(sample, *PERIODS[period], in_sample=period == "in")


def _kind(row: str) -> str:
    if row.endswith(" p"):
        return "pvalue"
    return "coefficient" if row in ("beta0", "beta1", "skewness") else "statistic"


def _garch_battery(returns: pd.Series, period: str, model: str, *_: Any) -> pd.Series:
    scores = regression_inferred.garch_scores(
        returns.loc[ESTIMATION_START:],
        model,
        *PERIODS[period],
        regression_inferred.SCHEMES[model[-1]],
        in_sample=period == "in",
    )
    return regression_inferred.printed_battery(scores)


def _batteries(returns: pd.Series, period: str, runner: Runner) -> _Results:
    """The results of each model in each variant; an inferred one has only the rows that change."""
    key = pd.util.hash_pandas_object(returns).to_numpy().tobytes(), period
    if key not in _FITTED:
        _FITTED[key] = _fit_and_test(returns, period, runner)
    return _FITTED[key]


def _fit_and_test(returns: pd.Series, period: str, runner: Runner) -> _Results:
    forecasts = paper_forecasts(returns, period)
    described = battery(forecasts, covariance="white")
    results = {(model, "described"): described[model] for model in forecasts}
    # Nothing is simulated; the runner only spreads the slow fits over the cores.
    slow = [model for model in forecasts if model in regression_inferred.GARCH_MODELS]
    tasks = {model: partial(_garch_battery, returns, period, model) for model in slow}
    refitted = dict(replace(runner, progress=False).blocks(tasks, 1, block=1))
    for model, f in forecasts.items():
        if model in refitted:
            results[model, "inferred"] = refitted[model]
        else:
            rows = regression_inferred.printed_battery(f.normal_scores.to_numpy())
            results[model, "inferred"] = rows[~rows.index.str.startswith(("LR", "beta"))]
    return results


def _comparable(returns: pd.Series, period: str, model: str) -> bool:
    """Whether the series has every day that went into the paper's forecasts."""
    short_memory = period == "out" and model in ("MA-N", "EWMA-N")
    return short_memory or returns.index[0] <= pd.Timestamp(ESTIMATION_START)


def _cells(settings: Settings, periods: Iterable[str]) -> Iterator[tuple[str, str, Cell]]:
    """Each result's market and period, and its cell with the model as the column."""
    for (market, returns), period in product(settings.returns.items(), periods):
        for (model, variant), results in _batteries(returns, period, settings.runner).items():
            whole = _comparable(returns, period, model)
            for row, value in results.items():
                yield market, period, Cell(row, model, _kind(row), value, variant, comparable=whole)


def market_table(settings: Settings) -> pd.DataFrame:
    """Table 3, 4 or 5, for the one series in ``settings``."""
    return pd.DataFrame(
        replace(cell, row=f"{period} {cell.row}")
        for _, period, cell in _cells(settings, PERIODS)
        if not cell.row.startswith(_SHAPE_ROWS)
    )


def table_6(settings: Settings) -> pd.DataFrame:
    return pd.DataFrame(
        replace(cell, row=f"{market.upper()} {cell.column}", column=cell.row)
        for market, _, cell in _cells(settings, ["out"])
        if cell.column in _FAT and cell.row.startswith(_SHAPE_ROWS)
    )


def histograms(settings: Settings) -> pd.DataFrame:
    return pd.DataFrame(
        {"market": market, "period": period, "model": model, **pit_counts(f.pit)}
        for market, returns in settings.returns.items()
        for period in PERIODS
        for model, f in paper_forecasts(returns, period).items()
    )


# Sources for the ATX start late; from this day on there is enough for every model.
_SERIES = dict.fromkeys(("sp500", "dax", "atx"), ("1994-01-03", "2000-01-26"))
STUDIES = {
    "regression-1": Study(table_1, reps=10_000),
    "regression-2": Study(table_2, series=_SERIES),
    **{
        f"regression-{number}": Study(market_table, series={market: needed})
        for number, (market, needed) in enumerate(_SERIES.items(), start=3)
    },
    "regression-6": Study(table_6, series=_SERIES),
    "regression-histograms": Study(histograms, series=_SERIES),
}
