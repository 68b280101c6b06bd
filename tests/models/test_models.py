import pickle

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from scipy import stats

import densitylab as dl
from densitylab.models.forecasting import MODELS
from tests.helpers import warns_of


@pytest.fixture
def returns(sp500):
    return sp500.loc["1998":].iloc[:900]


def schemes(model):
    return (
        [{}] if model == "ewma" else [{"refit": 10}, {"refit": None}, {"window": 500, "refit": 10}]
    )


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_no_look_ahead(model, returns):
    changed = returns.copy()
    changed.iloc[880] = -0.2
    for scheme in schemes(model):
        f, g = (dl.forecast(r, model, start=860, **scheme) for r in (returns, changed))
        for level in (0.01, 0.4):
            assert f.quantile(level).iloc[:21].equals(g.quantile(level).iloc[:21])
        if scheme.get("refit", 1):
            assert not f.quantile(0.01).equals(g.quantile(0.01))


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_units_do_not_matter(model, returns):
    f, g = (dl.forecast(unit * returns, model, start=700, refit=100) for unit in (1, 100))
    assert f.pit.to_numpy() == pytest.approx(g.pit.to_numpy(), abs=1e-4)
    assert 100 * f.value_at_risk(0.01).to_numpy() == pytest.approx(g.value_at_risk(0.01), rel=1e-3)
    assert (f.log_score - g.log_score).to_numpy() == pytest.approx(np.log(100), abs=1e-3)
    assert f.exceptions(0.05).equals(f.pit < 0.05)
    assert (f.expected_shortfall(0.05) > f.value_at_risk(0.05)).all()
    assert pickle.loads(pickle.dumps(f)).pit.equals(f.pit)


@pytest.mark.parametrize(
    ("model", "mean", "options"),
    [
        ("garch-n", "zero", {"mean": "Zero"}),
        ("garch-t", None, {"dist": "t"}),
        ("gjr-t", "ar1", {"dist": "t", "o": 1, "mean": "AR", "lags": 1}),
        ("egarch-skewt", None, {"dist": "skewt", "o": 1, "vol": "EGARCH"}),
        ("garch-ged", None, {"dist": "ged"}),
    ],
)
def test_forecasts_agree_with_arch(model, mean, options, returns):
    ours = dl.forecast(100 * returns, model, start=800, refit=None, mean=mean)
    fit = arch_model(100 * returns, **options).fit(last_obs=800, disp="off")
    theirs = fit.forecast(start=799)
    assert ours.scale.to_numpy() ** 2 == pytest.approx(theirs.variance["h.1"].iloc[:-1], rel=5e-3)
    assert ours.mean.to_numpy() == pytest.approx(theirs.mean["h.1"].iloc[:-1], abs=2e-3)
    estimates = ours.fits.iloc[0, : len(fit.params)].to_numpy(float)
    assert estimates == pytest.approx(fit.params.to_numpy(), rel=1e-2, abs=2e-3)


def test_simple_models_agree_with_pandas_and_scipy(returns):
    past = (returns**2).shift()
    assert np.allclose(
        dl.forecast(returns, "ma").scale ** 2, past.rolling(250).mean().iloc[250:], atol=0
    )
    smoothed = past.ewm(alpha=0.06, adjust=False).mean().iloc[500:]
    assert np.allclose(dl.forecast(returns, "ewma", start=500).scale ** 2, smoothed, atol=0)
    normal = dl.forecast(returns, "normal", in_sample=True)
    assert normal.normal_scores.to_numpy() == pytest.approx(stats.zscore(returns), abs=1e-5)
    df, centre, scale = stats.t.fit(100 * returns)
    pit = dl.forecast(returns, "scaled-t", in_sample=True).pit.to_numpy()
    assert pit == pytest.approx(stats.t.cdf(100 * returns, df, centre, scale), abs=1e-4)


def test_historical_simulation(returns):
    in_sample = dl.forecast(returns, "historical", in_sample=True)
    assert in_sample.pit.to_numpy() == pytest.approx(returns.rank() / 901)
    f, window, last = (
        dl.forecast(returns, "historical", window=500),
        returns[-501:-1],
        returns.iloc[-1],
    )
    assert f.value_at_risk(0.01).iloc[-1] == -np.sort(window)[4]
    kernel = stats.gaussian_kde(window, bw_method=1.06 * 500**-0.2)
    assert f.log_score.iloc[-1] == pytest.approx(kernel.logpdf(last)[0])
    quadratic = 2 * kernel(last)[0] - kernel.integrate_kde(kernel)
    assert dl.quadratic_score(f).iloc[-1] == pytest.approx(quadratic, abs=0.02)
    assert dl.crps(f).iloc[-1] == pytest.approx(stats.energy_distance(window, [last]) ** 2 / 2)
    with pytest.raises(ValueError, match="too short"):
        dl.forecast(returns, "historical", window=40).value_at_risk(0.01)


@pytest.mark.parametrize("window", [None, 800])
@pytest.mark.parametrize("model", ["garch-t", "gjr-skewt", "garch-ged"])
def test_daily_updates_equal_fresh_fits(model, window, returns):
    daily = dl.forecast(returns, model, start=870, refit=1, window=window)
    fresh = dl.forecast(returns, model, start=899, window=window)
    assert daily.log_score.iloc[-1] == pytest.approx(fresh.log_score.item(), abs=1e-3)
    assert daily.fits["nobs"].iloc[-1] == (window or 899)


def test_dates_select_days(sp500):
    f = dl.forecast(sp500, "ewma", start="2010-01-01", end="2010")
    assert [str(day.date()) for day in f.pit.index[[0, -1]]] == ["2010-01-04", "2010-12-31"]
    assert len(f.between("2010-02", "2010-02")) == 19


@pytest.mark.parametrize(
    ("change", "model", "options", "message"),
    [
        (None, "garch", {}, "unknown model"),
        (None, "ma", {"start": 100}, "needs 250 returns"),
        (None, "garch-t", {"start": "2050-01-01"}, "nothing to forecast"),
        (None, "garch-t", {"start": "soon"}, "must be a date"),
        (None, "garch-t", {"window": 20}, "too few returns"),
        (None, "garch-t", {"refit": 0}, "refit must be"),
        (None, "ewma", {"window": 100}, "no window"),
        (lambda r: r.iloc[::-1], "ewma", {}, "date order"),
        (lambda r: np.exp(r.cumsum()), "ewma", {}, "for prices"),
        (lambda r: r.where(r.index != "1999-03-01"), "ewma", {}, "NaN.*1999-03-01"),
        (lambda r: r.where(r.index > "1999-06", 0), "ma", {}, "variance of zero"),
        (lambda r: r.where(r.index > "1999-06", 0), "garch-n", {}, "constant"),
    ],
)
def test_bad_requests_are_refused(change, model, options, message, returns):
    with pytest.raises(ValueError, match=message):
        dl.forecast(change(returns) if change else returns, model, **options)


def test_calendars():
    prices = dl.load_prices("sp500")
    padded = dl.log_returns(prices, calendar="weekdays")
    assert len(padded["1998-04-20":"2002-02-15"]) == 1000
    assert padded["2001-09-11":"2001-09-14"].tolist() == [0, 0, 0, 0]
    assert padded.sum() == pytest.approx(dl.log_returns(prices).sum())
    weekend = pd.Series([1.0, 2.0, 4.0], pd.to_datetime(["2024-01-05", "2024-01-06", "2024-01-08"]))
    with warns_of("weekend-prices"):
        assert dl.log_returns(weekend, calendar="weekdays").item() == pytest.approx(np.log(4))
    with pytest.raises(ValueError, match="positive"):
        dl.log_returns([1.0, 0.0])
