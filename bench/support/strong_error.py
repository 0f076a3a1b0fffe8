"""Each scheme's strong error on x^4 at d = 5: the RMS error of the last position, by step."""

from pathlib import Path

import h5py
import numpy as np

from support.answers import Array
from support.running import Campaign, result_in

D = 5
PATHS = 512
T_END = 0.64  # the well forgets older errors, so a longer run has the same error
FINE_STEP = 2.5e-6  # taylor2's own error at this step is far below any that is measured
RATIOS = (4, 16, 64, 256)
STEPS = FINE_STEP * np.array(RATIOS)


def _rms(errors: Array) -> Array:
    return np.asarray(np.sqrt(np.mean(errors**2, axis=-1)))


def of_heatsweep(integrator: str, folder: Path) -> Array:
    """The run `integrated`, which steps at dt/2, against taylor2's reference on the same noise."""
    ends = {}
    for scheme, name in ((integrator, "x_end"), ("taylor2", "reference_x_end")):
        Campaign(
            t_end=T_END,
            paths=PATHS,
            dt=str([2 * float(step) for step in STEPS]),
            reference=f"step = {FINE_STEP}",
            extra=f'integrator = "{scheme}"; coarse = ["integrated"]; rules = ["midpoint"];',
        ).run(folder)
        with h5py.File(result_in(folder)) as file:
            ends[name] = file[name][...].reshape(len(STEPS), PATHS)
    return _rms(ends["x_end"] - ends["reference_x_end"])


def of_semi_implicit() -> Array:
    """XMDS2's scheme with two iterations, which heatsweep lacks, simulated here."""
    generator = np.random.Generator(np.random.SFC64(1))
    h = STEPS[0]
    reference = 0.1 * generator.standard_normal(PATHS)
    x = np.tile(reference, (len(STEPS), 1))
    for _ in range(round(T_END / STEPS[-1])):
        first, second = generator.standard_normal((2, RATIOS[-1] // RATIOS[0], PATHS))
        kicks = np.sqrt(2 * D * h) * first
        areas = 0.5 * h * np.sqrt(2 * D * h) * (first + second / np.sqrt(3))
        for kick, area in zip(kicks, areas, strict=True):
            slope = -12 * reference * reference
            force = slope * reference / 3
            curve = 0.5 * (force * slope - 24 * D * reference) * h * h
            reference = reference + force * h + kick + slope * area + curve
        for row, step in zip(x, STEPS, strict=True):
            for kick in kicks.reshape(-1, round(step / h), PATHS).sum(axis=1):
                middle = row + 0.5 * (kick - 4 * row * row * row * step)
                row[:] += kick - 4 * middle * middle * middle * step
    return _rms(x - reference)


def step_for(target: float, errors: Array) -> float:
    """Interpolated between the measured steps, never beyond them."""
    if not errors[0] <= target <= errors[-1]:
        raise ValueError(f"the error {target} lies outside those measured, {errors}")
    return float(np.exp(np.interp(np.log(target), np.log(errors), np.log(STEPS))))


def order(errors: Array) -> float:
    return float(np.polyfit(np.log(STEPS), np.log(errors), 1)[0])
