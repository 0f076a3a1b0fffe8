"""Hosts made of namespaces, on a network that has no route out."""

import contextlib
import os
import shutil
import signal
import subprocess
from pathlib import Path

ADDRESSES = {name: f"10.0.0.{i}" for i, name in enumerate(["head", "n1", "n2", "n3"], start=1)}
UNSHARE = ["unshare", "--mount", "--uts", "--ipc", "--net", "--pid", "--fork", "--mount-proc"]

# A host's first process. All that runs on the host, and its mounts and links, end with it, and it
# ends when its input does: so even a test that is killed leaves nothing running. /sys stays as it
# is, because slurmd needs the cgroups in it.
INIT = """
set -e
hostname "$1"
mount -t tmpfs tmpfs /run
mount -t tmpfs tmpfs /dev/shm
mkdir /run/tmp
printf %s "$2" >/run/hosts
mount --bind /run/hosts /etc/hosts
[ ! -e /etc/resolv.conf ] || mount --bind /dev/null /etc/resolv.conf
ip link set lo up
echo ready
read -r
"""


class Unavailable(Exception):
    """This machine, or this user, cannot have the cluster."""


def require(env, *programs):
    for program in programs:
        if not shutil.which(program, path=env["PATH"]):
            raise Unavailable(f"{program} is missing; tests/run.sh installs it")


def require_namespaces(env):
    require(env, "unshare", "nsenter", "ip")
    bridge = ["ip", "link", "add", "switch", "type", "bridge"]
    tried = subprocess.run(UNSHARE + bridge, env=env, capture_output=True, text=True, check=False)
    if tried.returncode:
        raise Unavailable(f"the hosts need namespaces, as root has them: {tried.stderr.strip()}")


class Host:
    """Has its own name, address, processes, mounts, /run and /dev/shm."""

    def __init__(self, name, env):
        self.name, self.env, self.pid = name, env, None

    def __repr__(self):
        return self.name

    def boot(self, head):
        names = "".join(f"{address} {name}\n" for name, address in ADDRESSES.items())
        self.unshare = subprocess.Popen(
            [*UNSHARE, "bash", "-c", INIT, "init", self.name, f"127.0.0.1 localhost\n{names}"],
            env=self.env,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )
        said = self.unshare.stdout.readline()
        assert said == "ready\n", said
        (self.pid,) = processes(lambda process: parent(process) == self.unshare.pid)

        # A host that boots again keeps its hardware address, which the others remember.
        address = ADDRESSES[self.name]
        card = ["eth0", "address", f"02:00:00:00:00:0{address[-1]}"]
        if self is head:
            self.run("ip", "link", "add", *card, "type", "bridge")
        else:
            peer = ["peer", "name", self.name, "netns", head.pid]
            add = ["nsenter", "--target", self.pid, "--net", "ip", "link", "add", *card]
            subprocess.run(map(str, [*add, "type", "veth", *peer]), env=self.env, check=True)
            head.run("ip", "link", "set", self.name, "master", "eth0", "up")
        self.run("ip", "address", "add", f"{address}/24", "dev", "eth0")
        self.run("ip", "link", "set", "eth0", "up")

    def halt(self):
        if self.pid:
            os.kill(self.pid, signal.SIGKILL)
            self.unshare.communicate(timeout=60)
            self.pid = None

    def command(self, *words, cwd="/"):
        """The words that run a command here."""
        spaces = ["--mount", "--uts", "--ipc", "--net", "--pid"]
        return ["nsenter", f"--target={self.pid}", *spaces, f"--wdns={cwd}", *map(str, words)]

    def run(self, *words, cwd="/", env=None, status=0, timeout=300):
        """Runs a command to its end, and checks its status unless that is None."""
        done = subprocess.run(
            self.command("timeout", "--kill-after=10", timeout, *words, cwd=cwd),
            env={**self.env, **(env or {})},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            check=False,
        )
        said = f"{words} on {self}: status {done.returncode}\n{done.stdout}\n{done.stderr}"
        assert status in (None, done.returncode), said
        return done

    def view(self, path):
        """A name under which the test sees a file as this host does, through its cache."""
        return Path(f"/proc/{self.pid}/root{path}")

    def ranks(self):
        """The process of each rank that runs here, by rank, as os.kill takes it."""
        space = os.readlink(f"/proc/{self.pid}/ns/pid")
        found = {}
        for pid in processes(lambda process: os.readlink(process / "ns/pid") == space):
            with contextlib.suppress(OSError):
                if Path(f"/proc/{pid}/comm").read_text() == "heatsweep\n":
                    for entry in Path(f"/proc/{pid}/environ").read_bytes().split(b"\0"):
                        if entry.startswith(b"PMIX_RANK="):
                            found[int(entry.partition(b"=")[2])] = pid
        return found


def parent(process):
    return int((process / "stat").read_text().rpartition(")")[2].split()[1])


def processes(condition):
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if condition(process):
                found.append(int(process.name))
    return found
