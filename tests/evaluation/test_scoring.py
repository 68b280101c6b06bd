import numpy as np
import pandas as pd
import pytest
from scipy import stats

import densitylab as dl
from tests.helpers import warns_of


@pytest.mark.parametrize(
    "score",
    [
        lambda f: f.log_score,
        dl.quadratic_score,
        dl.spherical_score,
        lambda f: -dl.crps(f),
        lambda f: dl.censored_likelihood_score(f, -1.0),
    ],
)
def test_scores_are_proper(score):
    outcomes = stats.norm.ppf((np.arange(5000) + 0.5) / 5000)
    honest = score(dl.DensityForecast(outcomes)).mean()
    for lie in ({"scale": 1.2}, {"scale": 0.8}, {"mean": -0.2}, {"distribution": dl.StudentT(4)}):
        assert score(dl.DensityForecast(outcomes, **lie)).mean() < honest


def test_murphy_decomposition(rng):
    chances = rng.random(1000)
    events = rng.random(1000) < chances**2
    parts = dl.murphy_decomposition(chances, events)
    total = parts["uncertainty"] + parts["calibration"] - parts["resolution"] + parts["within bins"]
    assert total == pytest.approx(parts["QPS"]) == pytest.approx(dl.qps(chances, events))
    assert dl.murphy_decomposition(np.round(chances * 4) / 4, events)[
        "within bins"
    ] == pytest.approx(0)
    assert dl.murphy_decomposition(np.full(1000, events.mean()), events)[
        "calibration"
    ] == pytest.approx(0)
    with pytest.raises(ValueError, match="percentages"):
        dl.qps(100 * chances, events)


def test_events(sp500):
    f = dl.forecast(sp500, "ewma", start="2020")
    event = dl.quantile_event(f, sp500[:"2019"], 0.05)
    expected = stats.norm.cdf(sp500[:"2019"].quantile(0.05) / f.scale)
    assert event["probability"].to_numpy() == pytest.approx(expected)
    assert dl.loss_event(f, 0.03)["occurred"].equals(np.exp(f.outcomes) < 0.97)
    in_money = dl.loss_event(dl.DensityForecast([-1.5, -1.5]), 0.01, value=[100, 200])
    assert in_money["occurred"].tolist() == [True, False]
    with pytest.raises(ValueError, match="overlaps"):
        dl.quantile_event(f, sp500, 0.05)


def test_klic_finds_the_known_truth(rng):
    assert dl.true_klic(dl.StudentT(6), dl.Normal()) == pytest.approx(0.02995, abs=5e-6)
    n = dl.StudentT(6).sample(rng, 100_000)
    # A polynomial times the normal cannot follow the t's far tails, so it falls a little short.
    assert dl.klic(n).estimates["klic"] == pytest.approx(0.02995, abs=0.004)
    assert dl.klic(n, order=0).estimates["klic"] < 0.0002


def test_gaussian_klic_is_berkowitz(rng):
    n = pd.Series(1.1 * rng.standard_normal(500))
    result = dl.klic(n, lags=1, order=0)
    assert result.statistic == pytest.approx(dl.berkowitz(n).statistic)
    assert dl.klic_losses(n, lags=1, order=0).mean() == pytest.approx(result.estimates["klic"])


@pytest.mark.slow
@pytest.mark.parametrize("tail", [None, 0.1])
def test_snp_klic_does_not_overreject(tail, rng):
    assert dl.klic(rng.standard_normal((150, 2000)), tail=tail).rejects().mean() < 0.1


def test_thin_tails_are_named(rng):
    n = rng.standard_normal(4000)
    with warns_of("thin-tail"):
        dl.klic(n, tail=0.01)
    with pytest.raises(ValueError, match="too few to fit"):
        dl.klic(n[:500], tail=0.01)
