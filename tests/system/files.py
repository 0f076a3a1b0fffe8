"""What the tests of the result file share: a campaign, live runs, and checks of partial files."""

import contextlib
import json
import os
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np

from harness import ENVIRONMENT, bits, command, config, heatsweep, load

KEPT = Path(__file__).parents[1] / "data" / "format1.h5"
GOLDEN = np.uint64(0x9E3779B97F4A7C15)

RECORD = "record = { paths = 34; points = 5; };"
MOMENTS = "moments = { times = [0.1, 0.5]; refine = 20; };"


def everything(**changes):
    """A quick campaign with every dataset of one overdamped coordinate, and a short last block."""
    settings = {
        "potential": "x^4 - a*x*t",
        "dt": "[0.05, 0.02]",
        "omega_c": '("white", 2.0)',
        "seed": "[3, 4, 5]",
        "parameters": "{ a = [0.5, 1.0]; }",
        "d": 1,
        "paths": 70,
        "extra": RECORD + MOMENTS,
    }
    return config(**{**settings, **changes})


WHOLE_MODEL = """
coordinates = ["x", "y"]; mass = { y = 0.5; }; friction = { y = 2; }; burn_in = 0.2;
kT = { x = "d*(1 + sin(t)/2)"; y = "2*d"; }; applied_force = { x = "-y"; };
feedback = { every = 0.1; delay = 0.1; noise = 0.05;
             controls = { c = { start = 0; update = "(c + x)/2"; }; }; };
cycle = { strokes = { hot = 0.3; cold = 0.2; }; skip = 1; };
"""


def whole_model(**changes):
    """The same with every part of the model, and so with all other datasets."""
    settings = {
        "potential": "x^4 + (y - c)^2 - a*x*y*protocol(mod(t, 0.5), 0.3, 1, 0.3, 2)",
        "x0": 0,
        "model": WHOLE_MODEL,
        "seed": "[3, 4]",
        "parameters": "{ a = 0.5; }",
        "extra": RECORD,
    }
    return everything(**{**settings, **changes})


def endless():
    """Blocks of some milliseconds each, and far more of them than any test waits for."""
    return config(
        t_end=10, reference="refine = 500", paths=32 * 2000, extra='rules = ["ito", "gauss2"];'
    )


def written(folder, text, name="out"):
    """Saves a campaign, and returns its path and that of its result."""
    source = folder / f"{name}.cfg"
    source.write_text(text)
    return source, folder / f"{name}.h5"


def status(result):
    return json.loads(heatsweep("status", result, "--format", "json").stdout)


def runs(result):
    """The lines of `runs`, each as its KEY=VALUE words."""
    with h5py.File(result, "r") as file:
        lines = file.attrs["runs"].decode().splitlines()
    return [dict(word.split("=") for word in line.split()[1:]) for line in lines]


def done_flags(result):
    with h5py.File(result, "r") as file:
        return file["done"][...]


def is_result(name, values):
    return values.ndim >= 2 and name not in ("done", "checksum", "trace_time")


def where_done(done, values):
    """The flags, spread over one dataset's shape."""
    inner = (1,) * (values.ndim - 2)
    flags = done[:, : values.shape[-1]].reshape(len(done), *inner, -1)
    return np.broadcast_to(flags, values.shape) != 0


def forget(result, lost):
    """Makes a file look as if the paths lost[task, path] had never been computed."""
    with h5py.File(result, "r+") as file:
        for name, dataset in file.items():
            if is_result(name, dataset):
                dataset[...] = np.where(where_done(lost, dataset), np.nan, dataset[...])
        for name in {"done", "checksum"} & file.keys():
            file[name][...] = np.where(lost, 0, file[name][...])


def scramble(bits):
    for factor in (GOLDEN, GOLDEN, np.uint64(1)):
        bits = (bits ^ (bits >> np.uint64(32))) * factor
    return bits


def reseal(result):
    """Gives an edited file the checksums that docs/result-file.md defines, so that it is sound."""
    with h5py.File(result, "r+") as file:
        task, path = np.indices(file["done"].shape, np.uint64)
        sums = scramble(task * np.uint64(2**32) + path)
        for name in file["checksum"].attrs["covers"].split():
            key = np.zeros(1, np.uint64)
            for byte in name.encode():
                key = scramble(key + np.uint64(byte))
            values = file[name][...].view(np.uint64).reshape(len(task), -1, file[name].shape[-1])
            row = np.arange(values.shape[1], dtype=np.uint64)[:, None]
            sums[:, : values.shape[-1]] += scramble(values + key + row * GOLDEN).sum(axis=1)
        file["checksum"][...] = (sums ^ (sums >> np.uint64(32))).astype(np.uint32)


def assert_done_paths_agree(result, whole):
    """Each path marked done has the bits of `whole`, a loaded file. Returns the flags."""
    done = done_flags(result)
    for name, values in load(result).items():
        if is_result(name, values):
            marked = where_done(done, values)
            assert bits(values[marked]) == bits(whole[name][marked]), name
    return done


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)


def session_members(launcher):
    """The live processes that a launch has started, itself included."""
    members = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            state, _, _, session = stat.read_text().rpartition(")")[2].split()[:4]
            if int(session) == launcher.pid and state != "Z":
                members.append(int(stat.parent.name))
    return sorted(members)


def kill(processes):
    for process in processes:
        with contextlib.suppress(ProcessLookupError):
            os.kill(process, signal.SIGKILL)


def kill_all(launcher):
    def none_left():
        members = session_members(launcher)
        kill(members)
        return not members

    wait_until(none_left)
    launcher.wait()


@contextlib.contextmanager
def launched(source, result, *words, ranks=None, grace=0, instead=None):
    """A run in the background, in a session of its own. Nothing of it outlives the block."""
    scratch = source.parent / "mpi"
    scratch.mkdir(exist_ok=True)
    # What a killed mpirun leaves behind goes with the test's folder.
    environment = {
        **ENVIRONMENT,
        "OMPI_MCA_orte_tmpdir_base": str(scratch),
        "OMPI_MCA_btl_vader_backing_directory": str(scratch),
        "OMPI_MCA_odls_base_sigkill_timeout": str(grace),
    }
    with subprocess.Popen(
        instead or command("run", source, "-o", result, *words, ranks=ranks),
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as launcher:
        try:
            yield launcher
        finally:
            kill_all(launcher)


def run_with_shim(source, result, code, *words, env=None):
    """A run on two ranks, in which some C code takes the place of library functions."""
    shim = source.parent / "shim.so"
    compiler = ["cc", "-shared", "-fPIC", "-xc", "-", "-o", shim]
    subprocess.run(compiler, input=code, text=True, check=True)
    preload = ["-x", f"LD_PRELOAD={shim}", "-x", "ASAN_OPTIONS=verify_asan_link_order=0"]
    return subprocess.run(
        ["mpirun", "-n", "2", *preload, *command("run", source, "-o", result, *words)],
        env={**ENVIRONMENT, **(env or {})},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )


def has_progress(result):
    return result.exists() and done_flags(result).any()


def fingerprint(path):
    return path.read_bytes(), path.stat().st_mtime_ns, path.stat().st_ino


def names_in(folder):
    return sorted(path.name for path in folder.iterdir() if path.name != "mpi")
