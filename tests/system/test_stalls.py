"""Nothing that stands still holds a run up for good: not a rank, a reader, or MPI itself."""

import fcntl
import os
import re
import signal
import socket
from pathlib import Path

import h5py
import numpy as np
import pytest

from files import (
    endless,
    everything,
    forget,
    has_progress,
    launched,
    names_in,
    run_with_shim,
    session_members,
    status,
    wait_until,
    written,
)
from harness import assert_same_bits, command, config, heatsweep, run

LIMIT = ("--stall-limit", 1.5)
CAMPAIGN = config(t_end=10, reference="refine = 200", paths=32 * 20, extra='rules = ["ito"];')


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return run(tmp_path_factory.mktemp("unbroken"), CAMPAIGN)


def process_of(launcher, rank):
    mark = f"OMPI_COMM_WORLD_RANK={rank}".encode()
    [process] = [
        process
        for process in session_members(launcher)
        if mark in Path(f"/proc/{process}/environ").read_bytes().split(b"\0")
    ]
    return process


def read_until(launcher, words):
    for line in launcher.stderr:
        if words in line:
            return line
    raise AssertionError(f"the run never said '{words}'")


def stall(launcher, rank):
    """Stops a rank as the work begins."""
    read_until(launcher, "paths to compute")
    os.kill(process := process_of(launcher, rank), signal.SIGSTOP)
    return process


def test_a_stalled_worker_is_named_and_its_work_done_by_the_others(unbroken, tmp_path):
    source, result = written(tmp_path, CAMPAIGN)
    with launched(source, result, *LIMIT, ranks=3) as launcher:
        stall(launcher, 2)
        message = launcher.communicate(timeout=120)[1]
    assert f"rank 2 on {socket.gethostname()} has not answered" in message
    assert launcher.returncode == 0
    assert_same_bits(result, unbroken)
    assert names_in(tmp_path) == ["out.cfg", "out.h5"]


def test_a_worker_that_comes_back_works_on(tmp_path):
    source, result = written(tmp_path, endless())
    with launched(source, result, *LIMIT, ranks=2) as launcher:
        worker = stall(launcher, 1)
        read_until(launcher, "rank 1 on")
        os.kill(worker, signal.SIGCONT)
        read_until(launcher, "rank 1 answers again")
        launcher.send_signal(signal.SIGUSR1)
        assert "MPI_Abort" not in launcher.communicate(timeout=120)[1]
    assert launcher.returncode == 75
    assert status(result)["damaged"] == 0


def test_a_stop_does_not_wait_for_a_stalled_worker(tmp_path):
    source, result = written(tmp_path, endless())
    with launched(source, result, *LIMIT, ranks=2) as launcher:
        wait_until(lambda: has_progress(result))
        stall(launcher, 1)
        launcher.send_signal(signal.SIGUSR1)
        assert "Run the same command to go on" in launcher.communicate(timeout=120)[1]
    assert launcher.returncode == 75


def test_a_stalled_master_is_named_and_ends_the_run(tmp_path):
    source, result = written(tmp_path, endless())
    with launched(source, result, "--stall-limit", 1, ranks=3) as launcher:
        stall(launcher, 0)
        message = launcher.communicate(timeout=120)[1]
    assert len(re.findall("rank 0 on .* has not answered", message)) == 1
    assert launcher.returncode == 75
    assert status(result)["state"] == "stopped"


def test_verify_counts_each_path_once_though_a_worker_stalls(unbroken, tmp_path):
    words = command("verify", unbroken, *LIMIT, ranks=3)
    with launched(tmp_path / "none", None, instead=words) as launcher:
        stall(launcher, 1)
        output, message = launcher.communicate(timeout=120)
    assert "rank 1 on" in message
    assert "640 of 640 finished paths" in output


def test_a_run_outlasts_an_mpi_that_does_not_shut_down(tmp_path):
    hang = "#include <unistd.h>\nint MPI_Finalize(void) { for (;;) pause(); }\n"
    source, result = written(tmp_path, config())
    lenient = {"OMPI_MCA_orte_allowed_exit_without_sync": "1"}
    done = run_with_shim(source, result, hang, "--stall-limit", 1, env=lenient)
    assert "done in" in done.stderr and "MPI did not shut down" in done.stderr
    assert done.returncode == 0
    assert status(result)["state"] == "complete"


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_reader_that_holds_every_lock_does_not_stall_a_run(tmp_path, ranks):
    """Open MPI is told to lock as it does on NFS, where h5py's flock is an fcntl lock too."""
    result = run(tmp_path, everything())
    forget(result, np.arange(24 * 70).reshape(24, 70) >= 100)
    locking = {"HDF5_USE_FILE_LOCKING": "TRUE", "OMPI_MCA_fs_ufs_lock_algorithm": "2"}
    with h5py.File(result, "r", locking=True), result.open("rb") as reader:
        fcntl.lockf(reader, fcntl.LOCK_SH)
        run(tmp_path, everything(), ranks=ranks, env=locking)
        assert "complete" in heatsweep("status", result, env=locking).stdout


def test_a_stall_limit_must_be_a_duration(tmp_path):
    source, result = written(tmp_path, config())
    words = ["run", source, "-o", result]
    assert "soon" in heatsweep(*words, "--stall-limit", "soon", status=2).stderr
    assert "soon" in heatsweep(*words, env={"HEATSWEEP_STALL_LIMIT": "soon"}, status=2).stderr
