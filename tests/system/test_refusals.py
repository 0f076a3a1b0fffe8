"""A file or a disk that will not do gives a clear error, no hang and no damage."""

import os
import resource
import shlex
import subprocess

import h5py
import numpy as np
import pytest

from files import everything, fingerprint, forget, names_in, status, written
from harness import ENVIRONMENT, assert_same_bits, command, config, heatsweep, load, run


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return run(tmp_path_factory.mktemp("whole"), everything())


@pytest.fixture
def partial(whole, tmp_path):
    source, result = written(tmp_path, everything())
    result.write_bytes(whole.read_bytes())
    forget(result, np.arange(24 * 70).reshape(24, 70) >= 100)
    return source, result


def edit(change):
    def spoil(path):
        with h5py.File(path, "r+") as file:
            change(file)

    return spoil


def replace_dataset(file, name, values, **options):
    del file[name]
    file.create_dataset(name, data=values, **options)


SPOILT = {
    "it is empty": lambda path: path.write_bytes(b""),
    "it is not HDF5": lambda path: path.write_text("a thesis\n" * 1000),
    "holds no campaign": lambda path: h5py.File(path, "w").close(),
    "is truncated:": lambda path: os.truncate(path, path.stat().st_size - 1),
    "is truncated": lambda path: os.truncate(path, 40),
    "needs a newer heatsweep": edit(lambda file: file.attrs.modify("format_version", 2)),
    "is damaged: config": edit(lambda file: file.attrs.modify("config", "paths = ;")),
    "heat is missing": edit(lambda file: file.pop("heat")),
    "done does not fit": edit(lambda file: replace_dataset(file, "done", np.ones((24, 69)))),
}


@pytest.mark.parametrize("cause", SPOILT)
def test_a_spoilt_file_is_refused_until_forced(whole, partial, cause):
    source, result = partial
    SPOILT[cause](result)
    before = fingerprint(result)
    message = heatsweep("run", source, "-o", result, status=2).stderr
    assert cause in message
    assert "--force" in message
    assert message.count("\n") == 1
    assert cause in heatsweep("status", result, status=2).stderr
    assert fingerprint(result) == before

    heatsweep("run", source, "-o", result, "--force")
    assert_same_bits(result, whole)
    assert names_in(result.parent) == ["out.cfg", "out.h5"]


@pytest.mark.parametrize("ranks", [None, 3])
def test_another_campaign_is_refused_once_with_what_differs(partial, ranks):
    source, result = partial
    before = fingerprint(result)
    refusal = heatsweep("run", source, "-o", result, "--set", "paths=71", status=2, ranks=ranks)
    assert refusal.stderr.count("paths is 70 in the file and 71 now") == 1
    assert "--reuse" in refusal.stderr
    assert fingerprint(result) == before


def test_a_compressed_file_is_read_and_reused_but_not_written(whole, partial):
    source, result = partial
    with h5py.File(result, "r+") as file:
        replace_dataset(file, "heat", file["heat"][...], compression="gzip")
    assert "100 of 100" in heatsweep("verify", result).stdout
    assert "--reuse" in heatsweep("run", source, "-o", result, status=2).stderr
    assert_same_bits(run(result.parent, everything(), "--reuse", result, name="new"), whole)


@pytest.mark.parametrize("make", [os.mkdir, os.mkfifo])
def test_not_even_force_replaces_what_is_no_plain_file(tmp_path, make):
    source, result = written(tmp_path, config())
    make(result)
    assert "plain file" in heatsweep("run", source, "-o", result, "--force", status=2).stderr
    assert "not a result file" in heatsweep("status", result, status=2).stderr
    assert not result.is_file()


def test_a_missing_folder_or_file(tmp_path):
    source, _ = written(tmp_path, config())
    result = tmp_path / "absent" / "out.h5"
    assert "No such file" in heatsweep("run", source, "-o", result, status=2).stderr
    assert "No such file" in heatsweep("status", result, status=2).stderr


def test_a_link_is_followed_and_kept(tmp_path):
    (tmp_path / "scratch").mkdir()
    (tmp_path / "out.h5").symlink_to("scratch/real.h5")
    run(tmp_path, config())
    assert run(tmp_path, config(paths=3), "--force").is_symlink()
    assert status(tmp_path / "scratch" / "real.h5")["done"] == 3


def size_limit(size):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))}


@pytest.mark.parametrize("words", [[], ["--force"]])
def test_a_size_limit(partial, words):
    source, result = partial
    before = fingerprint(result)
    failure = heatsweep("run", source, "-o", result, *words, status=1, **size_limit(500_000))
    assert "ulimit -f" in failure.stderr
    assert fingerprint(result) == before
    assert names_in(result.parent) == ["out.cfg", "out.h5"]


def test_a_size_limit_on_one_rank_alone(partial):
    source, result = partial
    free = command("run", source, "-o", result)
    failure = subprocess.run(
        ["mpirun", "-n", "1", *free, ":", "-n", "1", "prlimit", "--fsize=500000", *free],
        env={**ENVIRONMENT, "OMPI_MCA_btl": "self,tcp", "OMPI_MCA_btl_tcp_if_include": "lo"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )
    assert failure.returncode == 1
    assert failure.stderr.count("on rank 1") == 1
    assert "ulimit -f" in failure.stderr
    assert status(result)["done"] == 100


def on_small_disk(folder, script, megabytes=3):
    """Runs a script in folder/disk, a tmpfs that only the script can see."""
    (folder / "disk").mkdir()
    private = ["unshare", "--mount", *(["--map-root-user"] if os.geteuid() else []), "sh", "-ec"]
    mount = f"mount -t tmpfs -o size={megabytes}m tmpfs disk; cd disk\n"
    options = {"cwd": folder, "env": ENVIRONMENT, "capture_output": True, "text": True}
    trial = subprocess.run([*private, mount], check=False, **options)
    if trial.returncode:
        pytest.skip(f"a private tmpfs is not permitted here: {trial.stderr}")
    done = subprocess.run(
        [*private, mount + script], stdin=subprocess.DEVNULL, timeout=120, check=False, **options
    )
    assert done.returncode == 0, done.stderr
    return done


def attempt(*words, ranks=None):
    """A line of script that runs the campaign and prints its status."""
    line = command("run", "../out.cfg", "-o", "out.h5", "--quiet", *words, ranks=ranks)
    return f"{shlex.join(line)} && echo 0 || echo $?\n"


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_full_disk_keeps_the_old_file_which_still_resumes(whole, partial, ranks):
    folder = partial[0].parent
    done = on_small_disk(
        folder,
        "cp --sparse=never ../out.h5 .\n"
        + attempt("--force", ranks=ranks)
        + "cmp out.h5 ../out.h5; ls -A; head -c 3000000 /dev/zero >ballast || true\n"
        + attempt()
        + "cp out.h5 ..",
    )
    assert done.stdout.split() == ["1", "out.h5", "0"]
    assert done.stderr.count("no space for out.h5") == 1
    assert_same_bits(folder / "out.h5", whole)


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_disk_that_fills_during_the_run(whole, partial, ranks):
    """Holes stand in for a copy-on-write file system, where overwriting needs room."""
    source, result = partial
    with h5py.File(result) as file:
        start = file["final_error"].id.get_offset() + file["final_error"][:2].nbytes
    done = on_small_disk(
        source.parent,
        f"cp ../out.h5 .; fallocate --punch-hole --offset {start} --length 150000 out.h5\n"
        + "head -c 3000000 /dev/zero >ballast 2>/dev/null || true; truncate -s -8192 ballast\n"
        + attempt(ranks=ranks)
        + "cp out.h5 ..",
    )
    assert done.stdout.split() == ["1"]
    assert done.stderr.count("cannot write out.h5: No space left on device") == 1
    heatsweep("verify", result)
    heatsweep("run", source, "-o", result)
    assert_same_bits(result, whole)


def test_a_read_only_folder_refuses_all_but_a_complete_file(whole, partial):
    folder = partial[0].parent
    done = on_small_disk(
        folder,
        f"cp {shlex.quote(str(whole))} whole.h5; cp ../out.h5 .; mount -o remount,bind,ro ../disk\n"
        + attempt()
        + attempt("-o", "new.h5", ranks=2)
        + attempt("-o", "whole.h5"),
        megabytes=8,
    )
    assert done.stdout.split() == ["2", "2", "0"]
    assert done.stderr.count("Read-only file system") == 2
    assert load(folder / "out.h5")["done"].sum() == 100
