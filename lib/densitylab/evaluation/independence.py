"""The BDS test that PITs are independent."""

from __future__ import annotations

import numpy as np

from densitylab.core import checks
from densitylab.core.arrays import Numbers
from densitylab.core.density import DensityForecast
from densitylab.core.doubt import Doubt, warn
from densitylab.core.result import TestResult
from densitylab.evaluation.inputs import as_pits

_LONGEST = 20_000


def bds(z: DensityForecast | Numbers, *, dimension: int = 2, distance: float = 1.5) -> TestResult:
    """The BDS test that PITs are independent, through statsmodels.

    It asks whether stretches of days lie close to each other more often than single days imply. For
    uniform data the normal approximation is poor: it rejects too often below 1,000 days, and more
    so at a distance outside 1.5 to 2, which draws a warning.

    Args:
        z: A forecast, or one series of its PITs: from ``50 + dimension`` days to 20,000.
        dimension: The number of days in a stretch: from 2 to 5, or up to 10 with 100 days for each.
        distance: What counts as close, in standard deviations of the PITs; between 0 and 3.

    Returns:
        The two-sided test, whose statistic is standard normal in the limit, and positive if
        stretches are close too often. It has no ``estimates``.

    >>> bds(np.tile(np.linspace(0.01, 0.99, 50), 4)).rejects()
    True
    """
    from statsmodels.tsa import stattools  # Slow to import, and needed only here.

    dimension = checks.count(dimension, "dimension", minimum=2)
    values = as_pits(z, 50 + dimension, single=True)
    if dimension > (most := min(max(len(values) // 100, 5), 10)):
        raise ValueError(f"dimension must be at most {most} here: a higher one rejects too often")
    if not 0 < checks.number(distance, "distance") < 3:
        raise ValueError(f"distance must lie between 0 and 3 standard deviations, not {distance!r}")
    if not 1.5 <= distance <= 2:
        text = "with a distance outside 1.5 to 2, the test rejects independent PITs too often"
        warn(Doubt("odd-distance", text, overturns=False))
    if len(values) > _LONGEST:
        raise ValueError(
            f"the BDS test compares all pairs of days, too many for {len(values)}: "
            f"test at most {_LONGEST} at a time"
        )
    statistic, pvalue = stattools.bds(values, max_dim=dimension, distance=distance)
    name, null = f"BDS test (dimension {dimension})", "PITs are independent"
    return TestResult(name, null, np.ravel(statistic)[-1], np.ravel(pvalue)[-1], None, len(values))
