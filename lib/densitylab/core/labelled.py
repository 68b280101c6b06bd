"""Other libraries' containers as pandas', so that their dates count. None of them is imported."""

from typing import Any

import numpy as np
import pandas as pd

from densitylab.core import timeline


def as_pandas(source: Any) -> Any:
    """A table is indexed by its column of dates, and an xarray by its dates. Others stay."""
    library = type(source).__module__.partition(".")[0]
    if library == "xarray" and hasattr(source, "variable"):
        return _of_xarray(source)
    if library == "polars" and hasattr(source, "get_columns"):
        source = pd.DataFrame({one.name: one.to_numpy() for one in source.get_columns()})
    if not isinstance(source, pd.DataFrame) or not isinstance(source.index, pd.RangeIndex):
        return source
    others = [name for name, kind in source.dtypes.items() if kind.kind not in "biuf"]
    dated = [name for name in others if timeline.dates_of(pd.Index(source[name])) is not None]
    return source.set_index(dated[0]) if len(dated) == 1 else source


def as_series(source: Any) -> Any:
    """Likewise where one series is wanted, as a table of dates and one other column is."""
    table = as_pandas(source)
    return table.squeeze("columns") if table is not source and table.ndim == 2 else table


def as_rows(source: Any) -> Any:
    """Likewise for draws and quantiles, among which a column headed like a date is never one."""
    table = as_pandas(source)
    if not isinstance(table, pd.DataFrame):
        return table
    named = [name for name in table if str(name).lower() in ("date", "day", "time", "ds", "year")]
    if named and timeline.dates_of(table.index) is None:
        return table.set_index(named[0]).drop(columns=named[1:])
    return table.drop(columns=named) if named else table


def _of_xarray(array: Any) -> Any:
    """Its dates run down, and all its other dimensions across, such as chain and draw."""
    labels = {name: c.to_index() for name, c in array.coords.items() if c.ndim == 1}
    dated = [name for name, index in labels.items() if timeline.dates_of(index) is not None]
    down = array.indexes.get(array.dims[0]) if array.ndim else None
    if not dated and (down is None or down.is_monotonic_increasing):
        return array
    name = next((name for name in dated if name in array.dims), [*dated, array.dims[0]][0])
    array = array.transpose(array[name].dims[0], ...)
    if array.ndim == 1:
        return pd.Series(array.to_numpy(), labels[name], name=array.name)
    for other in array.dims[1:] if array.ndim > 2 else ():
        if array[other].size > 1 and array[other].dtype.kind in "OSU":
            raise ValueError(f"{other!r} names several series: choose one with .sel({other}=...)")
    across = array.indexes.get(array.dims[1]) if array.ndim == 2 else None
    return pd.DataFrame(np.reshape(array.to_numpy(), (len(array), -1)), labels[name], across)
