"""A cluster on one machine: a head and three nodes in namespaces, Slurm, and shared folders.

    with Cluster() as cluster:
        folder = cluster.folder("gluster")
        folder.write("job.cfg", text)
        cluster.heatsweep("run", "job.cfg", cwd=folder.path, launcher="srun")
        copy = folder.fetch("job.h5", cluster.nodes[0], tmp_path)

`python3 -m cluster`, in tests/system, opens a shell on its head.
"""

from cluster.cluster import LAUNCHERS, Cluster
from cluster.file_systems import FILE_SYSTEMS
from cluster.hosts import Unavailable

__all__ = ["FILE_SYSTEMS", "LAUNCHERS", "Cluster", "Unavailable"]
