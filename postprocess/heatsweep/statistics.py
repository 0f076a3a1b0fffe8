"""The statistics of a result file. `heatsweep summary` computes them; this module labels them."""

import json
import math
import os
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from heatsweep.errors import HeatsweepError
from heatsweep.result import SENSOR_AXES, StrPath

SUMMARY_FORMAT = 1
RUNS = ["coarse", "rule"]

# Where a parameter bears the name of a statistic, the parameter gets a trailing underscore. These
# statistics get it instead.
YIELDING = frozenset(
    {
        *("reference_resolved", "reference_cause", "reference_refine_needed", "reference_failed"),
        *("reference_imbalance_mean", "reference_imbalance_rms", "reference_stiffness_mean"),
        *("ramp_shorter_than_dt", "start_kT", "unresolved_dt_count"),
        *("work_error_mean", "work_error_mean_se", "work_error_rms", "work_error_rms_se"),
        *("predicted_bias", "law_dt_limit", "law_simulated"),
    }
)

Record = Mapping[str, Any]
Arrays = dict[str, NDArray[Any]]


def find_program() -> str:
    """The heatsweep command: $HEATSWEEP, else on PATH, beside the script, or in the source tree."""
    if chosen := os.environ.get("HEATSWEEP"):
        if found := shutil.which(chosen):
            return found
        raise HeatsweepError(f"HEATSWEEP is '{chosen}', which is not a program; mend or unset it")
    beside_script = Path(sys.argv[0]).absolute().with_name("heatsweep")
    source_tree = Path(__file__).resolve().parents[2] / "build" / "heatsweep"
    for candidate in ("heatsweep", beside_script, source_tree):
        if found := shutil.which(str(candidate)):
            return found
    raise HeatsweepError(
        "the statistics come from the heatsweep command, which was not found. Put it on PATH, or "
        "set HEATSWEEP to it. Or, where it is installed, run 'heatsweep summary FILE --format json "
        "> summary.json', and give that file to 'heatsweep-report --summary' or to "
        "heatsweep.read_summary"
    )


def summary(
    path: StrPath, *, where: Mapping[str, float | str] | None = None, max_points: int | None = None
) -> xr.Dataset:
    """What `heatsweep summary` gives, on the sweep's grid.

    `where` keeps one value of some axes, as in {"d": 5, "omega_c": "white"}. `max_points` thins the
    longest axes evenly.
    """
    command = [find_program(), "summary", os.path.abspath(path), "--format", "json"]
    for name, value in (where or {}).items():
        command += ["--where", f"{name}={value}"]
    if max_points is not None:
        command += ["--max-points", str(max_points)]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    if done.returncode != 0:
        message = done.stderr.decode(errors="replace").strip().removeprefix("heatsweep: ")
        raise HeatsweepError(message or f"{command[0]} ended with status {done.returncode}")
    return _parse(done.stdout, f"the output of {command[0]}")


def read_summary(path: StrPath) -> xr.Dataset:
    """The same from the saved output of `heatsweep summary --format json`."""
    return _parse(Path(path).read_bytes(), str(path))


def _parse(text: bytes, origin: str) -> xr.Dataset:
    try:
        document = json.loads(text)
        if document["summary_format"] > SUMMARY_FORMAT:
            raise HeatsweepError(f"{origin} has a newer format; install a newer heatsweep package")
        return _label(document)
    except (ValueError, KeyError, TypeError, IndexError) as error:
        raise HeatsweepError(
            f"{origin} is not the whole output of 'heatsweep summary --format json'"
        ) from error


def _columns(records: Sequence[Record], shape: Sequence[int], skip: Sequence[str] = ()) -> Arrays:
    """An array for each plain member of the records. JSON's null becomes NaN."""
    names = dict.fromkeys(
        name
        for record in records
        for name, value in record.items()
        if not isinstance(value, list | dict) and name not in skip
    )
    return {
        name: np.array(
            [math.nan if record.get(name) is None else record[name] for record in records]
        ).reshape(shape)
        for name in names
    }


def _orders(records: Sequence[Record], shape: Sequence[int], prefix: str) -> Arrays:
    return {
        prefix if name == "order" else f"{prefix}_{name}": values
        for name, values in _columns(records, shape, skip=RUNS).items()
    }


def _moments(points: Sequence[Record], grid: Sequence[int]) -> list[tuple[list[str], Arrays]]:
    rows = [row for point in points for row in point["moments"]]
    quantiles = {
        f"moment_{kind}": np.array([list(row[kind].values()) for row in rows], float).reshape(
            *grid, -1, 2, len(rows[0][kind])
        )
        for kind in ("measured", "predicted")
    }
    times = np.array([row["t"] for row in rows[::2]], float).reshape(*grid, -1)
    return [(["probe", "moment", "quantile"], quantiles), (["probe"], {"moment_t": times})]


def _label(document: Record) -> xr.Dataset:
    axes = {
        name: [math.inf if value == "white" else float(value) for value in values]
        for name, values in document["axes"].items()
        if name not in SENSOR_AXES or any(values)
    }
    points, curves = document["points"], document["curves"]
    scales = {name: list(dict.fromkeys(row[name] for row in points[0]["errors"])) for name in RUNS}
    grid = [len(values) for values in axes.values()]
    runs = [len(names) for names in scales.values()]
    errors = [row for point in points for row in point["errors"]]
    orders = [row for curve in curves for row in curve["orders"]]

    by_point = [
        (RUNS, _columns(errors, grid + runs, skip=[*RUNS, "paths"])),
        ([], _columns(points, grid, skip=("integrator",))),
        ([], _columns([point["integrator"] or {} for point in points], grid)),
    ]
    if moments := points[0]["moments"]:
        by_point += _moments(points, grid)
        scales |= {"moment": ["R1", "R2"], "quantile": list(moments[0]["measured"])}
    for member, dimension in (("baths", "coordinate"), ("strokes", "stroke")):
        if labels := list(points[0].get(member, ())):
            scales[dimension] = labels
            for records, inner, shape in ((points, [], grid), (errors, RUNS, grid + runs)):
                parts = [part for record in records for part in record[member].values()]
                by_point.append(([*inner, dimension], _columns(parts, [*shape, len(labels)])))
    by_curve = [(RUNS, _orders(orders, grid[1:] + runs, "order"))] + [
        ([], _orders([curve[kind] for curve in curves], grid[1:], f"{kind}_order"))
        for kind in ("strong", "weak")
    ]
    if bath_orders := [row for curve in curves for row in curve.get("bath_orders", ())]:
        by_curve.append((RUNS, _orders(bath_orders, grid[1:] + runs, "bath_order")))
    by_curve.append(([], _columns(curves, grid[1:])))

    taken = {name for _, arrays in by_point + by_curve for name in arrays} | scales.keys()
    axes = {
        f"{name}_" if name in taken - YIELDING else name: values for name, values in axes.items()
    }
    variables = {
        f"{name}_" if name in axes else name: (dimensions + inner, values)
        for dimensions, groups in ((list(axes), by_point), (list(axes)[1:], by_curve))
        for inner, arrays in groups
        for name, values in arrays.items()
    }
    attributes = {name: document[name] for name in document.keys() - {"points", "curves"}}
    attributes["axes"] = " ".join(axes)
    return xr.Dataset(variables, {**axes, **scales}, attributes).sortby(list(axes))
