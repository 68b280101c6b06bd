"""Trials on "Use with Care!": the LR tests of case 3, and the GARCH rows of Table 2."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from scipy import special

import densitylab as dl
from densitylab.core.arrays import Array
from densitylab.simulation.cases import CASES
from densitylab.simulation.runner import with_errors
from densitylab.studies import care
from densitylab.studies.design import Cell
from densitylab.studies.legacy_garch import Convention
from tools.trials.scoring import Trial, trial

REPS = 10_000
KEPT = "the null's sum of squares keeps the first scores"


def _shares_below(sample: Array, points: Array) -> Array:
    below = [np.sort(row).searchsorted(x, "right") for row, x in zip(sample, points, strict=True)]
    return (np.array(below) + 0.5) / (sample.shape[-1] + 1)


def _pvalues(scores: Array, test: str) -> dict[str, Array]:
    result = care.TESTS[test](scores)
    lost = scores.shape[-1] - result.nobs
    squares = np.sum(scores[..., :lost] ** 2, axis=-1)
    tail = partial(special.chdtrc, result.df)
    return {
        "as described": result.pvalue,
        KEPT: tail(result.statistic + squares),
        "the null's whole likelihood keeps them": tail(
            result.statistic + squares + lost * np.log(2 * np.pi)
        ),
        "2 and 4 degrees of freedom": special.chdtrc(result.df - lost, result.statistic),
    }


def _case_3_block(days: int, rng: np.random.Generator, paths: int) -> dict[tuple, Array]:
    simulated = care.PROCESS.simulate(days, paths=paths, seed=rng)
    y, other = simulated.returns, care.PROCESS.simulate(days, paths=paths, seed=rng).returns
    ranks = y.argsort().argsort() + 1
    pits = {
        "PIT (rank - 1/2) / T": (ranks - 0.5) / days,
        "PIT rank / T, at most 1 - 1/(2T)": np.minimum(ranks, days - 0.5) / days,
        "PIT rank / T, at most 0.9999": np.minimum(ranks / days, 0.9999),
        "distribution of the demeaned returns": _shares_below(y - y.mean(1, keepdims=True), y),
        "distribution made symmetric": _shares_below(np.hstack([y, -y]), y),
        "distribution of an independent sample": _shares_below(other, y),
    }
    rejected = {}
    for test in ("LR1", "LR2"):
        pvalues = _pvalues(CASES["case3"](simulated), test)
        pvalues |= {name: care.TESTS[test](special.ndtri(z)).pvalue for name, z in pits.items()}
        rejected |= {(name, "case3", test): p <= 0.05 for name, p in pvalues.items()}
    return rejected


def _other_cases_block(days: int, rng: np.random.Generator, paths: int) -> dict[tuple, Array]:
    simulated = care.PROCESS.simulate(days, paths=paths, seed=rng)
    return {
        (name, case, test): pvalue <= 0.05
        for case in ("case1", "case2")
        for scores in [CASES[case](simulated)]
        for test in ("LR1", "LR2")
        for name, pvalue in _pvalues(scores, test).items()
    }


def _rates(block: object, adopted: str) -> Iterator[Trial]:
    tasks = {days: partial(block, days) for days in care.DAYS}
    rates = with_errors(dl.Runner().means(tasks, REPS), REPS)
    for name, part in rates.groupby(level=1, sort=False):
        cells = [
            Cell(f"{case} T={days}", test, "rate", rate, se=se)
            for (days, _, case, test), rate, se in part.itertuples()
        ]
        yield trial(name, {"care-1": cells}, "T=500|T=2000", adopted=name == adopted)


def garch_rows(law: str) -> Iterator[Trial]:
    returns = dl.log_returns(dl.load_prices("sp500"), calendar="weekdays")
    starts = {"backcast 0.7": None} | ({"omega": 1.0, "zero": 0.0} if law == "t" else {})
    for first, (start, omegas), earlier in product((False, True), starts.items(), (0, 1, 2)):
        convention = Convention(mean_first=first, omegas=omegas)
        scores = care._legacy_scores(
            returns, care.PERIODS["sp500"], convention, student=law == "t", earlier=earlier
        )
        pvalues = pd.Series(care._inferred_pvalues(scores))
        yield trial(
            f"mean {'first' if first else 'jointly'}, start {start}, {1000 + earlier:,} days",
            {
                "care-2": [
                    Cell(f"SP500 GARCH-{law}", f"{t} p", "pvalue", p) for t, p in pvalues.items()
                ]
            },
            "JB p|ARCH p",
            adopted=(first, omegas, earlier)
            == ((True, 1.0, 1) if law == "t" else (False, None, 0)),
        )


QUESTIONS = {
    "care-case-3": partial(_rates, _case_3_block, KEPT),
    "care-cases-1-2": partial(_rates, _other_cases_block, "as described"),
    "care-garch-n": partial(garch_rows, "n"),
    "care-garch-t": partial(garch_rows, "t"),
}
