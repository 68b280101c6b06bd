from itertools import product

import numpy as np
import pandas as pd
import pytest
from arch.univariate import backtest
from scipy import stats

import densitylab as dl
from tests.helpers import warns_of

CASES = {
    "none": [0] * 250,
    "only": [1] * 250,
    "apart": [0, 0, 0, 1] * 60,
    "last day": [0] * 249 + [1],
    "first days": [1, 1] + [0] * 248,
    "long": (np.random.default_rng(1).random(100_000) < 0.012).tolist(),
}
COUNT_TESTS = {
    "kupiec": dl.kupiec,
    "independence": dl.christoffersen_independence,
    "christoffersen": dl.christoffersen,
}


@pytest.mark.parametrize("case", CASES)
def test_agrees_with_arch(case):
    hits = np.array(CASES[case], dtype=bool)
    data = np.where(hits, -2.0, 0.0), np.ones(len(hits))
    for ours, theirs in (
        (dl.kupiec(hits, 0.01), backtest.kupiec_pof(*data, 0.01)),
        (dl.christoffersen_independence(hits), backtest.christoffersen_independence(*data)),
        (dl.christoffersen(hits, 0.01), backtest.christoffersen_conditional_coverage(*data, 0.01)),
    ):
        assert (ours.statistic, ours.pvalue) == pytest.approx((theirs.stat, theirs.pval), abs=1e-8)
    assert 0 <= dl.christoffersen(hits, 0.01, exact=True).pvalue <= 1
    window = min(250, len(hits))
    light = dl.traffic_light(hits, window=window).iloc[-1]
    assert light["zone"] == backtest.traffic_light(*data, window=window).zone


def test_matlab_example():
    hits = [0] * 10 + [1, 1, 0] * 4 + [1, 0] * 49 + [0] * 923
    result = dl.christoffersen(hits, 0.05)
    found = result.estimates["LR_uc"], result.estimates["LR_ind"], result.statistic
    assert found == pytest.approx((0.46147, 0.25866, 0.72013), abs=5e-6)


@pytest.mark.parametrize("name", COUNT_TESTS)
def test_exact_pvalues_equal_brute_force(name):
    sequences = np.array(list(product([0, 1], repeat=11)))
    chances = np.where(sequences, 0.2, 0.8).prod(axis=1)
    result = COUNT_TESTS[name](sequences, 0.2, exact=True)
    as_large, numbers = result.statistic >= result.statistic[:, None] - 1e-9, sequences.sum(axis=1)
    rivals = chances * (numbers == numbers[:, None] if name == "independence" else 1)
    expected = (as_large * rivals).sum(axis=-1) / rivals.sum(axis=-1)
    assert result.pvalue == pytest.approx(expected)


@pytest.mark.parametrize("name", COUNT_TESTS)
def test_exact_tests_hold_their_size(name, rng, assert_size):
    hits = rng.random((5000, 500)) < 0.1
    assert dl.null_distribution(name, 500, 0.1).sum() == pytest.approx(1)
    result = COUNT_TESTS[name](hits, 0.1, exact=True)
    assert_size(result.pvalue)
    beyond = result.statistic > dl.critical_value(name, 500, 0.1) + 1e-9
    assert_size(~beyond)
    assert name == "independence" or (result.rejects() == beyond).all()


def test_asymptotic_critical_values():
    values = [dl.critical_value(name, 500, 0.01, exact=False) for name in COUNT_TESTS]
    assert values == pytest.approx(stats.chi2.isf(0.05, [1, 1, 2]))


def test_tiny_pvalues_keep_their_digits():
    hits = np.arange(1000) % 8 == 0
    hits[1:40:8] = True
    assert dl.kupiec(hits, 0.01, exact=True).pvalue == pytest.approx(
        stats.binom.sf(129, 1000, 0.01), rel=1e-9, abs=0
    )
    result = dl.christoffersen(hits, 0.01)
    assert result.pvalue == pytest.approx(np.exp(-result.statistic / 2), rel=1e-9, abs=0)
    assert 1e-110 < dl.christoffersen(hits, 0.01, exact=True).pvalue < 1e-90


def test_binomial_test():
    hits = [1] * 7 + [0] * 243
    for side in ("greater", "less"):
        expected = stats.binomtest(7, 250, 0.01, alternative=side).pvalue
        assert dl.binomial_test(hits, 0.01, alternative=side).pvalue == pytest.approx(expected)
    assert dl.binomial_test(hits, 0.01).estimates["too many at 5%"] == 6
    normal = stats.norm.sf(4.5 / np.sqrt(2.475))
    assert dl.binomial_test(hits, 0.01, exact=False).pvalue == pytest.approx(normal)


@pytest.mark.parametrize(("days", "level"), [(2, 0.3), (250, 0.01), (4000, 0.25), (100_000, 0.001)])
def test_the_binomial_test_is_scipys_far_into_both_tails(days, level):
    numbers = np.unique(np.r_[0, days, np.rint(days * level * np.array([0.3, 1, 1.3, 3]))])
    hits = np.arange(days) < numbers[:, None]
    law = stats.binom(days, level)
    for side, expected in (("greater", law.sf(numbers - 1)), ("less", law.cdf(numbers))):
        result = dl.binomial_test(hits, level, alternative=side)
        assert result.pvalue == pytest.approx(expected, rel=1e-8, abs=1e-300)
    assert result.estimates["too many at 5%"] == law.isf(0.05) + 1
    normal = dl.binomial_test(hits, level, exact=False).estimates["too many at 5%"]
    assert normal == int(stats.norm.isf(0.05, law.mean(), law.std())) + 1


def test_basel_table_of_1996():
    table = dl.basel_zones(range(11))
    cumulative = [8.11, 28.58, 54.32, 75.81, 89.22, 95.88, 98.63, 99.60, 99.89, 99.97, 99.99]
    assert (100 * table["probability"]).round(2).tolist() == cumulative
    assert table["zone"].tolist() == ["green"] * 5 + ["yellow"] * 5 + ["red"]
    assert table["multiplier"].tolist() == pytest.approx([3] * 5 + [3.4, 3.5, 3.65, 3.75, 3.85, 4])


def test_capital_charge_by_hand_and_without_look_ahead():
    outcomes, var = np.tile([0.5, -0.5], 150), np.ones(300)
    outcomes[[10, 20, 30, 40, 255]], var[280] = -2, 61
    charge = dl.capital_charge(outcomes, var) / np.sqrt(10)
    assert charge.index[0] == 250
    assert charge[[255, 256, 260, 261, 280, 281]].tolist() == pytest.approx([3, 3.4, 3.4, 3, 61, 6])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda y: dl.var_exceptions(y, pd.Series(-2.0, y.index)), "change their sign"),
        (lambda y: dl.var_exceptions(y, pd.Series(2.0, y.index).shift(1, "D")), "different dates"),
        (lambda y: dl.var_exceptions(y, [2.0] * 5), "differ in length"),
        (lambda y: dl.kupiec(y < -2, 0.99), "pass 0.01"),
        (lambda y: dl.christoffersen(y < -2, 5), "between 0 and 1"),
        (lambda y: dl.kupiec(y, 0.01), "True/False"),
        (lambda y: dl.kupiec((y < -2).to_numpy()[:, None], 0.01), "100 series of one day"),
        (lambda y: dl.duration_test(y < -9), "too few exceptions"),
        (lambda y: dl.capital_charge(y, 2.0), "too few"),
    ],
)
def test_bad_input(call, message, rng):
    with pytest.raises(ValueError, match=message):
        call(pd.Series(rng.standard_normal(100), pd.date_range("2020", periods=100)))


def test_mixed_units_draw_a_warning(rng):
    with warns_of("other-units"):
        dl.var_exceptions(0.01 * rng.standard_normal(100), 2.3)


def test_duration_shape_agrees_with_scipy(rng):
    hits = rng.random(3000) < 0.02
    days = np.flatnonzero(hits) + 1
    waits = stats.CensoredData(np.diff(days), right=[days[0], 3000 - days[-1]])
    shape = stats.weibull_min.fit(waits, floc=0)[0]
    assert dl.duration_test(hits).estimates["shape"] == pytest.approx(shape, abs=1e-3)


@pytest.mark.slow
def test_size_of_timing_tests(rng, assert_size):
    assert_size(dl.duration_test(rng.random((1500, 3000)) < 0.01).pvalue, slack=0.015)
    assert_size(dl.duration_test(rng.random((300, 300)) < 0.2, resamples=19).pvalue)
    paths = dl.GarchProcess(0.05, 0.05, 0.9).simulate(2000, paths=500, seed=rng)
    pairs = zip(paths.returns, -stats.norm.ppf(0.05) * paths.scale, strict=True)
    assert_size([dl.dynamic_quantile_test(y, var, 0.05).pvalue for y, var in pairs])


def test_dynamic_quantile_drops_redundant_regressors(rng):
    outcomes = rng.standard_normal(500)
    result = dl.dynamic_quantile_test(outcomes, 1.64, 0.05)
    assert result.df == 6
    assert dl.dynamic_quantile_test(outcomes / 1e4, 1.64e-4, 0.05).statistic == pytest.approx(
        result.statistic
    )


@pytest.mark.slow
def test_shortfall_tests_have_size_and_power(rng, assert_size):
    z = rng.random((3000, 2500))
    assert_size(dl.shortfall_test(z, 0.025).pvalue)
    assert_size(dl.shortfall_independence_test(z, 0.1).pvalue, slack=0.01)
    paths = dl.GarchProcess(0.05, 0.15, 0.8).simulate(2500, paths=200, seed=rng)
    assert dl.shortfall_independence_test(stats.norm.cdf(paths.returns), 0.1).rejects().mean() > 0.9
    narrow = dl.shortfall_test(stats.norm.cdf(1.15 * paths.true_scores), 0.025)
    assert (narrow.rejects() & (narrow.statistic > 0)).mean() > 0.9
