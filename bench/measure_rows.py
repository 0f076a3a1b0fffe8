"""heatsweep measure on 10^7 rows: its memory, and its time against numpy.loadtxt merely reading.

HEATSWEEP_BASELINE may name another build of heatsweep, which is then timed beside them.
"""

import json
import os
import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from support.report import Report, table
from support.running import HEATSWEEP, Words, execute, interleave, pin_to_one_core, scratch

ROUNDS = 3
ROWS = 10**7
PIECE = 10**5
STIFFNESS = 3
BASELINE = os.environ.get("HEATSWEEP_BASELINE")
LOADTXT = """
import sys, time, numpy
start = time.process_time()
numpy.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
print(time.process_time() - start)
"""


@dataclass(frozen=True)
class Form:
    """Rows of time, bead and trap, and then an id where there are several tracks."""

    spelling: str
    rate: float
    tracks: int = 1
    is_shuffled: bool = False

    def write(self, path: Path) -> float:
        """Returns the total work: each chord's mean force times the trap's move."""
        random, work = np.random.default_rng(1), 0.0
        last = np.empty((0, 2))
        with path.open("w") as file:
            file.write("t,x,c,particle\n" if self.tracks > 1 else "t,x,c\n")
            for start in range(0, ROWS, PIECE):
                frame, track = np.divmod(np.arange(start, start + PIECE), self.tracks)
                c = np.round(np.sin(frame / 1000), 5)
                x = np.round(c + random.normal(0, 0.01, PIECE) - 0.1 * np.cos(frame / 1000), 5)
                rows = np.column_stack([frame / self.rate, x, c, track][: 3 + (self.tracks > 1)])
                written = random.permutation(rows) if self.is_shuffled else rows
                file.write((self.spelling + "\n") * PIECE % tuple(written.ravel().tolist()))
                points = np.concatenate([last, rows[:, 1:3]])
                before, after = points[: -self.tracks], points[self.tracks :]
                stretch = (before[:, 0] - before[:, 1] + after[:, 0] - after[:, 1]) / 2
                work -= STIFFNESS * stretch @ (after[:, 1] - before[:, 1])
                last = points[-self.tracks :]
        return work


FORMS = {
    "five decimals": Form("%.4f,%.5f,%.5f", 10000),
    "numpy.savetxt's 19 digits": Form("%.18e,%.18e,%.18e", 10000),
    "rounded time stamps": Form("%.3f,%.5f,%.5f", 145),
    "1000 interleaved tracks": Form("%.2f,%.5f,%.5f,%d", 100, tracks=1000),
}
SHUFFLED = Form("%.4f,%.5f,%.5f", 10000, is_shuffled=True)


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def _with_peak(words: Words) -> tuple[Cost, str]:
    done = execute(["/usr/bin/time", "--format=%U %S %M", *words])
    user, system, kibibytes = map(float, done.stderr.split()[-3:])
    return Cost(user + system, kibibytes * 1024 / 1e6), done.stdout


def _measure(program: object, path: Path, work: float, _round: int) -> Cost:
    model = ["--potential", f"{STIFFNESS}/2*(x - c)^2", "--column", "c=c"]
    cost, printed = _with_peak([program, "measure", path, *model, "--format", "json"])
    tracks = json.loads(printed)["tracks"]
    found = sum(track["work"] for track in tracks)
    if sum(track["samples"] for track in tracks) != ROWS or abs(found / work - 1) > 1e-9:
        sys.exit(f"measure gave a work of {found}, not {work}, or lost rows")
    return cost


def _loadtxt(path: Path, _round: int) -> Cost:
    cost, printed = _with_peak([sys.executable, "-c", LOADTXT, path])
    return Cost(float(printed), cost.megabytes)


def _compare(form: Form) -> list[Cost]:
    with scratch() as folder:
        path = folder / "rows.csv"
        work = form.write(path)
        cases = {"own": partial(_measure, HEATSWEEP, path, work), "peer": partial(_loadtxt, path)}
        if BASELINE:
            cases["baseline"] = partial(_measure, BASELINE, path, work)
        return [
            Cost(min(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))
            for costs in interleave(cases, ROUNDS).values()
        ]


def _sort() -> Cost:
    with scratch() as folder:
        path = folder / "rows.csv"
        return _measure(HEATSWEEP, path, SHUFFLED.write(path), 1)


def main() -> None:
    report = Report("measure_rows: heat, work and error bars in a moving trap, on one core")
    pin_to_one_core()
    results = {name: _compare(form) for name, form in FORMS.items()}
    table(
        f"{ROWS:,} rows of CSV, processor time of the best round; the whole command, against "
        f"NumPy {np.__version__}'s call alone",
        [("", "measure s", "MB", "loadtxt s", "MB", *(("baseline s", "MB") if BASELINE else ()))]
        + [
            (name, *(text for c in costs for text in (f"{c.seconds:.2f}", f"{c.megabytes:.0f}")))
            for name, costs in results.items()
        ],
    )
    shuffled = _sort()
    print(f"Shuffled rows, sorted in memory: {shuffled.seconds:.2f} s, {shuffled.megabytes:.0f} MB")
    for name, (own, peer, *baselines) in results.items():
        report.at_most(f"{name}: time against loadtxt", own.seconds / peer.seconds, 1)
        report.at_most(f"{name}: MB", own.megabytes, 100)
        for baseline in baselines:
            report.at_most(f"{name}: time against the baseline", own.seconds / baseline.seconds, 1)
    report.finish()


if __name__ == "__main__":
    main()
