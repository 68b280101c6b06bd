"""What every test and score accepts, refuses and warns of.

A test takes a forecast, or the bare values that it needs, oldest first: normal scores, PITs or
exceptions. Most also take a batch of series, with time along the last axis.

It raises a ``ValueError`` that names the cause if:

- an option is unknown or out of range: a ``level`` lies in (0, 0.5], a ``size`` in (0, 1), and
  ``lags`` and a ``block`` below the number of days;
- values are missing, infinite, constant or exactly predictable, or two series are on other days;
- they are too few: 10 days, or 5 PITs, unless the test says otherwise;
- they are of another kind, as are scores that all lie from 0 to 1, PITs outside that range, flags
  other than 0 and 1, a VaR that is mostly negative, or an ES below its VaR on over 5% of days;
- the forecast's form does not hold the answer: draws and quantiles have no density, and no tail
  beyond the outermost of them.

It warns of what can alone make it reject: a horizon above 1, many ties, a bootstrap ``block`` of
over a tenth of the sample, a VaR or an ES in other units, and values unlike what they are given as.
"""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy import special

from densitylab.core import checks
from densitylab.core.arrays import Array, Batch
from densitylab.core.density import DensityForecast
from densitylab.core.doubt import Doubt, warn
from densitylab.core.labelled import as_pandas

FEWEST = 10

#: A forecast, or its normal scores.
Scores: TypeAlias = DensityForecast | Batch
#: A forecast, or its PITs.
PITs: TypeAlias = DensityForecast | Batch
#: True or 1 on the days of an exception or an event.
Flags: TypeAlias = Batch
#: One forecast, several with different names, or a name for each.
Forecasts: TypeAlias = DensityForecast | Iterable[DensityForecast] | Mapping[str, Scores]


def as_forecast(source: Any) -> DensityForecast:
    if isinstance(source, DensityForecast):
        return source
    way = checks.way_to_a_forecast(source)
    raise ValueError(f"a DensityForecast is needed, not {type(source).__name__}: {way}")


def by_name(forecasts: Mapping[str, Any] | Iterable[DensityForecast] | Any) -> dict[str, Any]:
    """A mapping, a list of forecasts or one forecast, as a dictionary by name."""
    if isinstance(forecasts := as_pandas(forecasts), Mapping | pd.DataFrame):
        return dict(forecasts.items())
    listed: list[Any] = (
        list(forecasts) if isinstance(forecasts, Iterable) else [as_forecast(forecasts)]
    )
    if not listed or not all(isinstance(f, DensityForecast) for f in listed):
        raise ValueError(
            "give a list of forecasts, or a dictionary with a name for each: "
            + checks.way_to_a_forecast(listed[0] if listed else None)
        )
    named = {f.name: f for f in listed}
    if len(named) < len(listed):
        raise ValueError("two forecasts share a name: give a dictionary with a name for each")
    return named


def require_tail(source: Any, level: float) -> None:
    """Decline to judge how deep outcomes go below a quantile that is the forecast's last."""
    if isinstance(source, DensityForecast) and (reach := source.distribution.reach) >= level:
        raise checks.NotInForecast(
            f"the forecast says nothing of the tail beyond its {100 * reach:.3g}% quantile, so the "
            f"depth of losses in the {100 * level:g}% tail cannot be judged"
        )


def scores_of(forecast: DensityForecast) -> Any:
    scores = forecast.normal_scores
    if (impossible := np.isinf(scores.to_numpy())).any():
        raise ValueError(
            f"the forecast gave no probability at all to {impossible.sum()} outcome(s), the first "
            f"{checks.locate(scores, impossible)}: that refutes it, and leaves no normal score"
        )
    return scores


def _overlapping(forecast: DensityForecast) -> Doubt | None:
    if (horizon := forecast.horizon) == 1:
        return None
    text = (
        f"{forecast.name} has a horizon of {horizon}, so its PITs are dependent even if it is "
        "correct, and this method assumes that they are not: use knueppel, diagnose or "
        f"backtest, or keep one PIT in {horizon}"
    )
    return Doubt("dependent-pits", text, overturns=False)


def _first_series(values: Array) -> Array:
    """One series shows what kind of quantity a batch holds, and costs a simulation nothing."""
    return values[(0,) * (values.ndim - 1)]


def tied(values: Array, *, pits: bool = False) -> Doubt | None:
    """A look at the start of the first series is enough to see a coarse grid or a pile."""
    sample = _first_series(values)[:500]
    if pits:  # A pile at the ends comes from a forecast that is far too narrow.
        sample = sample[(sample > 0) & (sample < 1)]
    if np.diff(np.sort(sample)).all():
        return None
    counts = np.unique(sample, return_counts=True)[1]
    coarse = len(counts) <= min(len(sample) / 2, 2 * np.sqrt(values.shape[-1]))
    if len(sample) < 50 or not (coarse or counts.max() > 0.15 * len(sample)):
        return None
    text = (
        "many values are tied, and that alone can make a test reject. Leave out days without "
        "trading; if ranks or rounding are the cause, draw each at random within its tie"
    )
    return Doubt("ties", text, overturns=False)


def not_scores(values: Array) -> Doubt | None:
    sample = _first_series(values)
    if len(sample) < 30 or sample.min() < 0 < sample.max():
        return None
    text = (
        "all values have one sign: are they normal scores, and not prices, percentages or a "
        "VaR? If so, the forecast's mean is far off"
    )
    return Doubt("wrong-quantity", text)


def not_unit_scores(values: Array) -> Doubt | None:
    if (spread := _first_series(values).std()) >= 0.1:
        return None
    text = (
        f"the normal scores have standard deviation {spread:.2g}, not about 1: are they "
        "returns, or is the forecast's scale in other units?"
    )
    return Doubt("wrong-quantity", text, overturns=False)


def not_pits(values: Array) -> Doubt | None:
    sample = _first_series(values)
    halves = [(sample > low) & (sample < low + 0.5) for low in (0, 0.5)]
    if len(sample) < 20 or np.mean(halves, axis=1).min() >= 0.01:
        return None
    text = (
        "one half of the interval from 0 to 1 is next to empty: are they PITs, and not a VaR "
        "or its exceptions? If so, the forecast's mean or scale is far off"
    )
    return Doubt("wrong-quantity", text)


def as_scores(
    source: Any, minimum: int = FEWEST, *, single: bool = False, ties: bool = False
) -> Array:
    """Ties draw a warning, unless ``ties`` allows them."""
    if own := isinstance(source, DensityForecast):
        warn(_overlapping(source))
        source = scores_of(source)
    values = checks.finite(source, "normal scores", minimum=max(minimum, FEWEST), single=single)
    checks.varying(values, "normal scores")
    if values[..., 0].min() >= 0 and values.min() >= 0 and values.max() <= 1:
        raise ValueError(
            "all values lie between 0 and 1, so these look like PITs: this test takes normal "
            "scores (forecast.normal_scores, or scipy.stats.norm.ppf of the PITs)"
        )
    warn(None if own else not_scores(values), None if ties else tied(values))
    return values


def as_unit_scores(source: Any, minimum: int = FEWEST, *, single: bool = False) -> Array:
    """Scores for a test of their variance, which returns given by mistake would fail."""
    values = as_scores(source, minimum, single=single)
    warn(None if isinstance(source, DensityForecast) else not_unit_scores(values))
    return values


def as_pits(source: Any, minimum: int = 5, *, single: bool = False, ties: bool = False) -> Array:
    if own := isinstance(source, DensityForecast):
        warn(_overlapping(source))
        source = source.pit
    values = checks.finite(source, "PITs", minimum=minimum, single=single)
    outside = (values < 0) | (values > 1)
    if outside.any():
        raise ValueError(
            f"PITs lie between 0 and 1, but there is {values[outside][0]:g} "
            f"{checks.locate(source, outside)}: were normal scores or percentages given?"
        )
    checks.varying(values, "PITs")
    warn(None if own else not_pits(values), None if ties else tied(values, pits=True))
    return values


def scores_of_pits(source: Any, minimum: int = FEWEST, *, ties: bool = False) -> Array:
    """Normal scores from PITs, or from a forecast, which knows them in the far tails too."""
    if isinstance(source, DensityForecast):
        return as_scores(source, minimum, ties=ties)
    values = as_pits(source, minimum, ties=ties)
    edge = (values == 0) | (values == 1)
    if edge.any():
        raise ValueError(
            f"a PIT of exactly {values[edge][0]:g} {checks.locate(source, edge)} has no finite "
            "normal score: pass the forecast itself or unrounded PITs, and for historical "
            "simulation use (rank + 0.5) / (window + 1)"
        )
    return special.ndtri(values)


def as_hits(source: Any, minimum: int = 1, *, single: bool = False, rare: bool = True) -> Array:
    """Flags that are mostly set draw a warning, unless the event need not be ``rare``."""
    if isinstance(source, DensityForecast):
        raise ValueError("this test takes exceptions: pass forecast.exceptions(level)")
    values = checks.finite(source, "exception flags", minimum=minimum, single=single, short=20)
    other = (values != 0) & (values != 1)
    if other.any():
        raise ValueError(
            f"exceptions must be True/False or 1/0, but there is {values[other][0]:g} "
            f"{checks.locate(source, other)}: see var_exceptions"
        )
    if rare and values.shape[-1] >= 30 and _first_series(values).mean() > 0.8:
        text = "most days are exceptions: an exception is an outcome below minus the VaR"
        warn(Doubt("wrong-quantity", text))
    return np.asarray(values == 1)
