"""Writing a file so that it is either whole or untouched."""

import os
import uuid
from pathlib import Path


def file_path(path: str | Path) -> Path:
    """Refuses a folder, also one that is only meant, as in "reports/"."""
    if os.path.basename(path) in ("", ".", "..") or Path(path).is_dir():
        raise ValueError(f"{str(path)!r} names no file: give a file name, such as report.html")
    return Path(path)


def write_text(path: Path, text: str, *, overwrite: bool = True) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("w", encoding="utf-8", errors="replace", newline="\n") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if not overwrite:
            path.touch(exist_ok=False)  # Claims the name, or raises FileExistsError.
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
