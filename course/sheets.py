"""CSV files that a lecturer opens in a spreadsheet: everything is read as text."""

import csv
import io
import re
from pathlib import Path

_ID = re.compile(r"[A-Za-z0-9]([\w.@-]*[A-Za-z0-9])?", re.ASCII)
_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def _parse(path: Path) -> tuple[list[str], list[list[str]], str]:
    try:
        text = path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(f"{path} is not UTF-8: save it as 'CSV UTF-8'") from None
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    try:
        head, *rows = [*csv.reader(io.StringIO(text), delimiter=delimiter, strict=True)] or [[]]
    except csv.Error as error:
        raise ValueError(f"{path} has a quotation mark that is not closed ({error})") from None
    return [name.strip().lower() for name in head], rows, delimiter


def read(path: Path, columns: list[str]) -> list[dict[str, str]]:
    """The named columns, whatever their case, with commas, semicolons or tabs between them."""
    head, rows, delimiter = _parse(path)
    if missing := [name for name in columns if head.count(name) != 1]:
        raise ValueError(f"{path} needs one column {missing[0]!r}, and has {head}")
    for row in rows:
        if len(row) > len(head):
            raise ValueError(
                f"{path}: {row} has too many fields: put quotes round text with a comma"
            )
        if any(re.search(rf"\n{_ID.pattern}{delimiter}.*{delimiter}", field) for field in row):
            raise ValueError(f"{path}: a quotation mark after {row[0]!r} seems to swallow a row")
    filled = (dict(zip(head, row, strict=False)) for row in rows if "".join(row).strip())
    return [{name: row.get(name, "").strip() for name in columns} for row in filled]


def _inert(value: str | float) -> str | float:
    return f"'{value}" if str(value).startswith(_STARTS_A_FORMULA) else value


def append(path: Path, rows: list[dict[str, str]]) -> None:
    """Add rows in the file's own layout, and leave what is there untouched."""
    head, _, delimiter = _parse(path)
    with path.open("a", encoding="utf-8", newline="") as file:
        file.write("" if path.read_bytes().endswith(b"\n") else "\r\n")
        writer = csv.writer(file, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerows([_inert(row.get(name, "")) for name in head] for row in rows)


def write(path: Path, rows: list[dict[str, str | float]]) -> None:
    # The byte order mark makes Excel read accents properly.
    draft = path.with_suffix(".part")
    with draft.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerows([rows[0], *(map(_inert, row.values()) for row in rows)])
    draft.replace(path)


def roster(path: Path) -> dict[str, str]:
    """Each student's name by id. An id names files, so it is checked, and its case ignored."""
    names: dict[str, str] = {}
    for row in read(path, ["id", "name"]):
        if not _ID.fullmatch(row["id"]):
            raise ValueError(
                f"{path}: the id {row['id']!r} of {row['name']!r} must be letters and digits, "
                "with at most . _ @ or - between them"
            )
        if row["id"].lower() in map(str.lower, names):
            raise ValueError(f"{path} has the id {row['id']} twice")
        names[row["id"]] = row["name"]
    if not names:
        raise ValueError(f"{path} lists no student")
    return names
