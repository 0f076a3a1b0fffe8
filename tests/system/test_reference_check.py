"""The verdict on the fine reference: each cause, the advice, and where it must show."""

import json
import re
import shutil

import h5py
import numpy as np
import pytest

import verdicts
from files import reseal
from harness import ROOT, config, heatsweep, run

ONE_RULE = 'rules = "midpoint"; coarse = "sampled";'
EQUILIBRIUM = {"x0": '"equilibrium"', "d": 1, "reference": "refine = 100", "extra": ONE_RULE}
STIFF_WELL = {**EQUILIBRIUM, "potential": "19000/2*x^2", "t_end": 0.02, "paths": 2048}
MISSED_JUMP = {
    **EQUILIBRIUM,
    "potential": "(x - (1 + tanh((t - 0.01)/1e-6)))^2/2",
    "t_end": 0.02,
    "paths": 256,
}


def summary(path):
    return json.loads(heatsweep("summary", path, "--format", "json").stdout)


def only_point(folder, name="out", **settings):
    (point,) = summary(run(folder, config(**settings), name=name))["points"]
    return point


@pytest.mark.parametrize(
    ("settings", "cause", "truth"),
    [
        (STIFF_WELL, "stiff_force", {"heat": 0}),
        (MISSED_JUMP, "fast_in_time", {"work": 2}),
    ],
)
def test_the_advised_refine_gives_the_right_answer(tmp_path, settings, cause, truth):
    point = only_point(tmp_path, **settings)
    assert (point["reference_resolved"], point["reference_cause"]) == (False, cause)
    assert point["errors"][0]["law"] == "unresolved"
    assert not point["free_energy_reliable"]
    refine = f"refine = {point['reference_refine_needed']}"
    point = only_point(tmp_path, "finer", **{**settings, "reference": refine})
    assert point["reference_resolved"]
    for kind, value in truth.items():
        name = f"reference_{kind}_mean"
        assert point[name] == pytest.approx(value, abs=4 * point[f"{name}_se"])


CONTROL = 'controls = { c = { start = 0; update = "x"; }; };'
FEEDBACK = f"feedback = {{ every = 0.0025; delay = 0.0013; {CONTROL} }};"
CAUSES = [
    ("failed_paths", {"potential": "x^2/2 - 0.5*log(x)", "x0": 0.5, "d": 1}),
    # Neither of these two leaves a trace in the paths.
    ("fast_in_time", {"potential": "x^2/2 - 1e6*x*exp(-((t - 0.5003)/1e-6)^2)"}),
    ("fast_in_space", {"potential": "x^2/2 + 50*exp(-((x - 0.1)/1e-6)^2)", "t_end": 0.02}),
    ("fast_in_time", {"potential": "x^2", "model": 'kT = "1 + cos(1600*pi*t)";'}),
    ("light_mass", {"potential": "x^2", "model": "mass = 0.0014;"}),
    ("fast_noise", {"potential": "x^2", "omega_c": 700}),
    (
        "numerical_heating",
        {
            "potential": "200*x^2",
            "model": "mass = 1; friction = 0.01;",
            "extra": f'{ONE_RULE} integrator = "euler";',
        },
    ),
    ("feedback_off_grid", {"potential": "(x - c)^2", "model": FEEDBACK, "paths": 512}),
    ("stiff_force", {"potential": "30*abs(x)", "d": 1}),
    ("stiff_force", {"potential": "30*sqrt(1e-12 + (x - t)^2)", "d": 1}),
    ("imbalance", {"potential": "x^2/2 + cos(8*x)", "d": 1, "dt": 0.04, "t_end": 4, "paths": 2048}),
]


@pytest.mark.parametrize(("cause", "settings"), CAUSES)
def test_each_cause_is_named(tmp_path, cause, settings):
    point = only_point(tmp_path, **{"extra": ONE_RULE, **settings})
    assert (point["reference_resolved"], point["reference_cause"]) == (False, cause)
    assert point["reference_refine_needed"] > point["refine"]


@pytest.mark.parametrize(
    ("seed", "kind"),
    [
        (90038, "overdamped"),  # Heun's scheme sticks beside a kink
        (90455, "coloured"),  # and may hardly cross it
        (90303, "inertia"),  # a kink heats a mass
        (90127, "inertia"),  # so does a square wave, by Euler's scheme
        (90132, "baths"),  # chords cut most of the loops
        (90149, "overdamped"),  # a stiff well lags behind its driving
    ],
)
def test_errors_that_the_mean_imbalance_does_not_show_are_marked(tmp_path, seed, kind):
    off = [outcome for outcome in verdicts.outcomes(tmp_path, seed, kind) if outcome.off]
    assert off
    assert all(outcome.marked for outcome in off)


@pytest.mark.parametrize(
    ("potential", "is_cliff"),
    [
        ("x^2 + 2*step(x - 0.1)", True),
        ("x^2 - mod(x, 0.7)", True),
        ("x^2 + 2*step(x - 90)", False),
        ("x^2 + x^2*step(x) + cos(mod(x, 2*pi))", False),
    ],
)
def test_no_refine_mends_a_cliff_that_paths_cross(tmp_path, potential, is_cliff):
    point = only_point(tmp_path, potential=potential, extra=ONE_RULE)
    expected = ("cliff", None) if is_cliff else ("none", point["refine"])
    assert (point["reference_cause"], point["reference_refine_needed"]) == expected


def test_an_unresolved_point_is_marked_everywhere_and_gets_no_order(tmp_path):
    text = config(**STIFF_WELL, dt=[0.01, 0.0005, 0.00025])
    (tmp_path / "a.cfg").write_text(text.replace('"midpoint"', '["ito", "midpoint"]'))
    closing = heatsweep("run", "a.cfg", cwd=tmp_path).stdout
    assert re.search(r"dt = +0.01! +0.0005 +0.00025 ", closing)
    assert re.search(r"too stiff .* reference.refine = \d+", " ".join(closing.split()))
    assert max(map(len, closing.splitlines())) <= 80

    table = heatsweep("summary", tmp_path / "a.h5")
    stiff = table.stdout.split("\n\n")[1]
    assert "UNRESOLVED" in stiff
    assert "exact" not in stiff
    assert table.stdout.count("UNRESOLVED") == 1
    rows = heatsweep("summary", tmp_path / "a.h5", "--format", "csv")
    assert rows.stdout.count("false,stiff_force") == 2
    document = summary(tmp_path / "a.h5")
    for told in (table.stderr, rows.stderr, *document["warnings"]):
        assert "unresolved at 1 of 3 points" in told
    (curve,) = document["curves"]
    assert (curve["unresolved_dt_count"], curve["orders"][0]["dt_max"]) == (1, 0.0005)


def test_a_ramp_shorter_than_dt_is_flagged_and_gets_no_law(tmp_path):
    potential = "(x - protocol(t, 0, 0, 0.003, 0.75, 1.997, 2.25, 2, 3))^2/2"
    settings = {**EQUILIBRIUM, "reference": "step = 1e-4", "dt": [0.01, 0.001]}
    document = summary(run(tmp_path, config(potential, t_end=2, paths=256, **settings)))
    assert [point["ramp_shorter_than_dt"] for point in document["points"]] == [True, False]
    assert "a ramp is shorter than dt" in document["warnings"][0]
    point = document["points"][0]
    assert point["reference_resolved"]
    assert point["reference_work_mean"] == pytest.approx(
        9 / 4, abs=4 * point["reference_work_mean_se"]
    )
    assert point["errors"][0]["predicted_rms"] is None
    assert point["errors"][0]["work_error_mean"] < -1


@pytest.mark.parametrize("settings", [STIFF_WELL, MISSED_JUMP])
def test_paths_without_check_fields_are_judged_by_their_ends(tmp_path, settings):
    result = run(tmp_path, config(**settings))
    (stored,) = summary(result)["points"]
    with h5py.File(shutil.copy(result, tmp_path / "reused.h5"), "r+") as file:
        for name in ("imbalance", "stiffness", "max_stiffness"):
            file[f"reference_{name}"][:, 10:] = np.nan
    reseal(tmp_path / "reused.h5")
    (derived,) = summary(tmp_path / "reused.h5")["points"]
    for name in ("cause", "refine_needed", "imbalance_mean", "imbalance_rms", "stiffness_mean"):
        assert derived[f"reference_{name}"] == pytest.approx(stored[f"reference_{name}"], abs=1e-9)


@pytest.mark.parametrize(
    ("potential", "failed"),
    [
        ("x^2/2 - 5*log(x)", 3),
        ("x^2/2 + 1/x^2", 3),
        ("x^2/2 + 1/(x + 9*t)^2", 0),
        ("x^2/2 - sin(x)/x", 0),
    ],
)
def test_paths_without_check_fields_have_failed_behind_a_wall(tmp_path, potential, failed):
    result = run(tmp_path, config(potential, 2, t_end=0.1, d=0.1, extra=ONE_RULE))
    with h5py.File(result, "r+") as file:
        file["reference_imbalance"][:, :3] = np.nan
        file["reference_x_end"][:, :3] = -0.5
    reseal(result)
    (point,) = summary(result)["points"]
    assert point["reference_failed"] == failed
    assert (point["reference_cause"] == "failed_paths") == bool(failed)


def test_a_file_of_format_1_gets_verdicts():
    for point in summary(ROOT / "tests" / "data" / "format1.h5")["points"][:2]:
        assert point["reference_resolved"]
        assert 0 < point["reference_stiffness_mean"] < 0.1
        assert 0 < point["reference_imbalance_rms"] < 0.1 * point["reference_heat_sd"]


def test_verdicts_hold_against_a_finer_reference(tmp_path):
    kinds = ["overdamped"] * 3 + ["inertia"] * 3 + ["coloured", "vortex", "feedback"]
    found = [
        outcome
        for seed, kind in enumerate(kinds, 600)
        for outcome in verdicts.outcomes(tmp_path, seed, kind, paths=256)
    ]
    off, sound = ([o for o in found if getattr(o, kind)] for kind in ("off", "sound"))
    assert min(len(off), len(sound)) >= 5
    assert [outcome.seed for outcome in off if not outcome.marked] == []
    assert sum(outcome.marked for outcome in sound) <= np.ceil(len(sound) / 20)
