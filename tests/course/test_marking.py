"""A made-up class is set an assignment and marked, by the commands that a lecturer uses."""

import csv
import os
import random
import shutil
import threading
from copy import deepcopy

import nbformat
import pytest

from course import documents, secret, sheets, submissions, supervision
from course.__main__ import main
from course.assignments import mystery

pytest.importorskip("nbgrader")

SECRET = "a secret for the tests"
NAMES = {
    "007": "NA",
    "blank": "=1+1",
    "copy": "Copy, Zoë",
    "diagnose": "@SUM(A1)",
    "hangs": "<b>",
    "exits": "-",
    "damaged": "TRUE",
    "absent": "1e5",
    "twice": "",
}
FIRST_KERNEL_DIES = """
import os, sys
if "ipykernel_launcher" in sys.orig_argv and not os.path.exists(__file__ + ".died"):
    open(__file__ + ".died", "w").close()
    os._exit(1)
"""
ONLY_DIAGNOSE = """
def repair(days):
    print(dl.diagnose(data["outcome"].pipe(dl.DensityForecast, scale=data["scale"])))
    return 0, days["scale"], dl.Normal()
"""


def write_roster(path, names):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("ID", "Name"), *names.items()])
    return path


def answers(root, student):
    source = nbformat.read(root / f"private/students/{student}/source/assignment/notebook.ipynb", 4)
    roles = ((cell.metadata.nbgrader, cell.source) for cell in source.cells)
    return {role.grade_id: text for role, text in roles if role.solution}


def hand_in(root, student, given, name=None, handout_of=None):
    notebook = nbformat.read(next((root / "handouts" / (handout_of or student)).glob("*.ipynb")), 4)
    for cell in notebook.cells:
        cell.source = given.get(cell.metadata.nbgrader.grade_id, cell.source)
    nbformat.write(notebook, root / "submissions" / (name or f"mystery-{student}.ipynb"))


def gradebook(root):
    with (root / "gradebook.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["id"]: row for row in csv.DictReader(file)}


def test_a_class_is_set_and_marked(tmp_path, monkeypatch):
    root, roster = tmp_path / "class [1]", write_roster(tmp_path / "roster.csv", NAMES)
    monkeypatch.setenv(secret.VARIABLE, SECRET)
    main(["set", "mystery", str(roster), str(root)])
    assert not any(SECRET.encode() in p.read_bytes() for p in root.rglob("*") if p.is_file())
    handout = {path.name: path.read_text("utf-8") for path in (root / "handouts/007").iterdir()}
    assert {*handout} == {"mystery-007.ipynb", "data.csv"}
    for private in ("SOLUTION", "hidden_checks", "minimize", "lstsq", "marking guide"):
        assert private not in handout["mystery-007.ipynb"]

    right = answers(root, "007")
    # A warning costs nothing, and the secret is out of reach.
    right["repair"] = right["repair"].replace(
        "def repair(days):",
        f"def repair(days):\n    import os, warnings; warnings.warn('slow')\n"
        f"    assert '{secret.VARIABLE}' not in os.environ",
    )
    right["numbers"] += "\nimport os; os.chdir('..')"
    right["memo"] = "![a lost picture](attachment:a.png)"
    hand_in(root, "007", right)
    hand_in(root, "blank", {})
    hand_in(root, "copy", right, handout_of="007")
    hand_in(root, "diagnose", {"repair": ONLY_DIAGNOSE})
    hand_in(root, "hangs", answers(root, "hangs") | {"numbers": "while True: pass"})
    hand_in(root, "exits", {"numbers": "import os; os._exit(1)"})
    (root / "submissions/damaged.ipynb").write_text("{")
    for name in ("twice.ipynb", "twice (1).ipynb"):
        hand_in(root, "twice", {}, name)
    with pytest.raises(SystemExit, match="nothing was marked"):
        main(["mark", str(root)])
    # A kernel that dies as it starts, as one does whose port was taken, must cost nobody marks.
    (tmp_path / "sitecustomize.py").write_text(FIRST_KERNEL_DIES)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    mark = ["mark", str(root), "--yes", "--seconds", "25"]
    main(mark)

    assert (tmp_path / "sitecustomize.py.died").exists()
    rows = gradebook(root)
    marks = {student: (row["status"], float(row["automatic"])) for student, row in rows.items()}
    assert marks.pop("copy")[1] <= 20 and "notebook of 007" in rows["copy"]["note"]
    assert marks == {
        "007": ("marked", 65),
        "blank": ("marked", 0),
        "diagnose": ("marked", 0),
        "hangs": ("marked", 50),
        "exits": ("failed", 0),
        "damaged": ("failed", 0),
        "absent": ("missing", 0),
        "twice": ("several", 0),
    }
    assert "stopped after 25 seconds" in rows["hangs"]["note"] and not rows["007"]["note"]
    assert [row["name"] for row in rows.values()][:4] == ["NA", "'=1+1", "Copy, Zoë", "'@SUM(A1)"]
    assert {path.stem for path in (root / "feedback").iterdir()} == {*NAMES}
    assert rows["007"]["total"] == "" and float(rows["absent"]["total"]) == 0

    # The marker's spreadsheet drops zeros and uses semicolons; then a student joins late.
    entered = "id;name;derivation;memo;comment\n7;NA;7,5;20;Well argued."
    (root / "written.csv").write_text(entered)
    before = (root / "handouts/007/data.csv").stat().st_mtime_ns
    write_roster(roster, {"late": "Late"})
    main(["set", "mystery", str(roster), str(root)])
    assert (root / "handouts/007/data.csv").stat().st_mtime_ns == before
    assert (root / "written.csv").read_text().startswith(entered)
    for student in ("exits", "damaged"):
        next((root / "submissions").glob(f"*{student}.ipynb")).unlink()
    main([*mark[:-1], "1"])  # A shorter limit takes no marks back.
    assert float(gradebook(root)["hangs"]["automatic"]) == 50
    assert float(gradebook(root)["007"]["total"]) == 92.5 and "late" in gradebook(root)
    assert "Well argued." in (root / "feedback/007.html").read_text("utf-8")

    hand_in(root, "007", right | {"memo": "Second thoughts."})
    main(mark)
    assert "changed since its derivation and memo" in gradebook(root)["007"]["note"]

    (root / "written.csv").write_text(entered.replace(";20;", ";26;"))
    with pytest.raises(SystemExit, match="takes 0 to 25 marks"):
        main(mark)
    monkeypatch.setenv(secret.VARIABLE, SECRET + "?")
    with pytest.raises(SystemExit, match="another secret"):
        main(["set", "mystery", str(roster), str(root)])


def test_a_notebook_that_cannot_be_stopped_is_killed(tmp_path, monkeypatch):
    started, real = [], supervision.psutil.Popen

    def stubborn(command, **options):
        started.append(real([command[0], "-c", "while True: pass"], **options))
        return started[0]

    monkeypatch.setattr(supervision.psutil, "Popen", stubborn)
    with pytest.raises(ValueError, match="still running"):
        supervision.supervise(tmp_path, tmp_path / "log.txt", 0.5, threading.Event())
    assert not started[0].is_running()


@pytest.mark.parametrize("seed", range(20))
def test_every_test_follows_its_answer_however_the_cells_were_handled(tmp_path, seed):
    values = mystery.parameters(secret.Streams(SECRET, "mystery", "1"))
    source = documents.source_notebook("mystery", "1", values)
    handled = deepcopy(source)
    handled.cells = [*map(deepcopy, random.Random(seed).choices(source.cells, k=seed * 3))]
    for number, cell in enumerate(handled.cells):
        cell.id, cell.source = f"c{number}", f"edit {number}"
    nbformat.write(handled, tmp_path / "1.ipynb")
    cells = submissions.prepared(tmp_path / "1.ipynb", source)[0].cells
    order = [cell.metadata.nbgrader.grade_id for cell in cells if cell.metadata]
    roles = [cell.metadata.nbgrader for cell in source.cells]
    assert sorted(order) == sorted(role.grade_id for role in roles if role.solution or role.grade)
    for role in roles:
        if role.solution:
            answer = role.grade_id
        elif role.grade:
            assert order.index(role.grade_id) > order.index(answer)
    own = [c.source for c in handled.cells if not c.metadata.nbgrader.grade_id.startswith("test_")]
    assert [cell.source for cell in cells if cell.source.startswith("edit")] == own


def test_tests_stay_where_the_student_would_expect_them(tmp_path):
    values = mystery.parameters(secret.Streams(SECRET, "mystery", "1"))
    source = documents.source_notebook("mystery", "1", values)
    at = next(i for i, c in enumerate(source.cells) if c.metadata.nbgrader.grade_id == "numbers")
    more = nbformat.v4.new_code_cell("more")

    def prepared(cells):
        nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "1.ipynb")
        notebook, notes = submissions.prepared(tmp_path / "1.ipynb", source)
        return [
            c.metadata.get("nbgrader", {}).get("grade_id", c.source) for c in notebook.cells
        ], notes

    assert prepared(source.cells)[1] == []
    copied, notes = prepared([*source.cells, nbformat.from_dict(source.cells[at] | {"id": "copy"})])
    assert copied[at : at + 2] == ["numbers", "test_rate"] and "numbers" in notes[0]
    split = prepared([*source.cells[: at + 1], more, *source.cells[at + 4 :]])[0]
    assert split[at : at + 3] == ["numbers", "more", "test_rate"]
    stripped = prepared([*(nbformat.from_dict(c | {"metadata": {}}) for c in source.cells), more])[
        0
    ]
    assert stripped.index("test_rate") < stripped.index("repair") < stripped.index("more")
    picture = nbformat.v4.new_markdown_cell("![](attachment:my%20scan(1).png)")
    picture.attachments = {"my scan(1).png": {"image/png": "AAAA"}}
    assert "![](data:image/png;base64,AAAA)" in prepared([picture])[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name\nA", "needs one column 'id'"),
        ("id,name", "no student"),
        ("id,name\n../x,A", "letters and digits"),
        ("id,name\n,A", "letters and digits"),
        ("id,name\nab,A\nAB,B", "twice"),
        ("id,name\n1,Last, First", "quotes"),
        ('id,name\n1,"A\n2,B', "not closed"),
        ('id,name,year\n1,"A\n2,B,3"', "swallow"),
        ("id,name,name\n1,A,", "one column 'name'"),
    ],
)
def test_a_bad_roster_is_refused(tmp_path, text, cause):
    (tmp_path / "roster.csv").write_text(text)
    with pytest.raises(ValueError, match=cause):
        sheets.roster(tmp_path / "roster.csv")


def test_a_short_secret_is_refused(monkeypatch):
    monkeypatch.setenv(secret.VARIABLE, "spring")
    with pytest.raises(ValueError, match="at least 16"):
        secret.ask()


def test_submissions_are_matched_only_by_a_single_id(tmp_path):
    paths = {
        "A_12_file/mystery-12.ipynb": "12",
        "Assignment 1/mystery-123.ipynb": None,
        "mystery-123 (1).ipynb": "123",
        "mystery-A.B.ipynb": "a.b",
        "mystery-1234.ipynb": None,
        "1.pdf": None,
        "12 and 123.ipynb": None,
    }
    for name in [*paths, ".ipynb_checkpoints/1.ipynb"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(__file__, tmp_path / name)
    found, strays = submissions.find(tmp_path, ["1", "12", "123", "a.b", "b"])
    owners = {path: student for student, own in found.items() for path in own}
    assert owners | dict.fromkeys(strays) == {tmp_path / name: s for name, s in paths.items()}
