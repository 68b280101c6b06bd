"""polars, xarray and pandas inputs are paired by their dates, or refused."""

import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from scipy import stats

import densitylab as dl
from densitylab import DensityForecast

DAYS = pd.date_range("2022-01-01", periods=60, name="time")
CENTRE = 50 + 3 * np.sin(np.arange(60) / 9)
SAMPLE = CENTRE[:, None] + np.random.default_rng(0).standard_normal((60, 61))
Y, DRAWS = pd.Series(SAMPLE[:, 0], DAYS), SAMPLE[:, 1:]
RIGHT = DensityForecast.from_draws(Y, DRAWS).pit
CONTAINERS = {
    "polars": lambda days: pl.DataFrame(DRAWS, orient="row").with_columns(
        date=pl.Series(days.to_numpy()).cast(pl.Date)
    ),
    "polars, dates as text": lambda days: pl.DataFrame(DRAWS, orient="row").with_columns(
        date=pl.Series(list(days.strftime("%F")))
    ),
    "pandas, dates in a column": lambda days: pd.DataFrame(DRAWS).assign(ds=days),
    "pandas, dates as numbers": lambda days: pd.DataFrame(DRAWS).assign(
        day=days.strftime("%Y%m%d").astype(int)
    ),
    "pandas, after rows were filtered": lambda days: pd.DataFrame(DRAWS, np.arange(60)).assign(
        date=days
    ),
    "xarray": lambda days: xr.DataArray(DRAWS, {"time": days}, ("time", "member")),
    "xarray, time last": lambda days: xr.DataArray(DRAWS.T, {"time": days}, ("member", "time")),
    "xarray, as PyMC's": lambda days: xr.DataArray(
        DRAWS.T.reshape(2, 30, 60), {"time": days, "chain": [0, 1]}, ("chain", "draw", "time")
    ),
}


def labelled(values, days=DAYS):
    return xr.DataArray(np.asarray(values), {"time": days}, "time")


@pytest.mark.parametrize("container", CONTAINERS)
def test_draws_are_paired_by_their_dates(container):
    make = CONTAINERS[container]
    for outcomes in (Y.to_numpy(), labelled(Y), Y):
        pit = DensityForecast.from_draws(outcomes, make(DAYS)).pit
        assert pit.tolist() == RIGHT.tolist() and pd.Timestamp(str(pit.index[0])) == DAYS[0]
    for other in (DAYS[::-1], DAYS.shift(1)):
        with pytest.raises(ValueError, match="different dates"):
            DensityForecast.from_draws(Y, make(other))


def test_a_square_table_cannot_be_taken_the_wrong_way_round():
    with pytest.raises(ValueError, match="transpose"):
        DensityForecast.from_draws(Y, pd.DataFrame(DRAWS.T, columns=DAYS))
    shuffled = Y.reset_index(drop=True).sample(frac=1, random_state=0)
    with pytest.raises(ValueError, match="other order"):
        DensityForecast.from_draws(shuffled, pd.DataFrame(DRAWS))


def test_a_table_of_dates_and_one_column_is_a_series():
    table = pl.DataFrame({"date": DAYS.to_numpy(), "mean": CENTRE})
    for outcomes in (Y, Y.to_numpy()):
        assert DensityForecast(outcomes, mean=table).pit.equals(DensityForecast(Y, mean=CENTRE).pit)
    for outcomes in (Y.shift(1, "D"), pd.concat({"a": Y[1:]})):
        with pytest.raises(ValueError, match="different dates"):
            DensityForecast(outcomes, mean=table)


def test_years_are_no_draws_and_places_are_not_pooled():
    pit = DensityForecast.from_draws(Y.to_numpy(), pd.DataFrame(DRAWS).assign(year=range(60))).pit
    assert pit.tolist() == RIGHT.tolist()
    labels = {"place": ["US", "UK"], "time": DAYS}
    with pytest.raises(ValueError, match="place"):
        DensityForecast.from_draws(Y, xr.DataArray([DRAWS] * 2, labels, ("place", "time", "draw")))


def test_elsewhere_a_table_keeps_its_headings_and_its_numbers():
    report = dl.backtest(outcomes=Y - CENTRE, var=pd.DataFrame({"date": DAYS, 0.05: 1.645}))
    assert [one.level for one in report.assessments.values()] == [0.05]
    assert dl.backtest(
        outcomes=8e4 * (SAMPLE[:, 0] - CENTRE), var=pd.DataFrame({"hs": [200001] * 60})
    )
    given = pd.DataFrame({"year": range(1960, 2020)})
    assert "slope on year" in dl.conditional_score_test(Y.to_numpy(), given=given).estimates


def test_bare_outcomes_do_not_hide_that_parameters_differ_in_their_dates():
    law = dl.StudentT(pd.Series(5.0, DAYS.shift(5)))
    with pytest.raises(ValueError, match="different dates"):
        DensityForecast(Y.to_numpy(), scale=pd.Series(1.0, DAYS), distribution=law)


USES = {
    "mean": lambda x: DensityForecast(Y, mean=x),
    "scale": lambda x: DensityForecast(Y, scale=x),
    "degrees of freedom": lambda x: DensityForecast(Y, distribution=dl.StudentT(x)),
    "a SciPy law": lambda x: DensityForecast.from_scipy(Y, stats.norm(x)),
    "a fan chart": lambda x: DensityForecast.from_fan_chart(Y, mode=x, uncertainty=1.0, skew=0.0),
    "VaR": lambda x: dl.var_exceptions(Y, x),
    "a report": lambda x: dl.backtest(outcomes=Y - 50, var={"a": x / 20}),
    "an ES": lambda x: dl.backtest(outcomes=Y - 50, var=2.0, es=x / 20),
    "what is given": lambda x: dl.conditional_score_test(Y, given=x),
}


@pytest.mark.parametrize("use", USES)
def test_a_series_on_other_days_is_refused_wherever_it_is_paired(use):
    USES[use](labelled(CENTRE))
    for other in (DAYS[::-1], DAYS.shift(1)):
        with pytest.raises(ValueError, match=r"date|missing"):
            USES[use](labelled(CENTRE, other))


def test_a_table_of_losses_is_joined_by_date():
    def pvalues(other):
        return dl.model_confidence_set({"a": Y, "b": other})["pvalue"].tolist()

    assert pvalues(labelled(CENTRE[::-1], DAYS[::-1])) == pvalues(CENTRE)
    with pytest.raises(ValueError, match="missing"):
        pvalues(labelled(CENTRE, DAYS.shift(1)))


def test_a_polars_table_of_quantiles_or_of_vars():
    table = pl.DataFrame({"ds": DAYS.to_numpy(), "0.1": CENTRE - 1.28, "0.9": CENTRE + 1.28})
    found = DensityForecast.from_quantiles(Y.to_numpy(), table)
    assert found.quantile(0.1).to_dict() == pytest.approx(
        dict(zip(DAYS, CENTRE - 1.28, strict=True))
    )
    table = pl.DataFrame({"ds": DAYS.to_numpy(), "a": np.full(60, 2.3), "b": np.full(60, 2.5)})
    assert list(dl.backtest(outcomes=Y - CENTRE, var=table).assessments) == ["a", "b"]


def test_a_batch_has_its_time_where_its_labels_say():
    scores = DRAWS[:, :3] - CENTRE[:, None]
    batch = xr.DataArray(scores, {"time": DAYS}, ("time", "model"))
    for given in (batch, batch.T):
        assert dl.berkowitz(given).pvalue == pytest.approx(dl.berkowitz(scores.T).pvalue)


def test_without_labels_they_go_by_position():
    for bare in (xr.DataArray(DRAWS), pl.DataFrame(DRAWS, orient="row")):
        assert DensityForecast.from_draws(Y, bare).pit.equals(RIGHT)
    assert DensityForecast(Y, mean=pl.Series(CENTRE)).mean.tolist() == CENTRE.tolist()


def test_neither_library_is_imported():
    code = "import sys, densitylab as dl; dl.DensityForecast([1, 2]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"polars", "xarray"} & {*loaded}


def test_probabilities_in_single_precision():
    levels = np.float32([0.05, 0.15, 0.5, 0.95])
    table = pd.DataFrame(CENTRE[:, None] + stats.norm.ppf(levels), DAYS, levels)
    found = DensityForecast.from_quantiles(Y, table)
    assert found.quantile(0.05).tolist() == pytest.approx(table.iloc[:, 0].tolist())
