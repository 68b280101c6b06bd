"""Least squares on a constant and a few regressors, for a batch of series at once."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from densitylab.core.arrays import Array, Values


@dataclass(frozen=True)
class Regression:
    """Coefficients run along the last axis, the constant first."""

    products: Array  # Sums of products of the constant, the regressors and the target.
    residual_squares: Values
    nobs: int

    @property
    def slopes(self) -> int:
        return self.products.shape[-1] - 2

    @property
    def residual_df(self) -> int:
        return self.nobs - self.slopes - 1

    @property
    def raw_squares(self) -> Values:
        return self.products[..., -1, -1]

    @property
    def centred_squares(self) -> Values:
        return self.raw_squares - self.products[..., 0, -1] ** 2 / self.nobs

    @property
    def residual_variance(self) -> Values:
        return self.residual_squares / self.residual_df

    @property
    def gram(self) -> Array:
        """X'X."""
        return self.products[..., :-1, :-1]

    @property
    def classical_S(self) -> Array:
        """The covariance of X'u, if the errors have one variance."""
        return np.asarray(self.residual_variance)[..., None, None] * self.gram

    @cached_property
    def inverse_gram(self) -> Array:
        norms = np.sqrt(_diagonal(self.gram))  # So that the regressors' units do not matter.
        outer = norms[..., :, None] * norms[..., None, :]
        return np.linalg.inv(self.gram / outer) / outer

    @cached_property
    def coefficients(self) -> Array:
        return np.vecdot(self.inverse_gram, self.products[..., None, :-1, -1])

    @property
    def correlations(self) -> Array:
        """Of each regressor with the target."""
        totals = self.products[..., 0, 1:]
        centred = self.products[..., 1:, 1:] - totals[..., None] * totals[..., None, :] / self.nobs
        squares = _diagonal(centred)
        return centred[..., -1, :-1] / np.sqrt(squares[..., :-1] * squares[..., -1:])

    @property
    def standard_errors(self) -> Array:
        variance = np.asarray(self.residual_variance)[..., None]
        return np.sqrt(variance * _diagonal(self.inverse_gram))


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
    """The same fit on a series' own lags, in fewer passes over the days.

    Two pairs of lags that are equally far apart share all their products but a few at each end.
    """
    length, places = values.shape[-1], [lags + 1, *range(1, lags + 1)]  # Of lags 0, 1, ...
    products = np.full((*values.shape[:-1], lags + 2, lags + 2), float(length - lags))

    def sums(other: Array, apart: int) -> Array:
        """Of x(t - lag) other(t - lag - apart) over the days that are explained, for each lag."""

        def pair(begin: int, end: int) -> tuple[Array, Array]:
            return values[..., begin:end], other[..., begin - apart : end - apart]

        head = np.multiply(*pair(apart, lags))[..., ::-1].cumsum(axis=-1)
        tail = np.multiply(*pair(length - lags, length)).cumsum(axis=-1)[..., ::-1]
        total = np.repeat(np.vecdot(*pair(lags, length - lags))[..., None], lags + 1, axis=-1)
        total[..., 1 : lags + 1 - apart] += head
        total[..., :lags] += tail
        return total[..., : lags + 1 - apart]

    products[..., 0, places] = products[..., places, 0] = sums(np.ones(length), 0)
    for apart in range(lags + 1):
        first, second = places[: lags + 1 - apart], places[apart:]
        products[..., first, second] = products[..., second, first] = sums(values, apart)
    return _solved(products, length - lags)


def _solved(products: Array, nobs: int) -> Regression:
    # A Cholesky pivot, squared, is what the earlier columns leave unexplained of its own. Taking
    # the explained part from the total would lose every digit of a small remainder.
    with suppress(np.linalg.LinAlgError):
        unexplained = _diagonal(np.linalg.cholesky(products)) ** 2
        if (unexplained > 1e-12 * _diagonal(products)).all():
            return Regression(products, unexplained[..., -1], nobs)
    raise ValueError(
        "the series is constant in size or exactly predictable from its own past, "
        "so the test regression is singular"
    )


def block_diagonal(first: Array, second: Array) -> Array:
    corner = np.zeros((*first.shape[:-1], second.shape[-1]))
    return np.block([[first, corner], [corner.mT, second]])


def _diagonal(matrices: Array) -> Array:
    return np.diagonal(matrices, axis1=-2, axis2=-1)
