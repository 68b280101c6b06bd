"""A speed ratio means something only if the baseline does the same work."""

import pytest

import densitylab as dl
from densitylab.studies import care, regression
from tools.benchmarks import baselines


def test_baselines_give_our_pvalues(rng):
    n = rng.standard_normal(300)
    for theirs, tests in (
        (baselines.care_pvalues, care.TESTS),
        (baselines.regression_pvalues, regression.TESTS),
    ):
        assert theirs(n) == pytest.approx([test(n).pvalue for test in tests.values()])
    ours = [dl.equal_score_test(n, method=m, seed=2).pvalue for m in ("bootstrap", "bootstrap-t")]
    assert baselines.bootstrap_pvalues(n, 2) == pytest.approx(ours)


def test_daily_scores_equal_a_cold_loop(sp500):
    returns = 100 * sp500.to_numpy()[:2020]
    ours = dl.forecast(returns, "garch-t", start=2000, refit=1).log_score
    assert baselines.daily_log_scores(returns, 2000) == pytest.approx(ours, abs=1e-3)
