"""The likelihood against arch's, and its derivatives against finite differences."""

from itertools import product

import numpy as np
import pytest
from arch import arch_model
from statsmodels.tools import numdiff

from densitylab.models.filtering import Filter, least_squares_residuals
from densitylab.models.likelihood import Likelihood
from densitylab.models.region import Region, starts
from densitylab.models.specification import Specification

MEANS = {"zero": {"mean": "Zero"}, "constant": {}, "ar1": {"mean": "AR", "lags": 1}}
VOLATILITIES = {
    "constant": {"vol": "Constant"},
    "garch": {},
    "gjr": {"o": 1},
    "egarch": {"vol": "EGARCH", "o": 1},
}
LAWS = {"n": "normal", "t": "t", "ged": "ged", "skewt": "skewt"}


@pytest.fixture(params=product(MEANS, VOLATILITIES, LAWS), ids="-".join)
def case(request, sp500, rng):
    model, returns = Specification(*request.param), 100 * sp500.to_numpy()[2000:2400]
    parameters = starts(model, 400)[0] + rng.uniform(0.001, 0.01, len(model.names))
    if model.distribution == "skewt":
        parameters[-1] = -0.3
    return model, Likelihood(Filter.on(model, returns), returns), parameters


def test_the_value_is_archs(case):
    model, likelihood, parameters = case
    options = MEANS[model.mean] | VOLATILITIES[model.volatility]
    theirs = arch_model(likelihood.returns, dist=LAWS[model.distribution], **options)
    volatility, law = theirs.volatility, theirs.distribution
    theirs.fix(parameters)  # Builds the regressors.
    means, variances, shapes = model.split(parameters)
    residuals = np.asarray(theirs.resids(means))
    backcast = volatility.backcast(least_squares_residuals(model, likelihood.returns))
    bounds = volatility.variance_bounds(residuals)
    variance = volatility.compute_variance(variances, residuals, 0 * residuals, backcast, bounds)
    expected = law.loglikelihood(shapes, residuals, variance)
    assert likelihood(parameters)[0] == pytest.approx(expected, rel=1e-11)


def test_the_gradient_is_the_values_slope(case):
    _, likelihood, parameters = case
    gradient = likelihood(parameters)[1]
    slopes = numdiff.approx_fprime(parameters, lambda p: likelihood(p)[0], 1e-7, centered=True)
    assert gradient == pytest.approx(slopes.ravel(), rel=1e-5, abs=1e-4)
    assert likelihood.scores(parameters).sum(axis=0) == pytest.approx(gradient)


def test_a_days_score_does_not_look_ahead(case):
    _, likelihood, parameters = case
    early = Likelihood(likelihood.filter, likelihood.returns[:300]).scores(parameters)
    assert likelihood.scores(parameters)[: len(early)] == pytest.approx(early, rel=1e-12)


def test_the_region_is_archs_but_for_two_bounds(case, rng):
    model, likelihood, parameters = case
    options = MEANS[model.mean] | VOLATILITIES[model.volatility]
    theirs = arch_model(likelihood.returns, dist=LAWS[model.distribution], **options)
    residuals = least_squares_residuals(model, likelihood.returns)
    region, means = Region(model, residuals), len(model.split(parameters)[0])
    bounds = theirs.volatility.bounds(residuals) + theirs.distribution.bounds(residuals)
    bounds = np.array([(-np.inf, np.inf)] * means + bounds)
    if model.distribution == "skewt":
        bounds[-1] = -0.9, 0.9
    if model.volatility == "egarch":
        bounds[means + 1, 0] = 0
    np.testing.assert_allclose(region.bounds, bounds)
    trials = parameters[:, None] + rng.normal(0, 0.06, (len(parameters), 2000))
    a, b = theirs.volatility.constraints()
    inside = ((bounds[:, :1] <= trials) & (trials <= bounds[:, 1:])).all(axis=0)
    inside &= (a @ model.split(trials)[1] >= b[:, None]).all(axis=0)
    a, b = region.constraints
    assert inside.any() and ((a @ trials >= b[:, None]).all(axis=0) == inside).all()
