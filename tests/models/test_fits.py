"""No forecast is explosive, collapsed or dependent on the machine without a message."""

import numpy as np
import pytest
from arch import arch_model

import densitylab as dl
from densitylab.models import fitting, search
from tests.helpers import allowing, warns_of
from tools import sweep_models


@pytest.mark.slow
def test_hard_windows_give_the_same_sane_forecast_on_any_machine():
    table = sweep_models.sweep(quick=True)
    assert table["gap"].max() < 0.005
    assert table["lowest"].min() > 0.3 and table["highest"].max() < 25
    assert not table[["failed", "collapsed", "explosive"]].any(axis=None)


def test_an_unstable_egarch_is_held_and_says_so(sp500):
    period = {"window": 250, "start": "2019-01-10", "end": "2020-01-07"}
    with warns_of("unstable-fit", "250"):
        f = dl.forecast(sp500, "egarch-t", **period)
    assert f.value_at_risk(0.01).between(0.007, 0.06).all()
    assert f.fits["alpha"].item() == pytest.approx(-f.fits["gamma"].item(), abs=1e-6)


@pytest.mark.slow
@allowing("unstable-fit")
def test_a_rolling_egarch_scores_like_a_gjr(sp500):
    f, g = (dl.forecast(sp500[:"2007"], m, window=1000) for m in ("egarch-n", "gjr-n"))
    assert f.log_score.mean() == pytest.approx(g.log_score.mean(), abs=0.02)


def test_a_runaway_filter_is_replaced_without_looking_ahead(sp500):
    returns = sp500["1998":].iloc[:900].copy()
    returns.iloc[850:] = 0.02  # Gains lower this model's variance, and so look ever larger.
    with warns_of("out-of-proportion"):  # Even the held model ignores gains.
        whole, early = (dl.forecast(returns, "egarch-n", start=800, end=end) for end in (None, 855))
    assert whole.fits["days held"].item() > 0 == early.fits["days held"].item()
    assert whole.scale.min() > returns.std() / 10
    assert whole.scale.iloc[:56].equals(early.scale)


def test_a_giant_return_does_not_hide_the_highest_peak():
    returns = dl.log_returns(dl.load_prices("ftse100")).to_numpy()[690:1665].copy()
    returns[487] = -0.5
    assert dl.forecast(returns, "garch-n", in_sample=True).log_score.sum() > 2619


@allowing("unstable-fit")
def test_a_false_success_is_noticed(sp500):
    # On these days arch's own search can end at alpha = -17 and report success.
    fit = dl.forecast(sp500[:"1994"], "egarch-t", in_sample=True).fits.iloc[0]
    assert 0 < fit["alpha"] < 0.2 and 0.9 < fit["beta"] <= 1


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 8000, 700))
@allowing("degenerate-fit", "unstable-fit")
def test_short_samples_reach_archs_likelihood(first, sp500):
    returns = sp500.iloc[first : first + 250]
    returns = returns / returns.std()
    theirs = arch_model(returns, o=1, dist="t").fit(disp="off", show_warning=False)
    ours = dl.forecast(returns, "gjr-t", in_sample=True)
    assert ours.log_score.sum() > theirs.loglikelihood - 0.05


@pytest.mark.parametrize("model", ["garch-t", "scaled-t", "gjr-skewt"])
def test_a_t_fit_on_mostly_zeros_names_them(model, rng):
    returns = rng.normal(0, 0.02, 1000) * (rng.random(1000) > 0.7)
    with pytest.raises(ValueError, match=r"\d\d% of the returns in its window are exactly zero"):
        dl.forecast(returns, model, start=750)


@pytest.mark.parametrize(
    ("model", "share"), [("garch-t", 0.4), ("garch-ged", 0.7), ("ewma", 0.7), ("historical", 0.99)]
)
def test_many_zeros_are_named(model, share, rng):
    returns = rng.normal(0, 0.02, 1000) * (rng.random(1000) > share)
    with warns_of("many-zeros"):
        dl.forecast(returns, model, start=750)


def test_degenerate_fits_are_named(rng):
    with warns_of("degenerate-fit"):
        dl.forecast(rng.exponential(size=600) - 1, "garch-skewt", start=500)
    with warns_of("degenerate-fit"):
        dl.forecast(np.random.default_rng(0).standard_normal(500), "garch-t")


def test_a_stale_stretch_collapses_with_a_warning(rng):
    returns = rng.normal(0, 0.01, 600)
    returns[400:480] = 0
    with warns_of("out-of-proportion"):
        dl.forecast(returns, "ewma")


def test_an_explosive_forecast_is_named(rng, monkeypatch):
    monkeypatch.setattr("densitylab.models.forecasting.ewma_variance", lambda r, *_: 0 * r + 1)
    with warns_of("out-of-proportion", "350"):
        dl.forecast(rng.normal(0, 0.01, 600), "ewma")


def test_a_failed_fit_is_reported(sp500, monkeypatch):
    def fails_on_700_days(likelihood, region, starts):
        if len(likelihood.returns) == 700:
            raise search.FitError("no luck")
        return search.highest_peak(likelihood, region, starts)

    monkeypatch.setattr(fitting, "highest_peak", fails_on_700_days)
    with warns_of("failed-fits", "1 of 3"):
        fits = dl.forecast(sp500.iloc[:900], "garch-n", start=600, refit=100).fits
    assert fits["converged"].tolist() == [True, False, True]
    assert fits["beta"].iloc[1] == fits["beta"].iloc[0]
    with pytest.raises(ValueError, match=r"could not be fitted.*no luck"):
        dl.forecast(sp500.iloc[:900], "garch-n", start=700)


def test_an_optimiser_that_gives_up_is_noticed(sp500, monkeypatch):
    real = search.optimize.minimize
    monkeypatch.setattr(
        search.optimize, "minimize", lambda *a, **k: real(*a, **k | {"options": {"maxiter": 1}})
    )
    with pytest.raises(ValueError, match="optimiser stopped"):
        dl.forecast(sp500.iloc[:900], "garch-t", in_sample=True)


def test_historical_simulation_ranks_ties_at_random(rng):
    returns = rng.standard_normal(3000) * (rng.random(3000) > 0.3)
    f, again, other = (dl.forecast(returns, "historical", window=500, seed=s) for s in (0, 0, 1))
    assert dl.kuiper(f).pvalue > 0.01
    assert f.pit.equals(again.pit) and f.between(2000).pit.equals(f.pit.loc[2000:])
    assert ((f.pit != other.pit) <= (f.outcomes == 0)).all() and not f.pit.equals(other.pit)
    ranks = 3001 * dl.forecast(returns, "historical", in_sample=True).pit[returns == 0]
    assert np.sum(returns < 0) + 0.5 < ranks.min() < ranks.max() < np.sum(returns <= 0) + 0.5
