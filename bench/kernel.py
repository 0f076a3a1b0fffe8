"""What other models and options cost for each fine step, against the x^4 task, on one core."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import median

from support.report import Report, instruction_sets, table
from support.running import Campaign, interleave, pin_to_one_core, scratch

ROUNDS = 7
QUARTIC = Campaign(t_end=3)
ONE_DT = replace(QUARTIC, reference="step = 1e-5")

GYRATOR = 'coordinates = ["x", "y"]; friction = { x = 1; y = 2; }; kT = { x = 3; y = 1; };'
SPACE = 'coordinates = ["x", "y", "z"];'
FEEDBACK = 'feedback = { every = 0.01; controls = { c = { start = 0; update = "x/2"; }; }; };'


@dataclass(frozen=True)
class Case:
    campaign: Campaign
    target: float | None = None
    against: str = "x^4"
    isa: str = "auto"
    fine_step: float = 1e-5

    def nanoseconds(self, folder: Path, _round: int) -> float:
        seconds = self.campaign.run(folder, "--isa", self.isa).seconds
        return 1e9 * seconds * self.fine_step / (self.campaign.paths * self.campaign.t_end)


def _cases() -> dict[str, Case]:
    eight = "[0.001, 0.002, 0.003, 0.004, 0.005, 0.006, 0.008, 0.01]"
    potentials = {"x^4 - 2*sin(t)*x": 1.5, "(x - t/2)^4": 1.5, "-40*exp(-x^2/2)": 2.5}
    return {
        "x^4": Case(QUARTIC),
        **{text: Case(replace(QUARTIC, potential=text), most) for text, most in potentials.items()},
        "refine = 2, dt = 1e-5": Case(
            replace(QUARTIC, t_end=1.5, dt=1e-5, reference="refine = 2"), 2.5, fine_step=5e-6
        ),
        "one dt on reference.step": Case(ONE_DT),
        "eight dt, refine 100 to 1000": Case(
            replace(ONE_DT, dt=eight), 1.5, against="one dt on reference.step"
        ),
        "gyrator": Case(replace(QUARTIC, potential="x^2/2 + y^2 + 0.8*x*y", model=GYRATOR), 2.5),
        "x^4 with a mass": Case(replace(QUARTIC, model="mass = 1;"), 1.5),
        "x^4 with friction 2": Case(replace(QUARTIC, model="friction = 2;")),
        "Gaussian trap in space": Case(
            replace(QUARTIC, potential="-40*exp(-(x^2 + y^2 + z^2/9)/2)", model=SPACE, t_end=1), 6
        ),
        "feedback at every dt": Case(replace(QUARTIC, potential="(x - c)^4", model=FEEDBACK)),
        'normals = "single"': Case(replace(QUARTIC, extra='normals = "single";')),
        "coloured noise": Case(replace(QUARTIC, axes="omega_c = 50;")),
        "sensor": Case(replace(QUARTIC, axes="exposure = 0.5; sensor_noise = 0.01;")),
        **{
            f"--isa {isa}": Case(
                replace(QUARTIC, t_end=0.1) if isa == "scalar" else QUARTIC, isa=isa
            )
            for isa in instruction_sets()
        },
    }


def main() -> None:
    report = Report("kernel: the whole command, with all rules and both coarse runs, on one core")
    pin_to_one_core()
    cases = _cases()

    def paired(case: Case, number: int) -> tuple[float, float]:
        """Its cost, and its ratio to a run just before it: a shared machine's speed wanders."""
        base = cases[case.against].nanoseconds(folder, number)
        cost = case.nanoseconds(folder, number)
        return cost, cost / base

    with scratch() as folder:
        trials = interleave({name: partial(paired, case) for name, case in cases.items()}, ROUNDS)
    costs = {name: median(cost for cost, _ in rounds) for name, rounds in trials.items()}
    ratios = {name: median(ratio for _, ratio in rounds) for name, rounds in trials.items()}
    table(
        "One path's fine step, median round; d = 5, dt = 0.01, refine = 1000 unless named",
        [("", "ns", "ratio", "to")]
        + [
            (name, f"{costs[name]:.2f}", f"{ratios[name]:.2f}", case.against)
            for name, case in cases.items()
        ],
    )
    for name, case in cases.items():
        if case.target is not None:
            report.at_most(f"{name}, against {case.against}", ratios[name], case.target)
    report.finish()


if __name__ == "__main__":
    main()
