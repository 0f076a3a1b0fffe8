"""Shared file systems on which each host has a client, and so a page cache, of its own."""

import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from cluster.hosts import Unavailable, require
from jobs import wait_for


def require_fuse():
    try:
        os.close(os.open("/dev/fuse", os.O_RDWR))
    except OSError as error:
        raise Unavailable(f"the shared file systems need FUSE: {error}") from None


class Gluster:
    """GlusterFS as it comes: one brick on the head, and no option on the volume or the mount."""

    def __init__(self, head, store):
        require(head.env, "glusterd", "gluster", "glusterfs")
        head.run("mount", "-t", "tmpfs", "tmpfs", "/var/lib/glusterd")
        head.run("mount", "-t", "tmpfs", "tmpfs", "/var/log")
        head.run("mkdir", "/var/log/glusterfs")
        head.run("glusterd")
        gluster = ["gluster", "--mode=script", "volume"]
        wait_for(lambda: head.run(*gluster, "list", status=None).returncode == 0)
        head.run(*gluster, "create", "shared", f"head:{store}", "force")
        head.run(*gluster, "start", "shared")

    def mount(self, host, point):
        volume = ["--volfile-server=head", "--volfile-id=shared"]
        host.run("glusterfs", *volume, "--log-file=/run/glusterfs.log", point)


class WriteBack:
    """libfuse's example client. Like NFS, it writes whole pages back from its cache, and reads a
    file anew when it is opened. Its locks are seen on one host only."""

    SOURCE = Path("/usr/share/doc/libfuse3-dev/examples/passthrough_ll.c")

    def __init__(self, head, store):
        if not self.SOURCE.exists():
            raise Unavailable(f"{self.SOURCE} is missing; it comes with libfuse3-dev")
        self.store, self.client = store, store.with_name("passthrough_ll")
        flags = subprocess.check_output(["pkgconf", "--cflags", "--libs", "fuse3"], text=True)
        subprocess.run(["cc", "-w", self.SOURCE, "-o", self.client, *flags.split()], check=True)

    def mount(self, host, point):
        host.run(self.client, "-o", f"source={self.store},writeback,cache=auto", point)


FILE_SYSTEMS = {"gluster": Gluster, "writeback": WriteBack}


@dataclass
class Folder:
    """A shared folder. `path` is its name on every host; `on_server` is behind all the caches, and
    is there to be read by the test itself."""

    path: Path
    on_server: Path
    head: object

    def write(self, name, text):
        self.head.view(self.path / name).write_text(text)

    def fetch(self, name, host, destination):
        """Copies a file, as one host sees it, into a local folder."""
        copy = destination / f"{host}-{name}"
        with host.view(self.path / name).open("rb") as source, copy.open("wb") as target:
            shutil.copyfileobj(source, target)
        return copy
