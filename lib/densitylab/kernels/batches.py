"""Compiled twins for batches of series: of White's S, and of the loops that resample."""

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
def _score_products(first: Array, of_first: Array, second: Array, of_second: Array) -> Array:
    split, size = of_first.shape[1], of_first.shape[1] + of_second.shape[1]
    products, scores = np.empty((len(first), size, size)), np.zeros((size, first.shape[1]))
    for row in range(len(first)):
        _fill_scores(first[row], of_first[row], scores[:split])
        _fill_scores(second[row], of_second[row], scores[split:])
        for i in range(size):
            for j in range(i + 1):
                products[row, i, j] = products[row, j, i] = _dot(scores[i], scores[j])
    return products


def white_sums(*series_and_coefficients: Array) -> Array:
    """``regression.white_S``, from each of the two series and its autoregression's coefficients."""
    rows = (x.reshape(-1, x.shape[-1]) for x in series_and_coefficients)
    products = _score_products(*(np.require(x, float, ["C", "W"]) for x in rows))
    return products.reshape(*series_and_coefficients[0].shape[:-1], *products.shape[1:])


@compiler()
def resampled_variances(values: Array, days: Array, means: Array, lags: int) -> Array:
    """``long_run_variance`` of ``values[days[r]]``, whose mean is ``means[r]``, for each r.

    Series are columns here, so that the innermost loops fill the processor's vector lanes. With
    Bartlett's weights the variance is a mean square of sums over ``lags + 1`` days in a row.
    """
    nobs, series = values.shape
    variances, window = np.zeros((len(days), series)), np.empty(series)
    for r in range(len(days)):
        mean, total = means[r], variances[r]
        window[:] = 0.0
        for t in range(nobs + lags):
            entering = values[days[r, t]] if t < nobs else mean
            leaving = values[days[r, t - lags - 1]] if t > lags else mean
            for k in range(series):
                window[k] += entering[k] - leaving[k]
                total[k] += window[k] ** 2
    return variances / (nobs * (lags + 1))


@compiler()
def resampled_days(nobs: int, block: int, resamples: int, rng: np.random.Generator) -> Array:
    days = np.empty((resamples, nobs), np.int32)
    for row in days:
        fresh, lots = rng.integers(0, nobs, (nobs,)), rng.random((nobs,))
        for t in range(nobs):
            day = row[t - 1] + 1 if t and lots[t] > 1 / block else fresh[t]
            row[t] = day if day < nobs else 0
    return days


@compiler()
def dealt(nobs: int, picks: Array) -> Array:
    deck, hands = np.arange(nobs), np.empty_like(picks)
    for r in range(len(picks)):
        for place, pick in enumerate(picks[r]):
            deck[place], deck[pick] = deck[pick], deck[place]
            hands[r, place] = deck[place]
    return hands
