"""Each student's tasks differ, can be solved from what they are given, and give nothing away."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import densitylab as dl
from course import documents, hidden_checks
from course.assignments import ASSIGNMENTS, mystery
from course.secret import Streams
from editions import pages

SECRET = "a secret for the tests"
KINDS = list(itertools.product(mystery.FLAWS, mystery.SLOPES))


def drawn(assignment, student, secret=SECRET):
    streams = Streams(secret, assignment, student)
    return ASSIGNMENTS[assignment].parameters(streams), streams


def failed_tests(assignment, values, material, folder, monkeypatch):
    """Run the solutions that are written for these values against that material's hidden tests."""
    monkeypatch.chdir(folder)
    monkeypatch.setattr(hidden_checks, "_HERE", folder)
    (folder / "hidden.json").write_text(json.dumps(material.hidden))
    for name in ("data", "held_out"):
        if (table := getattr(material, name)) is not None:
            table.to_csv(folder / f"{name}.csv", index=False)
    names, failed = {"hidden_checks": hidden_checks}, []
    for cell in documents.source_notebook(assignment, "x", values).cells:
        if cell.cell_type == "code":
            try:
                exec(cell.source.replace("import hidden_checks", ""), names)
            except AssertionError:
                failed.append(cell.metadata.nbgrader.grade_id)
    return failed


@pytest.mark.parametrize("assignment", ASSIGNMENTS)
def test_own_solutions_pass_and_a_classmates_fail(assignment, tmp_path, monkeypatch, capsys):
    (own, streams), (other, _) = drawn(assignment, "1"), drawn(assignment, "2")
    material = ASSIGNMENTS[assignment].material(own, streams)
    assert failed_tests(assignment, own, material, tmp_path, monkeypatch) == []
    printed = capsys.readouterr().out.split()
    cells = documents.source_notebook(assignment, "1", own).cells
    promised = [c.source.split()[4][:-1] for c in cells if c.source.startswith("# This should")]
    assert promised and {*promised} <= {*printed}
    assert len(failed_tests(assignment, other, material, tmp_path, monkeypatch)) >= 5
    assert "<table>" in documents.guide(assignment, "1", "A", own | material.found)
    marks = [cell.metadata.nbgrader for cell in cells if cell.metadata.nbgrader.grade]
    automatic = sum(role.points for role in marks if not role.solution)
    assert sum(role.points for role in marks) == 100
    assert f"of which {automatic} are given by hidden tests" in cells[0].source


@pytest.mark.parametrize(("flaw", "moves"), KINDS)
def test_every_mystery_can_be_repaired_and_its_guide_has_what_the_student_sees(flaw, moves):
    values, streams = drawn("mystery", f"{flaw}{moves}")
    size, slope = np.mean(mystery.FLAWS[flaw]), np.mean(mystery.SLOPES[moves])
    truth = values["truth"] = mystery.Truth(flaw, size, "news", moves, slope)
    material = mystery.material(values, streams)
    cells = documents.source_notebook("mystery", "x", values).cells
    (solution,) = (cell.source for cell in cells if cell.metadata.nbgrader.grade_id == "repair")

    def share(source):
        names = {"np": np, "dl": dl, "optimize": optimize, "data": material.data}
        exec(source, names)
        return hidden_checks.share_repaired(names["repair"], material.held_out)

    assert 0.9 < share(solution) < 1.02
    assert 0.2 < share(solution.replace("slope * days", "0 * days")) < 0.8
    old = dl.DensityForecast(material.data["outcome"], scale=material.data["scale"])
    guide = documents.guide("mystery", "x", "A", values | material.found)
    assert truth.flaw in guide and f"{old.normal_scores.std():.3f}" in guide


def test_held_out_rows_do_not_give_each_other_away():
    days = mystery.Truth("too wide", 0.8, "news", "mean", 0.25).held_out(np.random.default_rng(0))
    errors = days["outcome"] / days["scale"]
    assert abs(errors.corr(days["last_error"].shift(-1))) < 0.03
    assert abs((errors**2).corr(days["recent"].shift(-1))) < 0.03


def test_a_repair_cannot_bring_its_own_density():
    class Generous(dl.Normal):
        def logpdf(self, x):
            return 0 * x + 9

    days = pd.DataFrame({"outcome": [0.0], "scale": 1.0, "true_score": 0.0})
    with pytest.raises(AssertionError, match="library's four"):
        hidden_checks.share_repaired(lambda days: (0, 1, Generous()), days)


def test_the_secret_and_the_student_both_fix_the_draws():
    first = drawn("mystery", "1")[0]
    assert first == drawn("mystery", "1")[0]
    assert first["truth"] != drawn("mystery", "1", SECRET + "!")[0]["truth"]
    assert first["truth"] != drawn("mystery", "2")[0]["truth"]


@pytest.mark.parametrize("assignment", ASSIGNMENTS)
def test_the_public_page_is_current_and_has_no_solution(assignment):
    page = pages.path(f"assignment_{assignment}").read_text(encoding="utf-8")
    assert page == documents.public_page(assignment), "run `python -m course pages`"
    assert "```" not in page and "marking guide" not in page.lower()


@pytest.mark.parametrize(
    ("student", "flaw", "total"),
    [
        (0, "too wide", 9408.2618),
        (2, "neglected autocorrelation", 8461.6648),
        (4, "slow volatility", 9026.3972),
        (7, "thin tails", 8908.9815),
        (10, "neglected skew", 8247.2835),
    ],
)
def test_the_released_mystery_series_stay_as_they_were(student, flaw, total):
    """The values are those of release 6638ba2."""
    assert dl.mystery_key(student, secret="a").flaw == flaw
    assert dl.mystery_forecast(student, secret="a").to_numpy().sum() == pytest.approx(
        total, abs=1e-3
    )
