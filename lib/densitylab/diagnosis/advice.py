"""What to try against a flaw, given what is known of the forecast. Never what it has already."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from scipy import optimize, stats

from densitylab.core.checks import NotInForecast
from densitylab.core.density import DensityForecast
from densitylab.core.distributions import GED, Normal, SkewedT, StudentT
from densitylab.core.recipe import Recipe
from densitylab.doubts.meaning import OVERLAPPING

#: Writes changes to the arguments of ``forecast`` as this user would type them.
Spelling: TypeAlias = Callable[[dict[str, Any]], str]
_OFTEN, _FEWEST, _AMPLE = 20, 100, 1000
_OF_WIDTH = ("scale", "thin", "fat", "skew")
_FAST = ("gjr", "ewm", "fil")
_STATIC = {"normal": "n", "scaled-t": "t", "historical": "t", "ma": "t", "ewma": "t"}


@dataclass(frozen=True)
class Advice:
    text: str
    change: dict[str, Any] = field(default_factory=dict)


def as_arguments(change: dict[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in change.items())


def advise(
    flaw: str, measures: dict[str, Any], forecast: DensityForecast | None, spell: Spelling
) -> Advice:
    """``flaw`` is location, scale, autocorrelation, thin, fat, skew or volatility."""
    if forecast is None or forecast.recipe is None:
        return Advice(_for_own_model(flaw, measures, forecast))
    recipe = forecast.recipe
    if (forecast.outcomes == 0).mean() > 0.2:
        return Advice(
            "leaving out any days without trading, or prices with more digits: no model here "
            "expects so many zeros"
        )
    aimed = _another_model(flaw, measures, recipe)
    found = aimed or _fresher_estimates(recipe)
    if found is None and recipe.model != "gjr-skewt":
        found = Advice("the most flexible model here", {"model": "gjr-skewt"})
    text, change = "other models and windows, ranked by their scores", {}
    if found:
        change = found.change | (_enough_days(recipe) if "model" in found.change else {})
        text = f"{found.text} ({spell(change)})"
    # A guess at a setting often leaves the exceptions as they were. A margin cannot.
    if not aimed and flaw in _OF_WIDTH and (margin := _margin(forecast, measures)):
        text = (
            f"multiplying the VaR by {margin:.2f}, and testing that on other days. No setting is "
            f"aimed at this flaw, but you may also try {text}"
        )
    return Advice(text, change)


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


def stronger_side(measures: dict[str, Any]) -> tuple[str, str]:
    """After which moves errors are larger, and after which smaller."""
    return ("losses", "gains") if measures["after losses"] else ("gains", "losses")


def follows_volatility(forecast: DensityForecast) -> bool:
    """Whether the scale moves from day to day, and not just with a long window or a refit."""
    if forecast.recipe:
        return "garch" in forecast.recipe.model or forecast.recipe.model[:3] in _FAST
    return bool(np.abs(np.diff(np.log(forecast.scale))).mean() > 0.007)


def _another_model(flaw: str, measures: dict[str, Any], recipe: Recipe) -> Advice | None:
    dynamic = recipe.model not in _STATIC
    volatility, law = recipe.model.split("-") if dynamic else ("garch", _STATIC[recipe.model])
    if recipe.model == "filtered-historical":  # Its shape is the data's own, and has no flaw.
        volatility, law = "garch", "skewt"
    fitted = {} if recipe.mean else {"model": f"{volatility}-{law}"}
    if flaw == "autocorrelation":
        ar1 = Advice("an autoregressive mean", fitted | {"mean": "ar1"})
        return None if recipe.mean == "ar1" else ar1
    if flaw == "location":
        estimated = Advice("estimating the mean", fitted | {"mean": "constant"})
        return estimated if recipe.mean == "zero" or recipe.model in ("ma", "ewma") else None
    if flaw == "volatility" and measures["leverage"] and volatility == "garch":
        text = "a GJR volatility, which can rise more after {} than after {}"
        text = text.format(*stronger_side(measures))
        if measures["lasting"] and (fresher := _fresher_estimates(recipe)):
            # GJR alone does little against errors that stay large for weeks.
            return Advice(
                f"{text}, and more recent estimates", {"model": f"gjr-{law}"} | fresher.change
            )
        return Advice(text, {"model": f"gjr-{law}"})
    if flaw == "skew" and law != "skewt":
        return Advice("skewed t errors", {"model": f"{volatility}-skewt"})
    if flaw == "fat" and law in ("n", "t") and recipe.model != "historical":  # Ranks are bounded.
        return Advice("GED errors, whose tails can be thin", {"model": f"{volatility}-ged"})
    if flaw == "thin" and (law in ("n", "ged") or recipe.model in ("ma", "ewma")):
        model = "scaled-t" if recipe.model == "normal" else f"{volatility}-t"
        return Advice("t errors", {"model": model})
    if flaw == "volatility" and recipe.model == "historical":
        return Advice(
            "scaling past returns to today's volatility", {"model": "filtered-historical"}
        )
    return None if dynamic else Advice("a fitted GARCH volatility", {"model": f"garch-{law}"})


def _fresher_estimates(recipe: Recipe) -> Advice | None:
    if recipe.in_sample or recipe.model in ("ma", "ewma"):
        return None
    change: dict[str, Any] = {}
    if recipe.refit is None or recipe.refit > 2 * _OFTEN:
        change["refit"] = _OFTEN
    if recipe.window is None and recipe.history >= 250:
        change["window"] = min(recipe.history, 1000)
    return (
        Advice("more recent estimates, in case the process has changed", change) if change else None
    )


def _for_own_model(flaw: str, measures: dict[str, Any], forecast: DensityForecast | None) -> str:
    law = type(forecast.distribution) if forecast else None
    if flaw == "location":
        way = "raising" if measures["sign"] * measures["mean"] > 0 else "lowering"
        return f"{way} the mean by that much, and testing the result on other days"
    if flaw == "scale":
        factor = best_factor(forecast) if forecast and has_density(forecast) else measures["sd"]
        return f"multiplying the scale by {factor:.2f}, and testing that on other days"
    if flaw == "autocorrelation":
        if measures["rho"] > OVERLAPPING:
            return (
                f"giving {'a longer' if measures['horizon'] > 1 else 'the'} horizon if the "
                "forecasts overlap, or else a mean that follows errors"
            )
        return "adding a share of the latest errors to the mean, as an autoregression does"
    if flaw == "volatility":
        return _for_own_volatility(measures, forecast)
    if flaw == "skew":
        lower = measures["skewness"] < 0
        if law is SkewedT:
            return f"a {'lower' if lower == (measures['sign'] > 0) else 'higher'} skew parameter"
        more = f"more weight on large {'losses' if lower else 'gains'}"
        return more + (", as a skewed t can give" if law else " than it has")
    thin = flaw == "thin"
    if law in (StudentT, SkewedT):
        return f"{'fewer' if thin else 'more'} degrees of freedom"
    if law is GED:
        return f"a {'smaller' if thin else 'larger'} shape parameter"
    example = ", such as a t's" if thin else ", such as a GED's with a shape above 2"
    return f"{'fatter' if thin else 'thinner'} tails{example if law is Normal else ' than it has'}"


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


def _for_own_volatility(measures: dict[str, Any], forecast: DensityForecast | None) -> str:
    if measures["leverage"]:
        more, less = stronger_side(measures)
        return f"a scale that rises further after {more} than it does, and less after {less}"
    if forecast and not follows_volatility(forecast):
        return "a scale that follows recent volatility, as in GARCH"
    if measures["overreacts"]:
        return "a scale that reacts less to the latest moves"
    return "a scale that reacts faster to large moves"
