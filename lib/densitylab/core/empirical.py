"""The forecast distribution of historical simulation."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import signal, special

from densitylab.core.checks import Array, Values
from densitylab.core.distributions import Distribution, Normal


@dataclass(frozen=True, eq=False)
class Empirical(Distribution):
    """On each day, the empirical distribution of ``history[first:stop]``.

    With k of the W values below the outcome, the PIT is (k + 1/2) / (W + 1), which stays inside
    (0, 1) at a record. The quantile is the order statistic at which that PIT crosses p. A sample
    has no density, so the density scores use a Gaussian kernel estimate.

    ``lots`` holds a uniform number for each day, which places the outcome among the values that
    equal it. Counting ties half, as the CDF does, would pile their PITs on one point.
    """

    history: Array
    first: Array
    stop: Array
    lots: Array
    in_sample: bool

    @property
    def days(self) -> int:
        return len(self.first)

    def take(self, days: slice) -> Self:
        return replace(self, first=self.first[days], stop=self.stop[days], lots=self.lots[days])

    def mirrored(self) -> Self:
        return replace(self, history=-self.history, lots=1 - self.lots)

    def _each_day(self, rule: Callable[[Array, Array], Values], argument: Values) -> Array:
        """Apply ``rule(sorted sample, arguments)`` to each run of days that share a sample."""
        argument = np.broadcast_to(argument, self.days)
        changes = np.flatnonzero((np.diff(self.first) != 0) | (np.diff(self.stop) != 0)) + 1
        result = np.empty(self.days)
        for begin, end in zip([0, *changes], [*changes, self.days], strict=True):
            sample = np.sort(self.history[self.first[begin] : self.stop[begin]])
            result[begin:end] = rule(sample, argument[begin:end])
        return result

    def cdf(self, x: Values) -> Array:
        def position(sample: Array, x: Array) -> Array:
            below = (sample.searchsorted(x, "left") + sample.searchsorted(x, "right")) / 2
            return (below + 0.5) / (len(sample) + 1)

        return self._each_day(position, x)

    def transforms(self, x: Values) -> tuple[Array, Array]:
        pit = self.cdf(x)
        x, itself = np.broadcast_to(x, self.days), int(self.in_sample)
        values, counts = np.unique(self.history, return_counts=True)
        for day in np.flatnonzero(np.isin(x, values[counts > 1])):
            sample = self.history[self.first[day] : self.stop[day]]
            ties = np.count_nonzero(sample == x[day]) - itself
            pit[day] += (np.floor(self.lots[day] * (ties + 1)) - ties / 2) / (len(sample) + 1)
        return pit, special.ndtri(pit)

    def normal_score(self, x: Values) -> Array:
        return special.ndtri(self.cdf(x))

    def ppf(self, p: Values) -> Array:
        return self._each_day(lambda sample, p: sample[_order(len(sample), p) - 1], p)

    def tail_mean(self, p: float) -> Array:
        return self._each_day(lambda sample, _: sample[: _order(len(sample), p)].mean(), p)

    def crps(self, x: Values) -> Array:
        def score(sample: Array, x: Array) -> Array:
            size = len(sample)
            half_mean_gap = sample @ (2 * np.arange(size) - size + 1) / size**2
            return np.array([np.abs(sample - value).mean() for value in x]) - half_mean_gap

        return self._each_day(score, x)

    def logpdf(self, x: Values) -> Array:
        def kernel_estimate(sample: Array, x: Array) -> Array:
            width = _bandwidth(sample)
            sums = [np.logaddexp.reduce(Normal().logpdf((value - sample) / width)) for value in x]
            return np.array(sums) - np.log(len(sample) * width)

        return self._each_day(kernel_estimate, x)

    def squared_integral(self) -> Array:
        def integral(sample: Array, _: Array) -> float:
            # Binning at a twentieth of the bandwidth avoids a sum over all pairs of values.
            step = _bandwidth(sample) / 20
            counts = np.bincount(np.rint((sample - sample[0]) / step).astype(int))
            kernel = np.exp(Normal().logpdf(np.arange(-160, 161) / 20)) / (20 * step)
            return float(np.sum((signal.convolve(counts, kernel) / len(sample)) ** 2) * step)

        return self._each_day(integral, 0.0)


def _order(size: int, p: Values) -> Values:
    order = np.ceil(p * (size + 1) - 0.5).astype(int) if np.ndim(p) else _order(size, np.r_[p])[0]
    if np.any((order < 1) | (order > size)):
        raise ValueError(
            f"a window of {size} days is too short for the {np.ravel(p)[0]:g} quantile of a "
            "historical simulation: use a longer window"
        )
    return order


def _bandwidth(sample: Array) -> float:
    return float(1.06 * sample.std(ddof=1) * len(sample) ** -0.2)
