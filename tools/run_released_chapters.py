"""Run the chapters of every release, which readers have downloaded, on today's library.

The releases are the commits named in tests/released, so this needs the git history.
"""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def git(*arguments: str) -> str:
    return subprocess.check_output(["git", *arguments], cwd=ROOT, encoding="utf-8")


def runs(chapter: str) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "chapter.py").write_text(git("show", chapter), encoding="utf-8")
        done = subprocess.run(
            [sys.executable, "chapter.py"],
            cwd=folder,
            env=os.environ | {"MPLBACKEND": "Agg", "PYTHONUTF8": "1"},
            capture_output=True,
            encoding="utf-8",
        )
    print(chapter, f"fails:\n{done.stderr}" if done.returncode else "runs", flush=True)
    return not done.returncode


if __name__ == "__main__":
    chapters = [
        f"{release.stem}:{name}"
        for release in sorted((ROOT / "tests" / "released").glob("*.json"))
        for name in git("ls-tree", "-r", "--name-only", release.stem, "book/").split()
        if name.endswith(".py") and "/_" not in name
    ]
    with ThreadPoolExecutor(2) as pool:
        sys.exit(not all(list(pool.map(runs, chapters))))
