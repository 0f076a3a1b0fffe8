"""Jobs on a real, private Slurm: stopped in every way, they still end equal to a local run."""

import os
import re
import subprocess

import pytest

from harness import HEATSWEEP, ROOT, assert_same_bits, config, run
from jobs import Slurm, paths_done, skip_unless_ci, wait_for, wait_for_text

PATHS = 2048
ENDLESS = config(t_end=100000, paths=1, reference="refine = 100000")
AWKWARD = "a b 'c' \"d\" 100%j $(touch ran) `touch ran` #e;*"


def submit(slurm, folder, text, *words, **options):
    (folder / "job.cfg").write_text(text)
    return slurm.submit(folder, *words, **options)


@pytest.fixture(scope="module")
def slurm():
    script = ROOT / "tests" / "slurm.sh"
    started = subprocess.run([script, "start"], capture_output=True, text=True, check=False)
    if started.returncode == 77:
        skip_unless_ci(started.stderr)
    assert started.returncode == 0, started.stderr
    cluster = Slurm(started.stdout.strip().partition("=")[2])
    yield cluster
    cluster(script, "stop")


@pytest.fixture(scope="module")
def long(tmp_path_factory):
    """Five core-seconds on any machine, so that a signal finds some paths done and some not."""
    trial = config(t_end=1, paths=PATHS, reference="refine = 1000")
    before = os.times().children_user
    run(tmp_path_factory.mktemp("trial"), trial)
    seconds = os.times().children_user - before
    return trial.replace("t_end = 1", f"t_end = {5 / seconds:.2f}")


@pytest.fixture(scope="module")
def local(long, tmp_path_factory):
    return run(tmp_path_factory.mktemp("local"), long)


@pytest.mark.parametrize("launcher", ["srun", "mpirun"])
def test_a_warned_job_requeues_and_equals_the_local_run(slurm, long, local, tmp_path, launcher):
    folder = tmp_path / AWKWARD
    folder.mkdir()
    result, log = folder / f"{AWKWARD}.h5", folder / f"{AWKWARD}.h5.log"
    job = submit(slurm, folder, long, "-o", result.name, "--launcher", launcher)
    (folder / "job.cfg").write_text("edited after it was submitted")

    wait_for(lambda: paths_done(result))
    slurm.warn(job)
    slurm.restart(job)

    assert slurm.end(job) == "COMPLETED", log.read_text()
    assert 0 < int(re.search(r"requeueing with (\d+) paths", log.read_text())[1]) < PATHS
    assert_same_bits(result, local)
    assert not list(tmp_path.rglob("ran"))


def test_a_preempted_job_goes_on(slurm, long, local, tmp_path):
    job = submit(slurm, tmp_path, long)
    wait_for(lambda: paths_done(tmp_path / "job.h5"))
    slurm("srun", "--partition=urgent", "--exclusive", "true")
    slurm.restart(job)
    assert slurm.end(job) == "COMPLETED"
    assert "stopped by Slurm" in (tmp_path / "job.h5.log").read_text()
    assert_same_bits(tmp_path / "job.h5", local)


def test_a_job_that_finishes_no_path_gives_up(slurm, tmp_path):
    """Each signal also comes as the launcher starts, before the ranks can catch it."""
    job, log = submit(slurm, tmp_path, ENDLESS), tmp_path / "job.h5.log"
    for number in (1, 2, 3):
        wait_for_text(log, f"starting run {number}")
        slurm.warn(job)
        if number < 3:
            slurm.restart(job)
    assert slurm.end(job) == "FAILED"
    assert "3 runs in a row finished no path" in log.read_text()


def test_a_cancelled_job_stays_cancelled(slurm, tmp_path):
    job = submit(slurm, tmp_path, ENDLESS)
    wait_for((tmp_path / "job.h5").exists)
    slurm("scancel", job)
    assert slurm.end(job) == "CANCELLED"
    assert "stopped by Slurm" in (tmp_path / "job.h5.log").read_text()


def test_a_failed_run_is_not_requeued(slurm, tmp_path):
    job = submit(slurm, tmp_path, config(), "--launcher", "false")
    assert slurm.end(job) == "FAILED"
    assert "failed with status 1" in (tmp_path / "job.h5.log").read_text()


def test_modules_overrides_and_reuse_stay_text(slurm, tmp_path):
    old = run(tmp_path, config(paths=32), name=AWKWARD)
    result = tmp_path / "back\\slash %j.h5"
    words = ["-o", result.name, "--set", "paths=48", "--reuse", old.name, "--module", AWKWARD]
    module = {"BASH_FUNC_module%%": '() { printf "[%s]" "$@"; }'}
    job = submit(slurm, tmp_path, config(), *words, env=module)
    assert slurm.end(job) == "COMPLETED"
    log = result.with_suffix(".h5.log").read_text()
    assert f"[load][{AWKWARD}]" in log
    assert "32 of them reused" in log
    assert_same_bits(result, run(tmp_path, config(paths=48)))


def test_an_array_and_its_merge_equal_the_local_run(slurm, tmp_path):
    whole = run(tmp_path, config(seed="[3, 4]"), name="whole")
    (tmp_path / "out.cfg").write_text(config(seed=1))
    result = tmp_path / f"{AWKWARD}.h5"
    done = slurm(ROOT / "jobs" / "array.sh", "out.cfg", result.name, "3", "4", cwd=tmp_path)
    merge = done.stdout.split()[-1]
    assert slurm.end(merge) == "COMPLETED"
    assert "complete, with 128 paths reused" in (tmp_path / f"slurm-{merge}.out").read_text()
    assert_same_bits(result, whole)


def test_srun_without_pmix_is_told_the_remedy(slurm, tmp_path):
    (tmp_path / "job.cfg").write_text(config())
    done = slurm("srun", "-n", "2", HEATSWEEP, "run", "job.cfg", cwd=tmp_path, check=False)
    assert done.returncode != 0
    assert "--mpi=pmix" in done.stderr
    assert not (tmp_path / "job.h5").exists()


def test_a_refusal_by_sbatch_is_a_failure(slurm, tmp_path):
    with pytest.raises(subprocess.CalledProcessError) as refusal:
        submit(slurm, tmp_path, config(), "--partition", "absent")
    assert "invalid partition" in refusal.value.stderr
