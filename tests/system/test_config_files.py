"""Config files as files: encodings, includes, size limits, `init`, and those that we ship."""

import os
import re
import resource
from pathlib import Path

import h5py
import pytest

from harness import HEATSWEEP, ROOT, config, heatsweep

SMALL = config(paths=1, t_end=0.1, d="[1, 2.5]") + "# µm, and no last newline"


def resolved(source):
    result = source.with_suffix(".h5")
    heatsweep("run", source, "-o", result, "--quiet")
    with h5py.File(result) as file:
        return file.attrs["config"]


def refusal(source, **options):
    return heatsweep("plan", source, status=2, **options).stderr


def write(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(text.encode() if isinstance(text, str) else text)
    return path


SAVED = {
    "bom": SMALL.encode("utf-8-sig"),
    "crlf": SMALL.replace("\n", "\r\n").encode(),
    "cr": ("# note\n" + SMALL).replace("\n", "\r").encode(),
    "cp1252": SMALL.encode("cp1252"),
    "utf-16-le": ("\ufeff" + SMALL.replace("\n", "\r\n")).encode("utf-16-le"),
    "utf-16-be": ("\ufeff" + SMALL).encode("utf-16-be"),
    "utf-32": SMALL.encode("utf-32"),
}


@pytest.mark.parametrize("form", SAVED)
def test_an_editors_encoding_changes_nothing(tmp_path, form):
    saved = write(tmp_path / "saved.cfg", SAVED[form])
    assert resolved(saved) == resolved(write(tmp_path / "plain.cfg", SMALL))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\r\n\r\npaths = 1;\0paths = 2;", "bad.cfg:3: a NUL byte"),
        (SMALL.encode("utf-16-le"), "UTF-16 with no byte-order mark"),
        (SMALL.encode("utf-16")[:-1], "cannot be read as UTF-16"),
        (b"\x89HDF\r\n\x1a\n\0", "is an HDF5 file"),
    ],
    ids=["nul", "no mark", "cut off", "result file"],
)
def test_what_is_not_text_is_refused(tmp_path, content, message):
    assert message in refusal(write(tmp_path / "bad.cfg", content))


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    assert "No such file" in refusal(tmp_path / "none.cfg")
    assert "Is a directory" in refusal(tmp_path)


def test_a_config_may_come_through_a_pipe():
    assert "unknown key pahts" in refusal("/dev/stdin", input=SMALL + "\npahts = 1;")


def test_includes_are_found_beside_the_including_file(tmp_path):
    write(tmp_path / "parts" / "all.cfg", '@include "inner.cfg"')
    write(tmp_path / "parts" / "inner.cfg", SAVED["utf-16-le"])
    main = write(tmp_path / "main.cfg", '@include "parts/all.cfg"\n')
    assert resolved(main) == resolved(write(tmp_path / "plain.cfg", SMALL))


def test_errors_name_the_file_that_holds_them(tmp_path):
    part = write(tmp_path / "part.cfg", "\n\npoints = 1;\n")
    main = write(tmp_path / "main.cfg", f'record = {{\n@include "part.cfg"\n}};\n{SMALL}')
    assert "part.cfg:3: record.points is 1" in refusal(main)
    part.write_text("\n\npoints = 2;\n")
    main.write_text(main.read_text().replace("paths = 1", "paths = 0"))
    assert "main.cfg:6: paths is 0" in refusal(main)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        (".", "not a plain file"),
        ("pipe", "not a plain file"),
        ("none.cfg", "main.cfg:2: cannot read"),
        ("main.cfg", "main.cfg includes itself"),
        ("loop.cfg", "loop.cfg:1: "),
    ],
)
def test_bad_includes_are_refused(tmp_path, name, message):
    os.mkfifo(tmp_path / "pipe")
    write(tmp_path / "loop.cfg", '@include "./main.cfg"')
    assert message in refusal(write(tmp_path / "main.cfg", f'\n@include "{name}"'))


def cap_memory():
    # AddressSanitizer reserves terabytes of addresses, and cannot start under a cap.
    if b"__asan_init" not in Path(HEATSWEEP).read_bytes():
        resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))


HUGE = {
    "4 MB": lambda: SMALL + " " * 5_000_000,
    "8 deep": lambda: "a = " + "(" * 1_000_000,
    "1000 keys": lambda: "".join(f"k{i} = 1;" for i in range(200_000)),
    "200000 values": lambda: "a = [" + "1," * 1_000_000 + "];",
    "64 @include": lambda: '@include "empty.cfg"\n' * 100_000,
    "from 1 to 100000": lambda: config(seed=list(range(100_001))),
    "32768 operations": lambda: config("*".join(f"sin(x*t + {i})^63" for i in range(200))),
    "at most 4096": lambda: config(potential="x+" * 1_000_000),
    "tasks": lambda: config(d="{ from = 1; to = 2; count = 1e5; }", seed="{ from = 1; to = 1e6; }"),
}


@pytest.mark.parametrize("limit", HUGE)
def test_input_past_a_limit_is_refused_in_bounded_memory(tmp_path, limit):
    write(tmp_path / "empty.cfg", "")
    assert limit in refusal(write(tmp_path / "huge.cfg", HUGE[limit]()), preexec_fn=cap_memory)


def test_init_writes_the_starter_and_keeps_what_is_there(tmp_path):
    starter, written = (ROOT / "configs" / "starter.cfg").read_text(), tmp_path / "campaign.cfg"
    heatsweep("init", cwd=tmp_path)
    assert written.read_text() == starter

    written.write_text("mine")
    assert "--force" in heatsweep("init", written, status=2).stderr
    assert written.read_text() == "mine"
    heatsweep("init", written, "--force")
    assert written.read_text() == starter
    assert "cannot create" in heatsweep("init", tmp_path / "no" / "a.cfg", status=2).stderr


def test_the_starters_suggestions_are_sound(tmp_path):
    text, count = re.subn(r"(?m)^  # (\w+ = )", r"  \1", (ROOT / "configs/starter.cfg").read_text())
    assert count > 0
    heatsweep("plan", write(tmp_path / "all.cfg", text), "--set", "paths=8")


@pytest.mark.parametrize("source", sorted((ROOT / "configs").glob("*.cfg")), ids=lambda p: p.name)
def test_shipped_configs_plan_without_warnings(source):
    assert "warning" not in heatsweep("plan", source).stderr
