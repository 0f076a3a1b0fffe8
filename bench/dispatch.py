"""What handing out and writing cost, and from that a model of the efficiency on many ranks."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

from support.report import Report, table
from support.running import Campaign, mpirun, result_in, scratch

RANKS = (2, 4, 8, 16, 32)
TINY = Campaign(t_end=0.1, paths=1, reference="refine = 2", seed="{ from = 1; count = 300000; }")

# As in src/dispatch/queue.c and worker.c.
SHORTEST_BATCH = 0.04
HAND_OUT_GAP = 1e-4
REPORT_GAP = 2e-3

# Assumed, since one machine cannot measure them.
NETWORK_SECONDS = 10e-6  # of the master's time, for each message, beyond what it spends here
START_SECONDS = 30  # to launch the ranks and open the file
JOB_SECONDS = 3600
STORAGE_TARGETS = 16  # that write at once, each as fast as this machine's disk

Gauges = dict[str, float]


def _profile(campaign: Campaign, folder: Path, ranks: int) -> Gauges:
    stderr = campaign.run(folder, "--profile", launcher=mpirun(ranks)).stderr
    gauges: Gauges = json.loads(stderr.split("profile: ")[1].splitlines()[0])
    gauges["file_bytes"] = result_in(folder).stat().st_size
    return gauges


@dataclass(frozen=True)
class Costs:
    """In seconds."""

    message: float
    block: float  # to compute 32 paths
    block_bytes: float
    writing_share: float  # of a rank's time
    fill_per_byte: float

    def efficiency(self, ranks: int) -> float:
        """The share of all ranks' time that computes, in a job with an hour of work for each."""
        batch = max(SHORTEST_BATCH, HAND_OUT_GAP * ranks, self.block)
        master_load = (self.message + NETWORK_SECONDS) * (ranks / batch + 1 / REPORT_GAP)
        file_bytes = ranks * JOB_SECONDS / self.block * self.block_bytes
        one_pass = file_bytes * self.fill_per_byte / STORAGE_TARGETS
        work = JOB_SECONDS * ranks / (ranks - 1) / (1 - self.writing_share) * max(1, master_load)
        return JOB_SECONDS / (START_SECONDS + one_pass + max(work, one_pass) + batch)


def _print_tiny(profiles: dict[int, Gauges]) -> None:
    heads = ("ranks", "seconds", "hand-outs", "us a hand-out", "writes", "us a write", "kB a write")
    rows = [
        (
            f"{ranks}",
            f"{g['seconds']:.1f}",
            f"{g['hand_outs']:.0f}",
            f"{1e6 * g['hand_out_seconds'] / g['hand_outs']:.0f}",
            f"{g['writes']:.0f}",
            f"{1e6 * g['write_seconds'] / g['writes']:.0f}",
            f"{g['bytes'] / g['writes'] / 1e3:.0f}",
        )
        for ranks, g in profiles.items()
    ]
    table(
        "300000 tasks of one path and 20 fine steps. With more ranks than cores, the times include "
        "waiting for one",
        [heads, *rows],
    )


def main() -> None:
    report = Report("dispatch: hand-outs, writes, and a model of many ranks")
    task = Campaign(paths=2048)
    with scratch() as folder:
        tiny = {ranks: _profile(TINY, folder, ranks) for ranks in RANKS}
        real = _profile(task, folder, 2)
    _print_tiny(tiny)

    blocks = task.paths / 32
    writing = real["write_seconds"] + real["sync_seconds"]
    costs = Costs(
        message=tiny[2]["hand_out_seconds"] / tiny[2]["hand_outs"],
        block=real["compute_seconds"] / blocks,
        block_bytes=real["bytes"] / blocks,
        writing_share=writing / (writing + real["compute_seconds"]),
        fill_per_byte=tiny[2]["create_seconds"] / tiny[2]["file_bytes"],
    )
    print(
        f"\nA block of the x^4 task, of 10^6 fine steps, takes {costs.block:.2f} s and "
        f"{costs.block_bytes / 1e3:.0f} kB; writing takes {100 * costs.writing_share:.1f} % of a "
        f"rank's time.\nA new file is filled at {1e-6 / costs.fill_per_byte:.0f} MB/s."
    )
    lengths = {steps: replace(costs, block=costs.block * 10 ** (steps - 6)) for steps in (5, 6, 7)}
    table(
        "A MODEL, not a measurement: efficiency in %, for an hour of work on each rank",
        [("fine steps a path", "1000 ranks", "10000 ranks")]
        + [
            (f"10^{steps}", *(f"{100 * scaled.efficiency(ranks):.0f}" for ranks in (1000, 10000)))
            for steps, scaled in lengths.items()
        ],
    )
    report.at_least("modelled efficiency on 1000 ranks, %", 100 * costs.efficiency(1000), 90)
    report.finish()


if __name__ == "__main__":
    main()
