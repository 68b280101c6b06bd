"""Closed forms against the integrals that define them, and SciPy's two kinds of law."""

import numpy as np
import pytest
from scipy import integrate, stats

import densitylab as dl

LAWS = [
    *(dl.Normal(), dl.StudentT(2.2), dl.StudentT(5), dl.StudentT(400), dl.GED(0.7), dl.GED(3)),
    *(dl.SkewedT(4, -0.4), dl.SkewedT(30, 0.8), dl.TwoPieceNormal(0.3), dl.TwoPieceNormal(2)),
]


def integral(function, start, end):
    return integrate.quad(function, start, end, limit=200)[0]


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_the_crps_and_the_squared_density(law):
    for y in (-4.0, 0.3):
        below = integral(lambda u: law.cdf(u) ** 2, -np.inf, y)
        above = integral(lambda u: (1 - law.cdf(u)) ** 2, y, np.inf)
        assert law.crps(y) == pytest.approx(below + above, rel=1e-6)
    halves = (
        integral(lambda u: np.exp(2 * law.logpdf(u)), *h) for h in ((-np.inf, 0), (0, np.inf))
    )
    assert law.squared_integral() == pytest.approx(sum(halves), rel=1e-6)


def test_daily_degrees_of_freedom_give_each_days_own_crps(rng):
    y, df = rng.standard_normal(6), rng.uniform(2.5, 30, 6)
    each = [dl.StudentT(v).crps(x) for x, v in zip(y, df, strict=True)]
    ours = dl.DensityForecast(y, distribution=dl.StudentT(df))
    scipys = dl.DensityForecast.from_scipy(y, stats.t(df, scale=np.sqrt((df - 2) / df)))
    for f in (ours, scipys):
        assert dl.crps(f).tolist() == pytest.approx(each)


MEANS, SCALES = np.linspace(-1, 1, 5), np.linspace(1, 2, 5)


@pytest.mark.parametrize(
    ("newer", "older"),
    [
        (lambda: stats.Normal(mu=0.1, sigma=2), stats.norm(0.1, 2)),
        (lambda: stats.Normal(mu=MEANS, sigma=SCALES), stats.norm(MEANS, SCALES)),
        (
            lambda: SCALES * stats.make_distribution(stats.t)(df=5) + MEANS,
            stats.t(5, MEANS, SCALES),
        ),
    ],
)
def test_scipys_newer_laws_give_what_the_older_do(newer, older, rng):
    y = rng.standard_normal(5)
    f, g = (
        dl.DensityForecast.from_scipy(y, law).mirrored().between(1, 3) for law in (newer(), older)
    )
    for measure in (
        lambda f: f.pit,
        lambda f: f.log_score,
        lambda f: f.expected_shortfall(0.05),
        dl.crps,
    ):
        np.testing.assert_allclose(measure(f), measure(g), rtol=1e-6)


def test_a_transformed_law_is_taken():
    f = dl.DensityForecast.from_scipy([0.5, 3.0], stats.exp(stats.Normal()))
    assert f.pit.tolist() == pytest.approx(stats.lognorm.cdf([0.5, 3.0], 1))


@pytest.mark.parametrize(("crash", "spread"), [(-3, 2), (-20, 0.2), (-50, 0.5), (-8, 0.01)])
def test_a_mixtures_shortfall_is_right_or_declined(crash, spread):
    parts, weights = [(0, 1), (crash, spread)], [0.995, 0.005]
    law = stats.Mixture([stats.Normal(mu=m, sigma=s) for m, s in parts], weights=weights)
    q = law.icdf(0.01)
    below = [m * stats.norm.cdf(q, m, s) - s**2 * stats.norm.pdf(q, m, s) for m, s in parts]
    try:
        found = dl.DensityForecast.from_scipy([0.0], law).expected_shortfall(0.01).item()
    except ValueError:
        assert spread < 1
    else:
        assert found == pytest.approx(-np.dot(weights, below) / 0.01, rel=1e-4)
