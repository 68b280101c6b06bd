"""Flaws that something else would explain: a slip in units or conventions, or another flaw."""

from typing import Any

import numpy as np
from scipy import special, stats

from densitylab.core.arrays import Array, PerSeries
from densitylab.core.density import DensityForecast
from densitylab.core.distributions import Distribution, SkewedT, StudentT, hansen_skew
from densitylab.core.empirical import Empirical
from densitylab.diagnosis.advice import best_factor, has_density
from densitylab.diagnosis.examination import Examination

_UNITS = {
    252**0.5: "an annual volatility",
    100: "in percent, with outcomes in decimals",
    0.01: "in decimals, with outcomes in percent",
    100 * 252**0.5: "an annual volatility in percent",
    10**0.5: "for ten days",
}
#: A log likelihood this much higher is hard to put down to chance.
_CLEARLY = 8.0


def is_gross(scores: Array) -> bool:
    """Whether the width is off by more than a working model's would be, by two robust measures."""
    sizes = np.abs(scores - scores.mean())
    widths = np.median(sizes) / special.ndtri(0.75), sizes.mean() / np.sqrt(2 / np.pi)
    return all(not 1 / 2 < width < 2 for width in widths)


def misreading(forecast: DensityForecast | None, seen: Examination) -> str | None:
    """What to check in a rejected forecast that was made elsewhere."""
    guess = _guess(forecast, seen.measures) if forecast and has_density(forecast) else None
    if not is_gross(seen.scores):
        return guess and f"checking the conventions: is {guess}?"
    question = guess or "the scale a variance, annualised, or in other units"
    return (
        f"checking the units first: is {question}? It must be the standard deviation of one "
        "outcome, in the outcomes' units"
    )


def scale_or_tails(forecast: DensityForecast, size: float) -> str | None:
    """Either flaw upsets the check of the other. Blame the "scale", or "thin" or "fat" tails."""
    law, residuals = forecast.distribution, forecast.residuals.to_numpy()
    if isinstance(law, Empirical) or not has_density(forecast) or forecast.horizon > 1:
        return None
    rescaled = law.normal_score(law.centre + law.width * residuals / best_factor(forecast))
    if not np.isfinite(rescaled).all():
        return None
    tails = stats.kurtosistest(rescaled)
    if tails.pvalue > size:
        return "scale"
    if abs(np.log(residuals.std())) > abs(np.log(forecast.normal_scores.std())) / 2:
        return None
    return "thin" if tails.statistic > 0 else "fat"


def _guess(forecast: DensityForecast, measures: dict[str, Any]) -> str | None:
    errors, scale = (forecast.outcomes - forecast.mean).to_numpy(), forecast.scale.to_numpy()
    law = forecast.distribution

    def fit(scale: PerSeries, law: Distribution = law) -> float:
        return float(np.sum(law.logpdf(law.centre + law.width * errors / scale) - np.log(scale)))

    readings = {f"the scale {unit}": fit(scale / factor) for factor, unit in _UNITS.items()}
    readings["the scale a variance"] = fit(np.sqrt(scale))
    if isinstance(law, StudentT) and measures["sd"] > 1:
        text = "the scale that of a textbook t, which is sqrt((df - 2) / df) times the one needed"
        readings[text] = fit(scale * np.sqrt(law.df / (law.df - 2)))
    if isinstance(law, SkewedT) and np.all(law.skew > 0.5):
        text = "the skew rugarch's xi, which is (xi² - 1) / (xi² + 1) in Hansen's form"
        readings[text] = fit(scale, SkewedT(law.df, hansen_skew(law.skew)))
    best = max(readings, key=lambda reading: readings[reading])
    # A slip must explain the flaw about as well as the best constant factor on the scale does.
    usual = np.mean(np.abs(errors / scale)) / 0.77
    rescaled = max(fit(scale * usual * factor) for factor in np.geomspace(0.7, 1.6, 15))
    clearly = _CLEARLY * forecast.horizon
    return best if readings[best] > max(fit(scale) + clearly, rescaled - _CLEARLY / 2) else None
