"""The Bank of England's fan charts of CPI inflation, and their record from 2004 to 2013."""

import numpy as np
import pandas as pd

from densitylab.core.density import DensityForecast
from densitylab.data.locations import SHIPPED
from densitylab.evaluation.later.overlap import knueppel, on_subseries
from densitylab.evaluation.later.scores import crps
from densitylab.evaluation.uniformity import kolmogorov_smirnov
from densitylab.studies.design import Settings, Study

BINS = 10


def inflation() -> pd.Series:
    """Annual CPI inflation in the United Kingdom, in percent, by quarter from 2004Q1 to 2022Q2."""
    table = pd.read_csv(SHIPPED / "inflation" / "cpi.csv", index_col="quarter")
    return table["inflation"].set_axis(pd.PeriodIndex(table.index, freq="Q"))


def later_charts() -> pd.DataFrame:
    """The shipped fan charts of November 2019, February 2022 and August 2022.

    Returns:
        A row for each report and quarter forecast. ``report`` and ``target`` are those quarters, as
        text such as ``"2019Q4"``. ``mode``, ``uncertainty`` and ``skew`` (the mean less the mode)
        are in percentage points of annual inflation, as :meth:`DensityForecast.from_fan_chart
        <densitylab.DensityForecast.from_fan_chart>` takes them.
    """
    return pd.read_csv(SHIPPED / "inflation" / "fan_charts.csv")


def forecasts_ahead(charts: pd.DataFrame, quarters: int) -> DensityForecast:
    """Each report's forecast for so many quarters after its own, where the outcome is known.

    The report's own quarter is still unknown, so ``quarters + 1`` of them overlap.
    """
    reports, targets = (pd.PeriodIndex(charts[name], freq="Q") for name in ("report", "target"))
    outcomes = inflation()
    rows = charts.set_axis(targets)[(targets == reports + quarters) & targets.isin(outcomes.index)]
    parameters = {name: rows[name] for name in ("mode", "uncertainty", "skew")}
    return DensityForecast.from_fan_chart(outcomes[rows.index], **parameters, horizon=quarters + 1)


def _statistics(forecast: DensityForecast) -> dict[str, float]:
    pit, scores, errors = forecast.pit, forecast.normal_scores, forecast.outcomes - forecast.mean
    moments, counts = knueppel(forecast), np.histogram(pit, BINS, (0, 1))[0]
    return {
        "forecasts": len(forecast),
        "below 5%": (pit < 0.05).sum(),
        "above 95%": (pit > 0.95).sum(),
        "mean error": errors.mean(),
        "root mean square error": np.sqrt((errors**2).mean()),
        "mean scale": forecast.scale.mean(),
        "mean score": scores.mean(),
        "sd of scores": scores.std(),
        "autocorrelation": scores.autocorr(),
        "CRPS": crps(forecast).mean(),
        "naive p": kolmogorov_smirnov(pit).pvalue,
        "Knueppel": moments.statistic,
        "Knueppel p": moments.pvalue,
        "subseries p": _pooled_p(forecast),
    } | {f"bin{number + 1}": count for number, count in enumerate(counts)}


def _pooled_p(forecast: DensityForecast) -> float:
    if len(forecast) // forecast.horizon < 5:
        return np.nan
    return on_subseries(kolmogorov_smirnov, forecast.horizon, forecast.pit).pvalue


def record(settings: Settings) -> pd.DataFrame:
    """Only statistics: the forecasts themselves may not be passed on."""
    if "boe" not in settings.tables:
        return pd.DataFrame()
    rows = [_statistics(forecasts_ahead(settings.tables["boe"], ahead)) for ahead in range(9)]
    return pd.DataFrame(rows).reset_index(names="quarters ahead")


STUDIES = {"fan-charts": Study(record, tables=("boe",))}
