"""Read draws or quantiles: from a wide file, with a column for each, or a long one, with a row."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from densitylab.core import checks
from densitylab.doubts.headings import key, shown
from densitylab.reading import numbers, rows
from densitylab.reading.series import ReadOptions
from densitylab.reading.table import Table

FORMS = ("draws", "quantiles")
_DRAWS = {"draw", "sample", "sim", "simulation", "path", "scenario", "member", "iteration", "rep"}
_DRAW_STEMS = _DRAWS | {f"{name}s" for name in _DRAWS} | {"", "v", "x", "d", "s", "yrep", "ypred"}
_DRAW_NUMBERS = _DRAWS | {f"{name}{end}" for name in _DRAWS for end in ("id", "no", "number")}
_PROBABILITIES = {"quantile", "quantilelevel", "percentile", "probability", "prob", "level", "tau"}
_PROBABILITIES |= {"p", "q", "alpha"}
_VALUES = {"value", "forecast", "prediction", "predicted", "pred", "yhat"}
_DAY_NUMBERS = {"day", "t", "time", "period", "step", "index", "obs", "id"}
_NUMBERED = re.compile(r"(.*?)[ _.(\[=-]*(\d+(?:[.,]\d+)?)(%|st|nd|rd|th|pct|\.)?[)\]]?")
_OF_QUANTILES = re.compile(r"(?i)(.*[ _.-])?(q|p|quantile|percentile|perc|pct|tau)")
#: Fewer numbered columns are not taken for draws unasked.
_FEWEST_DRAWS = 9


@dataclass(frozen=True)
class Layout:
    """A wide file has many ``columns``. A long one has one, and perhaps one of ``labels``."""

    form: str
    columns: list[int]
    labels: int | None = None


def _numbered(heading: str) -> re.Match[str] | None:
    """A heading's stem, number and suffix. In q2_5 the underscore is a decimal point."""
    return _NUMBERED.fullmatch(re.sub(r"(?i)(?<=[qp])(\d+)_(\d+)$", r"\1.\2", heading))


def promote_headings(table: Table) -> None:
    """Without dates, a heading row such as ``y, 0.05, 0.5, 0.95`` is at first taken for data."""
    first = table.rows[0][1] if table.rows else []
    words = [c for c in first if not (numbers.looks_like_number(c) or numbers.is_missing(c))]
    if words and len(first) > 2 and table.dates is None and not any(table.headings):
        second = table.rows[1][1] if table.rows[1:] else []
        if all(map(numbers.looks_like_number, second)):
            table.headings[: len(first)] = [[] if cell == "" else [str(cell)] for cell in first]
            del table.rows[0]


def find_layout(table: Table, chosen: Mapping[str, str], free: list[int]) -> Layout | None:
    """``chosen`` may name a long file's column, or what a wide file's headings start with."""
    asked = [form for form in FORMS if form in chosen]
    if len(asked) > 1:
        raise ValueError("give --draws or --quantiles, not both")
    for form in asked:
        wanted = chosen[form]
        if exact := [c for c in free if table.label(c).lower() == wanted.lower()]:
            return _long(table, free, form, exact[0])
        headings = {c: table.label(c) for c in free}
        columns = [c for c in free if headings[c].lower().startswith(wanted.lower())]
        if len(columns := [c for c in columns if _numbered(headings[c])]) < 2:
            raise ValueError(
                f"no column is called {shown(wanted)}, and no numbered ones start with it: there "
                f"are {table.listing(free)}"
            )
        return Layout(form, columns)
    return _wide(table, free) or _long(table, free, None, None)


def _wide(table: Table, free: list[int]) -> Layout | None:
    groups: dict[str, list[int]] = {}
    for column in free:
        if table.headings[column] and (parts := _numbered(table.label(column))):
            groups.setdefault(parts[1], []).append(column)
    found = {}
    for stem, columns in groups.items():
        labels = [table.label(column).removeprefix(stem) for column in columns]
        counted = all(re.fullmatch(r"[ _.(\[=-]*\d+[)\]]?", label) for label in labels)
        named = _OF_QUANTILES.fullmatch(stem)
        if len(columns) > 1 and (
            named or not counted or (stem in ("", "X") and _rise(table, columns))
        ):
            if named or key(stem) in ("", "x"):
                found[stem] = Layout("quantiles", columns)
        elif len(columns) >= (_FEWEST_DRAWS if key(stem) in _DRAW_STEMS else 50):
            found[stem] = Layout("draws", columns)
    if len(found) > 1:
        options = " or ".join(f"--{one.form} {stem!r}" for stem, one in found.items())
        raise ValueError(f"it holds several sets of draws or quantiles: choose with {options}")
    return next(iter(found.values()), None)


def _rise(table: Table, columns: list[int]) -> bool:
    """Whether columns headed by bare whole numbers could be percentiles."""
    if not all(0 < int(re.sub(r"\D", "", table.label(c))) < 100 for c in columns):
        return False
    cells = [cells for _, cells in table.rows[:20] if len(cells) > columns[-1]]
    first = pd.DataFrame([[numbers.to_number(row[c], ".") for c in columns] for row in cells])
    return bool(first.notna().all(axis=None) and (np.diff(first.to_numpy(float)) >= 0).all())


def _long(table: Table, free: list[int], form: str | None, values: int | None) -> Layout | None:
    free = [column for column in free if column != values]
    probabilities, draws = table.named(_PROBABILITIES, free), table.named(_DRAW_NUMBERS, free)
    for column in table.named({"outputtypeid"}, free):  # The forecast hubs use it for both forms.
        first = numbers.to_number(table.cells(column).iloc[0], ".")
        (probabilities if first and 0 < first < 1 else draws).append(column)
    if values is None:
        # Without a column of values, "draw" or "quantile" heads the values themselves.
        own = table.named({"quantile"}, probabilities) if probabilities[1:] else []
        candidates = table.named(_VALUES, free) or own or table.named(_DRAWS, draws)[-1:]
        if len(candidates) != 1 or not (probabilities or draws):
            return None
        return _long(table, free, "draws" if draws else "quantiles", candidates[0])
    if form == "draws":
        return Layout(form, [values], next(iter(draws), None))
    if len(probabilities) != 1:
        raise ValueError(
            "quantiles in one column need one other column with their probabilities, headed "
            "'probability' or 'quantile'"
        )
    return Layout("quantiles", [values], probabilities[0])


def _probabilities_in(headings: list[str]) -> list[float]:
    parts = [match for heading in headings if (match := _numbered(heading))]
    digits = [match[2].replace(",", ".") for match in parts]
    given = [float(text) for text in digits]
    percent = any(match[3] for match in parts) or not all("." in text for text in digits)
    if not percent and max(given) < 1:
        return given
    # In q025 and q975 the decimal point is left out.
    run_together = [text.isdigit() and len(text) > 2 for text in digits]
    found = [
        float(f"0.{text}") if joined else float(text) / 100
        for text, joined in zip(digits, run_together, strict=True)
    ]
    counts_up = sorted(given) == list(range(1, len(given) + 1)) and len(given) < 50
    unmarked = not any(match[3] for match in parts)
    if unmarked and (counts_up or (any(run_together) and max(found) < 0.1)):
        raise ValueError(
            f"the headings {shown(headings[0])} to {shown(headings[-1])} do not say clearly which "
            "probabilities they stand for: write them like q0.05 or 5%"
        )
    return found


def read_form(table: Table, layout: Layout, outcome: int, options: ReadOptions) -> pd.DataFrame:
    """The outcomes in the first column, then the draws or the quantiles by their probability."""
    if layout.columns[1:]:
        values = table.values([outcome, *layout.columns], options.decimal)
        values = rows.in_order(table, values, options.dayfirst, options.duplicates)
        labels: list = layout.columns
        if layout.form == "quantiles":
            labels = _probabilities_in([table.label(column) for column in layout.columns])
        first, last = (table.shown(layout.columns[end]) for end in (0, -1))
        source = f"{first} to {last}"
    else:
        values, labels = _widened(table, layout, outcome, options)
        source = table.shown(layout.columns[0])
    at = ", ".join(f"{100 * p:.6g}%" for p in sorted(labels)) if len(labels) < 10 else ""
    at = at or f"{100 * min(labels):.6g}% to {100 * max(labels):.6g}%"
    table.notes.append(
        f"Columns: {table.shown(outcome)} as outcome, {source} as {len(labels):,} {layout.form}"
        f"{f' at {at}' if layout.form == 'quantiles' else ''}."
    )
    return values.set_axis([table.label(outcome), *labels], axis=1)


def _widened(
    table: Table, layout: Layout, outcome: int, options: ReadOptions
) -> tuple[pd.DataFrame, list]:
    (column,), labels = layout.columns, layout.labels
    counter = table.named(_DAY_NUMBERS, table.numeric_columns())[:1] if table.dates is None else []
    if table.dates is None and not counter:
        raise ValueError(
            f"{layout.form} in one column need a column of dates, or of numbers headed 'day', "
            "that says which rows belong together"
        )
    used = [outcome, column, *counter, *([] if labels is None else [labels])]
    long = table.values(used, options.decimal)
    day = long[counter[0]] if counter else table.read_dates(options.dayfirst).loc[long.index]
    chains = table.named({"chain"}, table.numeric_columns())  # Each numbers its draws afresh.
    label = long.groupby(day).cumcount() if labels is None or chains else long[labels]
    others = rows.varying_identifiers(table, used)
    if (repeated := pd.DataFrame({"day": day, "label": label}).duplicated()).any() or others:
        cause = f"line {repeated.idxmax()} repeats an entry of its day" if repeated.any() else ""
        cause = f"it holds {rows.series_under(table, others[0])}" if others else cause
        raise ValueError(f"{cause}: choose one series with --select")
    if (differs := long[outcome] != long[outcome].groupby(day).transform("first")).any():
        raise ValueError(f"line {differs.idxmax()} has another outcome than its day's first row")
    if layout.form == "draws":  # Their numbers may run on from one day to the next.
        label = long.groupby(day).cumcount()
    elif label.max() > 1:
        label = label / 100
    wide = long[column].set_axis(pd.MultiIndex.from_arrays([day, label])).unstack()
    if (short := wide.isna().any(axis=1)).any():
        raise ValueError(
            f"{checks.label(short.idxmax())} has {wide[short].iloc[0].count():,} {layout.form}, "
            f"and other days up to {wide.shape[1]:,}: each day needs the same ones"
        )
    firsts = day[~day.duplicated()]
    if counter:
        outcomes = long.loc[firsts.sort_values().index, outcome].to_numpy()
        return pd.DataFrame(np.c_[outcomes, wide]), list(wide.columns)
    table.rows = [row for row in table.rows if row[0] in firsts.index]
    outcomes = rows.in_order(table, long.loc[firsts.index, [outcome]], options.dayfirst, None)
    return pd.DataFrame(np.c_[outcomes, wide], outcomes.index), list(wide.columns)
