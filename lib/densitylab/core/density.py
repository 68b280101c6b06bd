"""A sequence of one-step-ahead density forecasts, together with the outcomes."""

import warnings
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property, partial
from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd

from densitylab.core import alignment, checks, timeline
from densitylab.core.checks import Array, Values
from densitylab.core.distributions import Distribution, Normal
from densitylab.core.recipe import Recipe


@dataclass(frozen=True, eq=False)
class Estimation:
    """How a forecast depends on its maximum likelihood estimates.

    Attributes:
        gradients: The derivative of each day's log score in the parameters, (days, parameters).
        information: Minus the average second derivative of the log score.
        windows: For each day, the first and one past the last day fitted on, (days, 2). Days are
            counted from the first day forecast, so earlier ones are negative.
    """

    gradients: Array
    information: Array
    windows: Array


def _estimation_on(estimation: Callable[[], Estimation], days: slice) -> Estimation:
    whole = estimation()
    return Estimation(whole.gradients[days], whole.information, whole.windows[days] - days.start)


@dataclass(frozen=True, eq=False, repr=False)
class DensityForecast:
    """The forecast that ``(outcome - mean) / scale`` follows ``distribution``, for each day.

    Every series is dated by the day that is forecast. A mean or a scale that seems to be dated
    otherwise draws a warning.

    Attributes:
        outcomes: What happened.
        mean: The forecast mean: a number, or one for each day.
        scale: The forecast standard deviation: a number, or one for each day.
        distribution: The law of the standardised outcome.
        name: A label for tables and figures.
        fits: For an estimated model, the parameters of each fit and whether it succeeded.
        estimation: For a model estimated out of sample, a function that returns its
            :class:`Estimation`.
        features: What an estimated model is free to fit. It nests any model with a subset.
        recipe: For a forecast from :func:`forecast`, its settings, which advice refers to.

    >>> f = DensityForecast([0.01, -0.03, 0.0], scale=0.01)
    >>> f.pit.round(3).tolist(), f.exceptions(0.01).tolist()
    ([0.841, 0.001, 0.5], [False, True, False])
    """

    outcomes: Any
    _: KW_ONLY
    mean: Any = 0.0
    scale: Any = 1.0
    distribution: Distribution = field(default_factory=Normal)
    name: str = "forecast"
    fits: pd.DataFrame | None = None
    estimation: Callable[[], Estimation] | None = None
    features: frozenset[str] = frozenset()
    recipe: Recipe | None = None

    def __post_init__(self) -> None:
        outcomes = checks.series(self.outcomes, "outcomes")
        scale = checks.per_day(self.scale, outcomes, "scales")
        if (scale <= 0).any():
            where = checks.locate(scale, scale.to_numpy() <= 0)
            raise ValueError(f"the scale is a standard deviation and must be positive ({where})")
        if not isinstance(self.distribution, Distribution):
            raise ValueError("distribution must be Normal(), StudentT(df), GED(shape) or SkewedT")
        for name, parameter in self.distribution.dated_parameters().items():
            checks.same_days(self.outcomes, parameter, f"outcomes and {name}")
        if self.distribution.days not in (None, len(outcomes)):
            raise ValueError(
                f"the distribution describes {self.distribution.days} days, "
                f"but there are {len(outcomes)} outcomes"
            )
        object.__setattr__(self, "mean", checks.per_day(self.mean, outcomes, "means"))
        object.__setattr__(self, "scale", scale)
        object.__setattr__(self, "outcomes", outcomes)
        for doubt in doubts_about_dates(self):
            warnings.warn(doubt, checks.SuspectInput, stacklevel=3)

    def __len__(self) -> int:
        return len(self.outcomes)

    def __repr__(self) -> str:
        first, last = (checks.label(day) for day in self.outcomes.index[[0, -1]])
        return f"DensityForecast({self.name}, {len(self)} days from {first} to {last})"

    def _dated(self, values: Values) -> pd.Series:
        return pd.Series(np.asarray(values), index=self.outcomes.index, name=self.name)

    def _standardise(self, values: Any) -> Array:
        values = checks.per_day(values, self.outcomes, "thresholds")
        return ((values - self.mean) / self.scale).to_numpy()

    @property
    def residuals(self) -> pd.Series:
        """The outcomes less the mean, divided by the scale."""
        return self._dated(self._standardise(self.outcomes))

    @cached_property
    def _transforms(self) -> tuple[Array, Array]:
        return self.distribution.transforms(self.residuals.to_numpy())

    @property
    def pit(self) -> pd.Series:
        """The probability integral transform z, which is the forecast CDF at the outcome."""
        return self._dated(self._transforms[0].copy())

    @property
    def normal_scores(self) -> pd.Series:
        """The normal score n of the PIT, finite even where the PIT rounds to 0 or 1."""
        return self._dated(self._transforms[1].copy())

    @property
    def log_score(self) -> pd.Series:
        """The log of the forecast density at the outcome; higher is better."""
        return self._dated(self.distribution.logpdf(self.residuals.to_numpy()) - np.log(self.scale))

    def cdf(self, threshold: Any) -> pd.Series:
        """The forecast probability of an outcome below ``threshold`` (a number, or one a day)."""
        return self._dated(self.distribution.cdf(self._standardise(threshold)))

    def quantile(self, p: float) -> pd.Series:
        """The outcome that the forecast expects to be undercut with probability ``p``."""
        standard = self.distribution.ppf(checks.probability(p, "p"))
        return self._dated(self.mean + self.scale * standard)

    def value_at_risk(self, level: float) -> pd.Series:
        """The loss exceeded with probability ``level``, positive and in the outcomes' units."""
        return -self.quantile(checks.tail_level(level))

    def expected_shortfall(self, level: float) -> pd.Series:
        """The expected loss on a day when the Value-at-Risk is exceeded."""
        standard = self.distribution.tail_mean(checks.tail_level(level))
        return -self._dated(self.mean + self.scale * standard)

    def exceptions(self, level: float) -> pd.Series:
        """True on the days when the loss exceeded the Value-at-Risk."""
        return self._dated(-self.outcomes > self.value_at_risk(level))

    def mirrored(self) -> Self:
        """The same forecast of minus the outcome: that of a short position, or of losses."""
        return replace(
            self,
            outcomes=-self.outcomes,
            mean=-self.mean,
            distribution=self.distribution.mirrored(),
        )

    def _position(self, day: Any, *, after: bool) -> int:
        dates = timeline.dates_of(self.outcomes.index)
        if dates is None or day is None or isinstance(day, Integral):
            try:
                return self.outcomes.index.slice_locs(day, day)[after]
            except (KeyError, TypeError):
                raise ValueError(f"{day!r} is not among the labels of {self!r}") from None
        return timeline.position(dates, day, "end" if after else "start", after=after)

    def between(self, start: Any = None, end: Any = None) -> Self:
        """The forecasts from ``start`` to ``end``, both included."""
        days = slice(self._position(start, after=False), self._position(end, after=True))
        if days.start >= days.stop:
            raise ValueError(f"{self!r} has no days from {start} to {end}")
        return replace(
            self,
            outcomes=self.outcomes.iloc[days],
            mean=self.mean.iloc[days],
            scale=self.scale.iloc[days],
            distribution=self.distribution.take(days),
            estimation=self.estimation and partial(_estimation_on, self.estimation, days),
        )


def doubts_about_dates(forecast: DensityForecast) -> list[str]:
    """Signs that a forecast made elsewhere is not dated by the day that it forecasts."""
    if forecast.recipe:
        return []
    outcomes, mean = forecast.outcomes.to_numpy(), forecast.mean.to_numpy()
    doubts = [
        alignment.misdated(outcomes - mean, forecast.scale.to_numpy(), "scale"),
        alignment.mean_knows_outcome(outcomes, mean),
    ]
    return [doubt for doubt in doubts if doubt]
