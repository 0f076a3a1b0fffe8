"""The error bar of `heatsweep measure` covers the true error at about its stated rate."""

import h5py
import numpy as np
import pytest

import experiments
from experiments import DRAGGED, ROCKED, STIFFENING
from measuring import coverage, each_track, measure, save_tracks, table, track, walk

TRACKS, REFINE = 600, 16


def simulate(model, dt, intervals):
    samples, heat, work = experiments.driven(model, dt, intervals, TRACKS, REFINE)
    return samples, {"heat": heat, "work": work}


def measure_all(folder, model, dt, samples, *words):
    with h5py.File(folder / "tracks.h5", "w") as file:
        file["x"] = samples
    columns = [f"--column=x=1-{TRACKS}", "--time-axis=1", "--rate", 1 / dt]
    return measure(folder / "tracks.h5", "--potential", model.formula, *columns, *words)


def assert_covers(result, truth):
    """68.3 % within one bar and 95.4 % within two, to 3.5 standard errors of a count."""
    for name, true in truth.items():
        misses = np.abs([each[name] for each in result["tracks"]] - true)
        bars = np.array([each[f"{name}_error"] for each in result["tracks"]])
        for width, rate in ((1, 0.683), (2, 0.954)):
            tolerance = 3.5 * np.sqrt(rate * (1 - rate) / TRACKS)
            assert np.mean(misses < width * bars) == pytest.approx(rate, abs=tolerance), name


@pytest.mark.parametrize(
    ("model", "dt", "intervals"),
    [(DRAGGED, 0.02, 200), (DRAGGED, 0.25, 200), (STIFFENING, 0.01, 200), (ROCKED, 0.01, 400)],
    ids=["dragged", "dragged slowly sampled", "stiffening", "rocked"],
)
def test_coverage(tmp_path, model, dt, intervals):
    samples, truth = simulate(model, dt, intervals)
    assert_covers(measure_all(tmp_path, model, dt, samples), truth)


def test_the_bar_widens_to_cover_bridged_gaps(tmp_path):
    samples, truth = simulate(DRAGGED, 0.01, 600)
    for start in range(7, 590, 13):
        samples[start : start + 4] = np.nan
    assert_covers(measure_all(tmp_path, DRAGGED, 0.01, samples, "--gaps=bridge"), truth)


def test_the_bar_holds_the_bias_of_a_long_stiffening(tmp_path):
    """Chords miss the spread of x between samples, and so d dt/6 of work for each unit of k."""
    samples, truth = simulate(STIFFENING, 0.02, 1000)
    tracks = measure_all(tmp_path, STIFFENING, 0.02, samples)["tracks"]
    misses = [each["work"] for each in tracks] - truth["work"]
    assert misses.mean() < -2 * misses.std()
    bar = np.mean([each["work_error"] for each in tracks])
    assert bar == pytest.approx(np.sqrt(np.mean(misses**2)), rel=0.1)
    corrected = measure_all(tmp_path, STIFFENING, 0.02, samples, "--rule=extrapolated")
    assert_covers_most(corrected, truth["work"], "work")


def test_the_bar_follows_a_smooth_path():
    t = np.linspace(0, 2, 401)
    result = track("-", "--potential", "x*t", input=table("t,x", t, t**2))
    assert result["sampling_error"] == pytest.approx(abs(result["work"] - 8 / 3), rel=0.05)


@pytest.mark.parametrize("rule", ["ito", "stratonovich", "midpoint", "simpson_like", "gauss3"])
def test_in_a_static_potential_the_bar_is_the_rules_own_error(rule):
    x = 4 * walk(201)
    result = track("-", "--potential", "cos(5*x)", "--rule", rule, input=table("x", x))
    true_error = abs(result["heat"] - np.cos(5 * x[0]) + np.cos(5 * x[-1]))
    assert result["heat_error"] == pytest.approx(true_error, rel=0.05)
    assert result["sampling_error"] == 0


def test_coarse_sampling_is_named_although_the_first_law_closes():
    t = np.arange(4000.0) * 5
    x = t + np.random.default_rng(3).normal(0, 0.7, len(t))
    result = measure("-", "--potential", DRAGGED.formula, input=table("t,x", t, x))
    (only,) = result["tracks"]
    assert only["work"] - only["heat"] == pytest.approx(only["energy_change"], abs=1e-6)
    assert only["too_coarse"]
    assert "too coarse: neighbouring samples are nearly independent" in result["warnings"][0]


def test_a_large_error_is_named_and_a_small_one_is_not(tmp_path):
    samples, _ = simulate(DRAGGED, 0.01, 400)
    assert measure_all(tmp_path, DRAGGED, 0.01, samples)["warnings"] == []
    assert "sample faster" in measure_all(tmp_path, DRAGGED, 0.5, samples[::50])["warnings"][-1]
    (warning,) = measure_all(tmp_path, DRAGGED, 0.01, samples, "--rule=ito")["warnings"]
    assert "too coarse for the rule ito" in warning


def test_two_samples_cannot_tell_their_error():
    result = track("-", "--potential", "x*t", input="t,x\n0,1\n1,2\n")
    assert (result["work"], result["heat_error"]) == (pytest.approx(1.5), None)


def assert_covers_most(result, truth, *keys):
    """The range is over 3.3 standard errors of a count to either side of 68 %."""
    assert 0.60 <= coverage(result, truth, *keys) <= 0.76, keys
    assert coverage(result, truth, *keys, width=2) > 0.85, keys


@pytest.mark.parametrize(("dt", "intervals"), [(0.02, 100), (0.1, 600)], ids=["scatter", "bias"])
def test_coverage_for_each_bath_of_a_gyrator(tmp_path, dt, intervals):
    q, heat = experiments.gyrator(dt, intervals, TRACKS, refine=REFINE)
    result = measure(save_tracks(tmp_path, dt, x=q[:, 0], y=q[:, 1]), *experiments.GYRATOR)
    for bath, truth in zip("xy", heat, strict=True):
        assert_covers_most(result, truth, "baths", bath, "heat")
        assert_covers_most(result, truth, "baths", bath, "heat_corrected")


def test_the_loops_widen_no_bar_that_comes_from_driving(tmp_path):
    """The coupling is too weak to matter. A bridge's mean has 1/12 of its step's variance."""
    count = 100_001
    path = save_tracks(tmp_path, 0.01, x=walk(count)[:, None], y=walk(count, seed=2)[:, None])
    bath = track(path, "--coordinates=x,y", "--potential=x*t + 1e-9*x*y")["baths"]["x"]
    unseen = 0.01 * 0.05 * np.sqrt(count / 12)
    assert bath["heat_corrected_error"] == pytest.approx(unseen, rel=0.15)


def test_coverage_in_a_vortex(tmp_path):
    q, heat = experiments.vortex(0.02, 150, TRACKS, refine=REFINE)
    result = measure(save_tracks(tmp_path, 0.02, x=q[:, 0], y=q[:, 1]), *experiments.VORTEX)
    assert_covers_most(result, heat.sum(axis=0), "heat")
    assert_covers_most(result, heat.sum(axis=0), "heat_corrected")


@pytest.mark.parametrize(("friction", "noise"), [(0.5, 0), (0.02, 0), (0.5, 0.01)])
def test_coverage_for_a_pendulum(tmp_path, friction, noise):
    x, heat, _ = experiments.pendulum(0.1, 150, TRACKS, friction)
    x += np.random.default_rng(1).normal(0, noise, x.shape)
    result = measure(save_tracks(tmp_path, 0.1, x=x), "--potential=(x - t)^2/2", "--mass=1")
    assert_covers_most(result, heat, "heat")
    assert not any("inertia" in warning for warning in result["warnings"])


@pytest.mark.parametrize(("intervals", "half_period"), [(100, 326), (400, 53)], ids=["few", "many"])
def test_coverage_for_a_ratchet_that_flashes_between_samples(tmp_path, intervals, half_period):
    formula, x, heat, _ = experiments.flashing_ratchet(0.02, intervals, TRACKS, half_period)
    words = [save_tracks(tmp_path, 0.02, x=x), "--potential", formula]
    assert_covers_most(measure(*words, "--kT=1"), heat, "heat")
    is_told = any("only with a constant --kT" in each for each in measure(*words)["warnings"])
    assert is_told == (half_period == 53)


def test_coverage_for_an_information_ratchet_through_a_noisy_sensor(tmp_path):
    x, c, heat = experiments.information_ratchet(0.025, 200, TRACKS)
    x += np.random.default_rng(1).normal(0, 0.03, x.shape)
    words = ["--potential=(x - c)^2/2 + 0.8*x", "--column=c=c", "--hold=c", "--sensor-noise=0.03"]
    assert_covers_most(measure(save_tracks(tmp_path, 0.025, x=x, c=c), *words), heat, "heat")


def test_coverage_through_an_exposure(tmp_path):
    fine = experiments.harmonic(1, np.zeros(17 * 50), 0.02 / 17, TRACKS).reshape(50, 17, TRACKS)
    heat = (fine[0, 8] ** 2 - fine[-1, 8] ** 2) / 2
    path = save_tracks(tmp_path, 0.02, x=fine.mean(axis=1))
    assert_covers_most(measure(path, "--potential=x^2/2", "--exposure=1"), heat, "heat")


FITTED = ["--potential=k/2*(x - c)^2 + 0.8*x", "--column=c=c", "--hold=c", "--kT=1"]


def test_a_fit_carries_its_covariance_into_every_error(tmp_path):
    """Heat and work are linear in k, so their slopes are known from two values of it."""
    centre = np.arange(1501) / 100
    x = experiments.harmonic(2, centre - 0.4, 0.02, 3)
    words = [save_tracks(tmp_path, 0.02, x=x, c=centre[:, None]), *FITTED, "--range=:20"]
    result = measure(*words, "--fit=k,friction")
    k = result["fit"]["k"]
    assert abs(k["value"] - 2) < 3 * k["error"] < 1
    fixed, other = (measure(*words, f"--param=k={k['value'] + step!r}") for step in (0, 1))
    assert list(each_track(result, "heat")) == list(each_track(fixed, "heat"))
    parts = np.abs(each_track(other, "heat") - each_track(fixed, "heat")) * k["error"]
    assert each_track(result, "fit_error") == pytest.approx(parts, rel=1e-6)
    assert each_track(result, "heat_error") == pytest.approx(parts, rel=1e-6)
    common = (other["mean"]["work"] - fixed["mean"]["work"]) * k["error"]
    expected = np.hypot(fixed["standard_error"]["work"], common)
    assert result["standard_error"]["work"] == pytest.approx(expected, rel=1e-6)


def test_coverage_with_a_fit(tmp_path):
    """Each track has its own fit, of two parameters that are correlated."""
    count, centre = 150, 1 + np.arange(401) / 50
    x = experiments.harmonic(2, centre - 0.4, 0.05, count)
    force = -2 * ((x[1:] + x[:-1]) / 2 - centre[:-1, None]) - 0.8
    words = [*FITTED, "--potential=k/2*(x - c)^2 + g*x", "--fit=k,g"]
    misses = []
    for one, heat in zip(x.T, np.sum(force * np.diff(x, axis=0), axis=0), strict=True):
        result = track("-", *words, "--rate=20", input=table("x,c", one, centre))
        misses.append((result["heat"] - heat) / result["heat_error"])
    assert np.sqrt(np.mean(np.square(misses))) == pytest.approx(1, abs=3.5 / np.sqrt(2 * count))
    assert 0.60 <= np.mean(np.abs(misses) < 1) <= 0.76
