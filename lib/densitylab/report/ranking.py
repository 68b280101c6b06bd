"""Several density forecasts of the same outcomes, best first."""

import warnings

import pandas as pd

from densitylab.core.density import DensityForecast
from densitylab.evaluation.comparison import model_confidence_set
from densitylab.evaluation.scores import crps


def ranking(forecasts: dict[str, DensityForecast]) -> pd.DataFrame | None:
    if len(forecasts) < 2:
        return None
    first, *others = forecasts.values()
    if not all(first.outcomes.equals(f.outcomes) for f in others):
        warnings.warn("the forecasts are not ranked, because their outcomes differ", stacklevel=1)
        return None
    scores = pd.DataFrame({name: f.log_score for name, f in forecasts.items()})
    table = pd.DataFrame({"log score": scores.mean()})
    table["CRPS"] = [crps(f).mean() for f in forecasts.values()]
    try:
        table["in confidence set"] = model_confidence_set(-scores)["included"]
    except ValueError as error:
        warnings.warn(f"there is no confidence set, because {error}", stacklevel=1)
    return table.sort_values("log score", ascending=False)
