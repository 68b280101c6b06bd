"""The marks that the marker types into written.csv, and the gradebook that adds everything up."""

from dataclasses import dataclass, field

from course import sheets
from course.folder import ClassFolder


@dataclass
class Written:
    marks: dict[str, float | None]
    comment: str = ""


@dataclass
class Result:
    """``status`` is marked, missing, failed or several."""

    status: str
    automatic: float = 0.0
    notes: list[str] = field(default_factory=list)


def _rows(folder: ClassFolder) -> dict[str, dict[str, str]]:
    path, rows = folder.root / "written.csv", {}
    if not path.exists():
        return rows
    for row in sheets.read(path, ["id", "name", *folder.written, "comment"]):
        # A spreadsheet drops the leading zeros of an id when it saves.
        alike = [s for s in folder.names if s.lstrip("0") == row["id"].lstrip("0")]
        if row["id"] not in folder.names and len(alike) != 1:
            raise ValueError(f"{path}: no student has the id {row['id']!r}")
        student = row["id"] if row["id"] in folder.names else alike[0]
        if student in rows:
            raise ValueError(f"{path} has {student} twice")
        rows[student] = row | {"id": student}
    return rows


def add_rows_for_written_marks(folder: ClassFolder) -> None:
    path, known = folder.root / "written.csv", _rows(folder)
    blank = dict.fromkeys([*folder.written, "comment"], "")
    rows = [{"id": s, "name": name} | blank for s, name in folder.names.items() if s not in known]
    (sheets.append if path.exists() else sheets.write)(path, rows)


def written_marks(folder: ClassFolder) -> dict[str, Written]:
    entered = {student: Written(dict.fromkeys(folder.written)) for student in folder.names}
    for student, row in _rows(folder).items():
        if row["comment"].isdigit():
            raise ValueError(f"written.csv has a number for {student}'s comment: a decimal comma?")
        entered[student].comment = row["comment"]
        for part, most in folder.written.items():
            if not row[part]:
                continue
            try:
                marks = float(row[part].replace(",", "."))
            except ValueError:
                marks = -1
            if not 0 <= marks <= most:
                raise ValueError(
                    f"written.csv gives {student} {row[part]!r} for the {part}, "
                    f"which takes 0 to {most} marks"
                )
            entered[student].marks[part] = marks
    return entered


def write(
    folder: ClassFolder,
    results: dict[str, Result],
    written: dict[str, Written],
    *,
    all_assigned: bool,
) -> None:
    """A total appears only when nothing is left to mark or to resolve."""
    rows = []
    for student, result in results.items():
        marks = written[student].marks
        # A missing notebook may be among the files that could not be assigned to anyone.
        complete = (result.status == "missing" and all_assigned) or None not in marks.values()
        total = result.automatic + sum(filter(None, marks.values()))
        rows.append(
            {"id": student, "name": folder.names[student], "status": result.status}
            | {"automatic": result.automatic}
            | {part: "" if given is None else given for part, given in marks.items()}
            | {"total": total if complete and result.status != "several" else ""}
            | {"note": "; ".join(result.notes)}
        )
    sheets.write(folder.root / "gradebook.csv", rows)
