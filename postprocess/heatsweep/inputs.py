"""From arrays, tables and file names to the files or the table that the library reads."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from heatsweep.columns import Array, column, numbers
from heatsweep.errors import HeatsweepError, HeatsweepWarning

TIME_NAMES = ("t", "time", "timestamp", "frame")
MOST_COLUMNS = 16000


@dataclass(frozen=True)
class Layout:
    """What the caller says of x."""

    coordinates: Sequence[str]
    beside: Mapping[str, Any]  # the time and the controls: values, or the keys of columns
    columns: Mapping[str, Any]  # the keys of other columns
    time_axis: Any
    has_reverse: bool  # runs, whose columns must be the same however many tracks there are


@dataclass
class Tracks:
    files: list[str] = field(default_factory=list)
    columns: list[tuple[str, Array]] = field(default_factory=list)  # each under its header
    bindings: dict[str, Any] = field(default_factory=dict)  # what --column would say

    def add(self, name: str, values: Any) -> None:
        """A column is bound by its number, which no header can be mistaken for."""
        self.columns.append((name, column(name, values)))
        self.bindings[name] = len(self.columns)


def _is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def _split(layout: Layout) -> tuple[dict[str, Any], dict[str, Array]]:
    """The keys of columns, and the values that are given beside x."""
    keys = {name: key for name, key in layout.beside.items() if isinstance(key, str)}
    values = {name: numbers(name, v) for name, v in layout.beside.items() if name not in keys}
    for name, given in values.items():
        if given.ndim == 0:
            remedy = "give a step as rate=1/step" if name == "t" else "give a constant in params"
            raise HeatsweepError(f"{name} must have a value for each sample; {remedy}")
    return {**layout.columns, **keys}, values


def _of_files(paths: Sequence[Any], layout: Layout) -> Tracks:
    keys, values = _split(layout)
    if values:
        raise HeatsweepError(f"with a file, give {next(iter(values))} as the name of a column")
    names = (os.path.expanduser(os.fsdecode(path)) for path in paths)
    return Tracks([f"./{name}" if name.startswith("-") else name for name in names], [], keys)


def _place(name: str, key: Any, keys: list[Any]) -> str:
    """A number is a key, or in a table that has no such keys, counts the columns from 1."""
    if isinstance(key, list):
        return ",".join(_place(name, part, keys) for part in key)
    if key in keys:
        return str(keys.index(key) + 1)
    counts = isinstance(key, int) and all(isinstance(other, str) for other in keys)
    if counts or (name, key) == ("id", "none"):
        return str(key)
    listed = ", ".join(map(repr, keys[:12])) + ", ..." * (len(keys) > 12)
    raise HeatsweepError(f"x has no column {key!r} for {name}; its columns are {listed}")


def _of_table(table: Mapping[Any, Any], layout: Layout) -> Tracks:
    keys, values = _split(layout)
    tracks = Tracks(
        columns=[(str(key), column(str(key), table[key])) for key in table],
        bindings={name: _place(name, key, list(table)) for name, key in keys.items()},
    )
    for name, given in values.items():
        tracks.add(name, given)
    return tracks


def _index_name(index: Any) -> Any:
    """An index without a name is the time, if it holds times or fractions."""
    return "t" if index.name is None and index.dtype.kind in "fmM" else index.name


def _frame_table(frame: Any, layout: Layout) -> dict[Any, Any]:
    if frame.columns.has_duplicates:
        raise HeatsweepError("the DataFrame has two columns of one name")
    table = {key: frame[key] for key in frame.columns}
    levels = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
    table = {level.name: level for level in levels if level.name is not None} | table
    said = [*map(str, table), *layout.beside, *layout.columns]
    if any(name.lower() in TIME_NAMES for name in said) or frame.index.names != [None]:
        return table
    if _index_name(frame.index) == "t":
        return table | {"t": frame.index}
    is_whole = frame.index.dtype.kind in "iu" and not isinstance(frame.index, pd.RangeIndex)
    if is_whole and len(frame) > 2 and np.ptp(np.diff(frame.index)) > 0:
        warnings.warn(
            "the index has uneven steps, but the rows are taken for consecutive samples. If it "
            "counts frames, give x.rename_axis('frame'); if not, x.reset_index(drop=True)",
            HeatsweepWarning,
            stacklevel=5,
        )
    return table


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


def _of_matrix(
    by_time: Array, labels: Array, beside: Mapping[str, Array], layout: Layout
) -> Tracks:
    """Tracks that share their times and controls stand side by side; others follow each other."""
    (samples, count), name = by_time.shape, layout.coordinates[0]
    for key, values in beside.items():
        if values.shape not in (by_time.shape, (samples,)):
            raise HeatsweepError(f"{key} must have {samples} values, or the shape of x")
    tracks = Tracks()
    is_shared = all(values.ndim == 1 for values in beside.values())
    if is_shared and 1 < count <= MOST_COLUMNS and not layout.has_reverse:
        tracks.columns = [(str(label), by_time[:, i]) for i, label in enumerate(labels)]
        tracks.bindings[name] = f"1-{count}"
        for key, values in beside.items():
            tracks.add(key, values)
        return tracks
    tracks.add(name, by_time.T.reshape(-1))
    tracks.add("id", np.repeat(column("the tracks' labels", labels), samples))
    for key, values in beside.items():
        tracks.add(key, np.broadcast_to(values.T, (count, samples)).reshape(-1))
    return tracks


def _of_array(given: Any, layout: Layout) -> Tracks:
    keys, beside = _split(layout)
    if keys:
        raise HeatsweepError(f"x is no table, so give {next(iter(keys))} as an array")
    x, names, time_axis = numbers("x", given), layout.coordinates, layout.time_axis
    if x.ndim not in (1, 2) or x.size == 0 or (x.ndim == 1 and len(names) > 1):
        raise HeatsweepError(
            f"x has the shape {x.shape}; give one track, a matrix of tracks, a matrix with each "
            "coordinate of one track, or a table"
        )
    dimensions = list(given.dims) if isinstance(given, xr.DataArray) else []
    for axis, dimension in enumerate(dimensions, 1):
        if (word := str(dimension).lower()) in TIME_NAMES:
            time_axis = time_axis or axis
            if dimension in given.coords and "t" not in beside:
                beside["frame" if word == "frame" else "t"] = numbers(word, given[dimension])
    if x.ndim == 2 and not _time_first(x, beside.get("t"), time_axis, len(names)):
        x, beside = x.T, {name: values.T for name, values in beside.items()}
        dimensions.reverse()
    if x.ndim == 2 and len(names) == 1:
        labels = given[dimensions[1]].values if dimensions else np.arange(x.shape[1])
        return _of_matrix(x, labels, beside, layout)
    if x.ndim == 2 and x.shape[1] != len(names):
        raise HeatsweepError(f"x has the shape {x.shape}, but there are {len(names)} coordinates")
    order = list(range(len(names)))
    if x.ndim == 2 and dimensions and set(held := list(given[dimensions[1]].values)) == set(names):
        order = [held.index(name) for name in names]
    tracks = Tracks()
    for name, place in zip(names, order, strict=True):
        tracks.add(name, x if x.ndim == 1 else x[:, place])
    for name, values in beside.items():
        tracks.add(name, values)
    return tracks


def _is_pivoted(frame: Any, layout: Layout) -> bool:
    """As DataFrame.pivot leaves it, with a column for each track."""
    is_bound = layout.coordinates[0] in (*frame.columns, *layout.columns)
    return frame.columns.name is not None and frame.index.nlevels == 1 and not is_bound


def tracks_of(x: Any, layout: Layout) -> Tracks:
    """No array of doubles is copied, but for a matrix that must be laid out track by track."""
    if _is_path(x) or (isinstance(x, list | tuple) and x and all(map(_is_path, x))):
        return _of_files([x] if _is_path(x) else x, layout)
    if isinstance(x, pd.Series):
        x = pd.DataFrame({layout.coordinates[0]: x}, copy=False)
    elif isinstance(x, xr.Dataset):
        x = (
            x.to_dataframe()
            if len(x.sizes) > 1
            else {k: v for k, v in x.variables.items() if v.ndim}
        )
    elif isinstance(x, np.ndarray) and x.dtype.names:
        x = {name: x[name] for name in x.dtype.names}
    if isinstance(x, pd.DataFrame) and _is_pivoted(x, layout):
        return _of_array(xr.DataArray(x.rename_axis(_index_name(x.index) or "frame")), layout)
    if isinstance(x, pd.DataFrame):
        return _of_table(_frame_table(x, layout), layout)
    if hasattr(x, "columns"):  # another library's table
        return _of_table({key: x[key] for key in getattr(x, "column_names", x.columns)}, layout)
    return _of_table(x, layout) if isinstance(x, Mapping) else _of_array(x, layout)
