"""Forecasts whose outcomes overlap."""

import numpy as np
import pandas as pd
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

import densitylab as dl
from densitylab.diagnosis.overlap_symptoms import examine_overlapping
from densitylab.evaluation.later.overlap import subseries
from tests.helpers import warns_of


def scores(rng, horizon, days=1000, paths=()):
    steps = rng.standard_normal((*paths, days + horizon - 1))
    return sliding_window_view(steps, horizon, axis=-1).sum(axis=-1) / np.sqrt(horizon)


def test_subseries_do_not_overlap_and_keep_the_latest_days():
    assert subseries(np.arange(7), 3).tolist() == [[1, 4], [2, 5], [3, 6]]


@pytest.mark.slow
@pytest.mark.parametrize("horizon", [5, 10, 21])
def test_size_and_power(rng, horizon, assert_size):
    n = scores(rng, horizon, paths=(600,))

    def diagnosed(n):
        return np.min([*examine_overlapping(n, 0.05, 0.01, None, horizon).pvalues.values()], axis=0)

    assert_size(diagnosed(n))
    assert_size(dl.knueppel(special.ndtr(n)).pvalue)
    assert_size(dl.equal_score_test(n, horizon=horizon).pvalue, slack=0.01)
    assert np.mean(diagnosed(1.4 * n[:100]) < 0.05) > 0.8


@pytest.mark.slow
@pytest.mark.parametrize("horizon", [5, 21])
def test_reports_pass_with_the_horizon_and_name_the_overlap_without(rng, horizon):
    y = scores(rng, horizon)
    f = dl.DensityForecast(y)
    for given in ({"forecasts": f}, {"pit": f.pit}, {"outcomes": y, "var": 2.326, "es": 2.665}):
        told, untold = dl.backtest(**given, horizon=horizon), dl.backtest(**given)
        (a,) = told.assessments.values()
        assert not a.verdict.rejected and a.zone is None and not told.doubts
        assert "horizon=" in " ".join(doubt.text for doubt in untold.doubts if doubt.overturns)
        assert len(untold.decision) == len(untold.choices) + 1
    assert dl.diagnose(f).findings[0].aspect == "autocorrelation"


def test_errors_that_outlast_the_overlap_are_found(rng):
    found = dl.diagnose(dl.DensityForecast(scores(rng, 20, 3000), horizon=5)).findings[0]
    assert found.aspect == "autocorrelation" and found.remedies[0].action == "longer-horizon"


def test_a_forecast_carries_its_horizon(rng):
    f = dl.DensityForecast(scores(rng, 10), horizon=10)
    assert f.between(5, 500).mirrored().horizon == 10
    for test in (dl.berkowitz, dl.kuiper, dl.plots.pit_histogram):
        with warns_of("dependent-pits"):
            test(f)
    g = dl.DensityForecast(f.outcomes, scale=1.1, horizon=10)
    assert dl.weighted_likelihood_ratio(f, g).estimates["lags"] == 27
    with pytest.raises(ValueError, match="has the horizon 10, not 5"):
        dl.backtest(f, horizon=5)
    with pytest.raises(ValueError, match="do not overlap"):
        dl.backtest(f.between(0, 30))


def test_the_vix_is_too_wide_even_allowing_for_the_overlap(sp500):
    from arch.data import vix

    implied = vix.load()["vix"].dropna()
    month = 100 * sp500.rolling(21).sum().shift(-21)[implied.index]
    f = dl.DensityForecast(month, scale=implied * np.sqrt(21 / 252), horizon=21)
    n = pd.Series(f.normal_scores)
    assert (round(n.std(), 2), round(n.autocorr(), 2)) == (0.73, 0.94)
    assert dl.diagnose(f).findings[0].aspect == "scale"
