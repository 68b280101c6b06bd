"""The lecturer's folder for one class and one assignment."""

import json
from dataclasses import dataclass
from pathlib import Path

FORMAT = 1
#: Each student is a course of their own to nbgrader, in which these names are all the same.
ASSIGNMENT, NOTEBOOK, STUDENT = "assignment", "notebook", "student"


@dataclass
class ClassFolder:
    root: Path
    assignment: str
    names: dict[str, str]
    #: The marks on offer for each written part.
    written: dict[str, float]

    @classmethod
    def open(cls, root: Path) -> "ClassFolder":
        record = root / "private" / "class.json"
        if not record.exists():
            raise ValueError(f"{root} is not a folder that `python -m course set` wrote")
        stored = json.loads(record.read_text(encoding="utf-8"))
        if stored.pop("format") > FORMAT:
            raise ValueError(f"{root} was written by a later version of the book")
        return cls(root, **stored)

    def save(self) -> None:
        for name in ("private", "submissions"):
            (self.root / name).mkdir(parents=True, exist_ok=True)
        record = {"format": FORMAT, **{k: v for k, v in vars(self).items() if k != "root"}}
        (self.root / "private" / "class.json").write_text(json.dumps(record), encoding="utf-8")
        # So that a folder inside a clone is not published with it.
        (self.root / ".gitignore").write_text("*\n", encoding="utf-8")

    def private(self, student: str) -> Path:
        return self.root / "private" / "students" / student

    def handout(self, student: str) -> Path:
        return self.root / "handouts" / student

    def guide(self, student: str) -> Path:
        return self.root / "guides" / f"{student}.html"

    def feedback(self, student: str) -> Path:
        return self.root / "feedback" / f"{student}.html"
