"""No doubt accuses a right forecast more than now and then, and a slip is still seen."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import densitylab as dl
from tests.helpers import codes
from tools import measure_doubts


def test_the_published_rates_are_under_two_percent():
    table = pd.read_csv(Path(measure_doubts.TABLE), index_col=0)
    assert list(table.index) == list(measure_doubts.KINDS) and table["Its rate"].max() < 2


@pytest.mark.slow
@pytest.mark.parametrize("kind", measure_doubts.KINDS)
def test_a_right_forecast_is_seldom_doubted(kind):
    rng = np.random.default_rng(1)
    assert sum(bool(measure_doubts.doubts(kind, 400, rng)) for _ in range(12)) <= 2


@pytest.mark.parametrize("kind", ["Rare counts, as draws", "Solar power by the hour, as draws"])
def test_a_report_on_counts_or_zeros_has_no_doubt(kind, rng):
    report = dl.backtest(measure_doubts.KINDS[kind](300, rng))
    assert not codes(report) and not any("zero" in note for note in report.notes)


def test_draws_that_have_seen_their_day_are_still_doubted(sp500, rng):
    y = sp500["2009":"2012"]
    scale = (y**2).ewm(alpha=0.06).mean().to_numpy()[:, None] ** 0.5
    draws = scale * stats.norm.ppf(rng.random((len(y), 2000)))
    assert "same-day" in codes(dl.backtest(dl.DensityForecast.from_draws(y, draws)))
