"""A common slip in calling a function is named, and the right call draws no warning."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest

import densitylab as dl
from densitylab.cli import main
from tests.helpers import codes, warns_of


@pytest.fixture(scope="module")
def rivals(sp500):
    return {m: dl.forecast(sp500, m, start="2015") for m in ("ma", "ewma", "garch-t")}


def test_scores_given_as_losses(rivals):
    scores = pd.DataFrame({name: f.log_score for name, f in rivals.items()})
    for days in (scores, scores[:500]):
        with warns_of("scores-as-losses"):
            dl.model_confidence_set(days, resamples=99)
    with warns_of("scores-as-losses"):
        dl.reality_check(scores, benchmark="ma", resamples=99)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("threshold", [-0.03, -0.015, -0.005])
def test_losses_are_not_taken_for_scores(rivals, threshold):
    for loss in (
        lambda f: -f.log_score,
        lambda f: -dl.quadratic_score(f),
        lambda f: -dl.spherical_score(f),
        lambda f: -dl.censored_likelihood_score(f, threshold),
        dl.crps,
    ):
        table = dl.model_confidence_set({n: loss(f) for n, f in rivals.items()}, resamples=99)
        assert table["included"].iloc[0]


def test_a_var_given_as_the_threshold(rivals):
    with warns_of("threshold-sign"):
        dl.censored_likelihood_score(rivals["ewma"], rivals["ewma"].value_at_risk(0.05))


@pytest.mark.slow
def test_a_year_without_quotes(sp500, capsys):
    with warns_of("year-as-row"):
        dl.forecast(sp500, "ewma", start=2008)
    assert "year-as-row" in codes(dl.evaluate("sp500", models="ewma", start=2015))
    with warnings.catch_warnings(action="error"):
        dl.forecast(sp500, "ma", window=2000)
        dl.forecast(sp500.to_numpy(), "ewma", start=2008)
    assert not codes(dl.evaluate("sp500", models="ewma", window=2000))
    assert main(["evaluate", "sp500", "--models", "ewma", "--start", "+2000", "--format=json"]) == 0
    assert not json.loads(capsys.readouterr().out)["doubts"]


def test_returns_that_are_all_positive(sp500):
    for values in (np.exp(sp500), sp500.abs() + 1e-5, np.exp(sp500.cumsum())):
        with pytest.raises(ValueError, match="positive"):
            dl.forecast(values, "ewma")
    with warns_of("gross-returns"):
        dl.log_returns(np.exp(sp500["2015":"2019"]))


def test_the_complement_of_a_decay(sp500):
    with warns_of("decay", "0.94"):
        dl.forecast(sp500["2014":"2020"], "ewma", decay=0.06)


def test_dates_in_two_time_zones(sp500):
    with pytest.raises(ValueError, match="time zones America/New_York and none"):
        dl.backtest(outcomes=sp500.tz_localize("America/New_York"), var=0 * sp500 + 0.02)


@pytest.mark.parametrize(
    "test", [dl.berkowitz, dl.berkowitz_extended, lambda n: dl.berkowitz_tail(n, 0.5), dl.wald]
)
def test_returns_given_as_normal_scores(test, sp500):
    with warns_of("wrong-quantity"):
        test(sp500["2019"])


def test_a_column_of_exceptions_for_each_of_a_dozen_models(rng):
    with warns_of("transposed"):
        dl.kupiec(rng.random((600, 12)) < 0.01, 0.01)


@pytest.mark.parametrize(("percent", "meant"), [(99, "0.01"), (97.5, "0.025"), (5, "0.05")])
def test_a_level_in_percent(percent, meant):
    with pytest.raises(ValueError, match=f"pass {meant}$"):
        dl.kupiec([0, 1] * 50, percent)


@pytest.mark.parametrize("slip", [None, "high", np.nan, np.inf])
def test_a_parameter_that_is_no_number_is_named(slip, sp500):
    f, g = (dl.forecast(sp500.iloc[:400], model) for model in ("ma", "ewma"))
    for name, call in (
        ("alpha", lambda: dl.GarchProcess(0.1, slip, 0.8)),
        ("distribution", lambda: dl.GarchProcess(0.1, 0.1, 0.8, distribution=slip)),
        ("seed", lambda: dl.jarque_bera(f, exact=True, seed=[slip])),
        ("seed", lambda: dl.shortfall_test(f, 0.05, exact=True, seed=[slip])),
        ("seed", lambda: dl.GarchProcess(0.1, 0.1, 0.8).simulate(9, seed=slip or -1)),
        ("mean_lags", lambda: dl.battery(f, mean_lags=slip)),
        ("distance", lambda: dl.bds(f, distance=[slip])),
        ("start_variance", lambda: dl.fit_garch_batch(f.outcomes, start_variance=[slip])),
        ("df of StudentT", lambda: dl.StudentT(slip)),
        ("standardise", lambda: dl.weighted_likelihood_ratio(f, g, standardise=(slip, 1))),
        ("standardise", lambda: dl.weighted_likelihood_ratio(f, g, standardise=(0, slip))),
    ):
        with pytest.raises(ValueError, match=f"^{name} must be"):
            call()
