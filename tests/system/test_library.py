"""libheatsweep, installed and then moved: building against it, and calling it."""

import json
import os
import re
import shlex
import subprocess
from itertools import product
from pathlib import Path

import pytest
import xarray as xr

from harness import HEATSWEEP, ROOT, bits, config, heatsweep, run

BUILD = Path(HEATSWEEP).parent
CACHE = dict(re.findall(r"^(\w+):\w+=(.*)$", (BUILD / "CMakeCache.txt").read_text(), re.M))
COMPILER = CACHE["CMAKE_C_COMPILER"]
FLAGS = ["-fsanitize=address,undefined"] if CACHE["HEATSWEEP_SANITIZE"] == "ON" else []
RELEASED = """version rule_name landscape_from_formula landscape_from_force landscape_free
    landscape_integrate simulation_from_file simulation_from_text simulation_free
    simulation_task_count simulation_axis simulation_run result_free result_values"""


def output(*words, **environment):
    words = list(map(str, words))
    return subprocess.check_output(words, text=True, env={**os.environ, **environment})


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    output("cmake", "--install", BUILD, "--component", "library", "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


def libraries(prefix):
    return prefix / CACHE["CMAKE_INSTALL_LIBDIR"]


def example(prefix):
    return prefix / "share" / "heatsweep" / "examples" / "library"


def check_example(text):
    *rules, simulated = map(str.split, text.splitlines())
    assert ["simpson_like", "2.000000", "2.000000"] in rules
    assert [formula for _, formula, _ in rules] == [function for _, _, function in rules]
    # The error law gives 0.213, and 256 paths scatter by 6 %.
    assert float(simulated[-1]) == pytest.approx(0.213, rel=0.2)
    assert text in (ROOT / "docs" / "library.md").read_text()


def test_the_example_builds_with_cmake(prefix, tmp_path):
    settings = [f"-DCMAKE_PREFIX_PATH={prefix}", f"-DCMAKE_C_FLAGS={shlex.join(FLAGS)}"]
    output("cmake", "-S", example(prefix), "-B", tmp_path, *settings, CC=COMPILER)
    output("cmake", "--build", tmp_path)
    check_example(output(tmp_path / "heat"))


def test_the_example_builds_with_pkg_config(prefix, tmp_path):
    path = str(libraries(prefix) / "pkgconfig")
    found = shlex.split(
        output("pkg-config", "--cflags", "--libs", "heatsweep", PKG_CONFIG_PATH=path)
    )
    strict = ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror", *FLAGS]
    output(COMPILER, *strict, example(prefix) / "heat.c", *found, "-lm", "-o", tmp_path / "heat")
    check_example(output(tmp_path / "heat", LD_LIBRARY_PATH=str(libraries(prefix))))


def test_the_header_is_also_cpp(prefix, tmp_path):
    source = tmp_path / "user.cpp"
    source.write_text("#include <heatsweep/heatsweep.h>\nint main() { return !hs_version(); }\n")
    output(
        "clang", "-Wall", "-Werror", "-I", prefix / "include", "-c", source, "-o", tmp_path / "o"
    )
    assert "hs_version" in output("nm", "--undefined-only", tmp_path / "o").split()


def test_only_the_header_is_exported(prefix):
    header = (prefix / "include" / "heatsweep" / "heatsweep.h").read_text()
    declared = set(re.findall(r"^(?!typedef)\w.*\b(hs_\w+)\(", header, re.M))
    symbols = output("nm", "--dynamic", "--defined-only", libraries(prefix) / "libheatsweep.so")
    exported = [name for _, kind, name in map(str.split, symbols.splitlines()) if kind != "A"]
    assert {name.partition("@@HEATSWEEP_")[0] for name in exported} == declared
    assert all("@@" in name for name in exported)
    # A program that was built against 1.0 asks for these under this version.
    assert {name for name in exported if name.endswith("@@HEATSWEEP_1.0")} == {
        f"hs_{name}@@HEATSWEEP_1.0" for name in RELEASED.split()
    }


def test_it_is_versioned_and_needs_neither_mpi_nor_hdf5(prefix):
    library = libraries(prefix) / "libheatsweep.so"
    assert re.search(r"SONAME\s+libheatsweep\.so\.1\n", output("objdump", "-p", library))
    needed = [line.split()[0] for line in output("ldd", library).splitlines()]
    assert any("sprng" in name for name in needed)
    assert [name for name in needed if re.search("mpi|hdf5", name)] == []


def call(prefix, folder, source, *words, **environment):
    """Builds one of tests/library against the installed copy, and runs it."""
    place = libraries(prefix)
    linking = ["-I", prefix / "include", "-L", place, f"-Wl,-rpath,{place}", "-lheatsweep"]
    output(
        COMPILER, *FLAGS, ROOT / "tests" / "library" / source, *linking, "-o", folder / "program"
    )
    return output(folder / "program", *words, **environment)


CAMPAIGN = config(
    "a*x^4 + 0.5*cos(x - t)",
    x0='"equilibrium"',
    paths=70,
    dt="[0.01, 0.02]",
    d=0.5,
    seed="[3, 9]",
    omega_c='("white", 40.5)',
    parameters="{ a = [0.5, 1.5]; }",
    sensor_noise=0.01,
    extra='rules = ["gauss2", "ito"]; record = { paths = 40; points = 5; };'
    "moments = { times = [0.1, 0.5]; refine = 10; };",
)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return run(tmp_path_factory.mktemp("run"), CAMPAIGN)


def check_task(prefix, folder, stored, task, **environment):
    """Gives the caller's decimal mark, the result's warning, and the datasets compared."""
    expected = {}
    with xr.open_dataset(stored, engine="h5netcdf", decode_cf=False) as data:
        for name, values in data.isel(task=task).items():
            if name in ("done", "checksum") or not {"path", "trace_path"} & set(values.dims):
                continue
            names = [values[d].values if d in values.dims else ["-"] for d in ("coarse", "rule")]
            parts = values.values.reshape(len(names[0]) * len(names[1]), -1)
            for (coarse, rule), part in zip(product(*names), parts, strict=True):
                expected[name, coarse, rule] = part
        axes = {name: float(data[name][task]) for name in data.attrs["axes"].split()}
    words = [word for key in expected for word in key]
    words += [word for name in axes for word in ("axis", name, "-")]
    source = stored.with_suffix(".cfg")
    text = call(prefix, folder, "print_task.c", source, task, *words, **environment)
    mark, warning, *lines = text.splitlines()
    assert len(expected) > 30
    assert list(map(bytes.fromhex, lines)) == [*map(bits, (*expected.values(), *axes.values()))]
    return mark, warning, {name for name, _, _ in expected}


@pytest.mark.parametrize("task", [0, 13])
def test_a_task_equals_the_commands_to_the_bit(prefix, tmp_path, stored, task):
    check_task(prefix, tmp_path, stored, task)


def test_so_does_a_whole_system_with_its_verdict(prefix, tmp_path):
    system = """coordinates = ["x", "y"]; mass = { x = 0; y = "m"; }; kT = { x = 1; y = 3; };
                cycle = { strokes = { there = 0.25; back = 0.25; }; };"""
    text = config(
        "x^2 + y^2 + x*y*sin(4*pi*t)",
        x0=0,
        model=system,
        parameters="{ m = [0.001, 1.0]; }",
        extra="record = { paths = 3; points = 5; };",
    )
    result = run(tmp_path, text)
    points = json.loads(heatsweep("summary", result, "--format", "json").stdout)["points"]
    assert [point["reference_resolved"] for point in points] == [False, True]
    _, warning, names = check_task(prefix, tmp_path, result, 0)
    assert {"bath_heat", "trace_position", "kinetic_energy", "stroke_work"} <= names
    assert warning.endswith(f"refine = {points[0]['reference_refine_needed']}")
    assert check_task(prefix, tmp_path, result, 1)[1] == ""


def test_a_precision_chooses_as_for_the_command(prefix, tmp_path):
    text = 'model = { potential = "x^2"; x0 = 1; t_end = 0.2; }; sweep = { dt = 0.01; d = 1; };'
    check_task(prefix, tmp_path, run(tmp_path, text + "precision = 0.1;"), 0)


def test_the_callers_decimal_comma_changes_nothing(prefix, tmp_path, stored):
    output("localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "de_DE")
    assert check_task(prefix, tmp_path, stored, 5, LOCPATH=str(tmp_path), LC_ALL="de_DE")[0] == ","
