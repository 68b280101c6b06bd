"""Compiling with numba, from a cache where that is possible and safe."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from pickle import UnpicklingError
from typing import Any

import numba
from numba.core.caching import FunctionCache


class _OptionalCache(FunctionCache):
    """With a full disk, or a forbidden or damaged file, each process compiles for itself."""

    def load_overload(self, *arguments: Any) -> Any:
        with suppress(OSError, EOFError, UnpicklingError):
            return super().load_overload(*arguments)
        return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(OSError, EOFError, UnpicklingError):
            super().save_overload(*arguments)


def compiler(*includes: str, **options: Any) -> Callable[[Any], Any]:
    """A decorator like ``numba.njit(cache=True, **options)``, which can do without its cache.

    numba watches only the file that defines a function, so it would keep serving code that was
    inlined from another file after that has changed. ``includes`` names such files.
    """
    digest = hashlib.sha256(b"".join(Path(file).read_bytes() for file in includes)).hexdigest()

    def compiled(function: Any) -> Any:
        function.__qualname__ += f"_{digest[:8]}"  # The cache's files are named after this.
        dispatcher = numba.njit(**options)(function)
        with suppress(RuntimeError):  # No folder is writable.
            dispatcher._cache = _OptionalCache(function)
        return dispatcher

    return compiled
