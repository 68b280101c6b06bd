"""The HTML that the notebooks show, as LaTeX. An element that has no printed form is an error."""

import re
import textwrap
from dataclasses import dataclass

from bs4 import BeautifulSoup, Tag

_SPECIAL = {c: rf"\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_INLINE = {
    "b": r"\textbf{%s}",
    "strong": r"\textbf{%s}",
    "sup": r"\textsuperscript{%s}",
    "code": r"\texttt{%s}",
    "i": r"\rlap{%s}",  # A verdict's mark, which hangs so that the digits stay in line.
    "span": "%s",
}
_SHADES = {"alike": r"\cellcolor{alike}", "differs": r"\cellcolor{differs}"}
#: The digits that fit on a line in each size, and those that each gap between columns takes.
_SIZES, _GAP = {r"\small": 94, r"\footnotesize": 106, r"\scriptsize": 122}, 2.6
_PROSE, _MOST_UNBROKEN_ROWS = 34, 24


def escaped(text: str) -> str:
    return re.sub(r"\s+", " ", "".join(_SPECIAL.get(c, c) for c in text))


def _inline(tag: Tag) -> str:
    def one(child: Tag) -> str:
        if child.name is None:
            return escaped(child)
        if child.name not in _INLINE:
            raise ValueError(f"<{child.name}> has no printed form: add one to {__name__}")
        return _INLINE[child.name] % _inline(child)

    return "".join(map(one, tag.children))


def _caption(tag: Tag) -> str:
    text = re.sub(r"^(Figure|Table) [\d.]+", r"\\textbf{\g<0>}", _inline(tag))
    text = text.replace("Shown first:", "On the website this figure has a slider. Shown here:")
    anchor = rf"\bookanchor{{{tag['id']}}}" if tag.has_attr("id") else ""
    return rf"\bookcaption{{{anchor}{text}}}"


def as_latex(html: str) -> str:
    return _blocks(BeautifulSoup(html, "html.parser"))


def _blocks(parent: Tag) -> str:
    """A table's caption and legend wait for it, so that no page ends between them."""
    done, waiting = [], ""
    for tag in parent.find_all(recursive=False):
        classes = tag.get("class", [])
        if "table-caption" in classes or "legend" in classes:
            waiting += _caption(tag)
        elif "figure-caption" in classes:
            done.append(_caption(tag))
        elif "table-scroll" in classes or tag.name == "table":
            done.append(_table(tag.find("table") or tag, waiting))
            waiting = ""
        elif tag.name == "ul":
            items = "".join(rf"\item {_inline(item)}" for item in tag.find_all("li"))
            done.append(rf"\begin{{booknotes}}{items}\end{{booknotes}}")
        elif tag.name == "details":
            done.append(_table(tag.table, _caption(tag.summary)))
        elif tag.name == "div":
            done.append(_blocks(tag))
        elif tag.name == "p":
            done.append(rf"{{\small {_inline(tag)}\par}}")
        else:
            raise ValueError(f"<{tag.name}> has no printed form: add one to {__name__}")
    return "\n".join([*done, waiting])


@dataclass
class _Row:
    """``cells`` has a place for every column, with None where another cell spans it."""

    cells: list[Tag | None]
    kinds: list[str]

    @property
    def is_heading(self) -> bool:
        return bool({"headings", "panel", "thead"} & {*self.kinds})


def _rows(table: Tag) -> list[_Row]:
    rows, spanned = [], set()
    for number, tr in enumerate(table.find_all("tr")):
        cells: list[Tag | None] = []
        for cell in tr.find_all(["th", "td"]):
            while (number, len(cells)) in spanned:
                cells.append(None)
            spanned |= {(number + k, len(cells)) for k in range(int(cell.get("rowspan", 1)))}
            cells += [cell, *[None] * (int(cell.get("colspan", 1)) - 1)]
        rows.append(_Row(cells, [*tr.get("class", []), tr.parent.name]))
    return rows


def _length(cell: Tag | None, row: _Row) -> int:
    """Of a heading, only the longest word counts. A range of values breaks in two."""
    if cell is None or cell.has_attr("colspan"):
        return 0
    text = "".join(s for s in cell.strings if not s.find_parent("i"))
    if row.is_heading:
        return max(map(len, cell.get_text(" ").split(" "))) + 1
    return max(map(len, re.split("(?<= to) ", text))) if "range" in row.kinds else len(text)


def _table(table: Tag, caption: str) -> str:
    rows, is_paper = _rows(table), "paper" in table.get("class", [])
    if table.caption:
        caption += _caption(table.caption)
    count = max(len(row.cells) for row in rows)
    for row in rows:
        row.cells += [None] * (count - len(row.cells))
    lengths = [max(_length(row.cells[k], row) for row in rows) for k in range(count)]
    if not is_paper:
        return _typeset(rows, lengths, caption, marks=False)
    # A paper's table that is too wide goes on below, with its row headings again.
    lengths[0] = min(lengths[0], 16)
    for parts in range(1, count):
        size = -((2 - count) // parts)
        groups = [[0, 1, *range(k, min(k + size, count))] for k in range(2, count, size)]
        if all(sum(lengths[k] + _GAP + 1.5 for k in g) <= max(_SIZES.values()) for g in groups):
            break
    return "\n".join(
        _typeset(
            [_Row([row.cells[k] for k in group], row.kinds) for row in rows],
            [lengths[k] for k in group],
            caption if group is groups[0] else r"\bookcaption{The same table's next columns.}",
            marks=True,
        )
        for group in groups
    )


def _typeset(rows: list[_Row], lengths: list[int], caption: str, *, marks: bool) -> str:
    gaps = (_GAP + 1.5 * marks) * len(lengths)
    prose = sum(n for n in lengths if n > _PROSE)
    fixed = sum(lengths) - prose + gaps
    size = next((s for s, room in _SIZES.items() if fixed + min(prose, 55) <= room), r"\scriptsize")
    spare = max(_SIZES[size] - fixed - prose, 0) // len(lengths)
    columns = []
    for k, length in enumerate(lengths):
        body = [row.cells[k] for row in rows if not row.is_heading and row.cells[k]]
        numbers = sum(bool(re.match(r"[−<\d ]*(\d|inf)|$", cell.text)) for cell in body)
        if length > _PROSE:
            share = min(_SIZES[size] - fixed, prose) * length / prose / _SIZES[size]
            columns.append(rf"P{{{share:.3f}\linewidth}}")
        elif marks and k == 0:
            columns.append(rf"P{{{length * 0.62 + 1:.1f}em}}")
        elif 2 * numbers > len(body) and any(cell.name == "td" for cell in body):
            columns.append("M" if marks else "r")
        else:
            columns.append("l")
    lines = []
    for number, row in enumerate(rows):
        following = rows[number + 1] if number + 1 < len(rows) else None
        cells = _cells(row, columns, [length + min(spare, 9) for length in lengths])
        # A printed row stays with our variants of it, and a heading with its first row.
        breaks = following and not row.is_heading
        breaks = breaks and (not marks or {"print", "panel"} & {*following.kinds})
        rule = r"\midrule" * bool(row.is_heading and following and not following.is_heading)
        space = r"\addlinespace" * bool(number and "panel" in row.kinds)
        lines.append(rf"{space}{' & '.join(cells)} \\{'' if breaks else '*'}{rule}")
    layout = "".join(columns)
    if len(rows) <= _MOST_UNBROKEN_ROWS:
        return rf"\booktable{{{caption}}}{{{size}}}{{{layout}}}{{" + "\n".join(lines) + "}"
    heads = [line for line, row in zip(lines, rows, strict=True) if row.is_heading]
    again = next(line for line in heads if line.endswith(r"\midrule"))
    head = "\n".join([r"\toprule\endfirsthead\toprule", again, r"\endhead\bottomrule\endfoot"])
    return rf"\booklongtable{{{caption}}}{{{size}}}{{{layout}}}{{{head}" + "\n".join(
        ["", *lines, "}"]
    )


def _cells(row: _Row, columns: list[str], widths: list[float]) -> list[str]:
    cells, covered = [], 0
    for k, cell in enumerate(row.cells):
        if k < covered:
            continue
        if cell is None:
            cells.append("")
        elif cell.has_attr("colspan"):
            span = min(int(cell["colspan"]), len(columns) - k)
            covered, side = k + span, "c" if "thead" in row.kinds else "l"
            cells.append(rf"\multicolumn{{{span}}}{{{side}}}{{\bfseries {_inline(cell)}}}")
        elif row.is_heading or ("range" in row.kinds and k > 1):
            parts = cell.get_text("\n").split("\n")
            lines = (
                line
                for part in parts
                for line in textwrap.wrap(part, int(widths[k]), break_long_words=False)
            )
            side, text = "r" if columns[k] in "rM" else "l", r"\\".join(map(escaped, lines))
            style, level = (r"\bfseries ", "b") if row.is_heading else (r"\color{muted}", "t")
            cells.append(rf"{{{style}\bookstack{{{level}}}{{{side}}}{{{text}}}}}")
        else:
            classes = cell.get("class", [])
            shade = "".join(_SHADES.get(name, "") for name in classes)
            style = r"\bfseries " * ("print" in row.kinds and "source" not in classes)
            cells.append(f"{shade}{{{style}{_inline(cell)}}}")
    return cells
