"""A report questions input that would mislead its verdict, and leaves sound input alone."""

import numpy as np
import pandas as pd
import pytest

import densitylab as dl
from densitylab.data import shipped
from densitylab.doubts import dating, meaning as doubts
from densitylab.doubts.stale_rows import frozen_widths, stale_outcomes
from tests.helpers import codes, dates_in, doubt_text

DAYS = pd.bdate_range("2018-01-01", periods=600)
PATH = dl.GarchProcess(2e-6, 0.08, 0.9).simulate(600, seed=1)
Y, SCALE = pd.Series(PATH.returns[0], DAYS, name="return"), pd.Series(PATH.scale[0], DAYS)
VAR = 2.3263 * SCALE


def doubted(**given):
    return codes(dl.backtest(**given))


def days_named(report):
    return np.array([DAYS.get_loc(day) for day in dates_in(doubt_text(report, "change-of-units"))])


@pytest.mark.slow
@pytest.mark.parametrize(
    "heading", ["VaR99_short", "ShortVaR", "VaR_up", "pred_q99", "VaR (upper tail)", "q0.99", "P99"]
)
def test_a_heading_of_the_upper_tail(heading):
    report = dl.backtest(outcomes=Y, var=VAR.rename(heading))
    assert codes(report) == {"other-tail"} and report.assessments[heading].doubted
    for tail in ("lower", "upper"):
        assert not doubted(outcomes=Y, var=VAR.rename(heading), tail=tail)
    assert not doubted(outcomes=Y.rename("loss"), var=VAR.rename(heading))


@pytest.mark.parametrize(
    "heading",
    [
        "VaR99",
        "VaR 0.99",
        "VaR short window",
        "Shortfall VaR",
        "Long/Short VaR",
        "High yield VaR",
        "q01",
    ],
)
def test_an_ordinary_heading(heading):
    assert not doubted(outcomes=Y, var=VAR.rename(heading))


def test_a_lower_quantile_above_zero_is_no_var():
    with pytest.raises(ValueError, match="subtract the expected outcome"):
        dl.backtest(outcomes=Y + 0.03, var=(0.03 - VAR).rename("q01"))


@pytest.mark.slow
@pytest.mark.parametrize(("day", "factor"), [(100, 100), (400, 100), (580, 100), (100, 0.01)])
def test_units_that_change_part_way(day, factor):
    step = np.where(np.arange(600) >= day, factor, 1)
    for report in (
        dl.backtest(outcomes=Y, var=VAR * step),
        dl.backtest(outcomes=Y / step, var=VAR),
        dl.backtest(dl.DensityForecast(Y, scale=SCALE * step)),
    ):
        assert np.abs(days_named(report) - day).min() <= 5
        assert all(a.doubted for a in report.assessments.values())


def test_a_change_of_units_in_plain_returns():
    day = np.arange(600)
    percent = Y * np.where(day > 400, 100, 1)
    assert "change-of-units" in codes(dl.evaluate(percent, returns=True, models="ewma"))


@pytest.mark.slow
def test_a_mean_in_percent():
    assert "units-of-mean" in doubted(forecasts=dl.DensityForecast(Y, mean=0.05, scale=SCALE))
    assert doubts.units_of_mean(dl.DensityForecast(Y + 0.05, mean=0.05, scale=SCALE)) is None


def test_rows_that_were_filled_in():
    padded = pd.DataFrame({"outcomes": Y, "var": VAR}).asfreq("D").ffill()
    closed = doubt_text(dl.backtest(**padded), "closed-days")
    assert "Saturday" in closed and "Sunday" in closed
    assert "closed-days" in doubted(**padded.shift(-1, freq="D"))
    stuck = Y.copy()
    stuck.iloc[300:305] = Y.min()
    assert "repeats" in doubted(outcomes=stuck, var=VAR)
    prices = np.exp(Y.cumsum())
    prices.iloc[400:409] = prices.iloc[399]
    assert "2019-07-15" in doubt_text(dl.evaluate(prices, models="ewma"), "frozen-outcomes")


@pytest.mark.slow
@pytest.mark.parametrize("name", shipped.NAMES)
@pytest.mark.parametrize("calendar", ["trading", "weekdays"])
def test_real_series_are_not_doubted(name, calendar):
    returns = dl.log_returns(dl.load_prices(name), calendar=calendar)
    for outcomes in (returns, returns.round(3), returns.round(2), returns[:60]):
        assert stale_outcomes(outcomes) is None
        assert doubts.change_of_units(outcomes) is None


@pytest.mark.slow
def test_even_wild_volatility_under_a_fixed_var_is_rarely_doubted():
    process = dl.GarchProcess(2e-6, 0.12, 0.87, distribution=dl.StudentT(3))
    paths = list(map(pd.Series, process.simulate(1000, paths=200, seed=0).returns))
    assert not any(map(stale_outcomes, paths))
    assert np.mean([bool(doubts.change_of_units(y)) for y in paths]) < 0.02


@pytest.mark.slow
@pytest.mark.parametrize("decimals", [3, 10])
def test_prices_that_were_interpolated(decimals):
    prices = 100 * np.exp(Y.cumsum())
    holidays = prices.mask(np.arange(600) % 60 > 56)
    gap = prices.mask(abs(np.arange(600) - 300) < 6)
    for filled in (prices.asfreq("D"), prices[::5].reindex(DAYS), holidays, gap):
        report = dl.evaluate(filled.interpolate().round(decimals), models="ewma")
        assert codes(report) & {"interpolated", "repeats"}


def test_padded_weekends_without_dates():
    padded = Y.asfreq("D", fill_value=0)
    assert "closed-days" in doubted(outcomes=padded.to_numpy(), var=0.03)
    assert stale_outcomes(padded.where(padded != 0, 0.6 * padded.shift(2))) is None


@pytest.mark.parametrize("factor", [100, 0.01, 1000])
def test_outcomes_in_other_units_for_three_weeks(factor):
    slipped = Y * np.where(abs(np.arange(600) - 300) <= 7, factor, 1)
    for report in (
        dl.backtest(outcomes=slipped, var=VAR),
        dl.evaluate(slipped, returns=True, models="ewma"),
    ):
        assert codes(report) & {"change-of-units", "implausible-outcome"}


def test_a_mean_that_goes_astray_part_way():
    day, signed = np.arange(600), 0.05 * Y.shift(fill_value=0)
    for mean, first in (
        (np.where(day >= 450, 0.04, 0.0004), 450),
        (signed * np.where(day >= 300, 100, 1), 300),
        (np.where(day == 99, -999, 0), 99),
    ):
        doubt = doubts.units_of_mean(dl.DensityForecast(Y, mean=mean, scale=SCALE))
        assert abs(DAYS.get_loc(dates_in(doubt.text)[0]) - first) <= 5
    for scale in (SCALE, SCALE**2, 100 * SCALE):
        assert doubts.units_of_mean(dl.DensityForecast(Y, mean=signed, scale=scale)) is None


@pytest.mark.parametrize("strength", [0.1, 0.5, 1, 3])
def test_a_sound_mean_is_not_doubted_however_large(strength):
    rng = np.random.default_rng(0)
    for _ in range(30):
        mean = strength * rng.standard_normal(2000)
        outcomes = mean + dl.StudentT(3).sample(rng, 2000)
        assert doubts.units_of_mean(dl.DensityForecast(outcomes, mean=mean)) is None


def test_a_forecast_that_was_not_updated():
    stuck = SCALE.mask(np.arange(600) // 40 == 5).ffill()
    for report in (
        dl.backtest(outcomes=Y, var=2.33 * stuck),
        dl.backtest(dl.DensityForecast(Y, scale=stuck)),
    ):
        assert dates_in(doubt_text(report, "frozen-width")) == [*DAYS[[200, 239]].strftime("%F")]
    for sound in (0 * VAR + 1, VAR.round(3), -Y.rolling(99).min().dropna()):
        assert frozen_widths(sound, "VaR") is None


@pytest.mark.slow
@pytest.mark.parametrize(
    "heading", ["Loss/Profit", "L/P", "Verlust/Gewinn", "neg_return", "NegRet", "-PnL", "L"]
)
def test_a_heading_that_hints_at_losses(heading):
    outcomes = Y.rename(heading)
    for report in (
        dl.backtest(outcomes=outcomes, var=VAR),
        dl.backtest(dl.DensityForecast(outcomes, scale=SCALE)),
        dl.evaluate(outcomes, returns=True, models="ewma"),
    ):
        assert "sign-of-outcomes" in codes(report)
    assert not doubted(outcomes=outcomes, var=VAR, tail="lower")


@pytest.mark.parametrize("heading", ["P/L", "Profit/Loss", "PnL (negative = loss)", "Gain (loss)"])
def test_a_plain_heading_of_gains(heading):
    assert not doubted(outcomes=Y.rename(heading), var=VAR)


@pytest.mark.parametrize("name", shipped.NAMES)
def test_historical_simulation_shows_its_own_tail(name):
    returns = dl.log_returns(dl.load_prices(name)).iloc[-1250:]
    var = -returns.rolling(250).quantile(0.01).shift().dropna()
    assert dating.guards_other_tail(returns[var.index].to_numpy(), var.to_numpy()) is None
    assert "other-tail" in doubted(outcomes=-returns[var.index], var=var)


@pytest.mark.parametrize("heading", ["CVaR99", "ES_97.5", "Expected Shortfall", "TailVaR"])
def test_a_shortfall_given_as_the_var(heading):
    assert "es-as-var" in doubted(outcomes=Y, var=VAR.rename(heading))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ko", "sp500"])
def test_a_forecast_that_sees_the_future_or_runs_backwards(name):
    returns = dl.log_returns(dl.load_prices(name))["2012":"2017"]
    ewma, quantile = (
        (returns**2).ewm(alpha=0.06).mean() ** 0.5,
        -returns.rolling(250).quantile(0.01),
    )
    days = returns.index[300:-50]
    for var in (ewma.shift(-1), returns.rolling(21, center=True).std(), quantile.shift(-1)):
        assert "sees-future" in doubted(outcomes=returns[days], var=var[days])
    for var in (2.33 * ewma.shift()[days], quantile.shift()[days]):
        assert not doubted(outcomes=returns[days], var=var)
        backwards = dl.backtest(outcomes=returns[days].to_numpy()[::-1], var=var.to_numpy()[::-1])
        assert "time-reversed" in codes(backwards)
    for length in (5, 20):
        f = dl.DensityForecast(returns[days], mean=returns.rolling(length).mean()[days], scale=0.01)
        assert "same-day" in doubted(forecasts=f)


def test_a_var_that_turns_into_one_for_ten_days_does_not_pass():
    report = dl.backtest(outcomes=Y, var=VAR * np.where(np.arange(600) >= 300, 10**0.5, 1))
    assert report.verdict != "pass"


@pytest.mark.slow
def test_changing_positions_a_floor_and_a_level_are_sound():
    rng = np.random.default_rng(0)
    sizes = [1e6 * np.repeat(rng.lognormal(0, 1, 30), 20) for _ in range(20)]
    assert sum(bool(doubted(outcomes=k * Y, var=k * VAR)) for k in sizes) <= 1
    assert not doubted(outcomes=Y, var=VAR.clip(lower=VAR.median()))
    walk = pd.Series(100 + rng.standard_normal(1001).cumsum())
    assert not codes(dl.backtest(dl.DensityForecast(walk[1:], mean=walk.shift()[1:])))


@pytest.mark.slow
def test_outcomes_of_another_kind():
    for outcomes, var, cause in (
        (VAR, Y, "swapped"),
        (1 + Y, VAR, "gross-returns"),
        (Y.cumsum(), VAR, "levels"),
        (np.sort(Y), 0.02, "sorted-outcomes"),
    ):
        assert doubted(outcomes=outcomes, var=var) & {cause, "interpolated"} == {cause}


@pytest.mark.parametrize("window", [250, 500])
@pytest.mark.parametrize("crisis", [("2007-07", "2009-06"), ("2019-07", "2021-06")])
def test_historical_simulation_in_a_crisis_does_not_see_the_future(window, crisis, sp500):
    var = -sp500.rolling(window).quantile(0.01).shift()[slice(*crisis)]
    assert "sees-future" not in doubted(outcomes=sp500[var.index], var=var)
