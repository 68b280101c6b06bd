"""Simulated return processes. Each row of a batch is one path."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from densitylab.core import checks
from densitylab.core.arrays import Array
from densitylab.core.density import DensityForecast
from densitylab.core.distributions import (
    GED,
    Distribution,
    Normal,
    SkewedT,
    StudentT,
    TwoPieceNormal,
)
from densitylab.kernels.recursions import simulated_scale, standard_t


@dataclass(frozen=True, eq=False)
class Paths:
    """Simulated returns and the truth behind them, from :meth:`GarchProcess.simulate`.

    Attributes:
        returns: The returns, of shape (paths, days), oldest first.
        scale: Their true conditional standard deviation, in the same shape and unit.
        distribution: The law of a return over its scale, which has mean 0 and variance 1.
    """

    returns: Array
    scale: Array
    distribution: Distribution

    @property
    def true_scores(self) -> Array:
        """The normal scores of the correct forecast, of shape (paths, days)."""
        return np.asarray(self.distribution.normal_score(self.returns / self.scale))

    def true_forecast(self, path: int = 0) -> DensityForecast:
        """The correct forecast of the ``path`` with that number, on days numbered from 0."""
        return DensityForecast(
            self.returns[path], scale=self.scale[path], distribution=self.distribution, name="true"
        )


@dataclass(frozen=True)
class GarchProcess:
    """r(t) = sqrt(h(t)) e(t) with h(t) = omega + alpha r(t-1)^2 + beta h(t-1).

    Attributes:
        omega: The positive constant, in the returns' unit squared. The unconditional variance is
            omega / (1 - alpha - beta).
        alpha: The weight of yesterday's squared return; 0 or more.
        beta: The weight of yesterday's variance, likewise.
        distribution: The law of e(t), which has variance 1; by default the normal.
        burn: Days simulated and discarded before the first one kept.
        start_variance: The positive h of the first day simulated; by default the unconditional
            variance, so it must be given if alpha + beta >= 1.

    >>> GarchProcess(0.05, 0.05, 0.9).simulate(1000, paths=3, seed=0).returns.shape
    (3, 1000)
    """

    omega: float
    alpha: float
    beta: float
    _: KW_ONLY
    distribution: Normal | StudentT | GED | SkewedT | TwoPieceNormal = field(default_factory=Normal)
    burn: int = 0
    start_variance: float | None = None

    def __post_init__(self) -> None:
        for name in ("omega", "alpha", "beta"):
            checks.number(getattr(self, name), name)
        if not hasattr(self.distribution, "sample"):
            raise ValueError(
                "distribution must be a law such as Normal() or StudentT(5), not "
                f"{self.distribution!r}"
            )
        if not (self.omega > 0 and self.alpha >= 0 and self.beta >= 0):
            raise ValueError("omega must be positive, and alpha and beta not negative")
        if self.start_variance is None and self.alpha + self.beta >= 1:
            raise ValueError(
                "with alpha + beta >= 1 there is no unconditional variance: give start_variance"
            )
        start = self.start_variance
        if start is not None and checks.number(start, "start_variance") <= 0:
            raise ValueError("start_variance must be positive")
        checks.count(self.burn, "burn", minimum=0)

    def simulate(self, days: int, *, paths: int = 1, seed: int | np.random.Generator) -> Paths:
        """So many independent ``paths`` of so many ``days``, after those of ``burn``.

        ``seed`` is a whole number or a NumPy generator. Even one path has the shape (paths, days).
        """
        shape = (checks.count(paths, "paths"), checks.count(days, "days") + self.burn)
        try:
            rng = np.random.default_rng(seed)
        except (TypeError, ValueError):
            raise ValueError(
                f"seed must be a whole number of at least 0, or a generator, not {seed!r}"
            ) from None
        if type(law := self.distribution) is StudentT and law.days is None:
            shocks = standard_t(rng, law.df, shape[0] * shape[1]).reshape(shape) * law._unit
        else:
            shocks = law.sample(rng, shape)
        start = self.start_variance or self.omega / (1 - self.alpha - self.beta)
        scale = simulated_scale(shocks, *map(float, (self.omega, self.alpha, self.beta, start)))
        scale = scale[:, self.burn :]
        return Paths(scale * shocks[:, self.burn :], scale, self.distribution)
