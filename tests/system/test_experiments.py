"""The shipped experiments show what their comments tell the reader to look for."""

import json

import numpy as np
import pytest

from harness import ROOT, heatsweep, load

CHORD_RULES = ["midpoint", "trapezoid", "simpson_like", "gauss2", "gauss3"]


class Experiment:
    """A shipped campaign, cut down to one seed. Its datasets start with the sweep's points."""

    def __init__(self, folder, name, *settings):
        result = folder / "out.h5"
        words = [word for setting in ("sweep.seed=1", *settings) for word in ("--set", setting)]
        heatsweep("run", ROOT / "configs" / f"{name}.cfg", "-o", result, "--quiet", *words)
        self.data = load(result)
        self.summary = json.loads(heatsweep("summary", result, "--format", "json").stdout)
        assert all(point["reference_resolved"] for point in self.summary["points"])

    def of_rule(self, rule, name="final_error"):
        return self.data[name][:, 0, list(self.data["rule"]).index(rule.encode())]

    def rms(self, rule):
        return np.sqrt(np.mean(self.of_rule(rule) ** 2, axis=-1))


def mean_and_error(values):
    return values.mean(axis=-1), values.std(axis=-1, ddof=1) / np.sqrt(values.shape[-1])


def test_the_dragged_trap_has_one_error_for_every_chord_rule(tmp_path):
    trap = Experiment(tmp_path, "dragged_trap", "sweep.dt=0.02", "reference.step=1e-3")
    work, error = mean_and_error(trap.data["reference_work"])
    assert abs(work - 7.875) < 4 * error
    for rule in CHORD_RULES:
        assert trap.rms(rule) == pytest.approx(0.049, rel=4 / np.sqrt(2 * 1024))
    assert trap.rms("simpson_stieltjes") < 0.75 * trap.rms("gauss3")


@pytest.mark.parametrize(
    ("name", "dt", "dataset", "stated"),
    [
        ("active_bath", 0.2, "reference_heat", [53.3]),
        ("dragged_bead", 0.004, "reference_work", [1.86e-20]),
        ("feedback_trap", 1, "reference_heat", [47]),
        ("gyrator", 0.2, "reference_bath_heat", [[-6.4, 6.4]]),
        ("optimal_protocol", 0.1, "reference_work", [2.55, 2.25]),
        ("stirling", 0.1, "reference_stroke_work", [-0.355, -0.602]),
        ("torsion_pendulum", 4e-4, "reference_work", [6.1e-21]),
        ("two_stroke", 0.1, "reference_stroke_work", [-0.248]),
        ("vortex", 0.5, "reference_heat", [90]),
    ],
)
def test_an_experiment_has_the_mean_that_it_states(tmp_path, name, dt, dataset, stated):
    values = Experiment(tmp_path, name, f"sweep.dt={dt}", "paths=512").data[dataset]
    mean, error = mean_and_error(values.sum(axis=1) if "stroke" in dataset else values)
    assert np.all(abs(mean - stated) < 4 * error)


def test_slower_erasure_costs_less_but_more_than_ln_2(tmp_path):
    erasure = Experiment(
        tmp_path, "erasure", "sweep.parameters.tau=[2, 8]", "model.t_end=8", "reference.refine=4"
    )
    (fast, slow), (fast_error, slow_error) = mean_and_error(erasure.data["reference_work"])
    assert fast - 4 * fast_error > slow + 4 * slow_error
    assert slow - 4 * slow_error > np.log(2)
    assert np.mean(erasure.data["x_start"][0] > 0) == pytest.approx(0.5, abs=4 * 0.5 / 16)
    assert np.mean(erasure.data["reference_x_end"] > 0) > 0.98


def test_every_rule_has_its_order_in_the_optical_trap(tmp_path):
    small = ("sweep.dt=[0.001, 0.01]", "reference.step=5e-4", "paths=256")
    trap = Experiment(tmp_path, "optical_trap", *small)
    # 256 paths give each RMS to about 5 %, and so an order over one decade to 0.03.
    for rule, order in {"stratonovich": 0.5, "midpoint": 1, "simpson_like": 2, "gauss3": 3}.items():
        assert np.diff(np.log10(trap.rms(rule))) == pytest.approx(order, abs=0.15)
    assert np.all(trap.rms("midpoint") > 200 * trap.rms("simpson_like"))


def test_a_running_particle_biases_midpoint_and_trapezoid_oppositely(tmp_path):
    ring = Experiment(tmp_path, "tilted_periodic", "sweep.dt=0.05", "paths=128")
    assert np.all(np.diff(ring.data["reference_heat"].mean(axis=-1)) > 20)
    assert np.all(ring.data["reference_work"] == 0)
    bias, error = mean_and_error(ring.of_rule("midpoint")[-1])
    assert bias > 4 * error
    assert ring.of_rule("trapezoid")[-1].mean() == pytest.approx(-2 * bias, rel=0.05)


def test_smoothing_helps_every_rule_but_simpson_like(tmp_path):
    camera = Experiment(
        tmp_path,
        "sensor",
        *("sweep.exposure=[0, 1]", "sweep.sensor_noise=0", "model.parameters.v=0"),
        "reference.refine=20",
    )
    for rule in ("stratonovich", "midpoint", "trapezoid", "simpson_stieltjes"):
        sharp, blurred = camera.rms(rule)
        assert blurred < 0.8 * sharp
        sharp, blurred = np.median(camera.of_rule(rule, "max_error"), axis=-1)
        assert (blurred < sharp) == (rule == "stratonovich")
    sharp, blurred = camera.rms("simpson_like")
    assert sharp < 1e-12 < 0.1 < blurred
