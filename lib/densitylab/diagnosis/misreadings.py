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
from densitylab.diagnosis.records import Remedy

#: The factors by which a scale in other units is too large.
_UNITS = {"annual": 252**0.5, "percent": 100, "decimals": 0.01}
_UNITS |= {"annual-percent": 100 * 252**0.5, "ten-days": 10**0.5}
#: A log likelihood this much higher is hard to put down to chance.
_CLEARLY = 8.0


def is_gross(scores: Array) -> bool:
    """Whether the width is off by more than a working model's would be, by two robust measures."""
    sizes = np.abs(scores - scores.mean())
    widths = np.median(sizes) / special.ndtri(0.75), sizes.mean() / np.sqrt(2 / np.pi)
    return all(not 1 / 2 < width < 2 for width in widths)


def misreading(forecast: DensityForecast | None, seen: Examination) -> Remedy | None:
    """What to check in a rejected forecast that was made elsewhere."""
    guess = _guess(forecast, seen.measures) if forecast and has_density(forecast) else None
    if is_gross(seen.scores):
        return Remedy("check-scale", guess)
    return Remedy("check-convention", guess) if guess else None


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

    readings = {unit: fit(scale / factor) for unit, factor in _UNITS.items()}
    readings["variance"] = fit(np.sqrt(scale))
    if isinstance(law, StudentT) and measures["sd"] > 1:
        readings["textbook-t"] = fit(scale * np.sqrt(law.df / (law.df - 2)))
    if isinstance(law, SkewedT) and np.all(law.skew > 0.5):
        readings["xi"] = fit(scale, SkewedT(law.df, hansen_skew(law.skew)))
    best = max(readings, key=lambda reading: readings[reading])
    # A slip must explain the flaw about as well as the best constant factor on the scale does.
    usual = np.mean(np.abs(errors / scale)) / 0.77
    rescaled = max(fit(scale * usual * factor) for factor in np.geomspace(0.7, 1.6, 15))
    clearly = _CLEARLY * forecast.horizon
    return best if readings[best] > max(fit(scale) + clearly, rescaled - _CLEARLY / 2) else None
