"""From arrays, tables and file names to what the library reads. No array of doubles is copied."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from heatsweep.errors import HeatsweepError

TIME_NAMES = ("t", "time", "frame")
MOST_SIDE_BY_SIDE = 64  # more tracks than this are read one after another, where they lie so

Array = NDArray[Any]


@dataclass
class Tracks:
    files: list[str] = field(default_factory=list)
    columns: dict[str, Array] = field(default_factory=dict)
    bindings: dict[str, str] = field(default_factory=dict)  # what --column would say
    labels: dict[str, str] = field(default_factory=dict)  # a track's name, by the library's


def _is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def _numbers(name: str, given: Any) -> Array:
    if isinstance(given, np.ma.MaskedArray):
        given = np.where(given.mask, np.nan, given.data)
    elif hasattr(given, "to_numpy") and not isinstance(given.dtype, np.dtype):
        given = given.to_numpy(dtype=float, na_value=np.nan)
    try:
        values = np.asarray(given)
    except ValueError as error:
        raise HeatsweepError(f"{name} is ragged; give a table with a column of ids") from error
    if values.dtype.kind == "m":
        return np.asarray(values / np.timedelta64(1, "s"))
    if values.dtype.kind not in "fiub":
        raise HeatsweepError(
            f"{name} must hold real numbers, not {values.dtype}"
            + ("; subtract its first value" if values.dtype.kind == "M" else "")
        )
    return np.require(values, np.float64 if values.dtype.kind == "f" else np.int64, "A")


def _vector(name: str, given: Any) -> Array:
    values = _numbers(name, given)
    if values.ndim != 1 or values.size == 0:
        raise HeatsweepError(f"{name} must be a vector of values, but has the shape {values.shape}")
    return values


def _add_table(tracks: Tracks, table: Mapping[Any, Any], id_names: Sequence[str]) -> None:
    """A column of text is left out, unless it names the tracks."""
    for key in table:
        name, column = str(key), table[key]
        if getattr(getattr(column, "dtype", None), "kind", "f") in "fiubm":
            tracks.columns[name] = _vector(name, column)
        elif name.lower() in id_names or "track" in name.lower() or "particle" in name.lower():
            labels, codes = np.unique(np.asarray(column).astype(str), return_inverse=True)
            tracks.columns[name] = codes.astype(np.int64)
            tracks.labels = {str(code): str(label) for code, label in enumerate(labels)}
        elif name.lower() in (*TIME_NAMES, "x"):
            _numbers(name, column)


def _frame_columns(frame: Any) -> dict[Any, Any]:
    if frame.columns.has_duplicates:
        raise HeatsweepError("the DataFrame has two columns of one name")
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return {
        **{name: frame[name] for name in frame.columns},
        **{name: frame.index.get_level_values(name) for name in named},
    }


def _roughness(matrix: Array) -> float:
    """Of the steps down the first axis, in a corner of the matrix."""
    steps = np.abs(np.diff(matrix[:200, :200], axis=0))
    return float(np.median(steps[np.isfinite(steps)])) if np.isfinite(steps).any() else 0


def _time_first(matrix: Array, times: Array | None, time_axis: Any, coordinates: int) -> bool:
    rows, columns = matrix.shape
    if time_axis is not None:
        if str(time_axis) not in ("1", "2"):
            raise HeatsweepError("time_axis must be 1 if time runs down the rows, or 2 if along")
        return str(time_axis) == "1"
    if rows != columns and coordinates > 1:
        return bool(columns == coordinates)
    if rows != columns and times is not None and times.ndim == 1:
        return bool(rows == times.size)
    longer = matrix if rows > columns else matrix.T
    if rows == columns or (longer.shape[1] > 1 and _roughness(longer) > _roughness(longer.T)):
        raise HeatsweepError(
            f"which axis of x, of shape {matrix.shape}, is time? Give time_axis=1 if it runs down "
            "the rows, or time_axis=2 if along them"
        )
    return bool(rows > columns)


def _add_matrix(tracks: Tracks, by_time: Array, beside: Mapping[str, Array]) -> None:
    """Tracks that share their times and controls stand side by side; others follow each other."""
    samples, count = by_time.shape
    shared = all(values.ndim == 1 for values in beside.values())
    if shared and (count <= MOST_SIDE_BY_SIDE or by_time.flags.c_contiguous) and count < 16000:
        tracks.columns = {f"x{i}": by_time[:, i] for i in range(count)}
        tracks.labels = {f"x{i}": str(i) for i in range(count)}
        tracks.bindings["x"] = f"1-{count}" if count > 1 else "1"
        tracks.columns |= {name: _vector(name, values) for name, values in beside.items()}
        return
    tracks.columns = {"x": by_time.T.reshape(-1), "track": np.repeat(np.arange(count), samples)}
    for name, values in beside.items():
        if values.shape not in (by_time.shape, (samples,)):
            raise HeatsweepError(f"{name} must have one value for each time, or the shape of x")
        tracks.columns[name] = np.broadcast_to(values.T, (count, samples)).reshape(-1)


def _add_array(
    tracks: Tracks, x: Array, beside: dict[str, Array], names: Sequence[str], time_axis: Any
) -> None:
    if x.ndim not in (1, 2) or x.size == 0 or (x.ndim == 1 and len(names) > 1):
        raise HeatsweepError(
            f"x has the shape {x.shape}; give one track, a matrix of tracks, a matrix with each "
            "coordinate of one track, or a table"
        )
    if x.ndim == 2 and not _time_first(x, beside.get("t"), time_axis, len(names)):
        x, beside = x.T, {name: values.T for name, values in beside.items()}
    if x.ndim == 2 and len(names) == 1:
        _add_matrix(tracks, x, beside)
        tracks.bindings[names[0]] = tracks.bindings.pop("x", "x")
        return
    if x.ndim == 2 and x.shape[1] != len(names):
        raise HeatsweepError(f"x has the shape {x.shape}, but there are {len(names)} coordinates")
    tracks.columns = {name: x if x.ndim == 1 else x[:, c] for c, name in enumerate(names)}
    tracks.columns |= {name: _vector(name, values) for name, values in beside.items()}


def tracks_of(x: Any, beside: Mapping[str, Any], options: Mapping[str, Any]) -> Tracks:
    """`beside` has the time and the controls: each an array, or the name of a column."""
    tracks = Tracks(bindings={k: v for k, v in beside.items() if isinstance(v, str)})
    arrays = {k: _numbers(k, v) for k, v in beside.items() if not isinstance(v, str)}
    tracks.bindings |= {name: name for name in arrays}
    if _is_path(x) or (isinstance(x, list | tuple) and x and all(map(_is_path, x))):
        if arrays:
            raise HeatsweepError(f"with a file, give {next(iter(arrays))} as the name of a column")
        paths = map(os.fsdecode, [x] if _is_path(x) else x)
        tracks.files = [f"./{path}" if path.startswith("-") else path for path in paths]
        return tracks

    if hasattr(x, "columns") or isinstance(x, Mapping):
        table = _frame_columns(x) if hasattr(x, "columns") else x
        table = dict(x.variables) if isinstance(x, xr.Dataset) else table
        bound = {**(options.get("columns") or {})}.get("id", "id")
        _add_table(tracks, table, ["id", str(bound).lower()])
        tracks.columns |= {name: _vector(name, values) for name, values in arrays.items()}
        return tracks

    time_axis = options.get("time_axis")
    if isinstance(x, xr.DataArray) or hasattr(getattr(x, "index", None), "names"):
        labelled = x if isinstance(x, xr.DataArray) else xr.DataArray(x)
        for name in set(TIME_NAMES) & set(map(str, labelled.dims)):
            time_axis = time_axis or labelled.dims.index(name) + 1
            if name in labelled.coords and "t" not in arrays:
                arrays["frame" if name == "frame" else "t"] = _numbers(name, labelled[name].values)
    names = options.get("coordinates") or ["x"]
    names = names.replace(" ", "").split(",") if isinstance(names, str) else list(names)
    _add_array(
        tracks,
        _numbers("x", x.values if isinstance(x, xr.DataArray) else x),
        arrays,
        names,
        time_axis,
    )
    return tracks
