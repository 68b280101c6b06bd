"""Which column of expected shortfalls belongs to which column of VaRs."""

import re

from densitylab.doubts.headings import name_parts, names_shortfall, read_var_heading
from densitylab.reading.table import Table

_OF_THE_MEASURE = {"var", "value", "at", "risk", "pct", "percent", "alpha"}
_OF_THE_MEASURE |= {"es", "cvar", "tvar", "avar", "etl", "cte", "expected", "shortfall"}
_OF_THE_MEASURE |= {"tail", "loss", "conditional", "cond"}


def _model(heading: str) -> list[str]:
    """What is left of a heading without its measure and its level."""
    parts = [re.sub(r"\d+(pct)?$", "", part) for part in name_parts(heading)]
    return sorted(part for part in parts if part and part not in _OF_THE_MEASURE)


def shortfall_of(table: Table, var: int, all_vars: list[int], free: list[int]) -> int | None:
    """The ES of the same model and level. One without a level must have only one VaR to go with."""
    model, level = _model(table.label(var)), read_var_heading(table.label(var)).level
    siblings = [column for column in all_vars if _model(table.label(column)) == model]
    fitting = []
    for column in free:
        heading = table.label(column)
        stated = read_var_heading(re.sub(r"(?i)es|shortfall|etl|cte", "var", heading))
        alone = len(siblings) == 1 and not stated.level and not stated.unclear
        same_level = alone or stated.level == (level or 0.01)
        if names_shortfall(heading) and _model(heading) == model and same_level:
            fitting.append(column)
    return fitting[0] if len(fitting) == 1 else None
