"""Several tests on several forecasts, as one table."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import pandas as pd

from densitylab.core import checks
from densitylab.core.density import DensityForecast
from densitylab.core.result import TestResult
from densitylab.evaluation import moments, regression
from densitylab.evaluation.inputs import as_forecast
from densitylab.evaluation.likelihood_ratio import berkowitz


def by_name(forecasts: Mapping[str, Any] | Iterable[DensityForecast] | Any) -> dict[str, Any]:
    """A mapping, a list of forecasts or one forecast, as a dictionary by name."""
    if isinstance(forecasts, Mapping | pd.DataFrame):
        return dict(forecasts.items())
    listed: list[Any] = (
        list(forecasts) if isinstance(forecasts, Iterable) else [as_forecast(forecasts)]
    )
    if not listed or not all(isinstance(f, DensityForecast) for f in listed):
        raise ValueError(
            "give a list of forecasts, or a dictionary with a name for each: "
            + checks.way_to_a_forecast(listed[0] if listed else None)
        )
    named = {f.name: f for f in listed}
    if len(named) < len(listed):
        raise ValueError("two forecasts share a name: give a dictionary with a name for each")
    return named


def pvalue_table(forecasts: Any, tests: Mapping[str, Callable[[Any], TestResult]]) -> pd.DataFrame:
    """The p-value of each test (a column) for each forecast (a row).

    >>> import densitylab as dl
    >>> f = dl.forecast(dl.log_returns(dl.load_prices("sp500")), "ewma", start="2022")
    >>> pvalue_table([f], {"LR": dl.berkowitz, "JB": dl.jarque_bera}).shape
    (1, 2)
    """
    rows = {
        name: {label: test(forecast).pvalue for label, test in tests.items()}
        for name, forecast in by_name(forecasts).items()
    }
    return pd.DataFrame.from_dict(rows, orient="index")


def battery(
    forecasts: Any,
    *,
    mean_lags: int = 1,
    variance_lags: int = 6,
    covariance: str = "classical",
    variance_alternative: str = "two-sided",
) -> pd.DataFrame:
    """Every test of :cite:t:`regression`, with one column for each forecast.

    ``forecasts`` is a list of forecasts, or a dictionary of forecasts or normal scores. Each row
    holds a statistic or an estimate, and the row named like it with `` p`` holds its p-value.

    >>> import densitylab as dl
    >>> f = dl.forecast(dl.log_returns(dl.load_prices("sp500")), "ewma", start="2022")
    >>> battery([f]).index[:4].tolist()
    ['LR', 'LR p', 'W', 'W p']
    """
    lags: dict[str, Any] = {"mean_lags": mean_lags, "variance_lags": variance_lags}
    tests: dict[str, Callable[[Any], TestResult]] = {
        "LR": berkowitz,
        "W": partial(regression.wald, covariance=covariance, **lags),
        **{
            f"beta{lag}": partial(regression.coefficient_test, lag=lag, mean_lags=mean_lags)
            for lag in range(mean_lags + 1)
        },
        "variance": partial(moments.unit_variance_test, alternative=variance_alternative),
        "JB": moments.jarque_bera,
        "ARCH-F": partial(regression.arch_test, lags=variance_lags),
        "skewness": moments.skewness_test,
        "kurtosis": moments.kurtosis_test,
        "cubes-F": regression.cubes_test,
    }
    columns: dict[str, dict[str, float]] = {}
    for name, forecast in by_name(forecasts).items():
        columns[name] = {}
        for label, test in tests.items():
            result = test(forecast)
            columns[name][label] = result.estimates.get(label, result.statistic)
            columns[name][f"{label} p"] = result.pvalue
    return pd.DataFrame(columns)
