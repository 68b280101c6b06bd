"""One account of a table of forecasts: the role of each column, and what that leaves open."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import pandas as pd

from densitylab.doubts.headings import is_var, names_shortfall, option, read_var_heading
from densitylab.reading.date_columns import is_part_of_date
from densitylab.reading.table import Table

FORMS = ("draws", "quantiles")


@dataclass
class Account:
    """The columns of each role. The user has ``named`` some roles, and headings give the others.

    ``shortfalls`` maps a VaR's column to that of its ES. ``rivals`` has other sets of draws or
    quantiles, as the options that would choose them.
    """

    table: Table
    named: Collection[str]
    roles: dict[str, list[int]] = field(default_factory=dict)
    shortfalls: dict[int, int] = field(default_factory=dict)
    rivals: Mapping[str, list[int]] = field(default_factory=dict)

    @property
    def used(self) -> list[int]:
        return [*(c for own in self.roles.values() for c in own), *self.shortfalls.values()]

    @property
    def free(self) -> list[int]:
        """The columns of numbers that have no role."""
        taken = {*self.used, *(c for own in self.rivals.values() for c in own)}
        return [column for column in self.table.numeric_columns() if column not in taken]

    @property
    def spare(self) -> list[int]:
        """Those of them that a reader would miss."""
        table = self.table
        spare = [c for c in self.free if table.headings[c] and c not in table.selected]
        return [c for c in spare if not (table.dates and is_part_of_date(table.label(c)))]

    @property
    def form(self) -> str | None:
        return next((form for form in FORMS if form in self.roles), None)


def doubt_left_out(account: Account, level: float | None, *, law_stated: bool) -> None:
    """Doubt every column without a role that would fit one which no option has settled."""
    table, roles = account.table, account.roles

    def doubt(columns: list[int], what: str, remedy: str) -> None:
        other = option("ignore", ",".join(map(table.label, columns))) if len(columns) < 9 else ""
        text = f"{table.listing(columns)} is left out, but may be {what}: say {remedy}"
        table.doubt("left-out", text + (other and f", or {other}"))

    spare = account.spare
    if not account.form and not {"pit", "var", "scale", "variance"} & {*account.named}:
        own = table.label(roles[kind := next(k for k in ("var", "scale", "pit") if k in roles)][0])
        for choice, columns in account.rivals.items():
            doubt(columns, "the forecast", f"{choice}, or {option(kind, own)}")
        others = [c for c in spare if is_var(h := table.label(c)) and not names_shortfall(h)]
        others = [
            c
            for c in others
            if not level or read_var_heading(table.label(c)).level in (None, level)
        ]
        if others:
            doubt(
                others,
                "a VaR too",
                option("var", ",".join(map(table.label, roles.get("var", []) + others))),
            )
    if "scale" in roles:
        outcomes = table.rough_values(roles["outcome"][0])
        values = {c: table.rough_values(c) for c in spare[:50] if not _is_result(table.label(c))}
        values = {c: v for c, v in values.items() if v.abs().max() and v.diff().ne(1).sum() > 1}
        near = [c for c, v in values.items() if 0.01 < _miss(v, outcomes) < 1.2]
        shapes = [c for c, v in values.items() if v.between(-1, 1).all() or v.between(1, 50).all()]
        if "mean" not in roles and near:
            doubt(near, "the mean, which is taken for 0", option("mean", table.label(near[0])))
        elif not law_stated and "skew" not in roles and shapes:
            doubt(shapes, "a parameter", "which with --distribution and its options")


def _is_result(heading: str) -> bool:
    return is_var(heading) or names_shortfall(heading)


def _miss(forecast: pd.Series, outcomes: pd.Series) -> float:
    """The mean square error, against that of 0."""
    return float(((outcomes - forecast) ** 2).mean() / (outcomes**2).mean())
