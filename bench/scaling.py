"""How time and memory grow with ranks, with the length of a path and with the number of tasks."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean, median

from support.report import Report, table
from support.running import HEATSWEEP, Campaign, Words, execute, interleave, mpirun, scratch

ROUNDS = 3
LONG_RUN_SECONDS = 10
LINEAR = 11  # ten times the tasks, and a tenth more for the noise of timing


def _usage(campaign: Campaign, folder: Path, launcher: Words = ()) -> tuple[float, float]:
    """Seconds, and the peak memory in MB of the largest rank."""
    log = folder / "peaks"
    log.write_text("")
    seconds = campaign.run(
        folder, launcher=[*launcher, "time", "-a", "-o", log, "-f", "%M"]
    ).seconds
    return seconds, max(map(int, log.read_text().split())) * 1024 / 1e6


def _ranks_and_plan(report: Report, folder: Path) -> None:
    trial = Campaign(paths=256)
    seconds = min(trial.run(folder).seconds for _ in range(2))
    campaign = replace(trial, paths=round(trial.paths * LONG_RUN_SECONDS / seconds))

    def planned(_round: int) -> float:
        plan = execute([HEATSWEEP, "plan", campaign.write(folder), "--format", "json"])
        return float(json.loads(plan.stdout)["core_seconds"])

    def apart(_round: int) -> float:
        """The best that two ranks could do: cores that share a host slow each other."""
        half = replace(campaign, paths=campaign.paths // 2)
        with scratch() as other, ThreadPoolExecutor() as pool:
            launcher = [*mpirun(1), "--bind-to", "none"]
            runs = pool.map(lambda place: half.run(place, launcher=launcher), (folder, other))
            return fmean(run.seconds for run in runs)

    times = interleave(
        {
            "plan's estimate": planned,
            "one rank": lambda _: campaign.run(folder, launcher=mpirun(1)).seconds,
            "two ranks": lambda _: campaign.run(folder, launcher=mpirun(2)).seconds,
            "two separate halves at once": apart,
        },
        ROUNDS,
    )
    table(
        f"One x^4 task of {campaign.paths} paths under mpirun, start-up included",
        [("", "seconds in each round")]
        + [(name, "  ".join(f"{s:5.2f}" for s in rounds)) for name, rounds in times.items()],
    )
    estimate, one, two, _ = times.values()
    report.at_least("one rank / two ranks", median(one) / median(two), 1.8)
    miss = median(abs(guess / real - 1) for guess, real in zip(estimate, one, strict=True))
    report.at_most("plan's error, in % of the real time", 100 * miss, 30)


def _memory(report: Report, folder: Path) -> None:
    short = Campaign(
        t_end=1, paths=64, reference="refine = 100", extra="record = { paths = 2; points = 101; };"
    )
    campaigns = {
        "t_end = 1, refine = 100": short,
        "t_end = 1000": replace(short, t_end=1000),
        "refine = 100000": replace(short, reference="refine = 100000"),
    }
    peaks = {name: _usage(campaign, folder, mpirun(2))[1] for name, campaign in campaigns.items()}
    table(
        "Peak memory of the larger of two ranks",
        [("", "MB")] + [(name, f"{peak:.1f}") for name, peak in peaks.items()],
    )
    report.at_most("peak memory of a rank, MB", max(peaks.values()), 100)


def _tiny(axis: str, count: int) -> Campaign:
    task = Campaign(t_end=0.1, paths=1, reference="refine = 2")
    if axis == "seeds":
        return replace(task, seed=f"{{ from = 1; count = {count}; }}")
    steps = f"{{ from = 0.0095; to = 0.01; count = {count // 1000}; }}"
    return replace(task, dt=steps, d="{ from = 1; to = 5; count = 1000; }")


def _many_tasks(report: Report, folder: Path) -> None:
    def trial(campaign: Campaign, _round: int) -> tuple[float, float]:
        return _usage(campaign, folder)

    axes, few, many = ("seeds", "(dt, d) points"), 10**5, 10**6
    trials = interleave(
        {(axis, n): partial(trial, _tiny(axis, n)) for axis in axes for n in (few, many)}, 3
    )
    seconds = {key: fmean(s for s, _ in rounds) for key, rounds in trials.items()}
    peaks = {key: max(peak for _, peak in rounds) for key, rounds in trials.items()}
    table(
        "Tasks of one path and 20 fine steps, with all rules, in one process",
        [("", "seconds", "MB")]
        + [
            (f"{n} {axis}", f"{seconds[axis, n]:.2f}", f"{peaks[axis, n]:.1f}")
            for axis, n in trials
        ],
    )
    for axis in axes:
        for what, cost in (("time", seconds), ("memory", peaks)):
            report.at_most(
                f"{what}, 10^6 / 10^5 {axis}", cost[axis, many] / cost[axis, few], LINEAR
            )


def main() -> None:
    report = Report("scaling: ranks, memory and many tasks")
    with scratch() as folder:
        _ranks_and_plan(report, folder)
        _memory(report, folder)
        _many_tasks(report, folder)
    report.finish()


if __name__ == "__main__":
    main()
