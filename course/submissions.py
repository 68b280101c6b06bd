"""Whose notebook is whose, and what in it deserves a second look."""

import re
from collections.abc import Collection
from pathlib import Path

import nbformat

#: Signs that a notebook's code reaches for the hidden files or for the marking itself.
_SUSPECT = ("hidden_checks", "hidden.json", "held_out", "gradebook", "showtraceback", "NBGRADER")


def find(folder: Path, students: Collection[str]) -> tuple[dict[str, list[Path]], list[Path]]:
    """Each student's notebooks, and the files that are nobody's.

    The outermost part of the path that holds an id decides, since a course site names the folder
    and the student only the file.
    """
    found: dict[str, list[Path]] = {student: [] for student in students}
    strays = []
    for path in sorted(folder.rglob("*")):
        parts = path.relative_to(folder).parts
        if path.is_dir() or any(part.startswith((".", "__MACOSX")) for part in parts):
            continue
        owners = next(filter(None, (_ids_in(part, students) for part in parts)), [])
        if path.suffix == ".ipynb" and len(owners) == 1:
            found[owners[0]].append(path)
        elif path.name != "data.csv":
            strays.append(path)
    return found, strays


def _ids_in(name: str, students: Collection[str]) -> list[str]:
    name = re.sub(r"^(mystery|backtest|power)-|( ?\(\d+\))?\.ipynb$", "", name.lower())
    # The longest first, so that "a.b" is not also taken for "b".
    ids = {student.lower(): student for student in sorted(students, key=len, reverse=True)}
    whole = rf"(?<![^\W_])(?:{'|'.join(map(re.escape, ids))})(?![^\W_])"
    return sorted({ids[found] for found in re.findall(whole, name)})


def remarks(path: Path, student: str) -> list[str]:
    """Raise a ValueError if the file is not this assignment's notebook at all."""
    try:
        notebook = nbformat.read(path, as_version=4)
        code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
        answers = [c for c in notebook.cells if c.metadata.get("nbgrader", {}).get("solution")]
        owner = notebook.metadata.get("densitylab", {}).get("student", student)
    except Exception as error:  # Whatever a damaged file makes the reader raise.
        raise ValueError("the file is not a readable notebook") from error
    if not answers:
        raise ValueError("the notebook has none of the answer cells that were handed out")
    notes = [f"made from the notebook of {owner}"] * (owner != student)
    return notes + [f"its code mentions {word}" for word in _SUSPECT if word in code]
