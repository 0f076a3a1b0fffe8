"""XMDS2 and Numba on a whole survey of the rules' errors, for H = x^4 - a x^2 - g x sin(t)."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from string import Template

import h5py
import numpy as np

from support.answers import Array
from support.choice import cpu_seconds
from support.contestants import PEER_PYTHON, PROGRAMS, build_xmds
from support.running import execute

RULES = 8
REPEATED = "<!-- for each dt -->"


@dataclass(frozen=True)
class Job:
    """One kind of noise: an omega of 0 is white. Each dt has a refine of its own."""

    a: float
    g: float
    t_end: float
    d: tuple[float, ...]
    omega: float
    dt: tuple[float, ...]
    refine: tuple[int, ...]
    paths: int


Trial = tuple[float, Array]  # seconds of CPU, and the final errors over (dt, d, rule, path)


def run_numba(job: Job, folder: Path, seed: int) -> Trial:
    output = folder / "peer.npy"
    arguments = json.dumps(asdict(job) | {"seed": seed})
    done = execute([PEER_PYTHON, PROGRAMS / "survey_with_numba.py", output, arguments])
    return float(done.stdout), np.load(output)


def _xmds_source(job: Job) -> str:
    """It integrates only what this job needs."""
    equations = {"x": f"FORCE(x, push) + {'u' if job.omega else 'b * eta'}"}
    if job.omega:
        equations["u"] = "omega * (b * eta - u)"
    if job.g:
        equations["work"] = "-g * rate * x"
    sums = ["work", *(f"{kind}{rule}" for kind in ("error", "worst") for rule in range(RULES))]
    names = ["x", "u", "last", "middle", *sums]
    rows = len(job.d)
    row_axis = "row" if rows > 1 else ""  # a dimension must have two points
    row_dimension = (
        f'<dimension name="row" type="integer" lattice="{rows}" domain="(0, {rows - 1})" />'
    )
    blanks = asdict(job) | {
        "strengths": ", ".join(map(str, job.d)),
        "row": row_axis or 0,
        "row_axis": row_axis,
        "row_dimension": row_dimension if row_axis else "",
        "vectors": "\n".join(
            f'<vector name="v_{name}" dimensions="{row_axis} path" type="real">'
            f"<components>{name}</components></vector>"
            for name in names
        ),
        "all": " ".join(f"v_{name}" for name in names),
        "zeroes": " = ".join(sums),
        "moving": " ".join(f"v_{name}" for name in equations),
        "equations": " ".join(f"d{name}_dt = {rate};" for name, rate in equations.items()),
    }
    head, each, tail = (PROGRAMS / "survey.xmds").read_text().split(REPEATED)
    runs = [
        Template(each).substitute(
            blanks, number=i, intervals=round(job.t_end / dt), half=dt / 2, half_steps=refine // 2
        )
        for i, (dt, refine) in enumerate(zip(job.dt, job.refine, strict=True))
    ]
    return Template(head).substitute(blanks) + "".join(runs) + tail


def run_xmds(job: Job, folder: Path, seed: int) -> Trial:
    program = build_xmds("survey", f"survey-{job.g:g}-{job.omega:g}", _xmds_source(job))
    seconds = cpu_seconds([program, "--seed", seed], folder)
    errors = []
    for i in range(len(job.dt)):
        with h5py.File(folder / f"errors{i}.h5") as file:
            by_rule = [np.atleast_2d(file[f"1/error{rule}"][...]) for rule in range(RULES)]
        errors.append(np.stack(by_rule, axis=1))
    return seconds, np.array(errors)
