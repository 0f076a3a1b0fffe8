"""jobs/local.sh, in a clone that is built already, on a machine with more threads than cores."""

import os
import shutil
import subprocess

import pytest

from files import runs
from harness import ENVIRONMENT, HEATSWEEP, ROOT, assert_same_bits, config, run

THREADS = os.cpu_count() + 1
LEAVE = ("OMPI_ALLOW_RUN_AS_ROOT", "OMPI_MCA_rmaps", "PRTE_MCA_rmaps")


@pytest.mark.skipif(THREADS > 9, reason="would start too many ranks")
def test_all_threads_run_and_a_changed_campaign_keeps_its_paths(tmp_path):
    shutil.copytree(ROOT / "jobs", tmp_path / "jobs")
    (tmp_path / "postprocess").symlink_to(ROOT / "postprocess")
    tools = tmp_path / "build"
    tools.mkdir()
    (tools / "heatsweep").symlink_to(HEATSWEEP)
    for name, text in {"cmake": "", "nproc": f"echo {THREADS}"}.items():
        (tools / name).write_text(f"#!/bin/sh\n{text}\n")
        (tools / name).chmod(0o755)
    # The script must itself give Open MPI leave to run as root, and on more ranks than cores.
    env = {name: value for name, value in ENVIRONMENT.items() if not name.startswith(LEAVE)}
    env |= {"PATH": f"{tools}:{env['PATH']}", "HEATSWEEP_NO_INSTALL": "1"}

    results = tmp_path / "results"
    for paths in (40, 64):
        (tmp_path / "my.cfg").write_text(config(paths=paths))
        subprocess.run(["jobs/local.sh", "my.cfg"], cwd=tmp_path, env=env, timeout=600, check=True)
        assert (results / "my" / "report" / "index.html").exists()
    (line,) = runs(results / "my" / "my.h5")
    assert (line["ranks"], line["reused"]) == (str(THREADS), "40")
    assert (results / "my.1" / "my.h5").exists()
    assert_same_bits(results / "my" / "my.h5", run(tmp_path, config(paths=64)))
