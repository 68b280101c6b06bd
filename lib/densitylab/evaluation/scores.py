"""Scoring rules for density forecasts. The log score is ``forecast.log_score``."""

from __future__ import annotations

import numpy as np
import pandas as pd

from densitylab.core.arrays import Array
from densitylab.core.density import DensityForecast
from densitylab.evaluation.inputs import as_forecast
from densitylab.evaluation.later.scores import censored_likelihood_score, crps  # noqa: F401 (released here)


def quadratic(f_y: pd.Series, integral_of_f2: Array) -> pd.Series:
    """Giacomini's equation (2), from the density at the outcome and the integral of its square."""
    return 2 * f_y - integral_of_f2


def spherical(f_y: pd.Series, integral_of_f2: Array) -> pd.Series:
    """Her equation (4)."""
    return f_y / np.sqrt(integral_of_f2)


def _density_and_integral(forecast: DensityForecast) -> tuple[pd.Series, Array]:
    f_y = np.exp(as_forecast(forecast).log_score).rename(forecast.name)
    return f_y, forecast.distribution.squared_integral() / forecast._unit


def quadratic_score(forecast: DensityForecast) -> pd.Series:
    r""":math:`2 f(y) - \int f^2` for each day of ``forecast``; higher is better :cite:p:`wlr`.

    It is in the units of a density, which are one over those of the outcomes.

    >>> round(float(quadratic_score(DensityForecast([0.0])).iloc[0]), 4)
    0.5158
    """
    return quadratic(*_density_and_integral(forecast))


def spherical_score(forecast: DensityForecast) -> pd.Series:
    r""":math:`f(y) / (\int f^2)^{1/2}` on each day of ``forecast``; higher is better :cite:p:`wlr`.

    It is never negative, and in one over the square root of the outcomes' units.

    >>> round(float(spherical_score(DensityForecast([0.0])).iloc[0]), 4)
    0.7511
    """
    return spherical(*_density_and_integral(forecast))
