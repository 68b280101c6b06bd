"""The supervisor's backtest, the period judged, and what a report records for the file."""

import hashlib
import json

import numpy as np
import pandas as pd
import pytest

import densitylab as dl
from densitylab.cli import main
from densitylab.doubts.plausibility import skipped_extremes
from tests.helpers import codes

FOUR = [70, 133, 201, 277]


def pnl(days=300, exceptions=FOUR, loss=3.0):
    values = np.random.default_rng(0).standard_normal(days).clip(-1.9)
    values[exceptions] = -loss
    return pd.Series(values, pd.bdate_range("2015", periods=days, name="date"), name="pnl")


@pytest.fixture
def judged(tmp_path):
    def judge(table, index=True, **options):
        table.to_csv(tmp_path / "f.csv", index=index)
        return dl.backtest_file(tmp_path / "f.csv", **options)

    return judge


def frtb(report, row=0):
    columns = ["last 250", "zone", "missing days", "FRTB at 99", "FRTB zone", "FRTB multiplier"]
    return report.comparison[columns].iloc[row].tolist()


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize(
    ("forecast", "value"), [("VaR 99%", 2.33), ("VaR 99%", -2.33), ("sigma", 1.0)]
)
def test_frtb_counts_the_days_that_the_tests_skip(judged, forecast, value, dated):
    table = pnl().to_frame().assign(**{forecast: value})
    table.iloc[[80, 95, 140, 299], 1] = table.iloc[[170, 220], 0] = np.nan
    table.iloc[20, 1] = np.nan  # Over a year ago.
    report = judged(table, dated)
    assert frtb(report) == [4, "green", 6, 10, "red", 2.0]
    assert report.comparison["days"].item() == 293 and "zone" in report.choices[0].obstacles


def test_a_burn_in_a_holiday_and_tomorrow_are_no_missing_days(judged):
    table = pnl(280).to_frame().assign(var=2.33)
    table.iloc[:35, 1] = table.iloc[100] = table.iloc[-1, 0] = np.nan
    assert frtb(report := judged(table)) == [4, "green", 0, 4, "green", 1.5]
    assert "blank-days" in codes(report) and "doubt" not in report.choices[0].obstacles


def test_a_day_that_lacks_only_its_es_counts_as_what_it_was(judged):
    table = pnl().to_frame().assign(var=2.33, es=2.67)
    table.iloc[[133, 134, 135], 2] = np.nan
    assert frtb(judged(table))[:4] == [3, "green", 0, 4]


def test_skipped_exceptions_keep_a_var_from_passing(judged):
    table = pnl().to_frame().assign(var=2.33, es=2.67)
    table.iloc[133, 2] = np.nan
    assert "doubt" in judged(table).choices[0].obstacles


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize("forecast", [{"var": 2.33}, {"var": -2.33}, {"sigma": 1.0}])
def test_a_forecast_that_is_blank_on_the_worst_days_does_not_pass(judged, forecast, dated):
    hidden = list(range(100, 700, 30))
    table = pnl(1000, hidden + list(range(5, 1000, 100))).to_frame().assign(**forecast)
    table.iloc[hidden, 1] = np.nan
    assert "skipped-exceptions" in codes(report := judged(table, dated))
    assert report.verdict != "pass"
    if dated:
        assert "skipped-exceptions" not in codes(judged(table, start="2017-10"))


def test_bad_days_of_a_calm_spell_are_extreme_among_their_neighbours(judged):
    hidden, scale = list(range(100, 600, 60)), np.repeat([1, 5], [700, 300])
    table = (scale * pnl(1000, hidden)).to_frame().assign(var=2.33 * scale)
    table.iloc[hidden, 1] = np.nan
    assert "skipped-exceptions" in codes(judged(table))


def test_draws_without_dates_that_are_blank_on_the_worst_days(judged, rng):
    hidden = list(range(20, 300, 30))
    draws = pd.DataFrame(rng.standard_normal((300, 99)), pnl().index).add_prefix("draw_")
    draws.iloc[hidden] = np.nan
    assert "skipped-exceptions" in codes(judged(draws.join(pnl(300, hidden)), index=False))


def test_blanks_at_the_start_of_a_chosen_period_are_missing_days(judged):
    table = pnl(250, [70, 133]).to_frame().assign(var=2.33)
    table.iloc[:6, 1] = np.nan
    assert frtb(judged(table))[2] == 0 and frtb(judged(table, start="2015"))[2:4] == [6, 8]


def test_an_empty_line_without_dates_is_a_blank_day(tmp_path):
    lines = pnl().to_frame().assign(var=2.33).to_csv(index=False).splitlines()
    lines[50] = lines[90] = ","
    (tmp_path / "f.csv").write_text("\n".join(lines), encoding="utf-8")
    assert "blank-days" in codes(dl.backtest_file(tmp_path / "f.csv"))


@pytest.mark.parametrize("missing", [1, 3, 20, 200])
def test_days_that_are_missing_by_chance_draw_no_doubt(rng, missing):
    samples = (pd.Series(rng.standard_t(4, 500)) for _ in range(500))
    assert (
        np.mean([bool(skipped_extremes(y, rng.permutation(500) < missing)) for y in samples]) < 0.02
    )


@pytest.mark.parametrize("weekend", [(np.nan, 2.33), (0, np.nan), (np.nan, np.nan)])
def test_weekends_are_no_missing_days(judged, weekend):
    table = pnl().to_frame().assign(var=2.33).asfreq("D")
    table.loc[table["pnl"].isna(), ["pnl", "var"]] = weekend
    table.iloc[2] = 0.1, 2.33  # One booking does not make Saturday a trading day.
    assert frtb(report := judged(table))[:4] == [4, "green", 0, 4]
    assert "blank-days" not in codes(report)


def test_a_var_that_is_missing_every_friday_is_missing(judged):
    table = pnl().to_frame().assign(var=2.33)
    table.loc[table.index.day_of_week == 4, "var"] = np.nan
    assert judged(table).comparison["missing days"].item() == 50


def test_a_second_pnl_counts_even_for_part_of_the_year(judged):
    both = [pnl(), pnl(exceptions=ELEVEN)[65:]]
    report = judged(pd.concat(both, axis=1, keys=["pnl", "hypo pnl"]).assign(var=2.33))
    assert frtb(report)[3] == 9


def test_any_second_pnl_beside_a_var_is_a_doubt(judged):
    table = pd.concat([pnl(), pnl()], axis=1, keys=["PnL", "Theoretical PnL"]).assign(var=2.33)
    assert "other-desk" in codes(judged(table))
    assert not codes(judged(table.rename(columns={"Theoretical PnL": "PnL YTD"})))


@pytest.mark.parametrize(("blank", "missing"), [("es", 0), ("var", 0), ("mean", 3), ("sigma", 3)])
def test_a_density_misses_only_its_own_days(judged, blank, missing):
    table = pnl().to_frame().assign(mean=0.0, sigma=1.0, var=2.33, es=2.67)
    table.loc[table.index[[80, 95, 140]], blank] = np.nan
    assert judged(table).comparison.loc["normal forecast", "missing days"] == missing


def test_draws_have_missing_days_too(judged, rng):
    y = pnl()
    table = pd.DataFrame(rng.standard_normal((300, 100)), y.index).add_prefix("draw_").assign(y=y)
    table.iloc[[80, 95], :100] = np.nan
    assert frtb(judged(table))[2] == 2


ELEVEN = [55, 61, 70, 98, 120, 133, 160, 201, 230, 277, 290]


@pytest.mark.parametrize(
    ("headings", "options"),
    [
        (["Actual P&L", "Hypothetical P&L"], {}),
        (["Actual P&L", "Hypothetical P&L"], {"outcome": "Actual P&L"}),
        (["pnl", "clean_pnl"], {}),
        (["APL", "HPL"], {}),
        (["a", "b"], {"outcome": "a", "hypothetical": "b"}),
    ],
)
def test_the_greater_count_of_two_pnls_stands(judged, headings, options):
    table = pd.concat([pnl(), pnl(exceptions=ELEVEN)], axis=1, keys=headings).assign(var=2.33)
    report = judged(table, **options)
    assert frtb(report, 0) == [4, "green", 0, 11, "red", 2.0]
    assert frtb(report, 1) == [11, "red", 0, 11, "red", 2.0]
    assert [choice.verdict for choice in report.choices] == ["inconclusive", "fail"]


@pytest.mark.parametrize("forecast", [{"var": 2.33}, {"sigma": 1.0}])
@pytest.mark.parametrize("headings", [["P&L", "HPL"], ["Actual P&L", "Hypothetical PnL"]])
def test_a_second_pnl_that_is_not_paired_is_a_doubt(judged, headings, forecast):
    table = pd.concat([pnl(), pnl(exceptions=ELEVEN)], axis=1, keys=headings).assign(**forecast)
    assert "second-pnl" in codes(report := judged(table, outcome=headings[0]))
    assert "doubt" in report.choices[0].obstacles
    assert "second-pnl" not in codes(judged(table, outcome=headings[0], hypothetical="none"))


def test_a_second_pnl_that_stops_early_has_missing_days_and_is_no_rival(judged):
    table = pd.concat([pnl(), pnl()[:-20]], axis=1, keys=["pnl", "hypo pnl"]).assign(var=2.33)
    report = judged(table)
    assert report.comparison["FRTB at 99"].tolist() == [23, 23] and len(report.choices) == 2


def test_a_second_pnl_has_the_sign_of_the_first():
    losses = -pnl().rename("loss")
    report = dl.backtest(outcomes=losses, hypothetical=-pnl(exceptions=ELEVEN).to_numpy(), var=2.33)
    assert report.comparison["exceptions"].tolist() == [4, 11]
    with pytest.raises(ValueError, match="signs"):
        dl.backtest(outcomes=losses, hypothetical=pnl(), var=2.33)


def test_a_hypothetical_pnl_in_python_and_at_both_levels():
    var = {0.01: 2.33, 0.025: 1.96}
    report = dl.backtest(outcomes=pnl(exceptions=ELEVEN), hypothetical=pnl(), var=var)
    assert report.comparison[["FRTB at 99", "FRTB at 97.5"]].eq(11).all(axis=None)
    with pytest.raises(ValueError, match="hypothetical"):
        dl.backtest(outcomes=pnl(), hypothetical=pnl()[1:], var=2.33)


@pytest.mark.parametrize("form", ["density", "pit", "dictionary", "headings"])
def test_a_desk_fails_at_either_level(form):
    y = pnl(250, np.arange(5, 243, 7), loss=2.1)
    given = {
        "density": {"forecasts": dl.DensityForecast(y)},
        "pit": {"pit": dl.DensityForecast(y).pit},
        "dictionary": {"outcomes": y, "var": {0.01: 2.33, 0.025: 1.96}},
        "headings": {"outcomes": y, "var": {"HS250 VaR (99%)": 2.33, "HS250 VaR (97.5%)": 1.96}},
    }
    report = dl.backtest(**given[form])
    row = report.comparison.iloc[0]
    assert row[["FRTB at 99", "FRTB at 97.5", "within desk limit"]].tolist() == [0, 34, False]
    assert report.choices[0].verdict != "pass"


def test_a_rival_is_no_part_of_a_desk():
    var = {"garch(1,1)": {0.01: 2.33, 0.025: 1.96}, "garch": {0.01: 1.0, 0.025: 0.5}}
    within = dl.backtest(outcomes=pnl(), var=var).comparison["within desk limit"]
    assert within.tolist() == [name.startswith("garch(") for name in within.index]


def test_both_levels_are_found_as_probabilities(judged):
    table = pnl().to_frame().assign(**{"VaR_0.01": 2.33, "VaR_0.025": 1.96})
    assert judged(table).comparison["within desk limit"].tolist() == [True, True]


def test_a_var_beside_another_pnl_is_a_doubt_until_it_is_named(judged):
    columns = {"EQ PnL": pnl(), "FI PnL": 2 * pnl(), "Equity VaR": 2.33, "Bonds VaR": 4.66}
    assert "other-desk" in codes(judged(pd.DataFrame(columns), outcome="EQ PnL"))
    assert "other-desk" not in codes(
        judged(pd.DataFrame(columns), outcome="EQ PnL", var="Equity VaR")
    )


def test_a_desk_does_not_pass_on_one_level_nor_on_two_models():
    for var in (2.33, {"HS250 VaR 99%": 2.33, "HS500 VaR 97.5%": 1.96}):
        assert dl.backtest(outcomes=pnl(), var=var).comparison["within desk limit"].isna().all()
    assert not dl.backtest(outcomes=pnl(), var=1.0).comparison["within desk limit"].item()


@pytest.mark.parametrize(
    "headings", [["US P&L", "US VaR", "EU P&L", "EU VaR"], ["pnl_a", "var_a", "pnl_b", "var_b"]]
)
def test_no_desks_var_is_judged_on_anothers_pnl(judged, headings):
    table = pd.concat(
        [pnl(), 0 * pnl() + 2.33, 1.6 * pnl(), 0 * pnl() + 3.73], axis=1, keys=headings
    )
    with pytest.raises(ValueError, match="--var"):
        judged(table, outcome=headings[0])
    assert list(judged(table, outcome=headings[2], var=headings[3]).assessments) == [headings[3]]


@pytest.mark.parametrize(("days", "zone"), [(249, "green"), (240, "green"), (239, None)])
def test_a_short_calendar_year_has_its_zone(days, zone):
    report = dl.backtest(outcomes=pnl(days, FOUR[:3]), var=2.33)
    assert report.assessments["VaR"].zone == zone
    if zone:
        assert report.comparison["FRTB days"].item() == days and str(days) in report.decision[0]
        assert dl.basel_zones(range(15), nobs=days)["zone"].equals(
            dl.basel_zones(range(15))["zone"]
        )


def test_a_period_is_judged_as_if_it_were_the_file(judged):
    table = pnl(700, [70, 300, 400, 450, 600]).to_frame().assign(var=2.33)
    table.iloc[[261, 350, 530], 1] = np.nan  # The period's first day, one within it, and one after.
    report = judged(table, start="2016", end="2016")
    alone = dl.backtest(outcomes=table.loc["2016"].dropna()["pnl"], var=2.33)
    np.testing.assert_allclose(report.pvalues, alone.pvalues)
    assert frtb(report)[:4] == [3, "green", 1, 4]
    assert sum(one.rows for one in report.provenance.left_out) + 259 == 700


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"start": "2030"}, "2015-01-01"),
        ({"start": "2015-06", "end": "2015-02"}, "no day"),
        ({"start": "soon"}, "start"),
        ({"end": 2015}, "quotes"),
        ({"start": "2015", "index": False}, "dates"),
    ],
)
def test_a_period_that_is_none_is_refused(judged, options, cause):
    with pytest.raises(ValueError, match=cause):
        judged(pnl().to_frame().assign(var=2.33), **options)


def test_a_report_records_what_is_needed_to_make_it_again(tmp_path, capsys):
    table, path = pnl().to_frame().assign(var=2.33), tmp_path / "desk.csv"
    table.iloc[80, 1] = np.nan
    table.iloc[90] = 0
    table.to_csv(path)
    assert (
        main(["backtest", str(path), "--end", "2015", "--material", "ES=1.1", "--format", "json"])
        == 0
    )
    content = json.loads(capsys.readouterr().out)
    record, digest = content["provenance"], hashlib.sha256(path.read_bytes()).hexdigest()
    assert [record[key] for key in ("source", "sha256", "version", "seed")] == [
        "desk.csv",
        digest,
        dl.__version__,
        0,
    ]
    assert [(one["rows"], one["lines"]) for one in record["left_out"]] == [
        (1, [82]),
        (39, []),
        (1, []),
    ]
    again = dl.backtest_file(path, **record["options"])
    assert json.loads(again.to_json()) == content
    assert digest in again.to_text() and digest in again.to_html()


@pytest.mark.parametrize("label", [lambda y: y, lambda y: pd.concat({"a desk of long name": y})])
def test_series_have_a_checksum_of_their_values_and_days(label):
    y = pnl()
    variants = map(label, (y, y.copy(), y.where(y != y.iloc[5], 0.1), y.shift(1, "B")))
    digests = [dl.backtest(outcomes=one, var=2.33).provenance.sha256 for one in variants]
    assert digests[0] == digests[1] and len({*digests}) == 3


@pytest.mark.parametrize("exceptions", [FOUR, []])
def test_rows_with_two_labels_and_no_date_can_be_filed(exceptions):
    y = pnl(exceptions=exceptions).set_axis(pd.MultiIndex.from_product([range(30), range(10)]))
    content = json.loads((report := dl.backtest(outcomes=y, var=2.33)).to_json())
    days = {one["day"] for one in content["forecasts"][0]["var"]["dated_exceptions"]}
    assert len(days) == len(exceptions) and "data:image" in report.to_html()


@pytest.mark.slow
def test_an_evaluation_accounts_for_every_return():
    report = dl.evaluate("dax", models=["ewma"], end="1997")
    left_out = sum(one.rows for one in report.provenance.left_out)
    assert left_out + report.comparison["days"].item() == len(dl.load_prices("dax")) - 1
    assert dl.evaluate("dax", **report.provenance.options).to_json() == report.to_json()


def test_the_decision_on_an_es_names_the_es(judged):
    table = pnl().to_frame().assign(**{"VaR 97.5% hist": 1.96, "ES 97.5% hist": -2.34})
    var, es = judged(table).choices
    assert "VaR 97.5% hist" in var.headline and "ES 97.5% hist" in es.headline
    assert "VaR 97.5% hist" not in es.headline
