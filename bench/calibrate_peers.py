"""calibrate beside tweezepy and pylake on the same tracks, and its cost on long ones."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np

from support.beads import Array, Bead, double_well, harmonic
from support.contestants import PEER_PYTHON
from support.report import Report, table
from support.running import HEATSWEEP, ROOT, execute, pin_to_one_core, scratch

TRACKS = 40
SAMPLES = 20000
LONG = 10**7
# The peers' own units: nm, s and pN nm.
LENGTH, TIME, KT = 50, 0.01, 4.1


def calibrate(
    track: Path, bead: Bead, *more: str
) -> tuple[dict[str, dict[str, float]], float, float]:
    """The fit, and the whole command's CPU seconds and peak bytes."""
    words = [str(HEATSWEEP), "calibrate", str(track), *bead.options(), *more, "--format=json"]
    usage = track.with_suffix(".usage")
    with subprocess.Popen(
        ["/usr/bin/time", "-f%M", "-o", usage, *words], stdout=subprocess.PIPE
    ) as child:
        assert child.stdout
        fit = json.load(child.stdout)["fit"]
        used = os.wait4(child.pid, 0)[2]
    return fit, used.ru_utime + used.ru_stime, 1024 * float(usage.read_text())


def by_heatsweep(folder: Path, bead: Bead, tracks: Array) -> Array:
    rows = []
    for x in tracks.T:
        np.save(folder / "track.npy", x)
        fit, seconds, _ = calibrate(folder / "track.npy", bead)
        rows.append(
            [
                fit[name][part] / bead.truth[name]
                for name in ("k", "friction")
                for part in ("value", "error")
            ]
            + [seconds]
        )
    return np.array(rows)


def by_peer(folder: Path, bead: Bead, tracks: Array, method: str) -> Array:
    np.save(folder / "tracks.npy", LENGTH * tracks)
    k = bead.truth["k"] * KT / LENGTH**2
    friction = bead.friction * KT * TIME / LENGTH**2
    numbers = [1 / (bead.dt * TIME), KT, bead.exposure, k, friction, LENGTH * bead.sensor_noise]
    program = ROOT / "bench" / "programs" / "with_calibrators.py"
    done = execute([PEER_PYTHON, program, folder / "tracks.npy", method, *numbers])
    return np.array(json.loads(done.stdout)) / [k, k, friction, friction, 1]


def rms_errors(found: Array) -> Array:
    return np.asarray(100 * np.sqrt(np.mean((found[:, [0, 2]] - 1) ** 2, axis=0)))


def compare(folder: Path, report: Report) -> None:
    rows = [["dt, exposure, noise", "", "k: RMS %", "friction: RMS %", "covered %", "CPU ms"]]
    worst = 0.0
    for seed, case in enumerate([(0.1, 0, 0), (0.5, 1, 0), (0.1, 1, 0.5), (0.5, 0, 0.5)]):
        bead = harmonic(*case)
        tracks = bead.film(SAMPLES, TRACKS, seed)
        methods = ["tweezepy-psd", *["tweezepy-allan"] * (bead.exposure == 1), "pylake"]
        peers = {method: by_peer(folder, bead, tracks, method) for method in methods}
        own = by_heatsweep(folder, bead, tracks)
        for method, found in {"heatsweep": own, **peers}.items():
            covered = 100 * np.mean(np.abs(found[:, 2] - 1) < found[:, 3])
            figures = [*(f"{error:.2f}" for error in rms_errors(found)), f"{covered:.0f}"]
            rows.append([str(case)[1:-1], method, *figures, f"{1000 * np.median(found[:, 4]):.0f}"])
        best = np.min([rms_errors(found) for found in peers.values()], axis=0)
        worst = max(worst, *rms_errors(own) / best)
    table(f"{TRACKS} tracks of {SAMPLES} samples. Coverage is the friction's.", rows)
    report.at_most("RMS error over the best peer's, at worst", worst, 1.1)


def time_long_tracks(folder: Path) -> None:
    rows = [["", "samples", "CPU s", "peak MB"]]
    for name, bead, samples in [
        ("harmonic", harmonic(0.1, 1, 0.5), LONG // 10),
        ("harmonic", harmonic(0.1, 1, 0.5), LONG),
        ("double well", double_well(0.1, 1, 0.5), LONG // 10),
    ]:
        np.save(folder / "long.npy", bead.film(samples // 256, 256))
        _, seconds, peak = calibrate(folder / "long.npy", bead, "--column=x=1-256")
        rows.append([name, f"{samples:.0e}", f"{seconds:.2f}", f"{peak / 1e6:.0f}"])
    table("256 tracks in one file, with exposure 1 and the noise fitted", rows)


def main() -> None:
    pin_to_one_core()
    report = Report("calibrate beside tweezepy and pylake")
    with scratch() as folder:
        compare(folder, report)
        time_long_tracks(folder)
    report.finish()


if __name__ == "__main__":
    main()
