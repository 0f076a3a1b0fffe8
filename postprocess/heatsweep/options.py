"""From keyword arguments to a command's words."""

import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from heatsweep.errors import HeatsweepError

SINGULAR = {"params": "param", "columns": "column", "reverse_params": "reverse_param"}
JOINED = {"fit": ",", "coordinates": ",", "range": ":", "stroke": ":", "reverse_stroke": ":"}


def text_of(value: Any, key: str) -> str:
    """A number keeps every bit."""
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if hasattr(value, "shape") and value.shape == ():
        value = np.asarray(value).item()
    if isinstance(value, numbers.Integral):
        return str(value)
    if isinstance(value, numbers.Real):
        return repr(float(value))
    raise HeatsweepError(f"{key} must be a number or text, not {type(value).__name__}")


def is_sequence(value: Any) -> bool:
    """Neither text nor an array of no dimensions is one."""
    is_scalar = isinstance(value, str) or getattr(value, "shape", None) == ()
    return isinstance(value, Iterable) and not is_scalar


def _values(key: str, value: Any) -> list[str]:
    if isinstance(value, Mapping):
        return [f"{name}={text_of(part, f'{key}[{name!r}]')}" for name, part in value.items()]
    if not is_sequence(value):
        return [text_of(value, key)]
    parts = ["" if part is None else text_of(part, key) for part in value]
    return [JOINED[key].join(parts)] if key in JOINED else parts


def words_of(options: Mapping[str, Any]) -> list[str]:
    """`sensor_noise=0.1` is --sensor-noise=0.1, and a dict or a list repeats its option."""
    words, flags = [], []  # a flag comes last, lest an option that needs a value take the next word
    for key, value in options.items():
        option = "--" + SINGULAR.get(key, key).replace("_", "-")
        if value is True:
            flags.append(option)
        elif value is not None and value is not False:
            words += [f"{option}={text}" for text in _values(key, value)]
    return words + flags
