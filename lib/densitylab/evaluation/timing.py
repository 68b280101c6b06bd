"""Tests of when exceptions happen: their durations, and whether they can be predicted."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import optimize

from densitylab.core import checks
from densitylab.core.checks import Array
from densitylab.core.result import TestResult, chi_square_result
from densitylab.evaluation.coverage import checked_var, var_exceptions
from densitylab.evaluation.inputs import as_hits
from densitylab.evaluation.least_squares import lagged

# Evenly spaced exceptions would send the shape to infinity.
_SHAPE_LIMITS = (0.001, 10.0)


def duration_test(hits: Any, *, resamples: int | None = None, seed: int = 0) -> TestResult:
    r"""The Weibull duration test: do the waits between exceptions have a memory?

    The waits get the density :math:`a^b b d^{b-1} e^{-(ad)^b}`, with the first and the last one
    censored, as in R's rugarch. The null is b = 1, and b < 1 means clustering. The
    :math:`\chi^2(1)` p-value treats whole days as continuous and is too small when exceptions are
    frequent; ``resamples`` replaces it with one from that many random reorderings of the days.

    >>> duration_test([0] * 200 + [1, 0, 0] * 6 + [0] * 300 + [1]).estimates["shape"] < 1
    True
    """
    values = as_hits(hits)
    if (fewest := values.sum(axis=-1).min()) < 3:
        raise ValueError(f"too few exceptions for the duration test: {fewest}, at least 3 needed")
    statistic, shape = np.moveaxis(np.apply_along_axis(_weibull, -1, values), -1, 0)
    result = chi_square_result(
        "Weibull duration test",
        "the wait for the next exception does not depend on the time since the last",
        statistic,
        1,
        values.shape[-1],
        {"exceptions": values.sum(axis=-1), "shape": shape},
    )
    if resamples is None:
        return result
    rng = np.random.default_rng(checks.count(seed, "seed", minimum=0))
    as_large = sum(
        np.apply_along_axis(_weibull, -1, rng.permuted(values, axis=-1))[..., 0] >= statistic - 1e-9
        for _ in range(checks.count(resamples, "resamples", minimum=19))
    )
    return replace(
        result, name=f"{result.name} (permuted)", pvalue=(as_large + 1) / (resamples + 1)
    )


def _weibull(hits: Array) -> tuple[float, float]:
    days = np.flatnonzero(hits) + 1
    complete = np.log(np.diff(days))
    censored = [wait for wait in (0 if hits[0] else days[0], len(hits) - days[-1]) if wait]
    logs = np.r_[complete, np.log(censored)]

    def profile(shape: float) -> float:
        log_rate = np.log(len(complete) / np.exp(shape * logs).sum())
        return len(complete) * (log_rate + np.log(shape) - 1) + (shape - 1) * complete.sum()

    best = optimize.minimize_scalar(lambda shape: -profile(shape), bounds=_SHAPE_LIMITS)
    return 2 * (-best.fun - profile(1.0)), best.x


def dynamic_quantile_test(outcomes: Any, var: Any, level: float, *, lags: int = 4) -> TestResult:
    r"""The dynamic quantile test: can anything known yesterday predict today's exception?

    With :math:`h_t = I_t - p` regressed on a constant, the VaR, ``lags`` lags of h and yesterday's
    squared outcome, as in R's GAS, the statistic is :math:`\sum_t \hat h_t^2 / (p (1 - p))`. It has
    one degree of freedom for each linearly independent regressor, and rejects too often when only
    a handful of exceptions are expected.

    >>> y = np.random.default_rng(0).standard_normal(1000)
    >>> dynamic_quantile_test(y, 1.0, 0.05).rejects()
    True
    """
    level, lags = checks.tail_level(level), checks.count(lags, "lags")
    returns = checks.finite(outcomes, "outcomes", minimum=3 * lags + 10, single=True)
    hits = var_exceptions(outcomes, var)
    surprises = hits.to_numpy() - level
    design = np.column_stack(
        [
            np.ones(len(returns) - lags),
            checked_var(var, hits).to_numpy()[lags:],
            *lagged(surprises, lags, lags),
            *lagged(returns**2, 1, lags),
        ]
    )
    design /= np.maximum(np.abs(design).max(axis=0), np.finfo(float).tiny)
    coefficients, _, rank, _ = np.linalg.lstsq(design, surprises[lags:], rcond=1e-10)
    return chi_square_result(
        "Dynamic quantile test",
        f"given the past, the probability of an exception is always {level:g}",
        np.sum((design @ coefficients) ** 2) / (level * (1 - level)),
        int(rank),
        len(design),
        {"exceptions": int(hits.sum())},
    )
