"""diffrax: Heun's scheme on all paths as one diagonal SDE, stepped inside one compiled loop."""

from collections.abc import Callable
from typing import Any

import diffrax
import jax
import jax.numpy as jnp
import lineax
import numpy as np

from peer import Job, Paths, serve

State = tuple[jax.Array, jax.Array]


def force(x: jax.Array) -> jax.Array:
    return -4 * x**3


def solve(job: Job, key: jax.Array, x_start: jax.Array, d: jax.Array) -> State:
    # Fixed steps never ask twice for one interval, so the cheapest Brownian path is safe.
    brownian = diffrax.UnsafeBrownianPath((job.paths,), key)
    diffusion = lineax.DiagonalLinearOperator(jnp.full(job.paths, jnp.sqrt(2 * d)))
    terms: Any = diffrax.MultiTerm(
        diffrax.ODETerm(lambda t, x, args: force(x)),
        diffrax.ControlTerm(lambda t, x, args: diffusion, brownian),
    )
    solver = diffrax.Heun(scan_kind="lax")
    memory = solver.init(terms, 0.0, job.step, x_start, None)

    def step(index: jax.Array, state: State) -> State:
        x, heat = state
        y = solver.step(terms, index * job.step, (index + 1) * job.step, x, None, memory, False)[0]
        return y, heat + force(0.5 * (x + y)) * (y - x)

    final: State = jax.lax.fori_loop(0, job.steps, step, (x_start, jnp.zeros(job.paths)))
    return final


def prepare(job: Job) -> Callable[[], Paths]:
    jax.config.update("jax_enable_x64", True)
    start_key, key = jax.random.split(jax.random.key(job.seed))
    x_start = 0.1 * jax.random.normal(start_key, (job.paths,))
    sweep = jax.vmap(lambda d: solve(job, key, x_start, d))
    compiled = jax.jit(sweep).lower(job.d).compile()

    def run() -> Paths:
        x, heat = compiled(job.d)
        return np.asarray(x_start), np.asarray(x), np.asarray(heat)

    return run


if __name__ == "__main__":
    serve(prepare)
