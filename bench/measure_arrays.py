"""heatsweep.measure on 10^7 samples of a driven double well, against the same rule in NumPy."""

import math
import re
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from support.report import Report, table
from support.running import ROOT, interleave, pin_to_one_core

sys.path.insert(0, str(ROOT / "postprocess"))
import heatsweep

ROUNDS = 5
SAMPLES = 10**7 + 1
RATE = 1024
WELL = "x^4 - 2*x^2 + 2*x*"

Array = NDArray[np.float64]
Sums = tuple[float, float, float]  # heat, work, and the heat's error bar


def simulate() -> Array:
    """Euler's steps in H = x^4 - 2 x^2 + 2 x sin t, at kT = 1."""
    kicks = np.random.default_rng(1).normal(0, math.sqrt(2 / RATE), SAMPLES)
    kicks -= 2 * np.sin(np.arange(SAMPLES) / RATE) / RATE
    x, track = 1.0, np.empty(SAMPLES)
    for i, kick in enumerate(memoryview(kicks)):
        track[i] = x
        x += 4 * x * (1 - x * x) / RATE + kick
    return track


def _simpson(at_samples: Array, at_centres: Array, variable: Array) -> Array:
    return (at_samples[:-1] + 4 * at_centres + at_samples[1:]) * np.diff(variable) / 6


def _sums(
    x: Array, centres: Array, drives: tuple[Array, Array], works: tuple[Array, Array]
) -> Sums:
    """The bar is the first law's residual, and what leaving out every other sample changes."""
    force = 4 * x * (1 - x * x) - 2 * drives[0]
    heat = _simpson(force, 4 * centres * (1 - centres * centres) - 2 * drives[1], x).sum()
    fine, coarse = works
    changes = fine[::2] + fine[1::2] - coarse
    ends = x[[0, -1]]
    first, last = ends**4 - 2 * ends**2 + 2 * ends * drives[0][[0, -1]]
    work = fine.sum()
    return heat, work, math.hypot(work - heat - (last - first), math.sqrt(changes @ changes / 3))


def numpy_in_time(x: Array, t: Array) -> Sums:
    centres, middles = (x[:-1] + x[1:]) / 2, (t[:-1] + t[1:]) / 2
    power = 2 * x * np.cos(t)
    fine = _simpson(power, 2 * centres * np.cos(middles), t)
    coarse = _simpson(power[::2], (x[:-2:2] + x[2::2]) * np.cos(t[1::2]), t[::2])
    return _sums(x, centres, (np.sin(t), np.sin(middles)), (fine, coarse))


def numpy_with_control(x: Array, c: Array) -> Sums:
    """dH/dc is linear, so Simpson's weights come down to the value at the centre."""
    centres = (x[:-1] + x[1:]) / 2
    works = 2 * centres * np.diff(c), (x[:-2:2] + x[2::2]) * np.diff(c[::2])
    return _sums(x, centres, (c, (c[:-1] + c[1:]) / 2), works)


def measure(*given: object, **options: object) -> Sums:
    found = heatsweep.measure(*given, **options)
    return found["heat"].item(), found["work"].item(), found["heat_error"].item()


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float  # by which the process grew at its peak
    sums: Sums


def _peak_megabytes() -> float:
    (kibibytes,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(kibibytes) * 1024 / 1e6


def _cost(call: Callable[[], Sums], _round: int) -> Cost:
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before, start = _peak_megabytes(), time.process_time()
    sums = call()
    return Cost(time.process_time() - start, _peak_megabytes() - before, sums)


def _compare(own: Callable[[], Sums], peer: Callable[[], Sums]) -> list[Cost]:
    rounds = interleave({"own": partial(_cost, own), "peer": partial(_cost, peer)}, ROUNDS)
    best = [
        Cost(min(c.seconds for c in costs), max(c.megabytes for c in costs), costs[0].sums)
        for costs in rounds.values()
    ]
    if not np.allclose(best[0].sums, best[1].sums, rtol=[1e-9, 1e-9, 0.05], atol=0):
        sys.exit(f"heatsweep gave {best[0].sums}, but NumPy {best[1].sums}")
    return best


def main() -> None:
    report = Report("measure_arrays: heat, work and error bars in Python, on one core")
    pin_to_one_core()
    x, t = simulate(), np.arange(SAMPLES) / RATE
    c = np.sin(t)
    frame = pd.DataFrame({"x": x, "frame": np.arange(SAMPLES), "particle": 0})
    in_time = partial(measure, potential=WELL + "sin(t)")
    with_control = partial(measure, potential=WELL + "c", controls={"c": c})
    cases = {
        "x and a rate": (partial(in_time, x, rate=RATE), partial(numpy_in_time, x, t)),
        "x and t": (partial(in_time, x, t), partial(numpy_in_time, x, t)),
        "a DataFrame": (partial(in_time, frame, rate=RATE), partial(numpy_in_time, x, t)),
        "a measured control": (
            partial(with_control, x, rate=RATE),
            partial(numpy_with_control, x, c),
        ),
    }
    results = {name: _compare(*pair) for name, pair in cases.items()}
    table(
        f"{SAMPLES:,} samples; processor time of the best round, and the memory that a call adds",
        [("", "heatsweep s", "MB", f"NumPy {np.__version__} s", "MB")]
        + [
            (name, *(text for c in costs for text in (f"{c.seconds:.2f}", f"{c.megabytes:.0f}")))
            for name, costs in results.items()
        ],
    )
    for name, (own, peer) in results.items():
        report.at_most(f"{name}: time against NumPy", own.seconds / peer.seconds, 1)
        report.at_most(f"{name}: memory against one array", own.megabytes * 1e6 / x.nbytes, 0.5)
    report.finish()


if __name__ == "__main__":
    main()
