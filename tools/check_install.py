"""Install the package in a new environment outside the checkout, and use it as a student would.

python tools/check_install.py [REQUIREMENT]

Without a requirement, such as a git URL, a wheel is built first. Needs `make handouts`.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def run(*command: object, folder: Path) -> str:
    environment = {k: v for k, v in os.environ.items() if not k.startswith("DENSITYLAB")}
    done = subprocess.run(
        [str(part) for part in command],
        cwd=folder,
        env=environment | {"MPLBACKEND": "Agg", "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    if done.returncode:
        sys.exit(f"{command} failed:\n{done.stdout}\n{done.stderr}")
    return done.stdout


def build_wheel(folder: Path) -> Path:
    run(sys.executable, "-m", "build", "--outdir", folder, folder=ROOT)
    wheel = next(folder.glob("*.whl"))
    with zipfile.ZipFile(wheel) as archive:
        if any("/local/" in name for name in archive.namelist()):
            sys.exit("the wheel contains the reader's own data")
    return wheel


def main(folder: Path, requirement: str | None) -> None:
    venv.create(folder / "env", with_pip=True)
    tools = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    python, command = tools / "python", tools / "densitylab"
    package = requirement or build_wheel(folder)
    run(python, "-m", "pip", "install", "-c", ROOT / "constraints.txt", package, folder=folder)

    example = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    print(run(python, "-c", example[0], folder=folder))
    run(command, "evaluate", "dax", "--html", "report.html", folder=folder)
    print(run(command, "replicate", "care-1", "care-2", "--reps", 200, folder=folder)[-200:])
    for handout in sorted((ROOT / "_build" / "handouts").glob("*.ipynb")):
        cells = json.loads(handout.read_text("utf-8"))["cells"]
        code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
        (folder / "handout.py").write_text("\n".join(code), "utf-8")
        run(python, "handout.py", folder=folder)
        print(f"handout {handout.stem} runs", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary), sys.argv[1] if len(sys.argv) > 1 else None)
