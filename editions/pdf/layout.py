"""A Sphinx extension that rearranges the website's pages into a printed book."""

import re
from typing import Any

import numpy as np
from docutils import nodes
from sphinx import addnodes
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx_exercise.nodes import exercise_enumerable_node, solution_node
from sphinx_proof.nodes import proof_node

from editions import pages
from editions.pdf.outputs import as_latex, escaped

#: Links to these are so frequent that a page number after each would be clutter.
_NO_PAGE_NUMBER = ("api", "glossary")
#: The characters in a line of a table.
_LINE = 98


def latex(text: str) -> nodes.raw:
    return nodes.raw("", text, format="latex")


def _section(title: str, *children: nodes.Node) -> nodes.section:
    return nodes.section("", nodes.title("", title), *children)


def _with_class(parent: nodes.Element, name: str) -> list[nodes.Element]:
    return [node for node in parent.findall(nodes.Element) if name in node.get("classes", [])]


def _remove(node: nodes.Element) -> None:
    node.parent.remove(node)


class PrintedBook(SphinxPostTransform):
    formats = ("latex",)
    default_priority = 700  # Before Sphinx moves every citation to the end of the book.

    def run(self, **_: Any) -> None:
        files = {
            pages.name_of(node["docname"]): node
            for node in self.document.findall(addnodes.start_of_file)
        }
        _drop_the_search(files["scorecard"])
        _print_cells(self.document)
        _size_tables(self.document)
        _print_proofs(self.document)
        _print_citations(files["bibliography"])
        _add_page_numbers(self.document)
        chapters = {name: files[name] for name in pages.chapters()}
        answers = _section("Answers to the self-checks")
        solutions = _section("Solutions to the exercises")
        for name, chapter in chapters.items():
            answers += _section(pages.title(name), _take_answers(chapter, name))
            solutions += _section(pages.title(name), *_take_solutions(chapter))
        for wrapper in _with_class(self.document, "toctree-wrapper"):
            _remove(wrapper)
        topics = [page for name, page in files.items() if name.startswith("api_")]
        files["api"].next_node(nodes.section).extend(topics)
        # LaTeX takes the first section's title for the book's, so the preface goes one level down.
        preface = next(self.document.findall(nodes.section))
        book = _section("Book", preface)
        self.document[:] = [book]
        preface[0][:] = [nodes.Text("Preface")]
        last = "front"
        for number, (caption, names) in enumerate(pages.parts(all_pages=True).items()):
            matter = "main" if names[0] in chapters else "back" if number else "front"
            if matter != last:
                book += latex(rf"\book{matter}matter")
            if matter != "front":
                book += latex(rf"\part{{{escaped(caption)}}}")
            book += [files[name] for name in names]
            last = matter
        book += [latex(r"\part{Solutions}"), answers, solutions]


def _drop_the_search(scorecard: nodes.Element) -> None:
    """The list of all cells is for searching, and would exhaust TeX's memory."""
    section = next(s for s in scorecard.findall(nodes.section) if "look-up-a-cell" in s["ids"])
    remark = "The website has a searchable list of all cells, and offers them as a CSV file."
    section[1:] = [nodes.paragraph("", remark)]


def _print_cells(document: nodes.Element) -> None:
    for cell in _with_class(document, "tag_hide-input"):
        for code in _with_class(cell, "cell_input"):
            _remove(code)
    for output in _with_class(document, "cell_output"):
        for raw in list(output.findall(nodes.raw)):
            raw.replace_self(latex(as_latex(raw.astext())))
        for text in list(output.findall(nodes.literal_block)):
            text.parent.replace(
                text, [latex(r"\begin{bookoutput}"), text, latex(r"\end{bookoutput}")]
            )
        for image in list(output.findall(nodes.image)):
            caption = image.next_node(nodes.raw, descend=False, ascend=True)
            _remove(caption)
            end = latex(rf"{caption.astext()}\end{{bookfigure}}")
            image.parent.replace(image, [latex(r"\begin{bookfigure}"), image, end])
    # Their boxes would keep long tables from breaking.
    for name in ("cell_output", "cell_input", "cell"):
        for box in _with_class(document, name):
            box.parent.replace(box, box.children)
    for link in document.findall(nodes.inline):
        if "pasted-text" in link["classes"] and (anchor := pages.anchor(link.astext())):
            link[:] = [latex(rf"\hyperlink{{{anchor}}}{{{link.astext().replace(' ', '~')}}}")]


def _size_tables(document: nodes.Element) -> None:
    """Each column gets its longest word, and of the spare room a share that grows with its text."""
    for table in list(document.findall(nodes.table)):
        rows = ([entry.astext() for entry in row] for row in table.findall(nodes.row))
        columns = list(zip(*rows, strict=True))
        least = np.array([max(map(len, " ".join(column).split()), default=0) for column in columns])
        wanted = np.array([max(map(len, column)) for column in columns])
        least, wanted = np.minimum(least, 30) + 4.5, np.sqrt(wanted - least + 1)
        widths = least + max(_LINE - least.sum(), 0) * wanted / wanted.sum()
        spec = "".join(rf"W{{{share:.3f}}}" for share in widths / widths.sum())
        table["classes"].append("longtable")
        table.parent.insert(table.parent.index(table), addnodes.tabular_col_spec(spec=spec))


def _print_proofs(document: nodes.Element) -> None:
    """As paragraphs, and not as a box with an empty title."""
    for proof in list(document.findall(proof_node)):
        first, paragraphs = next(proof.findall(nodes.Text)), list(proof.findall(nodes.paragraph))
        first.parent.replace(first, nodes.Text(first.astext().removeprefix("Proof. ")))
        paragraphs[0].insert(0, nodes.emphasis("", "Proof. "))
        paragraphs[-1] += latex(r"\bookqed{}")
        proof.parent.replace(proof, _contents(proof.next_node(nodes.admonition)))


def _print_citations(bibliography: nodes.Element) -> None:
    docname = bibliography["docname"]
    for citation in list(bibliography.findall(nodes.citation)):
        target = rf"\bookreference\bookanchor{{cite.{docname}:{citation['ids'][0]}}}"
        entry = citation.next_node(nodes.paragraph)
        entry.insert(0, latex(target))
        citation.parent.replace(citation, entry)


def _add_page_numbers(document: nodes.Element) -> None:
    """On paper, "the replication page" needs to say where it is."""
    numbered = {pages.docnames()[name] for name in pages.names() if name not in _NO_PAGE_NUMBER}
    for link in list(document.findall(nodes.reference)):
        docname, _, anchor = link.get("refuri", "").removeprefix("%").partition("#")
        named = re.search(r"(?i)chapter|^(and )?\d+$", link.astext())
        if docname in numbered and not named:
            label = f"{docname}:{anchor or ':doc'}"
            after = link.parent.index(link) + 1
            link.parent.insert(after, latex(rf"\bookpage{{\detokenize{{{label}}}}}"))


def _take_answers(chapter: nodes.Element, name: str) -> nodes.Element:
    questions, answers = (nodes.enumerated_list(enumtype="arabic", suffix=".") for _ in range(2))
    checks = _with_class(chapter, "self-check")
    for title, *answer in checks:
        questions += nodes.list_item("", nodes.paragraph("", "", *title.children))
        answers += nodes.list_item("", *answer)
    answers[0][0].insert(0, latex(rf"\phantomsection\label{{answers:{name}}}"))
    where = latex(rf"\bookaside{{The answers are on page \pageref{{answers:{name}}}.}}")
    checks[0].parent[1:] = [questions, where]
    return answers


def _take_solutions(chapter: nodes.Element) -> list[nodes.Node]:
    taken: list[nodes.Node] = []
    exercises = list(chapter.findall(exercise_enumerable_node))
    for exercise, solution in zip(exercises, list(chapter.findall(solution_node)), strict=True):
        label, title = f"solution:{exercise['label']}", exercise[0]
        where = latex(rf"\bookaside{{The solution is on page \pageref{{{label}}}.}}")
        heading = [latex(r"\bookexercise{"), *(c.deepcopy() for c in title), latex("}")]
        asked = [nodes.paragraph("", "", *heading), *_contents(exercise), where]
        exercise.parent.replace(exercise, asked)
        again = [
            *(node.deepcopy() for node in heading),
            latex(rf"\phantomsection\label{{{label}}}"),
        ]
        taken += [nodes.paragraph("", "", *again), *_contents(solution)]
        _remove(solution)
    return taken


def _contents(box: nodes.Element) -> list[nodes.Node]:
    """What follows its title, without the section that its extension wraps it in."""
    inner = (child if isinstance(child, nodes.section) else [child] for child in box)
    return [node for group in inner for node in group if not isinstance(node, nodes.title)]


def setup(app: Any) -> dict[str, bool]:
    app.add_post_transform(PrintedBook)
    return {"parallel_read_safe": True}
