"""Beads before a camera, simulated in NumPy, whose true values a calibration must find."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Bead:
    """In units in which kT is 1."""

    potential: str
    parameters: dict[str, float]
    force: Callable[[Array, float], Array]
    dt: float
    friction: float = 1.0
    exposure: float = 0.0
    sensor_noise: float = 0.0
    starts: tuple[float, ...] = (0.0,)
    burn_in: int = 50  # samples
    substeps: int = 12  # Heun's steps in one dt; the exposure spans an even number of them
    kT: Callable[[float], float] = field(default=lambda _: 1.0)

    @property
    def truth(self) -> dict[str, float]:
        noise = {"sensor_noise": self.sensor_noise} if self.sensor_noise else {}
        return {**self.parameters, "friction": self.friction, **noise}

    def options(self) -> list[str]:
        return [
            f"--potential={self.potential}",
            f"--fit={','.join(self.truth)}",
            f"--exposure={self.exposure}",
            f"--rate={1 / self.dt!r}",
            "--kT=1",
        ]

    def film(self, samples: int, tracks: int = 1, seed: int = 1) -> Array:
        """Readings by (sample, track). Sample n is centred on t = n dt."""
        random = np.random.default_rng(seed)
        h = self.dt / self.substeps
        lit = round(self.exposure * self.substeps)
        assert lit == self.exposure * self.substeps
        x = random.choice(self.starts, tracks)
        readings = np.empty((samples, tracks))
        for sample in range(-self.burn_in, samples):
            first = sample * self.dt + (lit / 2 - self.substeps) * h
            kicks = random.standard_normal((self.substeps, tracks))
            total = np.zeros(tracks)
            for step, normal in enumerate(kicks):
                t = first + step * h
                kick = np.sqrt(2 * self.kT(t + h / 2) * h / self.friction) * normal
                drift = self.force(x, t) * (h / self.friction)
                end = (
                    x
                    + kick
                    + (drift + self.force(x + drift + kick, t + h) * (h / self.friction)) / 2
                )
                if step >= self.substeps - lit:
                    total += x + end
                x = end
            if sample >= 0:
                readings[sample] = total / (2 * lit) if lit else x
        # Between two steps the path is a Brownian bridge, whose mean has the variance D h / 6.
        bridges = h / (6 * self.friction * lit) if lit else 0
        spread = np.sqrt(self.sensor_noise**2 + bridges)
        return np.asarray(readings + spread * random.standard_normal(readings.shape))


def with_sensor(bead: Bead, exposure: float, noise: float) -> Bead:
    """`noise` is a share of a free bead's RMS step."""
    step = (2 * bead.dt / bead.friction) ** 0.5
    return replace(bead, exposure=exposure, sensor_noise=noise * step)


def harmonic(dt: float, exposure: float = 0, noise: float = 0) -> Bead:
    """dt is in relaxation times."""
    bead = Bead("k/2*x^2", {"k": 2.0}, lambda x, _: -2 * x, dt * 1.5, 3.0, burn_in=round(5 / dt))
    return with_sensor(bead, exposure, noise)


def double_well(dt: float, exposure: float = 0, noise: float = 0, barrier: float = 3) -> Bead:
    """dt is in relaxation times at the bottom of a well."""
    bead = Bead(
        "barrier*((x/a)^2 - 1)^2",
        {"barrier": barrier, "a": 1.0},
        lambda x, _: 4 * barrier * x * (1 - x * x),
        dt / (8 * barrier),
        starts=(-1.0, 1.0),
        burn_in=round(10 / dt),
    )
    return with_sensor(bead, exposure, noise)
