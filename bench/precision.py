"""The time to 2 % with `precision`, pilot included, against the defaults and against peers."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

import h5py
import numpy as np

from support.answers import Array
from support.choice import choice_for, run_campaign
from support.report import Report, table
from support.running import ROOT, interleave, pin_to_one_core, result_in, scratch
from support.survey_peers import Job, Trial, run_numba, run_xmds

ROUNDS = 3
PEER_PATHS = 256
MOST_STANDARD_ERRORS = 5  # of the largest among some hundred differences
ROUND_OFF = 1e-11

DEFAULTS = ("sweep.seed=1", "reference.refine=100", "normals=double")
PEERS_PART = ("coarse=sampled", "moments.times=[]", "record.paths=0")

LEGEND = """
precision   The campaign as it stands, with its pilot.
defaults    The same with refine = 100, normals = "double" and as many paths.
sampled     `precision` on the part that the peers compute: eight rules on the sampled run.
peers       Second-order schemes, with as many paths. They run each dt and omega_c apart, with all d
            on one noise, at the longest step that the pilot allows their scheme there. They pay
            for no pilot and no compiling.
The defaults and the peers run fewer paths, and their times are scaled."""


@dataclass(frozen=True)
class Peer:
    name: str
    run: Callable[[Job, Path, int], Trial]
    in_colour: str  # the integrator that its scheme is like; in white noise that is heun


PEERS = (Peer("XMDS2", run_xmds, "heun"), Peer("Numba", run_numba, "taylor2"))


@dataclass(frozen=True)
class Survey:
    """A campaign with H = x^4 - a x^2 - g x sin(t), from x ~ N(0, 0.01)."""

    name: str
    text: str
    a: float
    g: float
    t_end: float
    default_paths: int  # enough to hide the program's start


SURVEYS = (
    Survey("the paper's campaign", (ROOT / "configs/paper.cfg").read_text(), 0, 0, 10, 64),
    Survey(
        "a driven survey",
        'model = { potential = "x^4 - 2*x^2 - x*sin(t)"; t_end = 5; x0 = { variance = 0.01; }; };'
        "sweep = { dt = [0.001, 0.002, 0.005, 0.01]; d = [0.5, 1, 2]; };"
        'precision = 0.02; normals = "single";',
        *(2, 1, 5, 256),
    ),
)


def _jobs(survey: Survey, peer: Peer, folder: Path) -> dict[Job, Array]:
    """A job for each kind of noise, with the errors in the result file over (dt, d, rule, path)."""
    with h5py.File(result_in(folder)) as file:
        dt, d, omega_c = (file[name][:] for name in ("dt", "d", "omega_c"))
        errors = file["final_error"][:, 0]
    steps, strengths = (tuple(np.unique(axis).tolist()) for axis in (dt, d))
    jobs = {}
    for omega in np.unique(omega_c).tolist():
        is_white = np.isinf(omega)
        noise, scheme = ("white", "heun") if is_white else (omega, peer.in_colour)
        alone = (*PEERS_PART, f"integrator={scheme}", f"sweep.omega_c={noise}")
        refine = tuple(
            choice_for(survey.text, folder, *alone, f"sweep.dt={step}").refine(step)
            for step in steps
        )
        print(f"{survey.name}, omega_c = {noise}: {peer.name} takes refine = {refine}", flush=True)
        model = (survey.a, survey.g, survey.t_end, strengths, 0 if is_white else omega)
        jobs[Job(*model, steps, refine, PEER_PATHS)] = np.array(
            [
                [np.hstack(errors[(dt == step) & (d == b) & (omega_c == omega)]) for b in strengths]
                for step in steps
            ]
        )
    return jobs


def _agree(ours: Array, theirs: Array) -> bool:
    """In the mean square of every error that is more than round-off."""
    squares = ours**2
    mean = squares.mean(axis=-1)
    error = squares.std(axis=-1) * np.sqrt(1 / ours.shape[-1] + 1 / theirs.shape[-1])
    gap = np.abs((theirs**2).mean(axis=-1) - mean)
    return bool(np.all(gap <= MOST_STANDARD_ERRORS * error + ROUND_OFF**2))


def _time_peer(peer: Peer, jobs: dict[Job, Array], folder: Path, seed: int) -> float:
    total = 0.0
    for job, ours in jobs.items():
        seconds, theirs = peer.run(job, folder, seed)
        if not _agree(ours, theirs) or _agree(ours, 1.5 * theirs):
            sys.exit(f"{peer.name} is wrong, or its paths are too few to tell: {job}")
        total += seconds * ours.shape[-1] / job.paths
    return total


def _time(report: Report, survey: Survey, folder: Path) -> Sequence[str]:
    run = partial(run_campaign, survey.text, folder)
    run(*PEERS_PART)
    peers = {p.name: partial(_time_peer, p, _jobs(survey, p, folder), folder) for p in PEERS}
    run()
    with h5py.File(result_in(folder)) as file:
        paths = len(set(file["seed"][:])) * file["x_start"].shape[-1]
    few = survey.default_paths
    cases: dict[str, Callable[[int], float]] = {
        "precision": lambda _: run(),
        "defaults": lambda _: run(f"paths={few}", *DEFAULTS) * paths / few,
        "sampled": lambda _: run(*PEERS_PART),
    }
    times = {name: median(rounds) for name, rounds in interleave(cases | peers, ROUNDS).items()}
    fastest = min(times[name] for name in peers)
    report.at_least(
        f"{survey.name}: defaults / precision", times["defaults"] / times["precision"], 5
    )
    report.at_least(f"{survey.name}: fastest peer / sampled", fastest / times["sampled"], 30)
    reference = choice_for(survey.text, folder).reference()
    return [survey.name, str(paths), reference, *(f"{seconds:.2f}" for seconds in times.values())]


def main() -> None:
    report = Report("the time to a precision of 2 %, on one core")
    pin_to_one_core()
    with scratch() as folder:
        rows = [_time(report, survey, folder) for survey in SURVEYS]
    print(LEGEND)
    names = ("", "paths", "reference", "precision", "defaults", "sampled", *(p.name for p in PEERS))
    table("Seconds of CPU", [names, *rows])
    report.finish()


if __name__ == "__main__":
    main()
