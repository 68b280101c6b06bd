"""A report questions input that would mislead its verdict, and leaves sound input alone."""

import numpy as np
import pandas as pd
import pytest

import densitylab as dl
from densitylab.data import shipped
from densitylab.report import doubts

DAYS = pd.bdate_range("2018-01-01", periods=600)
PATH = dl.GarchProcess(2e-6, 0.08, 0.9).simulate(600, seed=1)
Y, SCALE = pd.Series(PATH.returns[0], DAYS, name="return"), pd.Series(PATH.scale[0], DAYS)
VAR = 2.3263 * SCALE


def said(report):
    """The warnings, and the verdict."""
    warned = " ".join(note for note in report.notes if note.startswith("Warning"))
    return warned, " ".join(next(iter(report.assessments.values())).verdict.remarks)


@pytest.mark.parametrize(
    "heading", ["VaR99_short", "ShortVaR", "VaR_up", "pred_q99", "VaR (upper tail)", "q0.99", "P99"]
)
def test_a_heading_of_the_upper_tail(heading):
    warned, verdict = said(dl.backtest(outcomes=Y, var=VAR.rename(heading)))
    assert "--tail upper" in warned and "doubts the input" in verdict
    for tail in ("lower", "upper"):
        assert not said(dl.backtest(outcomes=Y, var=VAR.rename(heading), tail=tail))[0]
    assert not said(dl.backtest(outcomes=Y.rename("loss"), var=VAR.rename(heading)))[0]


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
    warned, verdict = said(dl.backtest(outcomes=Y, var=VAR.rename(heading)))
    assert not warned and "input" not in verdict


def test_a_lower_quantile_above_zero_is_no_var():
    with pytest.raises(ValueError, match="subtract the expected outcome"):
        dl.backtest(outcomes=Y + 0.03, var=(0.03 - VAR).rename("q01"))


@pytest.mark.parametrize("day", [100, 400, 580])
@pytest.mark.parametrize("factor", [100, 0.01])
def test_units_that_change_part_way(day, factor):
    step = np.where(np.arange(600) >= day, factor, 1)
    for report in (
        dl.backtest(outcomes=Y, var=VAR * step),
        dl.backtest(outcomes=Y * step, var=VAR),
        dl.backtest(dl.DensityForecast(Y, scale=SCALE * step)),
    ):
        warned, verdict = said(report)
        assert "units change" in warned and ("input" in verdict or "checking" in verdict)
        named = pd.Timestamp(warned.split("around ")[1][:10])
        assert abs(DAYS.get_loc(named) - day) <= 5
    assert doubts.change_of_units(Y * step, VAR * step, "VaR") is None  # The position changed.


def test_brief_and_small_changes_of_units_and_those_of_plain_returns():
    day = np.arange(600)
    for step in (np.where(abs(day - 300) <= 7, 0.001, 1), np.where(day > 300, 252**0.5, 1)):
        assert "units change" in said(dl.backtest(outcomes=Y, var=VAR * step))[0]
    percent = Y * np.where(day > 400, 100, 1)
    assert "units change" in said(dl.evaluate(percent, returns=True, models="ewma"))[0]


def test_a_mean_in_percent():
    warned, verdict = said(dl.backtest(dl.DensityForecast(Y, mean=0.05, scale=SCALE)))
    assert "outcomes' units" in warned and "checking the input first" in verdict
    assert doubts.units_of_mean(dl.DensityForecast(Y + 0.05, mean=0.05, scale=SCALE)) is None


def test_rows_that_were_filled_in():
    padded = pd.DataFrame({"outcomes": Y, "var": VAR}).asfreq("D").ffill()
    assert "Saturday or Sunday" in said(dl.backtest(**padded))[0]
    assert "Friday or Saturday" in said(dl.backtest(**padded.shift(-1, freq="D")))[0]
    stuck = Y.copy()
    stuck.iloc[300:305] = Y.min()
    warned, verdict = said(dl.backtest(outcomes=stuck, var=VAR))
    assert "4 outcomes repeat" in warned and "checking the input first" in verdict
    prices = np.exp(Y.cumsum())
    prices.iloc[400:409] = prices.iloc[399]
    assert "all 9 outcomes from 2019-07-15" in said(dl.evaluate(prices, models="ewma"))[0]


@pytest.mark.parametrize("name", shipped.NAMES)
@pytest.mark.parametrize("calendar", ["trading", "weekdays"])
def test_real_series_are_not_doubted(name, calendar):
    returns = dl.log_returns(dl.load_prices(name), calendar=calendar)
    for outcomes in (returns, returns.round(3), returns.round(2), returns[:60]):
        assert doubts.stale_outcomes(outcomes) is None
        assert doubts.change_of_units(outcomes, 0 * outcomes + 0.03, "VaR") is None


def test_even_wild_volatility_under_a_fixed_var_is_rarely_doubted():
    process = dl.GarchProcess(2e-6, 0.12, 0.87, distribution=dl.StudentT(3))
    paths = list(map(pd.Series, process.simulate(1000, paths=200, seed=0).returns))
    assert not any(map(doubts.stale_outcomes, paths))
    assert np.mean([bool(doubts.change_of_units(y, 0 * y + 0.03, "VaR")) for y in paths]) < 0.02
