"""heatsweep beside its two fastest peers on a gyrator and an inertial double well, on one core."""

import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import h5py
import numpy as np

from support.answers import MOST_STANDARD_ERRORS, Array
from support.contestants import PEER_PYTHON, PROGRAMS, STEP, Size, compile_xmds, versions
from support.report import Report, table
from support.running import Campaign, execute, interleave, pin_to_one_core, result_in, scratch

ROUNDS = 3
SIZE = Size(512, 2)


@dataclass(frozen=True)
class System:
    name: str
    potential: str
    model: str
    xmds: tuple[tuple[str, str], ...]


GYRATOR = System(
    "gyrator",
    "x^2/2 + y^2 + 0.8*x*y",
    'coordinates = ["x", "y"]; friction = { x = 1; y = 2; }; kT = { x = 3; y = 1; };',
    (
        ("noises", "eta zeta"),
        ("heats", "heat other"),
        ("result", "heat"),
        (
            "equations",
            "const real fx = -x - 0.8*y, fy = -2*y - 0.8*x;"
            "const real vx = fx + sqrt(6.0)*eta, vy = 0.5*fy + zeta;"
            "dx_dt = vx; dy_dt = vy; dheat_dt = fx*vx; dother_dt = fy*vy;",
        ),
    ),
)
WELL = System(
    "well",
    "x^4 - 2*x^2",
    "mass = 1;",
    (
        ("noises", "eta"),
        ("heats", "heat"),
        ("result", "heat - y*y/2"),
        (
            "equations",
            "const real force = 4*x*(1 - x*x);"
            "dx_dt = y; dy_dt = force - y + sqrt(10.0)*eta; dheat_dt = force*y;",
        ),
    ),
)

Trial = tuple[float, Array]


def _heatsweep(normals: str, system: System, folder: Path, seed: int) -> Trial:
    seconds = (
        Campaign(
            system.potential,
            SIZE.t_end,
            SIZE.paths,
            seed=seed,
            model=system.model,
            x0="0",
            extra=f'normals = "{normals}";',
        )
        .run(folder)
        .seconds
    )
    with h5py.File(result_in(folder)) as file:
        several = "reference_bath_heat" in file
        return seconds, file["reference_bath_heat"][0, 0] if several else file["reference_heat"][0]


def _xmds(system: System, folder: Path, seed: int) -> Trial:
    program = compile_xmds("pair", system.name, SIZE, dict(system.xmds))
    seconds = execute([program, "--seed", seed], folder).seconds
    with h5py.File(folder / "pair.h5") as file:
        return seconds, file["1/heat_out"][...].ravel()


def _numba(system: System, folder: Path, seed: int) -> Trial:
    output = folder / "peer.bin"
    words = [system.name, output, seed, SIZE.paths, SIZE.steps, STEP]
    done = execute([PEER_PYTHON, PROGRAMS / "pair_with_numba.py", *words])
    return float(done.stdout), np.fromfile(output)


RUNS = {
    'heatsweep, normals = "single"': partial(_heatsweep, "single"),
    "heatsweep": partial(_heatsweep, "double"),
    "XMDS2, solirte": _xmds,
    "Numba": _numba,
}


def _compare(system: System, folder: Path, report: Report) -> None:
    trials = interleave({name: partial(run, system, folder) for name, run in RUNS.items()}, ROUNDS)
    costs = {name: SIZE.nanoseconds(min(s for s, _ in rounds)) for name, rounds in trials.items()}
    heats = {name: np.concatenate([h for _, h in rounds]) for name, rounds in trials.items()}
    fast, default, *peers = costs.values()
    rows = [("", "ns a step", "/ the first", "heat into the first bath")]
    for name, heat in heats.items():
        error = heat.std() / np.sqrt(heat.size)
        if abs(heat.mean() - heats["heatsweep"].mean()) > MOST_STANDARD_ERRORS * np.sqrt(2) * error:
            sys.exit(f"{name} and heatsweep disagree on the {system.name}'s heat")
        cost = costs[name]
        rows.append(
            (name, f"{cost:.2f}", f"{cost / fast:.1f}", f"{heat.mean():.2f} +- {error:.2f}")
        )
    table(
        f"The {system.name}; the default is {min(peers) / default:.1f} times the fastest peer", rows
    )
    report.at_least(f"{system.name}: fastest peer / heatsweep", min(peers) / fast, 4)


def main() -> None:
    report = Report("peer_systems: two variables with their heat, at the step 1e-5, on one core")
    print(versions())
    pin_to_one_core()
    with scratch() as folder:
        for system in (GYRATOR, WELL):
            _compare(system, folder, report)
    report.finish()


if __name__ == "__main__":
    main()
