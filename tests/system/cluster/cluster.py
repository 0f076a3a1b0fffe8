"""The hosts, their Slurm and their file systems, started and ended together."""

import os
import shutil
import tempfile
import time
from pathlib import Path

from cluster.file_systems import FILE_SYSTEMS, Folder, require_fuse
from cluster.hosts import ADDRESSES, Host, require, require_namespaces
from harness import HEATSWEEP
from jobs import OUTSIDE_SLURM, Slurm, wait_for

LAUNCHERS = ["srun", "mpirun"]
SRUN = ["env", "SLURM_PMIX_FENCE=ring", "srun", "--mpi=pmix"]  # as docs/cluster.md advises

# Waits are short: cred_expire is also how long a requeued job is held.
SLURM_CONF = """
ClusterName=heatsweep
SlurmctldHost=head
SlurmUser=root
AuthInfo=socket={root}/munge.socket,cred_expire=8
StateSaveLocation={root}/state
SlurmdSpoolDir={root}/spool.%n
SlurmctldLogFile={root}/slurmctld.log
SlurmdLogFile={root}/slurmd.%n.log
TmpFS=/run/tmp
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0,sched_min_interval=0
ReturnToService=2
SlurmdTimeout=15
BatchStartTimeout=2
KillWait=3
MailProg=/bin/true
{nodes}
PartitionName=normal Nodes=ALL Default=YES
"""
UNBOUND_NODES = "TaskPlugin=task/none\nSlurmdParameters=config_overrides\nNodeName=n[1-3] CPUs=8"


class Cluster(Slurm):
    """Calling it runs a command on the head. With `binds`, Slurm binds ranks to the true CPUs."""

    def __init__(self, binds=False):
        self.binds, self.file_systems, self.folder_count = binds, {}, 0
        self.env = {
            **OUTSIDE_SLURM,
            "PATH": f"{os.environ['PATH']}:/usr/sbin",
            "TMPDIR": "/run/tmp",
            "OMPI_MCA_btl": "self,vader,tcp",
            "OMPI_MCA_oob_tcp_if_include": "eth0",
        }
        self.hosts = [Host(name, self.env) for name in ADDRESSES]
        self.head, *self.nodes = self.hosts

    def __enter__(self):
        require_namespaces(self.env)
        require_fuse()
        require(self.env, "munged", "slurmctld", "slurmd", "sbatch")
        # Not under TMPDIR: a socket's path must be short, and slurm.conf cannot quote one.
        self.root = Path(tempfile.mkdtemp(prefix="heatsweep-cluster.", dir="/tmp"))
        try:
            self.start_head()
            for node in self.nodes:
                self.boot(node)
            self.wait_until_idle()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        for host in reversed(self.hosts):
            host.halt()
        shutil.rmtree(self.root)

    def __call__(self, *words, check=True, **options):
        return self.head.run(*words, status=0 if check else None, **options)

    def start_head(self):
        self.head.boot(self.head)
        nodes = UNBOUND_NODES
        if self.binds:
            hardware = self("slurmd", "-C").stdout.splitlines()[0].partition(" ")[2]
            nodes = f"TaskPlugin=task/affinity\nNodeName=n[1-3] {hardware}"
        self.env["SLURM_CONF"] = str(self.root / "slurm.conf")
        (self.root / "slurm.conf").write_text(SLURM_CONF.format(root=self.root, nodes=nodes))
        (self.root / "munge.key").touch(mode=0o600)
        (self.root / "munge.key").write_bytes(os.urandom(128))
        files = [
            f"--{kind}-file={self.root}/munge.{kind}" for kind in ("key", "pid", "log", "seed")
        ]
        self("munged", "--force", f"--socket={self.root}/munge.socket", *files)
        self("slurmctld")

    def boot(self, node):
        """Starts a node, or starts it again after a crash, with empty caches."""
        node.boot(self.head)
        for kind, file_system in self.file_systems.items():
            file_system.mount(node, self.root / kind)
        node.run("slurmd", "-b")

    def crash(self, node):
        """As a power cut: the node says goodbye to nobody, and what it had cached is lost."""
        self("ip", "link", "delete", node.name)
        node.halt()

    def reboot(self, node):
        """A crash, from which the node comes back before Slurm has given it up."""
        has_script = node.name in self("squeue", "-h", "-o", "%B").stdout.split()
        self.crash(node)
        # Slurm believes that a script is gone only after BatchStartTimeout and ten seconds more.
        time.sleep(13 if has_script else 0)
        self.boot(node)

    def wait_until_idle(self):
        wait_for(lambda: self("sinfo", "-h", "-o", "%T %D", check=False).stdout == "idle 3\n")

    def folder(self, kind):
        """A new, empty folder on one of FILE_SYSTEMS, which starts when it is first asked for."""
        point, store = self.root / kind, self.root / f"{kind}.server"
        if kind not in self.file_systems:
            point.mkdir(exist_ok=True)
            store.mkdir(exist_ok=True)
            self.file_systems[kind] = FILE_SYSTEMS[kind](self.head, store)
            for host in self.hosts:
                self.file_systems[kind].mount(host, point)
        self.folder_count += 1
        name = str(self.folder_count)
        self("mkdir", point / name)
        return Folder(point / name, store / name, self.head)

    def heatsweep(self, *words, launcher, ranks=3, **options):
        """Runs the command with its ranks spread over the three nodes, rank 0 on the first."""
        share = ["--nodes=3", f"--ntasks={ranks}", "--quiet"]
        start = {
            "srun": [*SRUN, *share, "--distribution=cyclic", "--kill-on-bad-exit"],
            "mpirun": ["salloc", *share, "mpirun", "--map-by", "node"],
        }
        return self.head.run(*start[launcher], HEATSWEEP, *words, **options)

    def find_rank(self, rank):
        """The node and the process of a rank that is running."""
        (found,) = [(n, r[rank]) for n in self.nodes if n.pid and rank in (r := n.ranks())]
        return found
