"""What `precision = 0.02` saves against the defaults, and whether its answers scatter as promised."""

import re
import resource
from pathlib import Path
from statistics import median

import h5py
import numpy as np
from numpy.typing import NDArray

from support.report import Report, table
from support.running import HEATSWEEP, execute, interleave, scratch

PRECISION = 0.02
SEEDS = 20
ROUNDS = 3
DEFAULT_PATHS = 64  # the defaults are timed on so many, since their cost is in proportion
FAST = f'precision = {PRECISION}; normals = "single";'

TIMED = {
    "the paper's campaign": (Path(__file__).parents[1] / "configs/paper.cfg").read_text(),
    "a driven survey": (
        'model = { potential = "x^4 - 2*x^2 - x*sin(t)"; x0 = "equilibrium"; t_end = 5; };'
        f"sweep = {{ dt = [0.001, 0.002, 0.005, 0.01]; d = [0.5, 1, 2]; }};\n{FAST}"
    ),
}

# The model's keys, and the sweep's further axes.
CHECKED = {
    "x^6": ('potential = "x^6"; x0 = "equilibrium";', ""),
    "driven double well": ('potential = "x^4 - 2*x^2 - 3*x*sin(3*t)"; x0 = "equilibrium";', ""),
    "coloured noise": ('potential = "x^2/2 + sin(x)/2";', "omega_c = 50;"),
    "exposure": ('potential = "x^4"; x0 = "equilibrium";', "exposure = 0.5;"),
    "inertia": ('potential = "(x - t)^4"; mass = 0.2; x0 = "equilibrium";', ""),
    "gyrator": (
        'coordinates = ["x", "y"]; potential = "x^2/2 + y^2 + 0.8*x*y"; kT = { x = 3; };',
        "",
    ),
}


def _run(text: str, folder: Path, *settings: str) -> float:
    """Seconds of CPU, the pilot's included."""
    source = folder / "campaign.cfg"
    source.write_text(text)
    words = [word for setting in settings for word in ("--set", setting)]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    execute([HEATSWEEP, "run", source, "-o", folder / "out.h5", "--force", "--quiet", *words])
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def _choice(folder: Path) -> tuple[int, str, float]:
    """The paths of a point, and the reference's key and value."""
    with h5py.File(folder / "out.h5") as file:
        paths = len(set(file["seed"][:])) * file["x_start"].shape[-1]
        key, value = re.findall(r"reference = {\s*(\w+) = (.*);", file.attrs["config"])[0]
    return paths, key, float(value)


def _time(report: Report, name: str, text: str, folder: Path) -> list[str]:
    _run(text, folder)
    paths, key, value = _choice(folder)
    defaults = (f"paths={DEFAULT_PATHS}", "sweep.seed=1", "reference.refine=100", "normals=double")
    times = interleave(
        {
            "precision": lambda _: _run(text, folder),
            "defaults": lambda _: _run(text, folder, *defaults) * paths / DEFAULT_PATHS,
        },
        ROUNDS,
    )
    fast, slow = (median(rounds) for rounds in times.values())
    report.at_least(f"{name}: defaults / precision", slow / fast, 5)
    return [name, str(paths), f"{key} = {value:.3g}", f"{fast:.2f}", f"{slow:.1f}"]


def _rms_errors(text: str, folder: Path, *settings: str) -> NDArray[np.float64]:
    """By seed, and then by point, run, rule and bath."""
    rows = []
    for seed in range(1, SEEDS + 1):
        _run(text, folder, f"sweep.seed={seed}", *settings)
        with h5py.File(folder / "out.h5") as file:
            errors = [file[name][:] for name in ("final_error", "bath_final_error") if name in file]
        rows.append(np.concatenate([np.sqrt(np.mean(e**2, axis=-1)).ravel() for e in errors]))
    return np.array(rows)


def _check(report: Report, name: str, keys: tuple[str, str], folder: Path) -> list[str]:
    text = (
        f"model = {{ {keys[0]} t_end = 1; }}; sweep = {{ dt = [0.01, 0.02]; d = 1; {keys[1]} }};"
        f'coarse = "sampled"; {FAST}'
    )
    chosen = _rms_errors(text, folder)
    paths, key, value = _choice(folder)
    finer_value = value * 10 if key == "refine" else value / 10
    finer = _rms_errors(text, folder, f"paths={paths}", f"reference.{key}={finer_value!r}")
    inexact = chosen.mean(axis=0) > 1e-11
    chosen, finer = chosen[:, inexact], finer[:, inexact]
    scatter = chosen.std(axis=0, ddof=1) / chosen.mean(axis=0)
    shift = np.abs(chosen.mean(axis=0) / finer.mean(axis=0) - 1)
    # The scatter of 20 seeds is itself uncertain by 16 %, and this is the widest of many.
    report.at_most(f"{name}: widest scatter, %", 100 * scatter.max(), 150 * PRECISION)
    report.at_most(f"{name}: largest shift, %", 100 * shift.max(), 100 * PRECISION)
    figures = (np.median(scatter), scatter.max(), np.median(shift), shift.max())
    return [name, str(paths), f"{key} = {value:.3g}", *(f"{100 * f:.2f}" for f in figures)]


def main() -> None:
    report = Report(f"precision = {PRECISION}")
    with scratch() as folder:
        table(
            "Seconds of CPU to that precision; the defaults are refine = 100 and as many paths",
            [("", "paths", "reference", "precision", "defaults")]
            + [_time(report, name, text, folder) for name, text in TIMED.items()],
        )
        table(
            f"RMS errors, in %: scatter over {SEEDS} seeds, and shift with a 10 times finer reference",
            [("", "paths", "reference", "median scatter", "widest", "median shift", "largest")]
            + [_check(report, name, keys, folder) for name, keys in CHECKED.items()],
        )
    report.finish()


if __name__ == "__main__":
    main()
