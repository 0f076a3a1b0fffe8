"""How often one of measure's error bars covers the true heat of a simulated track."""

import functools
import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from support import experiments
from support.experiments import Array
from support.report import Report, table
from support.running import HEATSWEEP, execute, scratch

TRACKS = 2000


@dataclass(frozen=True)
class Case:
    name: str
    dt: float
    columns: dict[str, Array]  # by (sample, track)
    words: list[str]
    truth: Array
    keys: tuple[str, ...] = ("heat",)  # where the figure stands in a track's JSON


def through_sensor(x: Array, noise: float) -> Array:
    return x + np.random.default_rng(1).normal(0, noise, x.shape)


def driven_cases() -> Iterator[Case]:
    for model, dt, intervals in [
        (experiments.DRAGGED, 0.02, 200),
        (experiments.DRAGGED, 0.25, 200),
        (experiments.ROCKED, 0.01, 400),
        (experiments.STIFFENING, 0.01, 200),
    ]:
        x, heat, _ = experiments.driven(model, dt, intervals, TRACKS)
        yield Case(model.formula, dt, {"x": x}, ["--potential", model.formula], heat)


def plane_cases() -> Iterator[Case]:
    for dt, intervals in (0.02, 100), (0.1, 600):
        q, heat = experiments.gyrator(dt, intervals, TRACKS)
        plane = {"x": q[:, 0], "y": q[:, 1]}
        for key in "heat", "heat_corrected":
            keys = ("baths", "y", key)
            yield Case(f"gyrator, y's {key}", dt, plane, experiments.GYRATOR, heat[1], keys)
    q, heat = experiments.vortex(0.02, 150, TRACKS)
    plane = {"x": q[:, 0], "y": q[:, 1]}
    for key in "heat", "heat_corrected":
        yield Case(f"vortex, {key}", 0.02, plane, experiments.VORTEX, heat.sum(axis=0), (key,))


def pendulum_cases() -> Iterator[Case]:
    words = ["--potential=(x - t)^2/2", "--mass=1"]
    for friction, noise in (0.5, 0), (0.02, 0), (0.5, 0.01):
        x, heat, _ = experiments.pendulum(0.1, 150, TRACKS, friction)
        name = f"pendulum, friction {friction}, noise {noise}"
        yield Case(name, 0.1, {"x": through_sensor(x, noise)}, words, heat)


def ratchet_cases() -> Iterator[Case]:
    for intervals, half_period in (100, 326), (400, 53):
        formula, x, heat, _ = experiments.flashing_ratchet(0.02, intervals, TRACKS, half_period)
        name = f"flashing ratchet, {16 * intervals // half_period} jumps"
        yield Case(name, 0.02, {"x": x}, ["--potential", formula, "--kT=1"], heat)
    x, c, heat = experiments.information_ratchet(0.025, 200, TRACKS)
    words = ["--potential=(x - c)^2/2 + 0.8*x", "--column=c=c", "--hold=c", "--sensor-noise=0.03"]
    columns = {"x": through_sensor(x, 0.03), "c": c}
    yield Case("information ratchet, noise 0.03", 0.025, columns, words, heat)


def misses_in_bars(folder: Path, case: Case) -> Array:
    path = folder / "tracks.npz"
    columns = {name: values.T.ravel() for name, values in case.columns.items()}
    np.savez(path, particle=np.repeat(np.arange(TRACKS), len(case.columns["x"])), **columns)
    words = [HEATSWEEP, "measure", path, *case.words, "--rate", 1 / case.dt, "--format=json"]
    *groups, key = case.keys
    tracks = json.loads(execute(words).stdout)["tracks"]
    figures = [functools.reduce(dict.__getitem__, groups, track) for track in tracks]
    values, bars = np.array([(each[key], each[f"{key}_error"]) for each in figures]).T
    return np.asarray(np.abs(values - case.truth) / bars)


def main() -> None:
    report = Report(f"measure on {TRACKS} simulated tracks for each case")
    rows = [["", "dt", "samples", "within one bar %", "within two %"]]
    shares = []
    with scratch() as folder:
        for cases in driven_cases, plane_cases, pendulum_cases, ratchet_cases:
            for case in cases():
                misses = misses_in_bars(folder, case)
                one, two = (100 * float(np.mean(misses < width)) for width in (1, 2))
                shares.append(one)
                samples = len(case.columns["x"])
                rows.append([case.name, f"{case.dt}", f"{samples}", f"{one:.0f}", f"{two:.0f}"])
    table("Coverage of the true heat", rows)
    report.at_least("least coverage, %", min(shares), 60)
    report.at_most("greatest coverage, %", max(shares), 76)
    report.finish()


if __name__ == "__main__":
    main()
