"""Read a user's own forecasts, in whichever form the file holds them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from densitylab.core.doubt import Doubt
from densitylab.doubts.headings import (
    is_var,
    key,
    names_quantile,
    names_shortfall,
    names_upper_tail,
    read_var_heading,
    shown,
)
from densitylab.reading import rows, targets
from densitylab.reading.account import Account, doubt_left_out
from densitylab.reading.form_columns import day_column
from densitylab.reading.form_files import read_form
from densitylab.reading.gaps import gaps
from densitylab.reading.observed import join_outcomes
from densitylab.reading.roles import OTHER_LAWS, account_of, empty_columns, forecasts_of
from densitylab.reading.series import ReadOptions, opened
from densitylab.reading.table import Table
from densitylab.reading.var_terms import VarTerms, selection, var_terms


@dataclass(frozen=True, kw_only=True)
class ForecastOptions(ReadOptions):
    """Those of ``backtest_file`` that concern the reading. ``level`` may pick among VaRs."""

    level: float | None = None
    law_stated: bool = False
    start: Any = None
    end: Any = None
    observed: str | Path | None = None
    coverage: float | None = None


@dataclass
class Forecast:
    """A column for each role, with their ``headings``; or the outcomes, then a ``form``'s columns.

    It has the ``gaps`` of its ``"var"`` and its ``"density"``. A VaR has its ``terms`` and any sign
    that it lies in the ``upper`` tail, and is ``second`` if it is the last one on another P&L.
    """

    values: pd.DataFrame
    gaps: dict[str, pd.DataFrame]
    headings: dict[str, str] = field(default_factory=dict)
    form: str | None = None
    terms: VarTerms | None = None
    upper: str | None = None
    second: bool = False
    rugarch: bool = False


@dataclass(frozen=True)
class Contents:
    """One of the ``forecasts`` for each VaR; the first has any other too.

    ``outside`` counts the rows beyond the period, and ``overlap`` is the horizon by the file.
    """

    forecasts: list[Forecast]
    notes: list[str]
    doubts: list[Doubt]
    skipped: dict[str, list[int]]
    outside: int
    overlap: int


def read_forecasts(
    path: str | Path, chosen: Mapping[str, str], options: ForecastOptions
) -> Contents:
    """``chosen`` has the headings that the user gave for roles."""

    def needed(table: Table) -> list[int]:
        return [] if options.observed else account_of(table, chosen, options.level).used

    with opened(path, replace(options, select=None), needed) as table:
        table.ignored = table.listed(chosen["ignore"]) if "ignore" in chosen else []
        made = targets.origins(table, options.dayfirst)
        rows.select(table, options.select)
        targets.keep_distributions(table)
        outcome = None
        if options.observed is not None:
            outcome = join_outcomes(table, options.observed, chosen.get("outcome"), options)
        account = account_of(table, chosen, options.level, outcome)
        if options.coverage and not account.roles.get("quantiles", [])[1:]:
            raise ValueError("--coverage is for the two ends of an interval, and none is judged")
        when = _when(account, options)
        table.keep(inside := targets.in_period(when, options.start, options.end))
        ends = options.start is None, bool(inside[when.idxmax()])
        forecasts = _forecasts(account, when := when[inside], ends, options)
        doubt_left_out(account, options.level, law_stated=options.law_stated)
        _note_unused(account)
        overlap = targets.overlap(table, made, when)
    return Contents(forecasts, table.notes, table.doubts, table.skipped, (~inside).sum(), overlap)


def _when(account: Account, options: ReadOptions) -> pd.Series:
    """Each line's date, or its time, or its day's number, or else the line itself."""
    table = account.table
    if table.dates:
        moments = rows.moments_of(table, options.dayfirst)
        if by_time := rows.is_intraday(moments) and not options.duplicates:
            table.notes.append("The file is intraday, and each of its times is judged.")
        return moments if by_time else moments.dt.normalize()
    if "labels" in account.roles and (counter := day_column(table)) is not None:
        account.roles["day"] = [counter]
        return table.rough_values(counter)
    return table.lines.to_series()


def _forecasts(
    account: Account, when: pd.Series, ends: tuple[bool, bool], options: ForecastOptions
) -> list[Forecast]:
    table = account.table

    def read(values: pd.DataFrame, outcome: int | None, **kinds: list[int]) -> Forecast:
        missed = {}
        for kind, own in kinds.items():
            if own and (table.skipped or not table.dates) and outcome is not None:
                parts = [table.values(c, options.decimal).iloc[:, 0] for c in ([outcome], own)]
                missed[kind] = gaps(table, parts, when, values.index, ends)
        if "day" in account.roles:
            return Forecast(values.reset_index(drop=True), missed)
        by_time = bool(table.dates) and rows.is_intraday(when)
        settled = options.dayfirst, options.duplicates
        return Forecast(
            rows.in_order(table, values, {*account.used}, *settled, by_time=by_time), missed
        )

    if form := account.form:
        values = read_form(account, when, options.decimal, options.coverage)
        return [
            replace(
                read(values, account.roles["outcome"][0], density=account.roles[form]), form=form
            )
        ]
    found = []
    for columns in forecasts_of(account):
        values = table.values(list(dict.fromkeys(columns.values())), options.decimal)
        values = _checked(account, values[[*columns.values()]].set_axis([*columns], axis=1))
        var = [columns["var"]] if "var" in columns else []
        density = [c for role, c in columns.items() if role not in ("outcome", "var", "es")]
        one = read(values, columns.get("outcome"), var=var, density=density)
        one.headings = {role: table.label(column) for role, column in columns.items()}
        one.second = columns.get("outcome") in account.roles.get("hypothetical", [])
        one.rugarch = _is_rugarch(table, columns)
        if var:
            one.terms, one.upper = var_terms(table, var[0]), _sign_of_upper_tail(account, var[0])
            account.roles.setdefault("terms", []).extend(one.terms.columns)
        found.append(one)
    return found


def _note_unused(account: Account) -> None:
    table, spare = account.table, account.spare
    if spare:
        table.notes.append(f"Not used: {table.listing(spare)}.")
    if "es" not in account.named and (
        lone := [c for c in spare if names_shortfall(table.label(c))]
    ):
        table.notes.append(
            f"{table.listing(lone)} can only be judged with the VaR of the same model and "
            "level: if the file has it, pair them with --var and --es."
        )
    if not account.form and (empty := empty_columns(table)):
        table.doubt("empty-columns", f"left out, as {table.no_numbers(empty)}", overturns=False)


def _sign_of_upper_tail(account: Account, var: int) -> str | None:
    """VaR_0.99 is ordinarily a loss, but beside VaR_0.01 it is the upper end of a pair."""
    table = account.table
    if names_upper_tail(table.label(var)):  # That needs no look at the file.
        return None
    for column, value in table.selected.items():
        if names_upper_tail(selection(table, column)):
            return f"in the rows with {shown(value)}"
    own = read_var_heading(table.label(var))
    others = [*account.spare, *(c for columns in account.rivals.values() for c in columns)]
    for heading in map(table.label, others if own.probability != own.level else []):
        alike = is_var(heading) or names_quantile(heading) or not re.search("(?i)[a-z]", heading)
        if alike and read_var_heading(heading).probability == own.level:
            return f"beside {shown(heading)}"
    return None


def _is_rugarch(table: Table, columns: dict[str, int]) -> bool:
    labels = {table.label(column): column for column in table.outer}
    if (
        "scale" in columns
        and "Shape(GIG)" in labels
        and table.rough_values(labels["Shape(GIG)"]).any()
    ):
        raise ValueError(f"this is a generalised hyperbolic distribution: {OTHER_LAWS}")
    xi = "skew" in columns and key(table.label(columns["skew"])) == "xi"
    return xi or {"Mu", "Sigma", "Shape", "Skew"} <= labels.keys()


def _checked(account: Account, values: pd.DataFrame) -> pd.DataFrame:
    """Without the days that have no position, and with a variance as a standard deviation."""
    if "pit" in values and not (inside := values["pit"].between(0, 1)).all():
        line, percent = inside.idxmin(), values["pit"].between(0, 100).all()
        raise ValueError(
            f"line {line}: a PIT lies between 0 and 1, not at {values['pit'][line]:g}; "
            f"{'if these are percentages, divide by 100; ' if percent else ''}"
            "if that column holds no PITs, name the forecast with --scale or --var"
        )
    if "scale" not in values:
        return values
    idle = (values["scale"] == 0) & (values["outcome"] == 0)
    for line in values.index[idle]:
        account.table.skip(line, "a scale and an outcome of 0, so no position")
    if not (positive := (values := values[~idle])["scale"] > 0).all():
        raise ValueError(f"line {positive.idxmin()}: the scale must be positive")
    return values.assign(scale=values["scale"] ** 0.5) if "variance" in account.named else values
