"""Jobs on a real, private Slurm: stopped in every way, they still end equal to a local run."""

import os
import re
import subprocess

import pytest

from files import status
from harness import HEATSWEEP, ROOT, assert_same_bits, config, run
from jobs import (
    PATHS,
    Slurm,
    campaign_lasting,
    only_in_full,
    paths_done,
    skip_unless_ci,
    wait_for,
    wait_for_text,
)

ENDLESS = config(t_end=100000, paths=1, reference="refine = 100000")
NO_WARNING = "--signal=B:CONT@1"
AWKWARD = "a b 'c' \"d\" 100%j $(touch ran) `touch ran` #e;*"


def submit(slurm, folder, text, *words, **options):
    (folder / "job.cfg").write_text(text)
    return slurm.submit(folder, *words, **options)


def script(folder, name, text):
    path = folder / name
    path.write_text(f"#!/bin/bash\n{text}\n")
    path.chmod(0o755)
    return str(path)


@pytest.fixture(scope="module")
def slurm():
    """Its jobs share one core, so that a short campaign lasts on any machine."""
    control = ROOT / "tests" / "slurm.sh"
    start = ["taskset", "-c", str(min(os.sched_getaffinity(0))), control, "start"]
    started = subprocess.run(start, capture_output=True, text=True, check=False)
    if started.returncode == 77:
        skip_unless_ci(started.stderr)
    assert started.returncode == 0, started.stderr
    cluster = Slurm(started.stdout.strip().partition("=")[2])
    yield cluster
    cluster(control, "stop")


@pytest.fixture(scope="module")
def long(tmp_path_factory):
    return campaign_lasting(6, tmp_path_factory.mktemp("trial"))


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


# The first launch brings the job's end near, and the second never returns.
HANG = """mkdir tried && scontrol update JobId=$SLURM_JOB_ID EndTime=now+30 && exit 1
trap '' USR1 TERM; exec sleep 600"""
BAD_LAUNCHERS = {
    "fails once": 'mkdir tried && exit 1; exec srun --mpi=pmix "$@"',
    "fails": "exit 1",
    "hangs": HANG,
}


@pytest.fixture(scope="module")
def badly_launched(slurm, tmp_path_factory):
    """Each job's number and folder. They mostly wait, so they run beside the tests that follow."""
    jobs = {}
    for name, text in BAD_LAUNCHERS.items():
        folder = tmp_path_factory.mktemp("launch")
        words = ["--launcher", script(folder, "launcher", text)]
        jobs[name] = submit(slurm, folder, config(), *words, sbatch=[NO_WARNING]), folder
    return jobs


def test_a_failed_launch_is_tried_again(slurm, badly_launched):
    job, folder = badly_launched["fails once"]
    assert slurm.end(job) == "COMPLETED"
    assert "launching it again" in (folder / "job.h5.log").read_text()
    assert_same_bits(folder / "job.h5", run(folder, config()))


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
    filters = {"SQUEUE_STATES": "PD,R", "SQUEUE_PARTITION": "urgent"}
    job = submit(slurm, tmp_path, ENDLESS, env=filters)
    wait_for((tmp_path / "job.h5").exists)
    slurm("scancel", job)
    assert slurm.end(job) == "CANCELLED"
    assert "stopped by Slurm" in (tmp_path / "job.h5.log").read_text()


def test_a_run_that_keeps_failing_is_not_requeued(slurm, badly_launched):
    job, folder = badly_launched["fails"]
    assert slurm.end(job) == "FAILED"
    assert (folder / "job.h5.log").read_text().count("failed with status 1") == 3


def test_a_complete_file_of_another_campaign_is_no_success(slurm, tmp_path):
    other = run(tmp_path, config(paths=32))
    (tmp_path / "job.cfg").write_text(config())
    words = ["--parsable", "--ntasks=1", "--output=log", ROOT / "jobs" / "single.sbatch"]
    job = slurm("sbatch", *words, "job.cfg", other, cwd=tmp_path).stdout.strip()
    assert slurm.end(job) == "FAILED"
    log = (tmp_path / "log").read_text()
    assert "failed with status 2" in log
    assert "launching it again" not in log


@only_in_full
def test_a_job_that_meets_its_time_limit_unwarned_requeues(slurm, tmp_path):
    late = script(tmp_path, "late", "scontrol update JobId=$SLURM_JOB_ID EndTime=now; sleep 600")
    job = submit(slurm, tmp_path, config(), "--launcher", late, sbatch=[NO_WARNING])
    wait_for_text(tmp_path / "job.h5.log", "requeueing")
    wait_for(lambda: slurm.state(job) == "PENDING")
    slurm("scancel", job)
    assert "TIME LIMIT" in (tmp_path / "job.h5.log").read_text()


def test_what_is_asked_for_outranks_the_environment(slurm, tmp_path):
    defaults = {
        "SBATCH_ACCOUNT": "other",
        "SBATCH_PARTITION": "urgent",
        "SBATCH_TIMELIMIT": "5",
        "SBATCH_JOB_NAME": "other",
        "SBATCH_OUTPUT": "other.log",
        "SBATCH_ERROR": "other.log",
        "SBATCH_NO_REQUEUE": "1",
        "SBATCH_ARRAY_INX": "1-2",
    }

    def granted(*words, sbatch=()):
        job = submit(slurm, tmp_path, config(), *words, sbatch=["--hold", *sbatch], env=defaults)
        shown = set(slurm("scontrol", "show", "job", job).stdout.split())
        slurm("scancel", job)
        return shown

    log = tmp_path / "job.h5.log"
    asked = granted("--account", "mine", "--partition", "normal")
    assert asked >= {"Account=mine", "Partition=normal", "TimeLimit=00:20:00", "JobName=job.h5"}
    assert asked >= {f"StdOut={log}", f"StdErr={log}", "Requeue=1"}
    assert not [word for word in asked if word.startswith("Array")]
    assert granted(sbatch=["--time=7"]) >= {
        "Account=other",
        "Partition=urgent",
        "TimeLimit=00:07:00",
    }


def test_modules_reach_the_ranks_when_nothing_is_exported(slurm, tmp_path):
    rank = script(tmp_path, "rank", '[[ $FROM_MODULE ]] || exit 127; exec "$@"')
    words = ["--module", "libs", "--launcher", f"srun --mpi=pmix {rank}"]
    (tmp_path / "job.cfg").write_text(config())
    text = slurm(HEATSWEEP, "submit", "job.cfg", "--dry-run", *words, cwd=tmp_path).stdout
    # No function gets past --export=NONE, so the script gets its `module` command here.
    text = text.replace("\nmodules=", "\nmodule() { export FROM_MODULE=yes; }\nmodules=")
    (tmp_path / "job.sbatch").write_text(text)
    job = slurm("sbatch", "--parsable", "--export=NONE", "job.sbatch", cwd=tmp_path).stdout.strip()
    assert slurm.end(job) == "COMPLETED", (tmp_path / "job.h5.log").read_text()


def test_modules_overrides_and_reuse_stay_text(slurm, tmp_path):
    old = run(tmp_path, config(paths=32), name=AWKWARD)
    result = tmp_path / "back\\slash %j.h5"
    words = ["-o", result.name, "--set", "paths=48", "--reuse", old.name, "--module", AWKWARD]
    module = {"BASH_FUNC_module%%": '() { printf "[%s]" "$@"; }'}
    job = submit(slurm, tmp_path, config(), *words, env=module)
    assert slurm.end(job) == "COMPLETED"
    log = result.with_suffix(".h5.log").read_text()
    assert f"[load][{AWKWARD}]" in log
    assert "with 32 paths reused" in log
    assert_same_bits(result, run(tmp_path, config(paths=48)))


def test_an_array_and_its_merge_equal_the_local_run(slurm, tmp_path):
    """Left to itself, each member's pilot would choose enough paths for a seed alone."""
    text = config(seed=1, extra="precision = 0.1;").replace("paths = 64;", "")
    whole = run(tmp_path, text, "--set", "sweep.seed=[3, 4]", name="whole")
    (tmp_path / "out.cfg").write_text(text)
    result = tmp_path / f"{AWKWARD}.h5"
    words = [ROOT / "jobs" / "array.sh", "out.cfg", result.name, "3", "4"]
    enclosing = {"SLURM_JOB_ID": "999", "SLURM_ARRAY_JOB_ID": "999", "SLURM_ARRAY_TASK_ID": "7"}
    done = slurm(*words, cwd=tmp_path, env={**enclosing, "SBATCH_TIMELIMIT": "5"})
    merge = done.stdout.split()[-1]
    assert slurm.end(merge) == "COMPLETED"
    assert slurm.show(merge, "%l") == "1:00:00"
    part = status(tmp_path / f"{AWKWARD}.seed3.h5")["paths"]
    assert (
        f"complete, with {2 * part} paths reused" in (tmp_path / f"slurm-{merge}.out").read_text()
    )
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


def test_a_launcher_that_hangs_is_killed_in_time_to_requeue(slurm, badly_launched):
    job, folder = badly_launched["hangs"]
    wait_for(lambda: "Restarts=0" not in slurm("scontrol", "show", "job", job).stdout)
    slurm("scancel", job)
    before, killing, after = (folder / "job.h5.log").read_text().partition("killing it")
    assert killing and "TIME LIMIT" not in before and "requeueing" in after
