"""The reality check: is any of many forecasts better than a benchmark?"""

from __future__ import annotations

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd
import scipy  # It loads its signal module on first use.

from densitylab.core import checks
from densitylab.core.arrays import Array, Numbers
from densitylab.core.result import TestResult
from densitylab.evaluation import dependence, nulls, resampling
from densitylab.evaluation.later.confidence_set import model_confidence_set  # noqa: F401 (released here)
from densitylab.evaluation.losses import checked_losses, refuse_twins


def reality_pvalue(d: Array, d_star: Array, centre: Array) -> Array:
    """The share of resamples in which the best rival leads the benchmark as far as in the sample.

    d has each rival's mean lead, and d_star its mean lead in each resample. White's centre is d
    itself. The statistic's factor sqrt(T) would stand on both sides.
    """
    V = d.max(axis=-1, keepdims=True)
    V_star = (d_star - centre[..., None]).max(axis=-2)
    return np.mean(V_star >= V - nulls.TIE * V_star.std(axis=-1, keepdims=True), axis=-1)


def hansen_centre(d: Array, variance: Array, T: int) -> Array:
    """A rival that is clearly worse is left uncentred, so that it hardly ever leads a resample."""
    noise = np.sqrt(np.maximum(variance, 0) / T * 2 * np.log(np.log(T)))
    return np.where(d >= -noise, d, 0.0)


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
            series by name. Lower is better, so a log score needs a minus sign. No rival may differ
            from the benchmark only by a constant.
        benchmark: The label of the benchmark's column; in an array, its position.
        method: ``"white"`` for White's reality check; ``"hansen"`` for Hansen's version, with
            the threshold of :cite:t:`hansen-spa`, in which clearly worse models hardly count; or
            ``"spa"`` for ``arch``'s default, which also divides each mean by its standard error.
        block: The stationary bootstrap's mean block length in days; by default n^(1/3), rounded.
        resamples: The number of bootstrap samples; at least 39.
        seed: Seeds the bootstrap.

    Returns:
        The one-sided test, with a bootstrap p-value. A large statistic rejects, and says that some
        rival beats the benchmark. ``estimates`` has the ``best rival``, ``its mean advantage`` (in
        the losses' units, positive if it beats the benchmark) and the ``block length``.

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
    table = checked_losses(losses, resamples, seed)
    if not isinstance(benchmark, Hashable) or benchmark not in table.columns:
        raise ValueError(f"benchmark {benchmark!r} is not among {', '.join(map(str, table))}")
    rivals = table.drop(columns=[benchmark])
    refuse_twins(table, [(benchmark, name) for name in rivals])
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
        d = leads.mean(axis=-1)
        centre = d if method == "white" else hansen_centre(d, variance, len(table))
        pvalue = float(reality_pvalue(d, draws, centre))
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
    nobs, centred = values.shape[-1], values - values.mean(axis=-1, keepdims=True)
    lag, stay = np.arange(nobs), 1 - 1 / block
    kernel = (1 - lag / nobs) * stay**lag + lag / nobs * stay ** (nobs - lag)
    both_ways = np.array(np.r_[kernel[:0:-1], kernel], ndmin=values.ndim)
    smoothed = scipy.signal.fftconvolve(centred, both_ways, axes=-1)[..., nobs - 1 : 2 * nobs - 1]
    return centred @ smoothed.mT / nobs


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
        white[..., k] = reality_pvalue(gap, draws, gap)
        hansen[..., k] = reality_pvalue(gap, draws, hansen_centre(gap, variance, nobs))
    return white, hansen
