"""Proper scores that the five papers do not use."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import special

from densitylab.core import checks
from densitylab.core.arrays import PerDay
from densitylab.core.density import DensityForecast
from densitylab.core.doubt import Doubt, warn
from densitylab.core.ranked import Draws
from densitylab.evaluation.inputs import as_forecast


def crps(forecast: DensityForecast, *, fair: bool = False) -> pd.Series:
    r"""The continuous ranked probability score :math:`\int (F(u) - 1\{y \le u\})^2 du`.

    For quantiles it is twice their quantile loss, averaged over the probabilities.

    Args:
        forecast: A forecast F, which may be of draws or quantiles, and its outcomes y.
        fair: Score the law that draws came from, and not the m draws themselves, whose noise adds
            :math:`E|X - X'| / 2m` on average. Use it to compare draws with anything else. It
            changes no other forecast's score.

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
    if checks.flag(fair, "fair") and isinstance(forecast.distribution, Draws):
        standard = standard - forecast.distribution.noise()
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

    >>> censored_likelihood_score(DensityForecast([-2.0, 1.0]), 0.0).round(3).tolist()
    [-2.919, -0.693]
    """
    forecast = as_forecast(forecast)
    threshold = checks.per_day(threshold, forecast.outcomes, "thresholds")
    if (share := (forecast.outcomes < threshold).mean()) > 0.75 and np.median(threshold) > 0:
        text = (
            f"{share:.0%} of the outcomes lie below the threshold, and count as the loss tail. It "
            "is a return: for a VaR, which is a positive loss, pass minus the VaR"
        )
        warn(Doubt("threshold-sign", text))
    scores, standard = forecast.log_score, forecast._for_distribution(threshold)
    above = special.log_ndtr(-forecast.distribution.normal_score(standard))
    return scores.where(forecast.outcomes < threshold, above)
