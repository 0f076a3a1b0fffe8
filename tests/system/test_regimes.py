"""The law of each regime against simulation, well inside its range."""

import json

import pytest

from harness import config, heatsweep, run

RULES = ["ito", "stratonovich", "midpoint", "simpson_stieltjes", "simpson_like"]
CHORDS = ["midpoint", "trapezoid", "simpson_like"]
RIPPLED = "x^2/2 + 0.3*cos(1.5*x)"
DRAGGED = "(x - 0.8*t)^2 + (x - 0.8*t)^4/20"
PLANE = 'coordinates = ["x", "y"]; friction = { x = 1; y = 1.5; }; burn_in = 5;'
BATHS = PLANE + "kT = { x = 2.5; y = 0.7; };"
SWIRL = "2*exp(-(x^2 + y^2)/4)"


def case(potential, rules=RULES, refine=10, normals="double", **settings):
    extra = f'coarse = "sampled"; rules = {json.dumps(rules)}; normals = "{normals}";'
    usual = {"x0": '"equilibrium"', "t_end": 10, "d": 1, "dt": 0.02, "paths": 4096}
    return config(potential, reference=f"refine = {refine}", extra=extra, **usual | settings)


CASES = {
    "fast colour": case(RIPPLED, omega_c=100),
    "colour at ten relaxation rates": case(RIPPLED, refine=2, omega_c=10, normals="single"),
    "colour at two": case(RIPPLED, refine=4, t_end=30, dt=0.03, omega_c=2),
    "colour at one": case(
        "x^2/2 + x^4/20", RULES[:3], 4, t_end=40, dt=0.03, omega_c=1, model="burn_in = 20;"
    ),
    "exposure and noise": case(
        "x^2/2 + x^6/40", t_end=5, dt=0.005, exposure=0.8, sensor_noise=0.03, normals="single"
    ),
    "full exposure": case(RIPPLED, exposure=1),
    "noise above the increments": case(RIPPLED, refine=2, t_end=5, dt=0.002, sensor_noise=0.1),
    "changing kT": case(
        "x^2/2 + x^4/8", RULES[:4], 4, dt=0.005, model='kT = "1 + 0.6*sin(1.5*t)";'
    ),
    "inertia": case(RIPPLED, RULES[1:], dt=0.03, t_end=21, model="mass = 0.5;"),
    "inertia and noise": case(
        RIPPLED, dt=0.03, t_end=21, sensor_noise=0.005, model="mass = 2;", normals="single"
    ),
    "tilted and periodic": case("2*cos(x) - 1.5*x", [*RULES[1:], "gauss3"], 4, x0=0, t_end=20),
    "start high in the well": case(
        "0.3*x^2 + x^6/40", CHORDS[:2], 2, x0=2, t_end=6, dt=0.004, normals="single"
    ),
    "dragged well": case(DRAGGED, refine=20),
    "dragged in colour": case(DRAGGED, refine=20, omega_c=50, normals="single"),
    "slowly dragged quartic": case("(x - 0.1*t)^4", ["simpson_like", "extrapolated"], dt=0.01),
    "the same for long": case("(x - 0.1*t)^4", ["gauss2"], t_end=200, dt=0.01, paths=1024),
    "shaken, with a sensor": case("(x - 2*sin(t))^2", refine=20, exposure=0.5, sensor_noise=0.02),
    "stiffening, with a sensor": case("(2 + t/3)*x^2", CHORDS, dt=0.01, sensor_noise=0.03),
    "two baths": case("x^2/2 + y^2 + x^4/10 + 0.6*sin(x - y)", x0=0, t_end=5, dt=0.01, model=BATHS),
    "two baths, colour and a sensor": case(
        "x^2 + y^2/2 + 0.7*x*y",
        ["midpoint", "simpson_stieltjes", "extrapolated"],
        20,
        x0=0,
        omega_c=50,
        exposure=0.5,
        sensor_noise=0.03,
        model=BATHS,
        normals="single",
    ),
    "rotational force": case(
        "x^2 + y^2",
        ["midpoint", "trapezoid", "extrapolated"],
        x0=0,
        t_end=30,
        dt=0.03,
        paths=2048,
        model=PLANE + f'applied_force = {{ x = "-y*{SWIRL}"; y = "x*{SWIRL}"; }};',
    ),
}


def heats(result):
    """The total heat's columns, and each bath's under the same names."""
    yield "total", result
    for bath, columns in result.get("baths", {}).items():
        yield bath, {name.removeprefix("bath_"): value for name, value in columns.items()}


@pytest.mark.parametrize("name", CASES)
def test_the_law_is_within_a_tenth(tmp_path, name):
    summary = heatsweep("summary", run(tmp_path, CASES[name]), "--format", "json")
    (point,) = json.loads(summary.stdout)["points"]
    for result in point["errors"]:
        for heat, row in heats(result):
            where = f"{result['rule']}, {heat}"
            assert row["law"] == "applies", where
            assert row["predicted_rms"] == pytest.approx(row["final_error_rms"], rel=0.1), where
            bias, error = row["final_error_mean"], row["final_error_mean_se"]
            if abs(bias) > row["final_error_rms"] / 2:
                margin = 0.1 * abs(bias) + 2 * error
                assert row["predicted_bias"] == pytest.approx(bias, abs=margin), where


@pytest.mark.parametrize(
    "text",
    [
        case("x^2/2 + x^4/20", RULES[1:3], 4, dt=0.03, t_end=30, omega_c=1, paths=16),
        case("0.75*(x - t)^2", RULES[1:3], 20, x0=1, dt=0.05, t_end=4, omega_c=1, paths=16),
    ],
)
def test_no_law_is_claimed_where_a_rushing_start_makes_the_error(tmp_path, text):
    """Slow noise does not balance the force at first. The laws would be half of the truth."""
    summary = heatsweep("summary", run(tmp_path, text), "--format", "json")
    results = json.loads(summary.stdout)["points"][0]["errors"]
    assert [(row["law"], row["predicted_rms"]) for row in results] == [("not_relaxed", None)] * 2
