"""Scoring rules for density forecasts. The log score is ``forecast.log_score``."""

from __future__ import annotations

import warnings

import numpy as np
import pandas as pd
from scipy import special

from densitylab.core import checks
from densitylab.core.arrays import Array, PerDay
from densitylab.core.density import DensityForecast
from densitylab.evaluation.inputs import as_forecast


def _squared_integral(forecast: DensityForecast) -> Array:
    return forecast.distribution.squared_integral() / forecast._unit


def quadratic_score(forecast: DensityForecast) -> pd.Series:
    r""":math:`2 f(y) - \int f^2` for each day; higher is better :cite:p:`wlr`.

    Args:
        forecast: A forecast with a density f, and its outcomes y.

    Returns:
        One gain a day, in the units of a density (one over the outcomes' units).

    Raises:
        ValueError: If ``forecast`` is not a forecast, has no density (draws or quantiles), or has a
            SciPy density that is unbounded or cannot be integrated.

    >>> round(float(quadratic_score(DensityForecast([0.0])).iloc[0]), 4)
    0.5158
    """
    forecast = as_forecast(forecast)
    return (2 * np.exp(forecast.log_score) - _squared_integral(forecast)).rename(forecast.name)


def spherical_score(forecast: DensityForecast) -> pd.Series:
    r""":math:`f(y) / (\int f^2)^{1/2}` for each day; higher is better :cite:p:`wlr`.

    Args:
        forecast: A forecast with a density f, and its outcomes y.

    Returns:
        One gain a day, never negative, in one over the square root of the outcomes' units.

    Raises:
        ValueError: If ``forecast`` is not a forecast, has no density (draws or quantiles), or has a
            SciPy density that is unbounded or cannot be integrated.

    >>> round(float(spherical_score(DensityForecast([0.0])).iloc[0]), 4)
    0.7511
    """
    forecast = as_forecast(forecast)
    return (np.exp(forecast.log_score) / np.sqrt(_squared_integral(forecast))).rename(forecast.name)


def crps(forecast: DensityForecast) -> pd.Series:
    r"""The continuous ranked probability score :math:`\int (F(u) - 1\{y \le u\})^2 du`.

    For quantiles it is twice their quantile loss, averaged over the probabilities.

    Args:
        forecast: A forecast F, which may be of draws or quantiles, and its outcomes y.

    Returns:
        One loss a day, in the outcomes' units; **lower** is better.

    Raises:
        ValueError: If ``forecast`` is not a forecast, its quantiles lie more than 10% apart (or
            from 0 or 1), or its SciPy law has no mean or cannot be integrated.

    >>> round(float(crps(DensityForecast([0.0], mean=0.1, scale=0.4)).iloc[0]), 7)
    0.1033999
    """
    forecast = as_forecast(forecast)
    standard = forecast.distribution.crps(forecast._for_distribution(forecast.outcomes))
    return forecast._dated(forecast._unit * standard)


def censored_likelihood_score(forecast: DensityForecast, threshold: PerDay) -> pd.Series:
    r"""A proper score for the losses beyond ``threshold``, a return; higher is better.

    It is :math:`\log f(y)` if :math:`y` lies below the threshold r, else :math:`\log(1 - F(r))`.

    Args:
        forecast: A forecast with a density f, and its outcomes y.
        threshold: An outcome, in the outcomes' units, so minus a VaR and not the VaR itself: a
            number, or one a day. Forecasts that are compared must share it.

    Returns:
        One gain a day, in nats.

    Raises:
        ValueError: If ``forecast`` is not a forecast or has no density (draws or quantiles), or the
            threshold is on other days or not finite.

    Warns:
        UserWarning: If the threshold is mostly positive and over three quarters of the outcomes lie
            below it, as when a VaR is given.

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
