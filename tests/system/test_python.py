"""measure, calibrate, advise and run in Python, against the commands."""

import json
import os
import re
import signal
import subprocess
import sys
import threading
import tracemalloc

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from scipy.signal import lfilter

from harness import ENVIRONMENT, ROOT, assert_same_bits, config, run
from harness import heatsweep as command

if not os.environ.get("HEATSWEEP_INSTALLED"):
    sys.path.insert(0, str(ROOT / "postprocess"))
import heatsweep
from heatsweep import HeatsweepError, HeatsweepWarning
from heatsweep.report import figures, write_report

pytestmark = pytest.mark.filterwarnings("error::heatsweep.HeatsweepWarning")

TRAP = "k/2*(x - c)^2"
RATE, SAMPLES = 100, 600
TIMES = np.arange(SAMPLES) / RATE
CENTRE = 0.5 * TIMES


def beads(count, samples=SAMPLES, seed=1):
    """About a trap with k = 2, at friction 1 and kT = 1; one track in each row."""
    memory = np.exp(-2 / RATE)
    kicks = np.random.default_rng(seed).normal(0, np.sqrt((1 - memory**2) / 2), (count, samples))
    return lfilter([1], [1, -memory], kicks)


X = beads(3) + CENTRE


def table(names=(0, 1, 2)):
    columns = {"x": X.ravel(), "t": np.tile(TIMES, 3), "c": np.tile(CENTRE, 3)}
    return pd.DataFrame({**columns, "particle": np.repeat(names, SAMPLES), "note": "fine"})


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("python") / "tracks.csv"
    table().to_csv(path, index=False, float_format="%.17g")
    return path


def answer(*words):
    return json.loads(command(*words, "--format", "json").stdout)


FORMS = {
    "file": lambda file: (file, None, "c"),
    "DataFrame": lambda _: (table(), None, "c"),
    "rows by frame": lambda _: (table().sort_values("t", kind="stable"), "t", "c"),
    "time in the index": lambda _: (table().set_index("t"), None, "c"),
    "dict": lambda _: (dict(table().drop(columns="c")), None, np.tile(CENTRE, 3)),
    "tracks in rows": lambda _: (X, TIMES, CENTRE),
    "tracks in columns": lambda _: (X.T.copy(), TIMES, CENTRE),
    "a control for each": lambda _: (X, TIMES, np.tile(CENTRE, (3, 1))),
    "ids as text": lambda _: (table(["0", "1", "2"]).convert_dtypes(), None, "c"),
    "records": lambda _: (table().to_records(index=False), None, "c"),
    "Series": lambda _: (table().set_index(["particle", "t"])["x"], None, np.tile(CENTRE, 3)),
    "pivoted": lambda _: (table().pivot(index="t", columns="particle", values="x"), None, CENTRE),
    "Dataset": lambda _: (table().set_index(["particle", "t"]).to_xarray(), None, "c"),
    "DataArray": lambda _: (xr.DataArray(X, {"t": TIMES}, ["bead", "t"]), None, CENTRE),
}


@pytest.mark.parametrize("form", FORMS)
def test_measure_gives_the_commands_bits(file, form):
    x, t, centre = FORMS[form](file)
    found = heatsweep.measure(x, t, potential=TRAP, params={"k": 2}, controls={"c": centre})
    theirs = answer("measure", file, "--potential", TRAP, "--param", "k=2", "--column", "c=c")
    assert list(found["track"].values) == ["0", "1", "2"]
    for name in ("heat", "work", "heat_error", "energy_change", "samples"):
        assert list(found[name].values) == [track[name] for track in theirs["tracks"]], name
    assert found["mean_heat"] == theirs["mean"]["heat"]
    assert found["ensemble_power_error"] == theirs["ensemble"]["power"]["error"]
    assert found.attrs["rule"] == theirs["rule"]


def test_one_track_in_any_type_has_the_heat_of_its_ends():
    whole = np.round(100 * X[0])
    for x in (list(whole), whole.astype(np.float32), whole.astype(np.int16), pd.Series(whole)):
        heat = heatsweep.measure(x, potential="x^2/2e4", rate=RATE)["heat"]
        assert heat.shape == (1,)
        assert heat == pytest.approx((whole[0] ** 2 - whole[-1] ** 2) / 2e4)


def test_no_name_is_taken_for_another():
    expected = heatsweep.measure(X, TIMES, potential="(x - t/2)^2")["heat"].values
    found = heatsweep.measure(X, TIMES, potential="(x - x0)^2", controls={"x0": CENTRE})
    assert np.allclose(found["heat"], expected)
    frame = table(["b", "a", "ü"]).rename(columns={"x": 2}).assign(tracker="me")
    found = heatsweep.measure(frame, potential="(x - t/2)^2", columns={"x": 2})
    assert np.allclose(found["heat"].sel(track=["b", "a", "ü"]), expected)


def test_an_index_is_the_time_or_is_doubted():
    expected = heatsweep.measure(X[0], TIMES, potential="(x - t/2)^2")["heat"].item()
    steps = pd.to_timedelta(10 * np.arange(SAMPLES), "ms")
    for index in (TIMES, steps, pd.Timestamp("2020-02-02", tz="UTC") + steps):
        found = heatsweep.measure(pd.Series(X[0], index), potential="(x - t/2)^2")
        assert found["heat"].item() == pytest.approx(expected)
    holed = pd.Series(X[0]).drop([7, 8])
    with pytest.warns(HeatsweepWarning, match="rename_axis") as caught:
        heatsweep.measure(holed, potential="x^2", rate=RATE)
    assert caught[0].filename == __file__
    with pytest.raises(HeatsweepError, match=r"frames were lost.*gaps='skip'"):
        heatsweep.measure(holed.rename_axis("frame"), potential="x^2", rate=RATE)


def test_a_model_names_the_columns_of_a_matrix(tmp_path):
    (tmp_path / "m.cfg").write_text('model = { coordinates = ["u", "v"]; potential = "u + 2*v"; };')
    by_label = xr.DataArray(X[1::-1], {"q": ["v", "u"], "t": TIMES})
    for x, t in ((X[:2].T, TIMES), (by_label, None)):
        heat = heatsweep.measure(x, t, model=tmp_path / "m.cfg")["bath_heat"]
        assert heat.sel(coordinate="v").item() == pytest.approx(2 * (X[1, 0] - X[1, -1]))


def test_many_short_tracks_are_not_taken_sideways():
    x = beads(300, 40).cumsum(axis=1) + np.random.default_rng(2).normal(0, 50, (300, 1))
    with pytest.raises(HeatsweepError, match="time_axis"):
        heatsweep.measure(x, potential="x", rate=RATE)
    heat = heatsweep.measure(x, potential="x", rate=RATE, time_axis=2)["heat"]
    assert np.allclose(heat, x[:, 0] - x[:, -1])


def test_names_windows_baths_and_rules_are_labels(tmp_path):
    frame = table(["a", "b#2", "c"]).assign(y=beads(3, seed=2).ravel())
    found = heatsweep.measure(
        frame,
        potential="x^2 + y^2 + x*y",
        coordinates=["x", "y"],
        rule="all",
        window=2,
        range=(None, 4),
        output=tmp_path / "sums.h5",
    )
    assert list(found["track"].values)[2:4] == ["b#2#0", "b#2#1"]
    assert np.allclose(found["bath_heat"].sum("coordinate"), found["heat"])
    assert (found["rule_heat"].sel(rule="simpson_like") == found["heat"]).all()
    assert list(found["coordinate"].values) == ["x", "y"]
    with pytest.raises(HeatsweepError, match=r"xarray\.open_dataset"):
        heatsweep.open(tmp_path / "sums.h5")


def test_reverse_runs_give_bennetts_estimate():
    forward, reverse = (beads(count, 300, count)[:, 200:] for count in (60, 50))
    found = heatsweep.measure(
        forward,
        TIMES[:100],
        potential="x^2 + c",
        kT=1,
        params={"c": "3*t"},
        reverse=reverse,
        reverse_params={"c": "3*(0.99 - t)"},
    )
    assert found.sizes["reverse_track"] == 50
    assert np.allclose(found["reverse_work"], -3 * 0.99)
    assert found["bennett"] == pytest.approx(3 * 0.99)


def test_hdf5_is_read_without_the_command(tmp_path):
    with h5py.File(tmp_path / "x.h5", "w") as stored:
        stored["x"], stored["t"] = X[0], TIMES
    found = heatsweep.measure(tmp_path / "x.h5", potential="x^4")
    assert found["heat"] == pytest.approx(X[0, 0] ** 4 - X[0, -1] ** 4)


def test_calibrate_gives_the_commands_bits_and_twin(file, tmp_path):
    options = {"potential": TRAP, "kT": 1, "fit": ["k", "friction"], "controls": {"c": "c"}}
    with pytest.warns(HeatsweepWarning, match="the longest track"):
        fit = heatsweep.calibrate(table(), output=tmp_path / "twin.cfg", **options)
    words = ["--potential", TRAP, "--kT", 1, "--fit", "k,friction", "--column", "c=c"]
    theirs = answer("calibrate", file, *words)["fit"]
    for name in ("k", "friction"):
        assert fit[name] == fit["value"].sel(name=name) == theirs[name]["value"]
        assert fit[f"{name}_error"] == fit["error"].sel(name=name) == theirs[name]["error"]
    command("plan", tmp_path / "twin.cfg")
    with pytest.raises(HeatsweepError, match="force=True"):
        heatsweep.calibrate(table(), output=tmp_path / "twin.cfg", **options)

    given = {"potential": TRAP, "controls": {"c": "c"}}
    by_hand = heatsweep.measure(table(), params={"k": fit["k"]}, **given)
    assert (heatsweep.measure(table(), params=fit, **given)["heat"] == by_hand["heat"]).all()


@pytest.mark.parametrize("potential", ["x^6", "cos(x) - x/2"])
def test_advise_gives_the_commands_bits(potential):
    advice = heatsweep.advise(potential=potential, d=1, t_end=10, tolerance=0.1, sensor_noise=1e-3)
    words = ["--d", 1, "--t-end", 10, "--tolerance", 0.1, "--sensor-noise", 1e-3]
    theirs = answer("advise", "--potential", potential, *words)["rules"]
    assert sum(rule["dt"] is not None for rule in theirs) >= 4
    for rule in theirs:
        ours = advice.sel(rule=rule["rule"])
        assert ours["law"] == rule["law"]
        without = np.inf if rule["law"] == "exact" else 0
        assert ours["dt"] == (without if rule["dt"] is None else rule["dt"])


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (X[0], {"potential": "x^2 +"}, "expected a number"),
        (X[0], {"colour": 3}, "colour"),
        (X[0], {"t": TIMES[:-1]}, "599"),
        (X[0], {"t": 0.01}, "rate=1/step"),
        (X[0], {"potential": "x*t"}, "give `t` or rate="),
        (X[0], {"window": True}, "`window` needs a value"),
        (X[0], {"controls": [TIMES]}, "must be a dict"),
        (table(), {"t": "when"}, "no column 'when'"),
        (table().assign(x="far"), {}, "column x holds neither"),
        (table(["a", None, "c"]), {}, "row 601 has an empty"),
        (X[0] * 1j, {}, "real numbers"),
        (np.ma.masked_greater(X[0], 2), {"rate": RATE}, "NaN|missing"),
        ([[1, 2], [3]], {}, "ragged|real numbers"),
        (np.zeros((2, 3, 4)), {}, "shape"),
        ([], {}, "shape"),
        ("missing.csv", {}, "missing.csv"),
        (X[0], {"params": {"k": [1, 2]}}, "number or text"),
    ],
)
def test_bad_input_is_named(x, options, message):
    with pytest.raises(HeatsweepError, match=message):
        heatsweep.measure(x, **{"potential": "x^2", **options})


def test_warnings_are_pythons():
    angle = (beads(1)[0] / 4 + 5 * TIMES + np.pi) % (2 * np.pi) - np.pi
    with pytest.warns(HeatsweepWarning, match="period") as caught:
        found = heatsweep.measure(angle, TIMES, potential="cos(x) - 3*x")
    assert caught[0].filename == __file__
    assert "period" in found.attrs["warnings"]


def test_no_array_of_doubles_is_copied():
    x, t = beads(1, 10**6)[0], np.arange(10**6) / RATE
    frame = pd.DataFrame({"x": x, "t": t})
    tracemalloc.start()
    for given in ((x, t), (frame,), (x.reshape(100, -1), t[: 10**4])):
        heatsweep.measure(*given, potential="x^2 + x*sin(t)")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < x.nbytes / 4


def test_ctrl_c_stops_the_library():
    endless = np.lib.stride_tricks.as_strided(np.zeros(1), (10**12,), (0,))
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        heatsweep.measure(endless, potential="x^2", rate=1)
    assert heatsweep.measure([0, 1, 2], potential="x", rate=1)["heat"] == -2


@pytest.fixture
def mpi(monkeypatch):
    for name, value in ENVIRONMENT.items():
        monkeypatch.setenv(name, value)


@pytest.mark.usefixtures("mpi")
def test_run_takes_a_path_text_or_a_dict(tmp_path, capsys):
    text = config("k*x^4", model="parameters = { k = 0.1; };", d=[1.0, 2.0])
    expected = run(tmp_path, text)
    start = {"mean": 0, "variance": 0.01}
    as_dict = {
        "model": {"potential": "k*x^4", "parameters": {"k": 0.1}, "x0": start, "t_end": 1},
        "sweep": {"dt": np.float64(0.01), "d": np.array([1, 2]), "omega_c": np.inf},
        "reference": {"refine": 4},
    }
    for name, campaign in {"path": tmp_path / "out.cfg", "text": text, "dict": as_dict}.items():
        output = tmp_path / f"{name}.h5"
        with heatsweep.run(campaign, output, ranks=1 + (name == "dict")) as data:
            assert data["heat"].sel(rule="midpoint", coarse="sampled").shape == (2, 64)
        assert_same_bits(expected, output)
        assert "128 paths to compute" in capsys.readouterr().err
    with pytest.raises(HeatsweepError, match="did you mean paths"):
        heatsweep.run({**as_dict, "pahts": 3}, tmp_path / "bad.h5")
    with pytest.warns(HeatsweepWarning, match="kink"):
        heatsweep.run(config("abs(x)"), tmp_path / "kink.h5").close()


def test_run_says_how_to_get_the_command(tmp_path, monkeypatch):
    monkeypatch.delenv("HEATSWEEP", raising=False)
    monkeypatch.setattr("shutil.which", lambda _: None)
    with pytest.raises(HeatsweepError, match=r"jobs/local\.sh"):
        heatsweep.run(config(), tmp_path / "out.h5")


def test_each_figure_of_a_report_is_matplotlibs(file, tmp_path):
    heatsweep.measure(file, potential="(x - t/2)^2", output=tmp_path / "sums.h5")
    found = figures(tmp_path / "sums.h5")
    folder = write_report(tmp_path / "sums.h5", tmp_path / "report").parent
    assert set(found) == {path.stem for path in folder.glob("*.pdf")}
    assert all(isinstance(figure, Figure) and figure.get_label() for figure in found.values())
    assert found["heat_against_time"]._repr_png_().startswith(b"\x89PNG")


@pytest.mark.usefixtures("mpi")
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_manuals_examples_hold(tmp_path, monkeypatch):
    notebook, campaign = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S
    )
    assert notebook.partition("\n")[2] in (ROOT / "examples/notebook/bead.py").read_text()
    monkeypatch.chdir(tmp_path)
    names = {"heatsweep": heatsweep}
    exec(campaign, names)
    assert names["summary"]["order"].sel(coarse="sampled", rule="midpoint") == pytest.approx(
        1, abs=0.3
    )
    assert (tmp_path / "errors.pdf").stat().st_size > 5000


def test_the_example_finds_its_trap(tmp_path):
    path = str(ROOT / "postprocess") * (not os.environ.get("HEATSWEEP_INSTALLED"))
    words = [sys.executable, "-W", "error::UserWarning", ROOT / "examples/notebook/bead.py"]
    env = {**ENVIRONMENT, "PYTHONPATH": path, "MPLBACKEND": "agg"}
    done = subprocess.run(words, cwd=tmp_path, env=env, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    rows = {name: numbers for name, *numbers in map(str.split, done.stdout.splitlines())}
    for name, truth in {"k": 1.2, "friction": 0.02}.items():
        assert abs(float(rows[name][0]) - truth) < 4 * float(rows[name][1])
    assert (tmp_path / "heat.png").stat().st_size > 5000
