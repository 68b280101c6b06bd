"""Read a user's own forecasts: PITs, outcomes with VaR, or outcomes with mean and scale."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from densitylab.data.reading import RETURN_NAMES, ReadOptions, by_date, opened
from densitylab.data.table import Table, key

_LEVELS = ("", "1", "5", "01", "05", "001", "005", "90", "95", "975", "99", "1pct", "5pct")
ROLES = {
    "pit": {"pit", "pits", "z", "u"},
    "outcome": RETURN_NAMES
    | {"outcome", "outcomes", "y", "actual", "realized", "realised", "pnl", "pl"},
    "var": {stem + level for stem in ("var", "valueatrisk") for level in _LEVELS},
    "mean": {"mean", "mu", "loc", "location"},
    "scale": {"scale", "sigma", "sd", "std", "stdev", "volatility", "vol"},
    "df": {"df", "nu", "dof"},
    "shape": {"shape"},
    "skew": {"skew", "lambda"},
}


def read_forecasts(
    path: str | Path, chosen: Mapping[str, str], options: ReadOptions
) -> pd.DataFrame:
    """One column for each role in the file; ``attrs["columns"]`` has their headings."""
    with opened(path, options) as table:
        columns = _assign_roles(table, chosen)
        values = table.values(list(columns.values()), options.decimal).set_axis(
            list(columns), axis=1
        )
        _check_ranges(values)
        dated = table.date_column is not None
        values = by_date(table, values, options) if dated else values.reset_index(drop=True)
    values.attrs = {"columns": {role: table.label(c) for role, c in columns.items()}}
    return values


def _assign_roles(table: Table, chosen: Mapping[str, str]) -> dict[str, int]:
    columns = {role: table.find(heading) for role, heading in chosen.items()}
    free = [column for column in table.numeric_columns() if column not in columns.values()]
    for role in ROLES.keys() - chosen.keys():
        # Whoever names a kind of forecast wants that one, not the others that the file may hold.
        if role in ("pit", "var", "scale") and chosen.keys() & {"pit", "var", "scale"}:
            continue
        matches = table.named(ROLES[role], free)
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
    if not columns.keys() & {"pit", "var", "scale"}:
        raise ValueError(
            f"no forecasts were recognised among {table.listing(table.numeric_columns())}: name "
            "them with --pit, with --outcome and --var, or with --outcome and --scale"
        )
    return {role: columns[role] for role in ROLES if role in columns}


def _check_ranges(values: pd.DataFrame) -> None:
    if "pit" in values and not (inside := values["pit"].between(0, 1)).all():
        line = inside.idxmin()
        raise ValueError(f"line {line}: a PIT lies between 0 and 1, not at {values['pit'][line]:g}")
    if "scale" in values and not (positive := values["scale"] > 0).all():
        raise ValueError(f"line {positive.idxmin()}: the scale must be positive")


def level_in_heading(heading: str) -> float | None:
    """The tail probability that a heading such as ``VaR 95%`` states."""
    digits = "".join(filter(str.isdigit, key(heading.replace("(", " ").replace("[", " "))))
    return {
        "90": 0.1,
        "95": 0.05,
        "975": 0.025,
        "99": 0.01,
        "5": 0.05,
        "05": 0.05,
        "005": 0.05,
    }.get(digits)
