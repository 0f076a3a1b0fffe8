"""--reuse copies just the paths that fit, and the result equals a run from nothing."""

import shutil

import h5py
import numpy as np
import pytest

from files import MOMENTS, RECORD, everything, fingerprint, forget, names_in, reseal, runs, written
from harness import assert_same_bits, config, heatsweep, load, run

ALL = 24 * 70


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    return run(tmp_path_factory.mktemp("old"), everything())


def reused(result):
    return int(runs(result)[-1]["reused"])


CHANGES = {
    "more seeds": ({"seed": "[9, 5, 3, 1]"}, 16 * 70),
    "more paths": ({"paths": 100}, ALL),
    "fewer paths": ({"paths": 40}, 24 * 40),
    "more dt": ({"dt": "[0.01, 0.02, 0.05]"}, ALL),
    "more d": ({"d": "[2, 1]", "omega_c": 2}, 12 * 70),
    "a sensor": ({"sensor_noise": "[0.01, 0]", "exposure": "[0, 0.5]"}, ALL),
    "a constant parameter": ({"parameters": "{}", "model": "parameters = { a = 1; };"}, 12 * 70),
    "one fine step": ({"dt": "[0.02, 0.05]", "reference": "step = 0.005"}, 12 * 70),
    "t_end within one dt": ({"t_end": 1.03}, 12 * 70),
    "fewer outputs": ({"extra": 'rules = ["gauss3", "ito"]; coarse = ["integrated"];'}, ALL),
    "outputs in another order": (
        {
            "extra": RECORD
            + MOMENTS
            + 'rules = ["gauss2", "ito"]; coarse = ["integrated", "sampled"];'
        },
        ALL,
    ),
    "fewer probes": ({"extra": "moments = { times = [0.5]; refine = 20; };"}, ALL),
    "fewer traces": ({"extra": "record = { paths = 3; points = 5; };"}, ALL),
    "more traces": ({"extra": "record = { paths = 40; points = 5; };"}, 24 * 64),
    "longer traces": ({"extra": "record = { paths = 10; points = 9; };"}, 24 * 60),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_changed_campaign_copies_what_fits(old, tmp_path, change):
    settings, count = CHANGES[change]
    result = run(tmp_path, everything(**settings), "--reuse", old)
    assert reused(result) == count
    assert_same_bits(result, run(tmp_path, everything(**settings), name="fresh"))


@pytest.mark.parametrize(
    ("settings", "lack"),
    [
        ({"t_end": 2}, "a task with the same"),
        ({"reference": "refine = 6"}, "a task with the same"),
        ({"parameters": "{}", "model": "parameters = { a = 3; };"}, "a task with the same"),
        ({"extra": "moments = { times = [0.2]; refine = 20; };"}, "the moments at t = 0.2"),
        ({"extra": "moments = { times = [0.5]; refine = 40; };"}, "the moments at refine = 40"),
    ],
)
def test_a_file_with_nothing_to_give_is_warned_of(old, tmp_path, settings, lack):
    source, result = written(tmp_path, everything(**settings))
    assert f"it lacks {lack}" in heatsweep("run", source, "-o", result, "--reuse", old).stderr
    assert reused(result) == 0


def test_a_file_without_a_rule_gives_nothing(old, tmp_path):
    narrow = run(tmp_path, everything(extra=RECORD + MOMENTS + 'rules = ["ito"];'), name="narrow")
    result = run(tmp_path, everything(), "--reuse", narrow)
    assert reused(result) == 0
    assert_same_bits(result, old)


def test_paths_are_copied_not_computed_again(old, tmp_path):
    marked = shutil.copy(old, tmp_path / "marked.h5")
    with h5py.File(marked, "r+") as file:
        file["heat"][1, 0, 2, 5] = 42
    reseal(marked)
    result = run(tmp_path, everything(seed="[4, 8]"), "--reuse", marked, ranks=2)
    assert load(result)["heat"][0, 0, 2, 5] == 42


def test_only_finished_paths_are_copied_and_only_once(old, tmp_path):
    partial = shutil.copy(old, tmp_path / "partial.h5")
    lost = np.random.default_rng(2).random((24, 70)) < 0.3
    forget(partial, lost)
    result = run(tmp_path, everything(), "--reuse", partial, "--reuse", partial)
    assert reused(result) == (~lost).sum()
    assert_same_bits(result, old)

    forget(result, ~lost)
    run(tmp_path, everything(), "--reuse", result, "--reuse", old)
    assert reused(result) == (~lost).sum()
    assert_same_bits(result, old)


SLOW = {"reference": "refine = 5000", "dt": 0.05, "omega_c": 2, "seed": "[3, 4]"}


@pytest.mark.parametrize("words", [[], ["--force"]])
def test_all_ranks_copy_before_they_compute_where_blocks_are_slow(tmp_path, words):
    old = run(tmp_path, everything(**SLOW, paths=40), name="out" if words else "old")
    source, result = written(tmp_path, everything(**SLOW))
    message = heatsweep("run", source, "-o", result, "--reuse", old, *words, ranks=3).stderr
    assert "280 paths to look for in the older files, on 3 ranks" in message
    assert "120 paths to compute" in message and "160 of them reused" in message
    assert_same_bits(result, run(tmp_path, everything(**SLOW), name="fresh"))
    assert not list(tmp_path.glob("out.h5?*"))


def test_more_files_merge_than_are_kept_open(tmp_path):
    parts = [run(tmp_path, config(seed=seed, d="[1, 2]"), name=f"{seed}") for seed in range(1, 19)]
    text = config(seed="{ from = 1; count = 18; }", d="[1, 2]")
    result = run(tmp_path, text, *(word for part in parts for word in ("--reuse", part)), ranks=2)
    assert reused(result) == 18 * 2 * 64
    assert_same_bits(result, run(tmp_path, text, name="fresh"))


def test_the_files_of_a_job_array_merge(old, tmp_path):
    parts = [run(tmp_path, everything(seed=seed), name=f"part{seed}") for seed in (5, 3, 4)]
    before = [fingerprint(part) for part in parts]
    result = run(tmp_path, everything(), *(word for part in parts for word in ("--reuse", part)))
    assert reused(result) == ALL
    assert_same_bits(result, old)
    assert [fingerprint(part) for part in parts] == before


@pytest.mark.parametrize("change", [{"t_end": 2}, {"reference": "refine = 6"}])
def test_a_file_is_not_replaced_in_the_name_of_reuse(tmp_path, change):
    result = run(tmp_path, everything(seed=4, paths=35))
    before = fingerprint(result)
    source = tmp_path / "changed.cfg"
    source.write_text(everything(**change))
    words = ["run", source, "-o", result]
    assert "--reuse" not in heatsweep(*words, status=2).stderr
    assert "none of its paths" in heatsweep(*words, "--force", "--reuse", result, status=2).stderr
    assert fingerprint(result) == before


def test_a_file_grows_in_place(old, tmp_path):
    result = run(tmp_path, everything(seed=4, paths=35))
    run(tmp_path, everything(), "--force", "--reuse", result)
    assert reused(result) == 8 * 35
    assert_same_bits(result, old)
    assert names_in(tmp_path) == ["out.cfg", "out.h5"]


@pytest.mark.parametrize(
    ("setting", "reason"),
    [
        ('model.potential="x^6 - a*x*t"', "model.potential"),
        ("model.x0=1", "model.x0"),
        ('integrator="euler"', "integrator"),
        ('generator="lcg64"', "generator"),
    ],
)
def test_another_model_is_refused_before_anything_is_made(old, tmp_path, setting, reason):
    source, result = written(tmp_path, everything())
    refusal = heatsweep("run", source, "-o", result, "--set", setting, "--reuse", old, status=2)
    assert "another model" in refusal.stderr
    assert reason in refusal.stderr
    assert names_in(tmp_path) == ["out.cfg"]


def test_a_missing_old_file_is_refused(tmp_path):
    source, result = written(tmp_path, everything())
    refusal = heatsweep("run", source, "-o", result, "--reuse", tmp_path / "gone.h5", status=2)
    assert "gone.h5" in refusal.stderr
    assert names_in(tmp_path) == ["out.cfg"]
