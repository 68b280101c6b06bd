"""Sync each chapter's .py and .ipynb, the newer one winning, and execute the notebook.

python scripts/run_notebooks.py [CHAPTER ...], as in "pit replication/care"
"""

import sys
import time
from pathlib import Path

import nbformat
from jupytext.cli import jupytext
from nbclient import NotebookClient

BOOK = Path(__file__).parents[1] / "book"
PAGES = [*sorted(BOOK.glob("*.py")), *sorted(BOOK.glob("replication/*.py"))]


def run(source: Path) -> None:
    started, path = time.perf_counter(), source.with_suffix(".ipynb")
    jupytext(["--sync", "--quiet", str(source)])
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, record_timing=False, resources={"metadata": {"path": BOOK}}).execute()
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"  # Random ids would change every cell in every commit.
    nbformat.write(notebook, path)
    source.touch()  # JupyterLab refuses a pair whose notebook is newer than its source.
    print(f"{source.stem}: {time.perf_counter() - started:.0f} s", flush=True)


if __name__ == "__main__":
    for chapter in [BOOK / f"{name}.py" for name in sys.argv[1:]] or PAGES:
        run(chapter)
