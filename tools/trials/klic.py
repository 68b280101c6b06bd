"""Trials on "Comparing the Accuracy of Density Forecasts from Competing GARCH Models"."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

import densitylab as dl
from densitylab.evaluation.comparison import reality_checks_in_turn
from densitylab.studies import klic, verdicts
from tools.trials.scoring import Trial, trial

PATHS = 200
FACTORS = {
    "1": 1.0,
    "the root of 1.5": 1.5**0.5,
    "1.5": 1.5,
    "2": 2.0,
    "the root of 2/3": 1.5**-0.5,
}


def _block(rng: np.random.Generator, _: int) -> dict[tuple[str, str, str], float]:
    printed = verdicts.published().set_index(["table", "row", "column"])["published"].astype(float)
    values = {}
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # As in the study.
        forecasts = klic.six_forecasts(klic.PROCESS.simulate(klic.DAYS, seed=rng).returns[0])
        losses = np.array(
            [
                [dl.klic_losses(f, tail=tail) for f in forecasts.values()]
                for tail in klic.TAILS.values()
            ]
        )
        for model in ("GARCH normal", "EGARCH normal", "GARCH t", "EGARCH t"):
            for name, factor in FACTORS.items():
                wider = replace(forecasts[model], scale=factor * forecasts[model].scale)
                case = f"the {model.split()[1]}'s scale times {name}"
                values[case, model, "100% KLIC"] = dl.klic_losses(wider).mean()
                for label, test in klic.UNIFORMITY_TESTS.items():
                    values[case, model, label] = test(wider).statistic
    means = [[printed[klic.printed_cell(m, f"{r} KLIC")] for m in forecasts] for r in klic.TAILS]
    moved = losses - losses.mean(axis=-1, keepdims=True) + np.array(means)[..., None]
    seed = int(rng.integers(2**31))
    for case, daily in {
        "our losses": losses,
        "our losses, moved to the printed means": moved,
    }.items():
        pvalues = np.array(reality_checks_in_turn(daily, 999, seed))
        # As its own rival a benchmark leads by 0 in every resample. That ties with the statistic
        # if no other leads it, and otherwise changes nothing.
        best = daily.mean(axis=-1) == daily.mean(axis=-1).min(axis=-1, keepdims=True)
        own_rival = f"{case}, with the benchmark among its rivals"
        for name, found in {case: pvalues, own_rival: np.where(best, 1.0, pvalues)}.items():
            cells = product(("White", "Hansen"), klic.TAILS, forecasts)
            for (check, region, model), pvalue in zip(cells, found.ravel(), strict=True):
                values[name, model, f"{region} {check} p"] = pvalue
    return values


@cache
def _paths() -> pd.DataFrame:
    blocks = dl.Runner().blocks({"klic": _block}, PATHS, block=1)
    return pd.DataFrame([pd.Series(values) for _, values in blocks])


def _trials(prefix: str, chosen_on: str, described: str) -> Iterator[Trial]:
    for case in _paths().columns.unique(0):
        if case.startswith(prefix):
            paths = _paths()[case].stack(0).reset_index(names=["path", "model"])
            paths["log score"] = np.nan
            cells = {t: klic.cells_from_paths(t, paths) for t in ("klic-1", "klic-2", "klic-3")}
            tables = {table: part for table, part in cells.items() if len(part)}
            yield trial(case, tables, chosen_on, adopted=case == described)


QUESTIONS = {
    "klic-scale": lambda: _trials("the normal", "klic-1", "the normal's scale times 1"),
    "klic-t-scale": lambda: _trials("the t's", "klic-2", "the t's scale times 1"),
    "klic-pvalues": lambda: _trials("our losses", "White", "our losses"),
}
