import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch.bootstrap import MCS, SPA, StationaryBootstrap
from scipy import stats

import densitylab as dl
from densitylab.evaluation.comparison import reality_checks_in_turn
from densitylab.evaluation.equal_scores import METHODS
from densitylab.evaluation.weighted import WEIGHTS
from tests.helpers import warns_of


@pytest.fixture
def losses(rng):
    return pd.DataFrame(
        rng.normal([0, -0.05, 0.02, 0.6], [1, 1, 3, 2], (300, 4)), columns=list("abcd")
    )


@pytest.fixture(scope="module")
def pair(sp500):
    return [dl.forecast(sp500[:"1997"], model, start="1995") for model in ("garch-t", "garch-ged")]


@pytest.mark.parametrize(
    ("method", "studentize", "key"),
    [("white", False, "upper"), ("hansen", False, "consistent"), ("spa", True, "consistent")],
)
def test_reality_check_is_arch(method, studentize, key, losses):
    theirs = SPA(losses["a"], losses[list("bcd")], 7, 999, studentize=studentize, seed=3)
    theirs.compute()
    for unit in (1, 1e-6):
        ours = dl.reality_check(unit * losses, benchmark="a", method=method, seed=3)
        assert ours.pvalue == theirs.pvalues[key]


@pytest.mark.parametrize("method", ["white", "hansen", "spa"])
@pytest.mark.parametrize("lead", [0, 2])
def test_ties_in_a_reality_check_count_as_extreme_in_any_unit(method, lead, rng):
    hits = np.zeros((250, 2))
    hits[rng.choice(250, 4 + lead, replace=False), 0] = hits[rng.choice(250, 4, False), 1] = 1
    found = {
        dl.reality_check(unit * hits + shift, benchmark=0, method=method, resamples=199).pvalue
        for unit, shift in ((1, 0), (0.1, 0), (1e-7, 0), (3e6, 0), (0.3, 0.7))
    }
    assert len(found) == 1
    if method != "spa" or not lead:  # Whole numbers, which rounding cannot touch.
        leads = (hits[:, 0] - hits[:, 1]).astype(int)
        totals = StationaryBootstrap(6, leads, seed=0).apply(np.sum, 199)
        assert found == {np.mean(totals - lead >= lead)}


@pytest.mark.parametrize("method", ["bootstrap", "bootstrap-t"])
@pytest.mark.parametrize("wins", [1, 5])
def test_ties_in_a_test_of_equal_scores_count_as_extreme_in_any_unit(method, wins):
    leads = np.zeros(250, int)
    leads[20 : 50 * wins : 50], leads[45] = 1, -1
    found = {dl.equal_score_test(unit * leads, method=method).pvalue for unit in (1, 0.1, 100, -3)}
    assert len(found) == 1
    if method == "bootstrap":
        strays = StationaryBootstrap(6, leads, seed=0).apply(np.sum, 999) - leads.sum()
        beyond = min(np.sum(strays >= leads.sum()), np.sum(strays <= leads.sum()))
        assert found == {min(2 * (beyond + 1) / 1000, 1)}


def test_a_long_block_draws_a_warning(losses):
    for call in (
        lambda: dl.reality_check(losses, benchmark="a", block=100, resamples=99),
        lambda: dl.model_confidence_set(losses, block=100, resamples=99),
        lambda: dl.equal_score_test(losses["a"], method="bootstrap", block=100, resamples=99),
    ):
        with warns_of("long-block"):
            call()


def test_batched_reality_checks_equal_single_ones(losses):
    batched = reality_checks_in_turn(losses.to_numpy().T, 199, 5)
    for method, pvalues in zip(("white", "hansen"), batched, strict=True):
        options = {"method": method, "resamples": 199, "seed": 5}
        assert pvalues.tolist() == [
            dl.reality_check(losses, benchmark=b, **options).pvalue for b in losses
        ]


@pytest.mark.slow
def test_size_of_reality_checks(rng, assert_size):
    for pvalues in reality_checks_in_turn(rng.standard_normal((1500, 4, 400)), 499, 0):
        assert_size(pvalues[:, 0], slack=0.01)
    options = {"benchmark": 0, "method": "spa", "resamples": 59}
    samples = rng.standard_normal((250, 300, 3))
    assert_size([dl.reality_check(x, seed=i, **options).pvalue for i, x in enumerate(samples)])


def test_bad_losses_are_refused(losses):
    for bad, message in (
        (losses.iloc[:1], "too few rows"),
        (losses.assign(twin=losses["a"]), "identical"),
        (losses[["a"]], "at least two"),
        (losses.where(losses < 5), "NaN"),
        (losses.drop(columns="a"), "not among"),
    ):
        with pytest.raises(ValueError, match=message):
            dl.reality_check(bad, benchmark="a")


@pytest.mark.slow
def test_model_confidence_set(losses, rng):
    theirs = MCS(losses, 0.1, 999, 7, seed=0)
    theirs.compute()
    ours = dl.model_confidence_set(losses)
    assert set(ours.index[ours["included"]]) == set(theirs.included) == set("abc")
    samples = rng.standard_normal((200, 300, 3))
    whole = [
        dl.model_confidence_set(x, resamples=99, seed=i)["included"].all()
        for i, x in enumerate(samples)
    ]
    assert 0.8 < np.mean(whole) < 0.97


def test_asymptotic_test_is_newey_west(pair):
    f, g = pair
    weights = stats.norm.cdf(stats.zscore(f.outcomes))
    differences = (weights * (f.log_score - g.log_score)).to_numpy()
    fit = sm.OLS(differences, np.ones(len(f))).fit(cov_type="HAC", cov_kwds={"maxlags": 7})
    ours = dl.weighted_likelihood_ratio(f, g, weight="right", lags=7)
    assert (ours.statistic, ours.pvalue) == pytest.approx((fit.tvalues[0], fit.pvalues[0]))
    own = dl.weighted_likelihood_ratio(
        f, g, weight=lambda y: stats.norm.cdf(stats.zscore(y)), lags=7
    )
    assert own.statistic == pytest.approx(ours.statistic)


@pytest.mark.parametrize(
    ("method", "theirs"), [("bootstrap", "basic"), ("bootstrap-t", "studentized")]
)
def test_bootstrap_intervals_agree_with_arch(method, theirs, rng):
    d = rng.exponential(size=100)

    def error(_, sample):
        return sm.OLS(sample, np.ones(100)).fit(cov_type="HAC", cov_kwds={"maxlags": 4}).bse

    bootstrap = StationaryBootstrap(5, d, seed=1)
    options = {"std_err_func": error} if theirs == "studentized" else {}
    expected = bootstrap.conf_int(lambda x: x.mean(keepdims=True), 999, theirs, **options).ravel()
    ours = dl.equal_score_test(d, method=method, seed=1).estimates
    found = np.array([ours["lower 95%"], ours["upper 95%"]])
    if theirs == "studentized":  # arch scales by the resampled means' spread, the paper by HAC.
        spread = np.sqrt(StationaryBootstrap(5, d, seed=1).var(np.mean, 999))
        found = d.mean() + (found - d.mean()) * spread / ours["standard error"]
    assert found == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("method", METHODS)
def test_size_scale_and_symmetry(method, rng, assert_size):
    d = rng.standard_normal((1200, 250))
    pvalues = dl.equal_score_test(d, method=method, resamples=399).pvalue
    assert_size(pvalues, slack=0.015)
    for factor in (1, -1, 1e-9, 1e9):
        single = dl.equal_score_test(factor * d[0], method=method, resamples=399)
        assert single.pvalue == pytest.approx(pvalues[0])


@pytest.mark.parametrize("weight", WEIGHTS)
def test_units_and_order_of_forecasts(weight, pair):
    f, g = pair
    percent = [
        dl.DensityForecast(
            100 * m.outcomes, mean=100 * m.mean, scale=100 * m.scale, distribution=m.distribution
        )
        for m in (g, f)
    ]
    statistic = dl.weighted_likelihood_ratio(f, g, weight=weight).statistic
    assert dl.weighted_likelihood_ratio(*percent, weight=weight).statistic == pytest.approx(
        -statistic
    )


def test_correction_has_the_constants_of_theorem_1(rng):
    fitted, days = 1000, 2000
    y = rng.standard_normal(days)
    windows = np.column_stack([np.full(days, -fitted), np.arange(days)])
    f = dl.DensityForecast(y, estimation=lambda: dl.Estimation(y[:, None], np.eye(1), windows))
    g, weight = dl.DensityForecast(y, mean=0.3), stats.norm.cdf
    d = weight(y) * (f.log_score - g.log_score)
    covariance = np.cov(d, np.mean(weight(y) * y) * y, ddof=0)
    pi = 1 - fitted / days * np.log(1 + days / fitted)
    expected = covariance[0, 0] + 2 * pi * covariance[0, 1] + 2 * pi * covariance[1, 1]
    result = dl.weighted_likelihood_ratio(f, g, weight=weight, lags=0, correct_for_estimation=True)
    assert days * result.estimates["standard error"] ** 2 == pytest.approx(expected, rel=2e-3)


@pytest.mark.slow
def test_correction_matches_the_variance_over_replications():
    def one(y):
        f = dl.forecast(y, "normal", start=2000, refit=None)
        g = dl.DensityForecast(f.outcomes, scale=1.15)
        options = {"weight": "tails", "standardise": (0, 1)}
        plain, corrected = (
            dl.weighted_likelihood_ratio(f, g, correct_for_estimation=c, **options).estimates
            for c in (False, True)
        )
        return plain["mean difference"], plain["standard error"], corrected["standard error"]

    means, plain, corrected = np.array(
        [one(y) for y in np.random.default_rng(0).standard_normal((400, 6000))]
    ).T
    assert np.mean(corrected**2) == pytest.approx(means.var(), rel=0.25)
    assert np.mean(plain**2) < 0.6 * means.var()


@pytest.mark.parametrize(
    ("first", "second", "nested"),
    [
        ("garch-t", "garch-skewt", True),
        ("gjr-ged", "garch-n", True),
        ("normal", "garch-n", True),
        ("garch-t", "garch-ged", False),
        ("gjr-n", "garch-t", False),
        ("egarch-t", "garch-t", False),
    ],
)
def test_nested_models_draw_a_warning(first, second, nested, sp500):
    f, g = (
        dl.forecast(sp500[:"1995"], model, start="1995", refit=None) for model in (first, second)
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        dl.weighted_likelihood_ratio(f, g)
    assert [warning.message.doubt.code for warning in caught] == ["nested-models"] * nested


def test_bad_comparisons_are_refused(pair):
    f, g = pair
    for other, options, message in (
        (f, {}, "identical"),
        (g.between("1996"), {}, "different dates"),
        (dl.DensityForecast(100 * g.outcomes), {}, "different outcomes"),
        (g, {"weight": "middle"}, "unknown weight"),
        (g, {"weight": lambda y: y}, "non-negative"),
        (g, {"method": "bootstrap", "correct_for_estimation": True}, "asymptotic method only"),
    ):
        with pytest.raises(ValueError, match=message):
            dl.weighted_likelihood_ratio(f, other, **options)


def test_a_pvalue_equal_to_the_size_is_in_the_confidence_set(rng):
    losses = pd.DataFrame(rng.standard_normal((200, 3)))
    size = dl.model_confidence_set(losses)["pvalue"].min()
    theirs = MCS(losses, size, 999, 6, seed=0)
    theirs.compute()
    ours = dl.model_confidence_set(losses, size=size)
    assert sorted(ours.index[ours["included"]]) == theirs.included == [0, 1, 2]


def test_a_weight_on_estimated_models_names_the_correction(sp500, recwarn):
    f, g = (dl.forecast(sp500["2015":], m, start="2021") for m in ("garch-t", "garch-ged"))
    dl.weighted_likelihood_ratio(f, g)
    dl.weighted_likelihood_ratio(f, g, weight="left", correct_for_estimation=True)
    assert not recwarn
    for options in ({"weight": "left"}, {"weight": np.abs, "method": "bootstrap"}):
        with warns_of("uncorrected-weight"):
            dl.weighted_likelihood_ratio(f, g, **options)
