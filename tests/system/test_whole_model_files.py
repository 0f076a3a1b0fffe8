"""Files with baths, inertia, strokes and feedback are resumed, reused, verified and replayed."""

import io
import shutil

import h5py
import numpy as np
import pytest

from files import RECORD, forget, is_result, runs, status, whole_model, written
from harness import assert_same_bits, bits, heatsweep, load, run

TASKS, PATHS = 8, 70


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return run(tmp_path_factory.mktemp("whole"), whole_model())


@pytest.fixture
def copy(whole, tmp_path):
    return shutil.copy(whole, tmp_path)


def test_a_resumed_run_equals_an_unbroken_one(whole, copy, tmp_path):
    forget(copy, np.random.default_rng(1).random((TASKS, PATHS)) < 0.05)
    assert status(copy)["state"] == "stopped"
    run(tmp_path, whole_model(), ranks=3)
    assert_same_bits(copy, whole)


def test_a_change_to_any_dataset_is_damage_and_is_mended(whole, copy, tmp_path):
    with h5py.File(copy, "r+") as file:
        results = [dataset for name, dataset in file.items() if is_result(name, dataset)]
        for path, dataset in enumerate(results):
            dataset[(*[-1] * (dataset.ndim - 1), path)] = 42
        count = len(results)
    assert status(copy)["damaged"] == count
    run(tmp_path, whole_model())
    assert_same_bits(copy, whole)


@pytest.mark.parametrize(
    ("change", "count"),
    [
        ({"paths": 100, "seed": "[5, 4]"}, TASKS // 2 * PATHS),
        ({"dt": "[0.01, 0.05]", "sensor_noise": "[0, 0.01]"}, TASKS // 2 * PATHS),
        ({"extra": RECORD + 'rules = ["gauss2", "ito"]; coarse = ["integrated"];'}, TASKS * PATHS),
    ],
)
def test_a_changed_campaign_copies_what_fits(whole, tmp_path, change, count):
    result = run(tmp_path, whole_model(**change), "--reuse", whole)
    assert int(runs(result)[-1]["reused"]) == count
    assert_same_bits(result, run(tmp_path, whole_model(**change), name="fresh"))


@pytest.mark.parametrize(
    ("old", "new", "key"),
    [
        ("y = 0.5", "y = 0.6", "mass"),
        ("y = 2;", "y = 3;", "friction"),
        ("2*d", "3*d", "kT"),
        ('"-y"', '"y"', "applied_force"),
        ("burn_in = 0.2", "burn_in = 0.3", "burn_in"),
        ("delay = 0.1", "delay = 0", "feedback"),
        ("noise = 0.05", "noise = 0", "feedback"),
        ("(c + x)/2", "(c + y)/2", "feedback"),
        ("hot = 0.3; cold = 0.2", "hot = 0.2; cold = 0.3", "cycle"),
        ("skip = 1", "skip = 0", "cycle"),
        ('["x", "y"]', '["y", "x"]', "coordinates"),
        ("paths = 70;", 'paths = 70; normals = "single";', "normals"),
    ],
)
def test_another_model_is_neither_resumed_nor_reused(whole, tmp_path, old, new, key):
    source, result = written(tmp_path, whole_model().replace(old, new))
    assert key in heatsweep("run", source, "-o", whole, status=2).stderr
    assert key in heatsweep("run", source, "-o", result, "--reuse", whole, status=2).stderr


def test_verify_names_a_value_by_its_bath_and_its_stroke(copy):
    assert "every bit agrees" in heatsweep("verify", copy).stdout
    with h5py.File(copy, "r+") as file:
        file["bath_heat"][0, 0, 0, 1, 5] = file["reference_stroke_work"][7, 1, 69] = 42
    named = heatsweep("verify", copy, status=1, ranks=2).stdout
    assert "bath_heat[task 0, coarse sampled, rule ito, coordinate y, path 5]" in named
    assert "reference_stroke_work[task 7, stroke cold, path 69]" in named


def replayed(result, *words):
    text = heatsweep("replay", result, *words).stdout
    return np.genfromtxt(io.StringIO(text), delimiter=",", names=True)


@pytest.mark.parametrize("run_number", [0, 1])
@pytest.mark.parametrize("task", [0, 3])
def test_replay_passes_through_the_stored_values(whole, task, run_number):
    data, path = load(whole), 33
    coarse = data["coarse"][run_number].decode()
    rows = replayed(whole, "--task", task, "--path", path, "--coarse", coarse)
    recorded = rows[::5]
    assert recorded["t"] == pytest.approx(data["trace_time"][task])

    def stored(name, *inner):
        return bits(data[name][task, run_number, ..., path][inner])

    assert bits(recorded["true_heat"]) == stored("trace_true_heat")
    for c, name in enumerate("xy"):
        assert bits(recorded[name]) == stored("trace_position", c)
        assert bits(recorded[f"true_heat_{name}"]) == stored("trace_true_bath_heat", c)
        for r, rule in enumerate(data["rule"].astype(str)):
            assert bits(rows[f"heat_{rule}_{name}"][-1]) == stored("bath_heat", r, c)
            assert bits(recorded[f"heat_{rule}"]) == stored("trace_heat", r)
    if coarse == "sampled":
        assert rows["true_work"][-1] == data["reference_work"][task, path]


def test_replay_shows_the_control_that_the_feedback_set(tmp_path):
    """At each second row, c becomes the mean of itself and the x of two rows before."""
    result = run(tmp_path, whole_model(paths=34).replace("noise = 0.05", "noise = 0"))
    updates = replayed(result, "--task", 0, "--path", 1)[::2]
    assert updates["c"][1:-1] == pytest.approx((updates["c"] + updates["x"])[:-2] / 2, rel=1e-12)
