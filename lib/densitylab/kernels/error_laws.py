"""The log densities of the errors, with their derivatives.

Each takes the standardised errors z and its shape parameters. It returns a row each for the log
density, for its derivative in z, and for those in the shapes.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from densitylab.core import distributions
from densitylab.core.arrays import Array
from densitylab.kernels.compilation import compiler

compiled = compiler(error_model="numpy")


def _normal(z: Array) -> Array:
    return np.array([distributions.Normal().logpdf(z), -z])


def _log_peak(df: float) -> tuple[float, float]:
    """The log density at 0 of a t with variance 1, and its derivative in ``df``."""
    slope = (special.digamma((df + 1) / 2) - special.digamma(df / 2) - 1 / (df - 2)) / 2
    return -special.betaln(0.5, df / 2) - math.log(df - 2) / 2, slope


def _student(z: Array, df: float) -> Array:
    return _skewed(z, df, 0.0)[:3]


def _skewed(z: Array, df: float, skew: float) -> Array:
    return _hansen(z, df, skew, *_log_peak(df))


@compiled
def _hansen(z: Array, df: float, skew: float, peak: float, peak_slope: float) -> Array:
    """Hansen's b times a t's density at u = (b z + a) / (1 + skew, or 1 - skew on the left)."""
    a_by_skew = 4 * math.exp(peak) * (df - 2) / (df - 1)
    a = skew * a_by_skew
    a_by_df, b = a * (peak_slope + 1 / (df - 2) - 1 / (df - 1)), math.sqrt(1 + 3 * skew**2 - a**2)
    b_by_df, b_by_skew = -a * a_by_df / b, (3 * skew - a * a_by_skew) / b
    rows = np.empty((4, len(z)))
    value, by_z, by_df, by_skew = rows[0], rows[1], rows[2], rows[3]
    for day in range(len(z)):
        centred = b * z[day] + a
        stretch = 1 + math.copysign(1.0, centred) * skew
        u = centred / stretch
        spread = df - 2 + u**2
        log, by_u = math.log(spread / (df - 2)), -(df + 1) * u / spread
        pull = by_u / stretch
        value[day], by_z[day] = peak + math.log(b) - (df + 1) / 2 * log, b * pull
        by_df[day] = peak_slope - (log + by_u * u / (df - 2)) / 2
        by_df[day] += b_by_df / b + pull * (b_by_df * z[day] + a_by_df)
        by_skew[day] = b_by_skew / b + pull * (b_by_skew * z[day] + a_by_skew - abs(u))
    return rows


def _generalised(z: Array, shape: float) -> Array:
    """A constant less |z / unit|^shape."""
    log_unit = (math.lgamma(1 / shape) - math.lgamma(3 / shape)) / 2
    first, third = special.digamma([1 / shape, 3 / shape]) / shape**2
    unit_slope = (3 * third - first) / 2
    size = np.maximum(np.abs(z), 1e-100)
    logs = np.log(size) - log_unit
    power = np.exp(shape * logs)
    value = math.log(shape / 2) - log_unit - math.lgamma(1 / shape) - power
    by_shape = 1 / shape - unit_slope + first - power * (logs - shape * unit_slope)
    return np.array([value, -shape * power * z / size**2, by_shape])


SLOPES: dict[str, Callable[..., Array]] = {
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
