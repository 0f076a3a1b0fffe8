"""Whether the answers of `precision = 0.02` scatter as promised, and hold on a finer reference."""

from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

from support.choice import Choice, choice_for, run_campaign
from support.report import Report, table
from support.running import result_in, scratch

PRECISION = 0.02
SEEDS = 20
FINER = 10
ROUND_OFF = 1e-11

# The model's keys, and the sweep's further axes.
CASES = {
    "x^4": ('potential = "x^4"; x0 = "equilibrium";', ""),
    "x^6": ('potential = "x^6"; x0 = "equilibrium";', ""),
    "driven double well": ('potential = "x^4 - 2*x^2 - 3*x*sin(3*t)"; x0 = "equilibrium";', ""),
    "a jump between samples": ('potential = "(x - step(t - 0.505))^2"; x0 = "equilibrium";', ""),
    "coloured noise": ('potential = "x^2/2 + sin(x)/2";', "omega_c = 50;"),
    "exposure": ('potential = "x^4"; x0 = "equilibrium";', "exposure = 0.5;"),
    "inertia": ('potential = "(x - t)^4"; mass = 0.2; x0 = "equilibrium";', ""),
    "gyrator": (
        'coordinates = ["x", "y"]; potential = "x^2/2 + y^2 + 0.8*x*y"; kT = { x = 3; };',
        "",
    ),
}


def _rms_errors(text: str, choice: Choice, folder: Path) -> NDArray[np.float64]:
    """By seed, and then by point, rule and bath. Without the rules that the pilot warns of."""
    run_campaign(text, folder, *choice.settings(), f"sweep.seed={{from=1; count={SEEDS}}}")
    with h5py.File(result_in(folder)) as file:
        seeds = file["seed"][:]
        kept = [rule not in choice.out_of_reach for rule in file["rule"].asstr()[:]]
        names = [name for name in ("final_error", "bath_final_error") if name in file]
        errors = [file[name][:][:, :, kept] for name in names]
    rms = [np.sqrt(np.mean(error**2, axis=-1)) for error in errors]
    return np.array(
        [np.concatenate([r[seeds == seed].ravel() for r in rms]) for seed in np.unique(seeds)]
    )


def _check(report: Report, name: str, keys: tuple[str, str], folder: Path) -> list[str]:
    text = (
        f"model = {{ {keys[0]} t_end = 1; }}; sweep = {{ dt = [0.01, 0.02]; d = 1; {keys[1]} }};"
        f'coarse = "sampled"; precision = {PRECISION}; normals = "single";'
    )
    choice = choice_for(text, folder)
    chosen = _rms_errors(text, choice, folder)
    finer = _rms_errors(text, choice.finer(FINER), folder)
    inexact = chosen.mean(axis=0) > ROUND_OFF
    chosen, finer = chosen[:, inexact], finer[:, inexact]
    scatter = chosen.std(axis=0, ddof=1) / chosen.mean(axis=0)
    shift = np.abs(chosen.mean(axis=0) / finer.mean(axis=0) - 1)
    # The scatter of 20 seeds is itself uncertain by 16 %, and this is the widest of many.
    report.at_most(f"{name}: widest scatter, %", 100 * scatter.max(), 150 * PRECISION)
    report.at_most(f"{name}: largest shift, %", 100 * shift.max(), 100 * PRECISION)
    figures = (np.median(scatter), scatter.max(), np.median(shift), shift.max())
    percents = (f"{100 * figure:.2f}" for figure in figures)
    return [name, str(choice.paths), choice.reference(), *percents, " ".join(choice.out_of_reach)]


def main() -> None:
    report = Report(f"the answers of precision = {PRECISION}")
    with scratch() as folder:
        table(
            f"RMS errors, in %: scatter over {SEEDS} seeds, and the shift of their mean on a "
            f"reference {FINER} times as fine",
            [
                (
                    "",
                    "paths",
                    "reference",
                    "median scatter",
                    "widest",
                    "median shift",
                    "largest",
                    "warned of",
                )
            ]
            + [_check(report, name, keys, folder) for name, keys in CASES.items()],
        )
    report.finish()


if __name__ == "__main__":
    main()
