"""The search for the peak of a likelihood.

``arch``'s own search takes a huge first step, and in a short sample where it lands depends on the
last digit of the arithmetic, and so on the machine. This one takes small steps from fixed starts.
"""

import warnings
from collections.abc import Callable, Iterable

import numpy as np
from scipy import optimize

from densitylab.core.checks import Array
from densitylab.models.likelihood import MEANS, Likelihood

#: A GED with a smaller shape is all but pointed at its centre.
_POINTED = 1.3


class FitError(ValueError):
    """A model could not be fitted."""


def highest_peak(
    likelihood: Likelihood,
    sample: Array,
    starts: Iterable[Array],
    condition: Callable[[Array], float] | None = None,
) -> Array:
    """The best end of a climb from each start, keeping ``condition`` at zero or above."""
    a, b = likelihood.constraints()
    # Every model here nests, or all but nests, a constant normal distribution.
    floor = -0.5 * (np.log(2 * np.pi * np.mean((sample / likelihood.unit) ** 2)) + 1.02)
    best, problem = None, "the optimiser stopped far from a maximum"
    for start in starts:
        # A trial step may overflow, or before SciPy 1.16 overstep a bound; the end is checked.
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            found = _climb(likelihood, sample, start, likelihood.bounds, condition)
            if likelihood.named(found.x).get("shape", 2) < _POINTED:
                # The search stalls on the cusp that equal returns put into the mean's direction.
                means = np.isin(likelihood.names, MEANS["ar1"])
                bounds = np.where(means[:, None], found.x[:, None], likelihood.bounds)
                found = _climb(likelihood, sample, found.x, bounds, condition)
        if found.status:
            problem = f"the optimiser stopped with: {found.message}"
        elif (a @ found.x - b > -1e-5).all() and -found.fun > floor:
            best, floor = found.x, 1e-7 - found.fun  # A tie goes to the earlier start.
    if best is None:
        raise FitError(f"{problem}; try a longer window or a simpler model")
    return best


def _climb(
    likelihood: Likelihood,
    sample: Array,
    start: Array,
    bounds: Array,
    condition: Callable[[Array], float] | None,
) -> optimize.OptimizeResult:
    # The likelihood is almost flat in large degrees of freedom, but not in their reciprocal.
    inverted = np.array([name == "df" for name in likelihood.names])

    def flip(values: Array) -> Array:
        return np.divide(1, values, out=np.array(values, dtype=float), where=inverted)

    def terms(point: Array) -> Array:
        return likelihood.terms(flip(point), sample)

    # In units of each parameter's standard error for one day, a first step is of a sensible size.
    origin = flip(start)
    nudged = np.array([terms(origin + step) for step in 1e-6 * np.eye(len(origin))])
    units = 0.3 / np.maximum(np.sqrt(np.mean((nudged - terms(origin)) ** 2, axis=1)) / 1e-6, 0.3)
    a, b = likelihood.joint_constraints()
    constraints = [optimize.LinearConstraint(a * units, lb=b)] if len(b) else []
    if condition:
        constraints.append({"type": "ineq", "fun": lambda x: condition(flip(x * units))})
    found = optimize.minimize(
        lambda x: -terms(x * units).mean(),
        origin / units,
        method="SLSQP",
        bounds=np.sort([flip(side) / units for side in bounds.T], axis=0).T,
        constraints=constraints,
        options={"maxiter": 500, "ftol": 1e-11},
    )
    found.x = np.clip(flip(found.x * units), *bounds.T)
    return found
