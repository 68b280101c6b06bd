"""The trading days that a statistical test must skip, but a supervisor still counts."""

import numpy as np
import pandas as pd

from densitylab.core import timeline
from densitylab.doubts.plausibility import skipped_extremes
from densitylab.reading.table import Table


def gaps(
    table: Table, numbers: list[pd.Series], when: pd.Series, used: pd.Index, ends: tuple[bool, bool]
) -> pd.DataFrame:
    """The ``outcome`` and the ``forecast``, of which ``numbers`` has each line's, on skipped days.

    Without dates, a day lies half way between two positions. There is no trading on a day that has
    only blanks and zeros, nor on a day of the week that mostly lacks a gain or loss. At ``ends``
    that are open, rows before the first forecast and a last one without its outcome are no gaps.
    """
    rows = pd.concat(numbers, axis=1, keys=["outcome", "forecast"]).reindex(when.index)
    rows, used = rows.groupby(when).first(), pd.Index(when.loc[used]).sort_values()
    rows = rows[rows.index >= used[0]] if ends[0] else rows
    rows = rows.iloc[:-1] if ends[1] and pd.isna(rows["outcome"].iloc[-1]) else rows
    if isinstance(rows.index, pd.DatetimeIndex):
        moves = rows["outcome"].fillna(0).ne(0).groupby(rows.index.day_of_week).transform("sum")
        rows = rows[moves >= moves.max() / 2]
    skipped, blank = ~rows.index.isin(used), rows.isna().all(axis=1) & (rows.index < used[-1])
    steps = np.diff(table.lines)  # Without dates, an empty line leaves no row.
    empty = 0 if table.dates or table.selected or np.median(steps) > 1 else (steps - 1).sum()
    if (number := blank.sum() + empty) and timeline.unit(used) == "day":
        text = (
            f"{number} day(s) with neither an outcome nor a forecast are taken for holidays. If "
            "the market was open, FRTB counts each as an exception: fill in its forecast"
        )
        table.doubt("blank-days", text, overturns=False)
    known = rows["outcome"].notna().to_numpy()
    if doubt := skipped_extremes(rows["outcome"][known], skipped[known]):
        table.doubts.append(doubt)
    rows = rows[skipped & rows.fillna(0).any(axis=1)]
    return rows if table.dates else rows.set_axis(used.searchsorted(rows.index) - 0.5)
