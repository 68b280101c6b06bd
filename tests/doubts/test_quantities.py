"""A test given the wrong quantity says so, and a report does not doubt what it derived itself."""

from functools import partial

import numpy as np
import pytest

import densitylab as dl
from tests.helpers import codes, doubt_text, numbers_in, warns_of

#: What pyparsing says to the oldest Matplotlib that we allow.
OLD_MATPLOTLIB = "ignore:.* deprecated"


@pytest.fixture(scope="module")
def ewma(sp500):
    return dl.forecast(sp500, "ewma", start="2018", end="2019")


@pytest.mark.parametrize("test", [partial(dl.shortfall_test, level=0.025), dl.kuiper, dl.diagnose])
def test_a_var_given_as_pits(test, ewma):
    var = ewma.value_at_risk(0.01)
    for slip in (var, 0.45 * var / var.max(), 1 - var):
        with warns_of("wrong-quantity"):
            test(slip)


@pytest.mark.parametrize(
    "test", [dl.skewness_test, dl.berkowitz_independence, dl.unit_variance_test, dl.cubes_test]
)
def test_values_of_one_sign_given_as_normal_scores(test, ewma):
    for slip in (100 * ewma.pit, 1 + ewma.outcomes, -100 * ewma.value_at_risk(0.01)):
        with warns_of("wrong-quantity"):
            test(slip)


@pytest.mark.parametrize(
    "test", [dl.christoffersen_independence, dl.traffic_light, partial(dl.kupiec, level=0.05)]
)
def test_reversed_exceptions(test, ewma):
    with warns_of("wrong-quantity"):
        test(~ewma.exceptions(0.05))


def test_a_report_on_a_var_given_as_pits_doubts_its_input(ewma):
    report = dl.backtest(pit=ewma.value_at_risk(0.01))
    assert [doubt.code for doubt in report.doubts].count("wrong-quantity") == 1
    assert report.assessments["ewma"].doubted


@pytest.mark.slow
@pytest.mark.filterwarnings("error", OLD_MATPLOTLIB)
@pytest.mark.parametrize("mean", [-0.03, 0.03])
def test_a_grossly_biased_forecast_is_rejected_and_not_taken_for_another_quantity(sp500, mean):
    forecast = dl.DensityForecast(sp500["2017"], mean=mean, scale=0.005)
    report = dl.backtest(forecast)
    assert report.assessments["forecast"].verdict.findings[0].kind == "mean"
    assert "wrong-quantity" not in codes(report) and "data:image" in report.to_html()


@pytest.mark.filterwarnings("error", OLD_MATPLOTLIB)
def test_the_page_draws_a_density_whose_var_is_negative(rng):
    growth = dl.DensityForecast(3 + 0.5 * rng.standard_normal(200), mean=3, scale=0.5)
    assert (growth.value_at_risk(0.01) < 0).all()
    assert dl.backtest(growth).to_html().count("data:image") == 2


def test_a_density_far_above_zero_gets_the_dynamic_quantile_test(rng):
    errors = 1.5 * rng.standard_normal(1000)
    found = dl.backtest(dl.DensityForecast(100 + errors, mean=100, scale=1, name="load"))
    assessment = found.assessments["load"]
    assert not assessment.not_run and assessment.tests["Dynamic quantile"].rejects()
    worst = assessment.verdict.when.sentences()[-1]
    assert round(-errors.min() - 2.326348, 2) in numbers_in(worst) and " -" not in worst


@pytest.mark.slow
@pytest.mark.parametrize("tail", ["lower", "upper"])
@pytest.mark.parametrize(("mean", "level"), [(1, 0.25), (2.5, 0.01), (10, 0.01)])
def test_a_var_that_is_a_gain_is_not_taken_for_a_quantile_in_silence(rng, mean, level, tail):
    forecast = dl.DensityForecast(mean + rng.standard_normal(1000), mean=mean, scale=1)
    sign, var = 1 if tail == "lower" else -1, forecast.value_at_risk(level)
    number = forecast.exceptions(level).sum()
    given = dl.backtest(outcomes=sign * forecast.outcomes, var=var, level=level, tail=tail)
    assert number in numbers_in(doubt_text(given, "sign-of-var"))
    advised = dl.backtest(
        outcomes=sign * (forecast.outcomes - mean), var=var + mean, level=level, tail=tail
    )
    assert [a.hits.sum() for a in advised.assessments.values()] == [number]


@pytest.mark.slow
@pytest.mark.parametrize("level", [0.01, 0.05, 0.25])
def test_a_quantile_of_returns_is_not_taken_for_a_gain(ewma, level):
    report = dl.backtest(outcomes=ewma.outcomes, var=-ewma.value_at_risk(level), level=level)
    assert "sign-of-var" not in codes(report)


@pytest.mark.parametrize("days", [100, 1000])
def test_a_bad_var_that_is_a_gain_is_doubted_too(rng, days):
    outcomes = 7 + rng.standard_normal(days)
    report = dl.backtest(outcomes=outcomes, var=-7.5)
    assert (outcomes < 7.5).sum() in numbers_in(doubt_text(report, "sign-of-var"))


@pytest.mark.slow
def test_a_quantile_that_alone_fits_its_level_is_not_doubted(rng):
    outcomes = 0.5 + rng.standard_normal(1000)
    report = dl.backtest(outcomes=outcomes, var=np.quantile(outcomes, 0.25), level=0.25)
    assert "sign-of-var" not in codes(report)


def test_the_worst_days_lie_furthest_beyond_a_var_that_changes_sign(rng):
    mean, errors = np.linspace(-1, 7, 400), 1.5 * rng.standard_normal(400)
    worst = dl.diagnose(dl.DensityForecast(mean + errors, mean=mean, scale=1)).when.worst_days
    assert [day["day"] for day in worst] == [f"position {i}" for i in errors.argsort()[:3]]


@pytest.mark.slow
@pytest.mark.parametrize("mean", [-100, 1, 3, 100, 10.0 * (np.arange(1000) % 12 < 4)])
def test_the_dynamic_quantile_test_does_not_depend_on_where_a_density_lies(rng, mean):
    errors = rng.standard_normal(1000)
    for t in range(1, len(errors)):
        errors[t] *= np.sqrt(0.5 + 0.5 * errors[t - 1] ** 2)
    report = dl.backtest({"level": dl.DensityForecast(mean + errors, mean=mean)}, level=0.05)
    found = report.assessments["level"].tests["Dynamic quantile"]
    at_zero = dl.dynamic_quantile_test(errors, 1.6448536, 0.05)
    assert found.rejects()
    # A mean that moves makes the VaR a regressor of its own, which can only explain more.
    assert 0 <= round(found.statistic - at_zero.statistic, 6) <= (10 if np.ndim(mean) else 0)


@pytest.mark.parametrize(("mean", "gain", "level"), [(3, 0.67, 0.01), (2, 1.2, 0.05)])
def test_a_quantile_that_passes_by_luck_comes_with_its_count_as_a_gain(ewma, mean, gain, level):
    outcomes = mean + 1.5 * np.random.default_rng(0).standard_normal(1000)
    notes = dl.backtest(outcomes=outcomes, var=-gain, level=level).notes
    assert (outcomes < gain).sum() in numbers_in(*notes[1:])
    returns = dl.backtest(outcomes=ewma.outcomes, var=-ewma.value_at_risk(0.01))
    assert not numbers_in(*returns.notes[1:])
