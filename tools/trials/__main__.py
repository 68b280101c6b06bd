"""Rerun the trials, and write them to data/published/trials.csv.

python -m tools.trials [QUESTION ...]

The trials on the DAX need the files of ``densitylab fetch --papers``.
"""

import sys
import time
from pathlib import Path

import pandas as pd

from tools.trials import care, klic, lopez, markets, optimiser, wlr

RECORD = Path(__file__).parents[2] / "data" / "published" / "trials.csv"
QUESTIONS = {
    name: question
    for module in (care, optimiser, markets, lopez, klic, wlr)
    for name, question in module.QUESTIONS.items()
}


def record(name: str) -> None:
    fresh = pd.DataFrame(QUESTIONS[name]()).assign(question=name)
    kept = [pd.read_csv(RECORD).query("question != @name")] if RECORD.exists() else []
    table = pd.concat([*kept, fresh]).sort_values("question", kind="stable").set_index("question")
    table.to_csv(RECORD, float_format="%.3f", lineterminator="\n")


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(QUESTIONS):
        sys.exit(f"unknown: {', '.join(unknown)}; the questions are {', '.join(QUESTIONS)}")
    for name in sys.argv[1:] or QUESTIONS:
        started = time.perf_counter()
        record(name)
        print(f"{name}: {time.perf_counter() - started:.0f} s", flush=True)
