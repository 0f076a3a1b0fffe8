"""Random campaigns, and their verdicts held against a reference that is 30 times finer.

As a program it surveys many: python3 tests/system/verdicts.py FOLDER FIRST_SEED COUNT
The results are kept in the folder, so a second survey only judges them again.
"""

import json
import math
import random
import sys
from pathlib import Path
from typing import NamedTuple

from harness import heatsweep, run

FINER = 30
REFINE = 4
INTEGRATORS = ("taylor2", "euler", "heun")


class Draw(random.Random):
    def size(self, low, high):
        return float(f"{math.exp(self.uniform(math.log(low), math.log(high))):.3g}")


def _protocol(draw, t_end):
    """A formula in t that goes from about 0 to about 1."""
    when, width = round(draw.uniform(0.2, 0.7) * t_end, 4), draw.size(1e-4, 0.3) * t_end
    return draw.choice(
        [
            f"t/{t_end}",
            f"(1 + tanh((t - {when})/{width}))/2",
            f"protocol(t, {when}, 0, {when + width}, 1)",
            f"exp(-((t - {when})/{width})^2)",
            f"(1 - cos({draw.size(3, 1000) / t_end}*t))/2",
            f"step(t - {when})",
            f"step(mod(t, {2 * max(width, t_end / 100)}) - {max(width, t_end / 100)})",
        ]
    )


def _potential(draw, t_end):
    well = draw.choice(
        [
            "X^2/2",
            "X^2/2",
            "X^4/4",
            "X^6/6",
            f"(X^2 - {draw.size(0.3, 2)})^2/4",
            f"-cos(X) - {draw.size(0.2, 2)}*X",
            "sqrt(0.1 + X^2)",
            "abs(X)",
            f"X^2/2 + {draw.size(0.05, 1)}*cos({draw.size(2, 30)}*X)",
            f"X^2/2 + {draw.size(1, 5)}*exp(-(X/{draw.size(0.02, 1)})^2)",
        ]
    )
    k, protocol, amount = draw.size(0.3, 30), _protocol(draw, t_end), draw.size(0.3, 4)
    still, moved = well.replace("X", "x"), well.replace("X", f"(x - {amount}*{protocol})")
    return draw.choice(
        [
            f"{k}*({still})",
            f"{k}*({moved})",
            f"{k}*(1 + {amount}*{protocol})*({still})",
            f"{k}*({still}) - {amount}*{protocol}*x",
        ]
    )


def _system(draw, kind, t_end, every):
    """The keys of a model."""
    k, w = draw.size(0.3, 30), draw.size(0.3, 30)
    potential = f'potential = "{_potential(draw, t_end)}";'
    plane = (
        f'coordinates = ["x", "y"]; potential = "{k}*(x^2 + y^2 + {draw.size(0.1, 1.5)}*x*y)/2";'
    )
    return {
        "overdamped": potential,
        "coloured": potential,
        "inertia": f"{potential} mass = {draw.size(0.01, 3)}; friction = {draw.size(0.02, 3)};",
        "baths": f"{plane} kT = {{ x = {draw.size(1, 10)}; y = 0.5; }};",
        "vortex": f'{plane} applied_force = {{ x = "-{w}*y"; y = "{w}*x"; }};',
        "warming": f'{potential} kT = "d*(1 + 3*{_protocol(draw, t_end)})";',
        "feedback": f'potential = "{k}*(x - c)^2/2"; feedback = {{ every = {every}; '
        f"delay = {every * draw.choice([0, 1, draw.random()])}; "
        f'controls = {{ c = {{ start = 0; update = "{draw.uniform(-1, 1):.2f}*x"; }}; }}; }};',
    }[kind]


KINDS = (
    *["overdamped"] * 4,
    *["inertia"] * 3,
    "coloured",
    "baths",
    "vortex",
    "warming",
    "feedback",
)


def campaign(seed, kind, refine, paths=None):
    """Up to four fine steps, of which the run has from 8 to 2000."""
    draw = Draw(seed)
    t_end = draw.size(0.5, 8)
    steps = [t_end / round(draw.size(2 * 4**k, 7 * 4**k)) for k in range(4)]
    every = t_end / draw.choice([4, 8, 16, draw.uniform(4, 30)])
    if kind == "feedback":
        steps = [dt for dt in steps if dt / REFINE <= every]
    start = f"{{ mean = {draw.choice([0, draw.size(0.1, 2)])}; variance = {draw.size(0.01, 1)}; }}"
    omega_c = draw.size(1, 300) if kind == "coloured" else '"white"'
    return (
        f"model = {{ {_system(draw, kind, t_end, every)} x0 = {start}; t_end = {t_end}; }};\n"
        f"sweep = {{ dt = {steps}; d = {draw.size(0.1, 3)}; omega_c = {omega_c};\n"
        f"          seed = {seed % 10**6 + refine}; }};\n"
        f'integrator = "{INTEGRATORS[seed % 3]}"; reference = {{ refine = {refine}; }};\n'
        f"paths = {paths or draw.choice([256, 512, 2048])};\n"
        'rules = "midpoint"; coarse = "sampled";\n'
    )


class Outcome(NamedTuple):
    seed: int
    kind: str
    point: dict
    finer: dict

    def _means(self):
        """Of the heat, the work and each bath's heat: the names, and what holds them."""
        yield "reference_heat", self.point, self.finer
        yield "reference_work", self.point, self.finer
        for bath, values in self.point.get("baths", {}).items():
            yield "reference_bath_heat", values, self.finer["baths"][bath]

    def excess(self, errors, share):
        """The worst mean's error, over the greater of so many standard errors and this share."""
        worst = 0
        for name, *runs in self._means():
            values = [run[f"{name}_mean{part}"] for run in runs for part in ("", "_se")]
            if None in values:
                return math.inf
            mean, se, true, true_se = values
            if mean != true:
                allowed = max(errors * math.hypot(se, true_se), share * abs(true))
                worst = max(worst, abs(mean - true) / allowed)
        return worst

    @property
    def marked(self):
        return not self.point["reference_resolved"]

    @property
    def off(self):
        return self.excess(5, 0.05) > 1

    @property
    def comparable(self):
        """No path failed, and the finer run is not itself in doubt: two can miss the same pulse."""
        return not self.point["reference_failed"] and self.finer["reference_resolved"]

    @property
    def sound(self):
        """The means agree within chance or 1 %, and the spreads within 10 %."""
        return (
            self.comparable
            and self.excess(2, 0.01) <= 1
            and all(
                math.isclose(self.point[name], self.finer[name], rel_tol=0.1)
                for name in ("reference_heat_sd", "reference_work_sd")
            )
        )


def outcomes(folder, seed, kind, paths=None):
    points = []
    for refine in (REFINE, FINER * REFINE):
        result = run(folder, campaign(seed, kind, refine, paths), name=f"{seed}-{refine}")
        points.append(json.loads(heatsweep("summary", result, "--format", "json").stdout)["points"])
    return [Outcome(seed, kind, *pair) for pair in zip(*points, strict=True)]


def survey(folder, seeds):
    folder.mkdir(parents=True, exist_ok=True)
    found = [
        outcome
        for seed in seeds
        for outcome in outcomes(folder, seed, KINDS[seed // len(INTEGRATORS) % len(KINDS)])
    ]
    classes = {
        "off": lambda outcome: outcome.off,
        "sound": lambda outcome: outcome.sound,
        "neither": lambda outcome: not outcome.off and not outcome.sound,
    }
    print(f"{'marked of':12}", *(f"{name:>12}" for name in classes))
    for kind in (*dict.fromkeys(KINDS), "all"):
        marks = (
            [o.marked for o in found if kind in (o.kind, "all") and belongs(o)]
            for belongs in classes.values()
        )
        print(f"{kind:12}", *(f"{sum(some):>5} of {len(some):<3}" for some in marks))
    print("Seeds with a point off and unmarked:", [o.seed for o in found if o.off and not o.marked])


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    first, count = map(int, sys.argv[2:])
    survey(Path(sys.argv[1]), range(first, first + count))
