"""Read a user's own forecasts: PITs, outcomes with VaR, or outcomes with mean and scale."""

import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from densitylab.data import rows
from densitylab.data.headings import key, means_losses, read_var_heading, words
from densitylab.data.reading import RETURN_NAMES, ReadOptions, opened
from densitylab.data.table import Table

_LEVELS = ("", "1", "5", "01", "05", "001", "005", "90", "95", "975", "99", "1pct", "5pct")
ROLES = {
    "pit": {"pit", "pits", "z", "u"},
    "outcome": RETURN_NAMES
    | {"outcome", "outcomes", "y", "actual", "realized", "realised", "pnl", "pl"}
    | {"profitloss", "profitandloss"},
    "var": {stem + level for stem in ("var", "valueatrisk") for level in _LEVELS},
    "mean": {"mean", "mu", "loc", "location"},
    "scale": {"scale", "sigma", "sd", "std", "stdev", "volatility", "vol"},
    "df": {"df", "nu", "dof"},
    "shape": {"shape"},
    "skew": {"skew", "lambda", "xi"},
}
_KINDS = {"pit", "var", "scale"}
_LEVEL_NAMES = {"level", "varlevel", "confidence", "confidencelevel", "conf", "alpha", "quantile"}
_ABOUT_A_VAR = {"breach", "exception", "exceptions", "hit", "violation", "flag", "level", "es"}


def read_forecasts(
    path: str | Path, chosen: Mapping[str, str], options: ReadOptions, level: float | None
) -> pd.DataFrame:
    """One column for each role in the file. Of several VaR columns, ``level`` may pick one.

    ``attrs`` has the ``columns``' headings, ``notes`` on the reading, the heading and value of a
    column that states the ``level``, and whether the layout is that of ``rugarch``.
    """
    with opened(path, options, lambda t: [*_assign_roles(t, chosen, level).values()]) as table:
        columns = _assign_roles(table, chosen, level)
        distinct = list(dict.fromkeys(columns.values()))
        values = _without_idle_days(table, table.values(distinct, options.decimal), columns)
        _check_ranges(values, columns)
        values = rows.in_order(table, values, options.dayfirst, options.duplicates)
        stated = _level_column(table) if "var" in columns and level is None else None
    values = values[list(columns.values())].set_axis(list(columns), axis=1)
    headings = {role: table.label(c) for role, c in columns.items()}
    rugarch = {"Mu", "Sigma", "Shape", "Skew"} <= {*map(table.label, range(len(table.headings)))}
    rugarch |= key(headings.get("skew", "")) == "xi"
    values.attrs = {"columns": headings, "notes": table.notes, "level": stated, "rugarch": rugarch}
    return values


def _assign_roles(table: Table, chosen: Mapping[str, str], level: float | None) -> dict[str, int]:
    columns = {role: table.find(heading) for role, heading in chosen.items()}
    free = [column for column in table.numeric_columns() if column not in columns.values()]
    for role in (role for role in ROLES if role not in chosen):
        # Whoever names a kind of forecast wants that one, not the others that the file may hold.
        if role in _KINDS and chosen.keys() & _KINDS:
            continue
        matches = table.named(ROLES[role], free)
        if role == "outcome":
            matches = matches or [c for c in free if _is_loss(table.label(c))]
        if role == "var":
            matches = _var_columns(table, free, matches, level)
        if role == "shape":  # Beside rugarch's Shape stands its Shape(GIG).
            matches = [c for c in matches if "gig" not in words(table.label(c))]
        if len(matches) > 1:
            raise ValueError(
                f"{table.listing(matches)} could each be the {role}: choose with --{role}"
            )
        columns |= dict.fromkeys([role], matches[0]) if matches else {}
    if not columns and len(free) == 1:
        columns["pit"] = free[0]
    if "outcome" not in columns:
        columns = {role: column for role, column in columns.items() if role == "pit"}
    if "scale" not in columns:
        columns = {r: column for r, column in columns.items() if r in ("pit", "outcome", "var")}
    if not columns.keys() & _KINDS:
        raise ValueError(
            f"no forecasts were recognised among {table.listing(table.numeric_columns())}: name "
            "them with --pit, with --outcome and --var, or with --outcome and --scale"
        )
    return {role: columns[role] for role in ROLES if role in columns}


def _is_loss(heading: str) -> bool:
    return means_losses(heading) and not _is_var(heading) and "expected" not in words(heading)


def _is_var(heading: str) -> bool:
    parts = words(heading)
    named = any(re.fullmatch(r"\d*d?var(\d.*)?", word) for word in parts)
    named |= "valueatrisk" in key(heading) or bool(re.match(r"alpha[(.]\d", heading))
    return named and not _ABOUT_A_VAR & {*parts}


def _var_columns(table: Table, free: list[int], plain: list[int], level: float | None) -> list[int]:
    """Those of the level asked for, else those with a plain heading, else any that name a VaR."""
    loose = [column for column in free if _is_var(table.label(column))]
    asked = [c for c in loose if level and read_var_heading(table.label(c)).level == level]
    other_kinds = table.named(ROLES["pit"] | ROLES["scale"], free)
    return asked or plain or ([] if other_kinds else loose)


def _level_column(table: Table) -> tuple[str, float] | None:
    for column in table.named(_LEVEL_NAMES, table.numeric_columns()):
        cells = table.cells(column)
        stated = {read_var_heading(f"VaR {cell}").level for cell in cells.unique() if cell != ""}
        if len(stated) > 1 and None not in stated:
            raise ValueError(
                f"the level under {table.shown(column)} changes: keep one, as in "
                f"--select '{table.label(column)}={cells.iloc[0]}'"
            )
        if len(stated) == 1 and (level := stated.pop()):
            return table.label(column), level
    return None


def _without_idle_days(table: Table, values: pd.DataFrame, columns: dict[str, int]) -> pd.DataFrame:
    if "scale" not in columns:
        return values
    idle = (values[columns["scale"]] == 0) & (values[columns["outcome"]] == 0)
    for line in values.index[idle]:
        table.skip(line, "a scale and an outcome of 0, so no position")
    return values[~idle]


def _check_ranges(values: pd.DataFrame, columns: dict[str, int]) -> None:
    if "pit" in columns and not (inside := values[columns["pit"]].between(0, 1)).all():
        line = inside.idxmin()
        raise ValueError(
            f"line {line}: a PIT lies between 0 and 1, not at {values[columns['pit']][line]:g}"
        )
    if "scale" in columns and not (positive := values[columns["scale"]] > 0).all():
        raise ValueError(f"line {positive.idxmin()}: the scale must be positive")
