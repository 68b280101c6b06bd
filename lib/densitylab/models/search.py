"""The search for the peak of a likelihood.

``arch``'s own search takes a huge first step, and in a short sample where it lands depends on the
last digit of the arithmetic, and so on the machine. This one takes small steps from fixed starts.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np
from scipy import optimize

from densitylab.core.arrays import Array
from densitylab.models.likelihood import Likelihood
from densitylab.models.region import Region, inequalities
from densitylab.models.specification import MEANS, FitError

#: A GED with a smaller shape is all but pointed at its centre.
_POINTED = 1.3
#: With fewer days, or a day with a larger share of the sum of squares, there are many peaks.
_SHORT, _GIANT = 750, 0.1
#: A climb this near to a known peak, in each parameter and in log likelihood, would end on it.
#: That held for all of 3,600 climbs; twice the distance lost two higher peaks.
_NEAR, _NEAR_HEIGHT = 0.005, 0.1


class _KnownPeak(Exception):
    """A climb is all but on top of an earlier one's peak, so its last steps would add nothing."""


def highest_peak(
    likelihood: Likelihood,
    region: Region,
    starts: Iterable[Array],
    condition: Callable[[Array], float] | None = None,
) -> Array:
    """The best end of a climb from each start, keeping ``condition`` at zero or above."""
    (a, b), model = region.constraints, likelihood.filter.model
    # Every model here nests, or all but nests, a constant normal distribution.
    floor = -0.5 * (np.log(2 * np.pi * np.mean(likelihood.returns**2)) + 1.02)
    best, problem = None, "the optimiser stopped far from a maximum"
    for start in starts:
        try:
            with np.errstate(all="ignore"):  # A trial step may overflow; the end is checked.
                found = _climb(likelihood, start, region.bounds, region.joint, condition, best)
                if model.named(found.x).get("shape", 2) < _POINTED:
                    # The search stalls on the cusp that equal returns put into the mean.
                    means = np.isin(model.names, MEANS["ar1"])
                    bounds = np.where(means[:, None], found.x[:, None], region.bounds)
                    found = _climb(likelihood, found.x, bounds, region.joint, condition)
        except _KnownPeak:
            continue
        if found.status:
            problem = f"the optimiser stopped with: {found.message}"
        elif (a @ found.x - b > -1e-5).all() and -found.fun > floor:
            best, floor = found, 1e-7 - found.fun  # A tie goes to the earlier start.
    if best is None:
        raise FitError(f"{problem}; try a longer window or a simpler model")
    return best.x


def _axes(scores: Array, *, careful: bool) -> Array:
    """Directions in which a day's scores are of one size, so that a first step is sensible.

    Making them uncorrelated too nearly halves the steps. But among many peaks, or near an unstable
    filter, the bolder steps can pass the highest peak.
    """
    information = scores.T @ scores / len(scores)
    own = np.diag(np.maximum(information.diagonal(), 0.09))
    if careful:
        return 0.3 * np.linalg.inv(np.sqrt(own))
    return 0.5 * np.linalg.inv(np.linalg.cholesky(information + 0.02 * own)).T


def _climb(
    likelihood: Likelihood,
    start: Array,
    bounds: Array,
    joint: tuple[Array, Array],
    condition: Callable[[Array], float] | None,
    known: optimize.OptimizeResult | None = None,
) -> optimize.OptimizeResult:
    # The likelihood is almost flat in large degrees of freedom, but not in their reciprocal.
    inverted = [k for k, name in enumerate(likelihood.filter.model.names) if name == "df"]

    def flip(values: Array) -> Array:
        flipped = values.copy()
        for k in inverted:
            flipped[k] = 1 / values[k]
        return flipped

    def by_flipped(slopes: Array, parameters: Array) -> Array:
        """Turn derivatives in the parameters, one in each row, into those in the flipped ones."""
        for k in inverted:
            slopes[k] *= -(parameters[k] ** 2)
        return slopes

    scores = by_flipped(likelihood.scores(start).T, start).T
    squares = likelihood.returns**2
    rough = len(squares) < _SHORT or squares.max() > _GIANT * squares.sum()
    axes = _axes(scores, careful=rough or condition is not None)
    origin, (low, high) = flip(start), np.sort([flip(side) for side in bounds.T], axis=0)

    def at(x: Array) -> Array:
        return flip(np.minimum(np.maximum(origin + axes @ x, low), high))

    @lru_cache(maxsize=1)  # Quicker than SciPy's own pairing, with jac=True.
    def loss_and_gradient(x: bytes) -> tuple[float, Array]:
        parameters = at(np.frombuffer(x))
        value, gradient = likelihood(parameters)
        just_below = known and not rough and 0 < -known.fun * len(scores) - value < _NEAR_HEIGHT
        if known and just_below and np.abs(flip(parameters) - flip(known.x)).max() < _NEAR:
            raise _KnownPeak
        return -value / len(scores), by_flipped(gradient, parameters) @ axes / -len(scores)

    a, b = inequalities(joint, low, high)
    a, b = a @ axes, b - a @ origin
    constraints = [{"type": "ineq", "fun": lambda x: a @ x - b, "jac": lambda _: a}]
    if condition:
        constraints.append({"type": "ineq", "fun": lambda x: condition(at(x))})
    found = optimize.minimize(
        lambda x: loss_and_gradient(x.tobytes())[0],
        np.zeros(len(origin)),
        jac=lambda x: loss_and_gradient(x.tobytes())[1],
        method="SLSQP",
        constraints=constraints,
        options={"maxiter": 500, "ftol": 1e-11},
    )
    found.x = at(found.x)
    return found
