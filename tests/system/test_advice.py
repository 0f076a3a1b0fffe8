"""`advise` on the whole model: a simulation at its dt lands on the tolerance."""

import json

import numpy as np
import pytest

from harness import ROOT, config, heatsweep, load, run

EQUILIBRIUM = '"equilibrium"'
BEAD = {
    "potential": "1e-6/2 * (x - 2e-6*t)^2",
    "x0": EQUILIBRIUM,
    "model": "friction = 2e-8;",
    "d": 4.11e-21,
    "exposure": 0.5,
    "sensor_noise": 2e-9,
}
COLOURED = {"potential": "x^2/2 + x^4/20", "x0": EQUILIBRIUM, "d": 1, "omega_c": 10, "t_end": 20}
TILTED = {"potential": "2*cos(x) - x", "x0": 0, "d": 1, "t_end": 20}
GYRATOR = {
    "potential": "x^2/2 + y^2 + 0.8*x*y",
    "model": 'coordinates = ["x", "y"]; kT = { x = 3; y = 1; }; friction = { x = 1; y = 2; };'
    "burn_in = 20;",
    "t_end": 20,
}


def advise(*words):
    answer = json.loads(heatsweep("advise", *words, "--format", "json").stdout)
    return {advice["rule"]: advice for advice in answer["rules"]}


def advise_on(folder, system, *words):
    model = folder / "model.cfg"
    model.write_text(config(**system))
    return advise("--model", model, *words)


def errors_at(folder, system, rule, dt, paths=1024, refine=20):
    """Of the total heat, or of the last bath's."""
    extra = f'rules = ["{rule}"]; coarse = "sampled";'
    text = config(**system, dt=dt, paths=paths, reference=f"refine = {refine}", extra=extra)
    data = load(run(folder, text, name=f"{dt}"))
    return data.get("bath_final_error", data["final_error"]).reshape(-1, paths)[-1]


def rms(errors):
    return np.sqrt(np.mean(errors**2))


@pytest.mark.parametrize(
    ("system", "rule", "tolerance"),
    [
        (BEAD, "simpson_like", 4e-22),
        (COLOURED, "midpoint", 2e-3),
        (TILTED, "midpoint", 0.05),
        (GYRATOR, "midpoint", 0.7),
        (GYRATOR, "extrapolated", 1),
    ],
    ids=["bead", "coloured", "tilted", "gyrator", "gyrator, extrapolated"],
)
def test_the_advised_dt_lands_on_the_tolerance(tmp_path, system, rule, tolerance):
    advice = advise_on(tmp_path, system, "--tolerance", tolerance)[rule]
    assert advice["law"] == "applies"
    errors = errors_at(tmp_path, system, rule, advice["dt"])
    assert rms(errors) / tolerance == pytest.approx(1, rel=0.2)


def test_the_advised_dt_lands_on_the_tolerance_of_the_mean_rate(tmp_path):
    system, tolerance = GYRATOR | {"t_end": 100}, 0.02
    advice = advise_on(tmp_path, system, "--rate-tolerance", tolerance, "--bath", "y")["midpoint"]
    assert advice["rate_bias"] == pytest.approx(-tolerance)
    errors = errors_at(tmp_path, system, "midpoint", advice["rate_dt"], paths=2048, refine=40)
    assert errors.mean() / system["t_end"] == pytest.approx(-tolerance, rel=0.2)


def test_the_mean_rate_of_a_stiffening_trap_has_its_closed_form():
    """The trapezoid's bias is d dt k' / 2, and the loops take it away."""
    words = ["--potential", "(2 + t/3)*x^2", "--d", 1, "--t-end", 12, "--rate-tolerance", 1e-3]
    advice = advise(*words)
    assert advice["trapezoid"]["rate_dt"] == pytest.approx(3e-3, rel=0.01)
    assert advice["extrapolated"]["rate_dt"] > 5 * advice["trapezoid"]["rate_dt"]
    assert advice["extrapolated"]["rate_bias"] == pytest.approx(0, abs=1e-12)


def test_sensor_noise_has_a_best_dt_and_a_least_error(tmp_path):
    noise = 0.1
    system = {"potential": "x^2 + 0.3*cos(2*x)", "x0": EQUILIBRIUM, "d": 1, "t_end": 40}
    system["sensor_noise"] = noise
    advice = advise_on(tmp_path, system, "--tolerance", 0.05)["trapezoid"]
    assert (advice["law"], advice["dt"]) == ("unreachable", None)
    assert advice["best_dt"] == pytest.approx(0.44 * noise**2, rel=0.02)
    faster, best, slower = (
        rms(errors_at(tmp_path, system, "trapezoid", share * advice["best_dt"], 512, 2))
        for share in (0.1, 1, 10)
    )
    assert advice["least_error"] == pytest.approx(best, rel=0.15)
    assert best < min(faster, slower) / 1.1


@pytest.mark.parametrize(
    ("shape", "more"),
    [("x^4 - x^2", {}), ("2*cos(x) - x", {"sensor-noise": 0.01}), ("(x - t)^2", {"mass": 0.5})],
)
def test_units_only_scale_the_advice(shape, more):
    def in_units(length, time, energy):
        friction = energy * time / length**2
        units = {"t-end": time, "tolerance": energy, "kT": energy, "friction": friction}
        units |= {"sensor-noise": length, "mass": friction * time}
        values = {"t-end": 20, "tolerance": 0.1, "kT": 1, "friction": 1} | more
        potential = shape.replace("x", f"(x/{length})").replace("t", f"(t/{time})")
        options = [f"--{name}={value * units[name]}" for name, value in values.items()]
        return advise("--potential", f"{energy}*({potential})", *options)["midpoint"]

    plain, metric = in_units(1, 1, 1), in_units(1e-7, 0.02, 4e-21)
    assert (plain["law"], metric["law"]) == ("applies", "applies")
    assert metric["dt"] / 0.02 == pytest.approx(plain["dt"], rel=0.03)


@pytest.mark.parametrize("mass", [1e2, 1e6, 1e8])
def test_a_sharp_resonance_has_the_dt_of_its_kinetic_energy(mass):
    """The mean square is 4/3 kT^2 friction dt / mass, while the force does not show."""
    tolerance = 1 / mass**0.5 / 30
    words = ["--potential", "x^2", "--d", 1, "--mass", mass, "--t-end", 10 * mass]
    advice = advise(*words, "--tolerance", tolerance)["midpoint"]
    assert (advice["law"], advice["least_error"]) == ("applies", 0)
    assert advice["dt"] == pytest.approx(0.75 * mass * tolerance**2, rel=0.01)


def test_no_dt_is_called_safe_where_the_law_holds_at_none():
    for potential, omega_c in [("x^4", 0.5), ("20*(x^2 - 1)^2", 20)]:
        words = ["--potential", potential, "--d", 1, "--omega-c", omega_c, "--t-end", 10]
        advice = advise(*words, "--tolerance", 0.1)["midpoint"]
        assert advice["law"] in {"not_relaxed", "coloured_noise"}


def test_it_says_when_it_has_simulated():
    words = ["advise", "--d", 1, "--t-end", 20, "--tolerance", 0.05, "--potential"]
    assert "seeded simulation" in heatsweep(*words, "2*cos(x) - x").stdout
    assert "seeded simulation" not in heatsweep(*words, "x^4").stdout


def test_a_long_dragged_well_is_marked_until_its_lag_is_simulated():
    words = ["--potential", "(x - 0.1*t)^4", "--d", 1, "--t-end", 400, "--tolerance", 0.1]
    assert advise(*words)["simpson_like"]["law"] == "fast_driving"
    assert advise(*words, "--simulate")["simpson_like"]["law"] == "applies"


def test_the_advice_of_version_1_0_stands():
    advice = advise("--potential", "x^6", "--d", 5, "--t-end", 10, "--tolerance", 0.1)
    steps = [None, 3.26e-08, 8.94e-05, 4.47e-05, 7.75e-05, 0.00449, 0.0055, None]
    assert [rule["dt"] for rule in advice.values()] == pytest.approx(steps, rel=2e-3)


@pytest.mark.parametrize("axis", ["d", "omega_c", "exposure", "sensor_noise"])
def test_a_swept_setting_must_be_chosen(tmp_path, axis):
    model, option = tmp_path / "model.cfg", "--" + axis.replace("_", "-")
    model.write_text(config("x^2", EQUILIBRIUM, 10, **{axis: [0.5, 1.0]}))
    words = ["advise", "--model", model, "--tolerance", 0.1]
    assert f"sweeps the value of {option}" in heatsweep(*words, status=2).stderr
    answer = json.loads(heatsweep(*words, option, 0.75, "--format", "json").stdout)
    assert answer[axis] == 0.75


@pytest.mark.parametrize(
    ("name", "cause"), [("feedback_trap", "a controller acts"), ("two_stroke", "jumps")]
)
def test_a_model_without_laws_is_refused(name, cause):
    words = ["advise", "--model", ROOT / "configs" / f"{name}.cfg", "--tolerance", 0.1]
    assert cause in heatsweep(*words, status=2).stderr
