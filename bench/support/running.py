"""Running and timing programs, heatsweep above all."""

import os
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

ROOT = Path(__file__).resolve().parents[2]
HEATSWEEP = Path(os.environ.get("HEATSWEEP", ROOT / "build" / "heatsweep")).resolve()
BUILD = HEATSWEEP.parent

Words = Sequence[object]
Key = TypeVar("Key")
Value = TypeVar("Value")


@dataclass(frozen=True)
class Finished:
    seconds: float
    stdout: str
    stderr: str


def execute(words: Words, folder: Path | None = None) -> Finished:
    """Time a whole command. If it fails, so does the benchmark."""
    command = [str(word) for word in words]
    start = time.perf_counter()
    done = subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False
    )
    seconds = time.perf_counter() - start
    if done.returncode != 0:
        sys.exit(f"{shlex.join(command)}: status {done.returncode}\n{done.stdout}{done.stderr}")
    return Finished(seconds, done.stdout, done.stderr)


def mpirun(ranks: int) -> Words:
    return ["mpirun", "-n", ranks]


def pin_to_one_core() -> None:
    """Holds for every program started from here on, with all its threads."""
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def interleave(cases: Mapping[Key, Callable[[int], Value]], rounds: int) -> dict[Key, list[Value]]:
    """Run each case once a round, so that a drift in the machine's speed touches all alike.

    A case is given the number of the round, from 1. HEATSWEEP_BENCH_ROUNDS overrides `rounds`.
    """
    results: dict[Key, list[Value]] = {key: [] for key in cases}
    for number in range(1, int(os.environ.get("HEATSWEEP_BENCH_ROUNDS", rounds)) + 1):
        for key, case in cases.items():
            results[key].append(case(number))
    return results


@contextmanager
def scratch() -> Iterator[Path]:
    """A temporary folder beside the build, since /tmp is often memory and hides writing's cost."""
    with tempfile.TemporaryDirectory(prefix="bench-", dir=BUILD) as name:
        yield Path(name)


@dataclass(frozen=True)
class Campaign:
    """By default the x^4 task, with all rules and both coarse runs. Text is libconfig's."""

    potential: str = "x^4"
    t_end: float = 10
    paths: int = 512
    dt: float | str = 0.01
    d: float | str = 5
    seed: int | str = 1
    axes: str = ""
    reference: str = "refine = 1000"
    extra: str = ""
    model: str = ""
    x0: str = "{ mean = 0.0; variance = 0.01; }"

    def write(self, folder: Path) -> Path:
        source = folder / "campaign.cfg"
        source.write_text(
            f'model = {{ potential = "{self.potential}"; t_end = {self.t_end};\n'
            f"          x0 = {self.x0}; {self.model} }};\n"
            f"sweep = {{ dt = {self.dt}; d = {self.d}; seed = {self.seed}; {self.axes} }};\n"
            f"paths = {self.paths};\nreference = {{ {self.reference}; }};\n{self.extra}\n"
        )
        return source

    def run(self, folder: Path, *options: object, launcher: Words = ()) -> Finished:
        """Time the whole command, from nothing to the finished file at result_in(folder)."""
        result = result_in(folder)
        result.unlink(missing_ok=True)
        source = self.write(folder)
        return execute([*launcher, HEATSWEEP, "run", source, "-o", result, "--quiet", *options])


def result_in(folder: Path) -> Path:
    return folder / "result.h5"
