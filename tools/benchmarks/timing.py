"""A speed ratio, printed as a row of a Markdown table.

The two sides take turns, after compilation, and the median of the rounds is reported, so that a
busy moment on the machine affects both.
"""

import time
from collections.abc import Callable

import numpy as np

ROUNDS = 5
#: A function, and the number of replications that it does.
Work = tuple[Callable[[], object], int]


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def heading(baseline: str, unit: str, ours: str = "densitylab") -> None:
    print(f"\n| Work | {baseline} ({unit}) | {ours} ({unit}) | Ratio (range) | Goal |")
    print("|---|--:|--:|--:|---|")


def row(name: str, goal: float | None, times: np.ndarray, *, at_most: bool = False) -> None:
    """``times`` has the first column's and the second's in a row for each round."""
    ratios, (first, second) = times[:, 0] / times[:, 1], np.median(times, axis=0)
    ratio, outcome = np.median(ratios), ""
    spread = f" ({ratios.min():.2f} to {ratios.max():.2f})" if len(times) > 1 else ""
    if goal is not None:
        side, met = ("at most", ratio <= goal) if at_most else ("at least", ratio >= goal)
        outcome = f"{side} {goal:g}: {'met' if met else 'missed'}"
    print(f"| {name} | {first:.3g} | {second:.3g} | {ratio:.2f}{spread} | {outcome} |", flush=True)


def compare(
    name: str,
    goal: float | None,
    baseline: Work,
    ours: Work,
    unit: float = 1e-3,
    rounds: int = ROUNDS,
) -> None:
    baseline[0](), ours[0]()
    times = np.array([[seconds(f) / n for f, n in (baseline, ours)] for _ in range(rounds)])
    row(name, goal, times / unit)
