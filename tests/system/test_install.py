"""An installed tree, moved elsewhere, and the Debian package."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from harness import ENVIRONMENT, HEATSWEEP, heatsweep

BUILD = Path(HEATSWEEP).parent


def call(*words, check=True, **options):
    done = subprocess.run(words, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0 or not check, done.stdout + done.stderr
    return done


def commands():
    return re.findall(r"^  ([a-z]+) ", heatsweep("--help").stdout, re.M)


def options_of(command):
    listing = heatsweep(command, "--help").stdout.split("Options:")[1].split("\n\n")[0]
    return re.findall(r"^  (?:-., |    )(--[\w-]+)", listing, re.M)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    call("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved here")


def test_from_an_empty_folder_to_a_report(prefix, tmp_path):
    env = {name: value for name, value in ENVIRONMENT.items() if name != "HEATSWEEP"}
    env["HEATSWEEP_PYTHON"] = sys.executable
    program = prefix / "bin" / "heatsweep"
    call(program, "init", "first.cfg", cwd=tmp_path)
    small = ("--set", "sweep.dt=0.01", "--set", "sweep.d=1", "--set", "paths=64")
    call("mpirun", "-n", "2", program, "run", "first.cfg", *small, cwd=tmp_path, env=env)

    (tmp_path / "link").symlink_to(prefix / "bin" / "heatsweep-report")
    (tmp_path / "xarray.py").write_text("raise SystemExit('imported from the current folder')")
    call(tmp_path / "link", "first.h5", "-o", "report", cwd=tmp_path, env=env)
    assert "stratonovich" in (tmp_path / "report" / "index.html").read_text()


def test_a_python_without_the_packages_is_named(prefix):
    env = {**ENVIRONMENT, "HEATSWEEP_PYTHON": "false"}
    done = call(prefix / "bin" / "heatsweep-report", "--help", env=env, check=False)
    assert done.returncode == 1
    assert "false lacks one of: xarray" in done.stderr


def test_the_man_page_holds_every_option(prefix):
    source = call("gzip", "-dc", prefix / "share/man/man1/heatsweep.1.gz").stdout
    page = call("groff", "-man", "-ww", "-Tascii", "-P-cbu", input=source)
    assert page.stderr == ""
    sections = dict(re.findall(r"^   (\w+)\n((?:    .*\n|\n)+)", page.stdout, re.M))
    assert list(sections) == commands()
    for command, section in sections.items():
        assert re.findall(r"^ {7}(?:-., )?(--[\w-]+)", section, re.M) == options_of(command)


def complete(prefix, *words):
    script = """source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
                _heatsweep "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}" """
    source = prefix / "share/bash-completion/completions/heatsweep"
    return call("bash", "-c", script, "bash", source, HEATSWEEP, *words).stdout.split()


def test_completion(prefix):
    assert complete(prefix, "su") == ["summary", "submit"]
    assert complete(prefix, "submit", "--d") == ["--dry-run"]
    for command in commands():
        assert complete(prefix, command, "--") == options_of(command)
    assert complete(prefix, "summary", "--format", "") == ["table", "csv", "json"]
    assert complete(prefix, "summary", "--format", "=", "j") == ["json"]
    assert complete(prefix, "run", "--output", "") == []


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="not a Debian system")
def test_the_debian_package(tmp_path):
    call("cpack", "--config", BUILD / "CPackConfig.cmake", cwd=tmp_path)
    (package,) = tmp_path.glob("*.deb")
    depends = call("dpkg-deb", "--field", package, "Depends").stdout
    for name in ("libhdf5-openmpi", "libconfig", "libsprng2", "openmpi-bin", "python3-xarray"):
        assert name in depends
    contents = call("dpkg-deb", "--contents", package).stdout
    for path in (
        "bin/heatsweep-report",
        "lib/python3/dist-packages/heatsweep.pth",
        "share/doc/heatsweep/copyright",
        "share/heatsweep/configs/paper.cfg",
        "share/heatsweep/jobs/single.sbatch",
    ):
        assert f"./usr/{path}\n" in contents
