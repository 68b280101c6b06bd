"""Which rules are applied to what. To add a doubt, write its rule and name it in a list here.

A function's first list is always applied. ``first or second`` keeps the second rule quiet where
the first explains what it would see.
"""

import pandas as pd

from densitylab.core import timeline
from densitylab.core.density import DensityForecast
from densitylab.core.doubt import Doubt, raised
from densitylab.doubts import dating, meaning, plausibility
from densitylab.doubts.stale_rows import frozen_widths, stale_outcomes
from densitylab.evaluation.coverage import mismatched
from densitylab.evaluation.inputs import not_pits, not_unit_scores, tied
from densitylab.evaluation.later.risk_measures import odd_shortfall


def about_returns(returns: pd.Series, *, vetted: bool = False) -> list[Doubt]:
    """For ``evaluate``. The large moves of a ``vetted`` series are known to be real."""
    return raised(
        timeline.counts_down(returns.index),
        None if vetted else plausibility.implausible_outcomes(returns),
        plausibility.uneven_dates(returns.index),
        stale_outcomes(returns) or meaning.change_of_units(returns, None),
    )


def about_forecast(forecast: DensityForecast) -> list[Doubt]:
    """For ``backtest`` and ``diagnose``."""
    outcomes, mean, scale = forecast.outcomes, forecast.mean, forecast.scale
    errors, separate = outcomes - mean, slice(None, None, forecast.horizon)
    # A level is always close to the one before; its news is in the error.
    news = errors if errors.var() < outcomes.var() / 2 else outcomes
    found = [
        timeline.counts_down(outcomes.index),
        plausibility.implausible_outcomes(outcomes, foreseen=4 * scale),
        plausibility.uneven_dates(outcomes.index),
        stale := stale_outcomes(news.iloc[separate]),
    ]
    if forecast.recipe:  # It was made here, so only its outcomes can be at fault.
        return raised(*found)
    if forecast.horizon == 1:  # Overlapping outcomes share their news, which hides the dating.
        found += [
            dating.misdated(errors.to_numpy(), scale.to_numpy(), "scale"),
            dating.mean_knows_outcome(outcomes.to_numpy(), mean.to_numpy(), scale.to_numpy()),
        ]
    return raised(
        *found,
        plausibility.implausible_widths(scale, errors, "scale"),
        stale or meaning.change_of_units(outcomes.iloc[separate], scale.iloc[separate], "scale"),
        meaning.units_of_mean(forecast),
        not_unit_scores((errors / scale).to_numpy()),
        frozen_widths(scale, "scale"),
    )


def about_var(
    outcomes: pd.Series,
    var: pd.Series,
    es: pd.Series | None,
    *,
    level: float,
    upper: bool,
    tail: str | None,
    horizon: int,
) -> list[Doubt]:
    """For a VaR and an ES that are positive losses. ``upper`` says that the outcomes are losses."""
    gains = -outcomes if upper else outcomes
    found = [
        timeline.counts_down(outcomes.index),
        plausibility.implausible_outcomes(outcomes, foreseen=1.5 * var.abs()),
        None if es is None else odd_shortfall(es, var),
        None if es is None else meaning.level_of_shortfall(var, es, level),
        mismatched(gains, var),
        plausibility.implausible_widths(var, gains, "VaR"),
    ]
    if kind := meaning.kind_of_outcomes(outcomes, var, horizon):
        return raised(kind, *found)
    if horizon == 1:
        found += [
            dating.misdated(gains.to_numpy(), var.to_numpy(), "VaR"),
            meaning.side_guarded(gains, var, tail),
            meaning.overlap(gains.to_numpy(), "outcome"),
        ]
    separate = gains.iloc[::horizon]
    return raised(
        *found,
        stale_outcomes(separate) or meaning.change_of_units(separate, var.iloc[::horizon], "VaR"),
        frozen_widths(var, "VaR"),
        meaning.measure_of_risk(var.name),
        meaning.no_losses(gains),
    )


def about_pits(pit: pd.Series, horizon: int, *, bare: bool) -> list[Doubt]:
    """For every density, once ties on a grid are spread. ``bare`` PITs came without a forecast."""
    values = pit.to_numpy()
    return raised(
        timeline.counts_down(pit.index),
        not_pits(values) if bare else None,
        tied(values, pits=True),
        meaning.overlap(values, "PIT") if horizon == 1 else None,
    )
