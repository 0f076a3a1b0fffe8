"""heatsweep and its peers behind one call: run the x^4 task under a seed, give cost and answer."""

import sys
from dataclasses import dataclass
from pathlib import Path
from string import Template

import h5py
import numpy as np

from support.answers import Answer
from support.running import BUILD, ROOT, Campaign, Words, execute, result_in

STEP = 1e-5
PROGRAMS = ROOT / "bench" / "programs"
PEER_PYTHON = BUILD / "bench-venv" / "bin" / "python"  # Debian's Numba and NumPy are slower

PLAIN_C: Words = [BUILD / "bench_plain"]
NUMBA: Words = [PEER_PYTHON, PROGRAMS / "with_numba.py"]
NUMPY: Words = [PEER_PYTHON, PROGRAMS / "with_numpy.py"]
DIFFRAX: Words = [PEER_PYTHON, PROGRAMS / "with_diffrax.py"]


@dataclass(frozen=True)
class Size:
    paths: int
    t_end: float
    d: range = range(5, 6)

    @property
    def steps(self) -> int:
        return round(self.t_end / STEP)

    def nanoseconds(self, seconds: float) -> float:
        """For one step of one path at one d."""
        return 1e9 * seconds / (self.paths * self.steps * len(self.d))


Trial = tuple[float, Answer]


def run_heatsweep(normals: str, size: Size, folder: Path, seed: int) -> Trial:
    campaign = Campaign(paths=size.paths, t_end=size.t_end, d=str(list(size.d)), seed=seed)
    seconds = campaign.run(folder, "--set", f"normals={normals}").seconds
    with h5py.File(result_in(folder)) as file:
        arrays = [file[name][...] for name in ("x_start", "reference_x_end", "reference_heat")]
    return seconds, Answer.of(size.d, *arrays)


def run_program(program: Words, size: Size, folder: Path, seed: int) -> Trial:
    """A program that follows programs/peer.py, and so times itself."""
    output = folder / "peer.bin"
    done = execute([*program, output, seed, size.paths, size.steps, STEP, *size.d])
    values = np.fromfile(output).reshape(len(size.d), size.paths, 3)
    return float(done.stdout), Answer.of(size.d, *np.moveaxis(values, -1, 0))


def run_xmds(generator: str, size: Size, folder: Path, seed: int) -> Trial:
    seconds = execute([_compile_quartic(generator, size), "--seed", seed], folder).seconds
    with h5py.File(folder / "quartic.h5") as file:
        x, heat = (file[name][...].reshape(2, -1, size.paths) for name in ("1/x_out", "1/heat_out"))
    return seconds, Answer.of(size.d, x[0], x[1], heat[1])


def _compile_quartic(generator: str, size: Size) -> Path:
    swept = len(size.d) > 1
    dimension = (
        f'<dimension name="d" type="integer" lattice="{len(size.d)}" '
        f'domain="({size.d[0]}, {size.d[-1]})" />'
    )
    blanks = {
        "generator": generator,
        "d": "d" if swept else str(size.d[0]),
        "d_axis": "d" if swept else "",
        "d_dimension": dimension if swept else "",
    }
    return compile_xmds("quartic", f"{generator}-{len(size.d)}", size, blanks)


def compile_xmds(name: str, variant: str, size: Size, blanks: dict[str, str]) -> Path:
    """XMDS2 fixes the sizes when it compiles. The program is kept until its source changes."""
    text = Template((PROGRAMS / f"{name}.xmds").read_text()).substitute(
        blanks, paths=size.paths, t_end=size.t_end, steps=size.steps
    )
    return build_xmds(name, variant, text)


def build_xmds(name: str, variant: str, text: str) -> Path:
    home = BUILD / "bench-xmds"
    folder = home / variant
    source, program = folder / f"{name}.xmds", folder / name
    if not (program.exists() and source.read_text() == text):
        folder.mkdir(parents=True, exist_ok=True)
        program.unlink(missing_ok=True)
        source.write_text(text)
        execute(["env", f"XMDS_USER_DATA={home}", "xmds2", source.name], folder)
    return program


def versions() -> str:
    ask = "import sys, importlib.metadata as m\nfor p in sys.argv[1:]: print(p, m.version(p))"
    found = [
        execute([sys.executable, "-c", ask, "xmds2"]),
        execute([PEER_PYTHON, "-c", ask, "numba", "numpy", "jax", "diffrax"]),
    ]
    return ", ".join(line for done in found for line in done.stdout.splitlines())
