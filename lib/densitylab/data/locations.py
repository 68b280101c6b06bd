"""Where the shipped data and the reader's own files are kept."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_INSTALLED = _PACKAGE / "_shipped"
# A wheel carries the data inside the package; a checkout keeps it at the top level.
SHIPPED = _INSTALLED if _INSTALLED.is_dir() else _PACKAGE.parents[1] / "data"


def writable() -> Path:
    """The checkout's ``data`` folder or, for an installed package, ``data`` under this folder."""
    return Path("data") if SHIPPED == _INSTALLED else SHIPPED


def local(folder: str | Path | None = None) -> Path:
    """The folder of the reader's price files: as given, ``DENSITYLAB_DATA``, or ``data/local``."""
    return Path(folder or os.environ.get("DENSITYLAB_DATA") or writable() / "local")
