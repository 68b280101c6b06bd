"""Stored results: a CSV file each, headed by comment lines that say how it was made."""

import io
import json
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from densitylab.data import atomic, locations

FORMAT = 1
_PACKAGES = ("densitylab", "numpy", "scipy", "pandas", "arch", "statsmodels", "numba")


def save(name: str, result: pd.DataFrame, provenance: dict[str, Any]) -> Path:
    versions = {package: version(package) for package in _PACKAGES}
    header = {"format": FORMAT, **provenance, "versions": versions}
    lines = "".join(f"# {key}: {json.dumps(value)}\n" for key, value in header.items())
    path = locations.writable() / "results" / f"{name}.csv"
    atomic.write_text(
        path, lines + result.to_csv(index=False, float_format="%.7g", lineterminator="\n")
    )
    return path


def read(path: Path) -> pd.DataFrame:
    """A stored result, with its header in ``attrs``."""
    lines = path.read_text(encoding="utf-8").splitlines()
    pairs = [line[2:].split(": ", 1) for line in lines if line.startswith("# ")]
    header = {key: json.loads(value) for key, value in pairs}
    if header.get("format") != FORMAT:
        raise ValueError(f"{path} has format {header.get('format')}; this version reads {FORMAT}")
    result = pd.read_csv(io.StringIO("\n".join(lines[len(pairs) :])))
    result.attrs = header
    return result


def load(name: str) -> pd.DataFrame:
    return read(locations.SHIPPED / "results" / f"{name}.csv")
