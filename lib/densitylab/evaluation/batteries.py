"""Several tests on several forecasts, as one table."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import pandas as pd

from densitylab.core.result import TestResult
from densitylab.evaluation import moments, regression
from densitylab.evaluation.inputs import by_name
from densitylab.evaluation.likelihood_ratio import berkowitz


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
