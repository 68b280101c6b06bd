"""Least squares on a constant and a few regressors, for a batch of series at once."""

from dataclasses import dataclass

import numpy as np

from densitylab.core.arrays import Array, Values


@dataclass(frozen=True)
class Regression:
    """Coefficients run along the last axis, the constant first."""

    coefficients: Array
    inverse_gram: Array
    products: Array  # Sums of products of the constant, the regressors and the target.
    residual_squares: Values
    centred_squares: Values
    raw_squares: Values
    nobs: int

    @property
    def residual_df(self) -> int:
        return self.nobs - self.coefficients.shape[-1]

    @property
    def correlations(self) -> Array:
        """Of each regressor with the target."""
        sums = self.products[..., 0, 1:]
        centred = self.products[..., 1:, 1:] - sums[..., None] * sums[..., None, :] / self.nobs
        squares = np.diagonal(centred, axis1=-2, axis2=-1)
        return centred[..., -1, :-1] / np.sqrt(squares[..., :-1] * squares[..., -1:])

    @property
    def standard_errors(self) -> Array:
        variance = np.asarray(self.residual_squares / self.residual_df)[..., None]
        return np.sqrt(variance * np.diagonal(self.inverse_gram, axis1=-2, axis2=-1))


def lagged(values: Array, lags: int, skip: int) -> list[Array]:
    """Views of lags 1 to ``lags``, lined up with ``values[..., skip:]``."""
    return [values[..., skip - lag : values.shape[-1] - lag] for lag in range(1, lags + 1)]


def regress(target: Array, regressors: list[Array]) -> Regression:
    """Fit from dot products of views, so that no design matrix is ever built."""
    nobs = target.shape[-1]
    columns = [np.ones(nobs), *regressors, target]
    products = np.empty((*target.shape[:-1], len(columns), len(columns)))
    for i, first in enumerate(columns):
        for j in range(i + 1):
            products[..., i, j] = products[..., j, i] = np.vecdot(first, columns[j])
    return _solved(products, nobs)


def autoregress(values: Array, lags: int) -> Regression:
    """The same fit on a series' own lags, from one long dot product for each distance.

    Two pairs of lags that are equally far apart share all their products but a few at each end.
    """
    length = values.shape[-1]
    products = np.empty((*values.shape[:-1], lags + 2, lags + 2))
    place = [lags + 1, *range(1, lags + 1)]  # Of each lag among the columns; lag 0 is the target.
    shared, ones = slice(lags, length - lags), np.ones(length)  # It needs 2 * lags days.

    def dot(first: Array, second: Array, begin: int, end: int, distance: int) -> Array:
        return np.vecdot(first[..., begin:end], second[..., begin - distance : end - distance])

    def at_both_ends(other: Array, lag: int, distance: int) -> Array:
        before = dot(values, other, lags - lag, shared.start, distance)
        return before + dot(values, other, shared.stop, length - lag, distance)

    products[..., 0, 0], total = length - lags, dot(values, ones, shared.start, shared.stop, 0)
    for distance, column in enumerate(place):
        products[..., 0, column] = products[..., column, 0] = total + at_both_ends(
            ones, distance, 0
        )
        common = dot(values, values, shared.start, shared.stop, distance)
        for lag, (i, j) in enumerate(zip(place, place[distance:], strict=False)):
            products[..., i, j] = products[..., j, i] = common + at_both_ends(values, lag, distance)
    return _solved(products, length - lags)


def _solved(products: Array, nobs: int) -> Regression:
    norms = np.sqrt(np.diagonal(products, axis1=-2, axis2=-1))
    outer = norms[..., :, None] * norms[..., None, :]
    try:
        if not norms.all():
            raise np.linalg.LinAlgError
        np.linalg.cholesky(products / outer - 1e-12 * np.eye(norms.shape[-1]))
    except np.linalg.LinAlgError:
        raise ValueError(
            "the series is constant in size or exactly predictable from its own past, "
            "so the test regression is singular"
        ) from None
    # Subtracting the explained part from the total would lose every digit of a small remainder.
    residual = (np.linalg.cholesky(products / outer)[..., -1, -1] * norms[..., -1]) ** 2
    outer = outer[..., :-1, :-1]
    inverse = np.linalg.inv(products[..., :-1, :-1] / outer) / outer
    moments, raw = products[..., :-1, -1], products[..., -1, -1]
    coefficients = np.vecdot(inverse, moments[..., None, :])
    return Regression(
        coefficients, inverse, products, residual, raw - moments[..., 0] ** 2 / nobs, raw, nobs
    )
