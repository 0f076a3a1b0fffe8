"""From trackpy's table to a calibration, heat with its error bar, and a figure: bead.py [FIGURE]"""

import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import heatsweep

KT, RATE = 4.11e-3, 500  # pN um, and frames a second


def film(stiffness: float = 1.2, friction: float = 0.02, speed: float = 0.5) -> pd.DataFrame:
    """Stands in for trackpy.link: eight beads, each dragged for 6 s. Positions are in um."""
    generator = np.random.default_rng(1)
    memory, spread = np.exp(-stiffness / friction / RATE), np.sqrt(KT / stiffness)
    offsets = [spread * generator.standard_normal(8)]
    for _ in range(6 * RATE):
        kick = spread * np.sqrt(1 - memory**2) * generator.standard_normal(8)
        offsets.append(memory * offsets[-1] + kick)
    frame, particle = np.indices(np.shape(offsets)).reshape(2, -1)
    x = np.ravel(offsets) + speed * (frame / RATE - friction / stiffness)
    return pd.DataFrame({"y": 0.0, "x": x, "mass": 900.0, "frame": frame, "particle": particle})


tracks = film()
trap = {"potential": "k/2*(x - 0.5*t)^2", "kT": KT, "rate": RATE}
print(heatsweep.calibrate(tracks, fit=["k", "friction"], **trap)[["value", "error"]].to_pandas())
found = heatsweep.measure(tracks, fit=["k", "friction"], **trap)
plt.errorbar(found["track"].values, found["heat"], found["heat_error"], fmt="o")

plt.axhline(0.02 * 0.5**2 * 6 / KT, color="grey", label="mean: friction × speed² × time")
plt.xlabel("particle")
plt.ylabel("heat into the bath / kT")
plt.legend(loc="lower right")
plt.savefig(sys.argv[1] if len(sys.argv) > 1 else "heat.png")
