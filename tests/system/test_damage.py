"""No reader takes a damaged path for a result, and the command that made a file mends it."""

import fcntl
import json
import pickle
import shutil
import sys
import warnings

import h5py
import numpy as np
import pytest

from files import (
    KEPT,
    everything,
    fingerprint,
    forget,
    is_result,
    names_in,
    reseal,
    runs,
    status,
    written,
)
from harness import ROOT, assert_same_bits, bits, config, heatsweep, load, run

sys.path.insert(0, str(ROOT / "postprocess"))

import heatsweep as package
from heatsweep.damage import DamageWarning

PAGE = 4096
ALL = 24 * 70
CASES = 3  # of each kind; together they spoil a page of every array


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return run(tmp_path_factory.mktemp("whole"), everything())


@pytest.fixture(scope="module")
def contents(whole, tmp_path_factory):
    """What may take the place of a page, each as a whole file."""
    folder = tmp_path_factory.mktemp("contents")
    earlier = shutil.copy(whole, folder / "earlier.h5")
    forget(earlier, np.random.default_rng(3).random((24, 70)) < 0.5)
    size = whole.stat().st_size + PAGE
    return {
        "NaN": np.full(size // 8, np.nan).tobytes(),
        "zeros": bytes(size),
        "an earlier state": earlier.read_bytes(),
        "an earlier campaign": run(folder, everything(seed="[6, 7, 8]")).read_bytes(),
    }


def pages_by_array(result):
    with h5py.File(result) as file:
        return {
            name: range(dataset.id.get_offset(), dataset.id.get_offset() + dataset.nbytes, PAGE)
            for name, dataset in file.items()
            if is_result(name, dataset) or name in ("done", "checksum")
        }


def changed_paths(result, original):
    """[task, path], from the bytes alone."""
    changed = np.zeros(original["done"].shape, bool)
    for name, values in load(result).items():
        if values.ndim >= 2 and name != "trace_time":
            as_whole = f"u{values.itemsize}"
            differs = values.view(as_whole) != original[name].view(as_whole)
            changed[:, : values.shape[-1]] |= differs.any(axis=tuple(range(1, values.ndim - 1)))
    return changed


def opened(result):
    """The whole file as the Python package gives it, and whether it warned."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with package.open(result) as data:
            return data.load(), any(item.category is DamageWarning for item in caught)


def assert_reported(result, damaged, done):
    facts = status(result)
    assert (facts["damaged"], facts["done"]) == (damaged.sum(), done.sum())
    assert facts["state"] == ("damaged" if damaged.any() else "stopped")
    summary = heatsweep("summary", result, "--format", "json")
    assert json.loads(summary.stdout)["done"] == done.sum()
    assert ("damaged" in summary.stderr) == damaged.any()
    data, has_warned = opened(result)
    assert (has_warned, data.attrs["damaged"]) == (damaged.any(), damaged.sum())
    assert (data["done"].values == done).all()
    assert np.isnan(data["x_start"].values[damaged]).all()
    assert np.isfinite(data["x_start"].values[done]).all()


@pytest.mark.parametrize("kind", ["NaN", "zeros", "an earlier state", "an earlier campaign"])
def test_overwritten_pages_are_reported_and_mended(whole, contents, tmp_path, kind):
    source, result = written(tmp_path, everything())
    chance = np.random.default_rng(list(kind.encode()))
    original, pages = load(whole), pages_by_array(whole)
    for case, names in enumerate(np.array_split(chance.permutation(list(pages)), CASES)):
        content = bytearray(whole.read_bytes())
        for start in (chance.choice(pages[name]) for name in names):
            content[start : start + PAGE] = contents[kind][start : start + PAGE]
        result.write_bytes(content)
        changed = changed_paths(result, original)
        assert changed.any()
        damaged = changed & (load(result)["done"] != 0)
        assert_reported(result, damaged, ~changed)

        copy = tmp_path / "copy.h5"
        message = heatsweep("run", source, "-o", copy, "--force", "--reuse", result).stderr
        assert (f"{damaged.sum()} paths of the older files are damaged" in message) == damaged.any()
        assert int(runs(copy)[-1]["reused"]) == (~changed).sum()
        assert_same_bits(copy, whole)

        heatsweep("run", source, "-o", result, "--quiet", ranks=3 if case == 0 else None)
        assert_same_bits(result, whole)
    assert names_in(tmp_path) == ["copy.h5", "out.cfg", "out.h5"]


def test_one_bit_or_a_swap_of_paths_is_damage(whole, tmp_path):
    source, result = written(tmp_path, everything())
    shutil.copy(whole, result)
    with h5py.File(result, "r+") as file:
        file["trace_heat"][23, 1, 7, 4, 33] *= -1
        file["work"][0, 0, 0, 0] = np.nextafter(file["work"][0, 0, 0, 0], np.inf)
        for name, dataset in file.items():
            if name == "checksum" or (is_result(name, dataset) and dataset.shape[-1] == 70):
                dataset[5, ..., 68:] = dataset[5, ..., 68:][..., ::-1]
    assert "damaged    4\n" in heatsweep("status", result).stdout
    quick = json.loads(heatsweep("status", result, "--quick", "--format", "json").stdout)
    assert (quick["done"], quick["damaged"]) == (ALL, None)
    assert "4 paths of" in heatsweep("run", source, "-o", result, "--quiet").stderr
    assert_same_bits(result, whole)


def test_verify_sees_a_damaged_checksum(whole, tmp_path):
    result = shutil.copy(whole, tmp_path)
    with h5py.File(result, "r+") as file:
        file["checksum"][3, 4] ^= 1
    assert "1 of the 1680 paths" in heatsweep("verify", result, status=1).stderr
    reseal(result)
    assert_same_bits(result, whole)


@pytest.mark.parametrize(
    "name", ["x_start", "reference_heat", "work", "moment_error", "trace_heat"]
)
def test_nan_is_damage_in_a_file_without_checksums(tmp_path, name):
    result = shutil.copy(KEPT, tmp_path)
    with h5py.File(result, "r+") as file:
        file[name][(1, *[-1] * (file[name].ndim - 2), 1)] = np.nan
    original = load(KEPT)
    damaged = changed_paths(result, original)
    assert_reported(result, damaged, original["done"].astype(bool) & ~damaged)

    copy = run(tmp_path, KEPT.with_suffix(".cfg").read_text(), "--reuse", result, name="copy")
    assert runs(copy)[-1]["reused"] == "65"
    heatsweep("run", KEPT.with_suffix(".cfg"), "-o", result, "--quiet")
    mended, fresh = load(result), load(copy)
    assert mended.keys() == original.keys()
    assert bits(mended[name]) == bits(fresh[name])
    assert status(result)["state"] == "complete"


def test_paths_of_the_first_format_keep_their_checks_unknown(tmp_path):
    result = run(tmp_path, KEPT.with_suffix(".cfg").read_text(), "--reuse", KEPT)
    unknown = np.isnan(load(result)["reference_imbalance"])
    assert unknown[0].all() and not unknown[2:].any()
    assert status(result)["state"] == "complete"
    assert "136 of 136" in heatsweep("verify", result).stdout


@pytest.mark.parametrize("coarse", ['["sampled", "integrated"]', '["integrated"]'])
def test_paths_that_blew_up_are_not_damaged_even_without_checksums(tmp_path, coarse):
    extra = "record = { paths = 40; points = 4; }; moments = { times = [4.0]; refine = 2; };"
    text = config(
        dt="[0.1, 0.2]", t_end=5, reference="refine = 2", extra=f"{extra} coarse={coarse};"
    )
    result = run(tmp_path, text)
    with h5py.File(result, "r+") as file:
        del file["checksum"]
        for name in ("reference_heat", "heat", "moment_error", "trace_x"):
            assert np.isnan(file[name]).any() and np.isfinite(file[name]).any()
    assert status(result)["state"] == "complete"
    assert opened(result)[0].attrs["damaged"] == 0


def test_python_reads_a_damaged_file_lazily_and_holds_no_lock(whole, tmp_path):
    result = shutil.copy(whole, tmp_path)
    with h5py.File(result, "r+") as file:
        file["heat"][2, 0, 0, 3] = 42
    expected = load(whole)["trace_heat"]
    expected[2, ..., 3] = np.nan
    with pytest.warns(DamageWarning), package.open(result) as data, open(result, "rb") as other:
        fcntl.flock(other, fcntl.LOCK_EX | fcntl.LOCK_NB)
        for key in [(2, 0, 1, 2, 3), ([4, 2], 1, slice(None), 0, slice(1, 9, 2)), slice(None)]:
            np.testing.assert_array_equal(data["trace_heat"][key], reference_of(expected, key))
        np.testing.assert_array_equal(pickle.loads(pickle.dumps(data))["trace_heat"], expected)
    with package.open(result, check=False) as data:
        assert data["heat"].sel(coarse="sampled", rule="ito")[2, 3] == 42


def reference_of(values, key):
    """xarray takes each index by itself, where NumPy would pair a list with the numbers."""
    if isinstance(key, tuple) and isinstance(key[0], list):
        return values[key[0]][(slice(None), *key[1:])]
    return values[key]


def test_python_gives_the_names_of_the_first_format_as_text():
    with package.open(KEPT) as data:
        assert data["heat"].sel(coarse="sampled", rule="simpson_like").shape == (4, 34)


def test_a_sound_file_is_read_back_by_all_ranks_and_left_alone(tmp_path):
    result = run(tmp_path, config(paths=20000, t_end=0.02))
    before = fingerprint(result)
    message = heatsweep("run", tmp_path / "out.cfg", "-o", result, "--profile", ranks=3).stderr
    assert "complete already" in message
    assert json.loads(message.split("profile: ")[1].splitlines()[0])["read_back_seconds"] > 0
    assert fingerprint(result) == before
