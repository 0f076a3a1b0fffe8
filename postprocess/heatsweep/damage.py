"""Finding the paths of a result file that are marked as done, but are not as they were computed."""

from collections.abc import Iterable, Iterator

import numpy as np
import xarray as xr
from numpy.typing import NDArray

TILE_VALUES = 1 << 19
MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
HALF = np.uint64(32)

REFERENCE = ("reference_x_end", "reference_heat", "reference_work")
OF_COARSE_RUN = (
    *("x_end", "heat", "work", "max_error", "final_error"),
    *("trace_x", "trace_true_heat", "trace_heat"),
)

Bits = NDArray[np.uint64]
Flags = NDArray[np.bool_]


class DamageWarning(UserWarning):
    """Some paths of a result file are damaged, and were left out."""


def _scramble(bits: Bits) -> Bits:
    """Overwrites its argument."""
    for _ in range(2):
        bits ^= bits >> HALF
        bits *= MULTIPLIER
    bits ^= bits >> HALF
    return bits


def _key(name: str) -> Bits:
    key = np.zeros(1, np.uint64)
    for byte in name.lstrip("_").encode():
        key = _scramble(key + np.uint64(byte))
    return key


def _rows(data: xr.Dataset, name: str, tasks: slice, paths: slice) -> NDArray[np.float64]:
    """A tile as [task, row, path]. That of a trace may be narrower than the others, or empty."""
    values: NDArray[np.float64] = data.variables[name][tasks, ..., paths].values
    return values.reshape(len(values), int(np.prod(values.shape[1:-1])), values.shape[-1])


def checksums(
    data: xr.Dataset, names: Iterable[str], tasks: slice, paths: slice
) -> NDArray[np.uint32]:
    """What the checksums of a tile should be. The slices must have a start and a stop."""
    task = np.arange(tasks.start, tasks.stop, dtype=np.uint64)
    path = np.arange(paths.start, paths.stop, dtype=np.uint64)
    sums = _scramble(np.add.outer(task << HALF, path))
    for name in names:
        bits = _rows(data, name, tasks, paths).astype(np.float64, copy=False).view(np.uint64)
        keys = _key(name) + np.arange(bits.shape[1], dtype=np.uint64) * MULTIPLIER
        sums[:, : bits.shape[-1]] += _scramble(bits + keys[:, None]).sum(axis=1)
    return (sums ^ (sums >> HALF)).astype(np.uint32)


def _stray_nans(data: xr.Dataset, tasks: slice, paths: slice) -> Flags:
    """For a file without checksums: NaN outside the patterns that a blow-up leaves."""

    def nans(name: str, parts: int = 1) -> NDArray[np.int_]:
        found = np.isnan(_rows(data, name, tasks, paths))
        height, rows, width = found.shape
        counts = found.reshape(height, parts, rows // parts, width).sum(axis=2)
        return np.pad(counts, ((0, 0), (0, 0), (0, paths.stop - paths.start - width)))

    runs = data.sizes["coarse"]
    in_reference = np.sum([nans(name) for name in REFERENCE], axis=0)
    in_run = np.sum([nans(name, runs) for name in OF_COARSE_RUN if name in data], axis=0)
    in_run += in_reference * (data["coarse"].values == "sampled")[:, None]
    strays = [nans("x_start"), in_reference % 3, in_run * nans("diverged_at", runs)]
    if "moment_error" in data:
        strays.append(nans("moment_error", data.sizes["probe"]) == 1)
    return np.asarray(np.concatenate(strays, axis=1).any(axis=1))


def _tiles(data: xr.Dataset) -> Iterator[tuple[slice, slice]]:
    tasks, paths = data["done"].shape
    task_values = max(variable.size for variable in data.variables.values()) // tasks
    width = min(paths, 1 + TILE_VALUES * paths // task_values)
    height = 1 + TILE_VALUES // task_values
    for task in range(0, tasks, height):
        for path in range(0, paths, width):
            yield slice(task, min(task + height, tasks)), slice(path, min(path + width, paths))


def find_damage(data: xr.Dataset, done: NDArray[np.uint8]) -> Flags:
    """[task, path], for flags that were read beforehand. Reads the whole file, piece by piece."""
    stored = next((array for array in data.data_vars.values() if "covers" in array.attrs), None)
    damaged = done > 1
    for tile in _tiles(data):
        if not done[tile].any():
            continue
        if stored is None:
            wrong = _stray_nans(data, *tile)
        else:
            wrong = checksums(data, stored.attrs["covers"].split(), *tile) != stored[tile].values
        damaged[tile] |= wrong & (done[tile] == 1)
    return damaged
