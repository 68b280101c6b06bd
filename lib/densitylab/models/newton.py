"""Newton steps from parameters that are already close to the maximum.

They serve twice. The search stops at about five digits, and the next ones differ between machines;
a few steps settle the rest. And when one day is added to the sample, they move yesterday's
estimate to today's at a fraction of the cost of a new fit.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from densitylab.core.arrays import Array

_ON_BOUNDARY = 1e-6
_STEP = 3e-5
#: From the parameters to the value that is maximised, and its gradient.
Objective = Callable[[Array], tuple[float, Array]]


@dataclass(frozen=True)
class Face:
    """The directions in which the parameters may move, and the curvature along them."""

    directions: Array  # (parameters, free)
    inward: Array  # (parameters, binding): each leaves one binding constraint
    information: Array


def find_face(
    objective: Objective, parameters: Array, a: Array, b: Array
) -> tuple[Array, Face] | None:
    """Snap to the binding rows of ``a @ parameters >= b``, and measure the curvature there.

    Returns None unless it is that of a peak.
    """
    binding = a @ parameters - b < _ON_BOUNDARY
    rows = np.unique(a[binding], axis=0)
    limits = np.array([b[binding][(a[binding] == row).all(axis=1)].max() for row in rows])
    inward = np.linalg.pinv(rows)
    parameters = parameters + inward @ (limits - rows @ parameters)
    free = linalg.null_space(rows) if len(rows) else np.eye(len(parameters))
    # Large parameters, such as degrees of freedom, take proportionally larger steps.
    free = free * np.maximum(1.0, np.abs(parameters) @ np.abs(free))
    if not free.size:
        return None
    room = np.min((a @ parameters - b)[~binding], initial=np.inf) / 4
    step = min(_STEP, room)
    changes = [
        objective(parameters - move)[1] - objective(parameters + move)[1] for move in step * free.T
    ]
    information = np.array(changes) @ free / (2 * step)
    information = (information + information.T) / 2
    if not np.isfinite(information).all() or np.linalg.eigvalsh(information)[0] <= 0:
        return None
    return parameters, Face(free, inward, information)


def climb(objective: Objective, parameters: Array, face: Face, a: Array, b: Array) -> Array | None:
    """The maximum on ``face``, or None if it is not reached or lies off that face."""
    slack_allowed = np.minimum(a @ parameters - b - 1e-12, _ON_BOUNDARY)
    start, gradient = objective(parameters)
    for _ in range(12):
        slopes = gradient @ face.directions
        move = np.linalg.solve(face.information, slopes)
        parameters = parameters + face.directions @ move
        if not (a @ parameters - b >= slack_allowed).all():
            return None
        top, gradient = objective(parameters)
        if slopes @ move < 1e-6:
            gains = [objective(parameters + 1e-5 * step)[0] - top for step in face.inward.T]
            return parameters if top >= start - 1e-8 and max(gains, default=0) < 1e-6 else None
    return None
