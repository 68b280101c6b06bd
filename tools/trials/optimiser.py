"""Trials on the simulated rates of a fitted Gaussian GARCH: does the search matter?

The rival search is the BHHH climb of older packages: one start, no constraints but a positive
variance, and a stop when the estimates change little.
"""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numba
import numpy as np

import densitylab as dl
from densitylab.core.arrays import Array
from densitylab.simulation.processes import GarchProcess
from densitylab.simulation.runner import with_errors
from densitylab.studies import regression
from densitylab.studies.design import Cell
from tools.trials.scoring import Trial, trial

REPS = 10_000
TESTS = {"LR": dl.berkowitz, "W": dl.wald, "JB": dl.jarque_bera}
_PRESAMPLES = {"mean square": 1.0, "backcast 0.7": 0.7}


@numba.njit(cache=True, error_model="numpy")
def _likelihood(squares: Array, point: Array, presample: float, variances: Array) -> tuple:
    """The log likelihood, its gradient and the outer product of the daily gradients."""
    omega, alpha, beta = point[0], point[1], point[2]
    h, dw, da, db = omega + (alpha + beta) * presample, 1.0, presample, presample
    total, running = 0.0, 1.0
    gw = ga = gb = ww = wa = wb = aa = ab = bb = 0.0
    for day, square in enumerate(squares):
        if not h > 0:
            total = -np.inf
            break
        variances[day], ratio = h, square / h
        total, running = total - ratio / 2, running * h
        if day % 16 == 15:  # One logarithm serves many days.
            total, running = total - np.log(running) / 2, 1.0
        slope = (ratio - 1) / (2 * h)
        w, a, b = slope * dw, slope * da, slope * db
        gw, ga, gb = gw + w, ga + a, gb + b
        ww, wa, wb, aa, ab, bb = (
            ww + w * w,
            wa + w * a,
            wb + w * b,
            aa + a * a,
            ab + a * b,
            bb + b * b,
        )
        dw, da, db = 1 + beta * dw, square + beta * da, h + beta * db
        h = omega + alpha * square + beta * h
    outer = np.array([[ww, wa, wb], [wa, aa, ab], [wb, ab, bb]])
    return total - np.log(running) / 2, np.array([gw, ga, gb]), outer


@numba.njit(cache=True, error_model="numpy")
def climbed_variances(returns: Array, presamples: Array, start: tuple, tolerance: float) -> Array:
    """The fitted variance of each day of each row, after at most 100 steps from alpha and beta."""
    variances = np.empty_like(returns)
    for path in range(len(returns)):
        squares, presample, out = returns[path] ** 2, presamples[path], variances[path]
        point = np.array([start[0] * squares.mean(), start[1], start[2]])
        height, gradient, outer = _likelihood(squares, point, presample, out)
        for _ in range(100):
            if not np.isfinite(outer).all():
                break
            move = np.linalg.solve(outer + 1e-8 * np.diag(np.diag(outer)), gradient)
            for _ in range(25):
                higher, gradient, outer = _likelihood(squares, point + move, presample, out)
                if higher > height:
                    break
                move /= 2
            else:
                break
            arrived = move @ move < tolerance**2 * (point @ point)
            point, height = point + move, higher
            if arrived:
                break
        _likelihood(squares, point, presample, out)
    return variances


def _backcast(returns: Array, decay: float) -> Array:
    weights = decay ** np.arange(returns.shape[-1] + 1)
    return returns**2 @ ((1 - decay) * weights[:-1] + weights[-1] / returns.shape[-1])


def _block(
    process: GarchProcess, days: int, rng: np.random.Generator, paths: int
) -> dict[tuple, Array]:
    returns = process.simulate(days, paths=paths, seed=rng).returns
    starts = {
        "0.15 and 0.6": (0.65, 0.15, 0.6),
        "the truth": (1 - process.alpha - process.beta, process.alpha, process.beta),
    }
    scales = {}
    for presample, decay in _PRESAMPLES.items():
        backcast = _backcast(returns, decay)
        fits = dl.fit_garch_batch(returns, start_variance=backcast)
        scales[f"highest peak within the constraints, {presample}"] = fits.scale
        for (origin, start), tolerance in product(starts.items(), (1e-3, 1e-4)):
            name = f"free climb from {origin} to {tolerance:g}, {presample}"
            scales[name] = np.sqrt(climbed_variances(returns, backcast, start, tolerance))
    return {
        (name, f"{label} {size:.0%}"): pvalue <= size
        for name, scale in scales.items()
        for label, test in TESTS.items()
        for pvalue in [test(returns / scale).pvalue]
        for size in (0.10, 0.05)
    }


def searches() -> Iterator[Trial]:
    tasks = {
        f"{model} qml T={days}": partial(_block, process, days)
        for (model, process), days in product(regression.PROCESSES.items(), regression.DAYS)
    }
    rates = with_errors(dl.Runner().means(tasks, REPS), REPS)
    for name, part in rates.groupby(level=1, sort=False):
        cells = [Cell(row, test, "rate", r, se=se) for (row, _, test), r, se in part.itertuples()]
        described = name == "highest peak within the constraints, mean square"
        yield trial(name, {"regression-1": cells}, "model3", adopted=described)


QUESTIONS = {"regression-search": searches}
