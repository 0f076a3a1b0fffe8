"""Runs a command, or a shell, on the head of a new cluster, which ends with it."""

import subprocess
import sys

from cluster import FILE_SYSTEMS, Cluster, Unavailable

try:
    with Cluster() as cluster:
        folders = {kind.upper(): str(cluster.folder(kind).path) for kind in FILE_SYSTEMS}
        print(f"Shared folders: {', '.join(f'${name}' for name in folders)}", file=sys.stderr)
        words = cluster.head.command(*(sys.argv[1:] or ["bash"]), cwd=cluster.root)
        sys.exit(subprocess.call(words, env={**cluster.env, **folders}))
except Unavailable as reason:
    sys.exit(str(reason))
