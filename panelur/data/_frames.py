"""Turn any table, array or sequence into a pandas object."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from panelur.data._keys import encode
from panelur.exceptions import PanelError


def as_pandas(data: Any, what: str = "data") -> pd.DataFrame | pd.Series:
    """Return any table, array or sequence as a pandas object, without copying if possible."""
    if not isinstance(data, pd.DataFrame | pd.Series):
        data = _convert(data, what)
    if data.empty:
        raise PanelError(f"There are no observations: {what} has the shape {data.shape}.")
    for axis in data.axes:
        if axis.dtype == object and axis.nlevels == 1:
            encode(axis, "row and column")  # refuses labels such as lists
    return data


def as_frame(data: Any) -> pd.DataFrame:
    """Return the data as a DataFrame; a series without a name becomes the column ``y``."""
    data = as_pandas(data)
    if isinstance(data, pd.Series):
        return data.to_frame("y" if data.name is None else str(data.name))
    return data


def _convert(data: Any, what: str) -> pd.DataFrame | pd.Series:
    kind = type(data).__name__
    try:
        if hasattr(data, "to_pandas"):
            return _from_columnar(data)
        if isinstance(data, Mapping):
            return pd.DataFrame(dict(data))
        if isinstance(data, list | tuple) and data and isinstance(data[0], Mapping):
            return pd.DataFrame(list(data))
        if isinstance(data, list | tuple) and any(isinstance(item, pd.Series) for item in data):
            return pd.concat(data, axis=1)
        array = np.asarray(data)
        if array.dtype.names:
            return pd.DataFrame(array)
        if np.ma.isMaskedArray(data):
            array = np.where(np.ma.getmaskarray(data), np.nan, array)
        if array.ndim in (1, 2):
            return (pd.Series if array.ndim == 1 else pd.DataFrame)(array, copy=False)
    except (TypeError, ValueError, NotImplementedError) as error:
        raise PanelError(f"{what}, a {kind}, cannot be read as a table: {error}") from error
    hint = " Read a file with pandas first." if isinstance(data, str) else ""
    hint += " Call its collect() first." if hasattr(data, "collect") else ""
    found = f"an array of {array.ndim} dimensions" if array.ndim else f"a {kind}"
    raise PanelError(
        f"{what} must be a DataFrame, a Series or an array of periods by units, not {found}.{hint}"
    )


def _from_columnar(data: Any) -> pd.DataFrame | pd.Series:
    """Convert polars and Arrow objects; polars can do without pyarrow, through plain lists."""
    try:
        converted = data.to_pandas()
    except ImportError:
        if hasattr(data, "columns"):
            return pd.DataFrame(data.to_dict(as_series=False))
        return pd.Series(data.to_list(), name=data.name)
    if not isinstance(converted, pd.DataFrame | pd.Series):
        raise TypeError("it has no rows")
    return converted
