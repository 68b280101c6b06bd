"""Tables 3 to 6 of "Evaluating Density Forecasts" as the printed numbers say they were computed."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import special

from densitylab.core.arrays import Array
from densitylab.evaluation.batteries import battery
from densitylab.evaluation.least_squares import autoregress
from densitylab.studies import legacy_garch


@dataclass(frozen=True)
class Scheme:
    """Fits on ``window`` days, renewed on the first weekday from this ``day`` of each January."""

    convention: legacy_garch.Convention
    window: int
    day: int = 26


SCHEMES = {"N": Scheme(legacy_garch.BACKCAST, 1566), "t": Scheme(legacy_garch.NEAR_ZERO, 1562)}
GARCH_MODELS = ("GARCH-N", "GJR-N", "GARCH-t", "GJR-t")


def garch_scores(
    returns: pd.Series, model: str, start: str, end: str, scheme: Scheme, *, in_sample: bool
) -> Array:
    """The normal scores of one of ``GARCH_MODELS`` from ``start`` to ``end``."""
    values, days = returns.loc[:end].to_numpy(), returns.loc[:end].index[1:]
    outcomes, design = values[1:], np.column_stack([np.ones(len(days)), values[:-1]])
    years = range(pd.Timestamp(start).year + 1, pd.Timestamp(end).year)
    refits = [] if in_sample else [f"{year}-01-{scheme.day}" for year in years]
    cuts = [*(int(days.searchsorted(day)) for day in [start, *refits]), len(days)]
    scores = []
    for begin, stop in pairwise(cuts):
        last = stop if in_sample else begin
        first = max(last - scheme.window, 0)
        estimate = legacy_garch.fit(
            outcomes[first:last],
            design[first:last],
            scheme.convention,
            threshold=model.startswith("GJR"),
            student=model.endswith("t"),
        )
        scores.append(
            estimate.normal_scores(outcomes[first:stop], design[first:stop])[begin - stop :]
        )
    return np.concatenate(scores)


def printed_battery(scores: Array) -> pd.Series:
    """The battery with a classical W, a one-sided variance test, and the first score dropped.

    That score serves as a lag in the regression for the mean, and nowhere else.
    """
    whole, rest = (
        battery({"": part}, variance_alternative="smaller-tail")[""]
        for part in (scores, scores[1:])
    )
    results = rest.mask(rest.index.str.startswith(("LR", "beta")), whole)
    equations = autoregress(scores, 1), autoregress(scores[1:] ** 2 - 1, 6)
    results["W"] = sum(f.residual_df * (f.raw_squares / f.residual_squares - 1) for f in equations)
    results["W p"] = special.chdtrc(9, results["W"])
    return results
