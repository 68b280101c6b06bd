"""Check that the pinned environment installs from wheels alone, on each system and Python.

This asks the package index through uv, and runs nothing on those systems.
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
#: uv's name for each, and the oldest macOS that must do.
SYSTEMS = {
    "Windows": ("x86_64-pc-windows-msvc", ""),
    "Mac, Apple silicon": ("aarch64-apple-darwin", "12.0"),
    "Mac, Intel": ("x86_64-apple-darwin", "12.0"),
    "Linux": ("x86_64-manylinux_2_28", ""),
}
PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
#: The last numba for Intel Macs is older than these Pythons.
KNOWN_GAPS = {("Mac, Intel", "3.14"), ("Mac, Intel", "3.15")}


def obstacle(system: str, python: str) -> str:
    platform, macos = SYSTEMS[system]
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "pyproject.toml"]
    command += ["--extra", "dev", "--constraint", "constraints.txt", "--only-binary", ":all:"]
    command += ["--python-platform", platform, "--python-version", python]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": macos}
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    return " ".join(done.stderr.split()) if done.returncode else ""


if __name__ == "__main__":
    found = {(system, python): obstacle(system, python) for system in SYSTEMS for python in PYTHONS}
    for (system, python), problem in found.items():
        print(f"{system}, Python {python}: {problem or 'all wheels'}")
    sys.exit(any(problem for place, problem in found.items() if place not in KNOWN_GAPS))
