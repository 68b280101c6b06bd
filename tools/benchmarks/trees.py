"""Copies of the last release and of this clone, to run in new processes in one environment.

No stored result changes, since both are copies. They need the git history.
"""

import io
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from densitylab.data import locations

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "13aeec4"


@contextmanager
def release_and_today() -> Iterator[tuple[Path, Path]]:
    with tempfile.TemporaryDirectory() as folder:
        old, new = Path(folder, "old"), Path(folder, "new")
        command = ["git", "archive", "--format=zip", RELEASE, "lib", "data"]
        zipfile.ZipFile(io.BytesIO(subprocess.check_output(command, cwd=ROOT))).extractall(old)
        for part in ("lib", "data"):
            shutil.copytree(ROOT / part, new / part, ignore=shutil.ignore_patterns("__pycache__"))
        for tree in (old, new):  # As pip does when it installs.
            python(tree, "-m", "compileall", "-q", "lib")
        yield old, new


def python(tree: Path, *arguments: str, cold: bool = False) -> str:
    """What it prints. A ``cold`` process finds none of numba's compiled code."""
    with tempfile.TemporaryDirectory() as empty:
        settings = {"PYTHONPATH": str(tree / "lib"), "DENSITYLAB_DATA": str(locations.local())}
        settings["NUMBA_CACHE_DIR"] = empty if cold else str(tree / "compiled")
        command, environment = [sys.executable, *arguments], os.environ | settings
        done = subprocess.run(command, cwd=tree, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout
