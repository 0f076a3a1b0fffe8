"""What guarding a result file costs, and how --reuse and verify compare with a fresh run."""

import json
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import median

from support.report import Report, table
from support.running import (
    HEATSWEEP,
    ROOT,
    Campaign,
    Words,
    execute,
    interleave,
    mpirun,
    result_in,
    scratch,
)

# Ranks probe the file system only if their hosts' names differ. Renaming one needs root.
OTHER_HOST = ["unshare", "--uts", "sh", "-c", 'hostname other && exec "$@"', "sh"]

SMALL = Campaign(t_end=0.1, reference="refine = 2", seed="{ from = 1; count = 20000; }")
SLOW = Campaign(t_end=1, reference="refine = 1000", d="[1, 2, 3, 4]")
GROWTHS = {
    "20000 small tasks, 4 to 8 paths": (replace(SMALL, paths=4), replace(SMALL, paths=8)),
    "5000 small tasks, 32 to 64 paths": tuple(
        replace(SMALL, paths=paths, seed="{ from = 1; count = 5000; }") for paths in (32, 64)
    ),
    "10000 small tasks to 20000": (
        replace(SMALL, paths=8, seed="{ from = 1; count = 10000; }"),
        replace(SMALL, paths=8),
    ),
    "4 slow tasks, 256 to 512 paths": (replace(SLOW, paths=256), SLOW),
}


def _can_rename_host() -> bool:
    return subprocess.run([*OTHER_HOST, "true"], capture_output=True, check=False).returncode == 0


def _guards_share(folder: Path, second_host: Words) -> float:
    """In % of both ranks' time. Both wait for the probe, but only the master counts it."""
    words = [HEATSWEEP, "run", ROOT / "configs" / "paper.cfg", "-o", folder / "paper.h5"]
    words += ["--force", "--quiet", "--profile"]
    done = execute([*mpirun(1), *words, ":", "-n", 1, *second_host, *words])
    gauges = json.loads(done.stderr.split("profile: ")[1].splitlines()[0])
    guards = 2 * gauges["probe_seconds"] + gauges["checksum_seconds"] + gauges["read_back_seconds"]
    return float(100 * guards / (2 * gauges["seconds"]))


def _medians(cases: dict[str, Callable[[int], float]]) -> list[float]:
    return [median(times) for times in interleave(cases, 3).values()]


def _growth(folder: Path, before: Campaign, after: Campaign) -> list[float]:
    before.run(folder)
    old = shutil.move(result_in(folder), folder / "old.h5")
    return _medians(
        {
            "fresh": lambda _: after.run(folder).seconds,
            "reuse": lambda _: after.run(folder, "--reuse", old).seconds,
        }
    )


def _verify(folder: Path) -> list[float]:
    Campaign(paths=1024).run(folder, launcher=mpirun(2))
    words = [HEATSWEEP, "verify", result_in(folder), "--quiet"]
    return _medians(
        {
            "one": lambda _: execute([*mpirun(1), *words]).seconds,
            "two": lambda _: execute([*mpirun(2), *words]).seconds,
        }
    )


def main() -> None:
    report = Report("result file: its guards, --reuse, and verify")
    second_host = OTHER_HOST if _can_rename_host() else []
    guards = f"{'probe, ' if second_host else ''}checksums and read-back"
    with scratch() as folder:
        [share] = _medians({"paper": lambda _: _guards_share(folder, second_host)})
        growths = {name: _growth(folder, *campaigns) for name, campaigns in GROWTHS.items()}
        one, two = _verify(folder)

    rows = [(name, f"{fresh:.2f}", f"{reuse:.2f}") for name, (fresh, reuse) in growths.items()]
    table("Seconds to grow a campaign, on one rank", [("", "afresh", "--reuse"), *rows])
    print(f"\nverify takes {one:.2f} s on one rank, and {two:.2f} s on two.")
    report.at_most(f"{guards}, % of the paper's campaign", share, 3)
    for name, (fresh, reuse) in growths.items():
        report.at_most(f"--reuse over a fresh run: {name}", reuse / fresh, 1.2)
    report.at_least("verify on two ranks, times as fast as on one", one / two, 1.7)
    report.finish()


if __name__ == "__main__":
    main()
