"""From prices, or from a user's own forecasts, to a report."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from densitylab.core import checks
from densitylab.core.density import DensityForecast
from densitylab.data import shipped
from densitylab.data.reading import read_prices, read_returns
from densitylab.data.returns import log_returns
from densitylab.evaluation.batteries import by_name
from densitylab.evaluation.comparison import model_confidence_set
from densitylab.evaluation.scores import crps
from densitylab.models import schedule
from densitylab.models.fitting import FitError
from densitylab.models.forecasting import MODELS, forecast
from densitylab.report.assessment import assess_density, assess_var
from densitylab.report.document import Report

DEFAULT_MODELS = ("historical", "ewma", "garch-n", "garch-t", "gjr-skewt")
_FEWEST_RETURNS, _LONGEST_DEFAULT_WINDOW = 200, 1000
_MANY_ZEROS = 0.02


@contextmanager
def noting(notes: list[str]) -> Iterator[None]:
    """Put every warning into the report, where its reader will see it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    notes += dict.fromkeys(f"Warning: {warning.message}." for warning in caught)


def evaluate(
    source: Any,
    *,
    returns: bool = False,
    models: Iterable[str] = DEFAULT_MODELS,
    level: float = 0.01,
    start: Any = None,
    end: Any = None,
    window: int | None = None,
    refit: int = 250,
    calendar: str = "trading",
    **reading: Any,
) -> Report:
    """Forecast a series out of sample with several models; diagnose, backtest and rank them.

    Args:
        source: A file, the name of a shipped series, or a series of prices.
        returns: The source holds returns, not prices.
        models: Names as in :func:`forecast`.
        level: The tail probability of the VaR.
        start: The first day forecast; by default the day after the first window.
        end: The last day forecast.
        window: The rolling window; by default 1,000 days, or half of a shorter series.
        refit: Days between fits.
        calendar: As in :func:`log_returns`.
        reading: Options of :func:`read_prices`.

    >>> evaluate("dax", models=["ewma", "garch-t"]).ranking.index.tolist()
    ['garch-t', 'ewma']
    """
    level = checks.tail_level(level)
    names = [
        checks.choice(m, MODELS, "model") for m in ([models] if isinstance(models, str) else models)
    ]
    notes: list[str] = []
    with noting(notes):
        title, series = _returns_of(source, returns, calendar, reading, notes)
        if end is not None:
            series = series.iloc[: schedule.position(series.index, end, "end", after=True)]
        checks.finite(series, "returns", minimum=_FEWEST_RETURNS)
        history = (
            len(series) // 2 if start is None else schedule.position(series.index, start, "start")
        )
        if window is None:
            window = min(max(history, 100), _LONGEST_DEFAULT_WINDOW)
        forecasts = _forecasts(series, names, window if start is None else start, window, refit)
        days = next(iter(forecasts.values())).outcomes.index
        notes.append(
            f"{len(days):,} one-day forecasts out of sample, {checks.label(days[0])} to "
            f"{checks.label(days[-1])}. Models are refitted every {refit} days "
            f"on the last {window:,}."
        )
        if (zeros := (series.loc[days] == 0).mean()) > _MANY_ZEROS:
            notes.append(
                f"{zeros:.0%} of the returns are exactly zero, perhaps from padded holidays. "
                "They raise the middle of every PIT histogram."
            )
        assessments = {name: assess_density(name, f, level) for name, f in forecasts.items()}
        ranking = _ranking(forecasts)
    return Report(f"Forecasts of {title}", tuple(notes), assessments, ranking)


def _returns_of(
    source: Any, returns: bool, calendar: str, reading: dict[str, Any], notes: list[str]
) -> tuple[str, pd.Series]:
    if isinstance(source, str) and source in shipped.NAMES and not Path(source).is_file():
        title, series = f"the shipped series {source}", shipped.load_prices(source)
    elif isinstance(source, str | Path):
        if str(source).isalnum() and not Path(source).exists():
            known = ", ".join(shipped.NAMES)
            raise ValueError(
                f"{source}: there is no such file, nor such a shipped series ({known})"
            )
        if returns and reading.pop("skip_nonpositive", False):
            raise ValueError("skipping non-positive values applies to prices, not to returns")
        title, series = (
            Path(source).name,
            (read_returns if returns else read_prices)(source, **reading),
        )
        notes.append(f"{'Returns' if returns else 'Prices'} are from the column '{series.name}'.")
        reading = {}
    else:
        series = checks.series(source, "returns" if returns else "prices")
        title = "the series" if series.name is None else str(series.name)
    if reading:
        raise ValueError(f"unknown option for a series that is not a file: {', '.join(reading)}")
    if returns and calendar != "trading":
        raise ValueError("a calendar applies to prices: returns are used as they are given")
    return title, series if returns else log_returns(series, calendar=calendar)


def _forecasts(
    series: pd.Series, models: list[str], start: Any, window: int, refit: int
) -> dict[str, DensityForecast]:
    own: dict[str, dict[str, Any]] = {
        "ewma": {},
        "ma": {"window": min(window, 250)},
        "historical": {"window": window},
    }
    forecasts, failure = {}, ValueError("name at least one model")
    for model in dict.fromkeys(models):
        options = own.get(model, {"window": window, "refit": refit})
        try:
            forecasts[model] = forecast(series, model, start=start, **options)
        except FitError as error:
            failure = error
            warnings.warn(f"left out, because {error}", stacklevel=1)
    if not forecasts:
        raise failure
    return forecasts


def _ranking(forecasts: dict[str, DensityForecast]) -> pd.DataFrame | None:
    if len(forecasts) < 2:
        return None
    first, *others = forecasts.values()
    if not all(first.outcomes.equals(f.outcomes) for f in others):
        warnings.warn("the forecasts are not ranked, because their outcomes differ", stacklevel=1)
        return None
    scores = pd.DataFrame({name: f.log_score for name, f in forecasts.items()})
    table = pd.DataFrame({"log score": scores.mean()})
    table["CRPS"] = [crps(f).mean() for f in forecasts.values()]
    try:
        table["in confidence set"] = model_confidence_set(-scores)["included"]
    except ValueError as error:
        warnings.warn(f"there is no confidence set, because {error}", stacklevel=1)
    return table.sort_values("log score", ascending=False)


def backtest(
    forecasts: Any = None,
    *,
    pit: Any = None,
    outcomes: Any = None,
    var: Any = None,
    level: float = 0.01,
) -> Report:
    """Diagnose and backtest your own forecasts.

    Give ``forecasts`` (a :class:`DensityForecast`, or a list or dictionary of them), or ``pit``, or
    ``outcomes`` with ``var``, a positive loss that is exceeded with probability ``level``.

    >>> report = backtest(outcomes=[0.01, -0.01] * 120 + [-0.03] * 10, var=0.02)
    >>> report.assessments["VaR"].zone
    'red'
    """
    level = checks.tail_level(level)
    if (outcomes is None) != (var is None) or (forecasts is None and pit is None and var is None):
        raise ValueError("give forecasts, or pit=..., or both outcomes=... and var=...")
    notes = [f"The VaR level is {100 * level:g}%."]
    with noting(notes):
        named = {} if forecasts is None else {str(k): f for k, f in by_name(forecasts).items()}
        if not all(isinstance(f, DensityForecast) for f in named.values()):
            raise ValueError("forecasts must be DensityForecast objects; pass PITs as pit=...")
        assessments = {name: assess_density(name, f, level) for name, f in named.items()}
        if pit is not None:
            name = _name(pit, "PITs", assessments)
            assessments[name] = assess_density(name, checks.series(pit, "PITs"), level)
        if var is not None:
            name = _name(var, "VaR", assessments)
            assessments[name] = assess_var(name, outcomes, var, level)
        ranking = _ranking(named)
    return Report("Backtest", tuple(notes), assessments, ranking)


def _name(series: Any, default: str, taken: Iterable[str]) -> str:
    name = str(getattr(series, "name", None) or default)
    return f"{name} ({default})" if name in taken else name
