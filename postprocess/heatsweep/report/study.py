"""A campaign as the report sees it: its statistics, and which of its many points to show.

A *place* gives a position on some axes of the sweep. A *curve* is a place on every axis but dt.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import xarray as xr

from heatsweep.errors import HeatsweepError
from heatsweep.report.style import Array
from heatsweep.report.words import estimate, listing, number, setting
from heatsweep.result import SENSOR_AXES, StrPath
from heatsweep.statistics import YIELDING, read_summary, summary

# These bound the report's memory, whatever the file's size.
MOST_POINTS = 2000
MOST_PROBES = 40_000
MOST_DRAWN_PATHS = 100_000

MOST_CURVES = 6
ROUND_OFF = 1e-11  # of the energies
CONTROL = "ito"  # the rule that is wrong on purpose

Place = Mapping[str, int]


@dataclass(frozen=True)
class Study:
    name: str
    data: xr.Dataset  # the result file
    summary: xr.Dataset
    coarse: str  # the run that is drawn

    @cached_property
    def axes(self) -> list[str]:
        return list(self.summary.attrs["axes"].split())

    @cached_property
    def swept(self) -> list[str]:
        return [axis for axis in self.axes if self.summary.sizes[axis] > 1]

    @cached_property
    def named_axes(self) -> list[str]:
        """All but a lone d that is no bath's kT, which a reader would take for one."""
        formulas = self.summary.attrs.get("kT", {"x": "d"}).values()
        is_used = "d" in self.swept or any(re.search(r"\bd\b", kt) for kt in formulas)
        return [axis for axis in self.axes if axis != "d" or is_used]

    @cached_property
    def rules(self) -> list[str]:
        return [str(rule) for rule in self.summary["rule"].values]

    @cached_property
    def run(self) -> xr.Dataset:
        """The summary of the chosen coarse run."""
        return self.summary.sel(coarse=self.coarse)

    @cached_property
    def has_results(self) -> xr.DataArray:
        """At each point, whether some path is done and did not diverge."""
        return self.run["max_error_median"].notnull().any("rule")

    @cached_property
    def resolved(self) -> xr.DataArray:
        return self.summary["reference_resolved"]

    @cached_property
    def trusted(self) -> xr.DataArray:
        """The points that findings may speak of; if there are none, those with results."""
        sound = self.has_results & self.resolved
        return sound if sound.any() else self.has_results

    @cached_property
    def baths(self) -> list[str]:
        """None for one coordinate."""
        return self._labels("coordinate", "bath_heat_mean")

    @cached_property
    def strokes(self) -> list[str]:
        return self._labels("stroke", "stroke_heat_mean")

    @cached_property
    def first_coordinate(self) -> str:
        return str(next(iter(self.summary.attrs.get("applied_force", "x"))))

    @cached_property
    def control_remark(self) -> str:
        """A sentence to end a caption with, where the frame is set without the control."""
        is_left_out = CONTROL in self.rules and len(self.rules) > 1
        return f" `{CONTROL}` may lie outside the frame." if is_left_out else ""

    @cached_property
    def total_remark(self) -> str:
        """A sentence to end a caption with, where the heat is that of several baths."""
        return " The heat is that of all baths together." if self.baths else ""

    def _labels(self, dimension: str, statistic: str) -> list[str]:
        return list(map(str, self.summary[dimension].values)) if statistic in self.summary else []

    def why_no_law(self, laws: xr.DataArray) -> str:
        """A sentence to end a caption with, if any of these gives no prediction."""
        lacking = [law for law in np.unique(laws.values) if law not in ("applies", "exact")]
        reasons = [self.summary.attrs["laws"][law] for law in lacking]
        return f" A dash: no law applies, since {listing(reasons)}." if reasons else ""

    @cached_property
    def driven(self) -> bool:
        return bool(self.summary["driven"].any())

    def values(self, axis: str) -> Array:
        return np.asarray(self.summary[axis].values, float)

    def at(self, place: Place) -> xr.Dataset:
        return self.run.isel(place)

    def describe(self, place: Place, *, briefly: bool = False) -> str:
        """The settings there; briefly, only those that vary, unless none does."""
        axes = [axis for axis in self.named_axes if axis in place]
        if briefly:
            axes = [axis for axis in axes if axis in self.swept] or axes
        return ", ".join(setting(axis, self.values(axis)[place[axis]]) for axis in axes)

    def _plainest(self, axis: str) -> int:
        """White noise, the best sensor, or the middle of any other axis."""
        size = self.summary.sizes[axis]
        return size - 1 if axis == "omega_c" else 0 if axis in SENSOR_AXES else size // 2

    @cached_property
    def base(self) -> Place:
        """The curve that the findings speak of: the plainest of those with the most results."""
        axes = self.axes[1:]
        filled = self.trusted.sum("dt").values
        fullest = np.argwhere(filled == filled.max())
        distance = np.abs(fullest - [self._plainest(axis) for axis in axes]).sum(axis=1)
        return dict(zip(axes, map(int, fullest[distance.argmin()]), strict=True))

    @cached_property
    def curves(self) -> list[Place]:
        """Every curve with results if they are few; else the base and the ends of each axis."""
        axes = self.axes[1:]
        filled = self.has_results.any("dt")
        others = [
            dict(zip(axes, map(int, position), strict=True))
            for position in np.argwhere(filled.values)
        ]
        if len(others) > MOST_CURVES:
            lines = {axis: np.flatnonzero(filled.isel(self.line(axis)).values) for axis in axes}
            others = [
                {**self.base, axis: int(lines[axis][end])} for axis in axes for end in (0, -1)
            ]
        shown = [self.base, *(curve for curve in others if curve != self.base)][:MOST_CURVES]
        # In the sweep's order, but with white noise first.
        return sorted(shown, key=lambda at: [-at[a] if a == "omega_c" else at[a] for a in axes])

    def line(self, axis: str, through: Place | None = None) -> Place:
        """The place, by default the base, set free along one axis."""
        return {name: at for name, at in (through or self.base).items() if name != axis}

    @cached_property
    def focus(self) -> Place:
        """The base's largest dt that is trusted, and if possible with no diverged path."""
        filled = self.trusted.isel(self.base).values
        sound = filled & (self.at(self.base)["diverged"].values[:, 0] == 0)
        return {"dt": int(np.flatnonzero(sound if sound.any() else filled)[-1]), **self.base}

    @cached_property
    def finest(self) -> Place:
        """The base's smallest dt that is trusted."""
        return {"dt": int(np.flatnonzero(self.trusted.isel(self.base).values)[0]), **self.base}

    def tasks(self, point: Place) -> slice:
        first = int(self.at(point)["first_task"])
        return slice(first, first + self.summary.attrs["seeds"])

    def sample(self, name: str, point: Place) -> xr.DataArray:
        """A dataset at one point, for a bounded number of paths; NaN where they are not done."""
        tasks = self.tasks(point)
        width = min(self.data.sizes["path"], MOST_DRAWN_PATHS)
        tasks = slice(tasks.start, min(tasks.stop, tasks.start + MOST_DRAWN_PATHS // width))
        part = self.data[[name, "done"]].isel(task=tasks, path=slice(width))
        if "coarse" in part.dims:
            part = part.sel(coarse=self.coarse)
        done = part["done"].load() == 1
        return part[name].where(done)


def finite(values: xr.DataArray) -> Array:
    flat = np.asarray(values.values, float).ravel()
    return np.extract(np.isfinite(flat), flat)


def with_error(point: xr.Dataset, name: str) -> str:
    """A statistic and its standard error, in words."""
    return estimate(float(point[name]), float(point[f"{name}_se"]))


def round_off_level(run: xr.Dataset) -> xr.DataArray:
    """What rounding may leave of a work that is truly nil."""
    level: xr.DataArray = ROUND_OFF * (abs(run["reference_work_mean"]) + run["reference_heat_sd"])
    return level


def energy(point: xr.Dataset, name: str) -> str:
    """An energy and its standard error, in words."""
    size = abs(float(point[name])) + float(point[f"{name}_se"])
    return "round-off" if 0 < size <= round_off_level(point) else with_error(point, name)


def in_kt(point: xr.Dataset, value: float) -> str:
    """Words to follow an energy, in units that make its size hard to judge."""
    kt = float(point.get("start_kT", 1))
    return f" ({number(value / kt)} kT)" if value and (0 < kt < 0.1 or kt > 10) else ""


def _under_plain_names(statistics: xr.Dataset) -> xr.Dataset:
    """Where a statistic gave its name up to a parameter, the two change names."""
    axes = statistics.attrs["axes"].split()
    for name in YIELDING.intersection(axes):
        statistics = statistics.rename({f"{name}_": "~"}).rename({name: f"{name}_"})
        statistics = statistics.rename({"~": name})
    return statistics.assign_attrs(axes=" ".join(f"{a}_" if a in YIELDING else a for a in axes))


def _with_verdicts(saved: xr.Dataset) -> xr.Dataset:
    """A saved summary may have no verdicts. Its points then go unmarked, under a notice."""
    if "causes" in saved.attrs:
        return _under_plain_names(saved)
    nowhere, unknown = xr.zeros_like(saved["driven"]), np.nan * saved["work_mean"]
    errors = ("work_error_mean", "work_error_mean_se", "work_error_rms", "work_error_rms_se")
    return saved.assign(
        {"reference_resolved": ~nowhere, "ramp_shorter_than_dt": nowhere}
        | dict.fromkeys(errors, unknown)
    )


def load_study(
    path: Path,
    data: xr.Dataset,
    coarse: str | None,
    where: Mapping[str, float | str] | None,
    summary_file: StrPath | None,
) -> Study:
    runs = [str(name) for name in data["coarse"].values]
    coarse = coarse or ("sampled" if "sampled" in runs else runs[0])
    if coarse not in runs:
        raise HeatsweepError(f"{path} has no coarse run '{coarse}'; it has {', '.join(runs)}")
    if summary_file is None:
        most = min(MOST_POINTS, math.ceil(MOST_PROBES / data.sizes.get("probe", 1)))
        statistics = summary(path, where=where, max_points=most)
        return Study(path.name, data, _with_verdicts(statistics), coarse)
    saved = read_summary(summary_file)
    if saved.attrs["config"] != data.attrs["config"]:
        raise HeatsweepError(
            f"{summary_file} is the summary of another campaign than {path}; make it again with "
            f"'heatsweep summary {path} --format json'"
        )
    return Study(path.name, data, _with_verdicts(saved), coarse)
