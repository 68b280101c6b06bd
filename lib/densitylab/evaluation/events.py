"""Probability forecasts of regulatory events, and their quadratic probability score."""

from typing import Any

import numpy as np
import pandas as pd

from densitylab.core import checks, timeline
from densitylab.core.arrays import Array, Values
from densitylab.core.density import DensityForecast
from densitylab.evaluation.inputs import as_forecast, as_hits


def _event(forecast: DensityForecast, threshold: Any) -> pd.DataFrame:
    threshold = checks.per_day(threshold, forecast.outcomes, "thresholds")
    occurred = forecast.outcomes < threshold
    return pd.DataFrame({"probability": forecast.cdf(threshold), "occurred": occurred})


def quantile_event(forecast: DensityForecast, history: Any, level: float) -> pd.DataFrame:
    """The first event of :cite:t:`lopez`: an outcome below the ``level`` quantile of ``history``.

    Returns each day's forecast ``probability`` and whether the event ``occurred``.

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
    return _event(forecast, np.quantile(past, checks.tail_level(level)))


def loss_event(forecast: DensityForecast, loss: float, *, value: Any = None) -> pd.DataFrame:
    """The second event of :cite:t:`lopez`: the portfolio loses more than the share ``loss``.

    Outcomes are taken to be decimal log returns. If they are changes in money instead, give the
    portfolio's ``value`` at the start of each day.

    >>> loss_event(DensityForecast([-0.02, 0.0], scale=0.01), 0.01)["occurred"].tolist()
    [True, False]
    """
    forecast, loss = as_forecast(forecast), checks.probability(loss, "loss")
    if value is None:
        return _event(forecast, np.log1p(-loss))
    return _event(forecast, -loss * checks.per_day(value, forecast.outcomes, "portfolio values"))


def _checked(probabilities: Any, occurred: Any) -> tuple[Array, Array]:
    chances, events = checks.finite(probabilities, "probabilities"), as_hits(occurred, rare=False)
    checks.same_days(probabilities, occurred, "probabilities and events")
    if chances.min() < 0 or chances.max() > 1:
        raise ValueError("probabilities must lie between 0 and 1: were percentages given?")
    return chances, events


def qps(probabilities: Any, occurred: Any) -> Values:
    r"""The quadratic probability score :math:`\frac{2}{T} \sum_t (P_t - I_t)^2` :cite:p:`lopez`.

    It runs from 0 to 2, and lower is better.

    >>> float(qps([0.5, 0.5], [True, False]))
    0.5
    """
    chances, events = _checked(probabilities, occurred)
    return 2 * np.mean((chances - events) ** 2, axis=-1)


def murphy_decomposition(probabilities: Any, occurred: Any, *, bins: int = 10) -> pd.Series:
    """Split the QPS into ``uncertainty + calibration - resolution + within bins``.

    These are the QPS_R, LSB and RES of :cite:t:`lopez`. Days are grouped by their forecast: by its
    value if there are at most ``bins`` distinct ones, which makes the last term 0, and otherwise
    into ``bins`` groups of equal size.

    >>> murphy_decomposition([0.2, 0.2, 0.8, 0.8], [0, 0, 1, 1]).round(2).tolist()
    [0.08, 0.5, 0.08, 0.5, 0.0]
    """
    chances, events = _checked(probabilities, occurred)
    days = pd.DataFrame({"forecast": checks.finite(chances, "probabilities", single=True)})
    days["event"] = events.astype(float)
    few = days["forecast"].nunique() <= checks.count(bins, "bins")
    groups = chances if few else (days["forecast"].rank(method="min") - 1) * bins // len(days)
    means = days.groupby(np.asarray(groups)).transform("mean")
    frequency = events.mean()
    parts = {
        "QPS": qps(chances, events),
        "uncertainty": 2 * frequency * (1 - frequency),
        "calibration": 2 * np.mean((means["forecast"] - means["event"]) ** 2),
        "resolution": 2 * np.mean((means["event"] - frequency) ** 2),
    }
    spread = days - means
    within = 2 * np.mean(spread["forecast"] * (spread["forecast"] - 2 * spread["event"]))
    return pd.Series(parts | {"within bins": within + 0.0})
