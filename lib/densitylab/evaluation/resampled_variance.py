"""The Newey-West variance of each bootstrap sample, for a batch of series at once."""

import numpy as np

from densitylab.core.arrays import Array
from densitylab.core.compilation import compiler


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
