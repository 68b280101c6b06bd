import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import anderson_statistic
from statsmodels.tsa.stattools import bds

import densitylab as dl
from densitylab.evaluation import uniformity

TESTS = [dl.kolmogorov_smirnov, dl.cramer_von_mises, dl.watson, dl.anderson_darling, dl.kuiper]


@pytest.mark.slow
@pytest.mark.parametrize("test", TESTS)
def test_size_and_order(test, rng, assert_size):
    z = rng.random((2000, 200))
    assert_size(test(z).pvalue)
    assert test(rng.permutation(z[0])).statistic == pytest.approx(test(z).statistic[0])
    assert test(1 - z[0]).statistic == pytest.approx(test(z[0]).statistic)


@pytest.mark.parametrize("test", TESTS)
def test_extremes_and_bad_input(test, rng):
    assert test((np.arange(4000) + 0.5) / 4000).pvalue == pytest.approx(1)
    assert 0 <= test(rng.beta(3, 3, 4000)).pvalue < 1e-30
    with pytest.raises(ValueError, match="between 0 and 1"):
        test(rng.standard_normal(100))


@pytest.mark.parametrize("test", [dl.watson, dl.kuiper])
def test_circular_statistics_ignore_rotation(test, rng):
    z = rng.beta(2, 3, 100)
    assert test((z + 0.37) % 1).statistic == pytest.approx(test(z).statistic)


def test_kuiper_agrees_with_scipy_and_stephens(rng):
    z = rng.random(100)
    sides = [stats.kstest(z, "uniform", alternative=side).statistic for side in ("less", "greater")]
    assert dl.kuiper(z).statistic == pytest.approx(sum(sides))
    critical = [dl.kuiper_critical_value(100, size=size) * 10.179 for size in (0.1, 0.05, 0.01)]
    assert critical == pytest.approx([1.620, 1.747, 2.001], abs=1e-3)


def test_anderson_darling(rng):
    z = rng.random(100)
    expected = anderson_statistic(z, dist=stats.uniform, fit=False)
    assert dl.anderson_darling(z).statistic == pytest.approx(expected)
    # Statistics and p-values that the KLIC paper prints.
    tails = uniformity._quadratic_tail(np.array([0.696606, 3.814787]), "anderson-darling")
    assert tails == pytest.approx([0.5617, 0.0107], abs=1e-4)
    assert uniformity._quadratic_tail(0.606202, "cramer-von-mises") == pytest.approx(
        0.0216, abs=1e-4
    )


def test_a_pit_that_rounds_to_one(rng):
    f = dl.DensityForecast(np.r_[rng.standard_normal(99), 9.0])
    assert np.isfinite(dl.anderson_darling(f).statistic)
    with pytest.raises(ValueError, match="pass the forecast"):
        dl.anderson_darling(f.pit)


def test_bds(rng):
    z = rng.random(500)
    assert dl.bds(z, dimension=3).pvalue == bds(z, max_dim=3, distance=1.5)[1][-1]
    clustered = dl.GarchProcess(0.05, 0.2, 0.75).simulate(1000, seed=rng).returns[0]
    assert dl.bds(stats.norm.cdf(clustered)).rejects(0.01)


@pytest.mark.slow
def test_bds_size(rng, assert_size):
    assert_size([dl.bds(z).pvalue for z in rng.random((400, 1000))], slack=0.015)
