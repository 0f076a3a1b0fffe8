"""Several baths, inertia and a changing temperature, against closed forms."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from test_method import assert_mean, rms

from harness import bits, config, load, run

SAMPLED = 'coarse = ["sampled"]; rules = ["midpoint"];'
PLANE = 'coordinates = ["x", "y"];'
GYRATOR = {
    "potential": "x^2/2 + y^2 + 0.8*x*y",
    "model": PLANE + "friction = { x = 1; y = 2; }; kT = { x = 3; y = 1; }; burn_in = 12;",
    "x0": 0,
}
PENDULUM = {"model": "mass = 1; friction = 0.5;", "x0": '"equilibrium"', "d": 1}


@pytest.mark.parametrize("normals", ["double", "single"])
def test_the_gyrator_has_its_current_and_its_sampled_rate(tmp_path, normals):
    current, fast, slow = 0.32, 1 + np.sqrt(0.32), 1 - np.sqrt(0.32)
    extra = f'{SAMPLED} normals = "{normals}";'
    sweep = {"t_end": 100, "paths": 1024, "dt": [0.1, 0.5, 1.0], "reference": "step = 0.005"}
    data = load(run(tmp_path, config(**GYRATOR, **sweep, extra=extra)))
    assert list(data["coordinate"]) == [b"x", b"y"]
    assert_mean(data["reference_bath_heat"][0, 0] / 100, -current)
    assert_mean(data["reference_bath_heat"][0, 1] / 100, current)
    for task, dt in enumerate(data["dt"]):
        share = (np.exp(-slow * dt) - np.exp(-fast * dt)) / ((fast - slow) * dt)
        assert_mean(data["bath_heat"][task, 0, 0, 1] / 100, share * current)
    assert np.abs(data["final_error"]).max() < 1e-11
    for total, parts in [("heat", "bath_heat"), ("final_error", "bath_final_error")]:
        assert np.allclose(data[parts].sum(axis=-2), data[total], rtol=0, atol=1e-11)


def test_a_vortex_is_sampled_at_a_rate_that_changes_sign(tmp_path):
    omega = 3
    model = PLANE + 'applied_force = { x = "-3*y"; y = "3*x"; }; burn_in = 6;'
    sweep = {"t_end": 48, "paths": 1024, "d": 1, "dt": [0.1, 0.5, 1.2], "reference": "step = 0.001"}
    data = load(run(tmp_path, config("(x^2 + y^2)/2", 0, model=model, extra=SAMPLED, **sweep)))
    assert_mean(data["reference_heat"][0] / 48, 2 * omega**2)
    assert_mean(data["reference_work"][0] / 48, 2 * omega**2)
    for task, dt in enumerate(data["dt"]):
        share = np.exp(-dt) * np.sin(omega * dt) / (omega * dt)
        assert_mean(data["heat"][task, 0, 0] / 48, share * 2 * omega**2)


@pytest.mark.parametrize("mass", [1, 4])
def test_an_underdamped_dragged_trap_has_its_mean_and_variance(tmp_path, mass):
    friction, duration = 0.5, 20
    lag, speed = solve_ivp(
        lambda _, y: [y[1], -(friction * y[1] + y[0] + friction) / mass],
        [0, duration],
        [0, -1],
        rtol=1e-10,
    ).y[:, -1]
    mean = friction * duration + mass * (speed + 1) + friction * lag
    system = {**PENDULUM, "model": f"mass = {mass}; friction = {friction};"}
    text = config("(x - t)^2/2", t_end=duration, paths=16384, dt=0.1, extra=SAMPLED, **system)
    work = load(run(tmp_path, text))["reference_work"][0]
    assert_mean(work, mean)
    assert_mean((work - mean) ** 2, 2 * mean)


def test_a_camera_underrates_the_kinetic_energy(tmp_path):
    sweep = {"t_end": 2, "paths": 60000, "dt": [0.1, 0.5], "sensor_noise": [0.0, 0.02]}
    text = config("x^2/2", reference="step = 0.0125", extra=SAMPLED, **PENDULUM, **sweep)
    data = load(run(tmp_path, text))
    ringing = np.sqrt(1 - 0.25**2)
    for task, (dt, noise) in enumerate(zip(data["dt"], data["sensor_noise"], strict=True)):
        memory = np.exp(-dt / 4) * (np.cos(ringing * dt) + np.sin(ringing * dt) / (4 * ringing))
        truth = data["reference_kinetic_energy"][task]
        assert_mean(truth, 0.5)
        assert_mean(data["kinetic_energy"][task, 0] - truth, (1 - memory + noise**2) / dt**2 - 0.5)


def test_a_stirling_cycle_gives_its_work_stroke_by_stroke(tmp_path):
    tau, knots = 2, np.arange(5) * 2
    stiffness, kt = [1, 4, 4, 1, 1], [1, 2, 2, 1]

    def rates(t, y, stroke):
        k, slope = np.interp(t, knots, stiffness), np.diff(stiffness)[stroke] / tau
        spreading = 2 * kt[stroke] - 2 * k * y[0]
        return [spreading, slope * y[0] / 2, -k * spreading / 2]

    variance, strokes = 1, []
    for stroke in [0, 1, 2, 3] * 3:
        span = knots[stroke : stroke + 2]
        variance, *sums = solve_ivp(rates, span, [variance, 0, 0], args=[stroke], rtol=1e-9).y[
            :, -1
        ]
        strokes.append(sums)

    potential = "protocol(mod(t, 8), 0, 1, 2, 4, 4, 4, 6, 1)*x^2/2"
    model = (
        'kT = "protocol(mod(t, 8), 2, 1, 2, 2, 6, 2, 6, 1)";'
        "cycle = { strokes = { compress = 2; heat = 2; expand = 2; cool = 2; }; skip = 1; };"
    )
    sweep = {"t_end": 48, "paths": 1024, "dt": 0.004, "model": model, "extra": SAMPLED}
    data = load(run(tmp_path, config(potential, '"equilibrium"', **sweep)))
    for stroke, (work, heat) in enumerate(strokes[-4:]):
        for prefix, at in [("reference_", (0, stroke)), ("", (0, 0, 0, stroke))]:
            assert_mean(data[f"{prefix}stroke_heat"][at], heat)
            if work:
                assert_mean(data[f"{prefix}stroke_work"][at], work)
            else:
                assert np.abs(data[f"{prefix}stroke_work"][at]).max() < 1e-12
    assert sum(work for work, _ in strokes[-4:]) == pytest.approx(-0.355, abs=0.001)


def test_equilibrium_in_several_coordinates_has_boltzmanns_moments(tmp_path):
    stiffness = np.array([[2, 0.8, 0], [0.8, 1, -0.5], [0, -0.5, 3]])
    potential = "x^2 + 0.8*x*y + y^2/2 - y*z/2 + 1.5*z^2 - x + 2*z"
    model = 'coordinates = ["x", "y", "z"]; mass = { y = 5; };'
    text = config(potential, '"equilibrium"', 0.01, 30000, model=model, extra=SAMPLED, d=2)
    data = load(run(tmp_path, text))
    shifts = data["position_start"][0] - np.linalg.solve(stiffness, [1, 0, -2])[:, None]
    for i, j in np.ndindex(3, 3):
        assert_mean(shifts[i], 0)
        assert_mean(shifts[i] * shifts[j], 2 * np.linalg.inv(stiffness)[i, j])
    assert_mean(data["reference_kinetic_energy"], 1)


def test_coloured_noise_has_its_variance_at_any_friction(tmp_path):
    k, friction, kt, omega = 2, 3, 1.5, 5
    model = f"friction = {friction}; kT = {kt}; burn_in = 8;"
    text = config(f"{k}/2*x^2", 0, 0.02, 20000, dt=0.02, omega_c=omega, model=model, extra=SAMPLED)
    expected = kt / k * omega / (omega + k / friction)
    assert_mean(load(run(tmp_path, text))["x_start"] ** 2, expected)


INERTIAL = ("x^4", 'mass = 0.3; friction = 2; kT = "1 + sin(20*t)/2";')
COUPLED = (
    "x^4 + y^4 + cos(3*x*y - 5*t)",
    PLANE + 'applied_force = { x = "y^2"; }; kT = "1 + 9*t";',
)
MIXED = ("x^4 + y^4 + x*y^2", PLANE + "mass = { y = 0.1; };")


@pytest.mark.parametrize(
    ("system", "integrator", "order"),
    [
        (INERTIAL, "taylor2", 2),
        (INERTIAL, "heun", 1),
        (INERTIAL, "euler", 1),
        (COUPLED, "taylor2", 1.5),
        (COUPLED, "heun", 1),
        (COUPLED, "euler", 1),
        (MIXED, "taylor2", 1.5),
    ],
)
def test_strong_orders(tmp_path, system, integrator, order):
    text = config(
        system[0],
        model=system[1],
        t_end=0.256,
        paths=256,
        d=1,
        dt=[0.000125, 0.00025, 0.0005, 0.001],
        reference="step = 3.90625e-6",
        extra=f'integrator = "{integrator}"; coarse = ["integrated"]; rules = ["ito"];',
    )
    data = load(run(tmp_path, text))
    errors = [rms(errors) for errors in data["x_end"][:, 0] - data["reference_x_end"]]
    slope = np.polyfit(np.log(data["dt"]), np.log(errors), 1)[0]
    assert slope == pytest.approx(order, abs=0.12)


def test_any_units_give_the_same_paths(tmp_path):
    def scaled(length, time, energy):
        friction = energy * time / length**2
        model = (
            f"{PLANE} friction = {friction!r}; mass = {{ y = {0.2 * friction * time!r}; }};"
            f'applied_force = {{ y = "{energy / length**2!r}*x"; }}; burn_in = {time!r};'
        )
        x, y, t = f"(x/{length!r})", f"(y/{length!r})", f"(t/{time!r})"
        potential = f"{energy!r}*({x}^4 + ({y} - {t})^2 - exp(-{x}*{y}/9) + step({t} - 0.5)*{x})"
        axes = {"dt": 0.02 * time, "d": energy, "sensor_noise": 0.01 * length}
        text = config(potential, 0, time, model=model, **axes)
        data = load(run(tmp_path, text, name=f"length{length}"))
        return [data["bath_heat"] / energy, data["work"] / energy, data["reference_stiffness"]]

    reduced = scaled(1, 1, 1)
    for units in [(1e-8, 1e-3, 4.1e-21), (3e15, 1e9, 1e30)]:
        for ours, theirs in zip(scaled(*units), reduced, strict=True):
            assert np.allclose(ours, theirs, rtol=1e-9, atol=1e-9)


def test_spelling_out_the_defaults_or_adding_a_bystander_changes_no_path(tmp_path):
    alone = load(run(tmp_path, config("x^4 - t*x")))
    model = 'friction = 1; mass = 0; kT = "d"; applied_force = 0; burn_in = 0;'
    spelled = load(run(tmp_path, config("x^4 - t*x", model=model), name="spelled"))
    assert bits(spelled["heat"]) == bits(alone["heat"])
    pair = load(run(tmp_path, config("x^4 - t*x + y^2", model=PLANE), name="pair"))
    assert np.allclose(pair["bath_heat"][..., 0, :], alone["heat"], rtol=0, atol=1e-11)
    assert np.allclose(
        pair["bath_final_error"][..., 0, :], alone["final_error"], rtol=0, atol=1e-11
    )
