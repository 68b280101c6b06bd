"""Sync each chapter's .py and .ipynb, the newer one winning, and execute the notebook.

python tools/run_notebooks.py [CHAPTER ...], as in "pit replication/care"
python tools/run_notebooks.py --edited, for those whose two files differ
"""

import shutil
import sys
import time
from pathlib import Path

import jupytext
import nbformat
from jupytext import cli
from nbclient import NotebookClient

BOOK = Path(__file__).parents[1] / "book"
#: Copies by which book/_ext/freshness.py knows that the build need not run them again.
EXECUTED = BOOK.parent / "_build" / "executed"
PAGES = [*sorted(BOOK.glob("chapters/*.py")), *sorted(BOOK.glob("replication/*.py"))]


def is_edited(source: Path) -> bool:
    def content(path: Path) -> list[tuple[str, str, list[str]]]:
        cells = jupytext.read(path).cells
        return [(cell.cell_type, cell.source, cell.metadata.get("tags", [])) for cell in cells]

    paired = source.with_suffix(".ipynb")
    return not paired.exists() or content(source) != content(paired)


def run(source: Path) -> None:
    started, path = time.perf_counter(), source.with_suffix(".ipynb")
    cli.jupytext(["--sync", "--quiet", str(source)])
    notebook = nbformat.read(path, as_version=4)
    # On a busy machine printed text arrives in pieces, which would show as changes.
    options = {"record_timing": False, "coalesce_streams": True}
    NotebookClient(notebook, resources={"metadata": {"path": path.parent}}, **options).execute()
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"  # Random ids would change every cell in every commit.
    nbformat.write(notebook, path)
    copy = EXECUTED / path.relative_to(BOOK)
    copy.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(path, copy)
    source.touch()  # JupyterLab refuses a pair whose notebook is newer than its source.
    print(f"{source.stem}: {time.perf_counter() - started:.0f} s", flush=True)


def called(name: str) -> Path:
    """A chapter comes before the replication page of the same name."""
    found = [page for page in PAGES if page.match(f"{name}.py")]
    return found[0] if found else sys.exit(f"no notebook in {BOOK} is called {name}")


if __name__ == "__main__":
    names = sys.argv[1:]
    chosen = filter(is_edited, PAGES) if names == ["--edited"] else [*map(called, names)] or PAGES
    for chapter in chosen:
        run(chapter)
