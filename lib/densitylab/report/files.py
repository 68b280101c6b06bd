"""From a file of the user's own forecasts to a report."""

from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from densitylab.core import checks
from densitylab.core.density import DensityForecast
from densitylab.core.distributions import GED, Normal, SkewedT, StudentT
from densitylab.data.forecast_files import ROLES, level_in_heading, read_forecasts
from densitylab.data.numbers import to_number
from densitylab.data.reading import ReadOptions
from densitylab.report.document import Report
from densitylab.report.workflows import backtest, noting

_LAWS: dict[str, Any] = {"normal": Normal, "t": StudentT, "ged": GED, "skewt": SkewedT}
_SHAPES = ("df", "shape", "skew")


def backtest_file(
    path: str | Path, *, level: float | None = None, distribution: str | None = None, **options: Any
) -> Report:
    """:func:`backtest` on the forecasts in a CSV or xlsx file.

    Columns are recognised by their headings, or named with ``pit``, ``outcome``, ``var``, ``mean``,
    ``scale``, ``df``, ``shape`` and ``skew``; the last three may be numbers instead. The scale is a
    standard deviation, and ``distribution`` is ``normal``, ``t``, ``ged`` or ``skewt``. ``level``
    is 0.01 unless the VaR's heading states another. Other options: see :func:`read_prices`.
    """
    chosen = {role: str(options.pop(role)) for role in ROLES if role in options}
    numbers = {role: to_number(chosen[role], ".") for role in _SHAPES if role in chosen}
    fixed = {role: number for role, number in numbers.items() if number is not None}
    notes: list[str] = []
    with noting(notes):
        named = {role: heading for role, heading in chosen.items() if role not in fixed}
        data = read_forecasts(path, named, ReadOptions(**options))
    headings = data.attrs["columns"]
    notes.append("Columns: " + ", ".join(f"'{h}' as {role}" for role, h in headings.items()) + ".")
    inputs = {role: data[role].rename(headings[role]) for role in ("pit", "var") if role in data}
    if "var" in data:
        inputs["outcomes"] = data["outcome"]
    if "scale" in data:
        inputs["forecasts"] = _density(data, fixed, distribution)
        notes.append(
            "The scale is read as the standard deviation"
            + ("." if "mean" in data else ", with mean 0.")
        )
    elif distribution or fixed:
        raise ValueError(f"{path}: a distribution needs a column of scales: name it with --scale")
    if level is None:
        level = level_in_heading(headings.get("var", "")) or 0.01
    report = backtest(level=level, **inputs)
    return replace(report, title=f"Backtest of {Path(path).name}", notes=(*notes, *report.notes))


def _density(data: pd.DataFrame, fixed: Mapping[str, float], name: str | None) -> DensityForecast:
    shapes = {role: data[role].to_numpy() for role in _SHAPES if role in data} | dict(fixed)
    needs = {law: [shape.name for shape in fields(kind)] for law, kind in _LAWS.items()}
    if name is None:
        name = next((law for law in _LAWS if set(needs[law]) == set(shapes)), "")
        if not name:
            raise ValueError(f"no distribution has just {' and '.join(shapes)}: see --distribution")
    needed = needs[checks.choice(name, _LAWS, "distribution")]
    if missing := [shape for shape in needed if shape not in shapes]:
        raise ValueError(f"the {name} distribution needs --{missing[0]}, a number or a column")
    if unused := [shape for shape in fixed if shape not in needed]:
        raise ValueError(f"the {name} distribution has no parameter {unused[0]}")
    return DensityForecast(
        data["outcome"],
        mean=data.get("mean", 0.0),
        scale=data["scale"],
        distribution=_LAWS[name](*(shapes[shape] for shape in needed)),
        name=f"{name} forecast",
    )
