"""Numba: every rule's error for H = x^4 - a x^2 - g x sin(t), with fast-math.

Usage: PROGRAM OUTPUT JOB, where JOB holds the arguments of `survey` in JSON. It saves the final
errors over (dt, d, rule, path), and prints the seconds of CPU that they took. Every d takes the
same noise. The loops over paths are functions of their own, on plain vectors, so that LLVM
vectorises them.
"""

import json
import sys
import time

import numba
import numpy as np

from peer import Array

Model = tuple[float, float, float, float]  # d, omega, a, g

RULES = 8
GAUSS2, GAUSS3 = 0.5 / 3**0.5, 0.5 * 0.6**0.5

compiled = numba.njit(fastmath=True, error_model="numpy", cache=True)


@compiled
def force(x: float, a: float, push: float) -> float:
    return (2 * a - 4 * x * x) * x + push


@compiled
def energy(x: float, a: float, push: float) -> float:
    return ((x * x - a) * x - push) * x


@compiled
def white_step(x: Array, work: Array, normals: Array, t: float, h: float, model: Model) -> None:
    """Heun's scheme."""
    d, _, a, g = model
    size = np.sqrt(2 * d * h)
    before, after, rate = g * np.sin(t), g * np.sin(t + h), g * np.cos(t + h / 2) * h / 2
    for i in range(x.size):
        here, kick = x[i], size * normals[i]
        first = force(here, a, before)
        second = force(here + first * h + kick, a, after)
        x[i] = here + (first + second) * h / 2 + kick
        work[i] -= rate * (here + x[i])


@compiled
def coloured_step(x: Array, u: Array, normals: Array, h: float, model: Model) -> None:
    """taylor2, for g = 0. It takes two normals, but far fewer steps than Heun's scheme would."""
    d, omega, a, _ = model
    size, count = omega * np.sqrt(2 * d * h), x.size
    first, second = normals[:count], normals[count:]
    for i in range(count):
        here, noise = x[i], u[i]
        speed = force(here, a, 0.0) + noise
        area = size * h / 2 * (first[i] + second[i] * 3**-0.5)
        lost = (noise - omega * noise * h / 2) * h + area
        x[i] = here + (speed - noise) * h + lost + (a - 6 * here * here) * speed * h * h
        u[i] = noise + size * first[i] - omega * lost


@compiled
def rules(
    heats: Array, last: Array, middle: Array, x: Array, t: float, dt: float, a: float, g: float
) -> None:
    """Each rule's heat plus the change of H, over the interval whose middle time is t."""
    p_start, p_centre, p_end = g * np.sin(t - dt / 2), g * np.sin(t), g * np.sin(t + dt / 2)
    p_two, p_three = p_centre * np.cos(GAUSS2 * dt), p_centre * np.cos(GAUSS3 * dt)
    size = x.size
    for i in range(size):
        move, c = x[i] - last[i], (x[i] + last[i]) / 2
        rise = energy(x[i], a, p_end) - energy(last[i], a, p_start)
        start, end = force(last[i], a, p_start), force(x[i], a, p_end)
        centre, halfway = force(c, a, p_centre), force(middle[i], a, p_centre)
        two = force(c - GAUSS2 * move, a, p_two) + force(c + GAUSS2 * move, a, p_two)
        three = force(c - GAUSS3 * move, a, p_three) + force(c + GAUSS3 * move, a, p_three)
        bend = 2 / 3 * (end - start) * (c - middle[i])
        heats[0, i] = rise + move * start
        heats[1, i] = rise + move * halfway
        heats[2, i] = rise + move * centre
        heats[3, i] = rise + move * (start + end) / 2
        heats[4, i] = rise + move * (start + 4 * halfway + end) / 6 + bend
        heats[5, i] = rise + move * (start + 4 * centre + end) / 6
        heats[6, i] = rise + move * two / 2
        heats[7, i] = rise + move * (5 * three + 8 * centre) / 18


@compiled
def add(errors: Array, worst: Array, heats: Array, work: Array) -> None:
    for i in range(errors.size):
        errors[i] += heats[i] - work[i]
        worst[i] = max(worst[i], abs(errors[i]))


@compiled
def copy(target: Array, source: Array) -> None:
    for i in range(target.size):
        target[i] = source[i]


@compiled
def survey(
    generator: np.random.Generator,
    paths: int,
    intervals: int,
    dt: float,
    refine: int,
    d: Array,
    omega: float,
    a: float,
    g: float,
) -> tuple[Array, Array]:
    """The final and the largest errors. An omega of 0 stands for white noise."""
    h = dt / refine
    x = np.outer(np.ones(d.size), 0.1 * generator.standard_normal(paths))
    u = np.outer(np.sqrt(d * omega), generator.standard_normal(paths))
    last, middle, work = x.copy(), x.copy(), np.zeros_like(x)
    errors, worst = np.zeros((d.size, RULES, paths)), np.zeros((d.size, RULES, paths))
    normals, heats = np.empty(2 * paths if omega else paths), np.empty((RULES, paths))
    for interval in range(intervals):
        for k in range(refine):
            for i in range(normals.size):
                normals[i] = generator.standard_normal()
            for row in range(d.size):
                if 2 * k == refine:
                    copy(middle[row], x[row])
                model = (d[row], omega, a, g)
                if omega:
                    coloured_step(x[row], u[row], normals, h, model)
                else:
                    white_step(x[row], work[row], normals, interval * dt + k * h, h, model)
        for row in range(d.size):
            rules(heats, last[row], middle[row], x[row], (interval + 0.5) * dt, dt, a, g)
            for rule in range(RULES):
                add(errors[row, rule], worst[row, rule], heats[rule], work[row])
            copy(last[row], x[row])
            work[row] = 0
    return errors, worst


def main() -> None:
    job = json.loads(sys.argv[2])
    generator = np.random.Generator(np.random.SFC64(job["seed"]))
    model = (np.array(job["d"], dtype=float), *(float(job[key]) for key in ("omega", "a", "g")))
    survey(generator, 1, 1, 0.1, 2, *model)
    start = time.process_time()
    errors = [
        survey(generator, job["paths"], round(job["t_end"] / dt), dt, refine, *model)[0]
        for dt, refine in zip(job["dt"], job["refine"], strict=True)
    ]
    print(time.process_time() - start)
    np.save(sys.argv[1], errors)


if __name__ == "__main__":
    main()
