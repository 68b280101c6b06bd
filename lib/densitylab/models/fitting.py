"""Maximum likelihood fits through ``arch``, checked before they are used."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from densitylab.core.checks import Array
from densitylab.models import newton
from densitylab.models.likelihood import Likelihood, Specification

#: A sample that differs from the last full fit's by more than this share gets a full fit.
_UPDATE_SHARE = 0.05


class FitError(ValueError):
    """A model could not be fitted."""


@dataclass(frozen=True)
class Fit:
    likelihood: Likelihood
    parameters: Array
    first: int
    stop: int
    face: newton.Face | None
    full_fit_stop: int


def fit(
    specification: Specification, data: Array, first: int, stop: int, previous: Fit | None
) -> Fit:
    """Fit on ``data[first:stop]``, by updating ``previous`` if the sample has barely changed."""
    sample = data[first:stop]
    if np.ptp(sample) == 0:
        raise FitError("the returns in its window are constant")
    if previous and stop - previous.full_fit_stop <= _UPDATE_SHARE * len(sample):
        updated = _update(previous, sample, first, stop)
        if updated:
            return updated
    likelihood = Likelihood(specification, sample)
    estimate = Fit(likelihood, _arch_estimate(likelihood, sample), first, stop, None, stop)
    return settle(estimate, sample)


def _arch_estimate(likelihood: Likelihood, sample: Array) -> Array:
    """``arch``'s estimate or, if that fails a check, a second search of the same likelihood."""
    a, b = likelihood.constraints()
    # Every model here nests, or all but nests, a constant normal distribution.
    floor = -0.5 * (np.log(2 * np.pi * np.mean((sample / likelihood.unit) ** 2)) + 1.02)
    for search in (_search_with_arch, _search_gently):
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")  # The outcome is checked below instead.
            found = search(likelihood, sample)
            feasible = (a @ found.x - b > -1e-5).all()
            if found.status:
                problem = f"the optimiser stopped with: {found.message}"
            elif feasible and likelihood.terms(found.x, sample).mean() >= floor:
                return found.x
            else:
                problem = "the optimiser stopped far from a maximum"
    raise FitError(problem)


def _search_with_arch(likelihood: Likelihood, sample: Array) -> optimize.OptimizeResult:
    result = likelihood.arch_model(sample).fit(disp="off", show_warning=False)
    status, message = result.convergence_flag, result.optimization_result.get("message")
    return optimize.OptimizeResult(x=result.params.to_numpy(), status=status, message=message)


def _search_gently(likelihood: Likelihood, sample: Array) -> optimize.OptimizeResult:
    """``arch`` maximises the sum, so its first step is huge and can leave an EGARCH stranded."""
    a, b = likelihood.constraints()
    return optimize.minimize(
        lambda parameters: -likelihood.terms(parameters, sample).mean(),
        likelihood.plain_start(),
        method="SLSQP",
        bounds=likelihood.stable_bounds(),
        constraints=optimize.LinearConstraint(a, lb=b),
        options={"maxiter": 500, "ftol": 1e-10},
    )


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
    if top is None:
        return None
    return replace(previous, likelihood=likelihood, parameters=top, first=first, stop=stop)
