"""Give each column of a file of forecasts its role: by the options, and then by its heading."""

from collections.abc import Mapping

from densitylab.doubts.headings import (
    is_var,
    means_losses,
    names_shortfall,
    names_upper_tail,
    option,
    read_var_heading,
    words,
)
from densitylab.reading import form_columns, pnl_columns
from densitylab.reading.account import FORMS, Account
from densitylab.reading.series import RETURN_NAMES, is_row_counter
from densitylab.reading.shortfall_columns import shortfall_of
from densitylab.reading.table import Table

_LEVELS = ",1,5,01,05,001,005,025,0025,90,95,975,99,1pct,5pct"
ROLES = {
    "pit": {"pit", "pits", "z", "u"},
    "outcome": RETURN_NAMES
    | {"outcome", "outcomes", "y", "actual", "realized", "realised", "pnl", "pl"}
    | {"profitloss", "profitandloss", "apl"},
    "var": {stem + level for stem in ("var", "valueatrisk") for level in _LEVELS.split(",")},
    "mean": {"mean", "mu", "loc", "location", "muhat"},
    "scale": {"scale", "sigma", "sd", "std", "stdev", "volatility", "vol", "sigmahat"},
    "df": {"df", "nu", "dof", "eta", "degreesoffreedom"},
    "shape": {"shape"},
    "skew": {"skew", "lambda", "xi"},
}
OPTIONS = (*ROLES, "variance", "es", "hypothetical", *FORMS, "ignore")
OTHER_LAWS = (
    "only normal, t, ged and skewt are known here, so give its PITs, quantiles or VaR instead. "
    "In Python, DensityForecast.from_fan_chart takes a fan chart, and from_quantiles the points "
    "of a histogram's CDF"
)
_OBSERVED = {"observed", "observation", "obs", "truth", "ytrue", "target", "oraclevalue"}
_KINDS = {"pit", "var", "scale"}


def account_of(
    table: Table, chosen: Mapping[str, str], level: float | None, outcome: int | None = None
) -> Account:
    """``outcome`` is a column that came from another file. Draws and quantiles come last."""
    chosen = {role: name for role, name in chosen.items() if role != "ignore"}
    given = {} if outcome is None else {"outcome": [outcome]}
    for role in chosen.keys() - {*given, *FORMS}:
        if (role, chosen[role]) != ("hypothetical", "none"):
            found = (
                table.listed(chosen[role]) if role in ("var", "es") else [table.find(chosen[role])]
            )
            given["scale" if role == "variance" else role] = found
    if {"scale", "variance"} <= chosen.keys():
        raise ValueError("give --scale or --variance, not both")
    account, others = Account(table, {*chosen, *given}, given), sorted(given.keys() - {"outcome"})
    if chosen.keys() & FORMS:
        if others:
            raise ValueError(f"draws and quantiles are judged alone: leave out --{others[0]}")
        return _with_outcome(account, form_columns.named_layout(table, chosen, account.free))
    wide = form_columns.wide_layouts(table, account.free)
    rivals = {choice: columns for choice, own in wide.items() for columns in own.values()}
    try:
        return _by_headings(Account(table, account.named, {**given}, rivals=rivals), level)
    except ValueError:
        layouts = (
            [] if others else [*wide.values()] or [form_columns.long_layout(table, account.free)]
        )
        if not any(layouts):
            raise
    if layouts[1:]:
        raise ValueError(f"it holds several forecasts: choose with {' or '.join(wide)}")
    return _with_outcome(account, layouts[0])


def _with_outcome(account: Account, layout: form_columns.Layout) -> Account:
    account.roles |= layout
    if "outcome" not in account.roles:
        account.roles["outcome"] = [outcome_among(account.table, account.free)]
    return account


def outcome_among(table: Table, free: list[int], *, alone: bool = False) -> int:
    """Beside draws or quantiles, or ``alone`` in a file of their own."""
    free = [c for c in free if not is_row_counter(table, c) and table.cells(c).nunique() > 1]
    found = table.named(ROLES["outcome"] | _OBSERVED, free)
    found = found or [c for c in free if pnl_columns.may_be_outcome(table.label(c))]
    if len(found := found or (table.named({"value"}, free) or free if alone else [])) == 1:
        return found[0]
    named = f"name the one among {table.listing(found or free)} with --outcome"
    added = "" if alone or found else "add them to the file, or give a file of them with --observed"
    remedies = filter(None, [added, named if free or not added else ""])
    raise ValueError(f"no single column is headed as the outcomes: {'; or '.join(remedies)}")


def forecasts_of(account: Account) -> list[dict[str, int]]:
    """The columns of each VaR on each P&L, by role. The first has any other forecast too."""
    roles = account.roles
    first = {role: roles[role][0] for role in ROLES if role in roles}
    found = [
        {"outcome": outcome, "var": var}
        | ({"es": account.shortfalls[var]} if var in account.shortfalls else {})
        for var in roles.get("var", [])
        for outcome in roles["outcome"] + roles.get("hypothetical", [])
    ]
    return [first | found[0], *found[1:]] if found else [first]


def _by_headings(account: Account, level: float | None) -> Account:
    table, roles, named, free = account.table, account.roles, account.named, account.free
    # Whoever names a kind of forecast wants that one, not the others that the file may hold.
    for role in (r for r in ROLES if r not in named and not (r in _KINDS and _KINDS & {*named})):
        matches = table.named(ROLES[role], free)
        if role == "outcome":
            matches = _outcome_columns(account, free, matches)
        if role == "var":
            matches = _var_columns(table, free, matches, level)
        if role == "shape":  # Beside rugarch's Shape stands its Shape(GIG).
            matches = [c for c in matches if "gig" not in words(table.label(c))]
        if matches[1:] and not (role == "var" and _are_rivals(table, matches, level)):
            example = option(role, table.label(matches[0]))
            raise ValueError(
                f"{table.listing(matches)} could each be the {role}: choose, as in {example}"
            )
        roles |= {role: matches} if matches else {}
    _refuse_incomplete(account)
    _question_var(account)
    needs = {"outcome": {"pit"}, "scale": {"pit", "outcome", "var", "es", "hypothetical"}}
    for kept in (kept for needed, kept in needs.items() if needed not in roles):
        if unused := sorted({*named} & roles.keys() - kept):
            raise ValueError(f"--{unused[0]} has no use without outcomes and --scale or --var")
        roles = account.roles = {role: roles[role] for role in roles if role in kept}
    all_vars = roles["var"] = [*dict.fromkeys(roles["var"])] if "var" in roles else []
    if not all_vars:
        del roles["var"]
    if "es" not in named:
        free = account.free
        pairs = {var: shortfall_of(table, var, all_vars, free) for var in all_vars}
        account.shortfalls = {var: es for var, es in pairs.items() if es is not None}
    elif len(roles["es"]) == len(all_vars):
        account.shortfalls = dict(zip(all_vars, roles.pop("es"), strict=True))
    else:
        raise ValueError(
            f"--es names {len(roles['es'])} column(s) for {len(all_vars)} of VaR: an ES is "
            "judged with its VaR, so name them in the same order with --var and --es"
        )
    if "outcome" in roles:
        pnl_columns.add_second_pnl(account)
    return account


def _outcome_columns(account: Account, free: list[int], plain: list[int]) -> list[int]:
    table = account.table
    loose = [c for c in free if pnl_columns.may_be_outcome(table.label(c))]
    if "pit" in account.roles or len(table.numeric_columns()) == 1:  # PITs need no outcomes.
        loose = [c for c in loose if means_losses(table.label(c))]
    found = plain or loose
    of_var = "var" in account.named or any(is_var(table.label(c)) for c in free)
    if (
        len(found) == 2
        and of_var
        and pnl_columns.counterpart(table, found[0], found[1:]) is not None
    ):
        return [c for c in found if not pnl_columns.is_hypothetical(table, c)]
    return found


def _refuse_incomplete(account: Account) -> None:
    table, roles = account.table, account.roles
    if "pit" in roles or ("outcome" in roles and roles.keys() & _KINDS):
        return
    for column in table.outer:
        names = [str(cell) for cell in table.cells(column).unique()[:20]]
        if any(map(is_var, names)) and any(map(pnl_columns.may_be_outcome, names)):
            raise ValueError(
                f"the outcomes and the VaR are stacked under {table.shown(column)}: give each a "
                "column of its own, as a pivot table does"
            )
    if roles and (empty := [c for c in empty_columns(table) if table.cells(c).nunique() == 1]):
        raise ValueError(table.no_numbers(empty))
    if not roles and not account.rivals and len(account.free) == 1:
        roles["pit"] = account.free
        return
    among = table.listing(table.numeric_columns())
    if roles.keys() & _KINDS:
        raise ValueError(
            f"no outcomes were recognised among {among}: name them with --outcome, or give a file "
            "of them with --observed"
        )
    raise ValueError(
        f"no forecasts were recognised among {among}: name them with --pit, or with --outcome and "
        f"one of --var, --scale, --variance, --draws or --quantiles. "
        f"An interval needs a column for each end. Of laws with parameters, {OTHER_LAWS}"
    )


def _question_var(account: Account) -> None:
    """A bare "var" is also a variance: beside a mean, or if the errors have about that variance."""
    table, roles = account.table, account.roles
    bare = [c for c in roles.get("var", []) if table.label(c) in ("var", "Var", "VAR")]
    if not bare or "var" in account.named or "scale" in roles or "outcome" not in roles:
        return
    mean = table.rough_values(roles["mean"][0]) if "mean" in roles else 0
    squares = (table.rough_values(roles["outcome"][0]) - mean) ** 2 / table.rough_values(bare[0])
    signs = ("mean" in roles) + int(0.7 < squares.mean() < 1.4)
    choices = " or ".join(option(role, table.label(bare[0])) for role in ("variance", "var"))
    text = f"{table.shown(bare[0])} may be a variance or a Value-at-Risk: say {choices}"
    if signs == 2:
        raise ValueError(text)
    if signs and squares.mean() > 0:
        table.doubt("two-meanings", text)


def _are_rivals(table: Table, columns: list[int], level: float | None) -> bool:
    """Whether several VaRs can be judged on the same outcomes: one tail, and one horizon."""
    headings = [table.label(column) for column in columns]
    stated = [read_var_heading(heading) for heading in headings]
    sides = {one.probability > 0.5 for one in stated if one.probability}
    return (
        len(set(headings)) == len(headings)
        and len(sides) < 2
        and len({one.horizon for one in stated}) == 1
        and len({names_upper_tail(heading) for heading in headings}) == 1
        and not (level and {one.level for one in stated} - {None, level})
    )


def empty_columns(table: Table) -> list[int]:
    """Those whose heading gives them a role, but which hold no numbers."""
    columns = sorted({*table.outer} - {*table.numeric_columns()})
    named = table.named(set().union(*ROLES.values()) - {"location"}, columns)
    return [c for c in columns if c in named or is_var(table.label(c))]


def _var_columns(table: Table, free: list[int], plain: list[int], level: float | None) -> list[int]:
    """Those of the level asked for, else those with a plain heading, else any that name a VaR."""
    loose = [column for column in free if is_var(table.label(column))]
    loose = [c for c in loose if not names_shortfall(table.label(c))] or loose
    asked = [c for c in loose if level and read_var_heading(table.label(c)).level == level]
    other_kinds = table.named(ROLES["pit"] | ROLES["scale"], free)
    if plain[1:] and not asked:
        return sorted({*plain, *loose})
    return asked or plain or ([] if other_kinds and len(loose) > 1 else loose)
