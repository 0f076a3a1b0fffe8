"""What a result file holds, and how other tools see it."""

import fcntl
import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr

from files import (
    KEPT,
    assert_done_paths_agree,
    done_flags,
    everything,
    fingerprint,
    forget,
    names_in,
    runs,
    status,
    whole_model,
    written,
)
from harness import ROOT, assert_same_bits, config, heatsweep, load, run

MANUAL = (ROOT / "docs" / "result-file.md").read_text()


def documented_dimensions():
    """From the manual's tables of datasets."""
    section = MANUAL.partition("## Datasets")[2].partition("\n## ")[0]
    return {
        name: (name,) if dimensions.endswith(" own") else tuple(dimensions.split(", "))
        for names, dimensions in re.findall(r"^\| (`.*?) \| (.*?) \|", section, re.MULTILINE)
        for name in re.findall(r"`(\w+)`", names)
    }


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return run(tmp_path_factory.mktemp("whole"), everything(), env={"SLURM_JOB_ID": "4711"})


@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")  # as netCDF4 is imported
@pytest.mark.parametrize("engine", [None, "h5netcdf", "netcdf4"])
def test_xarray_sees_the_documented_datasets_long_names_and_text(whole, tmp_path, engine):
    if engine == "netcdf4":
        pytest.importorskip("netCDF4")
    seen = {}
    for result in (whole, run(tmp_path, whole_model())):
        with xr.open_dataset(result, engine=engine) as data:
            seen |= {name: variable.dims for name, variable in data.variables.items()}
            assert all(variable.attrs["long_name"] for variable in data.variables.values())
            assert data["heat"].sel(coarse="sampled", rule="ito").dims == ("task", "path")
    assert seen == {**documented_dimensions(), "a": ("task",)}


def test_the_manuals_examples_read_a_file_without_a_lock(whole, tmp_path, monkeypatch, capsys):
    examples = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "postprocess")
    with Path(shutil.copy(whole, "campaign.h5")).open("rb") as holder:
        fcntl.flock(holder, fcntl.LOCK_EX)
        for example in examples:
            exec(example, {})
    printed = capsys.readouterr().out
    assert len(examples) >= 2 and "0.05" in printed and "nan" not in printed


def test_coordinates_follow_the_config(whole):
    data = load(whole)
    grid = np.meshgrid([0.05, 0.02], [np.inf, 2], [0.5, 1], [3, 4, 5], indexing="ij")
    for name, values in zip(["dt", "omega_c", "a", "seed"], grid, strict=True):
        assert data[name].tolist() == values.ravel().tolist()
    assert data["intervals"].tolist() == [20] * 12 + [50] * 12
    assert data["refine"].tolist() == [4] * 24
    assert data["coarse"].tolist() == [b"sampled", b"integrated"]
    assert data["moment"].tolist() == [b"R1", b"R2"]
    assert data["probe"].tolist() == [0.1, 0.5]
    assert data["trace_time"][0] == pytest.approx([0, 0.25, 0.5, 0.75, 1])


def test_what_is_not_asked_for_has_no_dataset(tmp_path):
    names = load(run(tmp_path, config())).keys()
    assert [
        name for name in names if re.search("trace|moment|probe|bath|kinetic|stroke", name)
    ] == []


def test_provenance(whole):
    with h5py.File(whole) as file:
        facts = dict(file.attrs)
    assert facts["format_version"] == 1
    assert facts["axes"] == "dt d omega_c exposure sensor_noise a seed"
    version = heatsweep("--version").stdout
    assert all(facts[name] in version for name in ("version", "commit", "compiler"))
    assert "-ffp-contract=off" in facts["compiler_flags"]
    assert re.fullmatch(
        r".*MPI.*, HDF5 [\d.]+, libconfig [\d.]+, SPRNG 2, SLEEF [\d.]+", facts["libraries"]
    )
    assert re.match(rb"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ ", facts["runs"])
    [line] = runs(whole)
    assert (line["ranks"], line["slurm_job"]) == ("1", "4711")
    assert line["isa"] in ("scalar", "avx2", "avx512", "neon")


def test_the_stored_config_makes_the_same_file(whole, tmp_path):
    with h5py.File(whole) as file:
        assert_same_bits(run(tmp_path, file.attrs["config"]), whole)


def test_a_config_past_64_kb(tmp_path):
    seeds = str(list(range(10**9, 10**9 + 14000, 2)))
    result = run(tmp_path, config(seed=seeds, paths=1, t_end=0.01, extra='rules = ["ito"];'))
    with h5py.File(result) as file:
        assert len(file.attrs["config"]) > 2**16
    assert status(result)["done"] == 7000


@pytest.mark.parametrize("ranks", [None, 2, 5])
def test_a_resumed_run_equals_an_unbroken_one(whole, tmp_path, ranks):
    source, result = written(tmp_path, everything())
    shutil.copy(whole, result)
    lost = np.random.default_rng(1).random((24, 70)) < 0.02
    lost[5] = True
    forget(result, lost)
    stopped = status(result)
    assert (stopped["state"], stopped["done"]) == ("stopped", (~lost).sum())
    assert stopped["core_seconds_left"] > 0

    heatsweep("run", source, "-o", result, ranks=ranks)
    assert_same_bits(result, whole)
    assert [(line["ranks"], line["found"]) for line in runs(result)] == [
        ("1", "0"),
        (str(ranks or 1), str((~lost).sum())),
    ]
    assert names_in(tmp_path) == ["out.cfg", "out.h5"]


def test_a_complete_file_is_left_untouched(whole):
    before = fingerprint(whole), whole.parent.stat().st_mtime_ns
    assert "complete already" in heatsweep("run", whole.with_suffix(".cfg"), "-o", whole).stderr
    assert (fingerprint(whole), whole.parent.stat().st_mtime_ns) == before


def test_status_counts_diverged_paths(tmp_path):
    result = run(tmp_path, config(dt=0.1, d=5, t_end=5))
    diverged = np.isfinite(load(result)["diverged_at"]).any(axis=1).sum()
    assert diverged > 0
    assert status(result) == {
        "state": "complete",
        "paths": 64,
        "done": 64,
        "diverged": diverged,
        "seconds_left": 0,
        "core_seconds_left": 0,
        "damaged": 0,
    }
    assert f"diverged   {diverged}\n" in heatsweep("status", result).stdout


@pytest.mark.parametrize(
    ("name", "byte", "said"),
    [
        ("dt", 8 * 13, "dt[task 13]"),
        ("exposure", 7, "exposure[task 0]"),
        ("seed", 8, "seed[task 1]"),
        ("trace_time", 8 * 7, "trace_time[task 1, trace_point 2]"),
        ("done", 71, "done[task 1, path 1]"),
    ],
)
def test_verify_names_a_flipped_bit_in_a_coordinate(whole, tmp_path, name, byte, said):
    with h5py.File(whole) as file:
        offset = file[name].id.get_offset()
    content = bytearray(whole.read_bytes())
    content[offset + byte] ^= 2
    (tmp_path / "bad.h5").write_bytes(content)
    assert said in heatsweep("verify", tmp_path / "bad.h5", status=1).stderr


@pytest.mark.parametrize("kept", [False, True])
def test_verify_names_a_changed_name(whole, tmp_path, kept):
    result = shutil.copy(KEPT if kept else whole, tmp_path)
    with h5py.File(result, "r+") as file:
        file["rule"][0] = b"it"
    assert "rule[rule 0] is it," in heatsweep("verify", result, status=1).stderr


@pytest.mark.parametrize("folder", ["a b/$(x) '%s'", "12:30", "a" * 200 + "/" + "b" * 100])
def test_ranks_share_a_file_in_a_folder_of_any_name(whole, tmp_path, folder):
    (tmp_path / folder).mkdir(parents=True)
    assert_same_bits(run(tmp_path / folder, everything(), ranks=2), whole)


def test_ranks_share_a_file_through_romio_too(whole, tmp_path):
    assert_same_bits(run(tmp_path, everything(), ranks=3, env={"OMPI_MCA_io": "^ompio"}), whole)


def test_the_kept_file_of_format_1_opens_verifies_and_resumes(tmp_path):
    """Later versions must pass with this very file. It was made, from the project's root, by

        build/heatsweep run tests/data/format1.cfg -o tests/data/format1.h5 --force
        cd tests/system && /usr/bin/python3 -c "import files, numpy as np; \
            files.forget('../data/format1.h5', np.arange(4 * 34).reshape(4, 34) >= 66)"
    """
    result = Path(shutil.copy(KEPT, tmp_path))
    with xr.open_dataset(result, engine="h5netcdf") as data:
        assert data["heat"].dims == ("task", "coarse", "rule", "path")
    assert status(result)["state"] == "stopped"
    assert "66 of 66" in heatsweep("verify", result).stdout

    heatsweep("run", KEPT.with_suffix(".cfg"), "-o", result, ranks=2)
    assert done_flags(result).all()
    assert "136 of 136" in heatsweep("verify", result).stdout
    assert_done_paths_agree(KEPT, load(result))


def attribute(result, name):
    with h5py.File(result) as file:
        return file.attrs[name]


def test_a_parameter_keeps_a_name_that_a_later_dataset_wants(tmp_path):
    result = run(tmp_path, config("checksum*x^2", parameters="{ checksum = [1, 2]; }"))
    data = load(result)
    assert (data["checksum"].tolist(), data["_checksum"].shape) == ([1, 2], (2, 64))
    assert status(result)["state"] == "complete"


def test_no_parameter_can_take_the_name_of_a_released_dataset(tmp_path):
    for name in load(KEPT).keys() - set(attribute(KEPT, "axes").split()[5:-1]):
        source, _ = written(tmp_path, config(parameters=f"{{ {name} = [1, 2]; }}"))
        assert "has a meaning in the result file" in heatsweep("plan", source, status=2).stderr
