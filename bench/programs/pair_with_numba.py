"""Numba on the systems of peer_systems.py: SYSTEM OUTPUT SEED PATHS STEPS STEP.

Heun's scheme, which needs only one normal for each bath, vectorised as in with_numba.py. It writes
each path's heat into the first bath as raw doubles, and prints the seconds that it took.
"""

import sys
import time

import numba
import numpy as np

from peer import Array

compiled = numba.njit(fastmath=True, error_model="numpy", cache=True)


@compiled
def gyrator_step(x: Array, y: Array, heat: Array, other: Array, normals: Array, h: float) -> None:
    for i in range(x.size):
        kick_x, kick_y = np.sqrt(6 * h) * normals[i], np.sqrt(h) * normals[x.size + i]
        half_x = x[i] + 0.5 * (kick_x - h * (x[i] + 0.8 * y[i]))
        half_y = y[i] + 0.5 * (kick_y - h * (y[i] + 0.4 * x[i]))
        dx = kick_x - h * (half_x + 0.8 * half_y)
        dy = kick_y - h * (half_y + 0.4 * half_x)
        centre_x, centre_y = x[i] + 0.5 * dx, y[i] + 0.5 * dy
        heat[i] -= (centre_x + 0.8 * centre_y) * dx
        other[i] -= (2 * centre_y + 0.8 * centre_x) * dy
        x[i] += dx
        y[i] += dy


@compiled
def well_step(x: Array, v: Array, heat: Array, normals: Array, h: float) -> None:
    for i in range(x.size):
        kick, force = np.sqrt(10 * h) * normals[i], 4 * x[i] * (1 - x[i] * x[i])
        x_ahead, v_ahead = x[i] + h * v[i], v[i] + h * (force - v[i]) + kick
        dx = 0.5 * h * (v[i] + v_ahead)
        v[i] += 0.5 * h * (force + 4 * x_ahead * (1 - x_ahead * x_ahead)) - dx + kick
        centre = x[i] + 0.5 * dx
        heat[i] += 4 * centre * (1 - centre * centre) * dx
        x[i] += dx


@compiled
def walk(generator: np.random.Generator, baths: int, paths: int, steps: int, h: float) -> Array:
    x, y, heat, other = np.zeros(paths), np.zeros(paths), np.zeros(paths), np.zeros(paths)
    normals = np.empty(baths * paths)
    for _ in range(steps):
        for i in range(normals.size):
            normals[i] = generator.standard_normal()
        if baths == 2:
            gyrator_step(x, y, heat, other, normals, h)
        else:
            well_step(x, y, heat, normals, h)
    return heat if baths == 2 else heat - 0.5 * y * y


def main() -> None:
    system, output, seed, paths, steps, step = sys.argv[1:]
    generator = np.random.Generator(np.random.SFC64(int(seed)))
    baths = 2 if system == "gyrator" else 1
    walk(generator, baths, int(paths), 1, float(step))
    start = time.perf_counter()
    heat = walk(generator, baths, int(paths), int(steps), float(step))
    print(time.perf_counter() - start)
    heat.tofile(output)


if __name__ == "__main__":
    main()
