import numpy as np
import pytest
from arch import univariate
from scipy import integrate, special, stats

import densitylab as dl

PAIRS = [
    (dl.Normal(), univariate.Normal(), None),
    (dl.StudentT(5), univariate.StudentsT(), [5]),
    (dl.GED(1.3), univariate.GeneralizedError(), [1.3]),
    (dl.SkewedT(6, -0.3), univariate.SkewStudent(), [6, -0.3]),
    (dl.SkewedT(4, 0.5), univariate.SkewStudent(), [4, 0.5]),
]
LAWS = [ours for ours, _, _ in PAIRS]
GRID = np.linspace(-5, 5, 41)


def area(function, low=-np.inf, high=np.inf):
    return integrate.quad(lambda u: float(function(u)), low, high, limit=200)[0]


@pytest.mark.parametrize(("ours", "theirs", "shape"), PAIRS)
def test_agrees_with_arch(ours, theirs, shape):
    levels = np.array([0.001, 0.05, 0.4, 0.5, 0.7, 0.999])
    logpdf = theirs.loglikelihood(np.array(shape or []), GRID, np.ones(41), individual=True)
    assert ours.logpdf(GRID) == pytest.approx(logpdf)
    assert ours.cdf(GRID) == pytest.approx(theirs.cdf(GRID, shape))
    assert ours.ppf(levels) == pytest.approx(theirs.ppf(levels, shape), abs=1e-9)
    assert special.ndtr(ours.normal_score(GRID)) == pytest.approx(theirs.cdf(GRID, shape))


@pytest.mark.parametrize("law", LAWS)
def test_integrals_agree_with_quadrature(law):
    shortfall = area(lambda u: u * np.exp(law.logpdf(u)), high=float(law.ppf(0.025))) / 0.025
    assert law.tail_mean(0.025) == pytest.approx(shortfall)
    assert law.squared_integral() == pytest.approx(area(lambda u: np.exp(2 * law.logpdf(u))))
    for x in (-1.3, 0.8):
        crps = area(lambda u: law.cdf(u) ** 2, high=x) + area(lambda u: (1 - law.cdf(u)) ** 2, x)
        assert law.crps(x) == pytest.approx(crps)


@pytest.mark.parametrize("law", LAWS)
def test_samples_follow_the_law(law, rng):
    assert stats.kstest(law.sample(rng, 20_000), law.cdf).pvalue > 0.001


def test_far_tails_keep_their_scores():
    outcomes = [9.0, -40.0, 40.0, 300.0]
    assert dl.DensityForecast(outcomes).normal_scores.tolist() == outcomes
    # A GED of shape 2 is the normal, but takes the general route through the log tail.
    as_ged = dl.DensityForecast(outcomes, distribution=dl.GED(2)).normal_scores
    assert as_ged.tolist() == pytest.approx(outcomes, rel=1e-9)
    laplace = -40 * np.sqrt(2) - np.log(2)
    assert special.log_ndtr(dl.GED(1).normal_score(-40.0)) == pytest.approx(laplace)
    t = stats.norm.isf(stats.t.sf(9 * np.sqrt(300 / 298), 300))
    assert dl.StudentT(300).normal_score(9.0) == pytest.approx(t)


@pytest.mark.parametrize("law", [*LAWS, dl.StudentT(500), dl.SkewedT(300, 0.2), dl.GED(4)])
def test_scores_are_finite_and_increasing(law):
    scores = law.normal_score(np.array([-1e3, -100, -41, -40, -9, 0, 9, 10, 40, 100, 1e3]))
    assert np.isfinite(scores).all() and (np.diff(scores) > 0).all()


def test_shapes_may_change_by_day():
    f = dl.DensityForecast([1.0, 1.0, 1.0], distribution=dl.StudentT([4, 9, 4]))
    assert dl.crps(f).tolist() == pytest.approx([dl.StudentT(df).crps(1.0) for df in (4, 9, 4)])
    assert f.between(1, 1).pit.item() == pytest.approx(dl.StudentT(9).cdf(1.0))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: dl.StudentT(2), "above 2"),
        (lambda: dl.SkewedT(5, 1), "between -1 and 1"),
        (lambda: dl.DensityForecast([1.0, 2.0], scale=[1, 0]), "must be positive"),
        (lambda: dl.DensityForecast([1.0, 2.0], mean=[1, 2, 3]), "differ in length"),
        (lambda: dl.DensityForecast([1.0], distribution=dl.GED([1, 2])), "describes 2 days"),
        (lambda: dl.DensityForecast([1.0]).value_at_risk(0.99), "pass 0.01"),
    ],
)
def test_bad_forecasts_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize("df", range(3, 14))
def test_fast_t_cdf_keeps_its_digits(df):
    x = np.linspace(-9, 9, 181)
    expected = stats.t.cdf(x * np.sqrt(df / (df - 2)), df)
    assert dl.StudentT(df).cdf(x) == pytest.approx(expected, rel=1e-12, abs=0)
