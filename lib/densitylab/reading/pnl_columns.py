"""Files with several columns of profit and loss: actual and hypothetical, or one for each desk."""

import re

from densitylab.doubts.headings import ABOUT_A_VAR, is_var, means_losses, name_parts
from densitylab.reading.account import Account
from densitylab.reading.table import Table

_ACTUAL, _HYPOTHETICAL = {"actual", "apl", "dirty"}, {"hypothetical", "hypo", "hpl", "clean"}
_OF_A_PNL = (_ACTUAL | _HYPOTHETICAL) - {"dirty", "clean"}  # Those two also describe prices.
_NO_OUTCOME = {"ytd", "mtd", "qtd", "cum", "stress", "stressed", "tail", "forecast", "mean"}


def _parts(table: Table, column: int) -> set[str]:
    return {*name_parts(table.label(column))}


def is_hypothetical(table: Table, column: int) -> bool:
    return bool(_parts(table, column) & _HYPOTHETICAL)


def counterpart(table: Table, outcome: int, among: list[int]) -> list[int]:
    """The column whose heading differs from the outcome's only as hypothetical does from actual."""
    found = [c for c in among if is_hypothetical(table, c) != is_hypothetical(table, outcome)]
    marks = _ACTUAL | _HYPOTHETICAL
    found = [c for c in found if _parts(table, c) ^ _parts(table, outcome) <= marks]
    return found if len(found) == 1 else []


def _names_pnl(heading: str) -> bool:
    return bool(re.search(r"(?i)p ?([&/n]|and) ?l(?![a-z])", heading))


def may_be_outcome(heading: str) -> bool:
    """A loss, a return or a profit and loss of some kind, such as "Actual P&L"."""
    parts = {*name_parts(heading)}
    named = means_losses(heading) or parts & {"loss", "pl", "return", "returns"}
    other = is_var(heading) or parts & (_NO_OUTCOME | ABOUT_A_VAR)
    return bool(named or _names_pnl(heading)) and not other


def add_second_pnl(account: Account) -> None:
    """The hypothetical P&L beside the actual one, or the other way round. Others are questioned."""
    table, roles, named = account.table, account.roles, account.named
    (outcome,), all_vars, second = roles["outcome"], roles["var"], roles["hypothetical"]
    if second and (not all_vars or second[0] in (outcome, *all_vars)):
        raise ValueError("--hypothetical names a second P&L, beside --outcome and --var, or none")
    others = [c for c in account.free if not is_var(table.label(c))]
    others = [c for c in others if may_be_outcome(table.label(c)) or _parts(table, c) & _OF_A_PNL]
    alike = [c for c in others if is_hypothetical(table, c) == is_hypothetical(table, outcome)]
    if "hypothetical" not in named:
        second += counterpart(table, outcome, others) if all_vars else []
        if not second and (unpaired := [c for c in others if c not in alike]):
            text = "is not used, but FRTB takes the worse of an actual and a hypothetical P&L"
            how = "name it with --hypothetical, or" if all_vars else "judge it with --outcome, and"
            remedy = f"{how} say --hypothetical none"
            table.doubt("second-pnl", f"{table.listing(unpaired)} {text}: {remedy}")
    if "var" in named or not all_vars:  # Whoever names the VaR knows the desks.
        return
    own = _parts(table, outcome)
    meant = [c for c in alike if any((_parts(table, c) - own) & _parts(table, v) for v in all_vars)]
    text = f"a VaR may be meant for {table.listing(meant or alike)}: name the one that goes with "
    text += f"{table.shown(outcome)} with --var, and any hypothetical P&L with --hypothetical"
    if meant and all_vars[1:]:
        raise ValueError(text)
    if meant or (alike and all_vars[1:]) or any(_names_pnl(table.label(c)) for c in alike):
        table.doubt("other-desk", text)
