"""From a user's own forecasts to a report."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import pandas as pd

from densitylab.core import checks, timeline
from densitylab.core.arrays import Numbers, PerDay
from densitylab.core.density import DensityForecast
from densitylab.core.doubt import Doubt, quietly
from densitylab.core.threads import in_turn
from densitylab.diagnosis.diagnosing import reachable, with_horizon
from densitylab.doubts import checklists, meaning
from densitylab.evaluation.inputs import as_pits, by_name
from densitylab.report.assessment import Assessment, assess_density
from densitylab.report.document import Report, assembled
from densitylab.report.filing import LeftOut, provenance
from densitylab.report.notes import levels_of, losses_are_high, named_at, percent, zeros_note
from densitylab.report.own_var import OwnVar, assess_var, is_upper, own_vars, with_hypothetical
from densitylab.report.ranking import ranking
from densitylab.report.standing import Material, material_of

#: One VaR or ES, or several by model, by level or by both.
RiskForecasts: TypeAlias = PerDay | pd.DataFrame | Mapping[Any, "RiskForecasts"]


class _Default(float):
    """A level that the caller did not give, and that a VaR's own name may therefore overrule."""


_UNSTATED = _Default(0.01)


def backtest(
    forecasts: DensityForecast
    | Iterable[DensityForecast]
    | Mapping[str, DensityForecast]
    | None = None,
    *,
    pit: Numbers | None = None,
    outcomes: Numbers | None = None,
    var: RiskForecasts | None = None,
    es: RiskForecasts | None = None,
    level: float | Sequence[float] | Mapping[str, float] = _UNSTATED,
    tail: str | None = None,
    horizon: int | None = None,
    hypothetical: Numbers | None = None,
    material: Material = None,
) -> Report:
    """Diagnose, backtest and compare your own forecasts.

    Give ``forecasts``, or ``pit``, or ``outcomes`` with ``var``. Each series runs oldest first, and
    is dated by the day that is forecast. A VaR that is mostly negative is read as a quantile of the
    outcomes, and days on which both the VaR and the outcome are 0 are left out; the report's notes
    say so.

    Args:
        forecasts: A :class:`DensityForecast`, or a list or dictionary of them.
        pit: One forecast's PITs, between 0 and 1.
        outcomes: Returns, or profit and loss, in any unit. Gains are positive, but see ``tail``.
        var: The loss that is exceeded with probability ``level``, positive and in the outcomes'
            units: a number, or one for each day. For several, a dictionary or DataFrame by model,
            by level, or by both: ``{"garch": {0.01: ..., 0.025: ...}}``.
        es: The expected shortfall at the same level, also a positive loss in those units, with the
            keys of ``var`` or some of them.
        level: The tail probability: if not given, 0.01 or what a key such as ``"VaR 97.5%"`` says.
            Densities may have a list of levels, and VaRs a dictionary with the keys of ``var``.
        tail: Where losses lie: ``"lower"``, or ``"upper"`` for a short position and for outcomes
            that are losses. By default the lower one, unless the outcomes are named like "loss".
        horizon: The rows that each outcome covers, if they overlap; a forecast knows its own.
        hypothetical: The P&L of yesterday's positions, beside the actual one in ``outcomes``. Each
            VaR is judged on both, and FRTB takes the greater number of exceptions.
        material: The smallest fault that a pass must rule out. A number is the factor on the VaR's
            rate of exceptions. By default ``{"VaR": 2, "ES": 1.25, "distribution": 0.05}``, of
            which a dictionary may change any; :class:`~densitylab.report.decision.Choice` has more.

    Returns:
        A report that opens with the decision. Its ``assessments`` are keyed by each forecast's key
        or name, or else ``"PITs"`` or ``"VaR"``, and with several levels like ``"garch at 1%"``.
        Warnings are not shown, but go into its ``doubts`` and its ``notes``.

    Raises:
        ValueError: If there is no forecast, or only one of ``outcomes`` and ``var``; the series
            have missing values, differ in their days, or have under 20 days or under 4 that do not
            overlap; a PIT lies outside 0 to 1; an ES has no VaR, or is below it on over 5% of the
            days; a level is not above 0 and at most 0.5; ``horizon`` contradicts a forecast's;
            ``material`` is out of range;
            or no level is given, and a name such as ``"VAR(5)"`` may or may not state one.

    >>> report = backtest(outcomes=[0.01, -0.01] * 120 + [-0.03] * 10, var=0.02)
    >>> report.assessments["VaR"].zone
    'red'
    """
    if (outcomes is None) != (var is None) or (forecasts is None and pit is None and var is None):
        raise ValueError("give forecasts, or pit=..., or both outcomes=... and var=...")
    if es is not None and var is None:
        raise ValueError("an ES can only be judged together with its VaR: give var=... too")
    if hypothetical is not None and var is None:
        raise ValueError("a hypothetical P&L is for a VaR: give outcomes=... and var=... too")
    material = material_of(material)
    stated = None if level is _UNSTATED else level
    levels = levels_of(stated)
    with in_turn(), quietly():
        given = [] if var is None else own_vars(outcomes, var, es, stated)
        if stated is None and given:
            levels = levels_of([one.level for one in given])
        if hypothetical is not None:
            given = with_hypothetical(given, hypothetical)
        report = report_on("Backtest", forecasts, pit, given, levels, tail, horizon, [], [])
    options = {"level": stated, "tail": tail, "horizon": horizon, "material": material}
    return filed(report, None, given, options, [])


def filed(
    report: Report, path: Any, given: list[OwnVar], options: dict[str, Any], left_out: list[LeftOut]
) -> Report:
    """With its provenance, and judged by the ``material`` among the ``options``."""
    judged = report.assessments.values()
    series = (one for a in judged for one in (a.outcomes, a.var, a.es, a.pit))
    of_vars = [a for a in judged if a.pit is None]
    idle = [len(one.outcomes) - len(a.hits) for one, a in zip(given, of_vars, strict=True)]
    left_out = [*left_out, *(LeftOut("a VaR and an outcome of 0", rows) for rows in idle)]
    record = provenance(path, series, options, left_out)
    return replace(report, material=options["material"], provenance=record)


def report_on(
    title: str,
    forecasts: Any,
    pit: Any,
    given: list[OwnVar],
    levels: list[float],
    tail: str | None,
    horizon: int | None,
    preface: list[str],
    doubts: list[Doubt],
) -> Report:
    """``levels`` are those of the densities and the PITs; each VaR has its own.

    The ``preface`` and the ``doubts`` are those of reading a file, and concern every forecast.
    """
    overlap = 1 if horizon is None else checks.count(horizon, "horizon")
    assessments: dict[str, Assessment] = {}
    notes: list[str] = []

    def keep(model: str, assessment: Assessment, *own: Doubt | None) -> None:
        assessment.model, assessments[assessment.name] = model, assessment
        assessment._doubt(*doubts, *own)

    named, turned = _densities(forecasts, horizon), []
    for model, forecast in named.items():
        heading = forecast.outcomes.name
        own = [*checklists.about_forecast(forecast), meaning.side_of_outcomes(heading, tail)]
        notes += [] if forecast.distribution.reach else zeros_note(forecast.outcomes)
        turned.append(losses_are_high(tail, heading, notes))
        named[model] = forecast = forecast.mirrored() if turned[-1] else forecast
        reached = {reachable(forecast, level): level for level in reversed(levels)}
        for level, asked in sorted(reached.items()):
            name = named_at(model, level, len(reached))
            keep(model, assess_density(name, forecast, asked, turned[-1]), *own)
    uppers: list[bool] = []
    for one in given:  # A second P&L follows the first, whose sign it shares.
        uppers.append(uppers[-1] if one.twin not in ("", one.model) else is_upper(one, tail, notes))
    if pit is not None:  # PITs have no sign of their own, so they follow what came with them.
        model = _unique(getattr(pit, "name", None), "PITs", assessments)
        as_pits(pit := checks.series(pit, "PITs"))
        upper = all(turned + uppers) if turned + uppers else losses_are_high(tail, "", notes)
        for level in levels:
            name, source = named_at(model, level, len(levels)), 1 - pit if upper else pit
            keep(model, assess_density(name, source, level, upper, horizon=overlap))
    times = Counter(one.model for one in given)
    for one, upper in zip(given, uppers, strict=True):
        name = _unique(named_at(one.model, one.level, times[one.model]), "VaR", assessments)
        try:
            keep(one.model, assess_var(name, one, upper, tail, overlap, notes))
        except ValueError as error:
            raise ValueError(f"{name}: {error}" if len(given) > 1 else str(error)) from None
    of_ranking: list[Doubt] = []
    table = ranking(named, notes, of_ranking)
    return assembled(title, preface + _framed(notes, assessments), of_ranking, assessments, table)


def _densities(forecasts: Any, horizon: int | None) -> dict[str, DensityForecast]:
    named = {} if forecasts is None else {str(k): f for k, f in by_name(forecasts).items()}
    for given in named.values():
        if not isinstance(given, DensityForecast):
            way = checks.way_to_a_forecast(given)
            raise ValueError(
                f"forecasts must be DensityForecast objects: {way}; pass PITs as pit=..."
            )
    return {name: with_horizon(forecast, horizon) for name, forecast in named.items()}


def _unique(name: object, default: str, taken: Iterable[str]) -> str:
    name = str(name or default)
    return f"{name} ({default})" if name in taken else name


def _framed(notes: list[str], assessments: dict[str, Assessment]) -> list[str]:
    levels = [percent(level) for level in sorted({a.level for a in assessments.values()})]
    first = f"The VaR level{'s are' if levels[1:] else ' is'} {' and '.join(levels)}."
    unit = timeline.unit(next(iter(assessments.values())).hits.index)
    if unit != "day":
        notes.append(f"The rows are {unit}s, not days, so there is no Basel zone.")
    elif any(a.horizon > 1 for a in assessments.values()):
        notes.append("Basel's zones count one-day exceptions, so overlapping forecasts have none.")
    return [first, *notes]
