"""The BDS test that PITs are independent."""

from typing import Any

import numpy as np

from densitylab.core import checks
from densitylab.core.result import TestResult
from densitylab.evaluation.inputs import as_pits

_LONGEST = 20_000


def bds(z: Any, *, dimension: int = 2, distance: float = 1.5) -> TestResult:
    """The BDS test that PITs are independent, through statsmodels.

    It asks whether stretches of ``dimension`` days lie close to each other more often than single
    days imply; close means within ``distance`` standard deviations. For uniform data the normal
    approximation is poor: it rejects too often below 1,000 days, and more so at a smaller distance.

    >>> bds(np.tile(np.linspace(0.01, 0.99, 50), 4)).rejects()
    True
    """
    from statsmodels.tsa import stattools  # Slow to import, and needed only here.

    dimension = checks.count(dimension, "dimension", minimum=2)
    values = as_pits(z, 50 + dimension, single=True)
    if not 0 < distance < 3:
        raise ValueError(f"distance must lie between 0 and 3 standard deviations, not {distance}")
    if len(values) > _LONGEST:
        raise ValueError(
            f"the BDS test compares all pairs of days, too many for {len(values)}: "
            f"test at most {_LONGEST} at a time"
        )
    statistic, pvalue = stattools.bds(values, max_dim=dimension, distance=distance)
    name, null = f"BDS test (dimension {dimension})", "PITs are independent"
    return TestResult(name, null, np.ravel(statistic)[-1], np.ravel(pvalue)[-1], None, len(values))
