"""Comparisons of many forecasts: the reality check and the model confidence set."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Mapping
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from densitylab.core import checks
from densitylab.core.arrays import Array, Numbers
from densitylab.core.result import TestResult
from densitylab.evaluation import dependence, nulls, resampling


def _checked(losses: Any, resamples: int, seed: int) -> pd.DataFrame:
    checks.count(resamples, "resamples", minimum=39)
    checks.seed(seed)
    table = pd.DataFrame(losses)
    if table.shape[1] < 2 or not table.columns.is_unique:
        raise ValueError("losses need one column for each of at least two distinctly named models")
    if len(table) < 10:
        raise ValueError(
            f"too few rows of losses: {len(table)}; give each day's loss (at least 10), "
            "not their average"
        )
    for name in table:
        checks.finite(table[name], f"losses of {name}")
    table = table.astype(float)
    if _shaped_like_scores(table):
        warnings.warn(
            "these look like scores, for which higher is better: their extreme values are the low "
            "ones. The lowest mean wins here, so pass minus the log score",
            checks.SuspectInput,
            stacklevel=3,
        )
    return table


def _shaped_like_scores(table: pd.DataFrame) -> bool:
    """A bad day gives a huge loss, but a very low score.

    A censored loss can be skewed to the left too, but it piles up at one value.
    """
    low, middle, high = table.quantile([0.1, 0.5, 0.9]).to_numpy()
    leans = (middle - low > 1.3 * (high - middle)) & (middle - low < 10 * (high - middle))
    return bool(len(table) >= 50 and (table.skew() < -1).all() and leans.mean() >= 0.5)


def _refuse_twins(losses: pd.DataFrame, pairs: list[tuple[Any, Any]]) -> None:
    for first, second in pairs:
        gap = (losses[first] - losses[second]).to_numpy()
        if np.ptp(gap) <= 1e-12 * np.abs(losses[first]).max():
            raise ValueError(
                f"the losses of {second} are identical to those of {first}, or differ by a "
                "constant: remove one of them"
            )


def reality_check(
    losses: pd.DataFrame | Mapping[str, Numbers] | Array,
    *,
    benchmark: Hashable,
    method: str = "white",
    block: int | None = None,
    resamples: int = 999,
    seed: int = 0,
) -> TestResult:
    r"""Test that no model has a lower expected loss than ``benchmark``.

    The statistic is :math:`\sqrt n \max_k \bar d_k`, with :math:`d_k` the benchmark's loss less
    model k's. The p-value is the share of resamples that reach it, so 0 means less than one in
    ``resamples``. It equals that of ``arch``'s ``SPA`` with the same seed and block length, except
    that a resample that ties with the statistic, as with losses of 0 or 1, counts as extreme.

    Args:
        losses: A table with a row for each day and a column for each model, or a dictionary of
            series by name. Lower is better, so a log score needs a minus sign.
        benchmark: The label of the benchmark's column; in an array, its position.
        method: ``"white"`` for White's reality check; ``"hansen"`` for Hansen's version as
            :cite:t:`klic` use it, in which clearly worse models no longer inflate the p-value; or
            ``"spa"`` for ``arch``'s default, which also divides each mean by its standard error.
        block: The stationary bootstrap's mean block length in days; by default n^(1/3), rounded.
        resamples: The number of bootstrap samples; at least 39.
        seed: Seeds the bootstrap.

    Returns:
        The one-sided test, with a bootstrap p-value. A large statistic rejects, and says that some
        rival beats the benchmark. ``estimates`` has the ``best rival``, ``its mean advantage`` (in
        the losses' units, positive if it beats the benchmark) and the ``block length``.

    Raises:
        ValueError: If there are fewer than 10 days or two distinctly named models, a loss is not
            finite, the benchmark is not a column, a rival's losses differ from its own only by a
            constant, the method is unknown, or ``block`` is not shorter than the sample.

    Warns:
        UserWarning: If the losses look like scores, for which higher is better, or if ``block`` is
            over a tenth of the sample, and longer than the default.

    >>> losses = pd.DataFrame(np.random.default_rng(0).normal([1, 0, 1], 1, (200, 3)))
    >>> reality_check(losses, benchmark=0).rejects(), reality_check(losses, benchmark=1).rejects()
    (True, False)
    """
    names = {
        "white": "White's reality check",
        "hansen": "Hansen's reality check",
        "spa": "SPA test",
    }
    checks.choice(method, names, "method")
    table = _checked(losses, resamples, seed)
    if not isinstance(benchmark, Hashable) or benchmark not in table.columns:
        raise ValueError(f"benchmark {benchmark!r} is not among {', '.join(map(str, table))}")
    rivals = table.drop(columns=[benchmark])
    _refuse_twins(table, [(benchmark, name) for name in rivals])
    block = dependence.block_length(len(table), block)
    gaps = rivals.rsub(table[benchmark], axis=0)
    scaled = np.sqrt(len(table)) * gaps.mean()
    leads = gaps.to_numpy().T
    variance = _bootstrap_covariance(leads, block).diagonal()
    if method == "spa":
        pvalue = _studentised_pvalue(leads.T, block, resamples, seed)
        scaled /= np.sqrt(variance)
    else:
        days = resampling.resampled_days(len(table), block, resamples, seed)
        draws = resampling.resampled_means(leads, days)
        white, hansen = _pvalues(leads.mean(axis=-1), draws, variance, len(table))
        pvalue = float(white if method == "white" else hansen)
    best = scaled.idxmax()
    return TestResult(
        names[method],
        f"no model has a lower expected loss than {benchmark}",
        scaled[best],
        pvalue,
        None,
        len(table),
        {"best rival": str(best), "its mean advantage": gaps[best].mean(), "block length": block},
    )


def _studentised_pvalue(gaps: Array, block: int, resamples: int, seed: int) -> float:
    from arch.bootstrap import SPA  # Slow to import.

    # arch counts only the resamples above the statistic, so each lead is lowered by a hair.
    # That leaves ties only where even the best rival is clearly worse, and the p-value large.
    rivals = nulls.TIE * gaps.std(axis=0) - gaps
    test = SPA(np.zeros(len(gaps)), rivals, block, resamples, studentize=True, seed=seed)
    test.compute()
    return float(test.pvalues["consistent"])


def _bootstrap_covariance(values: Array, block: int) -> Array:
    """The stationary bootstrap's covariance of sqrt(n) times the rows' means, in closed form."""
    from scipy import signal  # Slow to import.

    nobs, centred = values.shape[-1], values - values.mean(axis=-1, keepdims=True)
    lag, stay = np.arange(nobs), 1 - 1 / block
    kernel = (1 - lag / nobs) * stay**lag + lag / nobs * stay ** (nobs - lag)
    both_ways = np.array(np.r_[kernel[:0:-1], kernel], ndmin=values.ndim)
    smoothed = signal.fftconvolve(centred, both_ways, axes=-1)[..., nobs - 1 : 2 * nobs - 1]
    return centred @ smoothed.mT / nobs


def _pvalues(gap: Array, draws: Array, variance: Array, nobs: int) -> Array:
    """White's and Hansen's, from each rival's mean lead, its resampled values and its variance."""
    noise = np.sqrt(np.maximum(variance, 0) / nobs * 2 * np.log(np.log(nobs)))
    centres = np.array([gap, np.where(gap >= -noise, gap, 0.0)])
    best = (draws - centres[..., None]).max(axis=-2)
    tolerance = nulls.TIE * best.std(axis=-1, keepdims=True)
    return (best >= gap.max(axis=-1, keepdims=True) - tolerance).mean(axis=-1)


def reality_checks_in_turn(losses: Array, resamples: int, seed: int) -> tuple[Array, Array]:
    """White's and Hansen's p-values with each model as the benchmark, for (..., models, days).

    A Monte Carlo study needs thousands of these, so one set of resamples serves them all. The
    p-values equal those of :func:`reality_check` with the same seed.
    """
    models, nobs = losses.shape[-2:]
    block = dependence.block_length(nobs, None)
    means = resampling.resampled_means(
        losses, resampling.resampled_days(nobs, block, resamples, seed)
    )
    white, hansen = np.empty((2, *losses.shape[:-1]))
    average, covariance = losses.mean(axis=-1), _bootstrap_covariance(losses, block)
    own = np.diagonal(covariance, axis1=-2, axis2=-1)
    for k in range(models):
        rivals = np.arange(models) != k
        gap = average[..., [k]] - average[..., rivals]
        draws = means[..., [k], :] - means[..., rivals, :]
        variance = own[..., [k]] + own[..., rivals] - 2 * covariance[..., k, rivals]
        white[..., k], hansen[..., k] = _pvalues(gap, draws, variance, nobs)
    return white, hansen


def model_confidence_set(
    losses: pd.DataFrame | Mapping[str, Numbers] | Array,
    *,
    size: float = 0.1,
    block: int | None = None,
    resamples: int = 999,
    seed: int = 0,
) -> pd.DataFrame:
    """The models that cannot be told from the best one, by the range rule of :cite:t:`mcs`.

    The p-values equal those of ``arch``'s ``MCS`` with the same seed and block length, except that
    a resample that ties with the statistic, as with losses of 0 or 1, always counts as extreme.

    Args:
        losses: A table with a row for each day and a column for each model, or a dictionary of
            series by name. Lower is better, so a log score needs a minus sign.
        size: In large samples the set holds the best model with probability at least 1 - ``size``.
        block: The stationary bootstrap's mean block length in days; by default n^(1/3), rounded.
        resamples: The number of bootstrap samples; at least 39.
        seed: Seeds the bootstrap.

    Returns:
        A row for each model, best first, with its mean ``loss``, its ``pvalue`` and whether it is
        ``included``, as it is if the p-value is at least ``size``.

    Raises:
        ValueError: If there are fewer than 10 days or two distinctly named models, a loss is not
            finite, two models' losses differ only by a constant, ``size`` is not between 0 and 1,
            or ``block`` is not shorter than the sample.

    Warns:
        UserWarning: If the losses look like scores, for which higher is better, or if ``block`` is
            over a tenth of the sample, and longer than the default.

    >>> noise = np.random.default_rng(0).standard_normal((2, 200))
    >>> model_confidence_set({"a": 1 + noise[0], "b": noise[1]})["included"].to_dict()
    {'b': True, 'a': False}
    """
    table, size = _checked(losses, resamples, seed), checks.probability(size, "size")
    _refuse_twins(table, list(combinations(table.columns, 2)))
    days = resampling.resampled_days(
        len(table), dependence.block_length(len(table), block), resamples, seed
    )
    means = table.mean().to_numpy()
    errors = resampling.resampled_means((table - means).to_numpy().T, days)
    result = pd.DataFrame({"loss": means, "pvalue": _eliminate(means, errors)}, table.columns)
    return result.assign(included=result["pvalue"] >= size).sort_values("loss")


def _eliminate(means: Array, errors: Array) -> Array:
    """Each model's p-value, given how far its mean loss strays in each resample."""
    strays = errors[:, None] - errors
    spread = np.sqrt(np.mean(strays**2, axis=-1) + np.eye(len(means)))
    gaps, strays = (means[:, None] - means) / spread, strays / spread[..., None]
    pvalues, left, highest = np.ones(len(means)), list(range(len(means))), 0.0
    while len(left) > 1:
        pairs = np.ix_(left, left)
        largest = gaps[pairs].max() - nulls.TIE
        highest = max(highest, np.mean(strays[pairs].max(axis=(0, 1)) >= largest))
        pvalues[left.pop(gaps[pairs].max(axis=1).argmax())] = highest
    return pvalues
