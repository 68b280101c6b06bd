"""Write student notebooks: plain Markdown, no solutions, no marking guides, no outputs.

python scripts/make_handouts.py FOLDER
"""

import ast
import re
import sys
from pathlib import Path

import nbformat
from pybtex.database import parse_file

BOOK = Path(__file__).parents[1] / "book"
GLUED = "application/papermill.record/text/plain"
DIRECTIVE = re.compile(
    r"^(?P<fence>```|:::)\{(?P<kind>[\w:-]+)\} ?(?P<title>[^\n]*)\n"
    r"(:\w+:[^\n]*\n)*(?P<body>.*?)^(?P=fence)$",
    re.MULTILINE | re.DOTALL,
)


def quoted_values(notebook: nbformat.NotebookNode) -> dict[str, str]:
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    glued = [output for output in outputs if GLUED in output.get("data", {})]
    return {o.metadata.scrapbook.name: ast.literal_eval(o.data[GLUED]) for o in glued}


def citation(key: str) -> str:
    entry = parse_file(BOOK / "references.bib").entries[key]
    names = [" ".join(a.prelast_names + a.last_names).strip("{}") for a in entry.persons["author"]]
    return f"{' and '.join(names)} ({entry.fields['year']})"


def plain_directive(match: re.Match[str]) -> str:
    kind, title = match["kind"].removeprefix("prf:").capitalize(), match["title"]
    heading = title if kind == "Admonition" else f"{kind}: {title}" if title else kind
    return f"**{heading}**\n{match['body']}"


def plain_markdown(text: str, values: dict[str, str]) -> str:
    text = DIRECTIVE.sub(plain_directive, text)
    text = re.sub(r"\{glue:text\}`(\w+)`", lambda match: values[match[1]], text)
    text = re.sub(r"\{cite:\w+\}`(\w+)`", lambda match: citation(match[1]), text)
    return re.sub(r"\[([^\]]+)\]\((?:\w+\.md|scorecard\.ipynb)[^)]*\)", r"\1 (in the book)", text)


def handout(path: Path) -> nbformat.NotebookNode:
    chapter = nbformat.read(path, as_version=4)
    values, cells, in_solution = quoted_values(chapter), [], False
    for cell in chapter.cells:
        if "{solution-start}" in cell.source:
            in_solution = True
            cells.append(nbformat.v4.new_code_cell("# Your answer"))
        if in_solution:
            in_solution = "{solution-end}" not in cell.source
        elif cell.cell_type == "markdown":
            cells.append(nbformat.v4.new_markdown_cell(plain_markdown(cell.source, values)))
        elif "remove-cell" not in cell.metadata.get("tags", []):
            cells.append(nbformat.v4.new_code_cell(cell.source))
    return nbformat.v4.new_notebook(
        cells=cells, metadata={"kernelspec": chapter.metadata.kernelspec}
    )


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    paths = [path for path in sorted(BOOK.glob("*.ipynb")) if path.stem != "scorecard"]
    for path in paths:
        nbformat.write(handout(path), folder / path.name)
    print(f"{len(paths)} handouts in {folder}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
