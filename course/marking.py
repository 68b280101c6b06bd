"""Run nbgrader on each submission in a process of its own, so that a bad one costs nobody else."""

import contextlib
import hashlib
import html
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
from tqdm import tqdm

from course import documents, gradebook, secret, submissions
from course.folder import ASSIGNMENT, NOTEBOOK, STUDENT, ClassFolder
from course.gradebook import Result, Written

CELL_SECONDS = 60
_MOST_BYTES = 4e9


def mark(root: Path, seconds: int = CELL_SECONDS) -> tuple[dict[str, Result], list[Path]]:
    """Write the gradebook and the feedback. Return the results, and the files that are nobody's."""
    folder = ClassFolder.open(root)
    if unset := [student for student in folder.names if not folder.private(student).exists()]:
        raise ValueError(f"the assignment of {unset[0]} was never written: run `set` again")
    written = gradebook.written_marks(folder)
    found, strays = submissions.find(root / "submissions", folder.names)
    (root / "feedback").mkdir(exist_ok=True)

    def one(student: str) -> Result:
        result = _result(folder, student, found[student], written[student], seconds)
        if result.status != "marked":
            lines = [*result.notes[:1], written[student].comment]
            body = "".join(f"<p>{html.escape(line[:1].upper() + line[1:])}</p>" for line in lines)
            page = documents.page(f"No automatic marks for {student}", body)
            folder.feedback(student).write_text(page, encoding="utf-8")
        return result

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        done = tqdm(pool.map(one, found), total=len(found), unit="student", disable=None)
        results = dict(zip(found, done, strict=True))
    gradebook.write(folder, results, written)
    return results, strays


def _result(
    folder: ClassFolder, student: str, paths: list[Path], written: Written, seconds: int
) -> Result:
    if not paths:
        return Result("missing", notes=["no notebook was handed in"])
    if len(paths) > 1:
        listed = ", ".join(path.relative_to(folder.root).as_posix() for path in paths)
        return Result("several", notes=["more than one notebook was handed in", listed])
    notes: list[str] = []
    try:
        notes = submissions.remarks(paths[0], student)
        course = _graded(folder.private(student), paths[0], written, seconds)
    except ValueError as reason:
        return Result("failed", notes=[str(reason), *notes])
    page = course / "feedback" / STUDENT / ASSIGNMENT / f"{NOTEBOOK}.html"
    shutil.copyfile(page, folder.feedback(student))
    ran = course / "autograded" / STUDENT / ASSIGNMENT / f"{NOTEBOOK}.ipynb"
    if "CellTimeoutError" in ran.read_text(encoding="utf-8"):
        notes.append(f"a cell was stopped after {seconds} seconds")
    return Result("marked", sum(json.loads((course / "marks.json").read_bytes()).values()), notes)


def _graded(private: Path, submission: Path, written: Written, seconds: int) -> Path:
    """The marked course. An unchanged notebook does not run again, and keeps its marks."""
    marked, content = private / "marked", submission.read_bytes()
    job = {"digest": hashlib.sha256(content).hexdigest(), "seconds": seconds}
    last = json.loads((marked / "job.json").read_bytes()) if marked.exists() else {}
    run = not job.items() <= last.items()
    job |= {"written": written.marks, "comment": written.comment}
    if job.items() <= last.items():
        return marked
    # Away from the class's folder, so that a stray write by the student's code harms nothing.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        course = Path(temporary, "course")
        shutil.copytree(private if run else marked, course, ignore=shutil.ignore_patterns("marked"))
        if run:
            (handed_in := course / "submitted" / STUDENT / ASSIGNMENT).mkdir(parents=True)
            (handed_in / f"{NOTEBOOK}.ipynb").write_bytes(content)
        (course / "job.json").write_text(json.dumps(job | {"run": run}), encoding="utf-8")
        _supervise(course, private / "log.txt", limit=60 + 10 * seconds)
        # Of the folder in which the student's code ran, only the notebook is worth keeping.
        draft, ran = private / "marked.part", course / "autograded" / STUDENT / ASSIGNMENT
        for old in (draft, marked):
            shutil.rmtree(old, ignore_errors=True)
        shutil.copytree(
            course,
            draft,
            ignore=lambda at, names: {*names} - {f"{NOTEBOOK}.ipynb"} if Path(at) == ran else (),
        )
        draft.rename(marked)
    return marked


def _supervise(course: Path, log: Path, limit: float) -> None:
    environment = {name: value for name, value in os.environ.items() if name != secret.VARIABLE}
    environment |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    with log.open("wb") as output:
        worker = psutil.Popen(
            [sys.executable, "-m", "course.grader", course],
            cwd=Path(__file__).parents[1],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )
    family, deadline = {worker}, time.monotonic() + limit
    try:
        while worker.poll() is None:
            with contextlib.suppress(psutil.Error):  # A process can end while it is looked at.
                family |= {*worker.children(recursive=True)}
                if sum(p.memory_info().rss for p in family if p.is_running()) > _MOST_BYTES:
                    raise ValueError(f"the notebook took more than {_MOST_BYTES / 1e9:g} GB")
            if time.monotonic() > deadline:
                raise ValueError(f"the notebook was still running after {limit} seconds")
            time.sleep(0.2)
    finally:
        for process in family:  # The kernel has a process group of its own.
            with contextlib.suppress(psutil.Error):
                process.kill()
        worker.wait()
    if worker.returncode:
        raise ValueError("the notebook could not be run to its end")
