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
    others = {name: cells for name, cells in source.items() if cells.dtype.kind not in "bf"}
    dated = [name for name in others if timeline.dates_of(pd.Index(others[name])) is not None]
    if len(dated := dated or [name for name in others if str(name).lower() == "year"]) != 1:
        return source
    return source.set_index(dated[0]).squeeze(axis="columns")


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
