"""Files with several columns of profit and loss: actual and hypothetical, or one for each desk."""

import re

from densitylab.doubts.headings import ABOUT_A_VAR, is_var, means_losses, name_parts
from densitylab.reading.account import Account
from densitylab.reading.table import Table

_ACTUAL, _HYPOTHETICAL = {"actual", "apl", "dirty"}, {"hypothetical", "hypo", "hpl", "clean"}
_OF_A_PNL = (_ACTUAL | _HYPOTHETICAL) - {"dirty", "clean"}  # Those two also describe prices.
_NO_OUTCOME = ABOUT_A_VAR | {
    "ytd",
    "mtd",
    "qtd",
    "cum",
    "stress",
    "stressed",
    "tail",
    "forecast",
    "mean",
}


def _parts(table: Table, column: int) -> set[str]:
    return {*name_parts(table.label(column))}


def is_hypothetical(table: Table, column: int) -> bool:
    return bool(_parts(table, column) & _HYPOTHETICAL)


def counterpart(table: Table, outcome: int, among: list[int]) -> int | None:
    """The column whose heading differs from the outcome's only as hypothetical does from actual."""
    found = [
        column
        for column in among
        if is_hypothetical(table, column) != is_hypothetical(table, outcome)
        and _parts(table, column) ^ _parts(table, outcome) <= _ACTUAL | _HYPOTHETICAL
    ]
    return found[0] if len(found) == 1 else None


def _names_pnl(heading: str) -> bool:
    return bool(re.search(r"(?i)p ?([&/n]|and) ?l(?![a-z])", heading))


def may_be_outcome(heading: str) -> bool:
    """A loss, a return or a profit and loss of some kind, such as "Actual P&L"."""
    parts = {*name_parts(heading)}
    named = means_losses(heading) or parts & {"loss", "pl", "return", "returns"}
    return bool(named or _names_pnl(heading)) and not (is_var(heading) or parts & _NO_OUTCOME)


def add_second_pnl(account: Account) -> None:
    """The hypothetical P&L beside the actual one, or the other way round. Others are questioned."""
    table, roles, named = account.table, account.roles, account.named
    (outcome,), all_vars = roles["outcome"], roles.get("var", [])
    others = [c for c in account.free if not is_var(table.label(c))]
    others = [c for c in others if may_be_outcome(table.label(c)) or _parts(table, c) & _OF_A_PNL]
    alike = [c for c in others if is_hypothetical(table, c) == is_hypothetical(table, outcome)]
    unnamed = all_vars if "var" not in named else []  # Whoever names the VaR knows the desks.
    if "hypothetical" in roles and not all_vars:
        raise ValueError("--hypothetical is for a column of VaRs: name one with --var, or say none")
    if any(account.used.count(column) > 1 for column in roles.get("hypothetical", [])):
        raise ValueError("--hypothetical names a column that is no other P&L")
    desks = [c for c in alike if unnamed and all(_names_pnl(table.label(k)) for k in (c, outcome))]
    if "hypothetical" in named:
        pass
    elif all_vars and (second := counterpart(table, outcome, others)) is not None:
        roles["hypothetical"] = [second]
    elif unpaired := [c for c in others if c not in alike or c in desks]:
        remedy = (
            "name the second with --hypothetical, or"
            if all_vars
            else "judge each with --outcome, and"
        )
        table.doubt(
            "second-pnl",
            f"{table.listing(unpaired)} is not used, but FRTB takes the worse of an actual and a "
            f"hypothetical P&L: {remedy} say --hypothetical none",
        )
    own = _parts(table, outcome)
    meant = [(v, c) for v in unnamed for c in alike if (_parts(table, c) - own) & _parts(table, v)]
    remedy = f"name the VaR that goes with {table.shown(outcome)} with --var"
    if meant and all_vars[1:]:
        var, other = map(table.shown, meant[0])
        raise ValueError(f"{var} seems to belong to {other}: {remedy}")
    if meant or (alike and unnamed[1:]):
        table.doubt("other-desk", f"a VaR may be meant for {table.listing(alike)}: {remedy}")
