"""The last check on every model: is its forecast in proportion to the returns before it?"""

from collections.abc import Iterator

import pandas as pd

from densitylab.core import checks
from densitylab.core.density import DensityForecast
from densitylab.core.distributions import Normal
from densitylab.core.doubt import Doubt
from densitylab.core.empirical import Empirical

_MONTH, _YEAR = 20, 250
_REMEDY = "a longer window, more frequent refits"
_REMEDIES = {"ewma": "a decay nearer to 1", "ma": "a longer window"}


def doubts(forecast: DensityForecast, returns: pd.Series) -> Iterator[Doubt]:
    """``returns`` end with the forecast's outcomes."""
    returns = returns.reset_index(drop=True)
    law, days = forecast.distribution, len(forecast)
    zeros = (returns == 0).rolling(min(_YEAR, len(returns))).mean().iloc[-days - 1 :].max()
    # Zeros draw a fat-tailed law towards a spike; the others bear many more of them.
    if zeros > (0.5 if isinstance(law, Normal | Empirical) else 0.2):
        yield (
            Doubt(
                "many-zeros",
                f"up to {zeros:.0%} of a year's returns are exactly zero, which can make "
                f"{forecast.name} far too narrow: leave out the days without trading, or if "
                "rounding is the cause, get prices with more digits",
                overturns=False,
            )
        )
    if isinstance(law, Empirical):  # Its quantiles are past returns.
        return
    reach = (forecast.quantile(0.99) - forecast.quantile(0.01)) / 2
    moves = (returns - forecast.mean.median()).abs()[returns != 0]

    def before_each_day(statistic: pd.Series) -> pd.Series:
        return statistic.reindex(returns.index).ffill().shift().iloc[-days:].set_axis(reach.index)

    month, year = (before_each_day(moves.rolling(n, _MONTH).mean()) for n in (_MONTH, _YEAR))
    largest = before_each_day(moves.rolling(4 * _YEAR, 5 * _MONTH).max())
    # For a sound forecast the reach is about three average moves.
    for flags, fault, yardstick in (
        ((reach < month) & (reach < year), "collapsed", "below the average move of the last year"),
        (reach > 3 * largest, "explosive", "over three times the largest move of four years"),
    ):
        if flags.any():
            yield (
                Doubt(
                    "out-of-proportion",
                    f"{forecast.name} is {fault} on {flags.sum()} day(s), the first "
                    f"{checks.locate(reach, flags.to_numpy())}: its 1% tails begin {yardstick}; "
                    f"try {_REMEDIES.get(forecast.name, _REMEDY)} or another model",
                    overturns=False,
                )
            )
