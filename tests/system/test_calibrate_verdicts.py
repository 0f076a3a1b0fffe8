"""calibrate says when a model does not fit, when a value cannot be told, and what it refuses."""

import csv
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from beads import Bead, double_well, harmonic
from calibrating import calibrate, deviations, save, warns
from harness import heatsweep

TRAP = harmonic(0.2)


@cache
def clean():
    return TRAP.film(500, 12)


def glitch():
    x = clean().copy()
    x[250, 3] += 9
    return x


MISFITS = {
    "another shape": (lambda: double_well(0.3).film(500, 12), "another shape"),
    "another centre": (lambda: clean() + 0.3, "another shape or centre"),
    "blur": (lambda: harmonic(0.2, 1).film(500, 12), "--exposure"),
    "noise": (lambda: harmonic(0.1, 0, 0.7).film(500, 12), "add sensor_noise"),
    "vibration": (lambda: clean() + 0.4 * np.sin(np.arange(500))[:, None], "correlated"),
    "unlike beads": (lambda: clean() * np.linspace(0.8, 1.2, 12), "unlike particles"),
    "a glitch": (glitch, "at t = 75."),
}


@pytest.mark.parametrize("name", MISFITS)
def test_a_model_that_does_not_fit_is_marked_with_the_cause(tmp_path, name):
    film, hint = MISFITS[name]
    result = calibrate(save(tmp_path, x=film()), *TRAP.options())
    assert not result["test"]["passes"]
    assert warns(result, "does not fit", hint), result["warnings"]


@pytest.mark.parametrize("friction", [1, 1e4, 0.1])
def test_a_wrong_friction_that_is_not_fitted_is_named(tmp_path, friction):
    options = ["--potential=k/2*x^2", "--fit=k", "--kT=1", f"--rate={1 / TRAP.dt}"]
    result = calibrate(save(tmp_path, x=clean()), *options, "--friction", friction)
    assert warns(result, "does not fit", "Add friction to --fit")


def test_blur_is_not_taken_for_a_quiet_sensor(tmp_path):
    track = save(tmp_path, x=harmonic(0.2, 1).film(500, 12))
    assert warns(calibrate(track, *TRAP.options(), "--fit=sensor_noise"), "smoother", "--exposure")


def test_steps_too_long_for_the_force_are_marked(tmp_path):
    bead = replace(double_well(1.5), substeps=24)
    assert warns(calibrate(save(tmp_path, x=bead.film(300, 32)), *bead.options()), "sample faster")


@pytest.mark.parametrize("potential", ["a*b/2*x^2", "(a + b)/2*x^2"])
def test_parameters_that_stand_in_for_each_other_are_named(tmp_path, potential):
    bead = replace(TRAP, potential=potential, parameters={"a": 1, "b": 1})
    result = calibrate(save(tmp_path, x=clean()), *bead.options())
    assert [(fitted["error"] is None, fitted["told"]) for fitted in result["fit"].values()] == [
        (True, False),
        (True, False),
        (False, True),
    ]
    assert len(result["warnings"]) == 1 and warns(result, "a, b cannot be told")
    assert abs(deviations(result, {"friction": 3})["friction"]) < 3


def test_a_free_bead_has_no_stiffness_to_tell(tmp_path):
    free = Bead("k/2*x^2", {"k": 0}, lambda x, _: 0 * x, 0.1, substeps=1)
    result = calibrate(save(tmp_path, x=free.film(3000)), *free.options())
    assert warns(result, "k cannot be told") and result["fit"]["friction"]["told"]


def test_readings_that_have_forgotten_each_other_do_not_tell_the_friction(tmp_path):
    for seed in range(5):
        x = np.random.default_rng(seed).normal(0, 0.5**0.5, 2000)
        result = calibrate(save(tmp_path, x=x), *TRAP.options(), "--period=x=0")
        assert warns(result, "friction cannot be told")
        assert abs(deviations(result, {"k": 2})["k"]) < 3


REFUSALS = [
    ("--fit=k --coordinates=x,y", "one coordinate"),
    ("--fit=k --mass=1", "overdamped"),
    ("--fit=k --potential=k*abs(x)", "smooth in x"),
    ("--fit=k,c --potential=k*x^2+c", "'c' cannot be told"),
    ("--fit=k --kT=k", "kT"),
    ("--fit=k --kT=1-t", "must be above 0"),
    ("--fit=k,frction", "did you mean friction"),
    ("--fit=k,mass", "'mass', but takes only"),
    ("--fit=k,k", "twice"),
    ("--fit=k,", "names with commas"),
    ("--fit=friction", "'k'"),
    ("--fit=k --exposure=5", "from 0 to 1"),
    ("--fit=k --sensor-noise=-1", "negative"),
    ("--fit=k --potential=k*sqrt(x)", "not finite"),
    ("--fit=k --skip=95 --column=x=1", "at least 20 samples"),
    ("--fit=k --column=x=still", "does not fluctuate"),
    ("--fit=k --column=x=ramp", "does not fluctuate"),
    ("--fit=k --scale=x=1e300", "--scale"),
    ("", "needs --fit"),
]


@pytest.mark.parametrize(("words", "phrase"), REFUSALS)
def test_what_cannot_be_fitted_is_refused_by_name(tmp_path, words, phrase):
    track = save(tmp_path, x=clean()[:100, 0], still=np.ones(100), ramp=np.arange(100) / 7)
    options = ["--potential=k/2*x^2", "--kT=1", "--rate=3", *words.split()]
    done = heatsweep("calibrate", track, *options, status=2)
    assert phrase in done.stderr and not done.stdout


@pytest.mark.parametrize("missing", ["--kT", "--rate", "--potential"])
def test_nothing_that_sets_the_units_has_a_default(tmp_path, missing):
    options = [option for option in TRAP.options() if not option.startswith(missing)]
    assert missing in heatsweep("calibrate", save(tmp_path, x=clean()), *options, status=2).stderr


def test_every_format_gives_the_same_fit(tmp_path):
    track = save(tmp_path, x=clean())
    fit = calibrate("-", *TRAP.options(), input=track.read_text())["fit"]
    table = heatsweep("calibrate", track, *TRAP.options()).stdout
    text = heatsweep("calibrate", track, *TRAP.options(), "--format=csv").stdout
    for row, line in zip(csv.DictReader(text.splitlines()), table.splitlines()[1:3], strict=True):
        name, value, error = line.split()
        assert (row["name"], float(row["value"])) == (name, fit[name]["value"])
        assert float(value) == pytest.approx(fit[name]["value"], abs=float(error) / 10)
    assert "The model fits" in table
