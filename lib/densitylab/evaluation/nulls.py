"""P-values by simulation, for statistics whose limit law is a poor guide at the days in hand.

With B draws under the null, of which k are at least as large as the statistic, the p-value is
(k + 1) / (B + 1). That holds its size at every level, and is never below 1 / (B + 1).
"""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from densitylab.core import checks
from densitylab.core.arrays import Array, Values
from densitylab.core.result import TestResult


def draws_for(nobs: int) -> int:
    """9,999 draws, and for long samples fewer, but enough to reach a p-value of 0.0005."""
    return int(np.clip(20_000_000 // nobs, 2000, 10_000)) - 1


def generator(seed: int) -> np.random.Generator:
    """A stream of its own, unrelated to data that a user simulated with the same seed."""
    return np.random.default_rng([checks.count(seed, "seed", minimum=0), 0x6E756C6C])


def share_as_large(statistic: Values, draws: Array) -> Values:
    tolerance = 1e-9 * np.maximum(np.abs(statistic), 1)  # Equal values differ by rounding.
    smaller = np.sort(draws).searchsorted(statistic - tolerance)
    return (len(draws) - smaller + 1) / (len(draws) + 1)


def simulated(result: TestResult, pvalue: Values, how: str = "simulated") -> TestResult:
    return replace(result, name=f"{result.name} ({how})", pvalue=pvalue)


def against_normal_scores(
    result: TestResult, test: Callable[..., TestResult], nobs: int, seed: int, **options: Any
) -> TestResult:
    """``result``, with its p-value from ``test`` on independent standard normal scores."""
    draws = _on_normal_scores(test, nobs, seed, **options)
    return simulated(result, share_as_large(result.statistic, draws))


@lru_cache(maxsize=64)
def _on_normal_scores(
    test: Callable[..., TestResult], nobs: int, seed: int, **options: Any
) -> Array:
    rng, total = generator(seed), draws_for(nobs)
    rows = max(1, 200_000 // nobs)
    blocks = (
        rng.standard_normal((min(rows, total - done), nobs)) for done in range(0, total, rows)
    )
    return np.concatenate([test(block, **options).statistic for block in blocks])


@lru_cache(maxsize=2)
def tail_pits(nobs: int, level: float, seed: int) -> sparse.csr_array:
    """The PITs below ``level`` of a correct forecast, with one simulated sample in each row."""
    rng, rows = generator(seed), draws_for(nobs)
    expected = rows * nobs * level
    cells = rng.geometric(level, int(expected + 10 * np.sqrt(expected)) + 10).cumsum() - 1
    cells = cells[cells < rows * nobs]
    pits = level * (1 - rng.random(len(cells)))
    return sparse.csr_array((pits, np.divmod(cells, nobs)), shape=(rows, nobs))


def scattered_days(nobs: int, number: int, draws: int, rng: np.random.Generator) -> Array:
    """``number`` different days at random in each row, in order, without shuffling all days."""
    # Every way to share the other days among the gaps is equally likely under this mixture.
    gaps = rng.multinomial(nobs - number, rng.dirichlet(np.ones(number + 1), draws))
    return np.cumsum(gaps[:, :-1] + 1, axis=1) - 1
