"""Probability forecasts of regulatory events, and their quadratic probability score."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from densitylab.core import checks, timeline
from densitylab.core.arrays import Array, Batch, Numbers, PerDay, PerSeries, Values
from densitylab.core.density import DensityForecast
from densitylab.evaluation.inputs import Flags, as_forecast, as_hits


def CV(alpha: float, past: Array) -> Values:
    """The first event's threshold: the past outcomes' alpha quantile, interpolated between two."""
    return np.quantile(past, alpha, axis=-1)


def fall(p: float, y_before: Array) -> Array:
    """The second event's threshold: y < (1 - p) y_before, if y changes by the outcome alone."""
    return -p * y_before


def P_and_R(cdf: Callable[[Array], Array], epsilon: Array, threshold: Array) -> tuple[Array, Array]:
    """Each day's probability of an outcome epsilon below the threshold, and whether it was."""
    return cdf(threshold), epsilon < threshold


def QPS(P: Values, R: Array) -> PerSeries:
    """Lopez's score of the probabilities P, where R is 1 on the days of the event and else 0."""
    return np.mean(2 * (P - R) ** 2, axis=-1)


def murphy(P_k: Array, R_k: Array, R: Array) -> tuple[Values, Values, Values]:
    """QPS = QPS_R + LSB - RES, if each day's forecast is its group's P_k. R_k is its mean R."""
    QPS_R = QPS(R.mean(), R)
    LSB = np.mean(2 * (P_k - R_k) ** 2)
    RES = np.mean(2 * (R_k - R.mean()) ** 2)
    return QPS_R, LSB, RES


def _event(forecast: DensityForecast, threshold: Any) -> pd.DataFrame:
    threshold = checks.per_day(threshold, forecast.outcomes, "thresholds")
    P, R = P_and_R(forecast.cdf, forecast.outcomes, threshold)
    return pd.DataFrame({"probability": P, "occurred": R})


def quantile_event(forecast: DensityForecast, history: Numbers, level: float) -> pd.DataFrame:
    """The first event of :cite:t:`lopez`: an outcome below the ``level`` quantile of ``history``.

    Args:
        forecast: The forecast that gives the event its probability.
        history: Outcomes in the same units, which must end before the forecast's first day.
        level: The tail probability of their quantile, such as 0.01.

    Returns:
        For each day, the forecast ``probability`` of the event and whether it ``occurred``.

    >>> f = DensityForecast([-3.0, 0.0])
    >>> quantile_event(f, np.linspace(-2, 2, 101), 0.25).round(3).to_numpy().tolist()
    [[0.159, True], [0.159, False]]
    """
    past = checks.series(history, "past outcomes", minimum=2)
    before, days = (timeline.dates_of(s.index) for s in (past, as_forecast(forecast).outcomes))
    if (
        before is not None
        and days is not None
        and before.tz_localize(None)[-1] >= days.tz_localize(None)[0]
    ):
        raise ValueError("history overlaps the days that are forecast: end it before the first")
    return _event(forecast, CV(checks.tail_level(level), past.to_numpy()))


def loss_event(
    forecast: DensityForecast, loss: float, *, value: PerDay | None = None
) -> pd.DataFrame:
    """The second event of :cite:t:`lopez`: the portfolio loses more than the share ``loss``.

    Args:
        forecast: The forecast that gives the event its probability. Without ``value``, its outcomes
            are taken to be decimal log returns.
        loss: The share of the portfolio that is lost, as a positive decimal: 0.01 for 1%.
        value: If the outcomes are changes in money, the portfolio's value at the start of each day,
            in the same money: a number, or one a day.

    Returns:
        For each day, the forecast ``probability`` of the event and whether it ``occurred``.

    >>> loss_event(DensityForecast([-0.02, 0.0], scale=0.01), 0.01)["occurred"].tolist()
    [True, False]
    """
    forecast, loss = as_forecast(forecast), checks.probability(loss, "loss")
    if value is None:
        return _event(forecast, np.log1p(-loss))
    worth = checks.per_day(value, forecast.outcomes, "portfolio values")
    if (worth <= 0).all():  # In Lopez's simulations it crosses zero now and then.
        raise ValueError("the portfolio's value is never positive, so a share of it is no loss")
    return _event(forecast, fall(loss, worth))


def _checked(probabilities: Any, occurred: Any) -> tuple[Array, Array]:
    chances, events = checks.finite(probabilities, "probabilities"), as_hits(occurred, rare=False)
    checks.same_days(probabilities, occurred, "probabilities and events")
    if chances.min() < 0 or chances.max() > 1:
        raise ValueError("probabilities must lie between 0 and 1: were percentages given?")
    return chances, events


def qps(probabilities: Batch, occurred: Flags) -> PerSeries:
    r"""The quadratic probability score :math:`\frac{2}{T} \sum_t (P_t - I_t)^2` :cite:p:`lopez`.

    Args:
        probabilities: Each day's forecast probability of the event, from 0 to 1, or a batch of such
            series with time along the last axis.
        occurred: True or 1 on the days when it happened, in the same shape.

    Returns:
        The score, or one for each series of a batch. It runs from 0 to 2, and lower is better.

    >>> float(qps([0.5, 0.5], [True, False]))
    0.5
    """
    return QPS(*_checked(probabilities, occurred))


def murphy_decomposition(probabilities: Numbers, occurred: Numbers, *, bins: int = 10) -> pd.Series:
    """Split the QPS into ``uncertainty + calibration - resolution + within bins``.

    The first three are the QPS_R, LSB and RES of :cite:t:`lopez`.

    Args:
        probabilities: Each day's forecast probability of the event, from 0 to 1: one series.
        occurred: True or 1 on the days when it happened.
        bins: Days are grouped by their forecast: by its value if there are at most this many
            distinct ones, which makes the last term 0, and otherwise into this many groups of equal
            size.

    Returns:
        The ``QPS``, a loss, and its parts. ``uncertainty`` is the QPS of always forecasting the
        event's frequency, ``calibration`` is better low and ``resolution`` high, and
        ``within bins`` is the remainder, of either sign.

    >>> murphy_decomposition([0.2, 0.2, 0.8, 0.8], [0, 0, 1, 1]).round(2).tolist()
    [0.08, 0.5, 0.08, 0.5, 0.0]
    """
    chances, events = _checked(probabilities, occurred)
    days = pd.DataFrame({"forecast": checks.finite(chances, "probabilities", single=True)})
    days["event"] = events.astype(float)
    few = days["forecast"].nunique() <= checks.count(bins, "bins")
    groups = chances if few else (days["forecast"].rank(method="min") - 1) * bins // len(days)
    means = days.groupby(np.asarray(groups)).transform("mean")
    terms = murphy(means["forecast"].to_numpy(), means["event"].to_numpy(), events)
    parts = {"QPS": QPS(chances, events)}
    parts |= zip(("uncertainty", "calibration", "resolution"), terms, strict=True)
    spread = days - means
    within = 2 * np.mean(spread["forecast"] * (spread["forecast"] - 2 * spread["event"]))
    return pd.Series(parts | {"within bins": within + 0.0})
