"""The configure step stops on a missing library, names the remedy, and then accepts the remedy."""

import shutil
import subprocess

import pytest

from harness import ROOT


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    return tmp_path_factory.mktemp("build")


def configure(build, *options):
    """The status, and the messages with CMake's line breaks taken out."""
    done = subprocess.run(
        ["cmake", "-S", ROOT, "-B", build, *options], capture_output=True, text=True, check=False
    )
    return done.returncode, " ".join(done.stderr.split())


def test_missing_mpi(build):
    status, message = configure(build, "-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON")
    assert status != 0
    assert "apt-get install libopenmpi-dev" in message


@pytest.mark.skipif(not shutil.which("h5cc"), reason="there is no serial HDF5 here")
def test_serial_hdf5(build):
    serial = f"-DHDF5_C_COMPILER_EXECUTABLE={shutil.which('h5cc')}"
    status, message = configure(build, "-UCMAKE_DISABLE_*", "-UHDF5_*", serial)
    assert status != 0
    assert "found a serial one" in message
    assert "apt-get install libhdf5-openmpi-dev" in message


@pytest.mark.skipif(not shutil.which("h5pcc"), reason="this HDF5 has no compiler wrapper")
def test_a_parallel_hdf5_that_cmake_built_is_accepted(build, tmp_path):
    wrapper = tmp_path / "h5pcc"
    wrapper.write_text('#!/bin/sh\nh5pcc "$@" | sed "s/: yes/: ON/"\n')
    wrapper.chmod(0o755)
    chosen = f"-DHDF5_C_COMPILER_EXECUTABLE={wrapper}"
    status, message = configure(build, "-UCMAKE_DISABLE_*", "-UHDF5_*", chosen)
    assert status == 0, message


def test_missing_sprng_then_the_remedy(build):
    hidden = "-DCMAKE_IGNORE_PATH=/usr/include/sprng;/usr/include;/include/sprng;/include"
    assert configure(build, "-UCMAKE_DISABLE_*")[0] == 0
    status, message = configure(build, "-Usprng_*", hidden)
    assert status != 0
    assert "apt-get install libsprng2-dev" in message
    assert configure(build, "-UCMAKE_IGNORE_PATH")[0] == 0


def test_a_sleef_without_deterministic_functions_is_refused(build, tmp_path):
    source, library = tmp_path / "sleef.c", tmp_path / "libsleef.so"
    source.write_text("double Sleef_logd1_u10purecfma(double x) { return x; }\n")
    subprocess.run(["cc", "-shared", source, "-o", library], check=True)
    status, message = configure(build, f"-Dsleef_LIBRARY={library}")
    assert status != 0
    assert "needs SLEEF 3" in message
    assert str(library) in message


def test_the_cpp_sprng_is_refused(build, tmp_path):
    """To get so far, the step must have forgotten the SLEEF that it refused."""
    (tmp_path / "sprng.h").write_text("class Sprng { public: virtual double get_rn_dbl() = 0; };\n")
    status, message = configure(build, f"-Dsprng_INCLUDE_DIR={tmp_path}")
    assert status != 0
    assert "SPRNG 4 and 5 are C++" in message
