"""Scoring rules for density forecasts. The log score is ``forecast.log_score``."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from densitylab.core import checks
from densitylab.core.arrays import Array
from densitylab.core.density import DensityForecast
from densitylab.evaluation.inputs import as_forecast


def _squared_integral(forecast: DensityForecast) -> Array:
    return forecast.distribution.squared_integral() / forecast._unit


def quadratic_score(forecast: DensityForecast) -> pd.Series:
    r""":math:`2 f(y) - \int f^2` for each day; higher is better :cite:p:`wlr`.

    >>> round(float(quadratic_score(DensityForecast([0.0])).iloc[0]), 4)
    0.5158
    """
    forecast = as_forecast(forecast)
    return (2 * np.exp(forecast.log_score) - _squared_integral(forecast)).rename(forecast.name)


def spherical_score(forecast: DensityForecast) -> pd.Series:
    r""":math:`f(y) / (\int f^2)^{1/2}` for each day; higher is better :cite:p:`wlr`.

    >>> round(float(spherical_score(DensityForecast([0.0])).iloc[0]), 4)
    0.7511
    """
    forecast = as_forecast(forecast)
    return (np.exp(forecast.log_score) / np.sqrt(_squared_integral(forecast))).rename(forecast.name)


def crps(forecast: DensityForecast) -> pd.Series:
    r"""The continuous ranked probability score :math:`\int (F(u) - 1\{y \le u\})^2 du`.

    It is a loss in the outcomes' units: **lower** is better. For quantiles it is twice their
    quantile loss, averaged over the probabilities, and is declined if they lie more than 10% apart.

    >>> round(float(crps(DensityForecast([0.0], mean=0.1, scale=0.4)).iloc[0]), 7)
    0.1033999
    """
    forecast = as_forecast(forecast)
    standard = forecast.distribution.crps(forecast._for_distribution(forecast.outcomes))
    return forecast._dated(forecast._unit * standard)


def censored_likelihood_score(forecast: DensityForecast, threshold: Any) -> pd.Series:
    r"""A proper score for the losses beyond ``threshold``, a return; higher is better.

    It is :math:`\log f(y)` if :math:`y` lies below the threshold r, else :math:`\log(1 - F(r))`.
    Forecasts that are compared must share the threshold, which may change from day to day.

    >>> censored_likelihood_score(DensityForecast([-2.0, 1.0]), 0.0).round(3).tolist()
    [-2.919, -0.693]
    """
    forecast = as_forecast(forecast)
    threshold = checks.per_day(threshold, forecast.outcomes, "thresholds")
    if (share := (forecast.outcomes < threshold).mean()) > 0.75 and threshold.median() > 0:
        warnings.warn(
            f"{share:.0%} of the outcomes lie below the threshold, and count as the loss tail. It "
            "is a return: for a VaR, which is a positive loss, pass minus the VaR",
            checks.SuspectInput,
            stacklevel=2,
        )
    scores, standard = forecast.log_score, forecast._for_distribution(threshold)
    above = special.log_ndtr(-forecast.distribution.normal_score(standard))
    return scores.where(forecast.outcomes < threshold, above)
