"""``exact=True`` holds the size where the textbook p-value does not, and changes nothing else."""

from collections import Counter
from functools import partial

import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.stattools import acovf

import densitylab as dl
from densitylab.evaluation import nulls
from densitylab.evaluation.later import timing

ON_SCORES = {
    "berkowitz": dl.berkowitz,
    "jarque_bera": dl.jarque_bera,
    "arch": dl.arch_test,
    "tail": partial(dl.berkowitz_tail, level=0.01),
    "shortfall": lambda n, **options: dl.shortfall_test(stats.norm.cdf(n), 0.01, **options),
}


def assert_valid(pvalues, draws=9999):
    """At most the nominal size, up to the errors of this simulation and of the test's own."""
    for size in (0.05, 0.01, 0.001):
        error = np.sqrt(size / len(pvalues) + size / draws)
        assert np.mean(np.asarray(pvalues) <= size) <= size + 3.5 * error


@pytest.mark.slow
@pytest.mark.parametrize("days", [250, 1000])
@pytest.mark.parametrize("name", ON_SCORES)
def test_size_far_below_5_percent(name, days, rng):
    scores = rng.standard_normal((10_000, days))
    exact, textbook = ON_SCORES[name](scores, exact=True), ON_SCORES[name](scores)
    assert_valid(exact.pvalue)
    assert exact.rejects().mean() > 0.04
    assert np.array_equal(exact.statistic, textbook.statistic)
    assert ON_SCORES[name](scores[7], exact=True).pvalue == exact.pvalue[7]
    assert not np.array_equal(ON_SCORES[name](scores[:50], exact=True, seed=1).pvalue, exact.pvalue)


@pytest.mark.slow
@pytest.mark.parametrize("rate", [0.01, 0.03])
def test_timing_tests_do_not_answer_to_the_rate(rate, rng):
    z = rng.random((10_000, 250)) * 0.01 / rate
    z = z[(z < 0.01).sum(axis=1) >= 3]
    assert_valid(dl.christoffersen_independence(z < 0.01, exact=True).pvalue)
    assert_valid(dl.duration_test(z < 0.01, exact=True).pvalue)
    assert_valid(dl.shortfall_independence_test(z[:400], 0.01, exact=True).pvalue)


@pytest.mark.slow
def test_size_of_the_dynamic_quantile_test():
    process = dl.GarchProcess(0.05, 0.1, 0.85, distribution=dl.StudentT(5))
    paths = process.simulate(250, paths=600, seed=0)
    pairs = zip(paths.returns, -paths.distribution.ppf(0.01) * paths.scale, strict=True)
    assert_valid([dl.dynamic_quantile_test(y, var, 0.01, exact=True).pvalue for y, var in pairs])


def test_clusters_are_still_found(rng):
    outcomes = np.clip(rng.standard_normal(1000), -2, None)
    outcomes[[100, 101, 103, 104, 106, 800, 801, 803, 805, 806]] = -3
    for result in (
        dl.christoffersen_independence(outcomes < -2.3, exact=True),
        dl.duration_test(outcomes < -2.3, exact=True),
        dl.dynamic_quantile_test(outcomes, 2.3, 0.01, exact=True),
        dl.shortfall_independence_test(stats.norm.cdf(outcomes), 0.01, exact=True),
    ):
        assert 0 < result.pvalue < 0.005


def test_scattered_days_are_a_fair_draw(rng):
    drawn = Counter(map(tuple, nulls.scattered_days(6, 3, 20_000, rng)))
    assert len(drawn) == 6 * 5 * 4 and stats.chisquare(list(drawn.values())).pvalue > 0.001


def test_simulated_regressions_agree_with_least_squares(rng):
    known = np.column_stack([np.ones(98), rng.random(98)])
    ours = timing._explained_squares(np.linalg.qr(known)[0], 0.02, 2, 0)
    for hits, explained in zip(
        nulls.tail_pits(100, 0.02, 0)[:50].toarray() > 0, ours, strict=False
    ):
        design = np.column_stack([known, hits[1:-1], hits[:-2]])
        fitted = design @ np.linalg.lstsq(design, hits[2:] - 0.02)[0]
        assert explained == pytest.approx(fitted @ fitted, abs=1e-7)


def test_shortfall_correlations_agree_with_statsmodels(rng):
    z = rng.random(500)
    centred = np.maximum(1 - z / 0.1, 0) - 0.05
    covariances = acovf(centred, adjusted=True, demean=False, nlag=5)
    expected = 500 * np.sum((covariances[1:] / covariances[0]) ** 2)
    assert dl.shortfall_independence_test(z, 0.1).statistic == pytest.approx(expected)


@pytest.mark.parametrize(("shift", "scale"), [(0, 1), (0, 30), (-9, 0.5), (1, 1.5)])
def test_tail_fit_agrees_with_scipy(shift, scale, rng):
    scores, cutoff = shift + scale * rng.standard_normal(400), stats.norm.ppf(0.05)
    censored = stats.CensoredData.right_censored(np.minimum(scores, cutoff), scores >= cutoff)
    estimates = dl.berkowitz_tail(scores, 0.05).estimates
    assert [estimates["mean"], estimates["sd"]] == pytest.approx(stats.norm.fit(censored), abs=2e-3)
