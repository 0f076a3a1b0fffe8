"""What `run`, `plan`, `verify` and `replay` show their user."""

import contextlib
import io
import json
import os
import pty
import subprocess

import h5py
import numpy as np
import pytest

from files import is_result
from harness import ENVIRONMENT, command, config, heatsweep, load, run

ENDLESS = config(t_end=1e4, reference="refine = 10000", paths=1000)


def source(folder, text):
    path = folder / "study.cfg"
    path.write_text(text)
    return path


def profile(done):
    return json.loads(done.stderr.split("profile: ")[1].splitlines()[0])


def test_results_go_to_the_output_and_messages_to_the_error_stream(tmp_path):
    done = heatsweep("run", source(tmp_path, config()), cwd=tmp_path)
    assert load(tmp_path / "study.h5")["done"].all()
    assert "simpson_like" in done.stdout and "simpson_like" not in done.stderr
    assert "64 paths to compute" in done.stderr and "\r" not in done.stderr
    again = heatsweep("run", "study.cfg", cwd=tmp_path)
    assert again.stdout == done.stdout and "complete already" in again.stderr


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_terminal_gets_a_bar(tmp_path, ranks):
    screen, terminal = pty.openpty()
    words = ["run", source(tmp_path, ENDLESS), "-o", tmp_path / "out.h5", "--time-limit", 100]
    streams = {"stdin": subprocess.DEVNULL, "stdout": terminal, "stderr": terminal}
    with subprocess.Popen(command(*words, ranks=ranks), env=ENVIRONMENT, **streams) as process:
        os.close(terminal)
        shown = b""
        with contextlib.suppress(OSError):
            while b" left" not in shown:
                shown += os.read(screen, 1024)
        process.terminate()
    os.close(screen)
    assert b"\r[........" in shown and b"paths/s" in shown


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--set", "sweep.dt=-1"], "sweep.dt"),
        (["--isa", "sse"], "avx512"),
        (["--froce"], "force"),
        (["--time-limit", "soon"], "soon"),
    ],
)
def test_many_ranks_complain_once(tmp_path, words, message):
    path = source(tmp_path, config())
    done = heatsweep("run", path, *words, ranks=3, status=2, cwd=tmp_path)
    assert done.stderr.count("heatsweep: ") == 1 and message in done.stderr
    assert list(tmp_path.iterdir()) == [path]


def test_more_ranks_than_work(tmp_path):
    assert load(run(tmp_path, config(paths=1), ranks=6))["done"].all()


def test_one_task_spreads_over_the_ranks_and_the_master_computes(tmp_path):
    path = source(tmp_path, config(t_end=10, reference="refine = 500", paths=16 * 32))
    gauges = profile(heatsweep("run", path, "--profile", ranks=3, cwd=tmp_path))
    assert 2 <= gauges["hand_outs"] < 16


def test_plan_counts_what_run_writes(tmp_path):
    text = config(dt=[0.01, 0.03], seed=[1, 2, 3], paths=2000, reference="refine = 6")
    plan = json.loads(heatsweep("plan", source(tmp_path, text), "--format", "json").stdout)
    assert (plan["tasks"], plan["paths"]) == (6, 12000)
    assert plan["fine_steps"] == (100 + 33) * 6 * 3 * 2000
    assert plan["file_bytes"] == pytest.approx(run(tmp_path, text).stat().st_size, rel=0.02)


def test_plan_warns_of_a_block_that_outlasts_the_time_limit(tmp_path):
    path = source(tmp_path, ENDLESS + 'slurm = { time = "1"; };')
    assert "too long for the time limit of 1 min" in heatsweep("plan", path).stderr
    assert heatsweep("plan", path, "--time-limit", "300d").stderr == ""


def flip_bit(result, field, index):
    with h5py.File(result, "r+") as file:
        file[field][index] = (file[field][index].view(np.uint64) ^ np.uint64(1)).view(np.float64)


def test_verify_names_one_flipped_bit_in_any_field(tmp_path):
    extra = "record = { paths = 34; points = 3; }; moments = { times = 0.1; refine = 10; };"
    result = run(tmp_path, config(d=[1.0, 2.0], paths=40, extra=extra))
    assert "80 of 80" in heatsweep("verify", result).stdout
    assert "7 of 80" in heatsweep("verify", result, "--sample", 7).stdout

    data = load(result)
    fields = [name for name in data if is_result(name, data[name])]
    assert len(fields) == 17
    for field in fields:
        last = tuple(size - 1 for size in data[field].shape)
        flip_bit(result, field, last)
        done = heatsweep("verify", result, status=1)
        assert done.stdout.startswith(f"{field}[task 1,") and f"path {last[-1]}]" in done.stdout
        assert "1 value differs" in done.stderr
        flip_bit(result, field, last)

    flip_bit(result, "heat", (0, 1, 5, 17))
    named = "heat[task 0, coarse integrated, rule simpson_like, path 17]"
    assert named in heatsweep("verify", result, "--isa", "scalar", status=1).stdout


@pytest.mark.parametrize("coarse", [0, 1])
def test_replay_and_the_traces_end_on_the_stored_values(tmp_path, coarse):
    extra = "record = { paths = 36; points = 11; };"
    result = run(tmp_path, config("x^4 - t*x", d=[1.0, 2.0], exposure=0.5, extra=extra))
    data = load(result)
    words = [
        "replay",
        result,
        "--task",
        1,
        "--path",
        35,
        "--coarse",
        data["coarse"][coarse].decode(),
    ]
    rows = np.genfromtxt(io.StringIO(heatsweep(*words).stdout), delimiter=",", names=True)
    assert rows["t"] == pytest.approx(np.arange(101) / 100)
    assert rows["t"][::10] == pytest.approx(data["trace_time"][1])
    assert rows["x"][-1] == data["x_end"][1, coarse, 35]
    assert (rows["x"][::10] == data["trace_x"][1, coarse, :, 35]).all()
    assert (rows["true_heat"][::10] == data["trace_true_heat"][1, coarse, :, 35]).all()
    for r, rule in enumerate(data["rule"]):
        heat = rows[f"heat_{rule.decode()}"]
        assert heat[-1] == data["heat"][1, coarse, r, 35]
        assert (heat[::10] == data["trace_heat"][1, coarse, r, :, 35]).all()
        assert np.abs(heat - rows["true_heat"]).max() == data["max_error"][1, coarse, r, 35]

    halves = np.loadtxt(heatsweep(*words, "--midpoints").stdout.splitlines()[1:], delimiter=",")
    assert (halves[::2, 1] == rows["x"]).all() and len(halves) == 201


def test_replay_refuses_a_path_that_is_not_there(tmp_path):
    result = run(tmp_path, config())
    assert "0 to 63" in heatsweep("replay", result, "--task", 0, "--path", 64, status=2).stderr
    assert "0 to 0" in heatsweep("replay", result, "--task", 1, "--path", 0, status=2).stderr
    assert "--path" in heatsweep("replay", result, "--task", 0, status=2).stderr


def test_the_config_is_never_the_output(tmp_path):
    source = tmp_path / "out.cfg"
    source.write_text(config())
    assert "config itself" in heatsweep("run", source, "-o", source, "--force", status=2).stderr
    assert source.read_text() == config()
