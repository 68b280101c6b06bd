"""Sums over the days of each row, compiled so that a series is read from memory only once."""

import numpy as np

from densitylab.core.arrays import Array
from densitylab.kernels.compilation import compiler

# Adding in any order lets the sums run in the processor's vector lanes, as BLAS's do.
compiled = compiler(fastmath={"reassoc", "contract"})


@compiled
def _dot(first: Array, second: Array) -> float:
    total = 0.0
    for day in range(len(first)):
        total += first[day] * second[day]
    return total


@compiled
def central_powers(rows: Array) -> Array:
    """Sums of the second, third and fourth powers about the mean, (3, rows)."""
    moments, ones = np.empty((3, len(rows))), np.ones(rows.shape[1])
    for row in range(len(rows)):
        mean = _dot(rows[row], ones) / len(ones)
        second = third = fourth = 0.0
        for day in range(len(ones)):
            gap = rows[row, day] - mean
            second, third, fourth = second + gap**2, third + gap**3, fourth + gap**4
        moments[0, row], moments[1, row], moments[2, row] = second, third, fourth
    return moments


@compiled
def _lag_sum(series: Array, other: Array, distance: int, begin: int, end: int) -> float:
    return _dot(series[begin:end], other[begin - distance : end - distance])


@compiled
def lag_products(rows: Array, lags: int) -> Array:
    """Sums of products of a constant, lags 1 to ``lags`` and the series itself, in that order.

    Two pairs of lags that are equally far apart share all their products but a few at each end.
    A row needs ``2 * lags`` days.
    """
    length = rows.shape[1]
    products, ones = np.empty((len(rows), lags + 2, lags + 2)), np.ones(length)
    for row in range(len(rows)):
        series, table = rows[row], products[row]
        table[0, 0] = length - lags
        for distance in range(-1, lags + 1):  # -1 stands for the products with the constant.
            other, apart = (series, distance) if distance >= 0 else (ones, 0)
            shared = _lag_sum(series, other, apart, lags, length - lags)
            for lag in range(lags + 1 - apart):
                ends = _lag_sum(series, other, apart, lags - lag, lags)
                ends += _lag_sum(series, other, apart, length - lags, length - lag)
                i, j = lag or lags + 1, (lag + apart or lags + 1) if distance >= 0 else 0
                table[i, j] = table[j, i] = shared + ends
    return products


@compiled
def _fill_scores(series: Array, coefficients: Array, scores: Array) -> None:
    """Each regressor of an autoregression times its residual, in a row; days without one stay."""
    lags, length = len(coefficients) - 1, len(series)
    residuals = scores[0, lags:]
    for day, value in enumerate(series[lags:]):
        residuals[day] = value - coefficients[0]
    for lag in range(1, lags + 1):
        for day, past in enumerate(series[lags - lag : length - lag]):
            residuals[day] -= coefficients[lag] * past
    for lag in range(1, lags + 1):
        row = scores[lag, lags:]
        for day, past in enumerate(series[lags - lag : length - lag]):
            row[day] = past * residuals[day]


@compiled
def score_products(first: Array, of_first: Array, second: Array, of_second: Array) -> Array:
    """The middle of White's covariance for two autoregressions, given their coefficients."""
    split, size = of_first.shape[1], of_first.shape[1] + of_second.shape[1]
    products, scores = np.empty((len(first), size, size)), np.zeros((size, first.shape[1]))
    for row in range(len(first)):
        _fill_scores(first[row], of_first[row], scores[:split])
        _fill_scores(second[row], of_second[row], scores[split:])
        for i in range(size):
            for j in range(i + 1):
                products[row, i, j] = products[row, j, i] = _dot(scores[i], scores[j])
    return products


def as_rows(values: Array) -> Array:
    """A batch as writable rows of floats, the one form for which loops over it are compiled."""
    return np.require(values.reshape(-1, values.shape[-1]), float, ["C", "W"])
