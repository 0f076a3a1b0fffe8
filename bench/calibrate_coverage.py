"""How often one of calibrate's error bars covers the true value, and how often it cries wolf."""

import json
from dataclasses import replace

import numpy as np

from support.beads import Bead, double_well, harmonic
from support.report import Report, table
from support.running import HEATSWEEP, execute, scratch

TRACKS = 400
SAMPLES = 4000
NOISE = 0.5  # of a free step


def cases() -> dict[str, Bead]:
    beads = {
        f"{make.__name__.replace('_', ' ')}, dt {dt}, exposure {exposure}": make(
            dt, exposure, NOISE
        )
        for make in (harmonic, double_well)
        for dt in (0.1, 0.5)
        for exposure in (0, 1)
    }
    beads["dragged, dt 0.5, exposure 1"] = replace(
        harmonic(0.5, 1, NOISE), potential="k/2*(x - t/2)^2", force=lambda x, t: t - 2 * x
    )
    return beads


def main() -> None:
    report = Report(f"calibrate on {TRACKS} tracks of {SAMPLES} samples for each case")
    rows = [["dt in relaxation times", "value", "covered %", "bias, in errors", "error %"]]
    shares, warned = [], 0
    with scratch() as folder:
        for seed, (case, bead) in enumerate(cases().items()):
            fits = []
            for x in bead.film(SAMPLES, TRACKS, seed).T:
                np.save(folder / "track.npy", x)
                words = [HEATSWEEP, "calibrate", folder / "track.npy", *bead.options()]
                result = json.loads(execute([*words, "--format=json"]).stdout)
                fits.append(result["fit"])
                warned += bool(result["warnings"])
            for name, true in bead.truth.items():
                values, errors = np.array(
                    [(f[name]["value"], f[name]["error"]) for f in fits], float
                ).T
                shares.append(100 * float(np.mean(np.abs(values - true) < errors)))
                error = np.median(errors)
                bias = (np.mean(values) - true) / error
                rows.append(
                    [case, name, f"{shares[-1]:.1f}", f"{bias:+.2f}", f"{100 * error / true:.1f}"]
                )
    table(f"Coverage; {warned} of {TRACKS * len(cases())} fits had a warning", rows)
    report.at_least("least coverage, %", min(shares), 60)
    report.at_most("greatest coverage, %", max(shares), 76)
    report.finish()


if __name__ == "__main__":
    main()
