"""The Du-Escanciano backtests of expected shortfall."""

from typing import Any

import numpy as np

from densitylab.core import checks
from densitylab.core.checks import Array
from densitylab.core.result import TestResult, chi_square_result, two_sided_normal
from densitylab.evaluation.inputs import as_pits


def _cumulative_violations(z: Any, level: float, minimum: int) -> Array:
    return np.maximum(1 - as_pits(z, minimum) / checks.tail_level(level), 0.0)


def shortfall_test(z: Any, level: float) -> TestResult:
    r"""Du and Escanciano's unconditional test of expected shortfall, from PITs.

    :math:`H_t = \max(1 - z_t / p, 0)` is the share of the VaR levels below p that day t breaches.
    The statistic :math:`\sqrt T (\bar H - p / 2) / \sqrt{p (1/3 - p/4)}` is standard normal, and
    positive if the tail risk is understated.

    >>> shortfall_test(np.random.default_rng(0).random(1000) ** 1.3, 0.025).rejects()
    True
    """
    violations = _cumulative_violations(z, level, 10)
    nobs, mean = violations.shape[-1], violations.mean(axis=-1)
    statistic = np.sqrt(nobs) * (mean - level / 2) / np.sqrt(level * (1 / 3 - level / 4))
    return TestResult(
        "Du-Escanciano unconditional test",
        f"losses reach into the {100 * level:g}% tail as often and as far as forecast",
        statistic,
        two_sided_normal(statistic),
        None,
        nobs,
        {"mean violation": mean, "expected": level / 2},
    )


def shortfall_independence_test(z: Any, level: float, *, lags: int = 5) -> TestResult:
    r"""Du and Escanciano's conditional test: :math:`T \sum_j \hat\rho_j^2` against a chi-square.

    :math:`\hat\rho_j` are the first ``lags`` autocorrelations of :math:`H_t` about p / 2.

    >>> z = np.random.default_rng(0).random(1000)
    >>> z[500:505] = 0.001
    >>> shortfall_independence_test(z, 0.025).rejects()
    True
    """
    lags = checks.count(lags, "lags")
    violations = _cumulative_violations(z, level, 2 * lags + 10)
    if not violations.any(axis=-1).all():
        raise ValueError(f"no PIT lies below {level:g}, so there are no tail losses to correlate")
    centred = violations - level / 2
    variance = np.mean(centred**2, axis=-1)
    correlations = [
        np.mean(centred[..., lag:] * centred[..., :-lag], axis=-1) / variance
        for lag in range(1, lags + 1)
    ]
    return chi_square_result(
        "Du-Escanciano conditional test",
        f"losses in the {100 * level:g}% tail do not cluster",
        centred.shape[-1] * np.sum(np.square(correlations), axis=0),
        lags,
        centred.shape[-1],
        {"first autocorrelation": correlations[0]},
    )
