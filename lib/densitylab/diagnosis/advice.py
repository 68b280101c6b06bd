"""What to try against a flaw, given what is known of the forecast. Never what it has already."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import optimize, stats

from densitylab.core.checks import NotInForecast
from densitylab.core.density import DensityForecast
from densitylab.core.distributions import GED, Normal, SkewedT, StudentT
from densitylab.core.recipe import Recipe
from densitylab.diagnosis.flaws import stronger_side
from densitylab.diagnosis.records import Remedy
from densitylab.doubts.meaning import OVERLAPPING

_OFTEN, _FEWEST, _AMPLE = 20, 100, 1000
_OF_WIDTH = ("scale", "thin", "fat", "skew")
_FAST = ("gjr", "ewm", "fil")
_STATIC = {"normal": "n", "scaled-t": "t", "historical": "t", "ma": "t", "ewma": "t"}


def advise(flaw: str, measures: dict[str, Any], forecast: DensityForecast | None) -> list[Remedy]:
    """``flaw`` is location, scale, autocorrelation, thin, fat, skew or volatility."""
    if forecast is None or forecast.recipe is None:
        return [_for_own_model(flaw, measures, forecast)]
    if (forecast.outcomes == 0).mean() > 0.2:
        return [Remedy("drop-zeros")]
    recipe = forecast.recipe
    aimed = _another_model(flaw, measures, recipe)
    last = Remedy("other-models") if recipe.model == "gjr-skewt" else _to("flexible", "gjr-skewt")
    remedy = aimed or _fresher_estimates(recipe) or last
    if "model" in remedy.change:
        remedy = replace(remedy, change=remedy.change | _enough_days(recipe))
    # A guess at a setting often leaves the exceptions as they were. A margin cannot.
    if not aimed and flaw in _OF_WIDTH and (margin := _margin(forecast, measures)):
        return [Remedy("margin", margin), remedy]
    return [remedy]


def _to(action: str, model: str) -> Remedy:
    return Remedy(action, change={"model": model})


def _enough_days(recipe: Recipe) -> dict[str, int]:
    """A model that fits nothing may have had far fewer days than a fit needs."""
    if recipe.mean or recipe.in_sample:
        return {}
    days = min(max(recipe.history, _FEWEST), _AMPLE)
    short = recipe.window is not None and recipe.window < min(days, _AMPLE // 4)
    return ({"window": days} if short else {}) | ({"start": days} if recipe.history < days else {})


def _margin(forecast: DensityForecast, measures: dict[str, Any]) -> float | None:
    """If the number of exceptions is off, the factor on the VaR that would have put it right."""
    hits, level = measures["hits"], measures["level"]
    if stats.binomtest(int(hits.sum()), len(hits), level).pvalue > 0.05:
        return None
    var = forecast.value_at_risk(level)
    return float((-forecast.outcomes / var).quantile(1 - level)) if (var > 0).all() else None


def follows_volatility(forecast: DensityForecast) -> bool:
    """Whether the scale moves from day to day, and not just with a long window or a refit."""
    if forecast.recipe:
        return "garch" in forecast.recipe.model or forecast.recipe.model[:3] in _FAST
    return bool(np.abs(np.diff(np.log(forecast.scale))).mean() > 0.007)


def _another_model(flaw: str, measures: dict[str, Any], recipe: Recipe) -> Remedy | None:
    dynamic = recipe.model not in _STATIC
    volatility, law = recipe.model.split("-") if dynamic else ("garch", _STATIC[recipe.model])
    if recipe.model == "filtered-historical":  # Its shape is the data's own, and has no flaw.
        volatility, law = "garch", "skewt"
    fitted = {} if recipe.mean else {"model": f"{volatility}-{law}"}
    if flaw == "autocorrelation":
        return None if recipe.mean == "ar1" else Remedy("ar1", change=fitted | {"mean": "ar1"})
    if flaw == "location":
        estimated = Remedy("estimate-mean", change=fitted | {"mean": "constant"})
        return estimated if recipe.mean == "zero" or recipe.model in ("ma", "ewma") else None
    if flaw == "volatility" and measures["leverage"] and volatility == "garch":
        side, gjr = stronger_side(measures), {"model": f"gjr-{law}"}
        # GJR alone does little against errors that stay large for weeks.
        if measures["lasting"] and (fresher := _fresher_estimates(recipe)):
            return Remedy("gjr-and-refit", side, gjr | fresher.change)
        return Remedy("gjr", side, gjr)
    if flaw == "skew" and law != "skewt":
        return _to("skewt", f"{volatility}-skewt")
    if flaw == "fat" and law in ("n", "t") and recipe.model != "historical":  # Ranks are bounded.
        return _to("ged", f"{volatility}-ged")
    if flaw == "thin" and (law in ("n", "ged") or recipe.model in ("ma", "ewma")):
        return _to("t", "scaled-t" if recipe.model == "normal" else f"{volatility}-t")
    if flaw == "volatility" and recipe.model == "historical":
        return _to("filter", "filtered-historical")
    return None if dynamic else _to("garch", f"garch-{law}")


def _fresher_estimates(recipe: Recipe) -> Remedy | None:
    if recipe.in_sample or recipe.model in ("ma", "ewma"):
        return None
    change: dict[str, Any] = {}
    if recipe.refit is None or recipe.refit > 2 * _OFTEN:
        change["refit"] = _OFTEN
    if recipe.window is None and recipe.history >= 250:
        change["window"] = min(recipe.history, 1000)
    return Remedy("refit", change=change) if change else None


def _for_own_model(flaw: str, measures: dict[str, Any], forecast: DensityForecast | None) -> Remedy:
    law = type(forecast.distribution) if forecast else None
    if flaw == "location":
        return Remedy("raise-mean" if measures["sign"] * measures["mean"] > 0 else "lower-mean")
    if flaw == "scale":
        factor = best_factor(forecast) if forecast and has_density(forecast) else measures["sd"]
        return Remedy("multiply-scale", float(factor))
    if flaw == "autocorrelation":
        if measures["rho"] > OVERLAPPING:
            return Remedy("longer-horizon" if measures["horizon"] > 1 else "horizon")
        return Remedy("follow-errors")
    if flaw == "volatility":
        if measures["leverage"]:
            return Remedy("leverage", stronger_side(measures))
        if forecast and not follows_volatility(forecast):
            return Remedy("moving-scale")
        return Remedy("calmer-scale" if measures["overreacts"] else "faster-scale")
    if flaw == "skew":
        lower = measures["skewness"] < 0
        if law is SkewedT:
            return Remedy("skew", "lower" if lower == (measures["sign"] > 0) else "higher")
        return Remedy("weight-by-skewt" if law else "weight", "losses" if lower else "gains")
    thin = flaw == "thin"
    if law in (StudentT, SkewedT):
        return Remedy("df", "fewer" if thin else "more")
    if law is GED:
        return Remedy("shape", "smaller" if thin else "larger")
    if law is Normal:
        return Remedy("tails-of-t" if thin else "tails-of-ged")
    return Remedy("tails", "fatter" if thin else "thinner")


def has_density(forecast: DensityForecast) -> bool:
    """Whether there is a likelihood to fit: a density, and one that covers every outcome."""
    try:
        return bool(np.isfinite(forecast.log_score).all())
    except NotInForecast:
        return False


def best_factor(forecast: DensityForecast) -> float:
    """By likelihood: fat tails compress the normal scores, whose spread would understate it."""
    residuals, law = forecast.residuals.to_numpy(), forecast.distribution
    median = np.mean((law.ppf(0.5) - law.centre) / law.width)
    errors = law.width * (residuals - np.median(residuals) + median)  # A bias is another flaw.

    def misfit(log: float) -> float:
        densities = law.logpdf(law.centre + errors / np.exp(log))
        return log - np.mean(np.where(np.isfinite(densities), densities, -1e6))

    best = optimize.minimize_scalar(misfit, bounds=(-5, 5))
    return float(np.exp(best.x))
