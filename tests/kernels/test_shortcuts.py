"""Each computation that is arranged for speed gives what the plain one gives."""

import numpy as np
import pytest
import statsmodels.api as sm
from arch.bootstrap import MCS, StationaryBootstrap
from scipy import signal, stats
from statsmodels.tsa.tsatools import lagmat
from threadpoolctl import threadpool_info

import densitylab as dl
from densitylab.core.empirical import Empirical
from densitylab.core.ranks import ranks
from densitylab.diagnosis import symptoms
from densitylab.diagnosis.examination import _passes, examine
from densitylab.evaluation import dependence, least_squares, nulls, resampling
from densitylab.models.smoothing import ewma_variance


@pytest.mark.parametrize("lags", [0, 1, 2, 6])
@pytest.mark.parametrize("outlier", [None, 0, 3, -1])
@pytest.mark.parametrize("days", [16, 40])
def test_autoregressions_are_statsmodels(lags, outlier, days, rng):
    values = rng.standard_normal((2, 3, days)) ** 2
    if outlier is not None:
        values[..., outlier] = 1e3
    past, now = lagmat(values[1, 2], lags, trim="both", original="sep")
    theirs = sm.OLS(now, np.column_stack([np.ones(len(now)), past])).fit()
    ours = least_squares.autoregress(values, lags)
    assert ours.coefficients[1, 2] == pytest.approx(theirs.params, rel=1e-7)
    assert ours.standard_errors[1, 2] == pytest.approx(theirs.bse, rel=1e-7)
    assert ours.correlations[1, 2] == pytest.approx([np.corrcoef(x, now.T)[0, 1] for x in past.T])


@pytest.mark.parametrize("lags", [0, 3, 29])
def test_resampled_variances(lags, rng):
    values, days = rng.standard_normal((5, 30)), resampling.resampled_days(30, 3, 40, 0)
    means = resampling.resampled_means(values, days)
    assert means == pytest.approx(values[:, days].mean(axis=-1))
    plain = [
        resampling.resampled_variances(v, days, m, lags) for v, m in zip(values, means, strict=True)
    ]
    np.testing.assert_allclose(plain, dependence.long_run_variance(values[:, days], lags))
    np.testing.assert_allclose(resampling.resampled_variances(values, days, means, lags), plain)


@pytest.mark.parametrize("digits", [1, 15])
def test_ranks_are_scipys(digits, rng):
    values = rng.random((3, 50)).round(digits)
    assert (ranks(values) == stats.rankdata(values, axis=-1)).all()


def test_one_check_decides_as_all_six_would(rng):
    scores, aspects = 0.05 + 1.05 * rng.standard_t(15, (600, 300)), rng.integers(6, size=600)
    corrected = np.choose(aspects, list(symptoms.symptoms(scores)[0].values()))
    assert 0.1 < np.mean(corrected > 0.05) < 0.9
    assert (_passes(scores, aspects, 0.05, 0.01) == (corrected > 0.05)).all()


def test_the_location_check_is_students_unless_the_robust_test_is_milder(rng):
    scores = rng.standard_normal((50, 60))
    ours = symptoms.checks_by_aspect(0.01)["location"](scores)[0]
    theirs = stats.ttest_1samp(scores, 0, axis=-1).pvalue
    assert (ours > theirs - 1e-12).all() and np.isclose(ours, theirs).mean() > 0.3


def test_a_batch_is_examined_like_its_series(rng):
    scores = rng.standard_normal((6, 500))
    scores[1, 100], scores[3, 200:260] = 12, 3 * scores[3, 200:260]
    together, alone = examine(scores, 0.05), [examine(n, 0.05) for n in scores]
    assert together.one_day.tolist() == [one.one_day for one in alone] and together.one_day[1]
    assert together.one_stretch.tolist() == [one.one_stretch for one in alone]
    assert together.one_stretch[3]


@pytest.mark.parametrize(("window", "refit"), [(300, 1), (300, 70), (None, 1), (None, None)])
def test_historical_simulation_in_blocks_is_that_of_each_day(window, refit, sp500):
    f = dl.forecast(sp500.iloc[:900], "historical", start=300, window=window, refit=refit)
    law: Empirical = f.distribution
    answers = np.array([f.pit, f.value_at_risk(0.05), f.expected_shortfall(0.05), f.log_score]).T
    for day in range(0, 600, 37):
        sample, y = np.sort(law.history[law.first[day] : law.stop[day]]), f.outcomes.iloc[day]
        tail = sample[: int(np.ceil(0.05 * (len(sample) + 1) - 0.5))]
        kernel = stats.gaussian_kde(sample, 1.06 * len(sample) ** -0.2)
        pit = (np.sum(sample < y) + 0.5) / (len(sample) + 1)
        assert answers[day] == pytest.approx([pit, -tail[-1], -tail.mean(), *kernel.logpdf(y)])


def test_progress_is_shown_only_if_asked_for(monkeypatch, capsys, sp500):
    from tqdm import tqdm

    for module in ("report.evaluating", "models.estimated"):
        at_once = lambda *a, **k: tqdm(*a, **k | {"delay": 0})  # noqa: E731
        monkeypatch.setattr(f"densitylab.{module}.tqdm", at_once)
    for progress in (False, True):
        dl.evaluate(sp500.iloc[:900], returns=True, models=["garch-n"], progress=progress)
        shown = capsys.readouterr().err
        assert ("evaluating" in shown, "garch-n" in shown) == (progress, progress)


@pytest.mark.parametrize(("nobs", "block"), [(11, 1), (11, 10), (25, 3), (1001, 10)])
def test_resampled_days_are_archs(nobs, block):
    theirs = StationaryBootstrap(block, np.arange(nobs), seed=3)
    expected = [theirs.update_indices() for _ in range(50)]
    for batch in (False, True):
        assert (resampling.resampled_days(nobs, block, 50, 3, batch) == expected).all()


@pytest.mark.parametrize("resamples", [39, 100, 999])
def test_the_bootstrap_interval_has_numpys_quantiles(resamples, rng):
    d = rng.exponential(size=80)
    means = d[resampling.resampled_days(80, 4, resamples, 0)].mean(axis=1)
    found = dl.equal_score_test(d, method="bootstrap", block=4, resamples=resamples).estimates
    expected = 2 * d.mean() - np.quantile(means, [0.975, 0.025], method="weibull")
    assert [found["lower 95%"], found["upper 95%"]] == pytest.approx(expected)


@pytest.mark.parametrize("models", [2, 3, 9])
@pytest.mark.parametrize("nobs", [12, 400])
def test_the_confidence_set_has_archs_pvalues(models, nobs, rng):
    losses = rng.standard_normal((nobs, models)) * rng.uniform(0.5, 2, models)
    losses += rng.standard_normal((nobs, 1)) + rng.normal(0, 2 / nobs**0.5, models)
    theirs = MCS(losses, 0.1, 199, 4, seed=5)
    theirs.compute()
    ours = dl.model_confidence_set(losses, block=4, resamples=199, seed=5)
    assert ours["pvalue"].to_dict() == theirs.pvalues["Pvalue"].to_dict()


def test_the_ewma_is_scipys_filter(rng):
    returns = rng.standard_normal((2, 3, 50))
    shocks = np.concatenate([np.full((2, 3, 1), 1.5), 0.06 * returns[..., :-1] ** 2], axis=-1)
    assert ewma_variance(returns, 0.94, 1.5) == pytest.approx(
        signal.lfilter([1], [1, -0.94], shocks)
    )


def test_tests_that_share_their_draws_keep_their_pvalues(rng):
    scores, both = rng.standard_normal(60), (dl.jarque_bera, dl.arch_test)
    for test in both:
        assert nulls.sharing_draws(test, both, scores).pvalue == test(scores, exact=True).pvalue


@pytest.mark.parametrize("tail_days", [[0, 1, 39], [3, 5, 6, 20, 37, 38], [17]])
def test_the_sums_over_tail_days_are_those_over_all(tail_days, rng):
    z = rng.uniform(0.2, 1, 40)
    z[tail_days] = rng.uniform(0, 0.1, len(tail_days))
    centred = np.maximum(1 - z / 0.1, 0) - 0.05
    covariances = np.array([np.mean(centred[j:] * centred[: 40 - j]) for j in range(6)])
    expected = 40 * np.sum((covariances[1:] / covariances[0]) ** 2)
    assert dl.shortfall_independence_test(z, 0.1).statistic == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["garch-n", "gjr-skewt", "egarch-ged"])
def test_leaving_a_climb_near_a_known_peak_changes_no_fit(model, sp500, monkeypatch):
    early = dl.forecast(sp500.iloc[:3000], model, window=1000, refit=250).fits
    monkeypatch.setattr("densitylab.models.search._NEAR", 0.0)
    assert dl.forecast(sp500.iloc[:3000], model, window=1000, refit=250).fits.equals(early)


def test_a_remembered_quantile_is_that_of_its_own_level_and_days(sp500):
    def law():
        return dl.forecast(sp500.iloc[:400], "historical", window=300).distribution

    used = law()
    used.ppf(0.05)[:] = 0
    for p in (0.05, 0.5, 0.05):
        assert (used.ppf(p) == law().ppf(np.full(100, p))).all()
    assert (used.mirrored().ppf(0.05) == law().mirrored().ppf(0.05)).all()
    assert (used.take(slice(5, 9)).ppf(0.05) == law().ppf(0.05)[5:9]).all()


def test_resampled_means_keep_to_one_thread(monkeypatch, rng):
    counts, threads = resampling._counts, set()

    def watched(days):
        threads.update(
            pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"
        )
        return counts(days)

    monkeypatch.setattr(resampling, "_counts", watched)
    dl.model_confidence_set(rng.standard_normal((50, 3)))
    assert threads <= {1}
