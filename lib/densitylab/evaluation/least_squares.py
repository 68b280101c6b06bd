"""Least squares on a constant and a few regressors, for a batch of series at once."""

from dataclasses import dataclass

import numpy as np

from densitylab.core.checks import Array, Values


@dataclass(frozen=True)
class Regression:
    """Coefficients run along the last axis, the constant first."""

    coefficients: Array
    inverse_gram: Array
    residual_squares: Values
    centred_squares: Values
    raw_squares: Values
    nobs: int

    @property
    def residual_df(self) -> int:
        return self.nobs - self.coefficients.shape[-1]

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
    norms = np.sqrt(np.diagonal(products, axis1=-2, axis2=-1))
    outer = norms[..., :, None] * norms[..., None, :]
    if not norms.all() or np.linalg.eigvalsh(products / outer)[..., 0].min() < 1e-12:
        raise ValueError(
            "the series is constant in size or exactly predictable from its own past, "
            "so the test regression is singular"
        )
    outer = outer[..., :-1, :-1]
    inverse = np.linalg.inv(products[..., :-1, :-1] / outer) / outer
    moments, raw = products[..., :-1, -1], products[..., -1, -1]
    coefficients = np.vecdot(inverse, moments[..., None, :])
    residual = raw - np.vecdot(coefficients, moments)
    return Regression(coefficients, inverse, residual, raw - moments[..., 0] ** 2 / nobs, raw, nobs)


def autoregress(values: Array, lags: int) -> Regression:
    return regress(values[..., lags:], lagged(values, lags, lags))
