"""Historical simulation: of past returns, or of the residuals that a volatility filter leaves."""

from dataclasses import replace

import numpy as np

from densitylab.core import checks
from densitylab.core.arrays import Array
from densitylab.core.density import DensityForecast
from densitylab.core.empirical import Empirical
from densitylab.models.schedule import Span, windows_by_day


def _lots(days: int, seed: int) -> Array:
    return checks.stream(seed, b"ties").random(days)


def of_returns(returns: Array, spans: list[Span], in_sample: bool, seed: int) -> Empirical:
    first, stop = windows_by_day(spans).T
    return Empirical(returns, first, stop, _lots(len(returns), seed)[spans[0].begin :], in_sample)


def filtered(
    fitted: DensityForecast, spans: list[Span], residuals: list[Array], seed: int
) -> DensityForecast:
    """``fitted`` with past residuals in place of its distribution.

    ``residuals`` has each fit's own, from the start of its window to its last forecast.
    Those of an earlier fit will not do: if its scale was too low, they would inflate a later one.
    """
    recipe = fitted.recipe
    assert recipe
    ends, firsts, stops = np.cumsum([len(own) for own in residuals]), [], []
    for span, own, end in zip(spans, residuals, ends, strict=True):
        days = np.arange(end - (span.end - span.begin), end)
        stops.append(np.full(len(days), end) if recipe.in_sample else days)
        length = min(recipe.window, days[0] - (end - len(own))) if recipe.window else None
        firsts.append(days - length if length else np.full(len(days), end - len(own)))
    history, first, stop = map(np.concatenate, (residuals, firsts, stops))
    law = Empirical(
        history, first, stop, _lots(spans[-1].end, seed)[spans[0].begin :], recipe.in_sample
    )
    return replace(fitted, distribution=law, estimation=None, features=frozenset())
