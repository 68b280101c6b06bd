"""Mark each submission apart from the others, so that a bad one costs nobody else."""

import hashlib
import html
import json
import os
import re
import shutil
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from tqdm import tqdm

from course import documents, gradebook, submissions
from course.folder import ASSIGNMENT, NOTEBOOK, STUDENT, ClassFolder
from course.gradebook import Result, Written
from course.supervision import supervise

CELL_SECONDS = 60
_NOTEBOOK, _PAGE = (Path(STUDENT, ASSIGNMENT, NOTEBOOK + suffix) for suffix in (".ipynb", ".html"))


def mark(root: Path, seconds: int = CELL_SECONDS) -> tuple[dict[str, Result], list[Path]]:
    """Write the gradebook and the feedback. Return the results, and the files that are nobody's."""
    folder = ClassFolder.open(root)
    if unset := [student for student in folder.names if not folder.private(student).exists()]:
        raise ValueError(f"the assignment of {unset[0]} was never written: run `set` again")
    marker = _Marker(folder, gradebook.written_marks(folder), seconds)
    found, strays = submissions.find(root / "submissions", folder.names)
    (root / "feedback").mkdir(exist_ok=True)
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 4))
    try:
        done = pool.map(marker.mark, found, found.values())
        done = tqdm(done, total=len(found), unit="student", disable=None)
        results = dict(zip(found, done, strict=True))
    finally:
        marker.stop.set()
        pool.shutdown(cancel_futures=True)
    gradebook.write(folder, results, marker.written, all_assigned=not strays)
    return results, strays


@dataclass
class _Marker:
    folder: ClassFolder
    written: dict[str, Written]
    seconds: int
    stop: threading.Event = field(default_factory=threading.Event)

    def mark(self, student: str, paths: list[Path]) -> Result:
        if not paths:
            return self._unmarked(student, "missing", ["no notebook was handed in"])
        if len(paths) > 1:
            listed = ", ".join(path.relative_to(self.folder.root).as_posix() for path in paths)
            return self._unmarked(student, "several", ["several notebooks were handed in", listed])
        private, notebook, notes = self.folder.private(student), None, []
        source = nbformat.read(private / "source" / ASSIGNMENT / _NOTEBOOK.name, as_version=4)
        try:
            notebook, notes = submissions.prepared(paths[0], source)
            job = self._grade(private, notebook, self.written[student])
        except ValueError as reason:
            log = [f"see {(private / 'log.txt').relative_to(self.folder.root)}"] * bool(notebook)
            return self._unmarked(student, "failed", [str(reason), *notes, *log], notebook)
        if job["timed_out"]:
            notes.append(f"a cell was stopped after {job['seconds']} seconds")
        if stale := [part for part, old in job["written_for"].items() if old != job["digest"]]:
            notes.append(f"the notebook has changed since its {' and '.join(stale)} got marks")
        self._copy_feedback(student)
        return Result("marked", sum(job["automatic"].values()), notes)

    def _grade(self, private: Path, notebook: NotebookNode, written: Written) -> dict:
        """An unchanged notebook keeps its marks, unless it ran out of time and now gets more."""
        marked, content = private / "marked", nbformat.writes(notebook).encode()
        last = json.loads((marked / "job.json").read_bytes()) if marked.exists() else {}
        digest = hashlib.sha256(content).hexdigest()
        run = last.get("digest") != digest or (last["timed_out"] and self.seconds > last["seconds"])
        job = last | {"written": written.marks, "comment": written.comment}
        if not run and job == last:
            return job
        job["written_for"] = {
            part: last["written_for"][part] if last and last["written"][part] == marks else digest
            for part, marks in written.marks.items()
            if marks is not None
        }
        # Away from the class's folder, so that a stray write by the student's code harms nothing.
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
            course, skipped = Path(temporary, "course"), shutil.ignore_patterns("marked*")
            shutil.copytree(private if run else marked, course, ignore=skipped)
            if run:
                job |= {"digest": digest, "seconds": self.seconds}
                (course / "submitted" / _NOTEBOOK).parent.mkdir(parents=True)
                (course / "submitted" / _NOTEBOOK).write_bytes(content)
            (course / "job.json").write_text(json.dumps(job | {"run": run}), encoding="utf-8")
            supervise(course, private / "log.txt", 60 + 10 * self.seconds, self.stop)
            _keep(course, marked)
        return json.loads((marked / "job.json").read_bytes())

    def _copy_feedback(self, student: str) -> None:
        """nbgrader's page, but saying whose it is, what each test is, and what is still open."""
        page = (self.folder.private(student) / "marked" / "feedback" / _PAGE).read_text("utf-8")
        title = f"{self.folder.assignment.capitalize()} assignment of {student}"
        if None in self.written[student].marks.values():
            title += ", before the written parts are marked"
        page = re.sub(rf"(<title>|<h4>){NOTEBOOK}\b", rf"\1{title}", page, count=2)
        page = re.sub(r'(<a href="#(\w+)">)(Test cell|Written response)<', r"\1\2<", page)
        self.folder.feedback(student).write_text(page, encoding="utf-8")

    def _unmarked(
        self, student: str, status: str, notes: list[str], notebook: NotebookNode | None = None
    ) -> Result:
        lines = [notes[0][0].upper() + notes[0][1:] + ".", self.written[student].comment]
        body = "".join(f"<p>{html.escape(line)}</p>" for line in lines)
        if notebook:  # So that its written parts can still be marked.
            text = (cell.source for cell in notebook.cells if cell.cell_type == "markdown")
            body += "<hr>" + documents.as_html("\n\n".join(text))
        if any(self.written[student].marks.values()):
            notes = [*notes, "it has written marks all the same"]
        page = documents.page(f"No automatic marks for {student}", body)
        self.folder.feedback(student).write_text(page, encoding="utf-8")
        return Result(status, notes=notes)


def _keep(course: Path, marked: Path) -> None:
    """Of the folder in which the student's code ran, only the notebook is worth keeping."""

    def left_out(at: str, names: list[str]) -> set[str]:
        ran_here = Path(at) == (course / "autograded" / _NOTEBOOK).parent
        return {*names} - {_NOTEBOOK.name} if ran_here else set()

    draft = marked.with_suffix(".part")
    shutil.rmtree(draft, ignore_errors=True)
    shutil.copytree(course, draft, ignore=left_out)
    shutil.rmtree(marked, ignore_errors=True)
    draft.rename(marked)
