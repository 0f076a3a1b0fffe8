"""Jumps, feedback and walls, against closed forms."""

import numpy as np
import pytest
from test_method import assert_mean

from harness import bits, config, load, run

MIDPOINT = 'rules = ["midpoint"];'
EQUILIBRIUM = {"x0": '"equilibrium"', "d": 1, "extra": MIDPOINT}


def test_schmiedl_and_seiferts_protocol_costs_its_least_work(tmp_path):
    potential = "(x - protocol(t, 0, 0, 0, 0.75, 2, 2.25, 2, 3))^2/2"
    data = load(run(tmp_path, config(potential, t_end=2, paths=20000, **EQUILIBRIUM)))
    assert_mean(data["x_start"], 0)
    for work in (data["reference_work"], data["work"][0, 0], data["work"][0, 1]):
        assert_mean(work, 3**2 / (2 + 2))
    assert np.abs(data["reference_imbalance"]).max() < 1e-11


@pytest.mark.parametrize("time", [0, 0.3, 0.30001, 0.3012, 0.305, 0.30876, 0.999, 1])
def test_a_jump_anywhere_costs_the_change_of_energy(tmp_path, time):
    """Cold, a bead at rest is left where it is by the jump, and then slides down."""
    text = config(f"(x - 2*step(t - {time}))^2/2", 0, paths=1, d=0, extra=MIDPOINT)
    data = load(run(tmp_path, text))
    assert data["reference_work"] == pytest.approx(2, abs=1e-13)
    assert data["reference_x_end"] == pytest.approx(2 - 2 * np.exp(time - 1), abs=0.00251)
    assert data["work"] == pytest.approx(2, abs=0.021)
    left = (data["x_end"] - 2) ** 2 / 2
    assert data["work"][:, :, 0] - data["heat"][:, :, 0] == pytest.approx(left, abs=1e-13)


def test_a_jump_just_past_the_end_is_not_counted_on_a_shared_path(tmp_path):
    axes = {"d": 0, "dt": [0.1, 0.4], "reference": "step = 0.01", "extra": MIDPOINT}
    data = load(run(tmp_path, config("(x - 2*step(t - 0.801))^2/2", 0, paths=1, **axes)))
    assert data["reference_work"][:, 0] == pytest.approx([2, 0])


@pytest.mark.parametrize("dt", [0.01, 0.8 / 73])
def test_the_two_stroke_engine_has_its_work(tmp_path, dt):
    (k_a, d_a, tau_a), (k_b, d_b, tau_b) = (2, 4, 0.3), (1, 1, 0.5)
    e_a, e_b = np.exp(-2 * k_a * tau_a), np.exp(-2 * k_b * tau_b)
    swing = (d_a / k_a - d_b / k_b) * (1 - e_a) * (1 - e_b) / (1 - e_a * e_b)
    late = "step(mod(t, 0.8) - 0.3)"
    model = f'kT = "4 - 3*{late}"; cycle = {{ strokes = {{ hot = 0.3; cold = 0.5; }}; skip = 5; }};'
    sweep = {"t_end": 44, "paths": 1024, "dt": dt, "reference": "refine = 10", "model": model}
    data = load(run(tmp_path, config(f"(2 - {late})*x^2/2", **EQUILIBRIUM, **sweep)))
    assert_mean(data["reference_stroke_work"][0].sum(axis=0), -(k_a - k_b) * swing / 2)
    assert_mean(data["reference_stroke_heat"][0, 0], -k_a * swing / 2)
    assert_mean(data["reference_stroke_heat"][0, 1], k_b * swing / 2)
    assert np.abs(data["reference_imbalance"]).max() < 1e-10


def feedback(update, every, more=""):
    control = f'c = {{ start = 0; update = "{update}"; }};'
    return f"feedback = {{ every = {every}; {more} controls = {{ {control} }}; }};"


def test_a_ratchet_lifts_its_load_for_no_work(tmp_path):
    model = feedback("c + 2*max(0, x - c)", 0.02)
    text = config("(x - c)^2/2 + 0.8*x", t_end=20, model=model, **EQUILIBRIUM)
    data = load(run(tmp_path, text))
    assert np.abs(data["reference_work"]).max() < 1e-12
    assert np.abs(data["work"]).max() < 1e-12
    assert np.abs(data["final_error"]).max() < 1e-11
    assert data["reference_heat"].mean() < -3


@pytest.mark.parametrize("noise", [0, 1.5])
def test_a_feedback_trap_that_is_one_frame_late_has_its_variance(tmp_path, noise):
    alpha = 0.5
    model = 'applied_force = "-c/2";' + feedback("x", 1, f"delay = 1; noise = {noise};")
    text = config("0", 0, t_end=40, paths=20000, dt=1, d=1, model=model, extra=MIDPOINT)
    data = load(run(tmp_path, text))
    variance = (2 + (alpha * noise) ** 2) * (1 + alpha) / (alpha * (1 - alpha) * (2 + alpha))
    assert_mean(data["reference_x_end"] ** 2, variance)
    assert np.allclose(data["heat"][0, :, 0], data["reference_heat"], rtol=0, atol=1e-11)


def test_a_continuous_delay_has_its_variance(tmp_path):
    model = 'applied_force = "-c";' + feedback("x", 0.005, "delay = 0.5;")
    text = config("0", 0, t_end=10, paths=8192, d=1, model=model, extra='coarse = ["sampled"];')
    ends = load(run(tmp_path, text))["reference_x_end"]
    assert_mean(ends**2, (1 + np.sin(0.5)) / np.cos(0.5))


def test_the_controllers_noise_shifts_no_other(tmp_path):
    def ends(noise):
        model = feedback("x", 0.02, f"noise = {noise};")
        text = config("x^4 + c", model=model, sensor_noise=0.1)
        return load(run(tmp_path, text, name=f"noise{noise}"))

    quiet, noisy = ends(0), ends(1)
    assert bits(quiet["x_end"]) == bits(noisy["x_end"])
    assert (quiet["reference_work"] != noisy["reference_work"]).all()


@pytest.mark.parametrize(
    "potential", ["x^2/2 - 0.5*log(x)", "x^2/2 - 0.25*log(x^2)", "x^2/2 + 1e-9/x^2", "x - 1e-3/x"]
)
def test_a_path_that_crosses_a_wall_has_failed(tmp_path, potential):
    text = config(potential, 0.5, t_end=3, paths=256, d=1, extra="record = { paths = 256; };")
    data = load(run(tmp_path, text))
    failed = np.isnan(data["reference_x_end"][0])
    assert 0 < failed.sum() < failed.size
    assert (np.isfinite(data["diverged_at"][0, 0]) == failed).all()
    assert np.nanmin(data["trace_x"]) > 0


@pytest.mark.parametrize("potential", ["x^2 - sin(x)/x", "x^2 + x^2*log(x^2)", "x^2 + x^3/abs(x)"])
def test_a_zero_of_a_denominator_need_be_no_wall(tmp_path, potential):
    data = load(run(tmp_path, config(potential, 0.5, t_end=3, d=1, reference="refine = 20")))
    assert np.isfinite(data["reference_heat"]).all()
    assert (data["reference_x_end"] < 0).any()
