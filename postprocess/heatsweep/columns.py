"""From the values of NumPy, pandas or xarray to a column that the library can read in place."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from heatsweep.errors import HeatsweepError

LONGEST_TEXT = 128  # bytes; the library refuses an id that is so long

Array = NDArray[Any]


def _unwrapped(name: str, given: Any) -> Array:
    """A plain array, with NaN for a missing number."""
    if isinstance(given, np.ma.MaskedArray):
        return np.where(given.mask, np.nan, given.data) if given.mask.any() else given.data
    dtype = getattr(given, "dtype", None)
    if isinstance(dtype, pd.DatetimeTZDtype):
        return np.asarray(pd.DatetimeIndex(given).tz_convert(None))
    if isinstance(dtype, pd.api.extensions.ExtensionDtype) and dtype.kind in "fiub":
        return np.asarray(pd.array(given).to_numpy(dtype=float, na_value=np.nan))
    try:
        values = np.asarray(given)
    except ValueError as error:
        raise HeatsweepError(f"{name} is ragged; give a table with a column of ids") from error
    if values.dtype == object and values.ndim == 1:
        return np.asarray(pd.Series(values).infer_objects())
    return values


def _as_numbers(values: Array) -> Array | None:
    """Durations are in seconds, and dates in seconds since the earliest."""
    if values.dtype.kind == "M" and values.size:
        values = values - np.nanmin(values)
    if values.dtype.kind == "m":
        return np.asarray(values / np.timedelta64(1, "s"))
    if values.dtype.kind not in "fiub":
        return None
    is_whole = values.dtype.kind != "f" and (values.dtype != np.uint64 or np.all(values < 2**63))
    return np.require(values, np.int64 if is_whole else np.float64, "A")


def numbers(name: str, given: Any) -> Array:
    """Of float64 or int64, in any shape. Those two types are not copied."""
    values = _unwrapped(name, given)
    if (converted := _as_numbers(values)) is None:
        kind = values.dtype if values.ndim else type(given).__name__
        raise HeatsweepError(f"{name} must hold real numbers, not {kind}")
    return converted


def _text(values: Array) -> Array:
    """UTF-8, in which a missing value is empty."""
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:  # lists and the like
        return np.zeros(values.shape, "S1")
    words = [word if isinstance(word, bytes) else str(word).encode() for word in distinct]
    return np.asarray(np.array([*(word[:LONGEST_TEXT] for word in words), b""], bytes)[codes])


def column(name: str, given: Any) -> Array:
    """A vector of numbers, or else of text, which the library takes only for an id."""
    values = _unwrapped(name, given)
    if values.ndim != 1 or values.size == 0:
        raise HeatsweepError(f"{name} must be a vector of values, but has the shape {values.shape}")
    converted = _as_numbers(values)
    return _text(values) if converted is None else converted
