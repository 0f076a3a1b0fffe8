"""From the JSON of measure, calibrate and advise to labelled arrays."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from heatsweep.messages import in_python

COUNTS = {"samples", "tracks", "gaps", "missing", "window", "count", "counts"}
GROUPS = {"baths": ("bath", "coordinate"), "rules": ("rule", "rule")}  # its prefix and dimension

Record = Mapping[str, Any]
Variables = Iterator[tuple[str, tuple[list[str], Any]]]


def _array(name: str, values: Any) -> Any:
    """JSON's null is NaN."""
    array = np.array(values)
    if array.dtype == object:
        array = np.array(values, dtype=float)
    return array.astype(int) if name in COUNTS and np.isfinite(array).all() else array


def _table(records: Sequence[Record], dimension: str, prefix: str = "") -> Variables:
    for name, first in records[0].items() if records else ():
        if name in GROUPS:
            start, inner = GROUPS[name]
            yield inner, ([inner], list(first))
            for member in next(iter(first.values())):
                values = [[part[member] for part in record[name].values()] for record in records]
                yield f"{prefix}{start}_{member}", ([dimension, inner], _array(member, values))
        elif name != "name":
            yield prefix + name, ([dimension], _array(name, [record[name] for record in records]))


def _scalars(record: Record, prefix: str = "") -> Variables:
    """Nested members are joined by underscores, and a `value` takes the name of its holder."""
    for name, value in record.items():
        whole = prefix[:-1] if name == "value" else prefix + name
        if name == "quantiles":
            yield "quantile", (["quantile"], [float(level) for level in value])
            yield whole, (["quantile"], _array(name, list(value.values())))
        elif isinstance(value, Mapping):
            yield from _scalars(value, whole + "_")
        elif isinstance(value, list):
            yield whole, ([prefix + ("edge" if name == "edges" else "bin")], _array(name, value))
        else:
            yield whole, ([], _array(name, math.nan if value is None else value))


def _take_attributes(document: dict[str, Any], *names: str) -> dict[str, Any]:
    attributes = {name: document.pop(name) for name in names if name in document}
    return attributes | {"warnings": "\n".join(map(in_python, document.pop("warnings", ())))}


def _runs(runs: dict[str, Any], prefix: str) -> Variables:
    tracks, dimension = runs.pop("tracks"), f"{prefix}track"
    yield dimension, ([dimension], [track["name"] for track in tracks])
    yield from _table(tracks, dimension, prefix)
    yield from _scalars(runs, prefix)


def of_measurement(document: dict[str, Any]) -> xr.Dataset:
    attributes = _take_attributes(document, "rule", "energy_unit")
    reverse = document.pop("reverse", None)
    variables = dict(_runs(document, ""))
    if reverse:
        variables |= _runs(reverse, "reverse_")
    return xr.Dataset(variables, attrs=attributes)


def of_calibration(document: dict[str, Any], twin: str | None) -> xr.Dataset:
    attributes = _take_attributes(document) | ({"twin": twin} if twin else {})
    fit = document.pop("fit")
    covariance = _array("covariance", document.pop("covariance"))
    variables: dict[str, tuple[list[str], Any]] = {}
    for name, found in fit.items():  # the variables below win over a parameter of their name
        variables |= {name: ([], found["value"]), f"{name}_error": ([], found["error"])}
    variables |= _scalars(document)
    variables |= _table(list(fit.values()), "name")
    variables["covariance"] = (["name", "other_name"], covariance)
    variables |= {dimension: ([dimension], list(fit)) for dimension in ("name", "other_name")}
    return xr.Dataset(variables, attrs=attributes)


def of_advice(document: dict[str, Any]) -> xr.Dataset:
    rules = document.pop("rules")
    for rule in rules:  # JSON has null both for no dt and for any dt
        if rule["dt"] is None:
            rule["dt"] = 0.0 if rule["law"] in ("biased", "unreachable") else math.inf
    attributes = _take_attributes(document)
    attributes |= {name: value for name, value in document.items() if value is not None}
    return xr.Dataset(dict(_table(rules, "rule")), attrs=attributes)
