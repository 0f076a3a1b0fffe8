"""Whether a program got the x^4 task right."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

START_ENERGY = 3 * 0.01**2  # <x^4> of the starting positions
MOST_STANDARD_ERRORS = 4
# In kT. At the step 1e-5 the schemes leave under 0.01; the heat of another path is off by over 1.
MOST_IMBALANCE = 0.05


@dataclass(frozen=True)
class Answer:
    """Arrays over (d, path)."""

    d: Array
    x_start: Array
    x_end: Array
    heat: Array

    @staticmethod
    def of(d: Sequence[int], x_start: Array, x_end: Array, heat: Array) -> "Answer":
        return Answer(np.array(d, dtype=float)[:, None], x_start, x_end, heat)

    @staticmethod
    def pool(answers: Sequence["Answer"]) -> "Answer":
        return Answer(
            answers[0].d,
            np.hstack([answer.x_start for answer in answers]),
            np.hstack([answer.x_end for answer in answers]),
            np.hstack([answer.heat for answer in answers]),
        )

    def mean_heat(self) -> tuple[Array, Array]:
        """The mean at each d, and its standard error."""
        return self.heat.mean(axis=1), self.heat.std(axis=1, ddof=1) / np.sqrt(self.heat.shape[1])

    def has_mean_heat(self) -> bool:
        """In equilibrium <x^4> is d/4."""
        mean, error = self.mean_heat()
        expected = START_ENERGY - self.d[:, 0] / 4
        return bool(np.all(np.abs(mean - expected) <= MOST_STANDARD_ERRORS * error))

    def imbalance(self) -> float:
        """The worst breach of the first law on any path, in kT."""
        return float(np.max(np.abs(self.heat + self.x_end**4 - self.x_start**4) / self.d))

    def is_right(self) -> bool:
        return self.has_mean_heat() and self.imbalance() <= MOST_IMBALANCE


def insist_on(answer: Answer, name: str) -> None:
    """End the benchmark unless the answer passes, and would fail if spoiled in either way."""
    if not answer.is_right():
        sys.exit(
            f"{name} is wrong: mean heat {answer.mean_heat()[0]} at d = {answer.d[:, 0]}, "
            f"first law off by {answer.imbalance():.2g} kT"
        )
    hotter = replace(answer, d=2 * answer.d)
    shuffled = replace(answer, heat=np.roll(answer.heat, 1, axis=1))
    if hotter.is_right() or shuffled.is_right():
        sys.exit(f"{name} ran too few paths for the check to tell right from wrong")
