"""The coverage statistics as functions of counts, and their exact null distributions.

The symbols are Lopez's. ``xlogy(a, b)`` is a log b, and 0 if a is 0.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special
from scipy.special import xlogy

from densitylab.core import checks
from densitylab.core.arrays import Array, PerSeries, Values
from densitylab.evaluation.nulls import TIE

TESTS = ("kupiec", "independence", "christoffersen")
_STARTS_AND_ENDS = np.array([[0, 0, 1, 1], [0, 1, 0, 1]])


def log_Pr(x: Values, alpha: float, T: int) -> PerSeries:
    """The log of Pr(x; alpha, T), the probability of exactly x exceptions in T days."""
    log_T_choose_x = special.gammaln(T + 1) - special.gammaln(x + 1) - special.gammaln(T - x + 1)
    return log_T_choose_x + xlogy(x, alpha) + xlogy(T - x, 1 - alpha)


def binomial_tails(alpha: float, T: int) -> tuple[Array, Array]:
    """For each x from 0 to T, the probability of at least x exceptions, and of at most x."""
    Pr = np.exp(log_Pr(np.arange(T + 1), alpha, T))
    return np.cumsum(Pr[::-1])[::-1], np.cumsum(Pr)


def LR_uc(x: Values, T: int, alpha: float) -> PerSeries:
    """Kupiec's ratio for x exceptions in T days, where each should have the probability alpha."""
    alpha_star = x / T
    log_L_star = xlogy(x, alpha_star) + xlogy(T - x, 1 - alpha_star)
    log_L = xlogy(x, alpha) + xlogy(T - x, 1 - alpha)
    return np.maximum(2 * (log_L_star - log_L), 0.0)  # Rounding can leave a zero just below zero.


def LR_ind(T00: Values, T01: Values, T10: Values, T11: Values) -> PerSeries:
    """Christoffersen's ratio. Tij counts the days in state j after one in i; 1 is an exception."""
    pi01 = T01 / np.maximum(T00 + T01, 1)  # A state that never occurs adds nothing.
    pi11 = T11 / np.maximum(T10 + T11, 1)
    pi = (T01 + T11) / (T00 + T01 + T10 + T11)  # Lopez divides by T, but there are T - 1 pairs.
    log_L_A = xlogy(T00, 1 - pi01) + xlogy(T01, pi01) + xlogy(T10, 1 - pi11) + xlogy(T11, pi11)
    log_L_0 = xlogy(T00 + T10, 1 - pi) + xlogy(T01 + T11, pi)
    return np.maximum(2 * (log_L_A - log_L_0), 0.0)


def LR_cc(LR_uc: Values, LR_ind: Values) -> PerSeries:
    """Conditional coverage: the right number of exceptions, at independent times."""
    return LR_uc + LR_ind


@lru_cache(maxsize=1)
def _log_factorials(largest: int) -> Array:
    return special.gammaln(np.arange(largest + 1) + 1.0)


def orderings(hits: int, nobs: int, depth: float) -> tuple[Array, Array, Array]:
    """The independence statistics that ``hits`` exceptions can give, their log probabilities, and
    whether the first day is an exception.

    A sequence's statistic depends only on the number of runs that its exceptions form, and whether
    it starts and ends with one. Splitting x exceptions into r runs can be done in C(x - 1, r - 1)
    ways, and likewise for the quiet days between them. Chances below exp(-depth) may be left out.
    """
    quiet = nobs - hits
    if not hits or not quiet:
        return np.zeros(1), np.zeros(1), np.full(1, not quiet)

    factorials = _log_factorials(nobs)

    def log_choose(total: int, chosen: Any) -> PerSeries:
        return factorials[total] - factorials[chosen] - factorials[total - chosen]

    # Hoeffding's bound on the hypergeometric number of runs.
    reach, centre = np.sqrt(depth * min(hits, quiet) / 2) + 3, hits * quiet / nobs
    span = np.arange(max(1, int(centre - reach)), min(hits, int(centre + reach)) + 1)
    runs, (starts, ends) = np.repeat(span, 4), np.tile(_STARTS_AND_ENDS, len(span))
    gaps = runs + 1 - starts - ends
    possible = (gaps >= 1) & (gaps <= quiet)
    runs, starts, ends, gaps = (values[possible] for values in (runs, starts, ends, gaps))
    ways = log_choose(hits - 1, runs - 1) + log_choose(quiet - 1, gaps - 1)
    statistic = LR_ind(quiet - gaps, runs - starts, runs - ends, hits - runs)
    return statistic, ways - log_choose(nobs, hits), starts


def _outcomes(test: str, nobs: int, level: float, depth: float) -> Iterator[tuple[Array, Array]]:
    """Statistics and their log probabilities, leaving out those below about exp(-depth)."""
    log_mass = log_Pr(np.arange(nobs + 1), level, nobs)
    likely = np.flatnonzero(log_mass > -depth)
    coverage = LR_uc(likely, nobs, level)
    if test == "kupiec":
        yield coverage, log_mass[likely]
        return
    bases = coverage if test == "christoffersen" else np.zeros(len(likely))
    for hits, base in zip(likely.tolist(), bases, strict=True):
        statistic, log_chances, _ = orderings(hits, nobs, depth + log_mass[hits])
        yield base + statistic, log_mass[hits] + log_chances


def _upper_tail(
    statistic: Values, outcomes: Callable[[float], Iterable[tuple[Array, Array]]]
) -> PerSeries:
    observed, which = np.unique(statistic, return_inverse=True)
    # A p-value is of the order exp(-statistic / 2); beyond 1600 it is 0 in floating point.
    depth = min(observed[observed < 1600].max(initial=0) / 2 + 45, 790)
    mass = np.zeros(len(observed) + 1)
    for values, log_probabilities in outcomes(depth):
        reached = observed.searchsorted(values + TIE, side="right")
        mass += np.bincount(reached, np.exp(log_probabilities), len(mass))
    upper_tails = np.minimum(np.cumsum(mass[::-1])[::-1][1:], 1.0)
    return upper_tails[which].reshape(np.shape(statistic))


def exact_pvalue(test: str, statistic: Values, nobs: int, level: float) -> PerSeries:
    """The probability of a statistic at least as large, for a correct VaR model."""
    return _upper_tail(statistic, partial(_outcomes, test, nobs, level))


def conditional_pvalue(statistic: Values, hits: Values, nobs: int) -> PerSeries:
    """The probability of an independence statistic as large, given the number of exceptions."""
    statistic, pvalue = np.asarray(statistic), np.empty(np.shape(statistic))

    def outcomes(number: int, depth: float) -> list[tuple[Array, Array]]:
        return [orderings(number, nobs, depth)[:2]]

    for number in np.unique(hits).tolist():
        pvalue[hits == number] = _upper_tail(statistic[hits == number], partial(outcomes, number))
    return pvalue


def null_distribution(test: str, nobs: int, level: float) -> pd.Series:
    """The exact probability of each value of a coverage statistic, for a correct VaR model.

    Args:
        test: ``"kupiec"``, ``"independence"`` or ``"christoffersen"`` (conditional coverage).
        nobs: The number of days.
        level: The VaR's tail probability, such as 0.01.

    Returns:
        The probabilities, indexed by the statistic in rising order. Values with a probability below
        about 1e-15 are left out.

    >>> chances = null_distribution("kupiec", 250, 0.01)
    >>> round(float(chances[chances.index > 3.841].sum()), 5)  # the "5%" test's true size
    0.09476
    """
    checks.choice(test, TESTS, "test")
    outcomes = _outcomes(test, checks.count(nobs, "nobs", minimum=2), checks.tail_level(level), 35)
    values, log_probabilities = (np.concatenate(part) for part in zip(*outcomes, strict=True))
    order = np.argsort(values)
    values = values[order]
    firsts = np.flatnonzero(np.r_[True, np.diff(values) > TIE])
    chances = np.add.reduceat(np.exp(log_probabilities[order]), firsts)
    return pd.Series(chances, pd.Index(values[firsts], name="statistic"), name="probability")


def critical_value(
    test: str, nobs: int, level: float, *, size: float = 0.05, exact: bool = True
) -> float:
    """The exact 1 - ``size`` quantile of a coverage statistic, as in Table 1 of :cite:t:`lopez`.

    The statistic is discrete. Rejecting *above* this value has at most the stated size; rejecting
    *at or above* it, as the paper does, has more. For ``"independence"`` that holds only if
    ``level`` is the true rate: :func:`christoffersen_independence` does without that assumption.

    Args:
        test, nobs, level: As for :func:`null_distribution`.
        size: The chance of rejecting a correct VaR.
        exact: If false, the quantile is that of the limiting chi-square, and ``nobs`` and ``level``
            do not enter. It has two degrees of freedom for ``"christoffersen"``, and otherwise one.

    Returns:
        The critical value of the likelihood ratio statistic.

    >>> round(critical_value("kupiec", 500, 0.01), 3)
    4.813
    """
    size = checks.probability(size, "size")
    if not checks.flag(exact, "exact"):
        df = 2 if checks.choice(test, TESTS, "test") == "christoffersen" else 1
        return float(special.chdtri(df, size))
    chances = null_distribution(test, nobs, level)
    reached = chances.cumsum().to_numpy() >= 1 - size
    return float(chances.index[reached.argmax() if reached.any() else -1])
