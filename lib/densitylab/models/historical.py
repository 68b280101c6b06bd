"""Historical simulation: of past returns, or of the residuals that a volatility filter leaves."""

import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from densitylab.core import checks
from densitylab.core.checks import Array
from densitylab.core.density import DensityForecast
from densitylab.core.empirical import Empirical
from densitylab.models.schedule import Span, out_of_sample, windows_by_day


def windows_of(values: Array, spans: list[Span], in_sample: bool, seed: int) -> Empirical:
    # A stream of its own, unrelated to returns that were simulated with the same seed.
    rng = np.random.default_rng([checks.count(seed, "seed", minimum=0), 0x74696573])
    first, stop = windows_by_day(spans).T
    return Empirical(values, first, stop, rng.random(len(values))[spans[0].begin :], in_sample)


def filtered(
    fitted: DensityForecast,
    returns: pd.Series,
    first_fit: Span,
    estimate: Callable[..., DensityForecast],
    seed: int,
) -> DensityForecast:
    """``fitted`` with past residuals in place of its distribution.

    Those before the first day forecast are the first fit's own. Every later one is the error that
    was really made on its day, and is never revised.
    """
    recipe = fitted.recipe
    assert recipe
    own_days = replace(
        first_fit, begin=first_fit.first + (recipe.mean == "ar1"), end=first_fit.stop
    )
    with warnings.catch_warnings():  # The same fit has just been made, with its warnings.
        warnings.simplefilter("ignore", UserWarning)
        earlier = estimate(returns.iloc[: own_days.end], spans=[own_days]).residuals.to_numpy()
    known = len(earlier)
    if recipe.in_sample:
        residuals, spans = earlier, [Span(0, known, known - len(fitted), known)]
    else:
        residuals = np.r_[earlier, fitted.residuals]
        spans = out_of_sample(known, len(residuals), 1, recipe.window and known)
    law = windows_of(residuals, spans, recipe.in_sample, seed)
    return replace(fitted, distribution=law, estimation=None, features=frozenset())
