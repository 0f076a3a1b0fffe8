"""The protocol of the peers: PROGRAM OUTPUT SEED PATHS STEPS STEP D...

A peer integrates H = x^4 from x ~ N(0, 0.01) at each d, on one noise for all d. It writes
(x_start, x_end, heat) for each d and path as raw doubles, and prints the seconds that it took.
"""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Paths = tuple[Array, Array, Array]


@dataclass(frozen=True)
class Job:
    seed: int
    paths: int
    steps: int
    step: float
    d: Array


def serve(prepare: Callable[[Job], Callable[[], Paths]]) -> None:
    """Time what `prepare` returns. Whatever `prepare` itself does, such as compiling, is free."""
    output, seed, paths, steps, step, *d = sys.argv[1:]
    run = prepare(Job(int(seed), int(paths), int(steps), float(step), np.array(d, dtype=float)))
    start = time.perf_counter()
    results = run()
    print(time.perf_counter() - start)
    np.stack(np.broadcast_arrays(*results), axis=-1).tofile(output)
