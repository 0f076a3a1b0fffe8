"""Running the built command as a user does, and reading what it wrote."""

import os
import subprocess
from pathlib import Path

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
HEATSWEEP = os.environ.get("HEATSWEEP", str(ROOT / "build" / "heatsweep"))

# Any user, any number of cores, and loopback only.
ENVIRONMENT = {
    **os.environ,
    "HEATSWEEP": HEATSWEEP,
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
}


def command(*words, ranks=None):
    launcher = ["mpirun", "-n", str(ranks)] if ranks else []
    return [*launcher, HEATSWEEP, *map(str, words)]


def heatsweep(*words, ranks=None, status=0, env=None, **options):
    """Runs the command to its end and checks its exit status."""
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    done = subprocess.run(
        command(*words, ranks=ranks),
        env={**ENVIRONMENT, **(env or {})},
        capture_output=True,
        text=True,
        timeout=600,
        check=False,
        **options,
    )
    assert done.returncode == status, f"status {done.returncode}\n{done.stdout}\n{done.stderr}"
    return done


def config(
    potential="x^4",
    x0="{ mean = 0.0; variance = 0.01; }",
    t_end=1,
    paths=64,
    reference="refine = 4",
    model="",
    extra="",
    **axes,
):
    """The text of a campaign. Further keywords are sweep axes, in libconfig's own spelling."""
    sweep = " ".join(
        f"{name} = {value};" for name, value in {"dt": 0.01, "d": 5, "seed": 1, **axes}.items()
    )
    return (
        f'model = {{ potential = "{potential}"; x0 = {x0}; t_end = {t_end}; {model} }};\n'
        f"sweep = {{ {sweep} }};\n"
        f"paths = {paths};\nreference = {{ {reference}; }};\n{extra}\n"
    )


def run(folder, text, *words, name="out", **options):
    """Runs a campaign from its text, and returns the result file's path."""
    source, result = folder / f"{name}.cfg", folder / f"{name}.h5"
    source.write_text(text)
    heatsweep("run", source, "-o", result, "--quiet", *words, **options)
    return result


def load(path):
    """Every dataset of a result file, by name."""
    with h5py.File(path, "r") as file:
        stored = {name: dataset[...] for name, dataset in file.items()}
    return {name: a.astype(bytes) if a.dtype == object else a for name, a in stored.items()}


def bits(array):
    return np.ascontiguousarray(array).tobytes()


def assert_same_bits(first, second):
    """Two result files hold the same datasets, bit for bit."""
    first, second = load(first), load(second)
    assert first.keys() == second.keys()
    assert [name for name in first if bits(first[name]) != bits(second[name])] == []
