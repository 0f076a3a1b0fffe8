"""A run under way: its lock, its readers, its clean stops, and the order of its writes."""

import os
import re
import signal
import subprocess

import h5py
import numpy as np
import pytest

from files import (
    endless,
    everything,
    fingerprint,
    has_progress,
    is_result,
    kill_all,
    launched,
    names_in,
    run_with_shim,
    runs,
    session_members,
    status,
    wait_until,
    where_done,
    written,
)
from harness import ENVIRONMENT, assert_same_bits, command, config, heatsweep, load, run


def assert_stopped_cleanly(result):
    """Something is done and right, the rest is NaN, and nothing lies about."""
    data = load(result)
    assert 0 < data["done"].sum() < data["done"].size
    for name, values in data.items():
        if is_result(name, values):
            marked = where_done(data["done"], values)
            assert np.isnan(values[~marked]).all(), name
            assert name == "diverged_at" or np.isfinite(values[marked]).all(), name
    heatsweep("verify", result, "--sample", 3)
    assert names_in(result.parent) == ["out.cfg", "out.h5"]
    return data["done"].sum()


@pytest.mark.parametrize(
    ("name", "ranks"), [("USR1", None), ("TERM", None), ("INT", None), ("HUP", None), ("USR1", 2)]
)
def test_a_signal_stops_a_run_with_status_75(tmp_path, name, ranks):
    source, result = written(tmp_path, endless())
    with launched(source, result, ranks=ranks) as launcher:
        wait_until(lambda: has_progress(result))
        launcher.send_signal(signal.Signals[f"SIG{name}"])
        message = launcher.communicate(timeout=120)[1]
    assert launcher.returncode == 75
    assert f"signal {name}, with {assert_stopped_cleanly(result)} of" in message


def test_an_interrupted_mpirun_stops_its_ranks_cleanly_and_says_so(tmp_path):
    source, result = written(tmp_path, endless())
    with launched(source, result, ranks=2, grace=3) as launcher:
        wait_until(lambda: has_progress(result))
        launcher.send_signal(signal.SIGINT)
        message = launcher.communicate(timeout=120)[1]
    assert f"signal TERM, with {status(result)['done']} of" in message


def test_a_log_that_nobody_reads_does_not_end_the_work(tmp_path):
    source, result = written(tmp_path, config())
    reading, writing = os.pipe()
    os.close(reading)
    subprocess.run(command("run", source, "-o", result), stderr=writing, timeout=120, check=False)
    os.close(writing)
    assert status(result)["state"] == "complete"


def test_a_signal_to_one_worker_stops_them_all(tmp_path):
    source, result = written(tmp_path, endless())
    with launched(source, result, ranks=3) as launcher:
        wait_until(lambda: has_progress(result))
        master = int(re.search(r"process (\d+)", heatsweep("status", result).stdout)[1])
        os.kill(min(set(session_members(launcher)) - {launcher.pid, master}), signal.SIGTERM)
        assert launcher.wait(timeout=120) == 75
    assert_stopped_cleanly(result)


def test_a_time_limit_stops_a_run_with_status_75(tmp_path):
    source, result = written(tmp_path, endless())
    # On a busy machine, the first tries may be over before the work begins.
    for seconds in (0.5, 2, 8):
        heatsweep("run", source, "-o", result, "--time-limit", seconds, status=75)
        if has_progress(result):
            break
    assert_stopped_cleanly(result)


def test_a_live_file_admits_readers_and_no_second_run(tmp_path):
    source, result = written(tmp_path, endless())
    (tmp_path / "alias.h5").symlink_to(result)
    with launched(source, result, ranks=2) as launcher:
        wait_until(lambda: has_progress(result))
        for words in (["-o", tmp_path / "alias.h5"], ["-o", result, "--force"]):
            refusal = heatsweep("run", source, *words, "--time-limit", 20, status=2).stderr
            holder = int(re.search(r"in use by another run \(process (\d+) on ", refusal)[1])
            assert holder in session_members(launcher)
        wait_until(lambda: status(result)["seconds_left"])
        assert status(result)["state"] == "running"
        heatsweep("summary", result)
        heatsweep("verify", result, "--sample", 2)
        assert launcher.poll() is None
        kill_all(launcher)

    assert (tmp_path / "out.h5.lock").exists()
    dead = status(result)
    assert (dead["state"], dead["seconds_left"]) == ("stopped", None)
    with launched(source, result) as launcher:
        wait_until(lambda: launcher.poll() is not None or status(result)["state"] == "running")
        launcher.terminate()
        assert launcher.wait(timeout=120) == 75
    assert names_in(tmp_path) == ["alias.h5", "out.cfg", "out.h5"]


def test_of_runs_that_start_together_one_makes_the_file(tmp_path):
    source, result = written(tmp_path, endless())
    with launched(source, result) as a, launched(source, result) as b:
        wait_until(lambda: a.poll() is not None or b.poll() is not None)
        assert {a.poll(), b.poll()} == {None, 2}
        wait_until(lambda: has_progress(result))


def test_what_a_killed_run_left_beside_a_complete_file_is_removed(tmp_path):
    run(tmp_path, config())
    for name in ("out.h5.lock", "out.h5.draft", "out.h5-1451098113-149.lock", "out.h5-1-2.locket"):
        (tmp_path / name).touch()
    run(tmp_path, config())
    assert names_in(tmp_path) == ["out.cfg", "out.h5", "out.h5-1-2.locket"]


def run_traced(source, result, *options, ranks=None, untraced=0, words=()):
    """Runs a campaign under strace, which leaves a log.PROCESS for each rank that it traces."""
    if subprocess.run(["strace", "-o", os.devnull, "true"], check=False).returncode:
        pytest.skip("tracing is not permitted here")
    words = command("run", source, "-o", result, "--quiet", *words)
    first = ["-n", str(untraced), *words, ":"] if untraced else []
    launcher = ["mpirun", *first, "-n", str(ranks)] if ranks else []
    tracer = ["strace", "-ff", "-y", "-s0", "-o", source.parent / "log", *options]
    if not any("signal=" in str(option) for option in options):
        tracer.append("--seccomp-bpf")  # much faster, but it injects no signals
    return subprocess.run(
        [*launcher, *tracer, *words],
        env={**ENVIRONMENT, "ASAN_OPTIONS": "detect_leaks=0"},  # that check cannot be traced
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=300,
        check=False,
    )


def test_a_failed_sync_marks_nothing_done(tmp_path):
    source, result = written(tmp_path, everything())
    fault = ["-P", result, "--trace=fdatasync", "--inject=fdatasync:error=EIO:when=1"]
    failure = run_traced(source, result, *fault)
    assert failure.returncode == 1
    assert "Input/output error" in failure.stderr
    assert status(result)["done"] == 0


VANISHING = """
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>
ssize_t pwrite(int file, const void *bytes, size_t size, off_t place)
{
    static int calls;
    if (atoi(getenv("OMPI_COMM_WORLD_RANK")) == 1 && size % 256 == 0 && ++calls % 7 == 0)
        return size;
    return syscall(SYS_pwrite64, file, bytes, size, place);
}
"""


def test_writes_that_vanish_are_found_and_made_again_by_one_writer(tmp_path):
    source, result = written(tmp_path, config(t_end=10, reference="refine = 50", paths=512))
    done = run_with_shim(source, result, VANISHING)
    assert done.returncode == 0
    assert "through one writer" in done.stderr
    assert_same_bits(result, run(tmp_path, source.read_text(), name="unbroken"))


def test_a_disk_that_keeps_losing_writes_fails_the_run(tmp_path):
    source, result = written(tmp_path, config())
    fault = ["-P", result, "--trace=pwrite64", "--inject=pwrite64:retval=8:when=5+3"]
    failure = run_traced(source, result, *fault)
    assert failure.returncode == 1
    assert "do not read back as they were just written" in failure.stderr


@pytest.mark.parametrize("replacing", [False, True])
def test_a_stop_while_copying_says_what_is_kept(tmp_path, replacing):
    text = config(t_end=0.02, paths=12800)
    old = run(tmp_path, text, name="out" if replacing else "old")
    before = fingerprint(old)
    source, result = written(tmp_path, text.replace("12800", "12900"))
    stop = ["-P", old, "--trace=pread64", "--inject=pread64:signal=USR1:when=1000"]
    stopped = run_traced(source, result, *stop, words=["--force", "--reuse", old])
    assert stopped.returncode == 75
    assert fingerprint(old) == before
    if replacing:
        assert "it is as it was" in stopped.stderr
    else:
        kept = status(result)["done"]
        assert 0 < kept < 12800 and runs(result)[-1]["reused"] == str(kept)
        assert f"with {kept} of 12900 paths" in stopped.stderr
    assert not list(tmp_path.glob("out.h5?*"))


def test_a_file_system_without_locks_is_warned_of(tmp_path):
    source, result = written(tmp_path, config())
    fault = ["-P", f"{result}.lock", "--trace=fcntl", "--inject=fcntl:error=ENOLCK"]
    assert "has no locks" in run_traced(source, result, *fault).stderr
    assert status(result)["state"] == "complete"


def traced_calls(log, file="out.h5"):
    """Each (name, offset, size) of one process's calls on a file."""
    for line in log.read_text().splitlines():
        if call := re.match(rf"(\w+)\(\d+<[^>]*/{re.escape(file)}>.*?(\d*)\) += (\d+)$", line):
            yield call[1], int(call[2] or 0), int(call[3])


@pytest.mark.parametrize("ranks", [None, 2])
def test_values_are_synced_before_their_flags_and_no_rank_rewrites_anothers(tmp_path, ranks):
    source, result = written(tmp_path, everything(paths=240))
    calls = "--trace=lseek,write,writev,pwrite64,pwritev,fsync,fdatasync"
    assert run_traced(source, result, calls, ranks=ranks).returncode == 0

    # For each byte of the file, the path that it belongs to, or -1.
    owner = np.full(result.stat().st_size, -1, np.int32)
    paths = np.arange(24 * 240, dtype=np.int32).reshape(24, 240)
    with h5py.File(result) as file:
        flags = range(start := file["done"].id.get_offset(), start + paths.size)
        for name, dataset in file.items():
            if is_result(name, dataset):
                spread = paths[:, : dataset.shape[-1]].reshape(24, 1, -1)
                rows = dataset.size // spread.size
                start = dataset.id.get_offset()
                owner[start : start + dataset.nbytes] = spread.repeat(rows, 1).repeat(8)
    needed = np.bincount(owner[owner >= 0])

    flagged = np.zeros(paths.size, int)
    for log in tmp_path.glob("log.*"):
        sent, synced, position = np.zeros_like(needed), np.zeros_like(needed), 0
        for name, offset, size in traced_calls(log):
            start = offset if name.startswith("p") else position
            position = size if name == "lseek" else position + size * name.startswith("w")
            if "sync" in name:
                synced = sent.copy()
            elif "write" in name and start in flags:
                marked = slice(start - flags.start, start - flags.start + size)
                assert (synced[marked] == needed[marked]).all()
                flagged[marked] += 1
            elif "write" in name and owner[start] >= 0:
                np.add.at(sent, owner[start : start + size : 8], 8)
        assert (sent == synced).all()
        assert (flagged[sent > 0] == 1).all()
    assert (flagged == 1).all()


def large_and_slow():
    """A file of four stripes, in which no path is finished for a long while."""
    return config(t_end=1e4, reference="refine = 1000", paths=100001)


def test_all_ranks_fill_a_new_file_and_leave_no_gap(tmp_path):
    source, result = written(tmp_path, large_and_slow())
    stop = ["--trace=pwrite64,fdatasync,rename", "--inject=rename:signal=USR1"]
    assert run_traced(source, result, "-P", f"{result}.draft", *stop, ranks=3).returncode == 75

    calls = [list(traced_calls(log, "out.h5.draft")) for log in tmp_path.glob("log.*")]
    calls = [of_rank for of_rank in calls if of_rank]
    assert [of_rank[-1][0] for of_rank in calls] == ["fdatasync"] * 3
    data = load(result)
    assert not data["done"].any()
    results = [values for name, values in data.items() if is_result(name, values)]
    assert sum(values.nbytes for values in results) > 3 * 2**24
    assert all(np.isnan(values).all() for values in results)


def test_a_worker_that_cannot_fill_its_share_fails_the_run(tmp_path):
    source, result = written(tmp_path, large_and_slow())
    fault = ["-P", f"{result}.draft", "--trace=pwrite64", "--inject=pwrite64:error=ENOSPC"]
    failure = run_traced(source, result, *fault, ranks=1, untraced=1)
    assert failure.returncode == 1
    assert failure.stderr.count("No space left") == 1
    assert not list(tmp_path.glob("out.h5*"))
