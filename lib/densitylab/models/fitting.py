"""Maximum likelihood fits of ``arch``'s models, checked before they are used."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from densitylab.core.checks import Array
from densitylab.models import newton
from densitylab.models.likelihood import Likelihood, Specification
from densitylab.models.search import FitError, highest_peak

#: A sample that differs from the last full fit's by more than this share gets a full fit.
_UPDATE_SHARE = 0.05
#: The least share of an error in its variance that an EGARCH filter must forget each day.
_FORGETTING = 0.01


@dataclass(frozen=True)
class Fit:
    """``reserve`` is the held EGARCH, for days on which a free one's filter runs away."""

    likelihood: Likelihood
    parameters: Array
    first: int
    stop: int
    face: newton.Face | None
    full_fit_stop: int
    reserve: "Fit | None" = None
    unstable_if_free: bool = False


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
    likelihood = Likelihood(specification, sample, held=specification.volatility == "egarch")
    parameters = highest_peak(likelihood, sample, likelihood.starts(len(sample)))
    estimate = settle(Fit(likelihood, parameters, first, stop, None, stop), sample)
    return _freed(estimate, sample) if likelihood.held else estimate


def _freed(held: Fit, sample: Array) -> Fit:
    """The EGARCH's free maximum near the held one, if its filter is stable; else the held one."""
    values = held.likelihood.named(held.parameters)
    if values["alpha"] > abs(values["gamma"]) + 1e-5:
        return held
    likelihood = Likelihood(held.likelihood.specification, sample)

    def stability(parameters: Array) -> float:
        return _forgetting(likelihood, parameters, sample) - _FORGETTING

    with suppress(FitError):
        parameters = highest_peak(likelihood, sample, [held.parameters], stability)
        if likelihood.named(parameters)["alpha"] > 1e-4 and stability(parameters) > 1e-4:
            free = replace(held, likelihood=likelihood, parameters=parameters, face=None)
            return settle(replace(free, reserve=held), sample)
    return replace(held, unstable_if_free=True)


def _forgetting(likelihood: Likelihood, parameters: Array, sample: Array) -> float:
    """Minus the mean log of the factor by which an error in log variance passes to the next day.

    An error changes the standardised return z too, so the factor is not just beta.
    """
    values, (mean, scale) = likelihood.named(parameters), likelihood.moments(parameters, sample)
    z = (sample[likelihood.lost_days :] - mean) / scale
    factors = values["beta"] - (values["alpha"] * np.abs(z) + values["gamma"] * z) / 2
    return float(-np.mean(np.log(factors**2 + 1e-4)) / 2)  # The offset smooths the pole at zero.


def settle(estimate: Fit, sample: Array) -> Fit:
    """Polish an estimate and measure its curvature; at a kink or on a ridge it stands as it is."""
    likelihood = estimate.likelihood
    a, b = likelihood.constraints()

    def objective(parameters: Array) -> Array:
        return likelihood.terms(parameters, sample).sum()

    found = newton.find_face(objective, estimate.parameters, a, b)
    if found is None:
        return estimate
    start, face = found
    top = newton.climb(objective, start, face, a, b)
    return replace(estimate, parameters=estimate.parameters if top is None else top, face=face)


def _update(previous: Fit, sample: Array, first: int, stop: int) -> Fit | None:
    if previous.face is None:
        return None
    likelihood = previous.likelihood.restarted(sample)
    top = newton.climb(
        lambda parameters: likelihood.terms(parameters, sample).sum(),
        previous.parameters,
        previous.face,
        *likelihood.constraints(),
    )
    if top is None or (previous.reserve and _forgetting(likelihood, top, sample) < _FORGETTING):
        return None
    return replace(previous, likelihood=likelihood, parameters=top, first=first, stop=stop)
