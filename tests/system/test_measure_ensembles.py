"""`heatsweep measure` on ensembles: windows, their errors, free energies, and their report."""

import csv
import io
import json
import sys

import numpy as np
import pytest
import xarray as xr

from experiments import GYRATOR, harmonic
from harness import ROOT, heatsweep
from measuring import (
    TRAP,
    each_track,
    energies,
    in_trap,
    measure,
    refusal,
    save,
    save_tracks,
    table,
    track,
    walk,
)

sys.path.insert(0, str(ROOT / "postprocess"))

from heatsweep.report import measurement as report
from heatsweep.report.page import Gallery
from heatsweep.report.tracks import read_measurement

DRAGGED = ["-", *TRAP, "--param", "c=t/2"]
T, X = np.arange(601) / 100, walk(601)
CLEAN = table("t,x", T, X)
SQUEEZED = ["--potential", "k/2*x^2", "--column", "k=k", "--hold", "k", "--kT", 1]
FREE_ENERGY = np.log(4) / 2  # of a trap that is stiffened fourfold


def assert_spans(result, spans, t=T, x=X):
    """The tracks are the samples from first to last, both included."""
    times = np.column_stack([each_track(result, "t_start"), each_track(result, "t_end")])
    assert times == pytest.approx(t[np.array(spans)])
    for each, (first, last) in zip(result["tracks"], spans, strict=True):
        part = slice(first, last + 1)
        assert energies(each) == pytest.approx(in_trap(x[part], t[part] / 2))


@pytest.mark.parametrize(
    ("words", "spans", "left_out"),
    [
        ("--range 0.1*3:4.5", [(30, 450)], 0),
        ("--range :1", [(0, 100)], 0),
        ("--window 2", [(0, 200), (200, 400), (400, 600)], 0),
        ("--window 2.564", [(0, 256), (256, 513)], 1),
        ("--window 2 --range 0.5:", [(50, 250), (250, 450)], 1),
        ("--cycle 2 --range 0.5:", [(200, 400), (400, 600)], 1),
        ("--cycle 2*w --param w=1 --stroke 0.5:w", [(50, 100), (250, 300), (450, 500)], 0),
        ("--cycle 2 --stroke 1:3", [(100, 300), (300, 500)], 2),
        ("--window 2 --stroke 1:", [(100, 200), (300, 400), (500, 600)], 0),
    ],
)
def test_windows_hold_the_samples_that_they_should(words, spans, left_out):
    result = measure(*DRAGGED, *words.split(), input=CLEAN)
    assert_spans(result, spans)
    told = [warning.split()[0] for warning in result["warnings"] if "lack samples" in warning]
    assert told == ([str(left_out)] if left_out else [])


def test_a_window_is_measured_as_a_track_of_its_own():
    window = measure(*DRAGGED, "--cycle=1.5", "--rule=all", input=CLEAN)["tracks"][2]
    alone = track(*DRAGGED, "--range=3:4.5", "--rule=all", input=CLEAN)
    assert window == {**alone, "name": "1#2", "window": 2}


def test_windows_share_out_the_jumps_at_their_ends():
    words = ["-", *TRAP, "--param", "c=step(t) + step(mod(t, 1) - 0.5)"]
    works = each_track(measure(*words, "--cycle=0.5", input=CLEAN), "work")
    assert works.sum() == pytest.approx(track(*words, input=CLEAN)["work"])


def test_a_gap_takes_away_the_windows_that_it_cuts():
    kept = ((T < 1.5) | (T > 3.2)) & ((T < 4.3) | (T > 4.6))
    text = table("t,x", T[kept], X[kept])
    skipped = measure(*DRAGGED, "--window=1", "--gaps=skip", input=text)
    assert_spans(skipped, [(0, 100), (500, 600)])
    assert any("4 of 6 windows lack samples" in warning for warning in skipped["warnings"])
    bridged = measure(*DRAGGED, "--window=1", "--gaps=bridge", input=text)
    assert list(each_track(bridged, "window")) == [0, 4, 5]


def test_windows_are_listed_by_track_and_described_together():
    words = [*DRAGGED, "--column=x=a,b", "--window=0.5", "--kT=2"]
    text = table("t,a,b", T, X, -X)
    result = measure(*words, input=text)
    assert list(each_track(result, "name")) == [f"{a}#{k}" for a in "ab" for k in range(12)]
    work, ensemble = each_track(result, "work"), result["ensemble"]
    assert (ensemble["count"], ensemble["of"]) == (24, "windows")
    assert ensemble["power"]["value"] == pytest.approx(work.sum() / 12)
    assert ensemble["power"]["error"] == pytest.approx(result["standard_error"]["work"] / 0.5)
    assert ensemble["jarzynski"]["value"] == pytest.approx(-np.log(np.mean(np.exp(-work))))
    assert not ensemble["jarzynski"]["reliable"]
    for name in ("heat", "work"):
        values, given = each_track(result, name), ensemble[name]
        assert given["standard_deviation"] == pytest.approx(values.std(ddof=1))
        assert given["quantiles"] == pytest.approx(
            {level: np.quantile(values, float(level)) for level in given["quantiles"]}
        )
        assert given["counts"] == list(np.histogram(values, len(given["counts"]))[0])
    rows = csv.DictReader(
        io.StringIO(heatsweep("measure", *words, "--format=csv", input=text).stdout)
    )
    assert [float(row["work"]) for row in rows] == list(work)
    assert "unreliable" in heatsweep("measure", *words, input=text).stdout


def test_the_error_of_a_mean_allows_for_correlated_windows(tmp_path):
    """A dragged trap's work has the variance 2 kT <W>. Windows are 1/4 of a relaxation time."""
    t = np.arange(8001) / 20
    x = harmonic(1, 0 * t, 0.05, 16) + t[:, None] - 1
    ratios = []
    for one in x.T:
        path = save_tracks(tmp_path, 0.05, x=one[:, None])
        result = measure(path, "--potential=(x - t)^2/2", "--window=0.25")
        ratios.append(result["ensemble"]["power"]["error"] / np.sqrt(2 / 400))
        naive = each_track(result, "work").std() / 40
        assert result["standard_error"]["work"] > 1.8 * naive
    assert np.mean(ratios) == pytest.approx(1, abs=0.15)
    together = measure(save_tracks(tmp_path, 0.05, x=x), "--potential=(x - t)^2/2", "--window=4")
    powers = each_track(together, "work").reshape(16, -1).sum(axis=1) / 400
    assert together["ensemble"]["power"]["error"] == pytest.approx(powers.std(ddof=1) / 4)


def test_a_drift_over_the_windows_is_warned_of():
    result = measure("-", "--potential=x*t", "--window=0.04", input=table("t,x", T, T + X / 9))
    assert any("the windows drift" in warning for warning in result["warnings"])


@pytest.fixture(scope="module")
def squeezes(tmp_path_factory):
    folder, k = tmp_path_factory.mktemp("squeezes"), np.linspace(1, 4, 11)
    return [
        save_tracks(
            folder, 0.03, name, x=harmonic(stiffness, 0, 0.03, runs, seed), k=stiffness[:, None]
        )
        for name, stiffness, runs, seed in (("f.h5", k, 1500, 1), ("r.h5", k[::-1], 900, 2))
    ]


@pytest.fixture(scope="module")
def both_ways(squeezes):
    return measure(squeezes[0], "--reverse", squeezes[1], *SQUEEZED)


def test_the_free_energies_meet_the_closed_form(both_ways):
    for estimate in (both_ways["ensemble"]["jarzynski"], both_ways["bennett"]):
        assert estimate["reliable"]
        assert abs(estimate["value"] - FREE_ENERGY) < 3 * estimate["error"] < 0.06
    slope = both_ways["crooks"]["slope"]
    assert abs(slope["value"] - 1) < 3 * slope["error"] < 0.3
    assert [sum(both_ways["crooks"][name]) for name in ("forward", "reverse")] == [1500, 900]
    assert both_ways["warnings"] == []


@pytest.mark.filterwarnings("ignore")
def test_bennett_and_jarzynski_agree_with_pymbar(both_ways):
    pymbar = pytest.importorskip("pymbar")
    forward, reverse = each_track(both_ways, "work"), each_track(both_ways["reverse"], "work")
    if hasattr(pymbar, "bar") and callable(pymbar.bar):
        expected = [pymbar.bar(forward, reverse), pymbar.exp(forward)]
        expected = [(each["Delta_f"], each["dDelta_f"]) for each in expected]
    else:
        expected = [pymbar.BAR(forward, reverse), pymbar.EXP(forward)]
    ours = [both_ways["bennett"], both_ways["ensemble"]["jarzynski"]]
    for estimate, (value, error) in zip(ours, expected, strict=True):
        assert estimate["value"] == pytest.approx(value, abs=1e-10)
        assert estimate["error"] == pytest.approx(error, rel=1e-3)


def test_a_wrong_temperature_breaks_the_crooks_plot(squeezes):
    result = measure(squeezes[0], "--reverse", squeezes[1], *SQUEEZED, "--kT=2")
    assert result["crooks"]["slope"]["value"] == pytest.approx(2, abs=0.5)
    assert "break Crooks's theorem" in result["warnings"][0]


def test_runs_that_do_not_overlap_are_marked(tmp_path):
    path = save_tracks(tmp_path, 1, x=walk(60).reshape(3, 20))
    words = ["--potential=(x - c)^2", "--param=c=99*t", "--reverse-param=c=99*(2 - t) - 198"]
    result = measure(path, "--reverse", path, *words, "--kT=1")
    assert not result["bennett"]["reliable"]
    assert np.isfinite(result["bennett"]["value"])
    assert "overlap in only" in result["warnings"][-1]


def test_one_recording_may_hold_both_directions(tmp_path):
    k = np.tile([*[1] * 3, *np.linspace(1, 4, 7), *[4] * 3, *np.linspace(4, 1, 7)], 500)
    path = save_tracks(tmp_path, 1, x=harmonic(k, 0, 1, 1), k=k[:, None])
    result = measure(path, *SQUEEZED, "--cycle=20", "--stroke=3:9", "--reverse-stroke=13:19")
    assert (len(result["tracks"]), len(result["reverse"]["tracks"])) == (500, 500)
    assert abs(result["bennett"]["value"] - FREE_ENERGY) < 3 * result["bennett"]["error"] < 0.06


def drawn(path):
    page = Gallery()
    report.compose(page, read_measurement(path), path.name)
    return page


def test_the_report_is_the_same_for_csv_and_hdf5(tmp_path):
    kept = (T < 2.2) | (T > 2.5)
    text = table(
        "t,x,y,c", T[kept], X[kept], X[::-1][kept], T[kept] > 4, spell=lambda v: str(1 * v)
    )
    words = ["-", *GYRATOR, "--potential=(x - c)^2 + x*y", "--column=c=c", "--gaps=skip"]
    for more, figures in (
        ([], {"heat_against_time", "baths"}),
        (["--window=0.45"], {"heat_against_time", "baths", "work_and_heat", "windows"}),
    ):
        paths = [tmp_path / "sums.csv", tmp_path / "sums.h5"]
        for path in paths:
            result = measure(*words, *more, "-o", path, input=text)
        from_csv, from_hdf5 = map(drawn, paths)
        assert from_csv.notices == from_hdf5.notices
        assert all(
            any(each in notice for notice in from_csv.notices) for each in result["warnings"]
        )
        assert any("--hold c" in notice for notice in from_csv.notices)
        assert set(from_csv.figures) == set(from_hdf5.figures) == figures
        for path in paths:
            assert list(read_measurement(path).total("heat")) == list(each_track(result, "heat"))


def test_the_totals_beside_a_csv_file_are_never_stale_or_anothers(tmp_path):
    path, totals = tmp_path / "sums.csv", tmp_path / "sums.csv.totals.json"
    result = measure(*DRAGGED, "--window=2", "-o", path, input=CLEAN)
    earlier = totals.read_text()
    assert json.loads(earlier) == result
    measure("-", "--potential=x^2", "-o", path, input=CLEAN)
    assert not totals.exists()
    totals.write_text(earlier)
    assert "is of other sums" in read_notices(path)
    totals.write_text("precious")
    assert "--force" in refusal(*DRAGGED, "-o", path, input=CLEAN)
    assert totals.read_text() == "precious"
    assert sorted(tmp_path.iterdir()) == [path, totals]


def read_notices(path):
    return " ".join(report._notices(read_measurement(path)))


def test_the_crooks_plot_is_drawn(tmp_path, squeezes):
    result = measure(squeezes[0], "--reverse", squeezes[1], *SQUEEZED, "-o", tmp_path / "sums.h5")
    points, theorem = drawn(tmp_path / "sums.h5").figures["crooks"].axes[1].lines[:2]
    work, ratio = points.get_data()
    assert np.median(np.abs(ratio - (work - FREE_ENERGY))) < 0.3
    assert theorem.get_ydata() == pytest.approx(theorem.get_xdata() - result["bennett"]["value"])


@pytest.mark.parametrize("engine", ["h5netcdf", "netcdf4"])
def test_the_file_opens_with_each_engine(tmp_path, engine):
    pytest.importorskip({"netcdf4": "netCDF4"}.get(engine, engine))
    words = ["-", *GYRATOR, "--window=2.5", "-o", tmp_path / "sums.h5"]
    result = measure(*words, input=table("t,x,y", T, X, X[::-1]))
    with xr.open_dataset(tmp_path / "sums.h5", engine=engine) as data:
        heat = result["tracks"][1]["baths"]["y"]["heat"]
        assert data["track_bath_y_heat"].sel(track_name="1#1") == heat
        assert data["bath_y_heat"].values[data["track"].values == 1][-1] == heat
        assert np.isnan(data["track_heat"].sel(track_name="1#2"))
        assert json.loads(data.attrs["summary"])["ensemble"] == result["ensemble"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--window 0", "above 0"),
        ("--window t", "must be a number"),
        ("--window 0.001", "shorter than the step"),
        ("--cycle 1e-300", "shorter than the step"),
        ("--window 7", "no track holds a whole window"),
        ("--window 1 --cycle 1", "not both"),
        ("--range 2", "FROM:TO"),
        ("--range 3:2", "must end after it begins"),
        ("--range 7:", "within --range"),
        ("--stroke 0:1", "needs --cycle"),
        ("--cycle 1 --stroke 0:2", "longer than the period"),
        ("--cycle 1 --reverse-stroke 0:1", "needs --stroke"),
        ("--reverse-param c=1", "needs --reverse"),
        ("--reverse -", "cannot be read again"),
        ("--reverse other.csv", "add --kT"),
        ("--reverse other.csv --kT 1", "--reverse-param"),
        ("--reverse other.csv --kT 1 --reverse-param q=1", "no parameter 'q'"),
        ("--reverse other.csv --kT 1 --reverse-param c=-t", "the reverse runs: "),
    ],
)
def test_a_mistaken_ensemble_is_refused(words, message):
    assert message in refusal(*DRAGGED, *words.split(), input=CLEAN)


def test_no_input_is_written_over(tmp_path):
    paths = [save(tmp_path, CLEAN, name) for name in ("a.csv", "b.csv", "c.csv")]
    words = [*paths[:2], "--reverse", paths[2], "--potential=x", "--kT=1", "--force", "-o"]
    for path in paths:
        assert "names the input" in refusal(*words, path)
