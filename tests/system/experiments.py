"""Experiments simulated in NumPy on a fine step: their samples, and their true heat."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Field = Callable[[Array, float], Array]

GYRATOR = ["--coordinates=x,y", "--potential", "x^2/2 + y^2 + 0.8*x*y"]
VORTEX = [
    *["--coordinates=x,y", "--potential", "(x^2 + y^2)/2"],
    *["--applied-force=x=-3*y", "--applied-force=y=3*x"],
]


class Driven(NamedTuple):
    formula: str
    energy: Field
    slope: Field  # in x
    power: Field


DRAGGED = Driven(
    "(x - t)^2", lambda x, t: (x - t) ** 2, lambda x, t: 2 * (x - t), lambda x, t: -2 * (x - t)
)
STIFFENING = Driven(
    "(1 + t/4)*x^2",
    lambda x, t: (1 + t / 4) * x**2,
    lambda x, t: (2 + t / 2) * x,
    lambda x, _: x**2 / 4,
)
ROCKED = Driven(
    "x^4 - 2*x^2 + 2*x*sin(t)",
    lambda x, t: x**4 - 2 * x**2 + 2 * x * np.sin(t),
    lambda x, t: 4 * x**3 - 4 * x + 2 * np.sin(t),
    lambda x, t: 2 * x * np.cos(t),
)


def driven(
    model: Driven, dt: float, intervals: int, tracks: int, refine: int = 16
) -> tuple[Array, Array, Array]:
    """One overdamped coordinate at kT = 1. Gives x, the heat and the work."""
    random, step = np.random.default_rng(7), dt / refine
    x, work = random.normal(0, 0.7, tracks), np.zeros(tracks)
    samples = [x]
    for i in range(intervals * refine):
        y = x - step * model.slope(x, i * step) + random.normal(0, np.sqrt(2 * step), tracks)
        work += step * (model.power(x, i * step) + model.power(y, (i + 1) * step)) / 2
        x = y
        if (i + 1) % refine == 0:
            samples.append(x)
    heat = work - model.energy(x, intervals * dt) + model.energy(samples[0], 0)
    return np.array(samples), heat, work


def linear_plane(
    stiffness: ArrayLike,
    mobility: ArrayLike,
    kT: ArrayLike,
    dt: float,
    intervals: int,
    tracks: int,
    refine: int,
) -> tuple[Array, Array]:
    """Two overdamped coordinates under the force -stiffness @ q, after a burn-in.

    Gives q[sample, coordinate, track] and each bath's heat."""
    random, step = np.random.default_rng(11), dt / refine
    mobility, kT = np.array(mobility)[:, None], np.array(kT)[:, None]
    drift = mobility * np.array(stiffness)

    def advance(q: Array, h: float) -> Array:
        half = np.eye(2) + h / 2 * drift
        kick = np.sqrt(2 * mobility * kT * h) * random.standard_normal(q.shape)
        return np.linalg.inv(half) @ (q - h / 2 * drift @ q + kick)

    q = np.zeros((2, tracks))
    for _ in range(40):
        q = advance(q, 0.3)
    samples, heat = [q], 0
    for i in range(intervals * refine):
        after = advance(q, step)
        heat -= stiffness @ (q + after) / 2 * (after - q)
        q = after
        if (i + 1) % refine == 0:
            samples.append(q)
    return np.array(samples), heat


def gyrator(dt: float, intervals: int, tracks: int, refine: int = 24) -> tuple[Array, Array]:
    """The current into y's bath is 0.32."""
    return linear_plane([[1, 0.8], [0.8, 2]], [1, 0.5], [3, 1], dt, intervals, tracks, refine)


def vortex(dt: float, intervals: int, tracks: int, refine: int = 24) -> tuple[Array, Array]:
    """The total heat rate is 18."""
    return linear_plane([[1, 3], [-3, 1]], [1, 1], [1, 1], dt, intervals, tracks, refine)


def pendulum(
    dt: float,
    intervals: int,
    tracks: int,
    friction: float = 0.5,
    speed: float = 1,
    refine: int = 16,
) -> tuple[Array, Array, Array]:
    """A unit mass at kT = 1 in the well (x - speed t)^2/2. Gives x, the heat and the work."""
    random, step = np.random.default_rng(12), dt / refine
    decay = np.exp(-friction * step)
    x, v = random.standard_normal((2, tracks))
    samples, first, work = [x], (x**2 + v**2) / 2, 0
    for i in range(intervals * refine):
        stretch = x - speed * i * step
        v = v - step / 2 * stretch
        x = x + step / 2 * v
        v = decay * v + np.sqrt(1 - decay**2) * random.standard_normal(tracks)
        x = x + step / 2 * v
        later = x - speed * (i + 1) * step
        v = v - step / 2 * later
        work -= speed * step * (stretch + later) / 2
        if (i + 1) % refine == 0:
            samples.append(x)
    return np.array(samples), work + first - (later**2 + v**2) / 2, work


def flashing_ratchet(
    dt: float, intervals: int, tracks: int, half_period: int, refine: int = 16
) -> tuple[str, Array, Array, Array]:
    """A sawtooth at kT = 1 that is on for `half_period` fine steps and off for as many.

    Gives its formula, x, the heat and the work."""
    random, step = np.random.default_rng(13), dt / refine
    half = half_period * step

    def sawtooth(x: Array) -> Array:
        return 2 * np.sin(x) + np.sin(2 * x) / 2

    x = random.uniform(0, 2 * np.pi, tracks)
    samples, work, is_on = [x], 0, True
    for i in range(1, intervals * refine + 1):
        force = -(2 * np.cos(x) + np.cos(2 * x)) if is_on else 0
        x = x + step * force + np.sqrt(2 * step) * random.standard_normal(tracks)
        if i % half_period == 0:
            is_on = not is_on
            work += sawtooth(x) if is_on else -sawtooth(x)
        if i % refine == 0:
            samples.append(x)
    formula = f"(1 - step(mod(t, {2 * half!r}) - {half!r}))*(2*sin(x) + sin(2*x)/2)"
    return formula, np.array(samples), work + sawtooth(samples[0]) - is_on * sawtooth(x), work


def information_ratchet(
    dt: float, intervals: int, tracks: int, stiffness: float = 1, seed: int = 14
) -> tuple[Array, Array, Array]:
    """A trap at c lifts a weight at kT = 1: when x is above it, it jumps to the mirror point.

    H is stiffness/2 (x - c)^2 + 0.8 x, so no jump costs work. Gives x, c and the heat."""
    random, decay = np.random.default_rng(seed), np.exp(-stiffness * dt)
    x, c = np.zeros((2, intervals + 1, tracks))
    for i in range(intervals):
        rest = c[i] - 0.8 / stiffness
        kick = np.sqrt((1 - decay**2) / stiffness) * random.standard_normal(tracks)
        x[i + 1] = rest + decay * (x[i] - rest) + kick
        c[i + 1] = c[i] + 2 * np.maximum(0, x[i + 1] - c[i])
    energy = stiffness / 2 * (x - c) ** 2 + 0.8 * x
    return x, c, energy[0] - energy[-1]


def harmonic(
    stiffness: ArrayLike, centre: ArrayLike, dt: float, tracks: int, seed: int = 15
) -> Array:
    """x at kT = 1 and friction 1, from equilibrium, in a trap that holds each row's values."""
    random = np.random.default_rng(seed)
    stiffness, centre = np.broadcast_arrays(stiffness, centre)
    x = random.standard_normal((len(centre), tracks))
    x[0] = centre[0] + x[0] / np.sqrt(stiffness[0])
    decay = np.exp(-stiffness * dt)
    spread = np.sqrt((1 - decay**2) / stiffness)
    for i in range(len(centre) - 1):
        x[i + 1] = centre[i] + decay[i] * (x[i] - centre[i]) + spread[i] * x[i + 1]
    return x
