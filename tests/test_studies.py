"""The stored results are whole and current, and the verdict rule does what it says."""

import hashlib
import os
from dataclasses import asdict
from functools import partial

import numpy as np
import pandas as pd
import pytest

import densitylab as dl
from densitylab.data import locations, shipped
from densitylab.studies import diagnosis, klic, regression, store, verdicts, wlr, wlr_sp500
from densitylab.studies.design import Cell, Settings
from densitylab.studies.markets import find_markets
from densitylab.studies.replication import STUDIES, TABLES


def first_paths(settings):
    return klic.all_paths(Settings(2, settings.runner))


def last_hundred_days(settings):
    return wlr_sp500.comparisons(wlr_sp500.three_forecasts("trading", refit=1, days=100), [100])


#: Long runs are recomputed in part, at full replications. All others are recomputed whole.
SLICES = {
    "regression-1": partial(regression.table_1, lengths=(200,)),
    "wlr-power": partial(wlr.power_curves, panels=[(50, 25)]),
    "diagnosis": partial(diagnosis.confusion, days=(250,)),
    "wlr-sp500": last_hundred_days,
    "klic-paths": first_paths,
    **{
        table: lambda _, table=table: klic.cells_from_paths(table, store.load("klic-paths"))
        for table in ("klic-1", "klic-2", "klic-3")
    },
}
KEYS = {"path", "n", "R", "gap", "lags", "days"}


@pytest.mark.parametrize("name", STUDIES)
def test_stored_results_are_current(name):
    study, stored = STUDIES[name], dl.stored_run(name)
    assert (stored.attrs["reps"] or 0) == study.reps
    assert {"numpy", "arch"} <= stored.attrs["versions"].keys()
    assert len(stored.attrs["inputs"]) == len(study.series)
    markets = find_markets(study.series, locations.local())
    same = {
        market: returns
        for market, returns in markets.returns.items()
        if markets.hashes[f"{market}.csv"] == stored.attrs["inputs"][f"{market}.csv"]
    }
    assert "sp500" in same or "sp500" not in study.series
    if study.series and not same:
        pytest.skip(f"needs the stored run's own {', '.join(study.series)}: see DENSITYLAB_DATA")
    runner = dl.Runner(seed=stored.attrs["seed"] or 0, jobs=1)
    fresh = SLICES.get(name, study.compute)(Settings(study.reps, runner, same))
    if name == "wlr-sp500":
        stored = stored.query("calendar == 'trading'")
    keys = [c for c in fresh if c in KEYS or not pd.api.types.is_numeric_dtype(fresh[c])]
    matching = fresh[keys].merge(stored, how="left")[fresh.columns]
    # Another processor may tip a borderline replication, or an optimiser in a flat valley.
    floor = 0.02 if name == "klic-paths" else 1e-3 if name == "wlr-sp500" else 1e-7
    pd.testing.assert_frame_equal(fresh, matching, check_dtype=False, rtol=5e-3, atol=floor)


def test_every_published_cell_is_recomputed_and_every_difference_has_a_note():
    cells = dl.stored_cells()
    described = cells.query("variant == 'described'")
    assert len(TABLES) == 17 and len(described) == len(verdicts.published()) == 1574
    assert np.isfinite(cells["replicated"]).all()
    noted = cells.query("verdict != 'agrees' or variant == 'inferred'")
    assert noted["note"].all() and not noted["note"].str.endswith(verdicts.UNEXPLAINED).any()
    written = {note["text"] for kind in verdicts.notes().values() for note in kind}
    assert verdicts.note_counts(cells).keys() == written


@pytest.mark.parametrize(
    ("printed", "cell", "same_decision", "expected"),
    [
        ("0.050", {"kind": "rate", "replicated": 0.069, "se": 0.002}, False, "agrees"),
        ("0.081", {"kind": "rate", "replicated": 0.03, "se": 0.002}, False, "same conclusion"),
        ("0.050", {"kind": "rate", "replicated": 0.12, "se": 0.003}, False, "differs"),
        ("45.0", {"kind": "percent", "replicated": 49.0, "se": 1.6}, False, "agrees"),
        ("0.045", {"kind": "pvalue", "replicated": 0.055}, False, "differs"),
        ("0.873", {"kind": "pvalue", "replicated": 0.77}, True, "same conclusion"),
        (
            "0.000",
            {"kind": "pvalue", "replicated": 0.0, "comparable": False},
            True,
            "not comparable",
        ),
        ("21.893", {"kind": "statistic", "replicated": 22.2}, False, "agrees"),
        ("21.893", {"kind": "statistic", "replicated": 25.3}, True, "same conclusion"),
        ("0.7", {"kind": "statistic", "replicated": 2, "low": 0.2, "high": 6}, False, "agrees"),
    ],
)
def test_verdict_rule(printed, cell, same_decision, expected):
    assert verdicts.verdict(Cell("r", "c", **cell), printed, "care", same_decision) == expected


def test_only_save_writes_and_only_whole_results(tmp_path, monkeypatch):
    monkeypatch.setattr(locations, "writable", lambda: tmp_path)
    dl.replicate("lopez-1")
    with pytest.warns(UserWarning, match="was not saved"):
        dl.replicate("care-2", data=tmp_path, save=True)
    assert not list(tmp_path.iterdir())
    dl.replicate("care-1", reps=10, seed=3, jobs=1, save=True)
    saved = store.read(tmp_path / "results" / "care-1.csv")
    assert (saved.attrs["seed"], saved.attrs["reps"], len(saved)) == (3, 10, 48)


def test_an_interrupted_save_leaves_the_old_result(tmp_path, monkeypatch):
    monkeypatch.setattr(locations, "writable", lambda: tmp_path)
    cells = pd.DataFrame([asdict(Cell("r", "c", "rate", 0.5))])
    path = store.save("care-1", cells, {})
    before = path.read_bytes()

    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        store.save("care-1", cells.assign(replicated=0.9), {})
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


def test_a_series_that_starts_late_is_not_comparable(tmp_path):
    dl.load_prices("sp500")["1992-11-11":].to_csv(tmp_path / "atx.csv")
    cells = dl.replicate("regression-5", data=tmp_path)
    assert ((cells["verdict"] == "not comparable") == cells["row"].str.startswith("in ")).all()


def test_recursive_regressions_agree_with_least_squares(rng):
    y, lag, x = rng.standard_normal((3, 1, 60))
    design = np.column_stack([lag[0], x[0]])
    expected = [design[t] @ np.linalg.lstsq(design[:t], y[0, :t])[0] for t in range(50, 60)]
    assert wlr._recursive_means(y, lag, x, 50)[0] == pytest.approx(expected)


@pytest.mark.parametrize("name", shipped.NAMES)
def test_shipped_series_match_their_documented_hashes(name):
    digest = hashlib.sha256(shipped.shipped_path(name).read_bytes()).hexdigest()
    assert digest in (locations.SHIPPED / "README.md").read_text(encoding="utf-8")
