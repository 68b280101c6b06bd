"""Forecasts that are dated by the wrong day, and values that are out of all proportion."""

import numpy as np
import pandas as pd
import pytest
from arch import arch_model

import densitylab as dl
from densitylab.data.shipped import NAMES
from tests.helpers import codes, doubt_text, warns_of


@pytest.fixture
def returns(sp500):
    return sp500["2009":"2012"]


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"o": 1}, {"vol": "EGARCH", "o": 1}])
def test_a_forecast_dated_by_its_origin_draws_a_warning(options, sp500):
    y = 100 * sp500["2004":"2012"]
    predicted = arch_model(y, **options).fit(last_obs="2009", disp="off").forecast(start="2009")
    scale, y = np.sqrt(predicted.variance["h.1"]), y["2009":]
    f = dl.DensityForecast(y, scale=scale)
    with warns_of("same-day"):
        assert "same-day" in codes(dl.diagnose(f))
    assert "same-day" in codes(dl.backtest(f))
    assert "same-day" in codes(dl.backtest(outcomes=y, var=2.33 * scale))
    assert not codes(dl.backtest(dl.DensityForecast(y[1:], scale=scale.shift()[1:])))


@pytest.mark.slow
@pytest.mark.parametrize(
    "rule",
    [
        lambda y: 2.33 * y.rolling(60).std(),
        lambda y: 2.33 * y.rolling(500).std(),
        lambda y: -y.rolling(250).quantile(0.01),
        lambda y: -y.rolling(500).quantile(0.05, "lower"),
    ],
)
def test_a_window_that_includes_the_day_draws_a_warning(rule, sp500):
    var, y = rule(sp500), sp500["2005":"2012"]
    assert "same-day" in codes(dl.backtest(outcomes=y, var=var["2005":"2012"]))
    assert not codes(dl.backtest(outcomes=y, var=var.shift()["2005":"2012"]))


@pytest.mark.filterwarnings("error")
def test_a_width_that_is_known_in_advance_draws_none(returns, rng):
    days = len(returns)
    mondays = np.where(returns.index.day_of_week == 0, 3**0.5, 1)
    for width in (mondays, rng.integers(1, 4, days), rng.lognormal(0, 0.3, days)):
        f = dl.DensityForecast(width * rng.standard_normal(days), scale=width)
        assert not codes(dl.backtest(f, outcomes=f.outcomes, var=f.value_at_risk(0.01)))


def test_overlapping_outcomes_draw_a_warning(returns):
    assert "overlap" in codes(dl.backtest(outcomes=returns.rolling(10).sum().dropna(), var=0.08))


def test_a_mean_that_knows_the_outcome_draws_a_warning(returns):
    f = dl.DensityForecast(returns, mean=-0.1 * returns, scale=0.01)
    assert "same-day" in codes(dl.backtest(f))


@pytest.mark.slow
@pytest.mark.parametrize("factor", [1 / 4, 1 / 2, 4 / 5, 10, 1000])
def test_a_split_or_a_slip_is_dated(factor, tmp_path):
    prices = dl.load_prices("sp500")["2012":"2015"].copy()
    prices["2014-06-09":] *= factor
    prices.to_csv(tmp_path / "prices.csv")
    with warns_of("implausible-outcome", "2014-06-09"):
        dl.read_prices(tmp_path / "prices.csv")
    with warns_of("implausible-outcome", "2014-06-09"):
        dl.diagnose(dl.forecast(dl.log_returns(prices), "ewma"))
    assert "implausible-outcome" in codes(dl.evaluate(prices, models="ewma"))


@pytest.mark.slow
def test_codes_and_slips_in_forecasts_are_dated(returns):
    def implausible(report):
        return doubt_text(report, "implausible-outcome") + doubt_text(report, "implausible-width")

    bad_day = returns.index == "2011-03-01"
    var = pd.Series(0.03, returns.index)
    for outcomes, values in (
        (returns.mask(bad_day, -99), var),
        ((100 * returns).mask(bad_day, -99.99), 100 * var),
        (returns, var.mask(bad_day, 9999)),
        (returns, var.mask(bad_day, -0.03)),
        (returns, var.mask(bad_day, 0.003)),
    ):
        assert "2011-03-01" in implausible(dl.backtest(outcomes=outcomes, var=values))
    run = (returns.index >= "2011-03-01") & (returns.index < "2011-09")
    assert "2011-03-01" in implausible(dl.backtest(outcomes=returns.mask(run, -99.99), var=var))
    assert "2011-03-01" in implausible(dl.backtest(outcomes=returns, var=var.mask(run, 9999)))
    f = dl.DensityForecast(returns, scale=var.mask(bad_day, 3) / 2)
    assert "2011-03-01" in implausible(dl.backtest(f))


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", NAMES)
def test_the_shipped_series_are_plausible(name):
    assert len(dl.log_returns(dl.load_prices(name))) > 1000
    assert "implausible-outcome" not in codes(dl.evaluate(name, models="ewma"))


@pytest.mark.slow
def test_spacing_is_named():
    prices = dl.load_prices("sp500")
    for uneven in (
        prices.drop(prices["2001-03":"2001-05"].index),
        pd.concat([prices[:"1995"].resample("W").last().iloc[:-1], prices["1996":]]),
    ):
        assert "uneven-dates" in codes(dl.evaluate(uneven, models="ewma"))
    report = dl.evaluate(prices.resample("W").last(), models=["ewma"])
    assert report.assessments["ewma"].verdict.unit == "week"
    assert report.assessments["ewma"].zone is None
    with warns_of("not-daily"):
        dl.traffic_light(report.assessments["ewma"].hits)
    with pytest.raises(ValueError, match="a month apart"):
        dl.log_returns(prices.resample("MS").last(), calendar="weekdays")


@pytest.mark.parametrize("daily", [-0.09, -0.115, -0.13])
@pytest.mark.parametrize("power", [1, 2])
def test_a_har_that_hardly_weighs_yesterday_is_not_doubted(daily, power, sp500):
    size = sp500.abs() ** power
    har = daily * size + 0.48 * size.rolling(5).mean() + 0.43 * size.rolling(22).mean()
    scale = ((har + (0.09 - daily) * size.mean()) ** (1 / power)).shift()["2003":"2007"]
    assert not codes(dl.backtest(outcomes=sp500[scale.index], var=2.8 * scale))
