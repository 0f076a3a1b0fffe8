"""An HDF5 file of heatsweep's as a lazy xarray Dataset.

It is read through h5py alone, so the result is the same whichever of xarray's engines are there.
"""

import builtins
import contextlib
import os
from typing import Any

import h5py
import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray, CachingFileManager
from xarray.core import indexing

from heatsweep.errors import HeatsweepError

StrPath = str | os.PathLike[str]

BOOKKEEPING = {"CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST", "_Encoding"}


class _UnlockedFile(h5py.File):  # type: ignore[misc]
    """Given a stream, HDF5 takes no lock, and does not mind how else the file is open."""

    def __init__(self, path: str, mode: str = "r") -> None:
        self._stream = builtins.open(path, "rb", buffering=512)  # noqa: SIM115
        try:
            _drop_cached_pages(self._stream.fileno())
            super().__init__(self._stream, mode)
        except BaseException:
            self._stream.close()
            raise

    def close(self) -> None:
        super().close()
        self._stream.close()


def _drop_cached_pages(descriptor: int) -> None:
    """They may lack what other hosts wrote. A disk of this host's own has a major device number."""
    if hasattr(os, "posix_fadvise") and os.major(os.fstat(descriptor).st_dev) == 0:
        with contextlib.suppress(OSError):
            os.posix_fadvise(descriptor, 0, 0, os.POSIX_FADV_DONTNEED)


class _LazyArray(BackendArray):
    """Any array that can be sliced by steps, and is read only then."""

    def __init__(self, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
        self.shape, self.dtype = shape, dtype

    def read(self, key: tuple[Any, ...]) -> Any:
        raise NotImplementedError

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        support = indexing.IndexingSupport.OUTER_1VECTOR
        return indexing.explicit_indexing_adapter(key, self.shape, support, self.read)


class _Stored(_LazyArray):
    def __init__(self, manager: CachingFileManager, dataset: h5py.Dataset) -> None:
        super().__init__(dataset.shape, dataset.dtype)
        self.manager, self.name = manager, dataset.name

    def read(self, key: tuple[Any, ...]) -> Any:
        return np.asarray(self.manager.acquire()[self.name][key])


class _Blanked(_LazyArray):
    def __init__(self, variable: xr.Variable, blank: NDArray[np.bool_]) -> None:
        super().__init__(variable.shape, variable.dtype)
        self.variable = variable
        ends = (variable.dims[0], variable.dims[-1])
        self.blank = xr.Variable(ends, blank[:, : variable.shape[-1]])

    def read(self, key: tuple[Any, ...]) -> Any:
        return self.variable[key].where(~self.blank[key[0], key[-1]]).values


def blanked(variable: xr.Variable, blank: NDArray[np.bool_]) -> xr.Variable:
    """A variable of [task, ..., path], still lazy, with NaN wherever blank[task, path]."""
    return _lazy(variable.dims, _Blanked(variable, blank), variable.attrs)


def _lazy(dimensions: Any, array: _LazyArray, attributes: dict[Any, Any]) -> xr.Variable:
    values = indexing.CopyOnWriteArray(indexing.LazilyIndexedArray(array))
    return xr.Variable(dimensions, values, attributes)


def _as_text(value: Any) -> Any:
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _attributes(item: h5py.HLObject) -> dict[str, Any]:
    return {name: _as_text(item.attrs[name]) for name in item.attrs if name not in BOOKKEEPING}


def _dimensions(name: str, dataset: h5py.Dataset, scales: dict[Any, str]) -> list[str]:
    if dataset.id in scales:
        return [name]
    return [
        scales[axis[0].id] if len(axis) else f"phony_dim_{size}_{number}"
        for number, (axis, size) in enumerate(zip(dataset.dims, dataset.shape, strict=True))
    ]


def _variables(manager: CachingFileManager) -> dict[str, xr.Variable]:
    items = manager.acquire().items()
    datasets = {name: item for name, item in items if isinstance(item, h5py.Dataset)}
    scales = {item.id: name for name, item in datasets.items() if h5py.h5ds.is_scale(item.id)}
    variables = {}
    for name, dataset in datasets.items():
        dimensions, attributes = _dimensions(name, dataset, scales), _attributes(dataset)
        if h5py.check_string_dtype(dataset.dtype):
            names = np.array(dataset.asstr("utf-8", "replace")[...], dtype=str)
            variables[name] = xr.Variable(dimensions, names, attributes)
        else:
            variables[name] = _lazy(dimensions, _Stored(manager, dataset), attributes)
    return variables


def open_hdf5(path: StrPath) -> xr.Dataset:
    """Any HDF5 file of heatsweep's, with its names as text. Values are read when they are used."""
    os.stat(path)
    manager = CachingFileManager(_UnlockedFile, os.path.abspath(path), mode="r")
    try:
        data = xr.Dataset(_variables(manager), attrs=_attributes(manager.acquire()))
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        manager.close()
        raise HeatsweepError(
            f"{path} is not a file that heatsweep wrote, or it is damaged: {error}"
        ) from error
    data.set_close(manager.close)
    return data
