"""calibrate finds the true values of simulated beads, with honest errors, in any units."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from beads import Bead, double_well, harmonic
from calibrating import assert_finds, calibrate, deviations, save


def test_a_sharp_harmonic_track_gives_the_closed_form(tmp_path):
    bead = harmonic(0.5)
    x = bead.film(2000)[:, 0]
    result = calibrate(save(tmp_path, x=x), *bead.options())
    decay = x[1:] @ x[:-1] / (x[:-1] @ x[:-1])
    kicks = np.mean((x[1:] - decay * x[:-1]) ** 2)
    k = (1 - decay**2) / kicks
    exact = {"k": k, "friction": -k * bead.dt / np.log(decay)}
    assert max(map(abs, deviations(result, exact).values())) < 0.02
    assert result["log_likelihood"] == pytest.approx(
        -1999 / 2 * np.log(2 * np.pi * np.e * kicks), abs=1e-3
    )
    assert result["relaxation_time"] == pytest.approx(exact["friction"] / k, rel=2e-3)


def dense_loss(x, bead, k, friction, noise):
    """Minus the log-likelihood of all but the first two readings, from their whole covariance."""
    rate = k / friction * bead.dt
    u = rate * bead.exposure
    lags = np.abs(np.subtract.outer(*[np.arange(len(x))] * 2))
    covariance = 2 * (np.cosh(u) - 1) / u**2 * np.exp(-rate * lags) / k
    np.fill_diagonal(covariance, 2 * (u - 1 + np.exp(-u)) / u**2 / k + noise**2)
    lower = np.linalg.cholesky(covariance)
    return np.sum((np.linalg.solve(lower, x) ** 2 / 2 + np.log(np.diag(lower)))[2:])


@pytest.mark.parametrize("exposure", [0.5, 1])
def test_blurred_noisy_readings_give_the_maximum_of_the_exact_likelihood(tmp_path, exposure):
    bead = harmonic(0.3, exposure, 0.6)
    x = bead.film(400)[:, 0]
    result = calibrate(save(tmp_path, x=x), *bead.options())
    best = np.array([fitted["value"] for fitted in result["fit"].values()])
    for step in np.linalg.cholesky(result["covariance"]).T / 10:
        slope = (dense_loss(x, bead, *best + step) - dense_loss(x, bead, *best - step)) * 5
        assert abs(slope) < 0.15  # the distance to the maximum, in errors


def test_one_error_bar_covers_two_thirds_of_the_true_values(tmp_path):
    """bench/calibrate_coverage.py does this for each case and value."""
    beads = [
        harmonic(0.5, 0, 0.5),
        harmonic(0.2, 1, 0.5),
        double_well(0.2, 0, 0.5),
        double_well(0.5, 1, 0.5),
    ]
    found, alarms = [], 0
    for seed, bead in enumerate(beads):
        for x in bead.film(1500, 40, seed).T:
            result = calibrate(save(tmp_path, x=x), *bead.options())
            found += deviations(result, bead.truth).values()
            alarms += not result["test"]["passes"]
    assert 0.60 < np.mean(np.abs(found) < 1) < 0.76
    assert alarms <= 1


@pytest.mark.parametrize("exposure", [0, 1])
def test_a_double_well_at_half_a_relaxation_time_has_no_bias_to_be_seen(tmp_path, exposure):
    bead = double_well(0.5, exposure, 0.4)
    assert_finds(calibrate(save(tmp_path, x=bead.film(400, 128)), *bead.options()), bead.truth)


def test_many_short_noisy_tracks_are_pooled_without_bias(tmp_path):
    bead = harmonic(0.2, 0, 0.8)
    result = calibrate(save(tmp_path, x=bead.film(8, 6000)), *bead.options(), "--period=x=0")
    assert_finds(result, bead.truth)


def test_noise_that_drowns_each_step_is_told_from_the_motion(tmp_path):
    bead = replace(harmonic(0.005, 0, 5), substeps=1)
    assert_finds(calibrate(save(tmp_path, x=bead.film(5000, 16)), *bead.options()), bead.truth)


def test_a_sensor_without_noise_gets_an_upper_limit(tmp_path):
    bead = harmonic(0.1)
    files = [save(tmp_path, f"{n}.csv", x=x) for n, x in enumerate(bead.film(1500, 6).T)]
    results = [calibrate(file, *bead.options(), "--fit=sensor_noise") for file in files]
    noises = [result["fit"]["sensor_noise"] for result in results]
    assert min(noise["value"] for noise in noises) == 0
    assert all(0 <= noise["value"] < 6 * noise["error"] < 0.6 for noise in noises)
    assert all(result["warnings"] == [] for result in results)


# Each parameter's value, and its powers of energy, length and time.
SHAPES = {
    "k/2*(x - c)^2": (lambda x, _: -2 * (x - 40), 40, {"c": (40, 0, 1, 0), "k": (2, 1, -2, 0)}),
    "a*x^4 - b*x^2": (lambda x, _: 4 * x - 4 * x**3, 1, {"a": (1, 1, -4, 0), "b": (2, 1, -2, 0)}),
    "h*(((x - c)/a)^2 - 1)^2 + f*x": (
        lambda x, _: 4 * (x - 7) * (1 - (x - 7) ** 2) - 0.5,
        7,
        {"h": (1, 1, 0, 0), "c": (7, 0, 1, 0), "a": (1, 0, 1, 0), "f": (0.5, 1, -1, 0)},
    ),
    "-u*exp(-(x - c)^2/(2*w^2))": (
        lambda x, _: -9 * (x + 3) * np.exp(-((x + 3) ** 2) / 2),
        -3,
        {"u": (9, 1, 0, 0), "c": (-3, 0, 1, 0), "w": (1, 0, 1, 0)},
    ),
    "-u*cos(q*x) - f*x": (
        lambda x, _: 0.5 - 3 * np.sin(2 * x),
        0,
        {"u": (1.5, 1, 0, 0), "q": (2, 0, -1, 0), "f": (0.5, 1, -1, 0)},
    ),
    "k/2*(x - v*t)^2": (
        lambda x, t: 2 * (t / 2 - x),
        0,
        {"k": (2, 1, -2, 0), "v": (0.5, 0, 1, -1)},
    ),
}


@cache
def filmed(potential):
    force, start, _ = SHAPES[potential]
    return Bead(potential, {}, force, 0.04, starts=(start,), substeps=6).film(600, 32)


@pytest.mark.parametrize("potential", SHAPES)
def test_no_starting_values_are_needed_in_any_units(tmp_path, potential):
    track = save(tmp_path, x=filmed(potential))
    powers = {**SHAPES[potential][2], "friction": (1, 1, -2, 1)}
    found = []
    for energy, length, time in (1, 1, 1), (4.1e-21, 5e-8, 1e-3), (4.1e3, 2e4, 1e6):
        result = calibrate(
            track,
            *("--potential", potential, "--fit", ",".join(powers), "--kT", energy),
            *("--scale", f"x={length}", "--rate", 25 / time),
        )
        truth = {
            name: value * energy**e * length**x * time**t
            for name, (value, e, x, t) in powers.items()
        }
        assert_finds(result, truth)
        found.append(list(deviations(result, truth).values()))
    assert np.ptp(found, axis=0).max() < 0.05


def dragged(path, **changes):
    return replace(
        harmonic(0.4, **changes), potential="k/2*(x - c)^2", force=lambda x, t: 2 * (path(t) - x)
    )


@pytest.mark.parametrize("how", ["column", "formula"])
def test_a_trap_that_is_shaken_is_followed_through_the_exposure(tmp_path, how):
    times = 0.6 * np.arange(-20, 301)
    places = np.random.default_rng(5).normal(0, 4, len(times))
    shake = (lambda t: np.interp(t, times, places)) if how == "column" else lambda t: 9 * np.sin(t)
    bead = dragged(shake, exposure=1, noise=0.3)
    track = save(tmp_path, x=bead.film(300, 32), trap=shake(times[20:-1, None]))
    control = ["--column=c=trap", "--hold=c=smooth"] if how == "column" else ["--param=c=9*sin(t)"]
    assert_finds(calibrate(track, *bead.options(), *control), bead.truth)


@pytest.mark.parametrize("hold", ["forward", "backward"])
def test_a_feedback_trap_jumps_between_rows(tmp_path, hold):
    random, decay = np.random.default_rng(2), np.exp(-0.4)
    x, c = np.zeros((2, 4001))
    for n in range(4000):
        c[n] = c[n - 1] + 1.5 * max(0, x[n] - c[n - 1])
        x[n + 1] = c[n] + decay * (x[n] - c[n]) + random.normal(0, np.sqrt((1 - decay**2) / 2))
    track = save(tmp_path, x=x[1:-1], c=c[1:-1] if hold == "forward" else c[:-2])
    bead = dragged(None)
    assert_finds(calibrate(track, *bead.options(), "--column=c=c", f"--hold=c={hold}"), bead.truth)
    unheld = calibrate(track, *bead.options(), "--column=c=c")
    assert any("give --hold c" in warning for warning in unheld["warnings"])


def test_a_measured_stiffness_a_changing_bath_and_an_applied_force_are_served(tmp_path):
    def force(x, t):
        return 1.5 - 2 * (1.5 + np.sin(t / 3)) * x

    bead = Bead("k*power/2*x^2", {"k": 2, "f": 1.5}, force, 0.1, kT=lambda t: 2 + np.cos(t))
    track = save(tmp_path, x=bead.film(300, 32), power=1.5 + np.sin(np.arange(300)[:, None] / 30))
    more = ["--column=power=power", "--kT=2 + cos(t)", "--applied-force=x=f"]
    assert_finds(calibrate(track, *bead.options(), *more), bead.truth)


@pytest.mark.parametrize("gaps", ["skip", "bridge"])
def test_lost_frames_and_several_files_are_allowed_for(tmp_path, gaps):
    bead = harmonic(0.3, 1, 0.4)
    kept = np.random.default_rng(3).random(3000) > 0.1
    kept[1000:1100] = False
    t = bead.dt * np.flatnonzero(kept)
    files = [save(tmp_path, f"{n}.csv", t=t, x=x[kept]) for n, x in enumerate(bead.film(3000, 3).T)]
    options = [option for option in bead.options() if "--rate" not in option]
    result = calibrate(*files, *options, "--gaps", gaps)
    assert result["tracks"] == 3 and result["test"]["passes"]
    assert result["dt"] == pytest.approx(bead.dt)
    assert_finds({**result, "warnings": []}, bead.truth)
