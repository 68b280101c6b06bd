"""The inferred conventions, against outside code and against the record of trials."""

import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch import arch_model
from scipy import stats

import densitylab as dl
from densitylab.studies import care, legacy_garch, lopez, regression, regression_inferred
from tools.trials import __main__ as trials, optimiser


@pytest.fixture(scope="module")
def returns():
    weekdays = dl.log_returns(dl.load_prices("sp500"), calendar="weekdays")
    return 100 * weekdays[regression.ESTIMATION_START :]


@pytest.mark.parametrize(("threshold", "student"), [(False, False), (True, True)])
def test_a_fit_from_the_mean_square_is_archs(returns, threshold, student):
    y = returns["1996":"2001"].to_numpy()
    convention = legacy_garch.Convention(mean_first=True, decay=1.0)
    design = np.ones((len(y), 1))
    ours = legacy_garch.fit(y, design, convention, threshold=threshold, student=student)
    model = arch_model(
        y - y.mean(), mean="Zero", o=int(threshold), dist="t" if student else "normal"
    )
    theirs = model.fit(disp="off", backcast=y.var())
    assert ours.loglikelihood(y, design) > theirs.loglikelihood - 1e-4
    shapes = [float(ours.law.df)] if student else []
    at_ours = [*ours.variance[[0, 1, 2, 3] if threshold else [0, 1, 3]], *shapes]
    variance = model.volatility.compute_variance(
        np.array(at_ours[: 3 + threshold]),
        y - y.mean(),
        np.zeros(len(y)),
        y.var(),
        np.tile([0, 1e9], (len(y), 1)),
    )
    expected = model.distribution.loglikelihood(shapes, y - y.mean(), variance)
    assert ours.loglikelihood(y, design) == pytest.approx(expected)


def test_start_values_by_hand():
    y, design = np.array([1.0, -2.0, 3.0]), np.zeros((3, 1))
    fixed = {"mean": np.zeros(1), "variance": np.array([0.1, 0.2, 0.1, 0.5]), "law": dl.Normal()}
    near_zero = legacy_garch.LegacyFit(**fixed, decay=0.7, start=0.2, days=3)
    assert near_zero.normal_scores(y, design) == pytest.approx(y / np.sqrt([0.2, 0.4, 1.5]))
    backcast = 0.3 * (1 + 0.7 * 4) + 0.49 * 2.5  # Of the two days fitted, not of the third.
    first = legacy_garch.LegacyFit(**fixed, decay=0.7, start=None, days=2).normal_scores(y, design)
    assert first[0] == pytest.approx((0.1 + 0.75 * backcast) ** -0.5)


@pytest.mark.parametrize("model", ["GJR-N", "GARCH-t"])
def test_scores_ignore_the_unit_and_the_future(returns, model):
    def scores(series):
        scheme = regression_inferred.SCHEMES[model[-1]]
        return regression_inferred.garch_scores(
            series, model, "1996-01-29", "1998-01-23", scheme, in_sample=False
        )

    changed = returns / 100
    changed["1997-06-02":] *= 1.5
    before, (plain, other) = (
        len(returns["1996-01-29":"1997-05-30"]),
        map(scores, (returns, changed)),
    )
    assert other[:before] == pytest.approx(plain[:before], abs=1e-4)
    assert abs(other[before]) > 1.2 * abs(plain[before])


def test_the_printed_wald_statistic_is_two_classical_ones(rng):
    n = rng.standard_normal(300)

    def wald(series, lags):
        design, target = sm.tsa.lagmat(series, lags, trim="both", original="sep")
        fit = sm.OLS(target, sm.add_constant(design)).fit()
        return fit.wald_test(np.eye(lags + 1), use_f=False, scalar=True).statistic

    results = regression_inferred.printed_battery(n)
    assert results["W"] == pytest.approx(wald(n, 1) + wald(n[1:] ** 2 - 1, 6))
    assert results["JB"] == pytest.approx(stats.jarque_bera(n[1:]).statistic)


def test_the_inferred_lr_keeps_the_first_score_under_the_null(rng):
    n = rng.standard_normal(200)
    fit = sm.OLS(n[1:], sm.add_constant(n[:-1])).fit()
    statistic = 2 * fit.llf + n @ n + 199 * np.log(2 * np.pi)
    assert care._inferred_pvalues(n)["LR1"] == pytest.approx(stats.chi2.sf(statistic, 3))


def test_lrcc_without_the_first_day_against_every_sequence(monkeypatch):
    monkeypatch.setattr(lopez, "DAYS", 14)
    law = lopez._after_first_day.__wrapped__(0.05)
    hits = np.array([row for row in itertools.product([0, 1], repeat=14) if sum(row) < 7])
    values = dl.kupiec(hits[:, 1:], 0.05).statistic + dl.christoffersen_independence(hits).statistic
    chances = 0.05 ** hits.sum(axis=1) * 0.95 ** (14 - hits.sum(axis=1))
    for limit in (0.5, 2.0, 4.0, 8.0):
        assert law[law.index > limit].sum() == pytest.approx(chances[values > limit].sum())


def test_the_free_climb_reaches_the_peak_where_that_is_inside_the_constraints():
    y = dl.GarchProcess(0.1, 0.1, 0.8).simulate(3000, paths=3, seed=0).returns
    climbed = optimiser.climbed_variances(y, np.mean(y**2, axis=1), (0.65, 0.15, 0.6), 1e-7)
    assert np.sqrt(climbed) == pytest.approx(dl.fit_garch_batch(y).scale, rel=5e-3)


@pytest.mark.slow
def test_the_record_of_trials_is_whole_and_current():
    record = pd.read_csv(trials.RECORD)
    assert record.groupby("question")["adopted"].sum().to_dict() == dict.fromkeys(
        trials.QUESTIONS, 1
    )
    for question in ("care-garch-n", "regression-sp500-close"):
        stored = record[record["question"] == question].iloc[:, 1:].reset_index(drop=True)
        fresh = pd.DataFrame(trials.QUESTIONS[question]())
        pd.testing.assert_frame_equal(fresh, stored, check_dtype=False, atol=2e-3)
