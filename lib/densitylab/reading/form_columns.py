"""Which columns hold draws or quantiles: in a wide file each has a column, in a long one a row."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from densitylab.doubts.headings import interval_end, is_var, key, option, shown
from densitylab.reading.account import FORMS
from densitylab.reading.table import Table

#: The columns of a form, and in a long file those of its ``labels``.
Layout = dict[str, list[int]]

_DRAWS = {"draw", "sample", "sim", "simulation", "path", "scenario", "member", "iteration", "rep"}
_DRAW_STEMS = _DRAWS | {f"{name}s" for name in _DRAWS} | {"", "v", "x", "d", "s", "yrep", "ypred"}
_COUNTERS = {f"{name}{end}" for name in (*_DRAWS, "chain") for end in ("", "id", "no", "number")}
_PROBABILITIES = {"quantile", "quantilelevel", "percentile", "probability", "prob", "level", "tau"}
_PROBABILITIES |= {"p", "q", "alpha", "outputtypeid"}
_VALUES = {"value", "forecast", "prediction", "predicted", "pred", "yhat"}
_DAY_NUMBERS = {"day", "t", "time", "period", "step", "index", "obs", "id"}
_NUMBERED = re.compile(r"(.*?)[ _.(\[=-]*(\d+(?:[.,]\d+)?) ?(%|st|nd|rd|th|pct|\.)?[)\]]?")
_OF_QUANTILES = re.compile(r"(?i)(.*[ _.-])?(q|p|quantile|percentile|perc|pct|tau)")
#: Fewer numbered columns are not taken for draws unasked.
_FEWEST_DRAWS = 9


def _numbered(heading: str) -> re.Match[str] | None:
    """A heading's stem, number and suffix. In q2_5 the underscore is a decimal point."""
    return _NUMBERED.fullmatch(re.sub(r"(?i)(?<=[qp])(\d+)_(\d+)$", r"\1.\2", heading))


def _heading(table: Table, column: int) -> str:
    """Without a row of units beneath it."""
    rows = table.headings[column]
    return rows[0] if rows[1:] and not re.search(r"\d", "".join(rows[1:])) else " ".join(rows)


def _intervals(table: Table, free: list[int]) -> dict[str, list[int]]:
    """By model, the ends of central intervals. Those come in pairs, with the same coverage."""
    ends = {c: end for c in free if (end := interval_end(_heading(table, c)))}
    found: dict[str, list[int]] = {}
    for column, (model, upper, coverage) in ends.items():
        if (model, not upper, coverage) in ends.values():
            found.setdefault(model, []).append(column)
    return found


def wide_layouts(table: Table, free: list[int]) -> dict[str, Layout]:
    """Every set of columns that is headed like draws or quantiles, by the option for it."""
    intervals = _intervals(table, free)
    found = {option("quantiles", model): {"quantiles": own} for model, own in intervals.items()}
    groups: dict[str, list[int]] = {}
    for column in sorted({*free}.difference(*intervals.values())):
        if parts := _numbered(_heading(table, column)):
            groups.setdefault(parts[1], []).append(column)
    for stem, columns in groups.items():
        labels = [_heading(table, column).removeprefix(stem) for column in columns]
        counted = all(re.fullmatch(r"[ _.(\[=-]*\d+[)\]]?", label) for label in labels)
        named = _OF_QUANTILES.fullmatch(stem)
        if columns[1:] and (named or not counted or (stem in ("", "X") and _rise(table, columns))):
            if named or key(stem) in ("", "x"):
                found[option("quantiles", stem)] = {"quantiles": columns}
        elif len(columns) >= (_FEWEST_DRAWS if key(stem) in _DRAW_STEMS else 50):
            found |= {} if is_var(stem) else {option("draws", stem): {"draws": columns}}
    return found


def _rise(table: Table, columns: list[int]) -> bool:
    """Whether columns headed by bare whole numbers could be percentiles."""
    if not all(0 < int(re.sub(r"\D", "", _heading(table, c))) < 100 for c in columns):
        return False
    first = pd.concat([table.rough_values(c) for c in columns], axis=1).dropna().head(20)
    return bool(len(first) and (np.diff(first) >= 0).all())


def named_layout(table: Table, chosen: Mapping[str, str], free: list[int]) -> Layout:
    """An option names a model's intervals, a long file's column, or how headings start."""
    form, *more = (form for form in FORMS if form in chosen)
    if more:
        raise ValueError("give --draws or --quantiles, not both")
    wanted, headings = chosen[form].lower(), {c: _heading(table, c).lower() for c in free}
    starting = [c for c in free if headings[c].startswith(wanted)]
    models = _intervals(table, free) if form == "quantiles" else {}
    fitting = [own for model, own in models.items() if model.lower() == wanted]
    exact = [c for c in starting if headings[c] == wanted]
    if len(fitting := fitting or [own for own in models.values() if {*own} & {*starting}]) == 1:
        return {form: fitting[0]}
    if exact and (layout := long_layout(table, free, form, exact[0])):
        return layout
    stems = {c: parts[1] for c in starting if (parts := _numbered(headings[c]))}
    columns = [c for c in stems if stems[c] == wanted] or [*stems]
    if len(columns) < 2 or fitting:
        raise ValueError(
            f"no column is called {shown(chosen[form])}, and no one set of numbered ones starts "
            f"with it: there are {table.listing(free)}"
        )
    return {form: columns}


def day_column(table: Table) -> int | None:
    """What tells which rows of a long file belong together."""
    counters = [] if table.dates else table.named(_DAY_NUMBERS, table.numeric_columns())
    return next(iter(counters), table.date_column)


def varying_in_a_day(table: Table, columns: list[int]) -> list[int]:
    if (day := day_column(table)) is None:
        return columns
    days = table.cells(day)
    return [c for c in columns if table.cells(c).groupby(days).nunique().max() > 1]


def long_layout(
    table: Table, free: list[int], form: str | None = None, values: int | None = None
) -> Layout:
    """A column that counts the draws holds no fractions; a hub's may hold names."""
    counting = [c for c in table.named(_COUNTERS | {"outputtypeid"}, table.outer) if c != values]
    counters = [c for c in counting if not (table.rough_values(c) % 1).any()]
    probabilities = [c for c in table.named(_PROBABILITIES, free) if c not in (values, *counters)]
    if values is None:
        if not (drawn := bool(counters or table.named(_DRAWS, free))) and not probabilities:
            return {}
        varying = varying_in_a_day(table, [c for c in free if c not in counters])
        own = table.named(_DRAWS, varying) or table.named(
            {"quantile"}, probabilities[1:] and varying
        )
        found = table.named(_VALUES, varying) or own
        if drawn and not found:  # Draws of counts may be headed like a counter, and be alone.
            found = varying or [c for c in table.named(_DRAWS, counters)[-1:] if _repeats(table, c)]
        if found[1:]:
            remedy = option("draws" if drawn else "quantiles", table.label(found[0]))
            raise ValueError(
                f"{table.listing(found)} could each be the forecast: choose, as in {remedy}"
            )
        form = "draws" if drawn else "quantiles"
        return long_layout(table, free, form, found[0]) if found else {}
    if form == "draws":
        return {form: [values], "labels": counters}
    if len(probabilities := probabilities or table.named(_PROBABILITIES, counters)) != 1:
        raise ValueError(
            "quantiles in one column need one other column with their probabilities, headed "
            "'probability' or 'quantile'"
        )
    return {"quantiles": [values], "labels": probabilities}


def _repeats(table: Table, column: int) -> bool:
    return table.cells(column).value_counts().nunique() > 2


def probabilities_of(table: Table, columns: list[int], coverage: float | None) -> list[float]:
    """Those that the headings of a wide file's quantiles state."""
    headings = [_heading(table, column) for column in columns]
    ends = [end for heading in headings if (end := interval_end(heading))]
    central = bool(_intervals(table, columns))
    if (coverage is None) == (central and not all(end[2] for end in ends)):
        raise ValueError(
            f"the headings {table.listing(columns)} say what they cover: leave out --coverage"
            if coverage
            else f"{table.listing(columns)} do not say how often the interval should hold the "
            "outcome: give that, as in --coverage 0.8 for Prophet's default"
        )
    if central:
        return [0.5 + (0.5 if upper else -0.5) * (own or coverage or 0) for _, upper, own in ends]
    parts = [match for heading in headings if (match := _numbered(heading))]
    digits, marked = [match[2].replace(",", ".") for match in parts], any(m[3] for m in parts)
    given = [float(text) for text in digits]
    if not marked and max(given) <= 1 and any("." in text for text in digits):
        return given
    # In q025 and q975 the decimal point is left out.
    run_together = [text.isdigit() and len(text) > 2 and text != "100" for text in digits]
    found = [
        float(f"0.{text}") if joined else float(text) / 100
        for text, joined in zip(digits, run_together, strict=True)
    ]
    counts_up = sorted(given) == list(range(1, len(given) + 1)) and len(given) < 50
    unclear = counts_up or (any(run_together) and (max(found) < 0.1 or max(given) > 100 in given))
    if not marked and unclear:
        raise ValueError(
            f"the headings {shown(headings[0])} to {shown(headings[-1])} do not say clearly which "
            "probabilities they stand for: write them like q0.05 or 5%"
        )
    return found
