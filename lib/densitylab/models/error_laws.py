"""The log densities of the errors, with their derivatives.

Each takes the standardised errors z and its shape parameters. It returns the log density, its
derivative in z, and a list of its derivatives in the shapes.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from densitylab.core import distributions
from densitylab.core.arrays import Array

Slopes = tuple[Array, Array, list[Array]]


def _normal(z: Array) -> Slopes:
    return distributions.Normal().logpdf(z), -z, []


def _log_peak(df: float) -> tuple[float, float]:
    """The log density at 0 of a t with variance 1, and its derivative in ``df``."""
    slope = (special.digamma((df + 1) / 2) - special.digamma(df / 2) - 1 / (df - 2)) / 2
    return -special.betaln(0.5, df / 2) - math.log(df - 2) / 2, slope


def _student(z: Array, df: float) -> Slopes:
    (peak, peak_slope), spread = _log_peak(df), df - 2 + z**2
    logs, by_z = np.log(spread / (df - 2)), -(df + 1) * z / spread
    return peak - (df + 1) / 2 * logs, by_z, [peak_slope - (logs + by_z * z / (df - 2)) / 2]


def _skewed(z: Array, df: float, skew: float) -> Slopes:
    """Hansen's b times a t's density at u = (b z + a) / (1 + skew, or 1 - skew on the left)."""
    peak, peak_slope = _log_peak(df)
    a_by_skew = 4 * math.exp(peak) * (df - 2) / (df - 1)
    a = skew * a_by_skew
    a_by_df, b = a * (peak_slope + 1 / (df - 2) - 1 / (df - 1)), math.sqrt(1 + 3 * skew**2 - a**2)
    b_by_df, b_by_skew = -a * a_by_df / b, (3 * skew - a * a_by_skew) / b
    centred = b * z + a
    stretch = 1 + skew * np.sign(centred)
    u = centred / stretch
    value, by_u, (by_df,) = _student(u, df)
    pull = by_u / stretch
    by_df += b_by_df / b + pull * (b_by_df * z + a_by_df)
    by_skew = b_by_skew / b + pull * (b_by_skew * z + a_by_skew - np.abs(u))
    return value + math.log(b), b * pull, [by_df, by_skew]


def _generalised(z: Array, shape: float) -> Slopes:
    """A constant less |z / unit|^shape."""
    log_unit = (math.lgamma(1 / shape) - math.lgamma(3 / shape)) / 2
    first, third = special.digamma([1 / shape, 3 / shape]) / shape**2
    unit_slope = (3 * third - first) / 2
    size = np.maximum(np.abs(z), 1e-100)
    logs = np.log(size) - log_unit
    power = np.exp(shape * logs)
    value = math.log(shape / 2) - log_unit - math.lgamma(1 / shape) - power
    by_shape = 1 / shape - unit_slope + first - power * (logs - shape * unit_slope)
    return value, -shape * power * z / size**2, [by_shape]


SLOPES: dict[str, Callable[..., Slopes]] = {
    "n": _normal,
    "t": _student,
    "ged": _generalised,
    "skewt": _skewed,
}
#: The same laws, as forecasts use them.
DISTRIBUTIONS: dict[str, Callable[..., distributions.Distribution]] = {
    "n": distributions.Normal,
    "t": distributions.StudentT,
    "ged": distributions.GED,
    "skewt": distributions.SkewedT,
}
