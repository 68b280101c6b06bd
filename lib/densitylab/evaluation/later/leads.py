"""When one forecast led another, and whether that could have been foreseen."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from densitylab.core import checks
from densitylab.core.arrays import Array, Numbers
from densitylab.core.labelled import as_pandas
from densitylab.core.result import TestResult, chi_square_result
from densitylab.evaluation import dependence, nulls
from densitylab.evaluation.equal_scores import checked_differences

_SHORTEST_WINDOW = 5
#: Longer samples take their critical values from this many days, where they have settled.
_LONGEST_SIMULATED = 1000


def _differences(source: Any) -> pd.Series:
    series = checks.series(source, "score differences")
    checked_differences(series)
    return series


def conditional_score_test(
    differences: Numbers,
    *,
    given: Numbers | pd.DataFrame | dict[str, Numbers] | None = None,
    horizon: int = 1,
) -> TestResult:
    r"""Giacomini and White's test that nothing known in advance says which forecast will win.

    If so, the score difference :math:`d_t` has mean zero, and so has its product with anything
    known when the forecasts were made. The statistic is the Wald statistic of those means, and is
    chi-square with one degree of freedom for each.

    Args:
        differences: One forecast's daily score or loss less the other's: one series.
        given: What was known in advance, dated by the day forecast: a series, or a DataFrame or
            dictionary of several. By default it is the latest difference that was known, from
            ``horizon`` rows before.
        horizon: That of overlapping forecasts, in rows. They get Newey-West lags, and need ten
            times as many days.

    Returns:
        The test, in which large values reject. It has two degrees of freedom by default, and one
        more for each further series that is not redundant. ``estimates`` has the regression of the
        difference on what is given, as the ``intercept`` and ``slope on latest difference``,
        ``slope on given`` for one series, or ``slope on`` and each column's name.

    >>> spells = np.repeat([1, -1] * 5, 50) + np.random.default_rng(0).standard_normal(500)
    >>> conditional_score_test(spells).rejects()
    True
    """
    series, horizon = _differences(differences), checks.count(horizon, "horizon")
    values = checks.finite(series, "score differences", minimum=10 * horizon)
    if given is None:
        values, known = values[horizon:], {"latest difference": values[:-horizon]}
    else:
        given = as_pandas(given)
        named = given if isinstance(given, pd.DataFrame | dict) else {"given": given}
        known = {}
        for name, column in named.items():
            checks.same_days(differences, column, f"the differences and {name}")
            known[name] = checks.finite(column, f"values of {name}", single=True)
    instruments = np.vstack([np.ones(len(values)), *known.values()])
    # Products are skewed as well as dependent, and need twice the lags that a mean does.
    lags = min(6 * (horizon - 1), len(values) // 4)
    statistic, df = dependence.wald_statistic(instruments * values, lags)
    intercept, slopes = _line(instruments[1:], values)
    return chi_square_result(
        "Giacomini-White test",
        "given what was known, the expected score difference is always 0",
        statistic,
        df,
        len(values),
        {"intercept": intercept}
        | {f"slope on {name}": slope for name, slope in zip(known, slopes, strict=True)},
    )


def _line(regressors: Array, values: Array) -> tuple[float, Array]:
    """Least squares in any units. A regressor that is constant, up to rounding, has no slope."""
    means, spreads = regressors.mean(axis=1), regressors.std(axis=1)
    spreads[spreads <= 1e-12 * np.abs(means)] = np.inf
    slopes = np.linalg.lstsq((regressors.T - means) / spreads, values - values.mean())[0] / spreads
    return values.mean() - slopes @ means, slopes


def _windows(values: Array, length: int) -> Array:
    sums = dependence.running_sums(values)
    return (sums[..., length:] - sums[..., :-length]) / np.sqrt(length)


def fluctuations(differences: Any, share: float, lags: int | None) -> tuple[pd.Series, int]:
    """The standardised mean difference of the window that ends on each day, and the lags used."""
    series, share = _differences(differences), checks.probability(share, "share", like=0.1)
    row, nobs = series.to_numpy()[None], len(series)
    if not _SHORTEST_WINDOW <= (length := round(share * nobs)) < nobs:
        raise ValueError(
            f"a share of {share:g} of {nobs} days is a window of {length}: it needs at least "
            f"{_SHORTEST_WINDOW} days, and fewer than all"
        )
    lags = dependence.automatic_lags(row) if lags is None else dependence.checked_lags(lags, nobs)
    deviation = np.sqrt(dependence.null_covariance(row, lags).item() / (nobs - 1))
    return pd.Series(_windows(row[0], length) / deviation, series.index[length - 1 :]), lags


@lru_cache(maxsize=16)
def _largest_by_chance(nobs: int, length: int, seed: int) -> Array:
    rng = nulls.generator(seed)
    blocks = (rng.standard_normal((101, nobs)) for _ in range(99))
    return np.concatenate([np.abs(_windows(block, length)).max(axis=-1) for block in blocks])


def fluctuation_test(
    differences: Numbers, share: float = 0.1, lags: int | None = None, *, seed: int = 0
) -> TestResult:
    r"""Giacomini and Rossi's test that neither forecast was ahead at any time.

    :math:`F_t = \sqrt m\, \bar d_t / \hat\sigma` is the Diebold-Mariano statistic of the m days
    that end on day t, with the whole sample's :math:`\hat\sigma`. The statistic is the largest
    :math:`|F_t|`, and its simulated p-value allows for that search. A steady lead rejects too.
    :func:`plots.fluctuation <densitylab.plots.fluctuation>` draws the path.

    Args:
        differences: One forecast's daily score or loss less the other's: one series.
        share: The window m, as a share of the sample: at least five days, and fewer than all.
        lags: Newey-West lags; by default Andrews's rule chooses them from the data.
        seed: Seeds the simulation.

    Returns:
        The test, in which large values reject. ``estimates`` has the ``critical value`` at 5%, the
        ``window`` in days, the ``lags``, and the extreme window's ``last day`` (as text) and signed
        ``F``. A positive F favours the first forecast if the scores are gains, and the second if
        they are losses.

    >>> turn = np.repeat([0.5, -0.5], 500) + np.random.default_rng(0).standard_normal(1000)
    >>> fluctuation_test(turn, share=0.3).rejects()
    True
    """
    path, lags = fluctuations(differences, share, lags)
    nobs, extreme = len(differences), int(np.abs(path.to_numpy()).argmax())
    simulated = min(nobs, _LONGEST_SIMULATED)
    length = int(np.clip(round(share * simulated), 1, simulated - 1))
    draws = _largest_by_chance(simulated, length, checks.seed(seed))
    return TestResult(
        "Fluctuation test (simulated)",
        "the expected score difference is 0 at all times",
        abs(path.iloc[extreme]),
        nulls.share_as_large(abs(path.iloc[extreme]), draws),
        None,
        nobs,
        {
            "F": path.iloc[extreme],
            "last day": checks.label(path.index[extreme]),
            "critical value": np.quantile(draws, 0.95),
            "window": nobs - len(path) + 1,
            "lags": lags,
        },
    )
