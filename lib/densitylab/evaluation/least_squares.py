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
    def coefficients(self) -> Array:
        return np.linalg.solve(self.gram, self.products[..., :-1, -1:])[..., 0]

    @property
    def correlations(self) -> Array:
        """Of each regressor with the target."""
        totals = self.products[..., 0, 1:]
        centred = self.products[..., 1:, 1:] - totals[..., None] * totals[..., None, :] / self.nobs
        squares = _diagonal(centred)
        return centred[..., -1, :-1] / np.sqrt(squares[..., :-1] * squares[..., -1:])

    @cached_property
    def standard_errors(self) -> Array:
        variance = np.asarray(self.residual_variance)[..., None]
        return np.sqrt(variance * _diagonal(np.linalg.inv(self.gram)))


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

    Pairs of lags that are equally far apart share the products of the middle days, so only those of
    a few days at each end are added for each pair.
    """
    length, lag = values.shape[-1], np.array([*range(1, lags + 1), 0])
    middle, *earlier = (values[..., lags - k : length - lags - k] for k in range(lags + 1))
    shared = np.stack([np.vecdot(middle, other) for other in (middle, *earlier)], axis=-1)
    days = np.array([*{*range(lags, 2 * lags), *range(length - lags, length)}], int)[:, None] - lag
    near_ends = values[..., days]
    outer = near_ends * ((days < lags) | (days >= length - lags))
    ends, apart = outer.mT @ near_ends, lag - lag[:, None]
    products = np.full((*values.shape[:-1], lags + 2, lags + 2), float(length - lags))
    products[..., 1:, 1:] = shared[..., np.abs(apart)] + np.where(apart >= 0, ends, ends.mT)
    totals = np.vecdot(middle, np.ones(middle.shape[-1]))[..., None] + outer.sum(axis=-2)
    products[..., 0, 1:] = products[..., 1:, 0] = totals
    return _solved(products, length - lags)


def pivots(products: Array, if_singular: str) -> Array:
    """What the earlier columns leave unexplained of each, unless that is only rounding error."""
    with suppress(np.linalg.LinAlgError):
        unexplained = _diagonal(np.linalg.cholesky(products)) ** 2
        if (unexplained > 1e-12 * _diagonal(products)).all():
            return unexplained
    raise ValueError(if_singular)


def _solved(products: Array, nobs: int) -> Regression:
    cause = "the series is constant in size or exactly predictable from its own past"
    # Taking the explained part from the total would lose every digit of a small remainder.
    unexplained = pivots(products, f"{cause}, so the test regression is singular")
    return Regression(products, unexplained[..., -1], nobs)


def block_diagonal(first: Array, second: Array) -> Array:
    k, size = first.shape[-1], first.shape[-1] + second.shape[-1]
    whole = np.zeros((*first.shape[:-2], size, size))
    whole[..., :k, :k], whole[..., k:, k:] = first, second
    return whole


def _diagonal(matrices: Array) -> Array:
    return np.diagonal(matrices, axis1=-2, axis2=-1)
