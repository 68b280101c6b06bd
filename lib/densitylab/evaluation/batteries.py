"""Several tests on several forecasts, as one table."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import pandas as pd

from densitylab.core import checks
from densitylab.core.result import TestResult
from densitylab.evaluation import moments, regression
from densitylab.evaluation.inputs import Forecasts, by_name
from densitylab.evaluation.likelihood_ratio import berkowitz


def pvalue_table(
    forecasts: Forecasts, tests: Mapping[str, Callable[[Any], TestResult]]
) -> pd.DataFrame:
    """The p-value of each test (a column) for each forecast (a row).

    Args:
        forecasts: One forecast, several with different names, or a dictionary by name. Its values
            go to the tests as they are, so they may also be series of what the tests take.
        tests: By column label, a function of one forecast that returns a ``TestResult``. Fix any
            other argument with ``functools.partial``.

    Returns:
        The p-values, by the forecast's name and the test's label. They are not corrected for the
        number of tests.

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
    forecasts: Forecasts,
    *,
    mean_lags: int = 1,
    variance_lags: int = 6,
    covariance: str = "classical",
    variance_alternative: str = "two-sided",
) -> pd.DataFrame:
    """Every test of :cite:t:`regression`, with one column for each forecast.

    Args:
        forecasts: One forecast, several with different names, or a dictionary by name of forecasts
            or of single series of normal scores.
        mean_lags: The lags of the scores in the mean regression, for ``W`` and the betas.
        variance_lags: The lags of the squared scores, for ``W`` and ``ARCH-F``; at least 1.
        covariance: That of ``W``: ``"classical"``, or ``"white"``, which allows for
            heteroskedasticity but rejects far too often below a few thousand days.
        variance_alternative: That of the test of unit variance: ``"two-sided"``, ``"less"``,
            ``"greater"``, or the paper's ``"smaller-tail"``, which rejects twice as often as it
            says.

    Returns:
        A table whose rows ``LR`` (Berkowitz), ``W`` (Wald), ``JB`` (Jarque-Bera), ``ARCH-F`` and
        ``cubes-F`` (with five lags) hold statistics, while ``beta0``, ``beta1``, ..., ``variance``,
        ``skewness`` and ``kurtosis`` hold estimates. Each is followed by its p-value, in a row
        named like ``LR p``.

    >>> import densitylab as dl
    >>> f = dl.forecast(dl.log_returns(dl.load_prices("sp500")), "ewma", start="2022")
    >>> battery([f]).index[:4].tolist()
    ['LR', 'LR p', 'W', 'W p']
    """
    checks.count(mean_lags, "mean_lags", minimum=0)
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
