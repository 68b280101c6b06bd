"""Any continuous SciPy family as a forecast's distribution."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partialmethod
from itertools import pairwise
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import integrate, special

from densitylab.core.arrays import Array, Values
from densitylab.core.checks import NotInForecast
from densitylab.core.distributions import Distribution, StudentT


@dataclass(frozen=True, eq=False)
class SciPyLaw(Distribution):
    """``sign`` times a variable from ``family(*shapes)``, with SciPy's location 0 and scale 1."""

    family: Any
    shapes: tuple[Values, ...]
    sign: float = 1.0

    def _by_shape(self, rule: Callable[..., Values]) -> Array:
        """``rule(*shapes)``, worked out once for each distinct set of shapes."""
        if self.days is None:
            return np.asarray(rule(*self.shapes))
        by_day = np.column_stack(np.broadcast_arrays(*self.shapes))
        distinct, which = np.unique(by_day, axis=0, return_inverse=True)
        return np.asarray(rule(*distinct.T))[..., which.ravel()]

    @cached_property
    def _moments(self) -> tuple[Values, Values]:
        mean, variance = self._by_shape(self.family.stats)
        return mean, variance

    @cached_property
    def _middle_and_spread(self) -> tuple[Values, Values]:
        mean, variance = self._moments
        if np.isfinite(variance).all():
            return mean, np.sqrt(variance)
        low, median, high = (self._quantile(self.family.ppf, p) for p in (0.25, 0.5, 0.75))
        spread, has_variance = (high - low) / (2 * special.ndtri(0.75)), np.isfinite(variance)
        return np.where(has_variance, mean, median), np.where(has_variance, variance**0.5, spread)

    def _quantile(self, inverse: Callable[..., Values], p: Values) -> Values:
        return self._by_shape(lambda *shapes: inverse(p, *shapes))

    @property
    def centre(self) -> Values:
        return self.sign * self._middle_and_spread[0]

    @property
    def width(self) -> Values:
        return self._middle_and_spread[1]

    @property
    def days(self) -> int | None:
        return next((np.size(shape) for shape in self.shapes if np.ndim(shape)), None)

    def take(self, days: slice) -> Self:
        return replace(
            self, shapes=tuple(np.asarray(v)[days] if np.ndim(v) else v for v in self.shapes)
        )

    def mirrored(self) -> Self:
        return replace(self, sign=-self.sign)

    def _density(self, u: Array, *shapes: Array) -> Array:
        # The integration's nodes reach the ends of the floating-point range, where some fail.
        usable = np.copysign(np.clip(np.abs(u), 1e-100, 1e100), u)
        return np.where(np.abs(u) < 1e100, self.family.pdf(usable, *shapes), 0.0)

    def logpdf(self, x: Values) -> Values:
        return self.family.logpdf(self.sign * x, *self.shapes)

    def cdf(self, x: Values) -> Values:
        below = self.family.cdf if self.sign > 0 else self.family.sf
        return below(self.sign * x, *self.shapes)

    def ppf(self, p: Values) -> Values:
        return self.sign * self._quantile(self.family.ppf if self.sign > 0 else self.family.isf, p)

    def transforms(self, x: Values) -> tuple[Array, Array]:
        pit = np.asarray(self.cdf(x))
        scores = special.ndtri(pit)
        logs = (self.family.logcdf, self.family.logsf)[:: int(self.sign)]
        for side, far, log_tail in zip((1, -1), (pit < 1e-6, pit > 1 - 1e-6), logs, strict=True):
            if far.any():
                there = (np.broadcast_to(v, far.shape)[far] for v in (self.sign * x, *self.shapes))
                with np.errstate(divide="ignore"):
                    scores[far] = side * special.ndtri_exp(log_tail(*there))
        return pit, scores

    def normal_score(self, x: Values) -> Array:
        return self.transforms(x)[1]

    def _integral(
        self, integrand: Callable[..., Array], start: Values, end: Values, *shapes: Values
    ) -> Values:
        """Within the support, in pieces that meet where a density may have a peak or a kink."""
        low, high = self.family.support(*shapes)
        low, high = np.maximum(low, start), np.minimum(high, end)
        # Rounded, since a piece from 0 to a median of 1e-17 is too short to integrate.
        median = np.round(self.family.ppf(0.5, *shapes), 14)
        joints = np.minimum(median, 0), np.maximum(median, 0)
        cuts = [low, *(np.clip(joint, low, high) for joint in joints), high]
        total = error = mass = np.zeros(())
        options = {"args": shapes, "rtol": 1e-9, "atol": 1e-13, "maxlevel": 8}
        with np.errstate(all="ignore"):
            for left, right in pairwise(cuts):
                piece = integrate.tanhsinh(integrand, left, right, **options)
                seen = integrate.tanhsinh(self._density, left, right, **options).integral
                total = total + np.where(left < right, piece.integral, 0.0)
                error = error + np.where(left < right, piece.error, 0.0)
                mass = mass + np.where(left < right, seen, 0.0)
            # The nodes can miss a narrow peak altogether, as of a mixture's rare crash.
            whole = np.maximum(self.family.cdf(high, *shapes) - self.family.cdf(low, *shapes), 0)
        if not (np.all(error <= 1e-4 * (1 + np.abs(total))) and np.allclose(mass, whole, 1e-3)):
            raise NotInForecast(
                f"an integral over this {self.family.name} law does not converge: if it should "
                "exist, give draws from the law to DensityForecast.from_draws"
            )
        return total

    def _partial_mean(self, x: Values) -> Values:
        """The integral of u f(u) up to ``x``."""
        if not np.isfinite(self._moments[0]).all():
            raise NotInForecast(
                f"this {self.family.name} law has no mean, and so no expected shortfall or CRPS"
            )
        limits = (-np.inf, x) if self.sign > 0 else (-x, np.inf)
        return self.sign * self._integral(
            lambda u, *shapes: u * self._density(u, *shapes), *limits, *self.shapes
        )

    def _over_support(self, integrand: Callable[..., Array]) -> Values:
        return self._by_shape(lambda *shapes: self._integral(integrand, -np.inf, np.inf, *shapes))

    def tail_mean(self, p: float) -> Values:
        return self._partial_mean(self.ppf(p)) / p

    def crps(self, x: Values) -> Values:
        if self.family.name == "t" and np.all(self.shapes[0] > 2):
            return self.width * StudentT(self.shapes[0]).crps(x / self.width)

        # As for the parametric laws, with E|X - X'| / 2 = E[X (2 F(X) - 1)], whose integrand
        # vanishes with the density: many of SciPy's CDFs are unreliable far out.
        def weighted(u: Array, *shapes: Array) -> Array:
            u, *rest = np.broadcast_arrays(u, *shapes)
            density = self._density(u, *rest)
            near = density > 1e-100
            below = np.zeros(u.shape)
            below[near] = self.family.cdf(u[near], *(shape[near] for shape in rest))
            return u * density * (2 * below - 1)

        distance = x * (2 * self.cdf(x) - 1) - 2 * self._partial_mean(x)
        return distance + self.sign * self._moments[0] - self._over_support(weighted)

    def squared_integral(self) -> Values:
        ends = np.clip(self.family.support(*self.shapes), -1e6, 1e6)
        with np.errstate(all="ignore"):
            if np.isinf(self.family.pdf(ends, *self.shapes)).any():
                raise NotInForecast(f"this {self.family.name} density is unbounded: use crps")
        return self._over_support(lambda u, *shapes: self._density(u, *shapes) ** 2)


class NewerFamily:
    """A law such as ``stats.Normal(mu=0, sigma=1)``, with the methods of SciPy's older families.

    Its median is moved to 0, and its interquartile range to 1. Such a law cannot be asked about
    only some of its days, so if its parameters change, the day's position stands in for them.
    """

    def __init__(self, law: Any) -> None:
        self.law, self.name = law, type(law).__name__
        self.origin, self.unit = law.median(), law.icdf(0.75) - law.icdf(0.25)

    def _on_days(self, rule: Callable[[Array], Array], x: Values, day: Array | None) -> Array:
        if day is None:
            return rule(np.asarray(x, float))
        x, day = np.broadcast_arrays(x, day)
        columns = day.ravel().astype(int)
        rows = pd.Series(columns).groupby(columns).cumcount().to_numpy()
        table = np.full((rows.max(initial=0) + 1, len(self.origin)), 0.5)
        table[rows, columns] = x.ravel()
        return rule(table)[rows, columns].reshape(x.shape)

    def _at(self, method: str, u: Values, day: Array | None = None) -> Array:
        rule = getattr(self.law, method)
        return self._on_days(lambda u: rule(self.origin + self.unit * u), u, day)

    def _quantile(self, method: str, p: Values, day: Array | None = None) -> Array:
        rule = getattr(self.law, method)
        return self._on_days(lambda p: (rule(p) - self.origin) / self.unit, p, day)

    cdf, sf = partialmethod(_at, "cdf"), partialmethod(_at, "ccdf")
    logcdf, logsf = partialmethod(_at, "logcdf"), partialmethod(_at, "logccdf")
    ppf, isf = partialmethod(_quantile, "icdf"), partialmethod(_quantile, "iccdf")

    def _of(self, values: Values, day: Array | None) -> Values:
        return values if day is None else np.asarray(values)[day.astype(int)]

    def logpdf(self, u: Values, day: Array | None = None) -> Array:
        return self._at("logpdf", u, day) + np.log(self._of(self.unit, day))

    def pdf(self, u: Values, day: Array | None = None) -> Array:
        return np.exp(self.logpdf(u, day))

    def support(self, day: Array | None = None) -> list[Values]:
        return [self._of((end - self.origin) / self.unit, day) for end in self.law.support()]

    def stats(self, day: Array | None = None) -> list[Values]:
        moments = (self.law.mean() - self.origin) / self.unit, self.law.variance() / self.unit**2
        return [self._of(moment, day) for moment in moments]
