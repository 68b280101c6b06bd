"""The verdict rule does what it says, and the headline counts what the rule gives."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import densitylab as dl
from densitylab.studies import verdicts
from densitylab.studies.design import Cell
from densitylab.studies.layout import with_headings
from densitylab.studies.replication import TABLES

KEY = ["table", "row", "column"]


@pytest.fixture(scope="module")
def cells():
    return dl.stored_cells()


def test_every_published_cell_is_recomputed_and_every_difference_has_a_note(cells):
    described = cells.query("variant == 'described'")
    assert len(TABLES) == 17 and len(described) == len(verdicts.published()) == 1574
    assert np.isfinite(cells["replicated"]).all()
    noted = cells.query("verdict != 'agrees' or variant == 'inferred'")
    assert noted["note"].all()
    written = {note["text"] for kind in verdicts.notes().values() for note in kind}
    assert {note["text"] for found in verdicts.notes_of(cells) for note in found} == written
    assert verdicts.note_counts(cells).keys() == written


def test_an_inferred_variant_explains_only_what_it_cures(cells):
    cured = cells.query("variant == 'inferred' and verdict == 'agrees'").set_index(KEY).index
    claims = [any(n.get("cured") == "yes" for n in found) for found in verdicts.notes_of(cells)]
    claimed = cells[claims].set_index(KEY).index
    assert len(claimed) > 300 and claimed.isin(cured).all()


def test_counts_do_not_depend_on_a_notes_words(cells):
    blank = cells.assign(note="")
    assert verdicts.note_counts(blank) == verdicts.note_counts(cells)
    assert verdicts.causes(blank).equals(verdicts.causes(cells))


def test_cells_saved_in_the_columns_of_the_csv_keep_their_causes(cells):
    described = cells.query("variant == 'described'")
    saved = pd.read_csv(io.StringIO(described[verdicts.COLUMNS].to_csv()), index_col=0)
    assert verdicts.causes(saved).tolist() == verdicts.causes(described).tolist()
    assert verdicts.note_counts(saved) == verdicts.note_counts(described)
    old_and_new = pd.concat([described[:10], saved[10:].assign(note=saved["note"][10:] + " ")])
    assert verdicts.causes(old_and_new).tolist() == verdicts.causes(described).tolist()


@pytest.mark.parametrize(
    ("printed", "cell", "same_decision", "expected"),
    [
        # Three standard errors of the difference are 0.0089 here, and rounding adds 0.0005.
        ("0.050", {"kind": "rate", "replicated": 0.0593, "se": 0.002}, False, "agrees"),
        ("0.050", {"kind": "rate", "replicated": 0.0595, "se": 0.002}, False, "same conclusion"),
        ("0.024", {"kind": "rate", "replicated": 0.005, "se": 0.0007}, False, "same conclusion"),
        ("1.000", {"kind": "rate", "replicated": 0.99, "se": 0.001}, False, "same conclusion"),
        ("0.050", {"kind": "rate", "replicated": 0.12, "se": 0.003}, False, "differs"),
        ("45.0", {"kind": "percent", "replicated": 47.0, "se": 0.5}, False, "agrees"),
        ("0.045", {"kind": "pvalue", "replicated": 0.055}, False, "differs"),
        ("0.009", {"kind": "pvalue", "replicated": 0.0188}, True, "same conclusion"),
        ("0.009", {"kind": "pvalue", "replicated": 0.012}, True, "agrees"),
        ("0.873", {"kind": "pvalue", "replicated": 0.77}, True, "same conclusion"),
        ("0.000", {"kind": "pvalue", "replicated": 0, "comparable": False}, True, "not comparable"),
        ("21.893", {"kind": "statistic", "replicated": 22.2}, False, "agrees"),
        ("21.893", {"kind": "statistic", "replicated": 25.3}, True, "same conclusion"),
        ("0.7", {"kind": "statistic", "replicated": 2, "low": 0.2, "high": 6}, False, "agrees"),
    ],
)
def test_verdict_rule(printed, cell, same_decision, expected):
    assert verdicts.verdict(Cell("r", "c", **cell), printed, "care", same_decision) == expected


@pytest.mark.parametrize(("rate", "expected"), [(0.14, "same conclusion"), (0.194, "differs")])
def test_a_size_is_not_judged_by_the_bands_of_power(rate, expected):
    cell = Cell("model1 size T=1000", "W 10%", "rate", rate, se=0.004)
    assert verdicts.verdict(cell, "0.103", "regression", False) == expected


def test_every_explained_miss_has_a_kind_of_cause(cells):
    throughout = verdicts.with_inferred(cells)
    misses = throughout["verdict"].isin(["same conclusion", "differs"])
    causes = verdicts.causes(throughout)
    assert (causes != "").equals(misses)
    assert (causes == "unexplained").equals(verdicts.unexplained(throughout))


def test_different_prices_are_blamed_only_where_table_2_shows_them(cells):
    unfitted = verdicts.with_inferred(cells).query("column.str.contains('MA-N|Scaled')")
    period = unfitted["table"] + " " + unfitted["row"].str.split().str[0]
    same_prices = unfitted[period.isin(["regression-3 out", "regression-4 in"])]
    assert same_prices["verdict"].tolist() == ["agrees"] * 84


def test_the_loose_rule_keeps_its_floor():
    cell = Cell("r", "c", "rate", 0.005, se=0.0007)
    assert verdicts.verdict(cell, "0.024", "care", False, strict=False) == "agrees"


@pytest.mark.parametrize(("statistic", "expected"), [(29.9, "agrees"), (60.0, "same conclusion")])
def test_a_pvalue_agrees_only_with_its_statistic(statistic, expected):
    pair = [Cell("out LR", "MA-N", "statistic", statistic), Cell("out LR p", "MA-N", "pvalue", 0.0)]
    assert verdicts.judge("regression-3", pd.DataFrame(pair))["verdict"].tolist() == [expected] * 2


def test_no_stored_pvalue_hides_the_miss_of_its_statistic(cells):
    found = cells.set_index([*KEY, "variant"])["verdict"].to_dict()
    for (table, row, column, variant), verdict in found.items():
        for key in ((table, f"{row} p", column, variant), (table, row, f"{column} p", variant)):
            assert verdict == "agrees" or found.get(key) != "agrees"


def test_fitted_atx_cells_and_the_ftse_are_not_comparable(cells):
    atx = cells.query("table == 'regression-5' and not column.str.endswith('MA-N')")
    others = cells[cells["row"].str.startswith(("ATX", "FTSE"))]
    assert len(atx.drop_duplicates(KEY)) == 140
    assert {*atx["verdict"], *others["verdict"]} == {"not comparable"}


def test_inferred_variants_count_for_better_or_worse(cells):
    throughout = verdicts.with_inferred(cells).set_index(KEY)
    worse = ("lopez-4", "QPSe1(99)", "model4")
    assert len(throughout) == 1574 and throughout["verdict"][worse] == "differs"
    assert verdicts.either_variant(cells).set_index(KEY)["verdict"][worse] == "agrees"


def test_uninformative_agreements(cells):
    reasons = verdicts.uninformative(cells).set_axis(cells.set_index([*KEY, "variant"]).index)
    assert reasons["care-1", "case1 T=4000", "JB", "described"].startswith("rate")
    assert reasons["care-2", "SP500 MA", "JB p", "described"].startswith("p-value")
    assert reasons["klic-1", "t", "D p", "described"] == "very wide range"
    assert reasons["care-1", "case2 T=4000", "LR2", "described"] == ""
    assert reasons["klic-1", "skewt", "D p", "described"] == ""  # It does not agree.


@pytest.mark.parametrize(("table", "size"), [("care-1", 48), ("care-2", 32), ("lopez-1", 27)])
def test_tables_that_programs_index_by_cell_keep_one_row_for_each(table, size, cells):
    assert len(dl.stored_cells(table)) == size
    assert len(dl.stored_cells(table, all_variants=True)) == (cells["table"] == table).sum() > size


def test_every_cell_has_a_place_of_its_own(cells):
    headed = with_headings(cells)
    assert not headed.duplicated(
        ["table", "panel", "row heading", "column heading", "variant"]
    ).any()


def test_the_readme_has_the_current_headline(cells):
    readme = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8")
    throughout = verdicts.with_inferred(cells)
    for part in (cells.query("variant == 'described'"), throughout):
        agree, *others = verdicts.tally(part).sum()
        empty = (verdicts.uninformative(part) != "").sum()
        assert " | ".join([f"{agree:,} ({empty})", *map(str, others)]) in readme
    assert f"{verdicts.unexplained(throughout).sum()} cells remain unexplained" in readme
