"""`summary` against NumPy on the same file, and the table that ends a run."""

import csv
import io
import json
import shlex

import h5py
import numpy as np
import pytest

from harness import config, heatsweep, load, run

SHARES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
WORDS = ("coarse", "rule", "law", "reference_cause")
STIFFENING = {"potential": "(1 + t) * x^2 / 2", "x0": '"equilibrium"', "d": 1}


def summary(path, *words):
    return json.loads(heatsweep("summary", path, "--format", "json", *words).stdout)


def assert_agrees_with_numpy(path):
    data, document = load(path), summary(path)
    for point in document["points"]:
        tasks = slice(point["first_task"], point["first_task"] + document["seeds"])
        done = data["done"][tasks] == 1
        assert point["at"]["dt"] == data["dt"][tasks][0]
        assert point["paths"] == done.sum()
        for row, result in enumerate(point["errors"]):
            coarse, rule = divmod(row, len(data["rule"]))
            assert result["rule"] == data["rule"][rule].decode()
            sound = done & np.isnan(data["diverged_at"][tasks, coarse])
            assert result["diverged"] == done.sum() - sound.sum()
            largest, final, heat = (
                data[name][tasks, coarse, rule][sound]
                for name in ("max_error", "final_error", "heat")
            )
            if not sound.any():
                assert result["final_error_rms"] is result["max_error_median"] is None
                continue
            rms, root = np.sqrt(np.mean(final**2)), np.sqrt(len(final))
            expected = {
                **{f"max_error_{name}": np.quantile(largest, q) for name, q in SHARES.items()},
                "final_error_mean": final.mean(),
                "final_error_mean_se": final.std(ddof=1) / root,
                "final_error_rms": rms,
                "final_error_rms_se": (final**2).std(ddof=1) / root / (2 * rms),
                "heat_mean": heat.mean(),
            }
            assert {name: result[name] for name in expected} == pytest.approx(
                expected, rel=1e-9, abs=1e-25
            )


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    text = config(dt=[0.01, 0.002, 0.005], d=[1, 5], omega_c='("white", 50)', seed=[3, 1], paths=50)
    return run(tmp_path_factory.mktemp("sweep"), text)


def test_statistics_are_pooled_over_seeds(sweep):
    assert_agrees_with_numpy(sweep)


@pytest.mark.parametrize(
    "shape",
    [
        {"paths": 9000, "seed": [1, 2], "d": [1, 2]},
        {"paths": 3000, "d": "{ from = 1; to = 2; count = 9; }"},
        {"paths": 31, "seed": "{ from = 1; count = 500; }", "d": [1, 2]},
    ],
    ids=["points larger than the window", "several windows", "many short tasks"],
)
def test_the_way_of_reading_changes_nothing(tmp_path, shape):
    assert_agrees_with_numpy(run(tmp_path, config(t_end=0.05, **shape)))


def test_orders_are_the_slopes_of_the_rms_error(tmp_path):
    many = "{ from = 1; to = 2; count = 520; }"
    rules = 'rules = ["midpoint"]; coarse = ["sampled"];'
    text = config(t_end=0.1, dt=[0.01, 0.002, 0.003], d=many, paths=8, extra=rules)
    document = summary(run(tmp_path, text))
    rms = [point["errors"][0]["final_error_rms"] for point in document["points"]]
    slopes = np.polyfit(np.log(document["axes"]["dt"]), np.log(rms).reshape(3, -1), 1)[0]
    assert [curve["orders"][0]["order"] for curve in document["curves"]] == pytest.approx(slopes)


def test_only_paths_marked_done_count(sweep, tmp_path):
    partial = tmp_path / "partial.h5"
    partial.write_bytes(sweep.read_bytes())
    with h5py.File(partial, "r+") as file:
        file["done"][:3] = 0
        file["done"][5, 10:] = 0
    assert_agrees_with_numpy(partial)
    assert "only 1010 of 1200 paths" in heatsweep("summary", partial).stderr


def test_diverged_paths_are_counted_warned_of_and_not_fitted(tmp_path):
    path = run(tmp_path, config(dt=[0.005, 0.01, 0.2], t_end=4, reference="refine = 100"))
    assert_agrees_with_numpy(path)
    document = summary(path)
    assert document["diverged"] == np.isfinite(load(path)["diverged_at"]).any(axis=1).sum() > 0
    assert "survivors are biased" in heatsweep("summary", path).stderr
    fits = {fit["coarse"]: fit for fit in document["curves"][0]["orders"] if fit["rule"] == "ito"}
    assert (fits["sampled"]["dt_max"], fits["integrated"]["dt_max"]) == (0.2, 0.01)


@pytest.mark.parametrize("refine", [2, 100])
def test_the_table_that_closes_a_run_counts_the_diverged_paths_of_each_coarse_run(tmp_path, refine):
    source, path = tmp_path / "steep.cfg", tmp_path / "steep.h5"
    source.write_text(
        'model = { potential = "x^4"; t_end = 4; }; sweep = { dt = 0.2; d = 5; };'
        f'reference = {{ refine = {refine}; }}; integrator = "euler";'
    )
    said = " ".join(heatsweep("run", source, "-o", path).stdout.split())
    sampled, integrated = np.isfinite(load(path)["diverged_at"]).sum(axis=(0, 2))
    assert integrated > 1
    if refine == 2:
        assert f"{sampled} paths diverged in the sampled run and {integrated} in the integ" in said
    else:
        assert sampled == 0
        assert f"Warning: {integrated} paths diverged in the integrated run:" in said


def test_csv_has_the_numbers_of_the_json(sweep):
    rows = list(csv.DictReader(io.StringIO(heatsweep("summary", sweep, "--format", "csv").stdout)))
    results = [
        {**point, **point["at"], **result}
        for point in summary(sweep)["points"]
        for result in point["errors"]
    ]
    spelling = {"nan": None, "inf": "white", "true": True, "false": False}
    for row, result in zip(rows, results, strict=True):
        for name, text in row.items():
            value = text if name in WORDS else spelling.get(text, text)
            assert result[name] == (float(value) if type(result[name]) in (int, float) else value)


def test_a_selection_is_part_of_the_whole(sweep):
    whole = summary(sweep)
    part = summary(sweep, "--where", "omega_c=white", "--where", "d=5")
    chosen = [p for p in whole["points"] if (p["at"]["d"], p["at"]["omega_c"]) == (5, "white")]
    assert part["points"] == chosen
    assert part["curves"] == [whole["curves"][2]]
    thinned = summary(sweep, "--max-points", 8)["points"]
    assert thinned == [point for point in whole["points"] if point["at"]["dt"] != 0.002]


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        (["--where", "d=3"], "its values are 1, 5"),
        (["--where", "omega_c=1e300"], "its values are white, 50"),
        (["--where", "seed=1"], "one of dt, d, omega_c"),
        (["--max-points", "0"], "at least 1"),
    ],
)
def test_a_bad_selection_is_refused(sweep, words, remedy):
    done = heatsweep("summary", sweep, *words, status=2)
    assert remedy in done.stderr
    assert not done.stdout


def test_the_integrator_has_its_strong_and_weak_order(tmp_path):
    extra = 'integrator = "euler"; rules = ["ito"];'
    text = config(
        "x^2", x0=2, d=0.1, dt=[0.01, 0.02, 0.04], reference="step = 1e-4", paths=256, extra=extra
    )
    path = run(tmp_path, text)
    data, document = load(path), summary(path)
    miss = data["x_end"][0, 1] - data["reference_x_end"][0]
    integrator = document["points"][0]["integrator"]
    assert integrator["strong_error"] == pytest.approx(np.sqrt(np.mean(miss**2)))
    assert integrator["weak_error_x"] == pytest.approx(miss.mean())
    assert document["curves"][0]["strong"]["order"] == pytest.approx(1, abs=0.05)
    assert document["curves"][0]["weak"]["order"] == pytest.approx(1, abs=0.05)


def test_jarzynski_gives_the_free_energy_of_a_stiffening_trap(tmp_path):
    text = config(**STIFFENING, t_end=2, paths=2000, omega_c='("white", 50)')
    white, coloured = summary(run(tmp_path, text))["points"]
    assert white["free_energy_reliable"]
    assert white["predicted_free_energy"] == pytest.approx(np.log(3) / 2)
    assert white["free_energy"] == pytest.approx(np.log(3) / 2, abs=4 * white["free_energy_se"])
    assert white["reference_work_mean"] > np.log(3) / 2 + 4 * white["reference_work_mean_se"]
    assert coloured["free_energy"] is None


def test_jarzynski_needs_equilibrium_and_enough_paths(tmp_path):
    cold = run(tmp_path, config(**{**STIFFENING, "x0": 0}), name="cold")
    assert summary(cold)["points"][0]["free_energy"] is None
    fast = run(tmp_path, config(**{**STIFFENING, "potential": "(x - 8 * t)^2"}, paths=500))
    assert summary(fast)["points"][0]["free_energy_reliable"] is False
    assert "unreliable" in heatsweep("summary", fast).stdout


def test_jarzynski_is_doubted_when_the_paths_that_carry_it_are_missing(tmp_path):
    """No path crosses the barrier to the well that sinks, so the sample looks sound."""
    potential = "20 * (x^2 - 1)^2 + 5 * (1 - 2 * t) * (1 + tanh(8 * x))"
    text = config(potential, '"equilibrium"', paths=100, d=1, dt=0.002, extra='rules = "gauss2";')
    (point,) = summary(run(tmp_path, text))["points"]
    assert point["free_energy_effective_paths"] > 90
    assert point["predicted_free_energy"] == pytest.approx(-10, abs=0.01)
    assert point["free_energy_reliable"] is False


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"dt": "{ from = 1e-3; to = 1e-2; count = 30; }", "d": [1, 2, 3], "exposure": [0.0, 0.5]},
        {"dt": [0.01, 0.25], "t_end": 5, "d": [5, 50], "reference": "refine = 100"},
        {**STIFFENING, "d": "{ from = 1e-4; to = 1; count = 9; }", "omega_c": '("white", 5)'},
        {"dt": [0.01, 0.02], "d": [1, 2, 3, 4, 5, 6], "extra": 'rules = ["midpoint"];'},
    ],
)
def test_a_run_ends_with_one_screen(tmp_path, settings):
    (tmp_path / "a.cfg").write_text(config(**{"t_end": 0.25, "paths": 8, **settings}))
    lines = heatsweep("run", "a.cfg", cwd=tmp_path).stdout.splitlines()
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 80
    assert "heatsweep summary a.h5" in lines[-2]
    first = summary(tmp_path / "a.h5")["points"][0]["errors"]
    median = next(row["max_error_median"] for row in first if row["rule"] == "midpoint")
    assert next(line for line in lines if line.startswith("midpoint")).split()[1] == f"{median:.3g}"


@pytest.mark.parametrize(("paths", "is_told"), [(64, True), (2048, False)])
def test_a_precision_that_the_chosen_paths_miss_is_told_of(tmp_path, paths, is_told):
    extra = 'precision = 0.03; chosen = ["paths"]; rules = "midpoint"; coarse = "sampled";'
    (tmp_path / "a.cfg").write_text(config(t_end=0.5, d=0.5, paths=paths, extra=extra))
    closing = " ".join(heatsweep("run", "a.cfg", cwd=tmp_path).stdout.split())
    document = summary(tmp_path / "a.h5")
    row = document["points"][0]["errors"][0]
    share = row["final_error_rms_se"] / row["final_error_rms"]
    for text in (closing, " ".join(document["warnings"])):
        assert (f"a precision of only {share:.2g}, not 0.03" in text) == is_told


def test_the_closing_hints_can_be_pasted(tmp_path):
    name = "it's $(a b).h5"
    (tmp_path / "a.cfg").write_text(config(paths=2))
    *_, numbers, figures = heatsweep("run", "a.cfg", "-o", name, cwd=tmp_path).stdout.splitlines()
    assert shlex.split(numbers)[-1] == shlex.split(figures)[-3] == name


def test_a_parameter_takes_no_column_from_a_statistic(tmp_path):
    swept = "{ law = [1, 2]; paths = [3, 4]; }"
    result = run(tmp_path, config("law*x^4 + paths*x", parameters=swept, paths=5))
    header, first, *_ = csv.reader(heatsweep("summary", result, "--format", "csv").stdout.split())
    row = dict(zip(header, first, strict=True))
    assert len(row) == len(header)
    assert (row["law_"], row["paths_"], row["paths"]) == ("1", "3", "5")
