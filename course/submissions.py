"""Whose notebook is whose, and the form in which nbgrader can mark it."""

import re
from collections.abc import Collection
from copy import deepcopy
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

#: Signs that a notebook's code reaches for the hidden files or for the marking itself.
_SUSPECT = ("hidden_checks", "hidden.json", "held_out", "gradebook", "showtraceback", "NBGRADER")


def find(folder: Path, students: Collection[str]) -> tuple[dict[str, list[Path]], list[Path]]:
    """Each student's notebooks, and the other files. A path with two ids in it is nobody's."""
    found: dict[str, list[Path]] = {student: [] for student in students}
    # The longest first, so that "a.b" is not also taken for "b".
    ids = {student.lower(): student for student in sorted(students, key=len, reverse=True)}
    whole = rf"(?<![^\W_])(?:{'|'.join(map(re.escape, ids))})(?![^\W_])"
    strays = []
    for path in sorted(folder.rglob("*")):
        relative = path.relative_to(folder)
        if path.is_dir() or any(part.startswith((".", "__MACOSX")) for part in relative.parts):
            continue
        name = re.sub(r"( ?\(\d+\))?\.ipynb$", "", relative.as_posix().lower())
        owners = {*re.findall(whole, name)}
        if path.suffix == ".ipynb" and len(owners) == 1:
            found[ids[owners.pop()]].append(path)
        elif path.name != "data.csv":
            strays.append(path)
    return found, strays


def _name(cell: NotebookNode) -> str | None:
    return cell.metadata.get("nbgrader", {}).get("grade_id")


def _bare(cell: NotebookNode) -> NotebookNode:
    if cell.cell_type == "code":
        return new_code_cell(cell.source)
    attached = cell.get("attachments", {})
    # A picture that was never attached would stop the feedback page.
    text = re.sub(
        r"attachment:([^\s)\"]+)", lambda m: m[0] if m[1] in attached else "", cell.source
    )
    return new_markdown_cell(text, attachments=attached)


def prepared(path: Path, source: NotebookNode) -> tuple[NotebookNode, list[str]]:
    """The student's cells as they left them, with each answer named once and every test in place.

    nbgrader's own repairs fail on copied and deleted cells, and undo edits to the given ones.
    The notes say what deserves a second look.
    """
    try:
        handed_in = nbformat.read(path, as_version=4)
        named = [(_name(cell), _bare(cell)) for cell in handed_in.cells]
        origin = {**source.metadata.densitylab, **handed_in.metadata.get("densitylab", {})}
    except Exception as error:  # Whatever a damaged file makes the reader raise.
        raise ValueError("the file is not a readable notebook") from error
    if origin["assignment"] != source.metadata.densitylab.assignment:
        raise ValueError(f"the notebook is that of the assignment {origin['assignment']}")
    notes, answer = [], None
    if origin["student"] != source.metadata.densitylab.student:
        notes.append(f"made from the notebook of {origin['student']}")
    tests = {_name(c) for c in source.cells if c.metadata.nbgrader.grade}
    code = "".join(c.source for name, c in named if c.cell_type == "code" and name not in tests)
    notes += [f"its code mentions {word}" for word in _SUSPECT if word in code]

    for original in source.cells:
        role, name = original.metadata.nbgrader, _name(original)
        places = [at for at, (other, _) in enumerate(named) if other == name]
        if role.solution and not places:
            notes.append(f"the answer cell {name} is gone, so look for its answer elsewhere")
            named.append((name, new_markdown_cell("") if role.grade else new_code_cell("")))
            places = [len(named) - 1]
        if role.solution:
            answer = named[places[-1]][1]
            answer.metadata = deepcopy(original.metadata)
        elif role.grade:
            # Where the student left it, but never before its answer or that answer's other tests.
            earliest = next(at for at, (_, cell) in enumerate(named) if cell is answer) + 1
            answer = deepcopy(original)
            named.insert(max([earliest, *places[-1:]]), (name, answer))
            named = [(other, cell) for other, cell in named if other != name or cell is answer]
    cells = [cell for _, cell in named]
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    return new_notebook(cells=cells, metadata=source.metadata), notes
