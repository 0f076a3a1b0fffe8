"""Three hosts with a file cache each: whatever befalls them, the file equals a one-rank run's.

HEATSWEEP_FULL_TESTS=1 repeats each run ten times, and tries each fault on both file systems."""

import contextlib
import os
import re
import signal
import subprocess

import pytest

from cluster import FILE_SYSTEMS, LAUNCHERS, Cluster, Unavailable
from harness import HEATSWEEP, ROOT, assert_same_bits, config, heatsweep, run
from jobs import FULL, PATHS, campaign_lasting, only_in_full, paths_done, skip_unless_ci, wait_for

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
    """A campaign that lasts through some faults, and the one-rank run's file."""
    folder = tmp_path_factory.mktemp("long")
    text = campaign_lasting(5, folder)
    return text, run(folder, text)


def assert_seen_from_every_host(cluster, folder, name, expected, tmp_path):
    for host in cluster.hosts:
        if host.pid:
            assert_same_bits(folder.fetch(name, host, tmp_path), expected)


class Job:
    """A submitted campaign. Its three ranks share a core, so that it lasts on any machine."""

    def __init__(self, cluster, kind, long, launcher="srun", nodes="3", **options):
        self.cluster, self.folder = cluster, cluster.folder(kind)
        text, self.expected = long
        self.folder.write("job.cfg", text)
        cluster.wait_until_idle()
        start = {"srun": "srun --mpi=pmix", "mpirun": "mpirun"}[launcher]
        words = ["--ranks", "3", "--launcher", f"{start} taskset -c {max(os.sched_getaffinity(0))}"]
        self.number = cluster.submit(self.folder.path, *words, sbatch=["-N", nodes], **options)

    def log(self):
        path = self.folder.on_server / "job.h5.log"
        return path.read_text(errors="replace") if path.exists() else ""

    def paths_done(self):
        return paths_done(self.folder.on_server / "job.h5")

    def rank_at_work(self, rank, run=1):
        """Waits until this run has finished some paths, and gives the rank's node and process."""
        start = re.compile(rf"starting run {run} .* with (\d+) paths")
        wait_for(lambda: start.search(self.log()), 300)
        before = int(start.search(self.log())[1])
        wait_for(lambda: self.paths_done() > before, 300)
        assert self.paths_done() < PATHS, "the campaign is too short for this test"
        return self.cluster.find_rank(rank)

    def assert_finishes(self, tmp_path):
        assert self.cluster.end(self.number, 400) == "COMPLETED", self.log()
        assert_seen_from_every_host(self.cluster, self.folder, "job.h5", self.expected, tmp_path)


@pytest.fixture
def submit(cluster, long):
    """Leaves the cluster whole and idle for the next test, however this one ends."""
    yield lambda kind, *words, **options: Job(cluster, kind, long, *words, **options)
    cluster("scancel", "--user=root")
    for node in cluster.nodes:
        if not node.pid:
            cluster.boot(node)


def in_short_form(kind):
    return [pytest.param(k, marks=() if k == kind else only_in_full) for k in FILE_SYSTEMS]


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
@pytest.mark.parametrize("launcher", LAUNCHERS)
@pytest.mark.parametrize("kind", FILE_SYSTEMS)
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


@pytest.mark.parametrize("kind", in_short_form("writeback"))
def test_a_job_outlives_a_workers_host_and_then_the_masters(cluster, submit, tmp_path, kind):
    """Each comes up again, with the stale PMIx socket that fails Slurm's next launch."""
    job = submit(kind)
    for number, rank in ((1, 2), (2, 0)):
        cluster.reboot(job.rank_at_work(rank, number)[0])
    job.assert_finishes(tmp_path)
    assert "starting run 3" in job.log()


@only_in_full
@pytest.mark.parametrize("rank", [2, 0])
@pytest.mark.parametrize("launcher", LAUNCHERS)
@pytest.mark.parametrize("kind", FILE_SYSTEMS)
def test_a_job_outlives_a_host_that_stays_down(cluster, submit, tmp_path, kind, launcher, rank):
    job = submit(kind, launcher, nodes="2-3")
    cluster.crash(job.rank_at_work(rank)[0])
    job.assert_finishes(tmp_path)


@pytest.mark.parametrize("launcher", ["srun", pytest.param("mpirun", marks=only_in_full)])
@pytest.mark.parametrize("kind", in_short_form("gluster"))
@pytest.mark.parametrize("rank", [2, 0])
def test_a_job_outlives_a_rank_that_is_stopped_for_good(submit, tmp_path, rank, kind, launcher):
    job = submit(kind, launcher, env={"HEATSWEEP_STALL_LIMIT": "3"})
    node, process = job.rank_at_work(rank)
    os.kill(process, signal.SIGSTOP)
    job.assert_finishes(tmp_path)
    assert f"rank {rank} on {node} has not answered" in job.log()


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
