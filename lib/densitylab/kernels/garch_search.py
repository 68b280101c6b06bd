"""The constrained Newton search behind the batched GARCH fit.

Series are scaled to a mean square of 1. The constraints are ``arch``'s: omega >= 1e-8, alpha >= 0,
beta >= 0 and alpha + beta <= 1.
"""

import numpy as np

from densitylab.core.arrays import Array
from densitylab.kernels.garch_lanes import (
    ALPHA,
    BETA,
    DEVIANCE,
    FISHER,
    GRADIENT,
    HESSIAN,
    LANES,
    OMEGA,
    STATE_SIZE,
    STRIDE,
    compiled,
    evaluate,
)

Triple = tuple[float, float, float]

#: In short samples the likelihood often has several peaks, at different degrees of persistence.
#: With 4,000 days and clear clustering, the first start alone still misses one peak in 3,000.
STARTS = ((0.04, 0.03, 0.93), (0.7, 0.10, 0.2), (0.002, 0.002, 0.996), (0.2, 0.03, 0.77))
_SMALLEST_OMEGA = 1e-8
_TOLERANCE = 1e-3
_MOST_EVALUATIONS = 300


@compiled
def _best_on_triangle(
    alpha: float, beta: float, ga: float, gb: float, haa: float, hab: float, hbb: float
) -> tuple[float, float]:
    """The feasible move in (alpha, beta) that minimises a convex quadratic."""
    determinant = haa * hbb - hab * hab
    a, b = (hab * gb - hbb * ga) / determinant, (hab * ga - haa * gb) / determinant
    if alpha + a >= 0 and beta + b >= 0 and alpha + a + beta + b <= 1:
        return a, b
    best, best_a, best_b = 0.0, 0.0, 0.0
    # Each edge, as a corner and the way to the next corner.
    for x, y, dx, dy in ((0.0, 0.0, 1.0, 0.0), (0.0, 0.0, 0.0, 1.0), (1.0, 0.0, -1.0, 1.0)):
        a, b = x - alpha, y - beta
        slope = (ga + haa * a + hab * b) * dx + (gb + hab * a + hbb * b) * dy
        along = min(max(-slope / (haa * dx * dx + 2 * hab * dx * dy + hbb * dy * dy), 0.0), 1.0)
        a, b = a + along * dx, b + along * dy
        value = ga * a + gb * b + (haa * a * a + hbb * b * b) / 2 + hab * a * b
        if value < best:
            best, best_a, best_b = value, a, b
    return best_a, best_b


@compiled
def _curvature(state: Array, lane: int) -> tuple[float, float, float, float, float, float]:
    """The Hessian, mixed with just enough of Fisher's matrix to be positive definite."""
    for share in (0.0, 0.1, 0.3, 1.0):
        h, f, keep = state[HESSIAN + lane :], state[FISHER + lane :], 1 - share
        ridge = 1 + 1e-9
        ww = (keep * h[0] + share * f[0]) * ridge
        wa = keep * h[LANES] + share * f[LANES]
        wb = keep * h[2 * LANES] + share * f[2 * LANES]
        aa = (keep * h[3 * LANES] + share * f[3 * LANES]) * ridge
        ab = keep * h[4 * LANES] + share * f[4 * LANES]
        bb = (keep * h[5 * LANES] + share * f[5 * LANES]) * ridge
        minor = ww * aa - wa * wa
        if ww > 0 and minor > 0 and minor * (ww * bb - wb * wb) > (ww * ab - wa * wb) ** 2:
            break
    return ww, wa, wb, aa, ab, bb


@compiled
def _newton_move(state: Array, lane: int) -> tuple[Triple, float]:
    """The constrained Newton move, and the fall in deviance that it promises."""
    ww, wa, wb, aa, ab, bb = _curvature(state, lane)
    gw, ga, gb = (
        state[GRADIENT + lane],
        state[GRADIENT + LANES + lane],
        state[GRADIENT + 2 * LANES + lane],
    )
    alpha, beta = state[ALPHA + lane], state[BETA + lane]
    ra, rb = wa / ww, wb / ww
    a, b = _best_on_triangle(
        alpha, beta, ga - ra * gw, gb - rb * gw, aa - ra * wa, ab - ra * wb, bb - rb * wb
    )
    w, lowest = -gw / ww - ra * a - rb * b, _SMALLEST_OMEGA - state[OMEGA + lane]
    if w < lowest:
        w = lowest
        a, b = _best_on_triangle(alpha, beta, ga + wa * w, gb + wb * w, aa, ab, bb)
    return (w, a, b), -(gw * w + ga * a + gb * b)


@compiled
def _place(state: Array, lane: int, omega: float, alpha: float, beta: float) -> None:
    state[OMEGA + lane] = max(omega, _SMALLEST_OMEGA)
    state[ALPHA + lane], state[BETA + lane] = max(alpha, 0.0), max(beta, 0.0)


@compiled
def _step(state: Array, lane: int, point: Array, move: Array, best: Array) -> bool:
    """Accept or shorten the lane's last move and set its next trial. True when it has arrived.

    ``point`` and ``best`` hold omega, alpha, beta and the deviance; ``move`` holds a move and the
    fall that it promises.
    """
    accepted = state[DEVIANCE + lane] < point[3]
    if accepted:
        point[0], point[1], point[2] = state[OMEGA + lane], state[ALPHA + lane], state[BETA + lane]
        point[3] = state[DEVIANCE + lane]
        (move[0], move[1], move[2]), move[3] = _newton_move(state, lane)
    else:
        for k in range(4):
            move[k] *= 0.3
    omega, alpha, beta = point[0] + move[0], point[1] + move[1], point[2] + move[2]
    _place(state, lane, omega, alpha, beta)
    gap = abs(omega - best[0]) + abs(alpha - best[1]) + abs(beta - best[2])
    heading_for_known_peak = point[3] > best[3] and gap < 0.3 * (1 - best[2])
    hopeless = accepted and point[3] - 2 * move[3] > best[3] + 1
    return heading_for_known_peak or hopeless or not move[3] > _TOLERANCE


@compiled
def search(returns: Array, mean_squares: Array, start_variances: Array) -> tuple[Array, Array]:
    """Omega, alpha, beta and deviance of each scaled series, and whether its search converged."""
    paths, days = returns.shape
    strides = -(-days // STRIDE)
    present = (np.arange(strides * STRIDE) < days).astype(np.float64).reshape(strides, STRIDE)
    squares, state = np.ones(present.size * LANES), np.full(STATE_SIZE, 0.3)
    by_stride = squares.reshape(strides, STRIDE * LANES)
    start, points, moves = np.ones(LANES), np.zeros((LANES, 4)), np.zeros((LANES, 4))
    series, attempt, used = np.full(LANES, -1), np.zeros(LANES, np.int64), np.zeros(LANES, np.int64)
    best, converged = np.full((paths, 4), np.inf), np.zeros(paths, np.bool_)
    waiting, finished = 0, 0
    while finished < paths:
        for lane in range(LANES):
            if series[lane] < 0 and waiting < paths:  # A free lane takes the next series.
                series[lane], attempt[lane], used[lane] = waiting, 0, 0
                weight = 1 / mean_squares[waiting]
                start[lane] = start_variances[waiting] * weight
                for day in range(days):
                    squares[day * LANES + lane] = returns[waiting, day] ** 2 * weight
                waiting += 1
            if series[lane] >= 0 and used[lane] == 0:
                _place(state, lane, *STARTS[attempt[lane]])
                points[lane, 3] = np.inf
        evaluate(by_stride, present, start, state)
        for lane in range(LANES):
            path = series[lane]
            if path < 0:
                continue
            used[lane] += 1
            arrived = _step(state, lane, points[lane], moves[lane], best[path])
            if arrived or used[lane] == _MOST_EVALUATIONS:
                if points[lane, 3] < best[path, 3]:
                    for k in range(4):
                        best[path, k] = points[lane, k]
                    converged[path] = arrived
                attempt[lane], used[lane] = attempt[lane] + 1, 0
                if attempt[lane] == len(STARTS):
                    series[lane] = -1
                    finished += 1
    return best, converged


@compiled
def filtered_scale(returns: Array, parameters: Array, start_variances: Array) -> Array:
    """The conditional standard deviation of each day at the given parameters."""
    scale = np.empty_like(returns)
    for path in range(returns.shape[0]):
        omega, alpha, beta = parameters[path, 0], parameters[path, 1], parameters[path, 2]
        variance = omega + (alpha + beta) * start_variances[path]
        for day in range(returns.shape[1]):
            scale[path, day] = np.sqrt(variance)
            variance = omega + alpha * returns[path, day] ** 2 + beta * variance
    return scale
