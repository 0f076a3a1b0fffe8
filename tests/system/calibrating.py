"""Saving tracks, and calibrating them as a user does."""

import json

import numpy as np

from harness import heatsweep


def save(folder, name="track.csv", **columns):
    """Columns by (sample, track) get an id column."""
    shape = np.shape(columns["x"])
    if len(shape) == 2:
        columns = {key: np.broadcast_to(values, shape).T.ravel() for key, values in columns.items()}
        columns["track"] = np.repeat(np.arange(shape[1]), shape[0])
    path = folder / name
    rows = np.column_stack(list(columns.values()))
    np.savetxt(path, rows, "%.12g", ",", header=",".join(columns), comments="")
    return path


def calibrate(*words, **options):
    return json.loads(heatsweep("calibrate", *words, "--format=json", **options).stdout)


def deviations(result, truth):
    """In error bars."""
    fit = result["fit"]
    return {name: (fit[name]["value"] - true) / fit[name]["error"] for name, true in truth.items()}


def assert_finds(result, truth):
    """The values are right, sharp enough for that to mean something, and unmarked."""
    assert result["warnings"] == [], result
    assert list(result["fit"]) == list(truth)
    assert max(map(abs, deviations(result, truth).values())) < 3.5, result["fit"]
    for name, true in truth.items():
        assert result["fit"][name]["error"] < 0.2 * abs(true), name


def warns(result, *phrases):
    return any(all(phrase in warning for phrase in phrases) for warning in result["warnings"])
