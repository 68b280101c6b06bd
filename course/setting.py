"""Write each student's notebook and data, and what the lecturer needs to mark them."""

import json
import shutil
import tempfile
from pathlib import Path

import nbformat
from joblib import Parallel, delayed
from tqdm import tqdm

from course import documents, gradebook, grader
from course.assignments import ASSIGNMENTS
from course.folder import ASSIGNMENT, NOTEBOOK, ClassFolder
from course.secret import Streams


def set_assignment(assignment: str, names: dict[str, str], secret: str, root: Path) -> list[str]:
    """Return the students who are new. Those who have a notebook already keep it."""
    if root.exists() and any(root.iterdir()):
        folder = ClassFolder.open(root)
        _check_same(folder, assignment, names, secret)
    else:
        folder = ClassFolder(root, assignment, {}, {})
    folder.names |= names
    example = ASSIGNMENTS[assignment].parameters(Streams(secret, assignment, ""))
    folder.written = documents.written_parts(documents.source_notebook(assignment, "", example))
    folder.save()
    gradebook.add_rows_for_written_marks(folder)
    new = [student for student in folder.names if not folder.private(student).exists()]
    jobs = (delayed(_set_one)(folder, student, secret) for student in new)
    done = Parallel(-1 if len(new) > 4 else 1, return_as="generator")(jobs)
    list(tqdm(done, total=len(new), unit="student", disable=None))
    return new


def _check_same(folder: ClassFolder, assignment: str, names: dict[str, str], secret: str) -> None:
    if assignment != folder.assignment:
        raise ValueError(f"{folder.root} holds the assignment {folder.assignment}: use another")
    known = {student.lower(): student for student in folder.names}
    for student in names:
        if known.get(student.lower(), student) != student:
            raise ValueError(f"{student} was set as {known[student.lower()]}: keep that spelling")
    for student in [s for s in folder.names if folder.private(s).exists()][:1]:
        stamp = (folder.private(student) / "stamp").read_text(encoding="utf-8")
        if stamp != _stamp(Streams(secret, assignment, student)):
            raise ValueError(f"{folder.root} was set with another secret")


def _stamp(streams: Streams) -> str:
    return f"{streams.choices('stamp').getrandbits(64):x}"


def _set_one(folder: ClassFolder, student: str, secret: str) -> None:
    assignment, streams = folder.assignment, Streams(secret, folder.assignment, student)
    values = ASSIGNMENTS[assignment].parameters(streams)
    material = ASSIGNMENTS[assignment].material(values, streams)
    with tempfile.TemporaryDirectory() as temporary:
        course = Path(temporary, "course")
        (source := course / "source" / ASSIGNMENT).mkdir(parents=True)
        notebook = documents.source_notebook(assignment, student, values)
        nbformat.write(notebook, source / f"{NOTEBOOK}.ipynb")
        folder.handout(student).mkdir(parents=True, exist_ok=True)
        # Only named files reach the student: nbgrader would release all that lie in the source.
        shutil.copy(
            grader.release(course), folder.handout(student) / f"{assignment}-{student}.ipynb"
        )
        shutil.rmtree(course / "release")
        if material.data is not None:
            for place in (source, folder.handout(student)):
                material.data.to_csv(place / "data.csv", index=False)
        if material.held_out is not None:
            material.held_out.to_csv(source / "held_out.csv", index=False)
        (source / "hidden.json").write_text(json.dumps(material.hidden), encoding="utf-8")
        shutil.copy(Path(__file__).with_name("hidden_checks.py"), source)
        (course / "stamp").write_text(_stamp(streams), encoding="utf-8")
        guide = documents.guide(assignment, student, folder.names[student], values | material.found)
        folder.guide(student).parent.mkdir(exist_ok=True)
        folder.guide(student).write_text(guide, encoding="utf-8")
        # The private folder comes last, and whole, because it says that the student is done.
        draft = folder.private(f".{student}")
        shutil.copytree(course, draft, dirs_exist_ok=True)
        draft.rename(folder.private(student))
