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


def about_widths(widths: pd.Series, errors: pd.Series, what: str) -> list[Doubt]:
    """For a user's own scale or VaR."""
    frozen = frozen_widths(widths, what)
    return raised(plausibility.implausible_widths(widths, errors, what), frozen)


def about_returns(returns: pd.Series, *, vetted: bool) -> list[Doubt]:
    """For ``evaluate``. The large moves of a ``vetted`` series are known to be real."""
    found = about_outcomes(returns, np.inf if vetted else 0.0)
    return raised(*found, stale_outcomes(returns) or meaning.change_of_units(returns))


def about_forecast(forecast: DensityForecast) -> list[Doubt]:
    """For ``backtest`` and ``diagnose``."""
    outcomes, scale, horizon = forecast.outcomes, forecast.scale, forecast.horizon
    errors, separate = outcomes - forecast.mean, slice(None, None, horizon)
    # A level is always close to the one before; its news is in the error.
    news = errors if errors.var() < outcomes.var() / 2 else outcomes
    # Draws and quantiles allow for ties, and their mean and scale are only a description.
    stated = not forecast.distribution.reach
    foreseen = (forecast.mean.abs() + 8 * scale).max() if not stated else 4 * scale
    if stated and not forecast.recipe:  # Its own law knows how far an outcome can go.
        foreseen = foreseen.mask(forecast.normal_scores.abs() < 4.4, np.inf)
    found = about_outcomes(outcomes, foreseen)
    stale = stale_outcomes(news.iloc[separate]) if stated else None
    if forecast.recipe:  # It was made here, so only its outcomes can be at fault.
        return raised(*found, stale)
    if horizon == 1:  # Overlapping errors share their news, and hide its dating.
        shocks = errors / scale if stated else forecast.normal_scores
        found += raised(dating.misdated(shocks.to_numpy(), scale.to_numpy(), "scale"))
        found += raised(dating.mean_knows_outcome(forecast))
    if stated:
        found += about_widths(scale, errors, "scale") + raised(meaning.units_of_mean(forecast))
        found += raised(stale or meaning.change_of_units(forecast.normal_scores.iloc[separate]))
    return raised(*found, not_unit_scores((errors / scale).to_numpy()))


def about_var(
    gains: pd.Series, var: pd.Series, days: pd.Index, *, upper: bool, horizon: int
) -> list[Doubt]:
    """For a VaR that is a positive loss. ``upper`` says that the user's outcomes are losses."""
    outcomes = -gains if upper else gains
    found = [*about_outcomes(outcomes, 3 * var.abs(), days), mismatched(gains, var)]
    found += about_widths(var, gains, "VaR")
    if kind := meaning.kind_of_outcomes(outcomes, var, horizon):  # No other rule can be trusted.
        return raised(kind, *found)
    if horizon == 1:
        # What the VaR foresaw of an outcome is no sign of overlap.
        known = np.c_[var / (var.abs().max() or 1), np.ones(len(var))]
        news = gains.to_numpy() - known @ np.linalg.lstsq(known, gains)[0]
        found.append(meaning.overlap(news, "outcome"))
        found.append(dating.misdated((gains / var).to_numpy(), var.to_numpy(), "VaR"))
        found.append(dating.guards_other_tail(gains.to_numpy(), var.to_numpy()))
    shocks = (gains / var).iloc[::horizon]
    found.append(stale_outcomes(gains.iloc[::horizon]) or meaning.change_of_units(shocks))
    return raised(*found, meaning.measure_of_risk(var.name), meaning.no_losses(gains))


def about_pits(pit: pd.Series, horizon: int, *, bare: bool) -> list[Doubt]:
    """For every density, once ties on a grid are spread. ``bare`` PITs came without a forecast."""
    values = pit.to_numpy()
    return raised(
        timeline.counts_down(pit.index),
        not_pits(values) if bare else None,
        tied(values, pits=True),
        meaning.overlap(values, "PIT") if horizon == 1 else None,
    )
