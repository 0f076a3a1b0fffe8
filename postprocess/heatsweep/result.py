"""Opening a result file."""

import warnings

import numpy as np
import xarray as xr

from heatsweep.damage import DamageWarning, find_damage
from heatsweep.errors import HeatsweepError
from heatsweep.hdf5 import StrPath, blanked, open_hdf5

__all__ = ["FORMAT_VERSION", "SENSOR_AXES", "StrPath", "open", "open_hdf5", "unstack"]

FORMAT_VERSION = 1
SENSOR_AXES = ("exposure", "sensor_noise")


def _check_format(data: xr.Dataset, path: StrPath) -> None:
    if "track_heat" in data and "done" not in data:
        raise HeatsweepError(f"{path} is not a result file, but measure's: use xarray.open_dataset")
    if not {"format_version", "axes"} <= data.attrs.keys() or "done" not in data:
        raise HeatsweepError(f"{path} is not a result file of 'heatsweep run'")
    if data.attrs["format_version"] > FORMAT_VERSION:
        raise HeatsweepError(
            f"{path} has format {data.attrs['format_version']}, but this package reads up to "
            f"format {FORMAT_VERSION}; install a newer one"
        )


def _leave_out_damage(data: xr.Dataset, path: StrPath) -> None:
    done = data["done"].values
    damaged = find_damage(data, done)
    data["done"] = data["done"].copy(data=np.where(damaged, 0, done).astype(done.dtype))
    data.attrs["damaged"] = count = int(damaged.sum())
    if not count:
        return
    for name, variable in list(data.variables.items()):
        if variable.dtype.kind == "f" and variable.dims[-1:] in (("path",), ("trace_path",)):
            data[name] = blanked(variable, damaged)
    warnings.warn(
        f"{path}: {count} of its paths are damaged, and read as NaN with done = 0; the same run "
        "command, less any --force, computes them again",
        DamageWarning,
        stacklevel=3,
    )


def open(path: StrPath, *, unstack: bool = False, check: bool = True) -> xr.Dataset:
    """A result file, finished or not, with dt, d, omega_c, seed and the rest as coordinates.

    Values are read when they are used, so the file may be larger than memory. With `unstack`, the
    whole file is read and laid on the sweep's grid; see `heatsweep.unstack`.

    With `check`, the file is first read through once. Damaged paths give a `DamageWarning`, are
    counted in the attribute `damaged`, and read as if they had not been computed.
    """
    stored = open_hdf5(path)
    try:
        _check_format(stored, path)
        data = stored.set_coords(stored.attrs["axes"].split())
        if check:
            _leave_out_damage(data, path)
    except BaseException:
        stored.close()
        raise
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
