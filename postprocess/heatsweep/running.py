"""Running a campaign through the heatsweep command."""

import math
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from heatsweep.errors import HeatsweepError, HeatsweepWarning
from heatsweep.options import is_sequence, text_of, words_of
from heatsweep.result import StrPath, open
from heatsweep.statistics import find_program

PREFIX, WARNING = "heatsweep: ", "heatsweep: warning: "


def _setting(key: str, value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + config_text(value).replace("\n", " ") + "}"
    if isinstance(value, str):
        return '"' + value.replace("\\", "\\\\").replace('"', '\\"').replace("\n", " ") + '"'
    if is_sequence(value):
        return "(" + ", ".join(_setting(key, part) for part in value) + ")"
    return '"white"' if key == "omega_c" and value == math.inf else text_of(value, key)


def config_text(campaign: Mapping[str, Any]) -> str:
    """A dict as a campaign file. A value of None leaves its key out."""
    for key in campaign:
        if not re.fullmatch(r"[A-Za-z][\w-]*", str(key), re.ASCII):
            raise HeatsweepError(f"{key!r} cannot be a key of a campaign; nest dicts for groups")
    return "".join(f"{k} = {_setting(k, v)};\n" for k, v in campaign.items() if v is not None)


def _launcher(ranks: int) -> list[str]:
    if ranks < 1:
        raise HeatsweepError(f"ranks is {ranks}, but must be 1 or more")
    if ranks > 1 and not shutil.which("mpirun"):
        raise HeatsweepError("several ranks need mpirun, which is not on PATH")
    return ["mpirun", "-n", str(ranks)] if ranks > 1 else []


def _follow(process: "subprocess.Popen[str]", source: str) -> list[str]:
    """Passes progress on, and gives the lines from the first error on."""
    failure: list[str] = []
    for raw in process.stderr or ():
        line = raw.rstrip("\n").replace(source, "the campaign")
        if line.startswith(WARNING):
            warnings.warn(line.removeprefix(WARNING), HeatsweepWarning, stacklevel=4)
        elif failure or line.startswith(PREFIX):
            failure.append(line.removeprefix(PREFIX))
        else:
            print(line, file=sys.stderr, flush=True)
    return failure


def _execute(command: list[str], source: str) -> None:
    # In a session of its own, so that Ctrl-C reaches it only as the clean stop below.
    with subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        errors="replace",
        start_new_session=True,
    ) as process:
        try:
            failure = _follow(process, source)
        except BaseException:
            process.send_signal(signal.SIGUSR1)
            process.communicate()
            raise
    if process.returncode != 0:
        message = "\n".join(failure).partition("\n-----")[0]  # mpirun adds its own words
        raise HeatsweepError(message or f"{command[0]} ended with status {process.returncode}")


def run(
    campaign: StrPath | Mapping[str, Any], output: StrPath, *, ranks: int = 1, **options: Any
) -> xr.Dataset:
    """Runs or resumes a campaign, given as a path, as text or as a dict, and opens its results.

    Further keywords are the options of `heatsweep run`, such as `force=True`. After Ctrl-C, the
    same call goes on where the run stopped.
    """
    try:
        program = find_program()
    except HeatsweepError as error:
        if "HEATSWEEP" in os.environ:
            raise
        raise HeatsweepError(
            "a campaign is run by the heatsweep command, which pip does not install, since it "
            "needs MPI and SPRNG. In a clone of heatsweep, jobs/local.sh builds it as "
            "build/heatsweep; docs/install.md has the other ways. Put it on PATH, or set HEATSWEEP"
        ) from error
    text = config_text(campaign) if isinstance(campaign, Mapping) else None
    if isinstance(campaign, str) and re.search(r"[=:]\s*{", campaign):
        text = campaign
    with tempfile.TemporaryDirectory(prefix="heatsweep-") as folder:
        source = str(Path(folder, "campaign.cfg"))
        if text is not None:
            Path(source).write_text(text, encoding="utf-8")
        given = source if text is not None else os.path.abspath(str(campaign))
        words = ["run", given, "-o", os.path.abspath(output), *words_of(options)]
        _execute([*_launcher(ranks), program, *words], source)
    return open(output)
