"""nbgrader's steps on one student's course. As a program, it marks the course that it is given."""

import html
import json
import logging
import os
import sys
from pathlib import Path

from nbgrader.api import Gradebook
from nbgrader.converters import Autograde, GenerateAssignment, GenerateFeedback
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config

from course.folder import ASSIGNMENT, NOTEBOOK, STUDENT


def _run(step: type, root: Path, **settings: dict) -> None:
    logging.basicConfig(level=logging.ERROR)  # Its exceptions say only "see above".
    # It runs alembic by name, which an environment that was not activated would hide.
    if (tools := str(Path(sys.executable).parent)) not in os.get_exec_path():
        os.environ["PATH"] = os.pathsep.join([tools, *os.get_exec_path()])
    course = CourseDirectory(root=str(root), assignment_id=ASSIGNMENT)
    step(coursedir=course, config=Config(settings), force=True).start()


def release(root: Path) -> Path:
    """Strip the solutions and the hidden tests, and return the student's notebook."""
    _run(GenerateAssignment, root)
    return root / "release" / ASSIGNMENT / f"{NOTEBOOK}.ipynb"


def autograde(root: Path, seconds: int) -> bool:
    """Return whether a cell ran out of time."""
    _run(Autograde, root, Execute={"timeout": seconds})
    ran = root / "autograded" / STUDENT / ASSIGNMENT / f"{NOTEBOOK}.ipynb"
    return "CellTimeoutError" in ran.read_text(encoding="utf-8")


def report(root: Path, written: dict[str, float | None], comment: str) -> dict[str, float]:
    """Enter the marker's marks, write the feedback page, and return the automatic marks."""
    with Gradebook(f"sqlite:///{root / 'gradebook.db'}") as book:
        for name, marks in written.items():
            grade = book.find_grade(name, NOTEBOOK, ASSIGNMENT, STUDENT)
            grade.manual_score, grade.needs_manual_grade = marks, marks is None
        last = book.find_comment([*written][-1], NOTEBOOK, ASSIGNMENT, STUDENT)
        last.manual_comment = html.escape(comment) or None
        book.db.commit()
        grades = book.find_submission_notebook(NOTEBOOK, ASSIGNMENT, STUDENT).grades
        automatic = {g.name: g.score for g in grades if g.name not in written}
    _run(GenerateFeedback, root)
    return automatic


if __name__ == "__main__":
    root = Path(sys.argv[1])
    job = json.loads((root / "job.json").read_text(encoding="utf-8"))
    if job.pop("run"):
        job["timed_out"] = autograde(root, job["seconds"])
    job["automatic"] = report(root, job["written"], job["comment"])
    (root / "job.json").write_text(json.dumps(job), encoding="utf-8")
