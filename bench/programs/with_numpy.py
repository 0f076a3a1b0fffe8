"""NumPy: taylor2 over all paths at once, in place, on NumPy's fastest generator."""

from functools import partial

import numpy as np

from peer import Job, Paths, serve


def run(job: Job) -> Paths:
    generator = np.random.Generator(np.random.SFC64(job.seed))
    h, d = job.step, job.d[:, None]
    kick = np.sqrt(2 * d * h)
    area_scale, linear = -6 * h * kick, -12 * d * h * h
    x_start = 0.1 * generator.standard_normal(job.paths)
    x = np.tile(x_start, (len(job.d), 1))
    heat, square, change, term = (np.zeros_like(x) for _ in range(4))
    normals = np.empty((2, job.paths))
    first, second = normals
    for _ in range(job.steps):
        generator.standard_normal(out=normals)
        second *= 3**-0.5
        second += first
        # The step is a polynomial in x, taken by Horner's rule without temporary arrays.
        np.multiply(x, x, out=square)
        np.multiply(square, 24 * h * h, out=change)
        change -= 4 * h
        change *= x
        change += np.multiply(second, area_scale, out=term)
        change *= x
        change += linear
        change *= x
        change += np.multiply(first, kick, out=term)
        np.multiply(change, 0.5, out=term)
        term += x
        x += change
        change *= term
        term *= term
        change *= term
        heat += change
    return x_start, x, -4 * heat


if __name__ == "__main__":
    serve(lambda job: partial(run, job))
