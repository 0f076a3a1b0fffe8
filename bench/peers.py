"""heatsweep beside other ways to simulate heat in x^4, on one core."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from support import contestants, strong_error
from support.answers import Answer, insist_on
from support.contestants import Size, Trial, run_heatsweep, run_program, run_xmds
from support.report import Report, table
from support.running import interleave, pin_to_one_core, scratch

ROUNDS = 3
SWEPT = range(5, 21)
SHORT = 0.3  # six relaxation times of the energy, so its mean is within 1 % of that at t = 10
STRONG_ERROR = 2e-4

LEGEND = """
ns     For one step of one path, in the best round, compiling left out. heatsweep is timed as the
       whole command, with all rules and both coarse runs. Peers run for a shorter t_end.
       It has normals = "single" unless marked as the default; every state is in double.
       taylor2 takes two normals a step, and the other schemes one.
heat   The mean over all rounds, which must be -1.2497 within four standard errors.
law    The worst breach of the first law on any path, in kT."""


@dataclass(frozen=True)
class Entry:
    name: str
    scheme: str
    run: Callable[[Size, Path, int], Trial]
    size: Size


def _entries() -> tuple[list[Entry], list[Entry]]:
    """For one d and for many, heatsweep first. Each peer has the number of paths it likes."""
    solirte, dsfmt = partial(run_xmds, "solirte"), partial(run_xmds, "dsfmt")
    numba, numpy = partial(run_program, contestants.NUMBA), partial(run_program, contestants.NUMPY)
    diffrax = partial(run_program, contestants.DIFFRAX)
    plain = partial(run_program, contestants.PLAIN_C)
    fast, default = partial(run_heatsweep, "single"), partial(run_heatsweep, "double")
    single = [
        Entry("heatsweep", "taylor2", fast, Size(512, 10)),
        Entry("heatsweep, default", "taylor2", default, Size(512, 5)),
        Entry("XMDS2, solirte", "semi-implicit", solirte, Size(512, 3)),
        Entry("XMDS2, dSFMT", "semi-implicit", dsfmt, Size(512, 1)),
        Entry("Numba", "taylor2", numba, Size(2048, SHORT)),
        Entry("NumPy", "taylor2", numpy, Size(2048, SHORT)),
        Entry("diffrax", "heun", diffrax, Size(2048, SHORT)),
        Entry("plain C", "taylor2", plain, Size(512, SHORT)),
    ]
    swept = [
        Entry("heatsweep", "taylor2", fast, Size(512, 5, SWEPT)),
        Entry("heatsweep, default", "taylor2", default, Size(512, 3, SWEPT)),
        Entry("XMDS2, solirte", "semi-implicit", solirte, Size(512, SHORT, SWEPT)),
        Entry("Numba", "taylor2", numba, Size(512, SHORT, SWEPT)),
    ]
    return single, swept


@dataclass(frozen=True)
class Result:
    entry: Entry
    nanoseconds: float
    answer: Answer


def _judge(entry: Entry, trials: Sequence[Trial]) -> Result:
    answer = Answer.pool([answer for _, answer in trials])
    insist_on(answer, entry.name)
    return Result(entry, entry.size.nanoseconds(min(seconds for seconds, _ in trials)), answer)


def _print_costs(heading: str, results: Sequence[Result]) -> None:
    rows = [("", "scheme", "paths", "t_end", "ns", "/ heatsweep", "heat, d = 5", "law")]
    for result in results:
        entry, (mean, error) = result.entry, result.answer.mean_heat()
        rows.append(
            (
                entry.name,
                entry.scheme,
                f"{entry.size.paths}",
                f"{entry.size.t_end:g}",
                f"{result.nanoseconds:.2f}",
                f"{result.nanoseconds / results[0].nanoseconds:.1f}",
                f"{mean[0]:.2f} +- {error[0]:.2f}",
                f"{result.answer.imbalance():.0e}",
            )
        )
    table(heading, rows)


def _print_time_to_error(results: Sequence[Result], folder: Path) -> None:
    errors = {
        name: strong_error.of_heatsweep(name, folder) for name in ("taylor2", "heun", "euler")
    }
    errors["semi-implicit"] = strong_error.of_semi_implicit()
    steps = {name: strong_error.step_for(STRONG_ERROR, row) for name, row in errors.items()}
    table(
        f"Strong error (RMS, of x at t = {strong_error.T_END}) by step",
        [("", *(f"{h:.1e}" for h in strong_error.STEPS), "order", f"step for {STRONG_ERROR:.0e}")]
        + [
            (
                name,
                *(f"{e:.1e}" for e in row),
                f"{strong_error.order(row):.2f}",
                f"{steps[name]:.1e}",
            )
            for name, row in errors.items()
        ],
    )
    seconds = {
        result.entry.name: 1e-9 * result.nanoseconds * 512 * 10 / steps[result.entry.scheme]
        for result in results
    }
    table(
        f"Time to a strong error of {STRONG_ERROR:.0e}: cost of a step times steps, for 512 paths "
        "to t = 10",
        [("", "seconds", "/ heatsweep")]
        + [(name, f"{s:.2f}", f"{s / seconds['heatsweep']:.1f}") for name, s in seconds.items()],
    )


def _set_targets(report: Report, single: Sequence[Result], swept: Sequence[Result]) -> None:
    fastest = min(result.nanoseconds for result in single[2:])
    report.at_least("one task: fastest peer / heatsweep", fastest / single[0].nanoseconds, 5)
    report.at_least("16 d: the same, once for each d", fastest / swept[0].nanoseconds, 14)


def main() -> None:
    report = Report("peers: x^4 with heat at the step 1e-5, on one core")
    print(contestants.versions())
    pin_to_one_core()
    groups = _entries()
    with scratch() as folder:
        cases = {e: partial(e.run, e.size, folder) for group in groups for e in group}
        trials = interleave(cases, ROUNDS)
        single, swept = ([_judge(entry, trials[entry]) for entry in group] for group in groups)
        print(LEGEND)
        _print_costs("One task, d = 5", single)
        _print_costs("16 values of d, with the peers rewritten to share noise", swept)
        _print_time_to_error(single, folder)
    _set_targets(report, single, swept)
    report.finish()


if __name__ == "__main__":
    main()
