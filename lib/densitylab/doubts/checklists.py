"""Which rules are applied to what. To add a doubt, write its rule and name it in one list here.

``first or second`` keeps the second rule quiet where the first explains what it would see.
"""

import numpy as np
import pandas as pd

from densitylab.core import timeline
from densitylab.core.density import DensityForecast
from densitylab.core.doubt import Doubt, raised
from densitylab.doubts import dating, meaning, plausibility
from densitylab.doubts.stale_rows import frozen_widths, stale_outcomes
from densitylab.evaluation.coverage import mismatched
from densitylab.evaluation.inputs import not_pits, not_unit_scores, tied
from densitylab.evaluation.later.risk_measures import odd_shortfall


def about_outcomes(
    outcomes: pd.Series, foreseen: pd.Series | float = 0.0, days: pd.Index | None = None
) -> list[Doubt]:
    """For all outcomes; prices come as their returns. A move of the size ``foreseen`` is no shock.

    If rows were left out on purpose, ``days`` has those that there were before.
    """
    return raised(
        timeline.counts_down(outcomes.index),
        plausibility.implausible_outcomes(outcomes, foreseen),
        plausibility.uneven_dates(outcomes.index if days is None else days),
    )


def about_widths(widths: pd.Series, errors: pd.Series, what: str, horizon: int) -> list[Doubt]:
    """For a user's own scale or VaR. Overlapping errors share their news, and hide its dating."""
    return raised(
        dating.misdated(errors.to_numpy(), widths.to_numpy(), what) if horizon == 1 else None,
        plausibility.implausible_widths(widths, errors, what),
        frozen_widths(widths, what),
    )


def about_returns(returns: pd.Series, *, vetted: bool) -> list[Doubt]:
    """For ``evaluate``. The large moves of a ``vetted`` series are known to be real."""
    found = about_outcomes(returns, np.inf if vetted else 0.0)
    return raised(*found, stale_outcomes(returns) or meaning.change_of_units(returns, None))


def about_forecast(forecast: DensityForecast) -> list[Doubt]:
    """For ``backtest`` and ``diagnose``."""
    outcomes, scale, horizon = forecast.outcomes, forecast.scale, forecast.horizon
    errors, separate = outcomes - forecast.mean, slice(None, None, horizon)
    # A level is always close to the one before; its news is in the error.
    news = errors if errors.var() < outcomes.var() / 2 else outcomes
    found, stale = about_outcomes(outcomes, 4 * scale), stale_outcomes(news.iloc[separate])
    if forecast.recipe:  # It was made here, so only its outcomes can be at fault.
        return raised(*found, stale)
    return raised(
        *found,
        stale or meaning.change_of_units(outcomes.iloc[separate], scale.iloc[separate], "scale"),
        *about_widths(scale, errors, "scale", horizon),
        dating.mean_knows_outcome(forecast) if horizon == 1 else None,
        meaning.units_of_mean(forecast),
        not_unit_scores((errors / scale).to_numpy()),
    )


def about_var(
    gains: pd.Series, var: pd.Series, days: pd.Index, *, upper: bool, tail: str | None, horizon: int
) -> list[Doubt]:
    """For a VaR that is a positive loss. ``upper`` says that the user's outcomes are losses."""
    outcomes = -gains if upper else gains
    found = [*about_outcomes(outcomes, 1.5 * var.abs(), days), mismatched(gains, var)]
    if kind := meaning.kind_of_outcomes(outcomes, var, horizon):
        # Of the rules on widths, only this one can still be trusted.
        return raised(kind, *found, plausibility.implausible_widths(var, gains, "VaR"))
    separate = gains.iloc[::horizon]
    return raised(
        *found,
        *about_widths(var, gains, "VaR", horizon),
        meaning.side_guarded(gains, var, tail) if horizon == 1 else None,
        meaning.overlap(gains.to_numpy(), "outcome") if horizon == 1 else None,
        stale_outcomes(separate) or meaning.change_of_units(separate, var.iloc[::horizon], "VaR"),
        meaning.measure_of_risk(var.name),
        meaning.no_losses(gains),
    )


def about_shortfall(es: pd.Series, var: pd.Series, level: float) -> list[Doubt]:
    """For a user's own ES, a positive loss like its VaR."""
    return raised(odd_shortfall(es, var), meaning.level_of_shortfall(var, es, level))


def about_pits(pit: pd.Series, horizon: int, *, bare: bool) -> list[Doubt]:
    """For every density, once ties on a grid are spread. ``bare`` PITs came without a forecast."""
    values = pit.to_numpy()
    return raised(
        timeline.counts_down(pit.index),
        not_pits(values) if bare else None,
        tied(values, pits=True),
        meaning.overlap(values, "PIT") if horizon == 1 else None,
    )
