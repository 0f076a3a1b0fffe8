"""What the tests of `heatsweep measure` share: tracks, files, and the right answers."""

import functools
import json

import h5py
import numpy as np

from harness import heatsweep

TRAP = ["--potential", "k/2*(x - c)^2", "--param", "k=3"]


def measure(*words, **options):
    return json.loads(heatsweep("measure", *words, "--format", "json", **options).stdout)


def track(*words, **options):
    (only,) = measure(*words, **options)["tracks"]
    return only


def refusal(*words, **options):
    done = heatsweep("measure", *words, status=2, **options)
    assert done.stdout == ""
    return done.stderr


def energies(figures):
    return [figures[name] for name in ("heat", "work", "energy_change")]


def walk(count, seed=1):
    """Positions with four decimals, which every form of file can hold."""
    return np.round(np.random.default_rng(seed).normal(0, 0.05, count).cumsum(), 4)


def in_trap(x, c, k=3):
    """Heat, work and energy change in H = k/2 (x - c)^2, exactly, along the chords."""
    stretch = x - c
    force = -k * (stretch[1:] + stretch[:-1]) / 2
    change = k / 2 * (stretch[-1] ** 2 - stretch[0] ** 2)
    return np.array([force @ np.diff(x), force @ np.diff(c + 0 * x), change])


def table(header, *columns, between=",", spell=str):
    rows = [between.join(map(spell, row)) for row in zip(*columns, strict=True)]
    return "\n".join([header, *rows] if header else rows) + "\n"


def save(folder, content, name="track.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def save_tracks(folder, dt, name="tracks.h5", **columns):
    """Each column has a row for each sample and a column for each track."""
    samples, tracks = next(iter(columns.values())).shape
    with h5py.File(folder / name, "w") as file:
        file["particle"] = np.repeat(np.arange(tracks), samples)
        file["t"] = np.tile(dt * np.arange(samples), tracks)
        for key, values in columns.items():
            file[key] = np.broadcast_to(values, (samples, tracks)).T.ravel()
    return folder / name


def each_track(result, *keys):
    """One figure of all tracks, such as ("baths", "x", "heat")."""
    return np.array([functools.reduce(dict.get, keys, each) for each in result["tracks"]])


def coverage(result, truth, *keys, width=1):
    """The share of the tracks whose figure is within so many error bars of the truth."""
    bars = each_track(result, *keys[:-1], keys[-1] + "_error")
    return np.mean(np.abs(each_track(result, *keys) - truth) < width * bars)
