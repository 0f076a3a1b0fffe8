"""Submitting jobs to a Slurm that the tests started, and following them."""

import json
import os
import subprocess
import time

import pytest

from harness import ENVIRONMENT, HEATSWEEP, config, heatsweep, run

FULL = bool(os.environ.get("HEATSWEEP_FULL_TESTS"))
only_in_full = pytest.mark.skipif(not FULL, reason="takes minutes; set HEATSWEEP_FULL_TESTS=1")

PATHS = 2048
OUTSIDE_SLURM = {
    name: value
    for name, value in ENVIRONMENT.items()
    if not name.startswith(("SLURM", "SBATCH", "SQUEUE", "SALLOC", "SRUN"))
} | {"OMPI_MCA_mpi_yield_when_idle": "1"}  # a job's ranks share their cores


class Slurm:
    """Calling it runs a command that can reach this Slurm."""

    def __init__(self, conf):
        self.env = {**OUTSIDE_SLURM, "SLURM_CONF": conf}

    def __call__(self, *words, check=True, **options):
        return subprocess.run(
            words,
            env={**self.env, **options.pop("env", {})},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=120,
            check=check,
            **options,
        )

    def submit(self, folder, *words, sbatch=(), **options):
        """Submits the folder's job.cfg, and returns the job's number."""
        words = (HEATSWEEP, "submit", "job.cfg", "--ranks", "2", "--time", "20", *words)
        return self(*words, "--", "--parsable", *sbatch, cwd=folder, **options).stdout.strip()

    def show(self, job, fields):
        return self("squeue", "-h", "-t", "all", "-j", job, "-o", fields).stdout.strip()

    def state(self, job):
        return self.show(job, "%T")

    def warn(self, job):
        """The signal that Slurm sends ahead of the time limit."""
        self("scancel", "--batch", "--signal=USR1", job)

    def restart(self, job):
        """Waits for the job to be requeued, and spares it Slurm's two minutes of rest."""
        wait_for(lambda: self.state(job) not in ("RUNNING", "COMPLETING"))
        assert self.state(job) == "PENDING"
        # Slurm revokes the old run's credential up to the current second.
        time.sleep(1.1)
        self("scontrol", "update", f"JobId={job}", "StartTime=now")

    def end(self, job, seconds=100):
        wait_for(lambda: self.state(job) not in ("PENDING", "RUNNING", "COMPLETING"), seconds)
        return self.state(job)


def wait_for(condition, seconds=100):
    """Asks less and less often, since asking takes time from what is waited for."""
    start = time.monotonic()
    while not condition():
        waited = time.monotonic() - start
        assert waited < seconds, "waited in vain"
        time.sleep(min(0.05 + waited / 50, 0.5))


def wait_for_text(log, text):
    wait_for(lambda: log.exists() and text in log.read_text())


def paths_done(result):
    if not result.exists():
        return 0
    return json.loads(heatsweep("status", result, "--quick", "--format", "json").stdout)["done"]


def campaign_lasting(seconds, folder):
    """So many core-seconds on any machine, so that a fault finds some paths done and some not."""
    trial = config(t_end=1, paths=PATHS, reference="refine = 1000")
    before = os.times().children_user
    run(folder, trial, name="trial")
    spent = os.times().children_user - before
    return trial.replace("t_end = 1", f"t_end = {seconds / spent:.2f}")


def skip_unless_ci(reason):
    """CI must not pass by skipping."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(str(reason))
