"""The book's pages, by names that stay when a page moves to another folder.

A name, such as ``pit`` or ``replication/care``, is where a reader's copy of the page lies.
"""

import ast
import re
from functools import cache
from pathlib import Path
from typing import Any

import nbformat
import yaml

ROOT = Path(__file__).resolve().parents[1]
BOOK = ROOT / "book"
#: Sphinx writes this one from the docstrings, which a notebook shows with help().
_ONLY_ON_THE_SITE = {"api"}
#: Two pages are called klic, so the papers' pages have their folder in their names.
_PAPERS = {f"replication/{paper}" for paper in ("care", "regression", "lopez", "klic", "wlr")}
GLUED = "application/papermill.record/text/plain"
EQUATION_LABEL = re.compile(r"(?m)^\$\$ \(([\w-]+)\)$")


@cache
def _toc() -> str:
    return (ROOT / "_toc.yml").read_text(encoding="utf-8")


@cache
def _contents() -> list[dict[str, Any]]:
    return yaml.safe_load(_toc())["parts"]


def name_of(docname: str) -> str:
    """The name of the page that Sphinx calls ``docname``, as in ``book/chapters/pit``."""
    inside = docname.removeprefix("book/")
    return inside if inside in _PAPERS else inside.rpartition("/")[2]


@cache
def docnames() -> dict[str, str]:
    """What Sphinx calls each page: its path in the repository and on the site, without a suffix."""
    return {name_of(found): found for found in re.findall(r"(?:root|file): (\S+)", _toc())}


def path(name: str) -> Path:
    """The page's notebook, or else its Markdown file."""
    notebook = ROOT / f"{docnames()[name]}.ipynb"
    return notebook if notebook.exists() else notebook.with_suffix(".md")


def _names_in(part: dict[str, Any], all_pages: bool = False) -> list[str]:
    listed = (name_of(entry["file"]) for entry in part["chapters"])
    return [name for name in listed if all_pages or name not in _ONLY_ON_THE_SITE]


def parts(*, all_pages: bool = False) -> dict[str, list[str]]:
    """The pages of each part, in reading order; by default only those that are notebooks too."""
    return {part["caption"]: _names_in(part, all_pages) for part in _contents()}


def chapters() -> list[str]:
    return [name for part in _contents() if part.get("numbered") for name in _names_in(part)]


def number(name: str) -> str:
    """A chapter's number, as in "4.", and nothing for the other pages."""
    return f"{chapters().index(name) + 1}." if name in chapters() else ""


def title(name: str) -> str:
    return f"{number(name)} {headings(name)[0]}".strip()


def names() -> list[str]:
    return [name for part in parts().values() for name in part]


@cache
def source(name: str) -> nbformat.NotebookNode:
    """The executed notebook, or a Markdown page as one with a cell for each section."""
    if (file := path(name)).suffix == ".ipynb":
        return nbformat.read(file, as_version=4)
    sections = re.split(r"(?m)^(?=## )", file.read_text(encoding="utf-8"))
    return nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_markdown_cell, sections)))


def prose(name: str) -> str:
    return "\n".join(cell.source for cell in source(name).cells if cell.cell_type == "markdown")


def headings(name: str) -> list[str]:
    return re.findall(r"(?m)^#+ (.+)$", prose(name))


@cache
def equation_numbers() -> dict[str, str]:
    """The number that the book gives each labelled equation."""
    numbers = {}
    for name in names():
        labels = EQUATION_LABEL.findall(prose(name))
        numbers |= {label: f"{number(name)}{i}" for i, label in enumerate(labels, start=1)}
    return numbers


def quoted(page: str, name: str) -> str:
    """A value that the page's code made available to its prose."""
    for output in (output for cell in source(page).cells for output in cell.get("outputs", [])):
        if GLUED in output.get("data", {}) and output.metadata.scrapbook.name == name:
            return str(ast.literal_eval(output.data[GLUED]))
    raise ValueError(f"{page} quotes no value called {name}: run `make notebooks`")


def anchor(quoted: str) -> str | None:
    """Where a quoted number such as "Figure 4.1" leads."""
    numbered = re.fullmatch(r"(Figure|Table) [\d.]+", quoted)
    return re.sub(r"\W", "-", quoted.lower()) if numbered else None


@cache
def api_page(name: str) -> str:
    """The page that documents a name such as ``densitylab.DensityForecast.pit``."""
    for file in sorted(BOOK.glob("reference/api_*.md")):
        listed = re.findall(r"(?m)^\.\. auto\w+:: (.+)$", file.read_text(encoding="utf-8"))
        if any(f"{name}.".startswith(f"{entry}.") for entry in listed):
            return file.stem
    raise ValueError(f"no API page lists {name}")


def with_exercises() -> list[str]:
    return [name for name in names() if any("{exercise}" in c.source for c in source(name).cells)]
