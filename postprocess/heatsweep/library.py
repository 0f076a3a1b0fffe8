"""Calling libheatsweep: a query is a command's words and some columns, and its answer is JSON."""

import ctypes
import functools
import json
import os
import threading
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from heatsweep.errors import HeatsweepError, HeatsweepWarning
from heatsweep.messages import in_python

FILE_NAME = "libheatsweep-python.so"
FLAGS_OF_KIND = {"f": 0, "i": 1, "S": 4}
REVERSE = 2
QUESTIONS = ("measure", "calibrate", "advise", "coordinates")

Columns = Sequence[tuple[str, NDArray[Any]]]

_one_at_a_time = threading.Lock()  # HDF5 may not be built for threads


class _Error(ctypes.Structure):
    _fields_ = (("status", ctypes.c_int), ("message", ctypes.c_char * 2048))


@dataclass(frozen=True)
class Answer:
    document: dict[str, Any]
    twin: str | None


def _find() -> Path:
    """In the package, or else where a clone builds it."""
    package = Path(__file__).resolve().parent
    folders = [package, package.parents[1] / "build"]
    if command := os.environ.get("HEATSWEEP"):
        folders.insert(1, Path(command).parent)
    for folder in folders:
        if (folder / FILE_NAME).exists():
            return folder / FILE_NAME
    raise HeatsweepError(
        "measure, calibrate and advise need heatsweep's C library, which could not be built when "
        "the package was installed. Install a wheel; or install a C compiler, CMake and the "
        "libraries in docs/python.md, and then the package again with 'pip install -v "
        "--force-reinstall --no-cache-dir'"
    )


@functools.cache
def _load() -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(str(_find()))
    except OSError as error:
        raise HeatsweepError(f"heatsweep's C library cannot be loaded: {error}") from error
    pointer, text, size, error_at = (
        ctypes.c_void_p,
        ctypes.c_char_p,
        ctypes.c_size_t,
        ctypes.POINTER(_Error),
    )
    column = [pointer, text, pointer, size, ctypes.c_ssize_t, ctypes.c_uint, error_at]
    signatures: dict[str, tuple[Any, list[Any]]] = {
        "create": (pointer, [error_at]),
        "free": (None, [pointer]),
        "stop": (None, [pointer]),
        "add_word": (ctypes.c_bool, [pointer, text, error_at]),
        "add_column": (ctypes.c_bool, column),
        "warning": (text, [pointer, size]),
        "twin": (text, [pointer]),
        **{name: (text, [pointer, error_at]) for name in QUESTIONS},
    }
    for name, (result, arguments) in signatures.items():
        function = getattr(library, f"hs_query_{name}")
        function.restype, function.argtypes = result, arguments
    return library


def _decode(text: bytes) -> str:
    return text.decode(errors="replace")


def _encode(word: str) -> bytes:
    if "\0" in word:
        raise HeatsweepError(f"{word!r} holds a NUL character")
    return os.fsencode(word)


class _Query(threading.Thread):
    """The library works in a thread of its own, so that the caller's is free to take Ctrl-C."""

    def __init__(self, command: str) -> None:
        super().__init__(daemon=True)
        self.library, self.command, self.error = _load(), command, _Error()
        self.columns: list[NDArray[Any]] = []  # kept for as long as the library may read them
        self.finished = threading.Event()
        self.text: bytes | None = None
        self.handle = None
        self.handle = self.check(self.library.hs_query_create(self.error))

    def __del__(self) -> None:
        if getattr(self, "handle", None):
            self.library.hs_query_free(self.handle)

    def check(self, result: Any) -> Any:
        if not result:
            raise HeatsweepError(in_python(_decode(self.error.message)))
        return result

    def add(self, name: str, values: NDArray[Any], flags: int) -> None:
        self.columns.append(values)
        flags |= FLAGS_OF_KIND[values.dtype.kind]
        place = (values.ctypes.data, values.size, values.strides[0])
        add_column = self.library.hs_query_add_column
        self.check(add_column(self.handle, _encode(name), *place, flags, self.error))

    def run(self) -> None:
        try:
            with _one_at_a_time:
                ask_library = getattr(self.library, f"hs_query_{self.command}")
                self.text = ask_library(self.handle, self.error)
        finally:
            self.finished.set()

    def wait(self) -> None:
        try:
            self.start()
            while not self.finished.wait(0.1):
                pass
        except BaseException:
            self.library.hs_query_stop(self.handle)
            self.finished.wait(5)
            raise


def ask(
    command: str, words: Sequence[str], columns: Columns = (), reverse_columns: Columns = ()
) -> Answer:
    """Columns are vectors of float64, int64 or bytes. The command's warnings become Python's."""
    query = _Query(command)
    library = query.library
    for word in words:
        query.check(library.hs_query_add_word(query.handle, _encode(word), query.error))
    for flags, given in ((0, columns), (REVERSE, reverse_columns)):
        for name, values in given:
            query.add(name, values, flags)
    query.wait()
    index = 0
    while (warning := library.hs_query_warning(query.handle, index)) is not None:
        warnings.warn(in_python(_decode(warning)), HeatsweepWarning, stacklevel=3)
        index += 1
    document = json.loads(_decode(query.check(query.text)), parse_int=float)
    twin = library.hs_query_twin(query.handle)
    return Answer(document, twin and _decode(twin))
