"""Basel's rules for internal models, of 1996 and of the trading book's review (FRTB)."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from densitylab.core import checks, timeline
from densitylab.evaluation.coverage import checked_var, var_exceptions
from densitylab.evaluation.inputs import as_hits

DAYS, LEVEL = 250, 0.01
_AVERAGE_DAYS = 60
#: For 0, 1, ..., 10 or more exceptions in 250 days.
_MULTIPLIERS = {
    "1996": 3 + np.array([0, 0, 0, 0, 0, 0.40, 0.50, 0.65, 0.75, 0.85, 1.00]),
    "frtb": np.array([1.5, 1.5, 1.5, 1.5, 1.5, 1.70, 1.76, 1.83, 1.88, 1.92, 2.00]),
}
#: The most exceptions in 250 days with which a trading desk keeps its model, by level.
DESK_LIMITS = {0.01: 12, 0.025: 30}


def basel_zones(
    exceptions: Any, *, nobs: int = DAYS, level: float = LEVEL, rules: str = "1996"
) -> pd.DataFrame:
    """The cumulative probability, zone and multiplier for each number of exceptions.

    Yellow starts where the binomial CDF reaches 95%, and red at 99.99%. The multiplier is defined
    only for 250 days of 1% VaR; otherwise that column is left out. It runs from 3 to 4 under the
    ``rules`` of ``"1996"``, and from 1.5 to 2 under ``"frtb"``, whose zones are the same.

    >>> basel_zones([4, 5, 10])[["zone", "multiplier"]].to_numpy().tolist()
    [['green', 3.0], ['yellow', 3.4], ['red', 4.0]]
    """
    nobs, level = checks.count(nobs, "nobs"), checks.tail_level(level)
    multipliers = _MULTIPLIERS[checks.choice(str(rules).lower(), _MULTIPLIERS, "rules")]
    numbers = checks.finite(np.atleast_1d(exceptions), "exception counts", single=True)
    if ((numbers < 0) | (numbers > nobs) | (numbers % 1 != 0)).any():
        raise ValueError(f"exception counts must be whole numbers from 0 to {nobs}")
    numbers = numbers.astype(int)
    cumulative = stats.binom.cdf(numbers, nobs, level)
    green = (cumulative < 0.95) | (numbers == 0)
    zones = np.select([green, cumulative < 0.9999], ["green", "yellow"], "red")
    table = pd.DataFrame({"exceptions": numbers, "probability": cumulative, "zone": zones})
    if (nobs, level) == (DAYS, LEVEL):
        table["multiplier"] = multipliers[np.minimum(numbers, 10)]
    return table


def traffic_light(
    hits: Any, *, window: int = DAYS, level: float = LEVEL, rules: str = "1996"
) -> pd.DataFrame:
    """:func:`basel_zones` for the ``window`` days that end on each day, that day included.

    >>> traffic_light([0] * 245 + [1] * 6)["exceptions"].tolist()
    [5, 6]
    """
    window = checks.count(window, "window")
    flags = pd.Series(as_hits(hits, window, single=True))
    if isinstance(hits, pd.Series) and (unit := timeline.unit(hits.index)) != "day":
        warnings.warn(f"Basel's zones are for days, and these are {unit}s", stacklevel=2)
    numbers = flags.rolling(window).sum().iloc[window - 1 :]
    days = hits.index[window - 1 :] if isinstance(hits, pd.Series) else numbers.index
    return basel_zones(numbers, nobs=window, level=level, rules=rules).set_axis(days)


def desk_limits(hits_99: Any, hits_975: Any) -> pd.DataFrame:
    """FRTB's test of a trading desk: at most 12 exceptions at 99% in 250 days, and 30 at 97.5%.

    Args:
        hits_99: The exceptions of the desk's 1% VaR.
        hits_975: Those of its 2.5% VaR, on the same days.

    Returns:
        For the 250 days that end on each day, the two counts and whether the desk ``passes``.

    Raises:
        ValueError: If there are fewer than 250 days, or the two series seem to be swapped.

    >>> desk_limits([1] * 13 + [0] * 238, [1] * 20 + [0] * 231)["passes"].tolist()
    [False, True]
    """
    checks.same_days(hits_99, hits_975, "the two series of exceptions")
    rare, common = (traffic_light(hits)["exceptions"] for hits in (hits_99, hits_975))
    if rare.sum() > common.sum():
        raise ValueError("the 99% VaR has more exceptions than the 97.5% VaR: are the two swapped?")
    table = pd.DataFrame({"at 99%": rare, "at 97.5%": common.to_numpy()})
    return table.assign(passes=(table <= list(DESK_LIMITS.values())).all(axis=1))


def capital_charge(outcomes: Any, var: Any, *, horizon: int = 10) -> pd.Series:
    r"""The market risk charge of :cite:t:`lopez`, from one-day 1% VaR, without specific risk.

    It is the square root of ``horizon`` times :math:`\max(VaR_t, S_t \overline{VaR}_t)`, with the
    mean VaR of the 60 days before day t. The multiplier :math:`S_t` counts the exceptions of the
    250 days before. It starts on day 251.

    >>> round(float(capital_charge([0.01, -0.01] * 130, 0.02).iloc[0]), 4)
    0.1897
    """
    hits = var_exceptions(outcomes, var)
    as_hits(hits, DAYS + 1)
    var = checked_var(var, hits)
    multiplier = traffic_light(hits)["multiplier"].to_numpy()[:-1]
    average = var.rolling(_AVERAGE_DAYS).mean().shift().iloc[DAYS:]
    charge = np.maximum(var.iloc[DAYS:], multiplier * average)
    return (np.sqrt(checks.count(horizon, "horizon")) * charge).rename("capital charge")
