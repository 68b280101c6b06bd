"""Giacomini, "Comparing Density Forecasts via Weighted Likelihood Ratio Tests": the simulations."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd
import scipy  # It loads its signal module on first use.

from densitylab.core import checks
from densitylab.core.arrays import Array
from densitylab.core.density import DensityForecast, Estimation
from densitylab.core.doubt import quietly
from densitylab.evaluation.equal_scores import METHODS, equal_score_test
from densitylab.evaluation.weighted import weighted_likelihood_ratio
from densitylab.studies.design import Cell, Settings, Study

RHO, ALPHA = 0.5, 0.1
SAMPLES = [(fitted, days) for fitted in (50, 100, 150) for days in (25, 50, 75, 100, 150)]
#: The panels of Figures 2 to 5, as R days before the first forecast and n days forecast.
PANELS = [(r, n) for n in (25, 75, 150) for r in (50, 150)] + [(500, 250), (650, 350)]
GAPS = (0.0, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5)
INFERRED_LAGS = 10
_BURN = 50


def beta_for_gap(gap: float) -> float:
    """The ``beta`` for :func:`score_differences` at which g's R-squared exceeds f's by ``gap``.

    The formula is the paper's footnote 7. The gap is from 0, which gives 0.1, to below 0.75.
    """
    if not 0 <= gap < 1 - RHO**2:
        raise ValueError(f"gap must be at least 0 and below {1 - RHO**2:g}, not {gap}")
    share = gap / (1 - RHO**2)
    return float(np.sqrt((ALPHA**2 + share * (1 + ALPHA**2)) / (1 - share)))


def _regressors(
    length: int, alpha: float, beta: float, rng: np.random.Generator, paths: int
) -> tuple[Array, Array, Array, Array]:
    """Equation (15): the outcome, its lag and the two explanatory variables."""
    first, second, noise = rng.standard_normal((3, paths, length + _BURN))
    y = scipy.signal.lfilter([1.0], [1.0, -RHO], alpha * first + beta * second + noise, axis=-1)
    return y[:, _BURN:], y[:, _BURN - 1 : -1], first[:, _BURN:], second[:, _BURN:]


def _recursive_means(y: Array, lag: Array, x: Array, fitted: int) -> Array:
    """The forecast of each day after ``fitted``, by least squares on all the days before it."""
    ll, lx, xx, ly, xy = (
        np.cumsum(a * b, axis=-1)[:, fitted - 1 : -1]
        for a, b in ((lag, lag), (lag, x), (x, x), (lag, y), (x, y))
    )
    terms = (xx * ly - lx * xy) * lag[:, fitted:] + (ll * xy - lx * ly) * x[:, fitted:]
    return terms / (ll * xx - lx**2)


def score_differences(
    fitted: int, days: int, *, beta: float = ALPHA, paths: int, seed: int | np.random.Generator
) -> Array:
    """log f - log g on ``days`` days, after ``fitted`` days that only serve for estimation.

    The outcome is y(t) = 0.5 y(t-1) + 0.1 x1(t) + beta x2(t) + e(t), the paper's equation (15),
    with independent standard normal x1, x2 and e. Both forecasts are normal with variance 1. The
    mean of f comes from a regression on y(t-1) and x1(t), and that of g from one on y(t-1) and
    x2(t), each fitted without a constant on all earlier days.

    Args:
        fitted: The days before the first forecast, the paper's R; at least 2.
        days: The days forecast, the paper's n.
        beta: The coefficient of x2. At the default the forecasts are equally good, and above it g
            is better; see :func:`beta_for_gap`.
        paths: The number of independent paths.
        seed: A whole number, or a NumPy generator to draw from.

    Returns:
        The differences in log score, of shape (paths, days). Positive values favour f.
    """
    fitted, days = checks.count(fitted, "fitted", minimum=2), checks.count(days, "days")
    y, lag, *explanatory = _regressors(
        fitted + days, ALPHA, beta, np.random.default_rng(seed), paths
    )
    f, g = (y[:, fitted:] - _recursive_means(y, lag, x, fitted) for x in explanatory)
    return (g**2 - f**2) / 2


@quietly()  # What many lags do to the size is the thing measured.
def rejections(
    fitted: int,
    days: int,
    beta: float,
    tests: Iterable[tuple[str, int | None]],
    rng: np.random.Generator,
    paths: int,
) -> dict[tuple[str, str], Array]:
    """One block: which paths each test, a method and a number of lags, rejects at 5%."""
    differences = score_differences(fitted, days, beta=beta, paths=paths, seed=rng)
    seed = int(rng.integers(2**31))
    return {
        (method, "usual" if lags is None else str(lags)): equal_score_test(
            differences, method=method, lags=lags, seed=seed
        ).rejects()
        for method, lags in tests
    }


_USUAL = [(method, None) for method in METHODS]


def table_1(settings: Settings) -> pd.DataFrame:
    tests = [*_USUAL, ("asymptotic", INFERRED_LAGS), ("bootstrap-t", INFERRED_LAGS)]
    tasks = {sample: partial(rejections, *sample, ALPHA, tests) for sample in SAMPLES}
    cells = []
    for (fitted, days, method, lags), rate, se in settings.rates(tasks).itertuples():
        variant = "described" if lags == "usual" else "inferred"
        cells.append(Cell(f"{method} R={fitted}", f"n={days}", "rate", rate, variant, se))
    return pd.DataFrame(cells)


def power_curves(settings: Settings, panels: Iterable[tuple[int, int]] = PANELS) -> pd.DataFrame:
    tasks = {
        (*panel, gap): partial(rejections, *panel, beta_for_gap(gap), _USUAL)
        for panel in panels
        for gap in GAPS
    }
    return settings.rates(tasks).droplevel(-1).reset_index(names=["R", "n", "gap", "method"])


def lag_effect(settings: Settings) -> pd.DataFrame:
    """The size of the asymptotic test by the number of Newey-West lags, at R = 100."""
    tests = [("asymptotic", lags) for lags in range(16)]
    tasks = {days: partial(rejections, 100, days, ALPHA, tests) for days in (25, 50, 75, 150)}
    return settings.rates(tasks).droplevel(1).reset_index(names=["n", "lags"]).astype({"lags": int})


def _regression_forecast(y: Array, mean: Array, design: Array) -> DensityForecast:
    fitted = len(y) - len(mean)
    estimation = partial(
        Estimation,
        gradients=(y[fitted:] - mean)[:, None] * design[fitted:],
        information=design.T @ design / len(y),
        windows=np.column_stack([np.full(len(mean), -fitted), np.arange(len(mean))]),
    )
    return DensityForecast(y[fitted:], mean=mean, estimation=estimation)


def _correction_block(
    fitted: int, days: int, rng: np.random.Generator, paths: int
) -> dict[tuple[str, str], Array]:
    """With alpha = beta the two forecasts are mirror images, so the null holds for any weight."""
    y, lag, *explanatory = _regressors(fitted + days, 0.5, 0.5, rng, paths)
    means = [_recursive_means(y, lag, x, fitted) for x in explanatory]
    rows = []
    for i in range(paths):
        f, g = (
            _regression_forecast(y[i], mean[i], np.column_stack([lag[i], x[i]]))
            for mean, x in zip(means, explanatory, strict=True)
        )
        row = {}
        for weight in ("uniform", "centre", "tails"):
            test = partial(weighted_likelihood_ratio, f, g, weight=weight)
            with quietly():  # The uncorrected test is what is measured.
                plain, corrected = test(), test(correct_for_estimation=True)
            row[weight, "true variance"] = days * plain.estimates["mean difference"] ** 2
            for name, result in (("plain", plain), ("corrected", corrected)):
                row[weight, f"{name} variance"] = days * result.estimates["standard error"] ** 2
                row[weight, f"{name} size"] = result.rejects()
        rows.append(row)
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}


def correction_check(settings: Settings) -> pd.DataFrame:
    """Theorem 1's variance against the variance over replications, at R = 250 and n = 1,000."""
    means = settings.runner.means(
        {"correction": partial(_correction_block, 250, 1000)}, settings.reps
    )
    return means.iloc[0].unstack(sort=False).reset_index(names="weight")


STUDIES = {
    "wlr-1": Study(table_1, reps=1000),
    "wlr-power": Study(power_curves, reps=1000),
    "wlr-lags": Study(lag_effect, reps=10_000),
    "wlr-correction": Study(correction_check, reps=2000),
}
