"""Forecasts from models that are fitted by maximum likelihood."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from tqdm import tqdm

from densitylab.core import checks
from densitylab.core.arrays import Array
from densitylab.core.density import DensityForecast, Estimation
from densitylab.core.doubt import Doubt
from densitylab.core.recipe import Recipe
from densitylab.core.threads import one_thread
from densitylab.kernels.error_laws import DISTRIBUTIONS
from densitylab.models.fitting import Fit, fit, settle
from densitylab.models.region import MOST_SKEW
from densitylab.models.schedule import Span, windows_by_day
from densitylab.models.specification import FitError, Specification


def estimated_forecast(
    returns: pd.Series,
    recipe: Recipe,
    specification: Specification,
    spans: list[Span],
    residuals: list[Array] | None = None,
    progress: bool = False,
) -> DensityForecast:
    """Each span's ``residuals``, its window's included, are added to that list if it is given."""
    name, data = recipe.model, returns.to_numpy()
    current: Fit | None = None
    days, records, failures = [], [], []
    for span in tqdm(spans, name, unit="fit", delay=1, leave=False, disable=not progress):
        converged = True
        try:
            with one_thread():
                current = fit(specification, data, span.first, span.stop, current)
        except FitError as error:
            day = checks.label(returns.index[span.begin])
            if current is None:
                raise FitError(f"{name} could not be fitted for {day}: {error}") from None
            converged = False
            failures.append(f"for {day}, {error}")
        forecasts, in_reserve = _guarded(current, data, span)
        days.append(forecasts)
        if residuals is not None:
            seen = data[current.first : span.end]
            mean, scale = current.moments(seen)
            residuals.append((seen[-len(scale) :] - mean) / scale)
        records.append(
            current.named | {"nobs": current.stop - current.first, "converged": converged}
        )
        if specification.volatility == "egarch":
            records[-1]["days held"] = len(forecasts) if current.unstable_if_free else in_reserve
    fits = pd.DataFrame(records, index=returns.index[[span.begin for span in spans]])
    doubts = _doubts(name, fits, failures, [part[-1, 1] / part[0, 1] for part in days])
    mean, scale, *shapes = np.vstack(days).T
    assert current is not None
    out_of_sample = spans[0].stop <= spans[0].begin
    return DensityForecast(
        returns.iloc[spans[0].begin :],
        mean=mean,
        scale=scale,
        distribution=DISTRIBUTIONS[specification.distribution](*shapes),
        name=name,
        fits=fits,
        estimation=partial(_estimation, name, current, data, spans) if out_of_sample else None,
        features=specification.features,
        recipe=replace(recipe, doubts=tuple(doubts)),
    )


def _filtered(estimate: Fit, data: Array, span: Span) -> Array:
    """The mean, the scale and the shapes of each day of the span, in a row."""
    days = span.end - span.begin
    mean, scale = estimate.moments(data[estimate.first : span.end])
    shapes = np.tile(estimate.filter.model.split(estimate.parameters)[2], (days, 1))
    return np.column_stack([mean[-days:], scale[-days:], shapes])


def _guarded(estimate: Fit, data: Array, span: Span) -> tuple[Array, int]:
    """The forecasts, and on how many days the reserve took over.

    It does so from the first day on which the two scales lie far apart. Both are known the evening
    before, so this does not look ahead.
    """
    forecasts = _filtered(estimate, data, span)
    if estimate.reserve is None:
        return forecasts, 0
    reserve = _filtered(estimate.reserve, data, span)
    apart = np.maximum.accumulate(np.abs(np.log(forecasts[:, 1] / reserve[:, 1])) > np.log(2))
    return np.where(apart[:, None], reserve, forecasts), int(apart.sum())


def _doubts(
    name: str, fits: pd.DataFrame, failures: list[str], drifts: list[float]
) -> Iterator[Doubt]:
    """``drifts`` has each fit's last scale over its first."""
    if failures:
        text = f"{len(failures)} of {len(fits)} fits of {name} failed (first {failures[0]})"
        text += "; those days keep the previous estimates, see .fits"
        yield Doubt("failed-fits", text, overturns=False)
    if "days held" in fits and (held := fits["days held"].sum()):
        text = (
            f"the free estimate of {name} makes its variance unstable, so {held:,} days are "
            "forecast with alpha held at |gamma| or above (see .fits); a longer window, or gjr, "
            "avoids that"
        )
        yield Doubt("unstable-fit", text, overturns=False)
    odd = {}
    if "df" in fits:
        odd["have barely 2 degrees of freedom, so their scale means little"] = fits["df"] < 2.1
    if "skew" in fits:
        odd["are as skewed as they may be, so one tail is far too thin"] = (
            fits["skew"].abs() > MOST_SKEW - 1e-4
        )
    if "alpha" in fits:
        deaf = abs(fits["alpha"]) + abs(fits.get("gamma", 0)) < 0.005
        trend = "find no clustering, and only carry on a trend in the variance by over 10%"
        odd[trend] = deaf & (np.abs(np.log(drifts)) > 0.1)
    for fault, flags in odd.items():
        if flags.any():
            first = checks.label(flags.idxmax())
            text = f"{flags.sum()} fit(s) of {name}, the first for {first}, {fault}"
            yield Doubt("degenerate-fit", text, overturns=False)


def _estimation(name: str, last: Fit, data: Array, spans: list[Span]) -> Estimation:
    """Derivatives at the last estimate, which stands in for the parameters' limit."""
    last = settle(last, data[last.first : last.stop])  # An update carries an older curvature.
    if last.face is None:
        raise FitError(f"the likelihood of {name} is flat at its last estimate: no correction")
    start = spans[0].begin
    scores = last.likelihood(data).scores(last.parameters)
    gradients = scores[start - len(data) :] @ last.face.directions
    information = last.face.information / (last.stop - last.first)
    return Estimation(gradients, information, windows_by_day(spans) - start)
