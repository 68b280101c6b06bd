"""Forecasts from models that are fitted by maximum likelihood."""

import warnings
from functools import partial

import numpy as np
import pandas as pd

from densitylab.core import checks
from densitylab.core.checks import Array
from densitylab.core.density import DensityForecast, Estimation
from densitylab.models import newton
from densitylab.models.fitting import Fit, FitError, fit, settle
from densitylab.models.likelihood import DISTRIBUTIONS, Specification
from densitylab.models.schedule import Span, windows_by_day


def estimated_forecast(
    returns: pd.Series, name: str, specification: Specification, spans: list[Span]
) -> DensityForecast:
    data = returns.to_numpy()
    current: Fit | None = None
    means, scales, shapes, records, failures = [], [], [], [], []
    for span in spans:
        converged = True
        try:
            current = fit(specification, data, span.first, span.stop, current)
        except FitError as error:
            day = checks.label(returns.index[span.begin])
            if current is None:
                raise FitError(
                    f"{name} could not be fitted for {day}: {error}; "
                    "try a longer window or a simpler model"
                ) from None
            converged = False
            failures.append(f"for {day}, {error}")
        days = span.end - span.begin
        mean, scale = current.likelihood.moments(current.parameters, data[current.first : span.end])
        means.append(mean[-days:])
        scales.append(scale[-days:])
        shapes.append(np.tile(current.likelihood.shapes(current.parameters), (days, 1)))
        records.append(
            current.likelihood.named(current.parameters)
            | {"nobs": current.stop - current.first, "converged": converged}
        )
    if failures:
        warnings.warn(
            f"{len(failures)} of {len(spans)} fits of {name} failed (first {failures[0]}); "
            "those days keep the previous estimates, see .fits",
            stacklevel=3,
        )
    assert current is not None
    out_of_sample = spans[0].stop <= spans[0].begin
    return DensityForecast(
        returns.iloc[spans[0].begin :],
        mean=np.concatenate(means),
        scale=np.concatenate(scales),
        distribution=DISTRIBUTIONS[specification.distribution][1](*np.vstack(shapes).T),
        name=name,
        fits=pd.DataFrame(records, index=returns.index[[span.begin for span in spans]]),
        estimation=partial(_estimation, name, current, data, spans) if out_of_sample else None,
        features=specification.features,
    )


def _estimation(name: str, last: Fit, data: Array, spans: list[Span]) -> Estimation:
    """Derivatives at the last estimate, which stands in for the parameters' limit."""
    last = settle(last, data[last.first : last.stop])  # An update carries an older curvature.
    if last.face is None:
        raise FitError(f"the likelihood of {name} is flat at its last estimate: no correction")
    start = spans[0].begin
    gradients = newton.slopes(
        lambda parameters: last.likelihood.terms(parameters, data)[start - len(data) :],
        last.parameters,
        last.face.directions,
    )
    information = last.face.information / (last.stop - last.first)
    return Estimation(gradients.T, information, windows_by_day(spans) - start)
