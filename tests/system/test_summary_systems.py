"""`summary` on baths, inertia and cycles, against NumPy on the same file, and in any units."""

import csv
import io
import json

import h5py
import numpy as np
import pytest

from harness import config, heatsweep, load, run

RULES = 'rules = ["ito", "midpoint"];'
# A length, a time and an energy: reduced, in SI, and in pN and um.
UNITS = ((1.0, 1.0, 1.0), (6.4e-8, 0.019, 4.11e-21), (0.064, 0.019, 4.11e-3))
GYRATOR = {
    "potential": "x^2/2 + y^2 + 0.8*x*y",
    "model": 'coordinates = ["x", "y"]; kT = { x = 3; y = 1; }; mass = { x = 0; y = 0.5; };',
}
ENGINE = {
    "potential": "(2 - step(mod(t, 0.8) - 0.3))*x^2/2",
    "model": 'kT = "4 - 3*step(mod(t, 0.8) - 0.3)";'
    "cycle = { strokes = { hot = 0.3; cold = 0.5; }; skip = 5; };",
    "t_end": 16,
    "dt": 0.05,
    "reference": "refine = 10",
}


def summary(path):
    return json.loads(heatsweep("summary", path, "--format", "json").stdout)


def assert_mean(record, name, values):
    assert record[f"{name}_mean"] == pytest.approx(values.mean())
    assert record[f"{name}_mean_se"] == pytest.approx(values.std(ddof=1) / np.sqrt(values.size))


def test_baths_and_kinetic_energy_agree_with_numpy(tmp_path):
    path = run(tmp_path, config(**GYRATOR, seed=[1, 2], extra=RULES))
    data, (point,) = load(path), summary(path)["points"]
    rows = csv.DictReader(io.StringIO(heatsweep("summary", path, "--format", "csv").stdout))
    assert_mean(point, "reference_kinetic_energy", data["reference_kinetic_energy"])
    for row, (result, line) in enumerate(zip(point["errors"], rows, strict=True)):
        coarse, rule = divmod(row, 2)
        miss = data["kinetic_energy"][:, coarse] - data["reference_kinetic_energy"]
        assert_mean(result, "kinetic_error", miss)
        for c, name in enumerate("xy"):
            bath = result["baths"][name]
            assert_mean(
                point["baths"][name], "reference_bath_heat", data["reference_bath_heat"][:, c]
            )
            for field in ("bath_heat", "bath_final_error"):
                assert_mean(bath, field, data[field][:, coarse, rule, c])
            largest = np.median(data["bath_max_error"][:, coarse, rule, c])
            assert bath["bath_max_error_median"] == pytest.approx(largest)
            assert float(line[f"bath_max_error_median.{name}"]) == pytest.approx(largest)


def test_an_engine_has_its_power_and_efficiency(tmp_path):
    path = run(tmp_path, config(**ENGINE, paths=600, extra=RULES))
    data, (point,) = load(path), summary(path)["points"]
    hot, cold = np.exp(-2 * 2 * 0.3), np.exp(-2 * 1 * 0.5)
    exact_work = (4 / 2 - 1 / 1) * (1 - hot) * (1 - cold) / (1 - hot * cold) / 2
    assert point["reference_resolved"]
    for name, exact in (("power", exact_work / 0.8), ("efficiency", 1 - 1 / 2)):
        error = point[f"reference_cycle_{name}_se"]
        assert point[f"reference_cycle_{name}"] == pytest.approx(exact, abs=4 * error)

    for record, prefix, row in ((point, "reference_", (0,)), (point["errors"][1], "", (0, 0, 1))):
        heat, work = (data[f"{prefix}stroke_{kind}"][row] for kind in ("heat", "work"))
        assert_mean(record["strokes"]["cold"], f"{prefix}stroke_heat", heat[1])
        given, taken = -work.sum(axis=0), -heat[0]
        assert record[f"{prefix}cycle_power"] == pytest.approx(given.mean() / 0.8)
        assert record[f"{prefix}cycle_efficiency"] == pytest.approx(given.sum() / taken.sum())
        left_out = (given.sum() - given) / (taken.sum() - taken)
        jackknife = left_out.std() * np.sqrt(len(given) - 1)
        assert record[f"{prefix}cycle_efficiency_se"] == pytest.approx(jackknife, rel=0.02)
    assert_mean(point["errors"][1], "work_error", data["work"][0, 0, 1] - data["reference_work"][0])
    assert "half of each change of kT" in heatsweep("summary", path).stdout


def test_a_cycle_that_takes_work_has_no_efficiency(tmp_path):
    settings = {**ENGINE, "model": ENGINE["model"].replace("4 - 3*", "1 + 3*")}
    (point,) = summary(run(tmp_path, config(**settings, extra=RULES)))["points"]
    assert point["reference_cycle_power"] < 0
    assert point["reference_cycle_efficiency"] is point["errors"][1]["cycle_efficiency"] is None


@pytest.mark.parametrize(
    ("model", "holds"),
    [
        ("kT = 0.3; mass = 0.5;", True),
        ('kT = "0.3 + t";', False),
        ('feedback = { every = 0.1; controls = { c = { start = 0; update = "x"; }; }; };', False),
    ],
)
def test_jarzynski_is_given_only_where_it_holds(tmp_path, model, holds):
    potential = "(1 + t)*x^2/2" + (" + c*x" if "feedback" in model else "")
    text = config(potential, '"equilibrium"', model=model, paths=1000, extra=RULES)
    (point,) = summary(run(tmp_path, text))["points"]
    exact = pytest.approx(0.3 * np.log(2) / 2, abs=4 * (point["free_energy_se"] or 0))
    assert point["free_energy"] == (exact if holds else None)


def in_units(length, time, energy):
    """A bead in a stiffening trap with a ripple, at one dt that is resolved and one that is not."""
    x, t = f"(x/{length})", f"(t/{time})"
    return config(
        f"{energy}*((2 + {t})*{x}^2/2 + cos(2*{x})/4)",
        '"equilibrium"',
        model=f"friction = {energy * time / length**2};",
        t_end=4 * time,
        dt=[0.01 * time, 0.02 * time, time],
        d=energy,
        paths=512,
        extra=RULES,
    )


def test_units_change_no_number_in_kT_and_no_verdict(tmp_path):
    energies = ("reference_heat_mean", "reference_work_mean", "reference_imbalance_rms")
    energies += ("free_energy", "predicted_free_energy", "final_error_rms", "predicted_rms")
    energies += ("max_error_median", "work_error_rms")
    verdicts = ("reference_resolved", "reference_cause", "reference_refine_needed", "law")
    verdicts += ("round_off", "free_energy_reliable", "ramp_shorter_than_dt")
    found = []
    for units in UNITS:
        document = summary(run(tmp_path, in_units(*units), name=f"in{len(found)}"))
        rows = [{**point, **point["errors"][1]} for point in document["points"]]
        numbers = np.array([[row[name] for name in energies] for row in rows[:2]], float)
        order = document["curves"][0]["orders"][1]["order"]
        words = [[row[name] for name in verdicts] for row in rows]
        found.append(([*(numbers / units[2]).flat, order], words))
    assert [row[0] for row in found[0][1]] == [True, True, False]
    for numbers, words in found[1:]:
        assert numbers == pytest.approx(found[0][0], rel=1e-5, nan_ok=True)
        assert words == found[0][1]


def system_in_units(length, time, energy, fast):
    """Two baths, a mass and a controller, in which one thing is too fast for the longer step."""
    stiffness, mass, switch, bump, cut_off, delay = {
        "stiff_force": (60, 1, 1, 1, 5, 0.2),
        "light_mass": (1, 0.015, 1, 1, 5, 0.2),
        "fast_in_time": (1, 1, 0.005, 1, 5, 0.2),
        "fast_in_space": (1, 1, 1, 0.1, 5, 0.2),
        "fast_noise": (1, 1, 1, 1, 75, 0.2),
        "feedback_off_grid": (1, 1, 1, 1, 5, 0.0124),
    }[fast]
    every = 0.025 if fast == "feedback_off_grid" else 0.1
    x, y, c, t = f"(x/{length})", f"(y/{length})", f"(c/{length})", f"(t/{time})"
    wells = f"{stiffness}*{x}^2/2 + ({y} - {c})^2/2 + {x}*{y}/4"
    return config(
        f"{energy}*({wells} + exp(-({x}/{bump})^2)/4 - {y}*tanh(({t} - 1)/{switch}))",
        0,
        model=f'coordinates = ["x", "y"]; kT = {{ x = "2*d"; }};'
        f"friction = {energy * time / length**2};"
        f"mass = {{ y = {mass * energy * time**2 / length**2}; }};"
        f"feedback = {{ every = {every * time}; delay = {delay * time}; noise = {0.1 * length};"
        ' controls = { c = { update = "y/2"; }; }; };',
        t_end=2 * time,
        dt=[0.004 * time, 0.1 * time],
        d=energy,
        omega_c=cut_off / time,
        paths=256,
        extra='rules = "midpoint"; coarse = "sampled";',
    )


@pytest.mark.parametrize(
    "cause",
    [
        "stiff_force",
        "light_mass",
        "fast_in_time",
        "fast_in_space",
        "fast_noise",
        "feedback_off_grid",
    ],
)
def test_units_change_no_cause_in_a_whole_system(tmp_path, cause):
    found = []
    for units in UNITS:
        path = run(tmp_path, system_in_units(*units, cause), name=f"in{len(found)}")
        fine, coarse = summary(path)["points"]
        assert (fine["reference_cause"], coarse["reference_cause"]) == ("none", cause)
        energies = [
            *(bath["reference_bath_heat_mean"] for bath in fine["baths"].values()),
            *(bath["bath_final_error_rms"] for bath in fine["errors"][0]["baths"].values()),
            fine["reference_work_mean"],
            fine["reference_kinetic_energy_mean"],
        ]
        found.append([*(np.array(energies) / units[2]), coarse["reference_refine_needed"]])
    assert found[1] == pytest.approx(found[0], rel=1e-6)
    assert found[2] == pytest.approx(found[0], rel=1e-6)


def test_a_damaged_path_is_left_out_and_told_of(tmp_path):
    path = run(tmp_path, config(extra=RULES))
    sound = np.delete(load(path)["reference_heat"][0], [3, 4])
    with h5py.File(path, "r+") as file:
        file["reference_heat"][0, 3] = 1e6
        file["max_error"][0, 1, 0, 4] = 0
    document = summary(path)
    assert (document["damaged"], document["done"]) == (2, 62)
    assert_mean(document["points"][0], "reference_heat", sound)
    for form in ("table", "csv", "json"):
        assert "2 paths are damaged" in heatsweep("summary", path, "--format", form).stderr


def test_a_parameter_keeps_its_name_from_a_later_column(tmp_path):
    path = run(tmp_path, config("start_kT*x^4", parameters="{ start_kT = [1, 2]; }", paths=2))
    row = next(csv.DictReader(io.StringIO(heatsweep("summary", path, "--format", "csv").stdout)))
    assert (row["start_kT"], row["start_kT_"]) == ("1", "5")
