"""Arguments that have no answer are refused by name, and edges get the right one."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import densitylab as dl
from densitylab import audit
from densitylab.studies import regression, verdicts, wlr

FORECAST = dl.DensityForecast([-2.0, 1.0])
TWO_MOVES = np.r_[0, 0, 0, -1, 0, 0, 0, 0, 2, np.zeros(491)]
FLAT_WINDOW = dl.forecast([0.01, -0.02, 0, 0, 0, 0.01], "historical", window=3)
REFUSED = {
    "White's covariance": lambda: dl.wald(TWO_MOVES, covariance="white"),
    "equal returns has no density": lambda: FLAT_WINDOW.log_score,
    "one table": lambda: audit.paper_table(dl.stored_cells(["klic-1", "klic-2"]), ""),
    "unknown table": lambda: verdicts.judge("care-9", dl.stored_run("care-1")),
    "at least one table": lambda: dl.stored_cells([]),
    "below 0.75": lambda: wlr.beta_for_gap(0.8),
    "fitted must be": lambda: wlr.score_differences(1, 20, paths=1, seed=0),
    "unknown period": lambda: regression.paper_forecasts(FORECAST.outcomes, "both"),
    "must be finite": lambda: dl.GarchProcess(np.inf, 0.1, 0.8),
    "never positive": lambda: dl.loss_event(FORECAST, 0.01, value=-100),
    "two distributions": lambda: dl.true_klic(dl.Normal(), FORECAST),
    "exactly predictable": lambda: dl.klic(np.sin(np.arange(500))),
    "distance must": lambda: dl.bds(np.linspace(0.01, 0.99, 99), distance="a"),
    "each of the 3 series": lambda: dl.fit_garch_batch(np.eye(3, 30), start_variance=[1, 2]),
    "must be a pair": lambda: dl.weighted_likelihood_ratio(
        *(dl.DensityForecast(TWO_MOVES, scale=s) for s in (1, 2)), standardise=TWO_MOVES
    ),
    "of one day": lambda: dl.true_klic(dl.StudentT([5, 6]), dl.Normal()),
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("cause", REFUSED)
def test_the_cause_is_named(cause):
    with pytest.raises(ValueError, match=cause):
        REFUSED[cause]()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("unit", [0.3, 1, 7])
@pytest.mark.parametrize("batch", [False, True])
def test_rounding_does_not_decide_whether_whites_covariance_is_singular(unit, batch, rng):
    scores = np.array([rng.standard_normal(500), unit * TWO_MOVES])
    with pytest.raises(ValueError, match="White"):
        dl.wald(scores if batch else scores[1], covariance="white")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("days", "usual", "moves"), [(40, 0.0, 3), (30, -0.2, 3)])
def test_whites_test_is_refused_whenever_its_terms_lack_full_rank(days, usual, moves, rng):
    refused = 0
    for _ in range(100):
        n = np.full(days, usual)
        n[rng.choice(days, moves, replace=False)] = -rng.uniform(1, 2, moves).round(1)
        terms = []
        for y, lags in ((n, 1), (n**2, 6)):
            X = np.array([[1, *y[t - lags : t]] for t in range(lags, days)])
            errors = y[lags:] - X @ np.linalg.lstsq(X, y[lags:])[0]
            terms.append(np.pad(X * errors[:, None], ((lags, 0), (0, 0))))
        if np.linalg.matrix_rank(np.hstack(terms), tol=1e-12) < 9:
            with pytest.raises(ValueError, match="singular"):
                dl.wald(n, covariance="white")
            refused += 1
    assert refused > 10


@pytest.mark.parametrize(("df", "shape"), [(3, 3), (3, 4), (5, 6), (3, 10)])
def test_an_infinite_klic_is_refused(df, shape):
    with pytest.raises(ValueError, match="infinite"):  # The t has no moment of that order.
        dl.true_klic(dl.StudentT(df), dl.GED(shape))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_scores_that_barely_vary_are_not_lost_in_rounding(rng):
    noise = rng.standard_normal(500)
    assert dl.wald(3 + 1e-4 * noise).statistic > 1e10
    for test in (dl.arch_test, dl.cubes_test):
        assert test(3 + 1e-4 * noise).pvalue == pytest.approx(
            test(3 + 1e-3 * noise).pvalue, abs=0.01
        )


def test_the_klic_of_a_truth_with_bounded_support():
    truth = dl.DensityForecast.from_scipy([0.0], stats.uniform()).distribution
    expected = np.log(2 * np.pi) / 2 + 1 / 6
    assert dl.true_klic(truth, dl.Normal()) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    "law", [dl.Normal(), dl.StudentT(5), dl.GED(1.5), dl.SkewedT(5, -0.2), dl.TwoPieceNormal(2.0)]
)
def test_the_outermost_quantiles(law):
    assert law.ppf(np.array([0.0, 1.0])).tolist() == [-np.inf, np.inf]


@pytest.mark.parametrize(
    "law", [dl.Normal(), dl.StudentT(5.5), dl.GED(1.5), dl.SkewedT(5, 0.1), dl.TwoPieceNormal(0.5)]
)
@pytest.mark.parametrize("method", ["logpdf", "cdf", "ppf", "normal_score", "crps"])
def test_a_law_takes_a_list_like_an_array(law, method):
    of = getattr(law, method)
    np.testing.assert_array_equal(of([0.1, 0.7]), of(np.array([0.1, 0.7])))


def test_a_constant_condition_takes_no_share_of_the_intercept(rng):
    differences, state = rng.standard_normal((2, 200))
    alone = dl.conditional_score_test(differences, given={"state": state})
    padded = dl.conditional_score_test(differences, given={"state": state, "two": np.full(200, 2)})
    assert padded.estimates == pytest.approx(alone.estimates | {"slope on two": 0})
    assert (padded.statistic, padded.df) == pytest.approx((alone.statistic, alone.df))


@pytest.mark.parametrize("unit", [1e-15, 1, 1e15])
def test_the_conditional_tests_line_is_scipys_in_any_unit(unit, rng):
    differences, state = rng.random((2, 200))
    given = {"state": unit * state, "rounding": np.where(state > 0.5, 0.3, 0.1 + 0.2)}
    line = stats.linregress(state, differences)
    intercept, slope, none = dl.conditional_score_test(differences, given=given).estimates.values()
    assert (intercept, slope * unit, none) == pytest.approx((line.intercept, line.slope, 0))


@pytest.mark.parametrize("seed", range(5))
def test_rounding_decides_no_tie_in_a_confidence_set(seed):
    losses = 1.0 * (np.random.default_rng(seed).random((250, 2)) < [0.01, 0.03])
    found = [dl.model_confidence_set(x)["pvalue"] for x in (losses, losses / 10, losses + 1)]
    assert found[0].to_dict() == found[1].to_dict() == found[2].to_dict()


def test_a_law_keeps_the_index_of_a_series():
    x = pd.Series([0.1, 0.2], ["a", "b"])
    for found in (dl.GED(1.3).ppf(x), dl.SkewedT(6, -0.3).logpdf(x)):
        assert found.index.equals(x.index)
