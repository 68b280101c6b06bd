"""Run the tests in a new environment that has the lowest versions that pyproject.toml allows.

python tools/check_lowest.py [PYTEST ARGUMENT ...]
"""

import os
import re
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / "_build" / "lowest"
_FOR_THE_TESTS = ["pytest", "pytest-xdist", "ipython", "jupytext", "pybtex", "beautifulsoup4"]


def lowest_pins() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    declared = [*project["dependencies"], *extras["fetch"], *extras["cluster"]]
    return [re.sub(r">=([^,]+).*", r"==\1", requirement) for requirement in declared]


if __name__ == "__main__":
    venv.create(ENVIRONMENT, with_pip=True)
    python = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin") / "python"
    packages = [*lowest_pins(), *_FOR_THE_TESTS, "--editable", ROOT]
    subprocess.run([python, "-m", "pip", "install", "--quiet", *packages], check=True)
    tests = [python, "-m", "pytest", "--quiet", "--numprocesses", "auto", *sys.argv[1:]]
    sys.exit(subprocess.run(tests, cwd=ROOT).returncode)
