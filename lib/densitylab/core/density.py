"""A sequence of density forecasts, together with the outcomes."""

import warnings
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property, partial
from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd

from densitylab.core import alignment, checks, forms, timeline
from densitylab.core.arrays import Array, Values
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
    otherwise draws a warning. For other forms see :meth:`from_draws`, :meth:`from_quantiles`,
    :meth:`from_scipy`, :meth:`from_arch` and :meth:`from_fan_chart`.

    Attributes:
        outcomes: What happened.
        mean: The forecast mean: a number, or one for each day.
        scale: The forecast standard deviation: a number, or one for each day.
        distribution: The law of the standardised outcome.
        name: A label for tables and figures.
        horizon: The number of rows from making a forecast to knowing its outcome, such as 10 for
            a ten-day return that is forecast every day. If the rows do not overlap, it is 1.
        in_sample: Whether the model was fitted on the days that it forecasts.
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
    horizon: int = 1
    in_sample: bool = False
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
            raise ValueError(
                "distribution must be Normal(), StudentT(df), GED(shape), SkewedT or "
                "TwoPieceNormal; for a SciPy law use DensityForecast.from_scipy"
            )
        object.__setattr__(self, "horizon", checks.count(self.horizon, "horizon"))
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

    @classmethod
    def from_draws(
        cls, outcomes: Any, draws: Any, *, seed: int = 0, horizon: int = 1, name: str = "draws"
    ) -> Self:
        """A forecast from simulated values: a row of ``draws`` for each outcome.

        The PIT is the outcome's rank among its draws, placed at random with ``seed`` within that
        rank and any ties. Draws have no density, so the log score and its kin are declined, as is
        a quantile beyond the outermost draw.

        >>> f = DensityForecast.from_draws([0.5], [np.arange(-499, 500) / 100])
        >>> float(f.value_at_risk(0.01).iloc[0]), float(f.pit.iloc[0].round(2))
        (4.9, 0.55)
        """
        return cls(**forms.of_draws(outcomes, draws, seed), horizon=horizon, name=name)

    @classmethod
    def from_quantiles(
        cls,
        outcomes: Any,
        quantiles: pd.DataFrame,
        *,
        seed: int = 0,
        horizon: int = 1,
        name: str = "quantiles",
    ) -> Self:
        """A forecast from ``quantiles``: a row for each outcome, and probabilities as columns.

        The PIT is drawn with ``seed`` between the probabilities of the two quantiles around the
        outcome. Other quantiles are interpolated, with a warning if the gap is wide. Whatever needs
        a density, or the tail beyond the last quantile, is declined: that includes the expected
        shortfall. ``mean`` and ``scale`` are those of the normal that fits the quantiles best.

        >>> grid = pd.DataFrame({0.05: [-2.0], 0.5: [0.0], 0.95: [2.0]})
        >>> DensityForecast.from_quantiles([-2.5], grid).exceptions(0.05).tolist()
        [True]
        """
        return cls(**forms.of_quantiles(outcomes, quantiles, seed), horizon=horizon, name=name)

    @classmethod
    def from_scipy(
        cls, outcomes: Any, law: Any, *, horizon: int = 1, name: str | None = None
    ) -> Self:
        """A forecast from a frozen continuous SciPy ``law``; each parameter a number, or one a day.

        Parameters mean what they do in SciPy, where the scale of a t is not its standard deviation.
        If the law has no variance, ``mean`` and ``scale`` come from its quartiles.

        >>> from scipy import stats
        >>> DensityForecast.from_scipy([1.0, 1.0], stats.cauchy(loc=[0, 1])).pit.tolist()
        [0.75, 0.5]
        """
        parts = forms.of_scipy(outcomes, law)
        return cls(**parts, horizon=horizon, name=name or law.dist.name)

    @classmethod
    def from_arch(
        cls,
        result: Any,
        *,
        start: Any = None,
        horizon: int = 1,
        draws: int = 1000,
        seed: int = 0,
        name: str = "arch",
    ) -> Self:
        """The forecasts of a fitted ``arch`` model, dated by the day forecast, in the data's units.

        ``start`` is the first day forecast, as a date or a position. By default it is the first
        that ``fit(last_obs=...)`` left out; if there is none, the fitted days are used, with a
        warning. With a ``horizon``, the outcome is the sum over that many days, dated by its first
        day, and its law comes from ``draws`` paths simulated with ``seed``.

        >>> import densitylab as dl
        >>> from arch import arch_model
        >>> returns = 100 * dl.log_returns(dl.load_prices("sp500"))
        >>> DensityForecast.from_arch(arch_model(returns).fit(last_obs="2022", disp="off"))
        DensityForecast(arch, 249 days from 2022-01-03 to 2022-12-28)
        """
        parts = forms.of_arch(result, start, checks.count(horizon, "horizon"), draws, seed)
        return cls(**parts, horizon=horizon, name=name)

    @classmethod
    def from_fan_chart(
        cls,
        outcomes: Any,
        *,
        mode: Any,
        uncertainty: Any,
        skew: Any = 0.0,
        horizon: int = 1,
        name: str = "fan chart",
    ) -> Self:
        """A two-piece normal forecast, from the parameters that the Bank of England publishes.

        ``skew`` is the mean less the ``mode``. The halves have the standard deviations
        ``uncertainty / sqrt(1 + g)`` and ``uncertainty / sqrt(1 - g)``, with the g that gives it.

        >>> f = DensityForecast.from_fan_chart([3.5], mode=2.0, uncertainty=1.0, skew=0.5)
        >>> float(f.mean.iloc[0]), float(f.quantile(0.5).iloc[0].round(2))
        (2.5, 2.4)
        """
        parts = forms.of_fan_chart(outcomes, mode, uncertainty, skew)
        return cls(**parts, horizon=horizon, name=name)

    def __len__(self) -> int:
        return len(self.outcomes)

    def __repr__(self) -> str:
        first, last = (checks.label(day) for day in self.outcomes.index[[0, -1]])
        ahead = f", horizon {self.horizon}" if self.horizon > 1 else ""
        return f"DensityForecast({self.name}, {len(self)} days from {first} to {last}{ahead})"

    def _dated(self, values: Values) -> pd.Series:
        return pd.Series(np.asarray(values), index=self.outcomes.index, name=self.name)

    @property
    def _unit(self) -> Array:
        """One unit of the distribution, in the outcomes' units."""
        return self.scale.to_numpy() / self.distribution.width

    @property
    def _origin(self) -> Array:
        # Exactly 0 for draws and quantiles, so that an outcome that ties with one stays tied.
        return self.mean.to_numpy() - self.distribution.centre * self._unit

    def _for_distribution(self, values: Any) -> Array:
        values = checks.per_day(values, self.outcomes, "thresholds").to_numpy()
        return (values - self._origin) / self._unit

    @property
    def residuals(self) -> pd.Series:
        """The outcomes less the mean, divided by the scale."""
        return self._dated((self.outcomes - self.mean) / self.scale)

    @cached_property
    def _transforms(self) -> tuple[Array, Array]:
        return self.distribution.transforms(self._for_distribution(self.outcomes))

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
        density = self.distribution.logpdf(self._for_distribution(self.outcomes))
        return self._dated(density - np.log(self._unit))

    def cdf(self, threshold: Any) -> pd.Series:
        """The forecast probability of an outcome below ``threshold`` (a number, or one a day)."""
        return self._dated(self.distribution.cdf(self._for_distribution(threshold)))

    def quantile(self, p: float) -> pd.Series:
        """The outcome that the forecast expects to be undercut with probability ``p``."""
        standard = self.distribution.ppf(checks.probability(p, "p"))
        return self._dated(self._origin + self._unit * standard)

    def value_at_risk(self, level: float) -> pd.Series:
        """The loss exceeded with probability ``level``, positive and in the outcomes' units."""
        return -self.quantile(checks.tail_level(level))

    def expected_shortfall(self, level: float) -> pd.Series:
        """The expected loss on a day when the Value-at-Risk is exceeded."""
        standard = self.distribution.tail_mean(checks.tail_level(level))
        return -self._dated(self._origin + self._unit * standard)

    def exceptions(self, level: float) -> pd.Series:
        """True on the days when the loss exceeded the Value-at-Risk.

        With draws or quantiles, a loss that equals it counts if its random PIT is below ``level``.
        """
        excess = -self.outcomes - self.value_at_risk(level)
        if self.distribution.reach:  # Otherwise a correct forecast of counts would have too few.
            return self._dated((excess > 0) | ((excess == 0) & (self.pit < level)))
        return self._dated(excess > 0)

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
        return self._on_days(days)

    def _on_days(self, days: slice) -> Self:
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
    if forecast.recipe or forecast.horizon > 1:  # Overlapping outcomes share their news.
        return []
    outcomes, mean = forecast.outcomes.to_numpy(), forecast.mean.to_numpy()
    doubts = [
        alignment.misdated(outcomes - mean, forecast.scale.to_numpy(), "scale"),
        alignment.mean_knows_outcome(outcomes, mean),
    ]
    return [doubt for doubt in doubts if doubt]
