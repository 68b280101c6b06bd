"""What someone needs in order to file a report, and to make it again."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from densitylab import __version__
from densitylab.reading.series import file_name


@dataclass(frozen=True)
class LeftOut:
    """So many ``rows`` were not judged for this ``reason``; a file's ``lines``, if it has them."""

    reason: str
    rows: int
    lines: tuple[int, ...] = ()


@dataclass(frozen=True)
class Provenance:
    """How a report was made, as in ``Report.provenance``.

    Attributes:
        source: The name of the file that was read, or None for series that were passed.
        sha256: The checksum of that file. Otherwise it is of the series' days and values, the
            latter in single precision.
        options: The arguments that were in force, other than the data.
        left_out: For each ``reason`` why rows were not judged, their number ``rows`` and any
            ``lines`` of the file.
        version: That of densitylab.
        seed: That of the report's simulated p-values and confidence sets.
    """

    source: str | None
    sha256: str
    options: dict[str, Any]
    left_out: tuple[LeftOut, ...] = ()
    version: str = __version__
    seed: int = 0


def provenance(
    path: str | Path | None,
    series: Iterable[pd.Series | None],
    options: Mapping[str, Any],
    left_out: Iterable[LeftOut],
) -> Provenance:
    """The ``series`` stand in for a ``path`` that there is not, or that cannot be read twice."""
    if path is not None and (file := Path(path).expanduser()).is_file():
        name, sha256 = file_name(file), checksum(file)
    else:
        digest = hashlib.sha256()
        for one in (one for one in series if one is not None):
            for labels in map(one.index.get_level_values, range(one.index.nlevels)):
                digest.update(np.asarray(labels).astype(str).astype("<U19").tobytes())
            digest.update(one.to_numpy("<f4").tobytes())
        name, sha256 = None, digest.hexdigest()
    given = {option: _plain(value) for option, value in options.items() if value is not None}
    reasons = tuple(one for one in dict.fromkeys(left_out) if one.rows)
    return Provenance(name, sha256, given, reasons)


def checksum(path: str | Path) -> str:
    with Path(path).expanduser().open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def skipped(lines: Mapping[str, list[int]]) -> list[LeftOut]:
    distinct = {reason: tuple(sorted({*map(int, own)})) for reason, own in lines.items()}
    return [LeftOut(reason, len(own), own) for reason, own in distinct.items()]


def _plain(value: Any) -> Any:
    """As JSON can hold it."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, Real) and not isinstance(value, bool):
        return int(value) if isinstance(value, Integral) else float(value)
    return value if isinstance(value, bool) else str(value)
