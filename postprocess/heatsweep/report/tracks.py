"""Reading what `heatsweep measure -o` wrote, thinned to what a figure can show."""

import csv
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from heatsweep.errors import HeatsweepError
from heatsweep.report.style import Array
from heatsweep.result import open_hdf5

MOST_TRACKS = 12
MOST_SAMPLES = 4000  # of one track
PIECE = 1 << 16  # rows
CSV_START = b"track,t,x,heat,work,energy_change"
TOTALS_ENDING = ".totals.json"
ENERGIES = ("heat", "work", "energy_change")
FACTS = ("source", "potential", "applied_force", "parameters", "mass", "holds", "rule", "version")
FAULTS = ("gaps", "too_coarse")

Piece = tuple[Array, Array]  # each row's track number, and the rows


@dataclass
class Series:
    """Every `stride`th row of a track. The stride doubles as the track grows."""

    rows: Array
    seen: int = 0
    stride: int = 1

    def extend(self, rows: Array) -> None:
        self.rows = np.concatenate([self.rows, rows[-self.seen % self.stride :: self.stride]])
        self.seen += len(rows)
        while len(self.rows) > MOST_SAMPLES:
            self.rows = self.rows[::2]
            self.stride *= 2


@dataclass
class Measurement:
    columns: list[str]
    in_kt: bool
    names: list[str] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)
    series: dict[int, Series] = field(default_factory=dict)  # of the first tracks
    totals: dict[int, Array] = field(default_factory=dict)  # each track's last row with a heat
    errors: dict[str, Array] = field(default_factory=dict)  # of the totals, where they are stored
    flagged: dict[str, int] = field(default_factory=dict)  # tracks with each fault, where stored
    baths: dict[str, Array] = field(default_factory=dict)  # their figures, by flat names
    lengths: Counter[int] = field(default_factory=Counter)  # in rows
    summary: dict[str, Any] = field(default_factory=dict)  # the command's JSON, less the tracks
    lacks_totals: bool = False  # a CSV file whose totals should be beside it, and are not

    @property
    def noun(self) -> str:
        return "window" if self.summary.get("ensemble", {}).get("of") == "windows" else "track"

    @property
    def unit(self) -> str:
        return " kT" if self.in_kt else ""

    def label(self, name: str) -> str:
        return name.replace("_", " ") + (" ($kT$)" if self.in_kt else "")

    def take_figures(self, figures: Mapping[str, Array]) -> None:
        """Takes the stored figures of each track. A window that lacks samples has NaN."""
        self.errors = {name: figures[f"{name}_error"] for name in ("heat", "work")}
        self.flagged = {name: int((figures[name] > 0).sum()) for name in FAULTS}
        self.baths = {name: row for name, row in figures.items() if name.startswith("bath_")}
        is_whole = np.isfinite(figures["heat"])
        self.totals = {track: row for track, row in self.totals.items() if is_whole[track]}

    def take(self, pieces: Iterable[Piece]) -> None:
        heat = self.columns.index("heat")
        for tracks, rows in pieces:
            numbers, counts = np.unique(tracks.astype(int), return_counts=True)
            self.lengths.update(dict(zip(numbers.tolist(), counts.tolist(), strict=True)))
            for track in map(int, np.unique(tracks[tracks < MOST_TRACKS])):
                self.series.setdefault(track, Series(rows[:0].copy())).extend(rows[tracks == track])
            backwards = np.flatnonzero(np.isfinite(rows[:, heat]))[::-1]
            present, last = np.unique(tracks[backwards], return_index=True)
            self.totals.update(zip(map(int, present), rows[backwards[last]], strict=True))
        # A lone sample has no interval, and so no part in the means of `heatsweep measure`.
        self.totals = {track: row for track, row in self.totals.items() if self.lengths[track] > 1}

    def column(self, track: int, name: str) -> tuple[Array, Array]:
        """Times and values, less the rows at which the rule has no value."""
        rows = self.series[track].rows
        t, values = (rows[:, self.columns.index(column)] for column in ("t", name))
        return t[np.isfinite(values)], values[np.isfinite(values)]

    def total(self, name: str) -> Array:
        return np.array([row[self.columns.index(name)] for _, row in sorted(self.totals.items())])


def _csv_pieces(rows: Iterator[Sequence[str]], width: int, names: list[str]) -> Iterator[Piece]:
    numbers: dict[str, int] = {}
    tracks: list[int] = []
    values: list[float] = []
    for row in rows:
        if len(row) != width + 1:
            raise ValueError(f"it has {len(row)} fields, not {width + 1}")
        tracks.append(numbers.setdefault(row[0], len(numbers)))
        values += map(float, row[1:])
        if len(tracks) == PIECE:
            yield np.array(tracks, float), np.reshape(values, (-1, width))
            tracks, values = [], []
    yield np.array(tracks, float), np.reshape(values, (-1, width))
    names += numbers


def _flat(track: Mapping[str, Any]) -> dict[str, Any]:
    baths = track.get("baths", {})
    inner = {f"bath_{bath}_{name}": baths[bath][name] for bath in baths for name in baths[bath]}
    return {
        name: value for name, value in track.items() if not isinstance(value, str | dict)
    } | inner


def _take_totals(measured: Measurement, path: Path) -> bool:
    """False unless the file holds the totals of these very sums."""
    try:
        summary = json.loads(path.read_text(encoding="utf-8", errors="replace"))
        by_name = {track["name"]: _flat(track) for track in summary.pop("tracks")}
        # CSV guards a name that a spreadsheet would take for a formula.
        found = [by_name.get(name) or by_name.get(name[1:], {}) for name in measured.names]
        figures = {
            name: np.array([track.get(name) for track in found], float)
            for name in next(iter(by_name.values()))
        }
        stored = figures["heat"][sorted(measured.totals)]
    except (OSError, ValueError, KeyError, TypeError, AttributeError, StopIteration):
        return False
    is_whole = np.isfinite(stored)
    # A spreadsheet that saved the sums again has kept fewer digits.
    if not (
        is_whole.any() and np.allclose(stored[is_whole], measured.total("heat")[is_whole], 1e-6, 0)
    ):
        return False
    measured.summary = summary
    measured.take_figures(figures)
    return True


def _read_csv(path: Path) -> Measurement:
    with path.open(newline="", encoding="utf-8-sig", errors="replace") as file:
        rows = csv.reader(file)
        columns = next(rows)[1:]
        measured = Measurement(columns, in_kt="kT" in columns)
        try:
            measured.take(_csv_pieces(filter(None, rows), len(columns), measured.names))
        except (ValueError, csv.Error) as error:
            raise HeatsweepError(
                f"{path}, line {rows.line_num}: {error}; write it again with 'heatsweep measure -o'"
            ) from error
    totals = Path(f"{path.resolve()}{TOTALS_ENDING}")
    if not _take_totals(measured, totals):
        measured.lacks_totals = len(measured.names) > 1 or totals.exists()
    return measured


def _read_hdf5(data: xr.Dataset) -> Measurement:
    columns = [str(name) for name in data if data[name].dims == ("sample",) and name != "track"]
    measured = Measurement(
        columns,
        in_kt=data.attrs["energy_unit"] == "kT",
        names=[str(name) for name in data["track_name"].values],
        facts={name: str(data.attrs[name]) for name in FACTS if name in data.attrs},
        summary=json.loads(data.attrs.get("summary", "{}")),
    )
    parts = (
        data.isel(sample=slice(start, start + PIECE))
        for start in range(0, data.sizes["sample"], PIECE)
    )
    measured.take(
        (part["track"].values, np.column_stack([part[name].values for name in columns]))
        for part in parts
    )
    stored = (str(name) for name in data if data[name].dims == ("track_name",))
    measured.take_figures({name.removeprefix("track_"): data[name].values for name in stored})
    return measured


def read_measurement(path: Path) -> Measurement | None:
    """None for an HDF5 file that is not a measurement."""
    with path.open("rb") as file:
        is_csv = file.read(64).removeprefix(b"\xef\xbb\xbf").startswith(CSV_START)
    if is_csv:
        measured = _read_csv(path)
    else:
        with open_hdf5(path) as data:
            if data.attrs.get("content") != "measurement":
                return None
            measured = _read_hdf5(data)
    if not measured.totals:
        raise HeatsweepError(f"{path} holds no samples; write it again with 'heatsweep measure -o'")
    return measured
