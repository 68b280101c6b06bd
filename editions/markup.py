"""The book's MyST markup as Markdown that any notebook viewer can show."""

import csv
import posixpath
import re
import textwrap
from collections.abc import Collection
from dataclasses import dataclass, field

from editions import pages, references, sources

_DIRECTIVE = re.compile(
    r"^(?P<fence>```|:::)\{(?P<kind>[\w:-]+)\} ?(?P<title>[^\n]*)\n"
    r"(?P<options>(?::[\w-]+:[^\n]*\n)*)(?P<body>.*?)^(?P=fence)$",
    re.MULTILINE | re.DOTALL,
)
_ROLE = re.compile(r"\{(?P<kind>[a-z:]+)\}`(?P<target>[^`]+)`")
_LINK = re.compile(r"\[(?P<text>[^\]]+)\]\((?P<page>[\w./]+)\.(?:md|ipynb)(?:#(?P<slug>[\w-]+))?\)")
_DOWNLOAD = re.compile(r'<a href="([^"]+)" download>(.*?)</a>')
_NEEDS_A_SCRIPT = re.compile(r'<input id="[^\n]*\n?|<p id="[^\n]*\n?')


@dataclass
class PlainPage:
    """Converts the cells of one page in order. Markup that it does not know is an error.

    Links lead to the ``site`` if there is one, and otherwise to those of the ``neighbours``.
    """

    name: str
    neighbours: Collection[str]
    site: str = ""
    cited: list[str] = field(default_factory=list)
    exercises: list[str] = field(default_factory=list)

    def convert(self, text: str) -> str:
        text = re.sub(r"\A# .+", lambda _: f"# {pages.title(self.name)}", text)
        text = _DIRECTIVE.sub(self._directive, _NEEDS_A_SCRIPT.sub("", text))
        text = pages.EQUATION_LABEL.sub(_tagged, text)
        text = _DOWNLOAD.sub(lambda link: self._elsewhere(link[2], self._from_root(link[1])), text)
        return _ROLE.sub(self._role, _LINK.sub(self._link, text)).strip()

    def _unknown(self, kind: str) -> ValueError:
        return ValueError(f"{self.name}: {{{kind}}} has no plain form: add one to {__name__}")

    def _directive(self, found: re.Match[str]) -> str:
        kind, title, body = found["kind"], found["title"], found["body"].strip()
        if kind == "exercise":
            self.exercises.append(f"{pages.number(self.name)}{len(self.exercises) + 1}: {title}")
            return f"### Exercise {self.exercises[-1]}\n\n{body}"
        if "self-check" in found["options"]:
            return f"**{title}**\n\n<details><summary>Answer</summary>\n\n{body}\n\n</details>"
        if kind == "source":
            code = sources.listing(re.search(r":of: (.+)", found["options"])[1])
            summary = f"<summary>{sources.title(title)}</summary>"
            return f"<details>{summary}\n\n{body}\n\n```python\n{code}\n```\n\n</details>"
        if kind == "admonition":
            return f"**{title}**\n\n{body}"
        if kind.startswith("prf:"):
            end = " ∎" * (kind == "prf:proof")
            return f"**{kind[4:].capitalize()}{title and f' ({title})'}.** {body}{end}"
        if kind == "glossary":
            terms = (textwrap.dedent(term).split("\n", 1) for term in body.split("\n\n"))
            return "\n\n".join(sorted((f"**{t}.** {d.strip()}" for t, d in terms), key=str.lower))
        if kind == "bibliography":
            return references.listing(references.selected(found["options"]))
        if kind == "csv-table":
            return _table(self._from_root(re.search(r":file: (.+)", found["options"])[1]))
        raise self._unknown(kind)

    def _role(self, found: re.Match[str]) -> str:
        kind, target = found["kind"], found["target"]
        if kind == "glue:text":
            return pages.quoted(self.name, target)
        if kind == "eq":
            return f"({pages.equation_numbers()[target]})"
        if kind in ("term", "py:obj"):
            return self._looked_up(kind, target)
        if kind not in ("cite:t", "cite:p"):
            raise self._unknown(kind)
        self.cited.append(target)
        authors, year = references.authors(target, short=True), references.year(target)
        if kind == "cite:t":
            return f"[{authors} ({year})](#References)"
        return f"([{authors}, {year}](#References))"

    def _looked_up(self, kind: str, target: str) -> str:
        """A word of the glossary or a name of the API, linked where there is a page to link to."""
        text, _, entry = target.removesuffix(">").partition(" <")
        if kind == "py:obj":
            page = f"{self.site}/{pages.docnames()[pages.api_page(entry or text)]}.html"
            return f"[`{text}`]({page}#{entry or text})" if self.site else f"`{text}`"
        if self.site:
            return f"[{text}]({self.site}/{pages.docnames()['glossary']}.html)"
        return f"[{text}]({self._neighbour('glossary')})" if "glossary" in self.neighbours else text

    def _link(self, found: re.Match[str]) -> str:
        docname, slug = self._from_root(found["page"]), found["slug"]
        target = pages.name_of(docname)
        if self.site or target not in self.neighbours:
            return self._elsewhere(found["text"], f"{docname}.html" + (f"#{slug}" if slug else ""))
        return (
            f"[{found['text']}]({self._neighbour(target)}{_anchor(target, slug) if slug else ''})"
        )

    def _from_root(self, link: str) -> str:
        return posixpath.normpath(f"{pages.docnames()[self.name]}/../{link}")

    def _neighbour(self, name: str) -> str:
        return posixpath.relpath(f"{name}.ipynb", posixpath.dirname(self.name) or ".")

    def _elsewhere(self, text: str, path: str) -> str:
        return f"[{text}]({self.site}/{path})" if self.site else f"{text} (in the book)"


def _tagged(label: re.Match[str]) -> str:
    return f"\\tag{{{pages.equation_numbers()[label[1]]}}}\n$$"


def _anchor(page: str, slug: str) -> str:
    """Jupyter keeps a heading's case and punctuation, which the book's anchors drop."""
    anchors = (heading.replace(" ", "-") for heading in pages.headings(page))
    return next(f"#{a}" for a in anchors if re.sub(r"[^\w-]", "", a.lower()) == slug)


def _table(file: str) -> str:
    head, *rows = csv.reader((pages.ROOT / file).read_text(encoding="utf-8").splitlines())
    return "\n".join(f"| {' | '.join(row)} |" for row in [head, ["---"] * len(head), *rows])
