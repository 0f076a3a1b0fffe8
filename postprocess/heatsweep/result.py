"""Opening a result file."""

import os
from typing import Any

import numpy as np
import xarray as xr

from heatsweep.errors import HeatsweepError

FORMAT_VERSION = 1
SENSOR_AXES = ("exposure", "sensor_noise")

StrPath = str | os.PathLike[str]


def _as_text(value: Any) -> Any:
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def open_hdf5(path: StrPath) -> xr.Dataset:
    """Any HDF5 file of heatsweep's, with its names as text. Values are read when they are used."""
    os.stat(path)
    try:
        data = xr.open_dataset(
            path, engine="h5netcdf", decode_cf=False, cache=False, phony_dims="sort"
        )
    except (OSError, ValueError, KeyError) as error:
        raise HeatsweepError(
            f"{path} is not a file that heatsweep wrote, or it is damaged: {error}"
        ) from error
    data.attrs = {name: _as_text(value) for name, value in data.attrs.items()}
    for name, scale in list(data.coords.items()):
        if scale.dtype.kind in "SO":
            data.coords[name] = (scale.dims, [_as_text(item) for item in scale.values], scale.attrs)
    return data


def _check_format(data: xr.Dataset, path: StrPath) -> None:
    if not {"format_version", "axes"} <= data.attrs.keys() or "done" not in data:
        raise HeatsweepError(f"{path} is not a result file of 'heatsweep run'")
    if data.attrs["format_version"] > FORMAT_VERSION:
        raise HeatsweepError(
            f"{path} has format {data.attrs['format_version']}, but this package reads up to "
            f"format {FORMAT_VERSION}; install a newer one"
        )


def open(path: StrPath, *, unstack: bool = False) -> xr.Dataset:
    """A result file, finished or not, with dt, d, omega_c, seed and the rest as coordinates.

    Values are read when they are used, so the file may be larger than memory. With `unstack`, the
    whole file is read and laid on the sweep's grid; see `heatsweep.unstack`.
    """
    stored = open_hdf5(path)
    try:
        _check_format(stored, path)
    except HeatsweepError:
        stored.close()
        raise
    data = stored.set_coords(stored.attrs["axes"].split())
    data.set_close(stored.close)
    if not unstack:
        return data
    with data:
        return _unstack(data).load()


def unstack(data: xr.Dataset) -> xr.Dataset:
    """Replaces `task` by one dimension for each axis of the sweep, in increasing order.

    White noise is omega_c = inf. The sensor's axes are dimensions only where it is switched on.
    This reads all of `data`: choose variables or paths first if the file is large.
    """
    axes = [
        name
        for name in data.attrs["axes"].split()
        if name not in SENSOR_AXES or np.any(data[name].values)
    ]
    idle = [name for name in SENSOR_AXES if name not in axes]
    tasks = data.drop_vars(["task", *idle], errors="ignore")
    # xarray fills `done`, an array of integers, with NaN before it overwrites every cell.
    with np.errstate(invalid="ignore"):
        grid = tasks.set_index(task=axes).unstack("task").sortby(axes).transpose(*axes, ...)
    for name in axes:
        grid[name].attrs = data[name].attrs
    return grid


_unstack = unstack
