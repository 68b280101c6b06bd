"""Series as people pass them: with any index, and either sign."""

import io
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from arch import arch_model

import densitylab as dl
from tests.helpers import warns_of

INDEXES = {
    "iso text": lambda days: days.strftime("%Y-%m-%d"),
    "text with a zone": lambda days: days.tz_localize("America/New_York").astype(str),
    "day first": lambda days: days.strftime("%d.%m.%Y"),
    "month first": lambda days: days.strftime("%m/%d/%Y"),
    "month names": lambda days: days.strftime("%b %d, %Y"),
    "date objects": lambda days: pd.Index(days.date),
    "numbers": lambda days: days.strftime("%Y%m%d").astype(int),
    "periods": lambda days: days.to_period("D"),
    "time zone": lambda days: days.tz_localize("Asia/Tokyo"),
    "closing time": lambda days: days + pd.Timedelta(hours=16),
    "ticker and date": lambda days: pd.MultiIndex.from_product([["X"], days]),
}


@pytest.fixture
def returns(sp500):
    return sp500["2009":"2012"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", INDEXES)
def test_any_dates_work_like_a_datetime_index(kind, returns):
    other = returns.set_axis(INDEXES[kind](returns.index))
    expected = dl.forecast(returns, "ewma", start="2011-01-03", end="2012-06-29")
    for start, end in (("2011", "2012-06"), (datetime(2011, 1, 3), date(2012, 6, 29))):
        assert (
            dl.forecast(other, "ewma", start=start, end=end).pit.tolist() == expected.pit.tolist()
        )
    f = dl.forecast(other, "ewma")
    assert len(f.between(datetime(2011, 1, 3), pd.Timestamp("2012-06-29"))) == len(expected)
    assert [year["year"] for year in dl.diagnose(f).when.by_year] == [2009, 2010, 2011, 2012]
    assert "data:image" in dl.backtest(f).to_html()
    with pytest.raises(ValueError, match="not in date order"):
        dl.evaluate(np.exp(other.cumsum()).iloc[::-1])


@pytest.mark.parametrize("form", ["%b-%y", "%b %y", "%m/%d/%y", "%YM%m", "%Y:%m"])
def test_months_as_text(form, rng):
    months = pd.Series(rng.standard_normal(200), pd.date_range("1960", periods=200, freq="MS"))
    months.index = months.index.strftime(form)
    assert dl.diagnose(dl.DensityForecast(months)).unit == "month"
    with pytest.raises(ValueError, match="not in date order"):
        dl.DensityForecast(months[::-1])


def test_other_labels_of_time(rng):
    outcomes = pd.Series(rng.standard_normal(100))
    for labels in (range(2020, 1920, -1), 1.6e9 - 86_400 * outcomes.index):
        with warns_of("newest-first"):
            dl.DensityForecast(outcomes.set_axis(labels))
    hours = pd.date_range("2021-10-29", periods=100, freq="h", tz="Europe/Vienna").astype(str)
    assert len(dl.DensityForecast(outcomes.set_axis(hours))) == 100
    hits = (outcomes < -1).set_axis(pd.bdate_range("2020", periods=100))
    assert dl.kupiec(pd.concat({"a": hits, "b": hits}), 0.05).nobs == 200


def test_a_level_from_a_subtraction_keeps_its_zone(returns):
    assert (
        dl.backtest(outcomes=returns, var=0.03, level=1 - 0.99).assessments["VaR"].zone == "green"
    )


@pytest.mark.slow
def test_each_input_keeps_its_own_sign(returns):
    gains, losses = (dl.DensityForecast(y, scale=0.01) for y in (returns, -returns.rename("loss")))
    report = dl.backtest({"a": gains, "b": losses}, outcomes=losses.outcomes, var=0.0232635)
    assert {a.hits.sum() for a in report.assessments.values()} == {gains.exceptions(0.01).sum()}


def test_an_ambiguous_start_says_how_it_was_read(returns):
    with warns_of("ambiguous-date", "2011-01-08"):
        dl.forecast(returns, "ewma", start="01/08/2011")
    assert dl.forecast(returns, "ewma", start="15/08/2011").pit.index[0] == pd.Timestamp(
        "2011-08-15"
    )


def test_columns_are_not_taken_for_batches_in_silence(rng):
    with pytest.raises(ValueError, match="ravel"):
        dl.binomial_test(rng.random((1000, 1)) < 0.01, 0.01)
    with warns_of("transposed"):
        dl.kupiec(rng.random((1000, 3)) < 0.01, 0.01)


@pytest.mark.parametrize("share", [0.4, 0.7])
def test_days_without_a_position_are_left_out(share, rng):
    active = np.arange(5000) % 10 >= 10 * share
    outcomes = rng.standard_normal(5000) * active
    report = dl.backtest(outcomes=outcomes, var=2.33 * active)
    a = report.assessments["VaR"]
    assert (len(a.hits), a.hits.sum()) == (active.sum(), np.sum(outcomes < -2.33))
    assert not a.verdict.rejected


def test_parameters_on_other_dates_are_refused(returns):
    df = pd.Series(5.0, returns.index)
    assert len(
        dl.DensityForecast(returns, scale=0.01, distribution=dl.StudentT(df)).between("2012")
    )
    moved = df.shift(1, "D")
    for law in (dl.StudentT(moved), dl.GED(moved), dl.SkewedT(df, moved / 50)):
        with pytest.raises(ValueError, match="different dates"):
            dl.DensityForecast(returns, scale=0.01, distribution=law)


@pytest.mark.parametrize(
    "call",
    [
        *(dl.crps, dl.quadratic_score, dl.spherical_score, dl.backtest, dl.plots.forecast_bands),
        lambda given: dl.censored_likelihood_score(given, 0),
        lambda given: dl.loss_event(given, 0.01),
        lambda given: dl.quantile_event(given, [1, 2], 0.1),
        lambda given: dl.backtest({"a": given}),
    ],
)
def test_what_is_no_forecast_is_shown_the_way(call, returns):
    with pytest.raises(ValueError, match=r"DensityForecast\(outcomes"):
        call(returns.to_numpy())
    with pytest.raises(ValueError, match="from_arch"):
        call(arch_model(100 * returns).fit(disp="off").forecast())


@pytest.mark.parametrize("model", ["gjr-skewt", "historical"])
def test_the_upper_tail(model, returns):
    f = dl.forecast(returns, model, window=500, refit=None)
    with pytest.raises(ValueError, match=r"long position pass 0\.01.*short position.*--tail upper"):
        dl.backtest(f, level=0.99)
    assert f.mirrored().pit.to_numpy() == pytest.approx(1 - f.pit.to_numpy())
    report = dl.backtest(
        f, pit=f.pit, outcomes=f.outcomes, var=f.quantile(0.95), level=0.05, tail="upper"
    )
    for a in report.assessments.values():
        assert a.hits.tolist() == (f.outcomes > f.quantile(0.95)).tolist()


def test_evaluating_a_short_position(returns):
    short = dl.evaluate(returns, returns=True, models=["ewma"], tail="upper").assessments["ewma"]
    f = dl.forecast(returns, "ewma", start=len(returns) // 2)
    assert short.hits.tolist() == (f.pit > 0.99).tolist()


def test_names_are_drawn_as_typed():
    name = r"US$ 10% vs A$ \x"
    ax = dl.plots.rejection_map(pd.DataFrame(0.5, [name], [name]))
    ax.figure.savefig(io.BytesIO())
    assert ax.get_yticklabels()[0].get_text() == name


def test_a_rejection_map_takes_neither_estimates_nor_gaps_for_p_values():
    battery = dl.battery([dl.forecast(dl.log_returns(dl.load_prices("dax")), "ewma")])
    with pytest.raises(ValueError, match=r"between 0 and 1.*filter"):
        dl.plots.rejection_map(battery)
    ax = dl.plots.rejection_map(pd.DataFrame([[0.5, 0.03, 0.001, np.nan]]))
    assert [text.get_text() for text in ax.texts] == ["", "×", "××", "?"]
