"""Whether an installed package gives the command's numbers, in the current folder.

same_numbers.py COMMAND    writes tracks in each format, and what the command makes of them
same_numbers.py            compares, where there must be no command
"""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pandas as pd

MODEL = {"potential": "k/2*(x - sin(t))^2 + exp(x/4)", "kT": 1, "fit": "k,friction", "rate": 100}
QUESTION = {"potential": "x^6 + cos(3*x)", "d": 1, "t_end": 10, "tolerance": 0.1, "mass": 0.1}
FILES = [f"tracks.{ending}" for ending in ("csv", "csv.gz", "h5", "npz", "mat")]


def tracks() -> pd.DataFrame:
    kicks = np.random.default_rng(1).normal(0, np.sqrt(2 / 100), (2000, 3))
    x = np.zeros_like(kicks)
    for i in range(1, len(x)):
        force = -2 * (x[i - 1] - np.sin((i - 1) / 100)) - np.exp(x[i - 1] / 4) / 4
        x[i] = x[i - 1] + force / 100 + kicks[i]
    frame, particle = np.indices(x.shape).reshape(2, -1)
    return pd.DataFrame({"x": x.ravel(), "frame": frame, "particle": particle})


def prepare(program: str) -> None:
    from scipy.io import savemat

    table = tracks()
    arrays = {name: table[name].to_numpy() for name in table}
    for name in FILES[:2]:
        table.to_csv(name, index=False, float_format="%.17g")
    with h5py.File("tracks.h5", "w") as file:
        file.update(arrays)
    np.savez_compressed("tracks.npz", **arrays)
    savemat("tracks.mat", arrays, oned_as="column")
    for name, options in {"measure": MODEL, "calibrate": MODEL, "advise": QUESTION}.items():
        words = [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]
        files = FILES[:1] if options is MODEL else []
        with Path(f"{name}.json").open("w") as out:
            subprocess.run([program, name, *files, *words, "--format=json"], stdout=out, check=True)


def _same(found: object, records: list[dict[str, object]]) -> int:
    """Returns how many numbers it compared."""
    pairs = [
        (name, float(found[name][row]), value)
        for row, record in enumerate(records)
        for name, value in record.items()
        if isinstance(value, float)
    ]
    assert pairs
    assert [pair for pair in pairs if pair[1] != pair[2]] == []
    return len(pairs)


def compare() -> None:
    import heatsweep

    assert not shutil.which("heatsweep")
    assert Path(heatsweep.__file__).is_relative_to(sys.prefix)
    theirs = {path.stem: json.loads(path.read_text()) for path in Path().glob("*.json")}
    table = pd.DataFrame(dict(np.load("tracks.npz")))
    count = sum(
        _same(heatsweep.measure(x, **MODEL), theirs["measure"]["tracks"]) for x in (table, *FILES)
    )
    count += _same(heatsweep.calibrate(table, **MODEL), list(theirs["calibrate"]["fit"].values()))
    count += _same(heatsweep.advise(**QUESTION), theirs["advise"]["rules"])
    if (maps := Path("/proc/self/maps")).exists():  # a minimal root has no /proc
        assert not re.search("libsprng|libmpi", maps.read_text())
    print(f"{count} numbers equal the command's, to the bit")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        prepare(sys.argv[1])
    else:
        compare()
