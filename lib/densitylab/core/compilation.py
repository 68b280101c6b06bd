"""Compiling with numba, from a cache where that is possible and safe."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba


def compiler(*includes: str, **options: Any) -> Callable[[Any], Any]:
    """A decorator like ``numba.njit(cache=True, **options)``.

    numba watches only the file that defines a function, so it would keep serving code that was
    inlined from another file after that has changed. ``includes`` names such files.
    """
    digest = hashlib.sha256(b"".join(Path(file).read_bytes() for file in includes)).hexdigest()

    def compiled(function: Any) -> Any:
        function.__qualname__ += f"_{digest[:8]}"  # The cache's files are named after this.
        try:
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:  # No folder is writable, so every process compiles for itself.
            return numba.njit(**options)(function)

    return compiled
