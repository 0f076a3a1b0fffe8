"""Draws the figures of docs/experiments.md, and prints the numbers in them.

From the project's root: PYTHONPATH=postprocess python3 docs/figures/experiments.py
"""

import math
import subprocess
import tempfile
from pathlib import Path

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import heatsweep
from heatsweep.report import figures, style
from heatsweep.statistics import find_program

HERE = Path(__file__).resolve().parent
CONFIGS = HERE.parents[1] / "configs"
POOLED = ("seed", "path")
ROUND_OFF = 1e-10


def compute(name: str, folder: str, *settings: str) -> Path:
    result = Path(folder) / "result.h5"
    words = [find_program(), "run", str(CONFIGS / name), "-o", str(result), "--quiet"]
    words += [word for setting in settings for word in ("--set", setting)]
    subprocess.run(words, check=True, stdout=subprocess.DEVNULL)
    return result


def run(name: str, *settings: str) -> xr.Dataset:
    """A shipped campaign with these settings, on its grid, less the axes that hold one value."""
    with tempfile.TemporaryDirectory() as folder:
        return heatsweep.open(compute(name, folder, *settings), unstack=True).squeeze()


def mean(values: xr.DataArray) -> tuple[style.Array, style.Array]:
    """The mean over all paths, and its standard error."""
    count = math.prod(values.sizes[name] for name in POOLED)
    spread = values.std(POOLED, ddof=1, skipna=False)
    return values.mean(POOLED, skipna=False).values, spread.values / math.sqrt(count)


def rms(values: xr.DataArray) -> xr.DataArray:
    return (values**2).mean(POOLED, skipna=False) ** 0.5


def erasure() -> Figure:
    durations = np.array([2.0, 4, 8, 16, 32, 64, 128, 256])
    rows = []
    for tau in durations:
        data = run("erasure.cfg", f"sweep.parameters.tau={tau}", f"model.t_end={tau}", "paths=1024")
        rows.append([*mean(data.reference_work), *mean(data.reference_x_end > 0)])
        print(f"tau {tau:g}: work", "{:.4f} ± {:.4f}, success {:.4f} ± {:.4f}".format(*rows[-1]))
    work, error = np.transpose(rows)[:2]
    excess = work - math.log(2)

    figure, (left, right) = style.panels(2, 2, 2.4)
    marks: style.Keywords = {"marker": "o", "capsize": 1.5, "color": style.WORK}
    left.errorbar(durations, work, error, **marks)
    left.axhline(math.log(2), **style.LAW_LINE)
    left.text(durations[0], math.log(2) - 0.05, "ln 2", va="top")
    left.set(ylim=0, ylabel="mean work / $kT$")
    right.errorbar(durations, excess, error, **marks)
    right.plot(durations, np.median(excess * durations) / durations, **style.LAW_LINE)
    right.set(yscale="log", ylabel="mean work / $kT$ $-$ ln 2")
    titles = ("The work of erasing one bit", r"The excess, and $1/\tau$")
    for index, axes in enumerate((left, right)):
        axes.set(xscale="log", xlabel=r"duration $\tau$")
        style.title(axes, index, titles[index], len(titles))
    return figure


def smoothing() -> Figure:
    data = run("sensor.cfg", "paths=1024")
    noise = float(data.sensor_noise.max())
    plain = data.sel(v=0, sensor_noise=0)
    at_end, largest = "RMS error at the end", "median largest error"
    curves = [
        ("At rest", at_end, rms(plain.final_error)),
        (f"Sensor noise {noise:g}", at_end, rms(data.final_error.sel(v=0, sensor_noise=noise))),
        ("Dragged", at_end, rms(data.final_error.sel(v=1, sensor_noise=0))),
        ("At rest, along the path", largest, plain.max_error.median(POOLED, skipna=False)),
    ]
    rules = list(data.rule.values)
    figure, panels = style.panels(len(curves), 2, 2.1, style.rule_keys(rules), sharey=True)
    print("exposure:", *data.exposure.values)
    for index, (axes, (title, label, errors)) in enumerate(zip(panels, curves, strict=True)):
        for rule in rules:
            error = errors.sel(rule=rule).values
            axes.plot(data.exposure, error, **style.rule_line(rule))
            print(f"{title}, {rule}:", *(f"{value:.3g}" for value in error))
            if error[0] < ROUND_OFF:
                axes.text(0.12, 0.115, "exact with no exposure", color=style.GREY, size=7)
        axes.set(xlabel=style.axis_label("exposure"), ylabel=label, yscale="log", ylim=(0.1, 40))
        axes.grid(axis="y")
        style.title(axes, index, title, len(curves))
    return figure


def gyrator() -> Figure:
    with tempfile.TemporaryDirectory() as folder:
        return figures(compute("gyrator.cfg", folder))["bath_heat"]


if __name__ == "__main__":
    with matplotlib.rc_context(style.SETTINGS):
        for draw in (erasure, smoothing, gyrator):
            draw().savefig(HERE / f"{draw.__name__}.png", dpi=140)
