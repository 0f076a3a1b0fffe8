"""`heatsweep measure` on the whole model: jumps, several baths, inertia and applied forces."""

import h5py
import numpy as np
import pytest

from experiments import GYRATOR, VORTEX, gyrator, harmonic, information_ratchet
from harness import config, heatsweep, load, run
from measuring import (
    TRAP,
    energies,
    in_trap,
    measure,
    refusal,
    save,
    save_tracks,
    table,
    track,
    walk,
)

T, X, Y = np.arange(601) / 100, walk(601), walk(601, seed=2)
PLANE = table("t,x,y", T, X, Y)
LIFT = ["--potential", "(x - c)^2/2 + 0.8*x", "--column", "c=trap"]


def chord_heat(force, q):
    """Exact for a force that is linear along each chord."""
    return (force[1:] + force[:-1]) / 2 @ np.diff(q)


def corrected(heat, *series):
    """2 Q(dt) - 2 Q(3 dt) + Q(4 dt), as loops."""
    total = heat(*series)
    for span, weight in ((3, 2 / 3), (4, -1 / 4)):
        for start in range(len(series[0]) - span):
            part = [each[start : start + span + 1] for each in series]
            total += weight * (heat(*part) - heat(*(each[::span] for each in part)))
    return total


def one_ratchet(intervals):
    x, c, (heat,) = information_ratchet(0.025, intervals, 1)
    return x[:, 0], c[:, 0], heat


def jump_warnings(x, c, t=T):
    result = measure("-", *TRAP, "--column=c=c", "--gaps=bridge", input=table("t,x,c", t, x, c))
    return [warning for warning in result["warnings"] if "--hold c" in warning]


def test_a_ratchet_does_no_work_when_its_trap_is_held():
    x, c, heat = one_ratchet(2000)
    text = table("t,x,trap", 0.025 * np.arange(2001), x, c)
    held = measure("-", *LIFT, "--hold", "c", input=text)
    assert energies(held["tracks"][0]) == pytest.approx([heat, 0, -heat], abs=1e-11)
    assert held["warnings"] == []
    unsaid = measure("-", *LIFT, input=text)
    assert unsaid["tracks"][0]["work"] > 10 * unsaid["tracks"][0]["work_error"]
    assert "--hold c" in unsaid["warnings"][0]
    assert measure("-", *LIFT, "--hold=c=smooth", input=text) == {**unsaid, "warnings": []}


@pytest.mark.parametrize("rule", ["simpson_like", "trapezoid", "simpson_stieltjes", "extrapolated"])
def test_each_control_jumps_where_its_hold_says(rule):
    def energy(x, c, k, g):
        return k / 2 * (x - c) ** 2 + g * x

    c, k, g = np.round(Y, 1), 2 + np.floor(T * 7) % 2, T / 3
    during = c[:-1], k[1:]
    heat = np.diff(X) @ (-during[1] * ((X[1:] + X[:-1]) / 2 - during[0]) - (g[1:] + g[:-1]) / 2)
    change = np.diff(energy(X, c, k, g)[[0, -1]])[0]
    words = ["--potential=k/2*(x - c)^2 + g*x", *(f"--column={name}={name}" for name in "ckg")]
    words += ["--hold=c=forward", "--hold=k=backward", "--rule", rule]
    result = track("-", *words, input=table("t,x,c,k,g", T, X, c, k, g))
    # Loops and middles see the smooth control g otherwise than a chord does.
    tolerance = 1e-12 if rule in ("simpson_like", "trapezoid") else 3 * result["sampling_error"]
    assert energies(result) == pytest.approx([heat, heat + change, change], abs=tolerance)
    # Only g is smooth, and a Brownian bridge's mean has 1/12 of its step's variance.
    unseen = np.diff(g)[0] * 0.05 * np.sqrt(600 / 12)
    assert result["sampling_error"] == pytest.approx(unseen, rel=0.2)


@pytest.mark.parametrize(
    "control",
    [
        1.0 * (T >= 3),
        1.0 * (T >= 0.01),
        1.0 * (T >= 6),
        np.floor(T * 5) / 10,
        np.arange(601) % 2 / 5,
        T / 2 + 2 * (T >= 3) + np.random.default_rng(5).normal(0, 0.01, 601),
        0.2 * X,
    ],
    ids=["step", "first row", "last row", "stairs", "every row", "in noise", "feedback"],
)
def test_a_control_that_jumps_is_warned_of(control):
    assert jump_warnings(X, control)


@pytest.mark.parametrize(
    "control",
    [
        0 * T,
        np.sin(9 * T),
        np.clip(40 * (T - 3.004), 0, 4),
        np.abs(T % 0.205 - 0.1) * 30,
        np.round(T / 20, 2),
        T / 2 + np.random.default_rng(5).normal(0, 0.01, 601),
        np.random.default_rng(5).normal(0, 0.05, 601),
        Y,
    ],
    ids=["still", "sine", "ramp", "triangle", "rounded", "noisy", "only noise", "diffusing"],
)
def test_a_control_that_moves_evenly_is_not(control):
    assert jump_warnings(X, control) == []


def test_a_sine_that_ends_just_after_it_turns_is_no_jump():
    for count in range(590, 601):
        assert jump_warnings(X[:count], 3 * np.sin(60 * T[:count]), T[:count]) == []


def test_a_bridged_gap_is_no_jump():
    kept = (T < 2) | (T > 4)
    assert jump_warnings(X[kept], 3 * T[kept], T[kept]) == []


@pytest.mark.parametrize(
    ("protocol", "centre"),
    [
        ("2*step(t - 0.1*3)", 2.0 * (T >= 0.3)),
        ("protocol(t, 0, 0, 2.56, 0, 2.56, 1, 6, 1, 6, 3)", (T >= 2.56) + 2.0 * (T >= 6)),
        ("step(mod(t, 0.14) - 0.07)", np.arange(601) // 7 % 2),
    ],
)
def test_a_jump_in_time_costs_the_change_of_the_energy(protocol, centre):
    heat = -1.5 * np.sum((X[1:] - centre[:-1]) ** 2 - (X[:-1] - centre[:-1]) ** 2)
    work = 1.5 * np.sum((X[1:] - centre[1:]) ** 2 - (X[1:] - centre[:-1]) ** 2)
    result = measure("-", *TRAP, f"--param=c={protocol}", "--rule=all", input=PLANE)
    (only,) = result["tracks"]
    for figures in (only, only["rules"]["midpoint"], only["rules"]["simpson_stieltjes"]):
        assert energies(figures) == pytest.approx([heat, work, work - heat], abs=1e-11)
    assert only["work_error"] < 1e-11


def test_a_jump_at_the_start_counts_and_one_between_samples_lies_on_the_chord():
    text = "t,x\n0,1\n1,2\n2,4\n"
    assert track("-", "--potential", "x*step(t)", input=text)["work"] == 1
    for time in (1.25, 1.5, 1.9):
        result = track("-", "--potential", f"x*step(t - {time})", input=text)
        assert energies(result) == pytest.approx([2 * time - 4, 2 * time, 4], abs=1e-6)
        assert result["work_error"] > 0.1


def test_a_pulse_between_two_samples_is_named():
    result = measure("-", "--potential", "x^2*(step(t - 1.001) - step(t - 1.003))", input=PLANE)
    assert result["tracks"][0]["too_coarse"]
    assert "jumps more than once" in result["warnings"][0]


def test_each_bath_gets_its_heat_and_its_correction():
    def heat_x(x, y):
        return chord_heat(-x - 0.8 * y, x)

    def heat_y(x, y):
        return chord_heat(-2 * y - 0.8 * x, y)

    result = track("-", *GYRATOR, input=PLANE)
    for bath, heat in (("x", heat_x), ("y", heat_y)):
        figures = result["baths"][bath]
        assert figures["heat"] == pytest.approx(heat(X, Y))
        assert figures["heat_corrected"] == pytest.approx(corrected(heat, X, Y))
        assert figures["rate_corrected"] == pytest.approx(figures["heat_corrected"] / 6)
    assert result["heat"] == pytest.approx(-result["energy_change"])
    assert result["heat_error"] < 1e-12 < result["baths"]["x"]["heat_error"]
    chosen = track("-", *GYRATOR, "--rule=extrapolated", input=PLANE)["baths"]["y"]
    assert (chosen["heat"], chosen["heat_error"]) == (
        result["baths"]["y"]["heat_corrected"],
        result["baths"]["y"]["heat_corrected_error"],
    )


def test_a_rotational_force_does_work():
    result = track("-", *VORTEX, input=PLANE)
    assert result["work"] == pytest.approx(chord_heat(-3 * Y, X) + chord_heat(3 * X, Y))
    assert result["heat"] == pytest.approx(result["work"] - result["energy_change"])
    assert result["heat_error"] == pytest.approx(result["work_error"])


def test_a_biased_mean_is_warned_of_and_its_correction_is_right(tmp_path):
    """At dt = 0.1 the chords give 0.2897 of the current of 0.32."""
    q, _ = gyrator(0.1, 400, 300, refine=2)
    result = measure(save_tracks(tmp_path, 0.1, x=q[:, 0], y=q[:, 1]), *GYRATOR)
    bath = result["ensemble"]["baths"]["y"]
    assert bath["rate_corrected"]["value"] / bath["heat_rate"]["value"] == pytest.approx(
        0.32 / 0.2897, abs=0.02
    )
    assert any("take heat_corrected" in warning for warning in result["warnings"])


@pytest.mark.parametrize(("period", "is_named"), [(0.1, True), (2, False)])
def test_jumps_that_take_away_the_correction_are_named(period, is_named):
    flashing = f"--potential=x^2 + y^2 + x*y*step(mod(t, {period}) - {period / 2})"
    warnings = measure("-", "--coordinates=x,y", flashing, input=PLANE)["warnings"]
    assert any("heat_corrected, which passes over" in each for each in warnings) == is_named


def test_a_pull_gets_its_work_from_the_measured_force():
    force = 10 + np.array([*range(11), *range(1, 11)]) / 10
    text = table("t,lambda,force", T[:21], range(21), force)
    words = ["--applied-force", "x=f", "--column", "x=lambda", "--column", "f=force"]
    result = measure("-", *words, input=text)
    assert energies(result["tracks"][0]) == pytest.approx([210.5, 210.5, 0])
    assert result["warnings"] == []


def test_inertia_takes_the_kinetic_energy_from_the_heat():
    """A mass of 2 rings down under a friction of 2, and its energy goes to the bath."""
    t = np.arange(1001) / 500
    x = np.exp(-t / 2) * np.cos(3 * t + 1)
    v = -x / 2 - 3 * np.exp(-t / 2) * np.sin(3 * t + 1)
    potential = 9.25 * (x[-1] ** 2 - x[0] ** 2)
    change = potential + np.diff((np.diff(x)[[0, -1]] * 500) ** 2)[0]
    result = measure("-", "--potential=9.25*x^2", "--mass=2", input=table("t,x", t, x))
    (only,) = result["tracks"]
    assert energies(only) == pytest.approx([-change, 0, change])
    truth = -potential - (v[-1] ** 2 - v[0] ** 2)
    assert abs(only["heat"] - truth) < 3 * only["heat_error"] < 0.01 * truth
    assert result["warnings"] == []


@pytest.mark.parametrize("speed", [0, 20])
def test_a_mass_on_a_diffusing_track_is_warned_of(speed):
    result = measure("-", "--potential=x^2", "--mass=1", input=table("t,x", T, X + speed * T))
    assert "too coarse for inertia" in result["warnings"][0]


WHOLE = """
model = {
  coordinates = ["x", "y"];
  potential = "k/2*(x - step(mod(t, 0.2) - 0.1))^2 + y^4*(1 + t) + 0.8*x*y";
  applied_force = { x = "-y"; };
  mass = { y = 0.5; };
  kT = { x = "3*d"; y = "d"; };
  parameters = { k = 2; };
  t_end = 0.5;
};
sweep = { dt = 0.01; d = 1; };
paths = 2;
rules = ["trapezoid", "simpson_like", "extrapolated"];
"""


def test_a_campaigns_model_gives_its_stored_heat_for_each_bath(tmp_path):
    path = run(tmp_path, WHOLE)
    stored, model = load(path), save(tmp_path, WHOLE, "model.cfg")
    text = heatsweep("replay", path, "--task", 0, "--path", 1, "--coarse", "sampled").stdout
    for position, rule in enumerate(map(bytes.decode, stored["rule"])):
        result = track("-", "--model", model, "--rule", rule, input=text)
        baths = [result["baths"][name]["heat"] for name in "xy"]
        assert baths == pytest.approx(stored["bath_heat"][0, 0, position, :, 1], abs=1e-10), rule
        assert result["work"] == pytest.approx(stored["work"][0, 0, position, 1], abs=1e-10), rule


def test_options_override_the_model(tmp_path):
    swept = config("k/2*(x - c)^2", d=[1.0, 2.0], parameters="{ k = [1.0, 2.0]; c = 9.0; }")
    words = ["-", "--model", save(tmp_path, swept, "model.cfg")]
    assert "sweeps k; choose a value with --param k=" in refusal(*words, input=PLANE)
    for override, centre in (("--param=c=t/2", T / 2), ("--column=c=y", Y)):
        result = track(*words, "--param=k=3", override, input=PLANE)
        assert energies(result) == pytest.approx(in_trap(X, centre))
    assert track(*words, "--potential=x", input=PLANE)["heat"] == pytest.approx(X[0] - X[-1])
    with_d = ["-", "--model", save(tmp_path, config("d*x", d=[1.0, 2.0]), "d.cfg")]
    assert "--param d=VALUE" in refusal(*with_d, input=PLANE)
    assert track(*with_d, "--param=d=5", input=PLANE)["heat"] == pytest.approx(5 * (X[0] - X[-1]))


def test_a_misspelt_parameter_of_the_model_is_refused(tmp_path):
    text = config("k/2*(x - c)^2", parameters="{ k = 1.0; c = 9.0; }")
    model = ["--model", save(tmp_path, text, "model.cfg")]
    for words in (
        ["measure", "-"],
        ["calibrate", "-", "--fit=friction"],
        ["advise", "--tolerance=1"],
    ):
        said = heatsweep(*words, *model, "--param=K=3", input=PLANE, status=2).stderr
        assert "'K', which no formula uses" in said
        assert "has the parameters c, k" in said
    helpers = ["--param=k=3", "--param=v=0.5", "--param=c=v*t", "--param=tau=6", "--range=0:tau"]
    assert energies(track("-", *model, *helpers, input=PLANE)) == pytest.approx(in_trap(X, T / 2))


def test_a_feedback_control_of_the_model_is_read_and_held(tmp_path):
    text = """model = { potential = "(x - c)^2/2 + 0.8*x"; feedback = { every = 0.025;
        controls = { c = { start = 0; update = "c + 2*max(0, x - c)"; }; }; }; };"""
    x, c, heat = one_ratchet(200)
    result = track("-", "--model", save(tmp_path, text, "demon.cfg"), input=table("x,c", x, c))
    assert energies(result) == pytest.approx([heat, 0, -heat], abs=1e-11)


def test_a_parameter_may_bear_any_free_name_and_there_may_be_many():
    names = ["d", "y", "mass", "kT", "step", *(f"p{i}" for i in range(59))]
    words = ["--potential", f"x*({' + '.join(names)})", *(f"--param={name}=-1" for name in names)]
    assert track("-", *words, input=PLANE)["heat"] == pytest.approx(64 * (X[-1] - X[0]))


def test_the_units_change_no_number_in_kT():
    x = harmonic(3, np.floor(T), 0.01, 1)[:, 0]

    def in_units(length, time, energy):
        centre = f"{length}*(step(t - {2.504 * time!r}) + t/{time})"
        words = ["--potential", f"{1.5 * energy / length**2!r}*(x - {centre})^2", "--kT", energy]
        words += ["--mass", 1e-3 * energy * (time / length) ** 2, "--window", 2 * time]
        result = measure("-", *words, input=table("t,x", T * time, x * length))
        figures = [[*energies(each), each["heat_error"]] for each in result["tracks"]]
        return np.ravel(figures), result["warnings"]

    reduced, si = in_units(1, 1, 1), in_units(1e-7, 1e-3, 4e-21)
    assert si[0] == pytest.approx(reduced[0], rel=1e-5)
    assert si[1] == reduced[1]


def test_baths_and_jumps_get_the_same_bits_in_any_chunks(tmp_path):
    """The crowd is too large to wait in memory, so each of its tracks is entered in parts."""
    count, width = 1403, 800
    t, x, y = np.arange(count) / 100, walk(count), walk(count, seed=2)
    words = ["--coordinates=x,y", "--mass=y=0.1", "--sensor-noise=0.01", "--kT=1"]
    words += ["--potential", "x^2*y^2 + x*step(mod(t, 0.333) - 0.1) + y*t"]
    crowd = tmp_path / "crowd.h5"
    with h5py.File(crowd, "w") as file:
        file["particle"] = np.tile(np.arange(width), count)
        for name, values in (("t", t), ("x", x), ("y", y)):
            file[name] = np.repeat(values, width)
    last = measure(crowd, *words)["tracks"][-1]
    assert {**last, "name": "1"} == track("-", *words, input=table("t,x,y", t, x, y))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--coordinates x,x", "defined twice"),
        ("--coordinates x,t", "choose another name"),
        ("--coordinates a,b,c,d,e,f,g", "up to 6 names"),
        ("--coordinates x,", "up to 6 names"),
        ("--coordinates y", "cannot depend on x"),
        ("--coordinates x,y --param y=1", "defined twice"),
        ("--mass y=1", "the coordinates are x"),
        ("--mass -1", "not negative"),
        ("--mass t", "must be a number"),
        ("--kT x", "or a formula in t"),
        ("--applied-force x=f", "--applied-force: unknown name 'f'"),
        ("--applied-force x=d", "unknown name 'd'"),
        ("--hold y", "not a control"),
        ("--hold c=often --column c=y", "forward, backward or smooth"),
        ("--model no.cfg", "no.cfg"),
        ("--exposure 2", "from 0 to 1"),
    ],
)
def test_a_mistaken_model_is_refused(words, message):
    assert message in refusal("-", "--potential=x", *words.split(), input=PLANE)


def test_a_mass_needs_times():
    assert "a mass needs velocities" in refusal("-", "--potential=x", "--mass=1", input="x\n1\n2\n")
