"""Tests for forecasts whose outcomes overlap, and whose PITs are therefore dependent."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from densitylab.core.arrays import Array, PerSeries
from densitylab.core.density import DensityForecast
from densitylab.core.result import TestResult, chi_square_result
from densitylab.evaluation import dependence
from densitylab.evaluation.inputs import PITs, as_pits


def knueppel(z: PITs, lags: int | None = None) -> TestResult:
    r"""Knüppel's test that PITs are uniform, which allows them to be dependent.

    :math:`x = \sqrt{12}\,(z - 1/2)` should have the raw moments 0, 1, 0 and 1.8. The statistic is
    the Wald statistic of the two odd ones plus that of the two even ones, each with a Newey-West
    covariance, and has four degrees of freedom. With few independent outcomes it rejects too
    seldom.

    Args:
        z: A forecast, its PITs, or a batch of PITs with time along the last axis.
        lags: Newey-West lags; by default Andrews's rule chooses them for each of the two parts.

    Returns:
        The test. The statistic is chi-square, and large values reject. ``estimates`` has its
        ``odd`` and ``even`` parts, with their ``odd lags`` and ``even lags``. The odd one answers
        to location and skew, the even one to width and tails.

    >>> knueppel(np.random.default_rng(0).beta(2, 2, 500)).rejects()
    True
    """
    pits = as_pits(z.pit if isinstance(z, DensityForecast) else z, 10)
    nobs = pits.shape[-1]
    lags = lags if lags is None else dependence.checked_lags(lags, nobs)

    def parts(row: Array) -> list[float]:
        x, found = np.sqrt(12) * (row - 0.5), []
        for moments in (np.array([x, x**3]), np.array([x**2 - 1, x**4 - 1.8])):
            used = dependence.automatic_lags(moments) if lags is None else lags
            statistic, _ = dependence.wald_statistic(moments, used)
            found += [statistic * (nobs - 1) / nobs, used]
        return found

    odd, odd_lags, even, even_lags = np.moveaxis(np.apply_along_axis(parts, -1, pits), -1, 0)
    used = {"odd lags": odd_lags.astype(int), "even lags": even_lags.astype(int)}
    null = "the PITs have the first four moments of a uniform"
    estimates = {"odd": odd, "even": even, **used}
    return chi_square_result("Knueppel test", null, odd + even, 4, nobs, estimates)


def subseries(values: Array, horizon: int) -> Array:
    """Every ``horizon``-th value, from each start: (..., horizon, days). The oldest drop out."""
    days = values.shape[-1] // horizon
    return values[..., -days * horizon :].reshape(*values.shape[:-1], days, horizon).mT


def pooled(pvalues: Array) -> PerSeries:
    """One p-value from those of the subseries, along the last axis: their harmonic mean.

    Bonferroni's bound, h times the smallest, is never less. It gives away a factor of h when the
    subseries agree, as overlapping ones mostly do, and the harmonic mean is then exact.
    """
    if pvalues.shape[-1] == 1:
        return pvalues[..., 0]
    return 1 / np.mean(1 / np.maximum(pvalues, 1e-300), axis=-1)


def on_subseries(test: Callable[..., TestResult], horizon: int, *data: pd.Series) -> TestResult:
    """``test`` on each subseries that does not overlap, with the clearest one's statistic.

    A subseries on which it cannot be run, as for want of exceptions, counts as a pass.
    """
    if horizon == 1:
        return test(*data)
    results, failure = [], ""
    for first in range(horizon):
        try:
            results.append(test(*(series.iloc[first::horizon] for series in data)))
        except ValueError as error:
            failure = str(error)
    if not results:
        raise ValueError(f"in each of the {horizon} subseries that do not overlap, {failure}")
    pvalues = np.array([result.pvalue for result in results] + [1.0] * (horizon - len(results)))
    clearest = results[int(pvalues[: len(results)].argmin())]
    name = f"{clearest.name}, pooled over {horizon} subseries"
    return replace(clearest, name=name, pvalue=pooled(pvalues))


def note_on_overlap(nobs: int, horizon: int) -> str:
    return (
        f"With a horizon of {horizon} the outcomes overlap, and are worth about "
        f"{nobs // horizon:,} separate ones. So each check is run on the {horizon} subseries that "
        "do not overlap, and their p-values are pooled."
    )
