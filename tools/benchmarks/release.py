"""Whole processes on all cores, against those of the last release in the same environment.

Both run in copies, so no stored result changes. It needs the git history and, to do all the work
of ``make replicate``, the files of ``densitylab fetch --papers``.
"""

import io
import os
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from functools import partial
from pathlib import Path

import numpy as np

from densitylab.data import locations
from tools.benchmarks.timing import compare, heading, row

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "6638ba2"
# The second command finds the first one's paths in memory, as ``make replicate`` does.
_REPLICATE = """
import sys, time
from densitylab.cli import main
assert main(["replicate", "klic-1"]) == 0
klic = time.time()
assert main(["replicate", "--save", "--supporting"]) == 0
print("\\n", klic)
"""


def python(tree: Path, *arguments: str) -> str:
    settings = {"PYTHONPATH": str(tree / "lib"), "DENSITYLAB_DATA": str(locations.local())}
    command, environment = [sys.executable, *arguments], os.environ | settings
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package is not parsed anew.
    done = subprocess.run(command, cwd=tree, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout


def replication(tree: Path) -> tuple[float, float]:
    """The seconds until ``klic`` is done, and until all is."""
    tables = ("care-1", "klic-1", "wlr-1")
    python(
        tree, "-m", "densitylab", "replicate", *tables, "--reps", "2", "--jobs", "1"
    )  # Compiles.
    started = time.time()
    klic = float(python(tree, "-c", _REPLICATE).split()[-1])
    return klic - started, time.time() - started


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        trees = old, new = Path(folder, "old"), Path(folder, "new")
        archive = subprocess.check_output(
            ["git", "archive", "--format=zip", RELEASE, "lib", "data"], cwd=ROOT
        )
        zipfile.ZipFile(io.BytesIO(archive)).extractall(old)
        for part in ("lib", "data"):
            shutil.copytree(ROOT / part, new / part)
        heading(RELEASE, "s")
        runs = [(partial(python, t, "-m", "densitylab", "evaluate", "sp500"), 1) for t in trees]
        # Single runs vary by more than this ratio's distance from its target.
        compare("`densitylab evaluate sp500`", 2, *runs, unit=1, rounds=15)
        times = np.array([replication(tree) for tree in trees])
        row("`densitylab replicate klic-1`", 3, times.T[:1])
        row("`make replicate`", None, times.T[1:])
