"""Simulated return processes. Each row of a batch is one path."""

from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from densitylab.core import checks
from densitylab.core.arrays import Array
from densitylab.core.compilation import compiler
from densitylab.core.density import DensityForecast
from densitylab.core.distributions import Normal


@dataclass(frozen=True, eq=False)
class Paths:
    """Simulated ``returns`` and their true conditional standard deviation, both (paths, days)."""

    returns: Array
    scale: Array
    distribution: Any

    @property
    def true_scores(self) -> Array:
        """The normal scores of the correct forecast."""
        return self.distribution.normal_score(self.returns / self.scale)

    def true_forecast(self, path: int = 0) -> DensityForecast:
        """The correct forecast of one path."""
        return DensityForecast(
            self.returns[path], scale=self.scale[path], distribution=self.distribution, name="true"
        )


@dataclass(frozen=True)
class GarchProcess:
    """r(t) = sqrt(h(t)) e(t) with h(t) = omega + alpha r(t-1)^2 + beta h(t-1).

    Attributes:
        distribution: The law of e(t), which has variance 1.
        burn: Days simulated and discarded before the first one kept.
        start_variance: h on the first day simulated; by default the unconditional variance.

    >>> GarchProcess(0.05, 0.05, 0.9).simulate(1000, paths=3, seed=0).returns.shape
    (3, 1000)
    """

    omega: float
    alpha: float
    beta: float
    _: KW_ONLY
    distribution: Any = field(default_factory=Normal)
    burn: int = 0
    start_variance: float | None = None

    def __post_init__(self) -> None:
        if not (self.omega > 0 and self.alpha >= 0 and self.beta >= 0):
            raise ValueError("omega must be positive, and alpha and beta not negative")
        if self.start_variance is None and self.alpha + self.beta >= 1:
            raise ValueError(
                "with alpha + beta >= 1 there is no unconditional variance: give start_variance"
            )
        if self.start_variance is not None and not self.start_variance > 0:
            raise ValueError("start_variance must be positive")
        checks.count(self.burn, "burn", minimum=0)

    def simulate(self, days: int, *, paths: int = 1, seed: int | np.random.Generator) -> Paths:
        """Draw ``paths`` paths of ``days`` days."""
        shape = (checks.count(paths, "paths"), checks.count(days, "days") + self.burn)
        shocks = self.distribution.sample(np.random.default_rng(seed), shape)
        start = self.start_variance or self.omega / (1 - self.alpha - self.beta)
        scale = _garch_scale(shocks, *map(float, (self.omega, self.alpha, self.beta, start)))
        scale = scale[:, self.burn :]
        return Paths(scale * shocks[:, self.burn :], scale, self.distribution)


@compiler()
def _garch_scale(shocks: Array, omega: float, alpha: float, beta: float, start: float) -> Array:
    scale = np.empty_like(shocks)
    for path in range(shocks.shape[0]):
        variance = start
        for day in range(shocks.shape[1]):
            scale[path, day] = np.sqrt(variance)
            variance = omega + (alpha * shocks[path, day] ** 2 + beta) * variance
    return scale
