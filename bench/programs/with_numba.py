"""Numba: taylor2 vectorised across paths with fast-math, on its fastest generator.

The loop over paths is a function of its own, on plain vectors, because only then does LLVM
vectorise it.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numba
import numpy as np

from peer import Array, Job, Paths, serve

compiled = numba.njit(fastmath=True, error_model="numpy", cache=True)


@compiled
def step(x: Array, heat: Array, first: Array, second: Array, h: float, d: float) -> None:
    kick = np.sqrt(2 * d * h)
    for i in range(x.size):
        here = x[i]
        area = -6 * h * kick * (first[i] + second[i] * 3**-0.5)
        cubic = 24 * h * h * here * here - 4 * h
        change = ((cubic * here + area) * here - 12 * d * h * h) * here + kick * first[i]
        centre = here + 0.5 * change
        heat[i] -= 4 * centre * centre * centre * change
        x[i] = here + change


@compiled
def walk(generator: np.random.Generator, x: Array, steps: int, h: float, d: Array) -> Array:
    heat = np.zeros_like(x)
    first, second = np.empty(x.shape[1]), np.empty(x.shape[1])
    for _ in range(steps):
        for i in range(first.size):
            first[i] = generator.standard_normal()
            second[i] = generator.standard_normal()
        for row in range(d.size):
            step(x[row], heat[row], first, second, h, d[row])
    return heat


def run(job: Job) -> Paths:
    generator = np.random.Generator(np.random.SFC64(job.seed))
    x_start = 0.1 * generator.standard_normal(job.paths)
    x = np.tile(x_start, (len(job.d), 1))
    return x_start, x, walk(generator, x, job.steps, job.step, job.d)


def prepare(job: Job) -> Callable[[], Paths]:
    run(replace(job, steps=1))
    return partial(run, job)


if __name__ == "__main__":
    serve(prepare)
