"""Printing figures beside their targets, under the hardware that gave them."""

import os
import platform
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from support.running import HEATSWEEP, execute


def _cpu_field(name: str) -> str:
    for line in Path("/proc/cpuinfo").read_text().splitlines():
        key, _, value = line.partition(":")
        if key.strip() == name:
            return value.strip()
    return ""


def instruction_sets() -> list[str]:
    """The values of --isa that this processor can run, widest first."""
    flags = set(_cpu_field("flags").split())
    needs = {
        "avx512": {"avx512f", "avx512dq"},
        "avx2": {"avx2", "fma"},
        "neon": {"asimd"},
        "scalar": set(),
    }
    return [name for name, needed in needs.items() if needed <= flags]


def table(heading: str, rows: Sequence[Sequence[str]]) -> None:
    """The first row names the columns. All but the first column are set flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    print(f"\n{heading}\n")
    for first, *rest in rows:
        print(f"  {first:<{widths[0]}}", *map(str.rjust, rest, widths[1:]), sep="   ", flush=True)


class Report:
    """One benchmark's verdicts."""

    def __init__(self, title: str) -> None:
        self._rows: list[tuple[str, str, str, str]] = []
        self._all_met = True
        print(f"== {title}")
        print(
            f"{_cpu_field('model name') or platform.machine()}, "
            f"{len(os.sched_getaffinity(0))} cores, {instruction_sets()[0]}; "
            f"load {os.getloadavg()[0]:.1f} at the start"
        )
        print(execute([HEATSWEEP, "--version"]).stdout.splitlines()[0], flush=True)

    def at_least(self, what: str, value: float, target: float) -> None:
        self._judge(what, value, f">= {target:g}", value >= target)

    def at_most(self, what: str, value: float, target: float) -> None:
        self._judge(what, value, f"<= {target:g}", value <= target)

    def _judge(self, what: str, value: float, target: str, met: bool) -> None:
        self._rows.append((what, f"{value:.2f}", target, "met" if met else "MISSED"))
        self._all_met &= met

    def finish(self) -> NoReturn:
        """Print the verdicts, and exit with status 1 if a target was missed."""
        table("Targets", [("", "figure", "target", ""), *self._rows])
        print()
        sys.exit(0 if self._all_met else 1)
