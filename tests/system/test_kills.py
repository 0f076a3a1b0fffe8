"""SIGKILL, at any moment, loses no finished path and marks no wrong one done.

HEATSWEEP_KILLS sets the number of kills, and HEATSWEEP_KILL_SEED their order. With `pytest -s` the
test says where they fell.
"""

import contextlib
import os
import random
import subprocess
import time
from collections import Counter

import numpy as np

from files import (
    RECORD,
    assert_done_paths_agree,
    done_flags,
    kill,
    kill_all,
    launched,
    names_in,
    session_members,
    wait_until,
    written,
)
from harness import assert_same_bits, config, heatsweep, load, run

KILLS = int(os.environ.get("HEATSWEEP_KILLS", "20"))
SEED = int(os.environ.get("HEATSWEEP_KILL_SEED", "1"))

# Wide enough for a rank to write several batches, and long enough for it to flag some on the way.
CAMPAIGN = config(
    d="[1, 2, 3]", seed="[1, 2]", paths=4001, t_end=1, reference="refine = 2500", extra=RECORD
)


def count(result):
    return done_flags(result).sum() if result.exists() else 0


def await_moment(moment, launcher, result, chance):
    """Waits for a stage of the run, or its end, and then a little longer."""
    lock, draft = (result.with_name(result.name + end) for end in (".lock", ".draft"))
    start, before = time.time_ns(), count(result)

    def touched(path):
        try:
            return path.stat().st_mtime_ns > start
        except FileNotFoundError:
            return False

    stage, longest = {
        "start-up": (lambda: True, 0.3),
        "claiming": (lambda: touched(lock), 0.02),
        "creating": (lambda: touched(draft) or touched(result), 0.15),
        "computing": (lambda: touched(result), 0.6),
        "flagging": (lambda: count(result) > before, 0.01),
    }[moment]
    delay = chance.uniform(0, longest)
    wait_until(lambda: launcher.poll() is not None or stage())
    time.sleep(delay)


def kill_one_run(source, result, chance):
    """Returns what befell it, or None if it finished first."""
    ranks = chance.choice([None, 2, 3, 5])
    moment = chance.choice(["start-up", "claiming", "creating", "computing", "flagging"])
    spare_some, victim = chance.random() < 0.5, chance.random()
    # Building the file anew from itself must lose nothing either.
    anew = ["--force", "--reuse", result] if moment == "creating" and result.exists() else []
    with launched(source, result, "--quiet", *anew, ranks=ranks) as launcher:
        await_moment(moment, launcher, result, chance)
        workers = [process for process in session_members(launcher) if process != launcher.pid]
        if one := spare_some and bool(workers):
            kill([workers[int(victim * len(workers))]])
            wait_until(lambda: set(session_members(launcher)) <= {launcher.pid})
            # Open MPI 4.1's mpirun may deadlock as it exits, if a rank died in MPI_Init.
            with contextlib.suppress(subprocess.TimeoutExpired):
                launcher.wait(timeout=3)
        kill_all(launcher)
        assert "heatsweep: cannot" not in launcher.stderr.read()
    assert launcher.returncode not in (1, 2) or one
    return launcher.returncode and (moment, "one rank" if one else "all")


def test_kills_lose_nothing_and_mark_nothing_wrong(tmp_path):
    (tmp_path / "killed").mkdir()
    unbroken = run(tmp_path, CAMPAIGN, ranks=2)
    whole = load(unbroken)
    source, result = written(tmp_path / "killed", CAMPAIGN)
    chance = random.Random(SEED)
    kills, partial_files, drafts = Counter(), 0, 0
    done = np.zeros_like(whole["done"])

    while kills.total() < KILLS:
        if fate := kill_one_run(source, result, chance):
            kills[fate] += 1
            drafts += "out.h5.draft" in names_in(result.parent)
        if result.exists() or done.any():
            before, done = done, assert_done_paths_agree(result, whole)
            assert (done >= before).all()
            partial_files += done.any() and not done.all()
        if done.all():
            assert_same_bits(result, unbroken)
            done = np.zeros_like(done)
        # A file with nothing in it is dropped too, so that more kills fall on its making.
        if not done.any():
            result.unlink(missing_ok=True)

    heatsweep("run", source, "-o", result, "--quiet", ranks=4)
    assert_same_bits(result, unbroken)
    assert names_in(result.parent) == ["out.cfg", "out.h5"]
    assert partial_files > 0
    print(f"\n{dict(kills)}\n{partial_files} left a partial file, and {drafts} a draft")
