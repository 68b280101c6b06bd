"""The Gaussian GARCH(1,1) likelihood and its analytic derivatives, for many series at once.

The recursion is serial in time, so the vector units run across series: each of ``LANES`` lanes
holds one series. All state lies in one flat array at constant offsets, which lets the compiler
see that nothing overlaps. Lanes never interact, so a result does not depend on its neighbours.
"""

import numba
import numpy as np

from densitylab.core.arrays import Array
from densitylab.kernels.compilation import compiler

LANES = 16
#: Days taken in one visit to a lane, so that its running sums stay in registers.
STRIDE = 4

# Offsets into the state: parameters, h and its derivatives, then the running sums.
OMEGA, ALPHA, BETA = 0, LANES, 2 * LANES
_H, _DW, _DA, _DB, _DWB, _DAB, _DBB, _PRODUCT = range(3 * LANES, 11 * LANES, LANES)
DEVIANCE = 11 * LANES
GRADIENT = 12 * LANES  # 3 rows
FISHER = 15 * LANES  # 6 rows: ww, wa, wb, aa, ab, bb
HESSIAN = 21 * LANES  # 6 rows, likewise
STATE_SIZE = 27 * LANES

compiled = compiler(__file__, error_model="numpy", fastmath={"contract"})


# Free to regroup its sums, the compiler makes this a quarter faster.
@compiler(error_model="numpy", fastmath={"contract", "reassoc", "nsz"})
def evaluate(squares: Array, present: Array, start: Array, state: Array) -> None:
    """Fill in the deviance, sum of log h + r^2 / h, and its derivatives for every lane.

    Each row of ``squares`` holds one stride, day by day and lane by lane. ``present`` is 1 on real
    days and 0 on those that pad the last stride.
    """
    state[_H:] = 0.0
    for lane in range(LANES):
        persistence = state[ALPHA + lane] + state[BETA + lane]
        state[_H + lane] = state[OMEGA + lane] + persistence * start[lane]
        state[_DW + lane] = state[_PRODUCT + lane] = 1.0
        state[_DA + lane] = state[_DB + lane] = start[lane]
    strides = len(present)
    for stride in range(strides):
        _advance(squares, present, stride, state)
        # One logarithm serves 32 days: their product of variances cannot leave the float range.
        if stride % 8 == 7 or stride == strides - 1:
            for lane in range(LANES):
                state[DEVIANCE + lane] += np.log(state[_PRODUCT + lane])
                state[_PRODUCT + lane] = 1.0


@numba.njit(inline="always")
def _advance(squares: Array, present: Array, stride: int, s: Array) -> None:
    flags = (present[stride, 0], present[stride, 1], present[stride, 2], present[stride, 3])
    for i in range(LANES):
        omega, alpha, beta = s[OMEGA + i], s[ALPHA + i], s[BETA + i]
        h, dw, da, db = s[_H + i], s[_DW + i], s[_DA + i], s[_DB + i]
        dwb, dab, dbb = s[_DWB + i], s[_DAB + i], s[_DBB + i]
        product = 1.0
        ratios = gw = ga = gb = 0.0
        fww = fwa = fwb = faa = fab = fbb = 0.0
        hww = hwa = hwb = haa = hab = hbb = 0.0
        for k in range(STRIDE):
            square = squares[stride, k * LANES + i]
            inverse = flags[k] / h
            ratio = square * inverse
            product *= h * flags[k] + (1.0 - flags[k])
            ratios += ratio
            w, a, b = dw * inverse, da * inverse, db * inverse
            slope, bend = 1.0 - ratio, 2.0 * ratio - 1.0
            gw, ga, gb = gw + slope * w, ga + slope * a, gb + slope * b
            fww, fwa, fwb = fww + w * w, fwa + w * a, fwb + w * b
            faa, fab, fbb = faa + a * a, fab + a * b, fbb + b * b
            bw, ba, second = bend * w, bend * a, slope * inverse
            hww, hwa, haa = hww + bw * w, hwa + bw * a, haa + ba * a
            hwb = hwb + bw * b + second * dwb
            hab = hab + ba * b + second * dab
            hbb = hbb + bend * b * b + second * dbb
            dwb, dab, dbb = dw + beta * dwb, da + beta * dab, 2.0 * db + beta * dbb
            dw, da, db = 1.0 + beta * dw, square + beta * da, h + beta * db
            h = omega + alpha * square + beta * h
        s[_H + i], s[_DW + i], s[_DA + i], s[_DB + i] = h, dw, da, db
        s[_DWB + i], s[_DAB + i], s[_DBB + i] = dwb, dab, dbb
        s[_PRODUCT + i] *= product
        s[DEVIANCE + i] += ratios
        _add3(s, GRADIENT + i, gw, ga, gb)
        _add3(s, FISHER + i, fww, fwa, fwb)
        _add3(s, FISHER + 3 * LANES + i, faa, fab, fbb)
        _add3(s, HESSIAN + i, hww, hwa, hwb)
        _add3(s, HESSIAN + 3 * LANES + i, haa, hab, hbb)


@numba.njit(inline="always")
def _add3(state: Array, at: int, first: float, second: float, third: float) -> None:
    state[at] += first
    state[at + LANES] += second
    state[at + 2 * LANES] += third
