import numpy as np
import pytest
from scipy import integrate, optimize, stats

import densitylab as dl
from densitylab.evaluation import divergence, snp
from densitylab.evaluation.snp_likelihood import Days, evaluate, hermite_products
from densitylab.kernels import snp as kernel
from tests.helpers import allowing


def days(*rows, counts=1.0):
    return Days(np.array(rows), counts * np.ones(len(rows[0])))


def test_derivatives(rng):
    seen, censored = (days(*rng.normal(size=(3, n)), counts=rng.random(n)) for n in (600, 700))
    at = np.r_[1, 0, 0, 1, np.zeros(4)] + 0.01 * rng.standard_normal(8)

    def part(parameters, which):
        return evaluate(parameters, seen, censored, hermite_products(4))[which]

    close = {"rel": 1e-3, "abs": 1e-2}
    assert part(at, 1) == pytest.approx(optimize.approx_fprime(at, part, 1e-7, 0), **close)
    assert part(at, 2) == pytest.approx(optimize.approx_fprime(at, part, 1e-7, 1), **close)


def test_the_compiled_likelihood_is_the_plain_one(rng):
    seen, censored = (days(*rng.normal(size=(3, n)), counts=rng.random(n)) for n in (600, 700))
    given = np.r_[1, 0, 0, 1, np.zeros(4)] + 0.01 * rng.standard_normal(8), seen, censored
    for compiled, plain in zip(
        *(f(*given, hermite_products(4)) for f in (kernel.evaluate, evaluate)), strict=True
    ):
        np.testing.assert_allclose(compiled, plain, rtol=1e-9)


@pytest.mark.parametrize("edge", [-30, -1, 0.4, 3])
def test_the_censored_term_is_the_integral_of_the_density(edge):
    P = np.polynomial.HermiteE([1, 0.1, 0.3, -0.1, 0.2, 0, 0.01])
    mass = integrate.quad(lambda e: np.exp(divergence.ln_p(e, P)), edge, 30, points=[3.5])[0]
    assert np.exp(divergence.ln_p_above(edge, P)) == pytest.approx(mass)
    assert edge > -30 or mass == pytest.approx(1)


def test_the_gaussian_tail_fit_is_scipys(rng):
    n = 1.3 * rng.standard_normal(2000)
    data = stats.CensoredData.right_censored(np.minimum(n, -1), n >= -1)
    law = stats.norm(*stats.norm.fit(data))
    expected = np.where(
        n < -1, law.logpdf(n) - stats.norm.logpdf(n), law.logsf(-1) - stats.norm.logsf(-1)
    )
    assert divergence.daily_terms(n, 0, 0, stats.norm.cdf(-1)).sum() == pytest.approx(
        expected.sum(), abs=1e-4
    )


def test_a_wrong_forecast_gets_a_far_peak_and_a_right_one_the_nearest(monkeypatch, rng):
    returns = dl.log_returns(dl.load_prices("aapl"))
    wrong = dl.forecast(returns, "ma", start="1998")
    right = rng.standard_normal((20, 250))
    searched = dl.klic(wrong).statistic, dl.klic(right).statistic
    monkeypatch.setattr(snp, "_CLEARLY_WRONG", 0.0)
    assert searched[0] > dl.klic(wrong).statistic + 20
    assert searched[1].tolist() == dl.klic(right).statistic.tolist()


@pytest.mark.parametrize("tail", [None, 0.1])
def test_rounding_does_not_choose_the_peak(tail, rng):
    n = dl.StudentT(5).sample(rng, (8, 2000))
    nudged = n * (1 + 1e-10 * rng.standard_normal(n.shape))
    assert dl.klic(nudged, tail=tail).statistic == pytest.approx(
        dl.klic(n, tail=tail).statistic, abs=0.1
    )


@pytest.mark.slow
@allowing("wrong-quantity")
@pytest.mark.parametrize(("shift", "scale"), [(0, 1e-3), (0, 50), (8, 1), (-8, 0.3)])
def test_the_fit_follows_any_shift_and_scale(shift, scale, rng):
    n = dl.StudentT(6).sample(rng, 2000)

    def gain(scores):
        return dl.klic(scores).statistic - dl.klic(scores, order=0).statistic

    assert gain(shift + scale * n) == pytest.approx(gain(n), abs=0.1)
