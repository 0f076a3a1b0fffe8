"""The error laws against simulation, on random systems from every regime.

    python3 bench/laws_survey.py [--cases N] [--seed S] [--misses]

A case is one system at one dt. Each of its rules, on the total heat and on each bath's, is a row.
"""

import argparse
import json
import math
import random
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from support.report import Report, table
from support.running import HEATSWEEP, execute, scratch

RULES = [
    "ito",
    "stratonovich",
    "midpoint",
    "trapezoid",
    "simpson_stieltjes",
    "simpson_like",
    "gauss2",
    "gauss3",
    "extrapolated",
]
PATHS = 1024
CLOSE = 0.2
MOST_INTERVALS = 2500
LONG_SHARE = 0.2


class Dice(random.Random):
    def scale(self, low: float, high: float) -> float:
        """Even in the logarithm, to three digits."""
        return float(f"{math.exp(self.uniform(math.log(low), math.log(high))):.3g}")


@dataclass
class Case:
    """In units in which the relaxation time and kT are near 1."""

    potential: str
    dt: float
    t_end: float
    model: dict[str, str] = field(default_factory=lambda: {"x0": '"equilibrium"'})
    sweep: dict[str, float] = field(default_factory=dict)
    fastest: float = 0  # a rate that the fine step must follow

    def text(self, seed: int) -> str:
        refine = 2 * math.ceil(max(10, 5 * self.dt * self.fastest))
        t_end = self.dt * min(round(self.t_end / self.dt), MOST_INTERVALS)
        model = " ".join(f"{key} = {value};" for key, value in self.model.items())
        sweep = " ".join(f"{key} = {value};" for key, value in self.sweep.items())
        return (
            f'model = {{ potential = "{self.potential}"; t_end = {t_end:.9g}; {model} }};\n'
            f"sweep = {{ dt = {self.dt}; d = 1; seed = {seed}; {sweep} }};\n"
            f"paths = {PATHS}; reference = {{ refine = {refine}; }};\n"
            f'rules = {json.dumps(RULES)}; coarse = ["sampled"];\n'
        )


def well(dice: Dice, x: str = "x") -> str:
    size = dice.scale
    return dice.choice(
        [
            f"{size(0.3, 1.5)}*{x}^2",
            f"{size(0.2, 1)}*{x}^2 + {size(0.02, 0.3)}*{x}^4",
            f"{size(0.1, 0.4)}*{x}^4 - {size(0.1, 0.8)}*{x}^2 + {size(0.1, 1)}*{x}",
            f"{size(0.4, 1)}*{x}^2 + {size(0.1, 0.8)}*cos({size(0.8, 2)}*{x} + 1)",
            f"{size(0.2, 1)}*{x}^2 + {size(0.003, 0.05)}*{x}^6",
            f"exp({size(0.4, 1)}*{x}) + exp(-{size(0.4, 1)}*{x})",
        ]
    )


def timing(dice: Dice) -> tuple[float, float]:
    """dt and t_end. In a long run a small bias outgrows the scatter."""
    if dice.random() < LONG_SHARE:
        return dice.scale(0.03, 0.1), dice.scale(60, 250)
    return dice.scale(0.004, 0.1), dice.scale(3, 25)


def static(dice: Dice) -> Case:
    case = Case(well(dice), *timing(dice))
    case.model["friction"] = str(dice.scale(0.5, 2))
    if dice.random() < 0.3:
        case.model["x0"] = str(dice.scale(0.1, 2))
    return case


def driven(dice: Dice) -> Case:
    case = static(dice)
    speed = dice.scale(0.05, 1.5)
    case.potential = dice.choice(
        [
            well(dice, f"(x - {speed}*t)"),
            well(dice, f"(x - sin({speed}*t))"),
            f"({well(dice)})*(1 + {speed}*t/5)",
            f"{well(dice)} - x*protocol(t, 1, 0, {1 + 1 / speed:.3g}, 1.5)",
        ]
    )
    return case


def tilted(dice: Dice) -> Case:
    case = static(dice)
    case.potential = f"{dice.scale(0.5, 3)}*cos(x) - {dice.scale(0.3, 3)}*x"
    case.model["x0"] = "0"
    return case


def heated(dice: Dice) -> Case:
    case = dice.choice([static, driven])(dice)
    case.model["kT"] = f'"1 + {dice.scale(0.2, 0.9)}*sin({dice.scale(0.2, 3)}*t)"'
    return case


def plane(dice: Dice) -> Case:
    case = Case("", *timing(dice))
    case.model = {"coordinates": '["x", "y"]', "x0": "0", "burn_in": str(dice.choice([0, 10]))}
    case.model["friction"] = f"{{ x = 1; y = {dice.scale(0.5, 2)}; }}"
    case.potential = dice.choice(["x^2/2 + y^2", f"x^2/4 + {well(dice)} + {well(dice, 'y')}"])
    if dice.random() < 0.6:
        case.potential += f" + {dice.scale(0.2, 0.8)}*{dice.choice(['x*y', 'x*y', 'sin(x - y)'])}"
        case.model["kT"] = f"{{ x = {dice.scale(1, 4)}; y = {dice.scale(0.3, 1)}; }}"
    else:
        spin = f"{dice.scale(0.3, 2)}{dice.choice(['', '*exp(-(x^2 + y^2)/4)'])}"
        case.model["applied_force"] = f'{{ x = "-y*{spin}"; y = "x*{spin}"; }}'
    return case


def any_system(dice: Dice) -> Case:
    return dice.choice([static, static, driven, driven, tilted, heated, plane, plane])(dice)


def colour(case: Case, dice: Dice) -> Case:
    case.sweep["omega_c"] = dice.scale(1, 300)
    case.fastest = max(case.fastest, case.sweep["omega_c"])
    return case


def sensor(case: Case, dice: Dice) -> Case:
    exposure, noise = dice.choice([0.25, 0.5, 0.8, 1]), dice.scale(0.003, 0.15)
    case.sweep["exposure"], case.sweep["sensor_noise"] = dice.choice(
        [(exposure, 0), (0, noise), (exposure, noise)]
    )
    return case


def inertia(case: Case, dice: Dice) -> Case:
    mass = dice.scale(0.03, 5)
    case.model["mass"] = str(mass)
    case.fastest = max(case.fastest, 2 / mass)
    return case


def mixed(dice: Dice) -> Case:
    first, second = dice.sample([colour, sensor, inertia], 2)
    return first(second(any_system(dice), dice), dice)


REGIMES: dict[str, Callable[[Dice], Case]] = {
    "static": static,
    "driven": driven,
    "tilted periodic": tilted,
    "changing kT": heated,
    "two coordinates": plane,
    "coloured noise": lambda dice: colour(any_system(dice), dice),
    "sensor": lambda dice: sensor(any_system(dice), dice),
    "inertia": lambda dice: inertia(any_system(dice), dice),
    "two of the last three": mixed,
}


@dataclass(frozen=True)
class Row:
    name: str
    law: str
    measured: float
    predicted: float

    @property
    def is_close(self) -> bool:
        return abs(self.predicted - self.measured) <= CLOSE * self.measured


def rows_of(point: dict[str, Any]) -> Iterator[Row]:
    for result in point["errors"]:
        baths = [(name, "bath_", part) for name, part in result.get("baths", {}).items()]
        for heat, prefix, part in [("total", "", result), *baths]:
            columns = (part[prefix + key] for key in ("law", "final_error_rms", "predicted_rms"))
            yield Row(f"{result['rule']}, {heat}", *columns)


def simulate(text: str, folder: Path) -> list[Row]:
    source, result = folder / "case.cfg", folder / "case.h5"
    source.write_text(text)
    result.unlink(missing_ok=True)
    execute([HEATSWEEP, "run", source, "-o", result, "--quiet"])
    summary = json.loads(execute([HEATSWEEP, "summary", result, "--format", "json"]).stdout)
    return list(rows_of(summary["points"][0]))


def count(rows: list[Row]) -> Counter[str]:
    applying = [row for row in rows if row.law == "applies"]
    return Counter(
        {
            "cases": 1,
            "cases with a law": bool(applying),
            "cases all close": bool(applying) and all(row.is_close for row in applying),
            "rows": sum(row.law != "exact" for row in rows),
            "applies": len(applying),
            "close": sum(row.is_close for row in applying),
        }
    )


def share(counts: Counter[str], part: str, whole: str) -> float:
    return 100 * counts[part] / max(counts[whole], 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=270)
    parser.add_argument("--seed", type=int, default=20261224)
    parser.add_argument("--misses", action="store_true", help="print each case that has one")
    options = parser.parse_args()
    report = Report("The error laws on random systems")
    counts: dict[str, Counter[str]] = {regime: Counter() for regime in REGIMES}
    reasons: Counter[str] = Counter()
    with scratch() as folder:
        for number in range(options.cases):
            regime = list(REGIMES)[number % len(REGIMES)]
            text = REGIMES[regime](Dice(f"{options.seed}/{number}")).text(number + 1)
            rows = simulate(text, folder)
            counts[regime] += count(rows)
            reasons.update(row.law for row in rows)
            misses = [row for row in rows if row.law == "applies" and not row.is_close]
            if options.misses and misses:
                ratios = (f"{row.name}: {row.predicted / row.measured:.2f}" for row in misses)
                print(*text.splitlines()[:2], "    " + "; ".join(ratios), sep="\n", flush=True)

    counts["all"] = total = sum(counts.values(), Counter())
    shares = {
        "cases with a law": ("cases with a law", "cases"),
        "of those, all within 20 %": ("cases all close", "cases with a law"),
        "rows with a law": ("applies", "rows"),
        "of those, within 20 %": ("close", "applies"),
    }
    lines = [
        [regime, str(own["cases"]), *(f"{share(own, *pair):.1f}" for pair in shares.values())]
        for regime, own in counts.items()
    ]
    table("In per cent; exact rules are left out", [["", "cases", *shares], *lines])
    table("The rows by their law", [["", "rows"], *([k, str(n)] for k, n in reasons.most_common())])
    report.at_least("predictions within 20 %, per cent", share(total, "close", "applies"), 95)
    report.finish()


if __name__ == "__main__":
    main()
