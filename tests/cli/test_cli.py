import csv
import inspect
import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import yfinance

import densitylab as dl
from densitylab.cli import main


@pytest.fixture
def run(capsys):
    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return (status, *capsys.readouterr())

    return call


@pytest.fixture
def own(tmp_path):
    f = (
        dl.GarchProcess(0.05, 0.1, 0.85, distribution=dl.StudentT(6))
        .simulate(600, seed=0)
        .true_forecast()
    )
    columns = {"return": f.outcomes, "sigma": f.scale, "pit": f.pit, "VaR": f.value_at_risk(0.01)}
    table = pd.DataFrame(columns).set_axis(pd.bdate_range("2020", periods=600, name="date"))

    def write(names, **renamed):
        table[names].rename(columns=renamed).to_csv(tmp_path / "own.csv")
        return tmp_path / "own.csv"

    return f, write


def test_import_and_help_load_nothing_heavy():
    code = (
        "import sys, densitylab.cli\n"
        "try: densitylab.cli.main(['--help'])\n"
        "finally: print({'numba', 'arch', 'matplotlib'} & set(sys.modules))"
    )
    output = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert output.stdout.endswith("set()\n")


def test_replicate_prints_csv(run):
    status, out, err = run("replicate", "care-1", "--reps", 20, "--jobs", 1, "--format", "csv")
    cells = pd.read_csv(io.StringIO(out), dtype=str)
    assert status == 0 and len(cells) == 48 and "80/80" in err
    assert (
        ",".join(cells.columns) == "table,row,column,variant,published,replicated,se,verdict,note"
    )
    assert cells["published"][0] == "0.020"


def test_replicate_names_a_missing_file(run, tmp_path):
    status, out, err = run("replicate", "care-2", "regression-4", "--data", tmp_path)
    assert status == 0 and "SP500 EWMA" in out and "FTSE30" not in out
    assert "ftse100.csv" in err and "dax.csv" in err and str(tmp_path) in err


@pytest.mark.slow
def test_evaluate(run, tmp_path):
    dl.load_prices("dax").to_csv(tmp_path / "mine.csv", sep=";", decimal=",")
    options = ["--models", "ewma,garch-t", "--format", "json", "--html", tmp_path / "report.html"]
    status, out, _ = run("evaluate", tmp_path / "mine.csv", *options)
    report = json.loads(out)
    assert status == 0 and [entry["name"] for entry in report["ranking"]] == ["garch-t", "ewma"]
    expected = dl.forecast(dl.log_returns(dl.load_prices("dax")), "ewma", start=929)
    assert report["forecasts"][0]["tests"]["Berkowitz"]["pvalue"] == dl.berkowitz(expected).pvalue
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (
        html.count("data:image/png") == 6
        and "http" not in html.replace("base64", "").split("<img")[0]
    )
    dl.log_returns(dl.load_prices("dax")).mul(100).to_csv(tmp_path / "returns.csv", index=False)
    _, out, _ = run(
        "evaluate", tmp_path / "returns.csv", "--returns", "--models", "ewma", "--format", "json"
    )
    undated, dated = json.loads(out)["forecasts"][0]["var"], report["forecasts"][0]["var"]
    assert all(undated[key] == dated[key] for key in ("exceptions", "expected", "zone", "text"))


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        (["pit"], []),
        (["return", "VaR"], []),
        (["return", "sigma"], ["--distribution", "t", "--df", 6]),
    ],
)
def test_three_kinds_of_forecast_give_one_backtest(columns, options, own, run):
    f, write = own
    status, out, _ = run("backtest", write(columns), "--format", "json", *options)
    tests = json.loads(out)["forecasts"][0]["tests"]
    assert status == 0
    assert (
        tests["Christoffersen"]["pvalue"]
        == dl.christoffersen(f.exceptions(0.01), 0.01, exact=True).pvalue
    )
    if "VaR" not in columns:
        assert tests["Berkowitz"]["statistic"] == pytest.approx(dl.berkowitz(f).statistic)


def test_level_is_read_from_the_heading(own):
    report = dl.backtest_file(own[1](["return", "VaR"], VaR="VaR (95%)"))
    assert report.assessments["VaR (95%)"].level == 0.05


def test_dayfirst_applies_to_the_options_too(run):
    options = ["--models", "ewma", "--start", "01/08/2022", "--format", "json"]
    _, out, _ = run("evaluate", "sp500", *options, "--dayfirst")
    assert (
        json.loads(out)["forecasts"][0]["first"] == "2022-08-01" and not json.loads(out)["doubts"]
    )
    assert "2022-01-08" in run("evaluate", "sp500", *options)[2]


@pytest.mark.slow
def test_users_text_stays_text(rng):
    name = "=1+1<script>alert(1)</script>"
    report = dl.backtest({name: dl.DensityForecast(rng.standard_normal(300))})
    assert "<script>" not in report.to_html() and "&lt;script&gt;" in report.to_html()
    assert "<script>" not in report._repr_html_() + report.assessments[name].diagnosis._repr_html_()
    assert next(csv.DictReader(io.StringIO(report.to_csv())))["forecast"] == f"'{name}"
    assert json.loads(report.to_json())["forecasts"][0]["name"] == name


def test_a_test_that_cannot_run_says_why():
    report = dl.backtest(pit=np.linspace(0.2, 0.8, 60) ** 2)
    assert {"Diagnosis", "Duration"} <= report.assessments["PITs"].not_run.keys()
    assert report.assessments["PITs"].not_run["Duration"] in " ".join(report.to_text().split())
    assert (
        json.loads(report.to_json())["forecasts"][0]["tests"]["Berkowitz tail"]["estimates"]["sd"]
        is None
    )


def test_errors_are_one_line(run, own, tmp_path):
    path = own[1](["return", "sigma"])
    for arguments, words in (
        (["evaluate", tmp_path / "nothing.csv"], "no such file"),
        (["evaluate", "dax", "--models", "magic"], "unknown model"),
        (["evaluate", "dax", "--level", 0.99], "pass 0.01"),
        (["evaluate", "dax", "--models", "ewma", "--refit", 0], "refit must be"),
        (["evaluate", "dax", "--models", "ewma", "--window", -5], "window must be"),
        (["evaluate", path], "--column"),
        (["backtest", path, "--distribution", "t"], "--df"),
        (["backtest", path, "--pit", "return"], "line "),
        (["backtest", path, "--html", path], "overwrite the input"),
        (["replicate", "care-9"], "unknown table"),
        (["replicate", "care-1", "--reps", 0], "reps must be"),
    ):
        status, out, err = run(*arguments)
        assert (status, out, err.count("\n")) == (1, "", 1) and words in err


@pytest.fixture
def yahoo(monkeypatch):
    """Replace the download, but hold its calls to yfinance's real signature."""
    signature, answer = inspect.signature(yfinance.download), {}

    def download(*arguments, **options):
        signature.bind(*arguments, **options)
        if isinstance(answer["quotes"], Exception):
            raise answer["quotes"]
        return answer["quotes"]

    monkeypatch.setattr(yfinance, "download", download)
    return answer


def test_fetch_saves_but_never_overwrites(run, yahoo, tmp_path):
    days = pd.bdate_range("2020-01-01", periods=3, name="Date")
    yahoo["quotes"] = pd.DataFrame({"Close": [10.5, np.nan, 11.0], "Open": 1.0}, days)
    (tmp_path / "dax.csv").write_text("mine")
    status, out, _ = run("fetch", "--data", tmp_path)
    assert status == 0 and out.count("saved") == 3 and "kept" in out
    assert (tmp_path / "dax.csv").read_text() == "mine"
    assert dl.read_prices(tmp_path / "atx.csv").to_dict() == {days[0]: 10.5, days[2]: 11.0}


@pytest.mark.parametrize("quotes", [None, yfinance.utils.empty_df(), OSError("no route")])
def test_fetch_fails_clearly_offline(quotes, run, yahoo, tmp_path):
    yahoo["quotes"] = quotes
    status, _, err = run("fetch", "--data", tmp_path)
    assert status == 1 and err.count("\n") == 1 and "could not download" in err
    assert not list(tmp_path.iterdir())


def test_fetch_stops_at_a_rate_limit(run, monkeypatch, tmp_path):
    asked = []

    class Refusing:
        """Stands in below yfinance's own download, which swallows the error."""

        def __init__(self, ticker, *arguments, **options):
            asked.append(ticker)

        def history(self, **options):
            raise yfinance.exceptions.YFRateLimitError

    monkeypatch.setattr(yfinance.multi, "Ticker", Refusing)
    status, _, err = run("fetch", "--data", tmp_path)
    assert status == 1 and "rate-limit" in err and "connection" not in err
    assert asked == ["^GSPC"] and not list(tmp_path.iterdir())


def test_fetch_leaves_out_the_unfinished_day(run, yahoo, tmp_path):
    days = pd.date_range(end=pd.Timestamp.now("UTC").date(), periods=3)
    yahoo["quotes"] = pd.DataFrame({"Close": [10.0, 11.0, 12.0]}, days)
    run("fetch", "dax", "--data", tmp_path)
    assert dl.read_prices(tmp_path / "dax.csv").tolist() == [10, 11]


def test_pits_of_zero_allow_the_tests_that_need_no_scores(rng):
    report = dl.backtest(pit=np.r_[0.0, rng.random(300)])
    assert "Kuiper" in report.pvalues.index and "Berkowitz" not in report.pvalues.index
    assert report.assessments["PITs"].verdict.findings[0].kind == "range"
