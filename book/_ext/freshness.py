"""Which notebooks a build executes: all in a new clone, and later those that may have changed.

Sphinx reads a page again only if it, or a file that it depends on, is newer than the last build.
"""

import json
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
#: Copies of the notebooks as tools/run_notebooks.py last left them.
EXECUTED = ROOT / "_build" / "executed"
_INPUTS = (
    "lib/**/*.py",
    "lib/**/*.html",
    "data/*/*",
    "book/tables/*",
    "constraints.txt",
)


def inputs():
    return [path for pattern in _INPUTS for path in ROOT.glob(pattern)]


def is_fresh(name, text):
    """Whether this very notebook has been executed here since its inputs last changed."""
    copy = EXECUTED / name
    if not copy.exists() or copy.read_text(encoding="utf-8") != text:
        return False
    return all(path.stat().st_mtime < copy.stat().st_mtime for path in inputs())


def when_read(app, docname, source):
    path = Path(app.env.doc2path(docname))
    if path.suffix != ".ipynb":
        return
    for dependency in inputs():
        app.env.note_dependency(str(dependency))
    if is_fresh(path.resolve().relative_to(ROOT / "book"), source[0]):
        notebook = json.loads(source[0])
        notebook["metadata"].setdefault("mystnb", {})["execution_mode"] = "off"
        source[0] = json.dumps(notebook)


def setup(app):
    app.connect("source-read", when_read)
    return {"parallel_read_safe": True}
