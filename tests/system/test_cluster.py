"""Three hosts with a file cache each: whatever befalls them, the file equals a one-rank run's.

HEATSWEEP_FULL_TESTS=1 repeats each run ten times, and tries each fault with each launcher and on
each file system."""

import contextlib
import functools
import itertools
import os
import re
import signal
import subprocess

import pytest

from cluster import FILE_SYSTEMS, LAUNCHERS, Cluster, Unavailable
from harness import HEATSWEEP, ROOT, assert_same_bits, config, heatsweep, run
from jobs import FULL, PATHS, campaign_lasting, only_in_full, paths_done, skip_unless_ci, wait_for

SETTINGS = list(itertools.product(FILE_SYSTEMS, LAUNCHERS))

# Short rows, so that every page of the file holds the work of several ranks.
SURVEY = config(
    "x^4 - 2*x^2 + x*sin(t)",
    x0='"equilibrium"',
    t_end=2,
    paths=500,
    dt="[0.003, 0.01]",
    d="[0.5, 1]",
    seed="{ from = 1; count = 3; }",
)


# Keeps rank 0 listening at the point in Open MPI's start where a busy node may leave it.
LATE_RANK = """
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
void opal_progress(void);
int mca_pml_base_bsend_init(_Bool has_threads)
{
    if (atoi(getenv("PMIX_RANK")) == 0 && fputs("rank 0 is late\\n", stderr))
        for (int i = 0; i < 1000; i++, usleep(1000))
            opal_progress();
    return ((int (*)(_Bool))dlsym(RTLD_NEXT, "mca_pml_base_bsend_init"))(has_threads);
}
"""


@contextlib.contextmanager
def started(**options):
    try:
        with Cluster(**options) as cluster:
            yield cluster
    except Unavailable as reason:
        skip_unless_ci(reason)


@pytest.fixture(scope="module")
def cluster():
    with started() as cluster:
        for kind in FILE_SYSTEMS:
            cluster.folder(kind)
        yield cluster


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    """The one-rank run's file, and its closing table."""
    folder = tmp_path_factory.mktemp("survey")
    (folder / "job.cfg").write_text(SURVEY)
    return folder / "job.h5", heatsweep("run", "job.cfg", cwd=folder).stdout


@pytest.fixture(scope="module")
def long(tmp_path_factory):
    """Gives a campaign of so many core-seconds, and the one-rank run's file."""

    @functools.cache
    def lasting(seconds):
        folder = tmp_path_factory.mktemp("long")
        text = campaign_lasting(seconds, folder)
        return text, run(folder, text)

    return lasting


def assert_seen_from_every_host(cluster, folder, name, expected, tmp_path):
    for host in cluster.hosts:
        if host.pid:
            assert_same_bits(folder.fetch(name, host, tmp_path), expected)


class EndedEarlyError(Exception):
    """The campaign was done before a fault could strike it."""


class Job:
    """A submitted campaign. Its three ranks share a core, so that it lasts on any machine."""

    def __init__(self, cluster, kind, long, launcher="srun", nodes="3"):
        self.cluster, self.folder = cluster, cluster.folder(kind)
        text, self.expected = long
        self.runs_seen = 0
        self.folder.write("job.cfg", text)
        cluster.wait_until_idle()
        start = {"srun": "srun --mpi=pmix", "mpirun": "mpirun"}[launcher]
        words = ["--ranks", "3", "--launcher", f"{start} taskset -c {max(os.sched_getaffinity(0))}"]
        limit = {"HEATSWEEP_STALL_LIMIT": "3"}
        self.number = cluster.submit(self.folder.path, *words, sbatch=["-N", nodes], env=limit)

    def log(self):
        path = self.folder.on_server / "job.h5.log"
        return path.read_text(errors="replace") if path.exists() else ""

    def paths_done(self):
        return paths_done(self.folder.on_server / "job.h5")

    def starts(self):
        """The paths that each run has found."""
        return [int(found) for found in re.findall(r"starting run .* with (\d+) paths", self.log())]

    def wait_for(self, condition):
        wait_for(lambda: condition() or self.cluster.state(self.number) == "COMPLETED", 300)
        if not condition():
            raise EndedEarlyError

    def rank_at_work(self, rank):
        """Waits until a further run has finished some paths. Gives the rank's node and process."""
        self.wait_for(lambda: len(self.starts()) > self.runs_seen)
        self.wait_for(lambda: self.paths_done() > self.starts()[-1])
        self.runs_seen = len(self.starts())
        if self.paths_done() == PATHS:
            raise EndedEarlyError
        return self.cluster.find_rank(rank)

    def stop_for_good(self, rank):
        node, process = self.rank_at_work(rank)
        os.kill(process, signal.SIGSTOP)
        self.wait_for(lambda: f"rank {rank} on {node} has not answered" in self.log())

    def assert_finishes(self, tmp_path):
        assert self.cluster.end(self.number, 400) == "COMPLETED", self.log()
        assert_seen_from_every_host(self.cluster, self.folder, "job.h5", self.expected, tmp_path)


@pytest.fixture
def outlive(cluster, long, tmp_path):
    """Strikes a job with faults, and holds it to finishing. Surviving ranks work on for a time that
    varies, so a job that ends before its last fault is tried again with more work."""

    def restore():
        cluster("scancel", "--user=root")
        for node in cluster.nodes:
            if not node.pid:
                cluster.boot(node)

    def check(faults, kind, launcher, **options):
        for seconds in (10, 40):
            job = Job(cluster, kind, long(seconds), launcher, **options)
            with contextlib.suppress(EndedEarlyError):
                faults(job)
                return job.assert_finishes(tmp_path)
            restore()
        pytest.fail(f"no campaign lasted through the faults\n{job.log()}")

    yield check
    restore()


def every_time(cases, *chosen):
    return [pytest.param(*case, marks=() if case in chosen else only_in_full) for case in cases]


def test_the_write_back_client_loses_neighbouring_writes(cluster):
    """Or the tests below would pass for any program."""
    folder = cluster.folder("writeback")
    folder.write("page", "..")
    first, second = (node.view(folder.path / "page") for node in cluster.nodes[:2])
    with first.open("r+b", buffering=0) as one, second.open("r+b", buffering=0) as other:
        assert one.read() == other.read() == b".."
        os.pwrite(one.fileno(), b"a", 0)
        os.pwrite(other.fileno(), b"b", 1)
    assert (folder.on_server / "page").read_text() in ("a.", ".b")


@pytest.mark.parametrize("repeat", range(10 if FULL else 1))
@pytest.mark.parametrize(
    ("kind", "launcher"), every_time(SETTINGS, ("gluster", "mpirun"), ("writeback", "srun"))
)
def test_a_run_and_its_reuse_equal_one_ranks(cluster, survey, tmp_path, kind, launcher, repeat):
    expected, table = survey
    folder = cluster.folder(kind)
    folder.write("job.cfg", SURVEY)
    options = {"cwd": folder.path, "launcher": launcher, "ranks": 3 + 3 * (repeat % 2)}

    fresh = cluster.heatsweep("run", "job.cfg", **options)
    assert ("through one writer" in fresh.stderr) == (kind == "writeback"), fresh.stderr
    assert fresh.stdout == table

    # Before anything else reads the file, which might refresh a stale cache.
    again = cluster.heatsweep("run", "job.cfg", "-o", "again.h5", "--reuse", "job.h5", **options)
    assert "6000 paths reused" in again.stderr
    for name in ("job.h5", "again.h5"):
        assert_seen_from_every_host(cluster, folder, name, expected, tmp_path)


def test_a_rank_that_starts_late_does_not_fail_the_launch(cluster):
    folder, shim = cluster.folder("writeback"), cluster.root / "late.so"
    compiler = ["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", "-xc", "-", "-o", shim]
    subprocess.run(compiler, input=LATE_RANK, text=True, check=True)
    folder.write("job.cfg", config())
    launcher = f"srun --mpi=pmix env LD_PRELOAD={shim} ASAN_OPTIONS=verify_asan_link_order=0"
    job = cluster.submit(folder.path, "--nodes", "3", "--ranks", "3", "--launcher", launcher)
    state, log = cluster.end(job), (folder.on_server / "job.h5.log").read_text()
    assert (state, log.count("rank 0 is late")) == ("COMPLETED", 1), log


@pytest.mark.parametrize(("kind", "launcher"), every_time(SETTINGS, ("writeback", "srun")))
def test_a_job_outlives_a_workers_host_the_masters_and_a_stopped_rank(
    cluster, outlive, kind, launcher
):
    """Each host comes up again, with the stale PMIx socket that fails srun's next launch."""

    def faults(job):
        for rank in (2, 0):
            cluster.reboot(job.rank_at_work(rank)[0])
        job.stop_for_good(2)

    outlive(faults, kind, launcher)


@only_in_full
@pytest.mark.parametrize("rank", [2, 0])
@pytest.mark.parametrize(("kind", "launcher"), SETTINGS)
def test_a_job_outlives_a_host_that_stays_down(cluster, outlive, kind, launcher, rank):
    outlive(lambda job: cluster.crash(job.rank_at_work(rank)[0]), kind, launcher, nodes="2-3")


@only_in_full
@pytest.mark.parametrize(("kind", "launcher"), SETTINGS)
def test_a_job_outlives_a_master_that_is_stopped_for_good(outlive, kind, launcher):
    outlive(lambda job: job.stop_for_good(0), kind, launcher)


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < max(2, os.cpu_count()), reason="needs all CPUs")
def test_a_job_takes_neither_size_nor_binding_from_the_one_that_submits_it():
    with started(binds=True) as cluster:
        (cluster.root / "job.cfg").write_text(config())
        rank = cluster.root / "rank"
        rank.write_text('#!/bin/sh\necho "on $(hostname): $(taskset -cp $$)"; exec "$@"\n')
        rank.chmod(0o755)

        def places(log, *words):
            job = cluster("srun", "--ntasks=1", *words, cwd=cluster.root).stdout.strip()
            assert cluster.end(job) == "COMPLETED"
            return set(re.findall(r"on (\w+): .*: (.*)", (cluster.root / log).read_text()))

        def submitted(name, *words):
            words = ["-o", name, "--launcher", f"srun --mpi=pmix {rank}", *words]
            return places(f"{name}.log", HEATSWEEP, "submit", "job.cfg", *words, "--", "--parsable")

        assert {node for node, _ in submitted("spread", "--nodes", "3")} == {"n1", "n2", "n3"}
        cpus = str(os.cpu_count())
        assert len(submitted("packed", "--nodes", "1", "--ranks", cpus)) > 1

        script = (ROOT / "jobs" / "single.sbatch").read_text()
        (cluster.root / "by_hand").write_text(script.replace("pmix)", f"pmix {rank})", 1))
        sbatch = ["sbatch", "--parsable", "-N1", "-n", cpus, "--output=log"]
        assert len(places("log", *sbatch, "by_hand", "job.cfg", "job.h5")) > 1


@only_in_full
@pytest.mark.skipif(not os.path.exists("/usr/bin/h5pcc.mpich"), reason="needs libhdf5-mpich-dev")
def test_a_build_with_mpich_submits_a_job_that_runs(cluster, survey, tmp_path):
    mpich = ["-DMPI_EXECUTABLE_SUFFIX=.mpich", "-DHDF5_C_COMPILER_EXECUTABLE=/usr/bin/h5pcc.mpich"]
    subprocess.run(["cmake", "-S", ROOT, "-B", tmp_path, *mpich], check=True)
    subprocess.run(["cmake", "--build", tmp_path, "--target", "heatsweep", "-j2"], check=True)
    for kind in FILE_SYSTEMS:
        folder = cluster.folder(kind)
        folder.write("job.cfg", SURVEY)
        words = ["submit", "job.cfg", "--nodes", "3", "--ranks", "3", "--", "--parsable"]
        job = cluster(tmp_path / "heatsweep", *words, cwd=folder.path).stdout.strip()
        assert cluster.end(job, 400) == "COMPLETED"
        assert_seen_from_every_host(cluster, folder, "job.h5", survey[0], tmp_path)
