"""One series goes through the paper's formula, and a batch may take a faster way. They agree."""

from functools import partial

import numpy as np
import pytest

import densitylab as dl
from densitylab.evaluation import nulls
from densitylab.kernels import batches

TESTS = {
    "berkowitz": dl.berkowitz,
    "berkowitz, exact likelihood": partial(dl.berkowitz, likelihood="exact"),
    "independence": dl.berkowitz_independence,
    "independence, exact likelihood": partial(dl.berkowitz_independence, likelihood="exact"),
    "white": partial(dl.wald, covariance="white"),
    "white, other lags": partial(dl.wald, covariance="white", mean_lags=3, variance_lags=0),
    "bootstrap-t": partial(dl.equal_score_test, method="bootstrap-t", resamples=199),
}


@pytest.fixture(params=[60, 1000])
def batch(request, rng):
    """Right and wrong forecasts' scores."""
    scores = rng.standard_normal((2, 3, request.param))
    scores[1] = 0.3 + dl.StudentT(5).sample(rng, scores[1].shape) + 0.5 * np.roll(scores[0], 1, -1)
    return scores


@pytest.mark.parametrize("name", TESTS)
def test_a_batch_gives_each_series_its_own_result(name, batch):
    together, alone = TESTS[name](batch), [TESTS[name](n) for rows in batch for n in rows]
    assert together.statistic.ravel() == pytest.approx([one.statistic for one in alone], abs=1e-7)
    assert together.pvalue.ravel() == pytest.approx([one.pvalue for one in alone], abs=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("tail", [None, 0.1])
def test_the_compiled_snp_fit_finds_the_same_peak(tail, rng):
    scores = np.array([rng.standard_normal(2000), *dl.StudentT(5).sample(rng, (3, 2000))])
    alone = [dl.klic(n, tail=tail).statistic for n in scores]
    assert dl.klic(scores, tail=tail).statistic == pytest.approx(alone, abs=0.01)


@pytest.mark.parametrize("df", [2.01, 5, 6.5, 300])
def test_a_process_draws_numpys_own_t(df):
    law = dl.StudentT(df)
    ours = dl.GarchProcess(1, 0, 0, distribution=law).simulate(5000, paths=3, seed=1).returns
    np.testing.assert_allclose(ours, law.sample(np.random.default_rng(1), (3, 5000)), rtol=1e-12)


@pytest.mark.parametrize("number", [1, 7, 30])
def test_the_compiled_shuffle_deals_the_same_days(number, rng):
    picks = rng.integers(np.arange(number), 30, (200, number))
    np.testing.assert_array_equal(batches.dealt(30, picks), nulls._dealt(30, picks))
