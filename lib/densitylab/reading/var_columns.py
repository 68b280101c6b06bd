"""Which columns hold VaRs, and which ES belongs to each."""

import re

from densitylab.doubts import headings
from densitylab.doubts.headings import names_shortfall, read_var_heading
from densitylab.reading.table import Table

_OF_THE_MEASURE = {"var", "value", "at", "risk", "pct", "percent", "alpha", "tail", "loss", "cond"}
_OF_THE_MEASURE |= {"conditional", "expected", "shortfall"}
_PLAIN = re.compile(r"(var|valueatrisk)(0{0,2}[15]|00?25|90|95|975|99|[15]pct)?")


def var_columns(table: Table, free: list[int], level: float | None, *, alone: bool) -> list[int]:
    """Those of the level asked for, else those with a plain heading, else any that name a VaR.

    Several of the last kind count only if the file has them ``alone``, with no other forecast.
    """
    plain = [c for c in free if any(_PLAIN.fullmatch(headings.key(h)) for h in table.headings[c])]
    loose = [column for column in free if headings.is_var(table.label(column))]
    loose = [c for c in loose if not names_shortfall(table.label(c))] or loose
    asked = [c for c in loose if level and read_var_heading(table.label(c)).level == level]
    if plain[1:] and not asked:
        return sorted({*plain, *loose})
    return asked or plain or (loose if alone or len(loose) == 1 else [])


def comparable(labels: list[str], level: float | None) -> bool:
    """Whether several VaRs can be judged on the same outcomes: one tail, and one horizon."""
    stated = [read_var_heading(label) for label in labels]
    return (
        len(set(labels)) == len(labels)
        and len({one.probability > 0.5 for one in stated if one.probability}) < 2
        and len({one.horizon for one in stated}) == 1
        and len({*map(headings.names_upper_tail, labels)}) == 1
        and not (level and {one.level for one in stated} - {None, level})
    )


def _model(heading: str) -> list[str]:
    """What is left of a heading without its measure and its level."""
    parts = [re.sub(r"\d+(pct)?$", "", part) for part in headings.name_parts(heading)]
    return sorted(p for p in parts if p and p not in _OF_THE_MEASURE and not names_shortfall(p))


def shortfalls(table: Table, all_vars: list[int], free: list[int]) -> dict[int, int]:
    """The ES of the same model and level. One without a level must have only one VaR to go with."""
    models, fitting = {var: _model(table.label(var)) for var in all_vars}, []
    for column in (c for c in free if names_shortfall(table.label(c))):
        stated = read_var_heading(re.sub(r"(?i)es|shortfall|etl|cte", "var", table.label(column)))
        own = [var for var in all_vars if models[var] == _model(table.label(column))]
        if own[1:] or stated.level or stated.unclear:
            levels = {var: read_var_heading(table.label(var)).level or 0.01 for var in own}
            own = [var for var in own if levels[var] == stated.level]
        fitting += [(var, column) for var in own]
    return {var: es for var, es in fitting if sum(var == other for other, _ in fitting) == 1}
