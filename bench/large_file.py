"""Memory and time of the summary and the report, from 10^6 to 10^7 stored paths.

It needs 6 GB of disk beside the build. Arguments choose among the shapes of campaign: one_task,
many_seeds and many_points. The default is the first two.
"""

import os
import sys
from collections.abc import Callable
from pathlib import Path

from support.report import Report, table
from support.running import HEATSWEEP, ROOT, Campaign, Words, execute, mpirun, result_in, scratch

SIZES = (10**6, 10**7)
PATHS_IN_A_TINY_TASK = 10
TWO_RULES = 'rules = ["midpoint", "simpson_like"]; coarse = ["sampled"];'


def short_paths(**shape) -> Campaign:
    """Resolved at any number of paths, since the summary does less for a point that is not."""
    return Campaign("x^2 + x^6/100", t_end=0.02, reference="refine = 4", **shape)


def one_task(paths: int) -> Campaign:
    return short_paths(paths=paths)


def many_seeds(paths: int) -> Campaign:
    seeds = f"{{ from = 1; count = {paths // PATHS_IN_A_TINY_TASK}; }}"
    return short_paths(paths=PATHS_IN_A_TINY_TASK, seed=seeds)


def many_points(paths: int) -> Campaign:
    """Two rules, since here the time goes into printing a row for each rule and point."""
    steps = f"{{ from = 0.005; to = 0.01; count = {paths // PATHS_IN_A_TINY_TASK // 1000}; }}"
    temperatures = "{ from = 1; to = 2; count = 1000; }"
    return short_paths(paths=PATHS_IN_A_TINY_TASK, dt=steps, d=temperatures, extra=TWO_RULES)


def cost(words: Words) -> tuple[float, float]:
    """Processor seconds, and the peak megabytes of the largest process. The output is dropped."""
    quietly = ["sh", "-c", 'exec "$@" >/dev/null', "sh", *words]
    usage = execute(["time", "--format", "%U %S %M", *quietly]).stderr.splitlines()[-1]
    user, system, kibibytes = map(float, usage.split())
    return user + system, kibibytes * 1024 / 1e6


def costs(shape: Callable[[int], Campaign], paths: int, folder: Path) -> dict[str, tuple]:
    shape(paths).run(folder, launcher=mpirun(2))
    result = result_in(folder)
    return {
        "summary": cost([HEATSWEEP, "summary", result, "--format", "json"]),
        "report": cost([sys.executable, "-m", "heatsweep", result, "-o", folder / "report"]),
    }


def chosen_shapes() -> list[Callable[[int], Campaign]]:
    shapes = {shape.__name__: shape for shape in (one_task, many_seeds, many_points)}
    if not shapes.keys() >= set(sys.argv[1:]):
        sys.exit(__doc__)
    return [shapes[name] for name in sys.argv[1:] or ("one_task", "many_seeds")]


def main() -> None:
    os.environ |= {"PYTHONPATH": str(ROOT / "postprocess"), "HEATSWEEP": str(HEATSWEEP)}
    report = Report("Summary and report on large files")
    rows = [("", "s at 10^6", "s at 10^7", "MB at 10^6", "MB at 10^7")]
    summary_seconds = {}
    for shape in chosen_shapes():
        with scratch() as folder:
            small, large = (costs(shape, paths, folder) for paths in SIZES)
        summary_seconds[shape] = large["summary"][0]
        for tool in small:
            name = f"{tool}, {shape.__name__.replace('_', ' ')}"
            seconds, megabytes = zip(small[tool], large[tool], strict=True)
            rows.append((name, *(f"{s:.1f}" for s in seconds), *(f"{m:.0f}" for m in megabytes)))
            report.at_most(f"{name}: peak MB at 10^7 paths", megabytes[1], 1000)
            # Linear is 10; the larger file's rows no longer fit the processor's caches.
            report.at_most(f"{name}: time, 10^7 over 10^6 paths", seconds[1] / seconds[0], 15)
    if summary_seconds.keys() >= {one_task, many_seeds}:
        ratio = summary_seconds[many_seeds] / summary_seconds[one_task]
        report.at_most("summary: time, 10^6 seeds of 10 paths over one task of 10^7", ratio, 2)
    table("Processor time and peak memory, by the number of stored paths", rows)
    report.finish()


if __name__ == "__main__":
    main()
