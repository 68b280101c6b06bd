"""Maximum likelihood fits, checked before they are used."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from densitylab.core.arrays import Array
from densitylab.models import newton
from densitylab.models.filtering import Filter, least_squares_residuals
from densitylab.models.likelihood import Likelihood
from densitylab.models.region import Region, starts
from densitylab.models.search import highest_peak
from densitylab.models.specification import FitError, Specification

#: A sample that differs from the last full fit's by more than this share gets a full fit.
_UPDATE_SHARE = 0.05
#: The least share of an error in its variance that an EGARCH filter must forget each day.
_FORGETTING = 0.01


@dataclass(frozen=True)
class Fit:
    """An estimate from the days ``first:stop``, with their returns divided by ``unit``.

    That is about their standard deviation, so that the same starts and tolerances serve for any
    data. ``reserve`` is the held EGARCH, for days on which a free one's filter runs away.
    """

    filter: Filter
    region: Region
    unit: float
    parameters: Array
    first: int
    stop: int
    face: newton.Face | None
    full_fit_stop: int
    reserve: "Fit | None" = None
    unstable_if_free: bool = False

    @property
    def named(self) -> dict[str, float]:
        """The parameters by name, in the data's units."""
        return self.filter.model.named(self.parameters, self.unit)

    def moments(self, returns: Array) -> tuple[Array, Array]:
        """Each day's mean and standard deviation, for returns that begin with those fitted."""
        days = self.filter.run(self.parameters, returns / self.unit)
        return days.mean * self.unit, np.sqrt(days.variance) * self.unit

    def likelihood(self, returns: Array) -> Likelihood:
        return Likelihood(self.filter, returns / self.unit)


def fit(
    specification: Specification, data: Array, first: int, stop: int, previous: Fit | None
) -> Fit:
    """Fit on ``data[first:stop]``, by updating ``previous`` if the sample has barely changed."""
    sample = data[first:stop]
    if np.ptp(sample) == 0:
        raise FitError("the returns in its window are constant")
    if "t tails" in specification.features and (zeros := np.mean(sample == 0)) > 0.5:
        raise FitError(
            f"{zeros:.0%} of the returns in its window are exactly zero, onto which a t "
            "distribution collapses (leave out days without trading, or use normal errors)"
        )
    if previous and stop - previous.full_fit_stop <= _UPDATE_SHARE * len(sample):
        updated = _update(previous, sample, first, stop)
        if updated:
            return updated
    unit, held = float(sample.std()), specification.volatility == "egarch"
    scaled = sample / unit
    likelihood = Likelihood(Filter.on(specification, scaled), scaled)
    region = Region(specification, least_squares_residuals(specification, scaled), held=held)
    parameters = highest_peak(likelihood, region, starts(specification, len(sample)))
    found = Fit(likelihood.filter, region, unit, parameters, first, stop, None, stop)
    estimate = settle(found, sample)
    return _freed(estimate, sample) if held else estimate


def _freed(held: Fit, sample: Array) -> Fit:
    """The EGARCH's free maximum near the held one, if its filter is stable; else the held one."""
    if held.named["alpha"] > abs(held.named["gamma"]) + 1e-5:
        return held
    model, likelihood = held.filter.model, held.likelihood(sample)
    region = Region(model, least_squares_residuals(model, likelihood.returns))

    def stability(parameters: Array) -> float:
        return _forgetting(likelihood, parameters) - _FORGETTING

    with suppress(FitError):
        parameters = highest_peak(likelihood, region, [held.parameters], stability)
        if model.named(parameters)["alpha"] > 1e-4 and stability(parameters) > 1e-4:
            free = replace(held, region=region, parameters=parameters, face=None)
            return settle(replace(free, reserve=held), sample)
    return replace(held, unstable_if_free=True)


def _forgetting(likelihood: Likelihood, parameters: Array) -> float:
    """Minus the mean log of the factor by which an error in log variance passes to the next day.

    An error changes the standardised return z too, so the factor is not just beta.
    """
    values = likelihood.filter.model.named(parameters)
    days = likelihood.filter.run(parameters, likelihood.returns)
    z = days.residuals / np.sqrt(days.variance)
    factors = values["beta"] - (values["alpha"] * np.abs(z) + values["gamma"] * z) / 2
    return float(-np.mean(np.log(factors**2 + 1e-4)) / 2)  # The offset smooths the pole at zero.


def settle(estimate: Fit, sample: Array) -> Fit:
    """Polish an estimate and measure its curvature; at a kink or on a ridge it stands as it is."""
    likelihood, (a, b) = estimate.likelihood(sample), estimate.region.constraints
    found = newton.find_face(likelihood, estimate.parameters, a, b)
    if found is None:
        return estimate
    start, face = found
    top = newton.climb(likelihood, start, face, a, b)
    return replace(estimate, parameters=estimate.parameters if top is None else top, face=face)


def _update(previous: Fit, sample: Array, first: int, stop: int) -> Fit | None:
    if previous.face is None:
        return None
    scaled = sample / previous.unit
    likelihood = Likelihood(Filter.on(previous.filter.model, scaled), scaled)
    top = newton.climb(likelihood, previous.parameters, previous.face, *previous.region.constraints)
    if top is None or (previous.reserve and _forgetting(likelihood, top) < _FORGETTING):
        return None
    return replace(previous, filter=likelihood.filter, parameters=top, first=first, stop=stop)
