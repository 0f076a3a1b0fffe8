"""The Python package: opening a file, the report, and installing."""

import os
import shutil
import subprocess
import sys
from html.parser import HTMLParser

import h5py
import numpy as np
import pytest

from harness import HEATSWEEP, ROOT, config, load, run
from harness import heatsweep as command

sys.path.insert(0, str(ROOT / "postprocess"))

import heatsweep
from heatsweep import statistics
from heatsweep.__main__ import main
from heatsweep.report import style, tracks, words

SCRIPT = "<script>alert(1)</script>"


class Page(HTMLParser):
    def __init__(self, folder):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed((folder / "index.html").read_text(encoding="utf-8"))
        self.figures = {path.stem for path in folder.glob("*.pdf")}

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(autouse=True)
def quick_drawing(monkeypatch):
    monkeypatch.setenv("HEATSWEEP", HEATSWEEP)
    monkeypatch.setitem(style.SETTINGS, "savefig.dpi", 40)
    monkeypatch.setitem(style.SETTINGS, "pdf.fonttype", 3)


def report(path, folder, *options):
    assert main([str(path), "-o", str(folder / "report"), *map(str, options)]) == 0
    return Page(folder / "report")


def altered(path, folder):
    return h5py.File(shutil.copy(path, folder / "altered.h5"), "r+")


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    text = config(
        "order * x^4",
        t_end=2,
        dt=[0.01, 0.005],
        omega_c='("white", 50)',
        parameters="{ order = [2.0, 1.0]; }",
        seed=[7, 3],
        paths=16,
        extra='rules = ["stratonovich", "midpoint", "simpson_like"];'
        "record = { paths = 1; points = 21; }; moments = { times = [0.1, 1.0]; refine = 20; };",
    )
    return run(tmp_path_factory.mktemp("sweep"), text)


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return run(tmp_path_factory.mktemp("small"), config(paths=4, extra='rules = ["midpoint"];'))


def test_open_labels_the_file_and_unstacks_it(sweep, monkeypatch):
    monkeypatch.setenv("HEATSWEEP", "/nowhere")
    raw = load(sweep)
    (task,) = np.flatnonzero(
        (raw["dt"] == 0.01) & (raw["omega_c"] == 50) & (raw["order"] == 1) & (raw["seed"] == 3)
    )
    with heatsweep.open(sweep) as data:
        assert data["heat"].sel(rule="midpoint", coarse="integrated").dims == ("task", "path")
        assert data["heat"]["dt"][task] == 0.01
    grid = heatsweep.open(sweep, unstack=True)["heat"]
    assert grid.dims == ("dt", "d", "omega_c", "order", "seed", "coarse", "rule", "path")
    chosen = grid.sel(dt=0.01, d=5, omega_c=50, order=1, seed=3, rule="midpoint")
    np.testing.assert_array_equal(chosen, raw["heat"][task, :, 1])


def test_the_summary_lies_on_the_same_grid(sweep):
    medians = heatsweep.open(sweep, unstack=True)["max_error"].median(["seed", "path"])
    summary = heatsweep.summary(sweep)
    assert summary["max_error_median"].dims[3] == "order_"
    np.testing.assert_allclose(summary["max_error_median"], medians, rtol=1e-12)
    assert heatsweep.summary(sweep, where={"omega_c": np.inf})["omega_c"].values == [np.inf]


def test_the_report_is_whole_and_self_contained(sweep, tmp_path):
    page = report(sweep, tmp_path)
    assert page.figures == {
        "error_against_dt",
        "rms_against_dt",
        "map_dt_omega_c",
        "map_dt_order_",
        "heat_against_time",
        "error_distributions",
        "work_and_heat",
        "moments",
        "integrator_error",
    }
    files = [link for link in page.links if not link.startswith(("#", "data:image/png"))]
    assert sorted(files) == sorted(path.name for path in (tmp_path / "report").glob("*.p*"))
    raw = load(sweep)
    focus = (raw["dt"] == 0.01) & np.isinf(raw["omega_c"]) & (raw["order"] == 2)
    rms = np.sqrt(np.mean(raw["final_error"][focus, 0, 0] ** 2))
    assert "simpson_like is the most accurate, with no error but round-off" in page.text
    assert f"stratonovich is off by {rms:.3g}" in page.text


def test_users_text_stays_text(tmp_path):
    path = run(tmp_path, config(paths=4, extra=f"# {SCRIPT}"), name="<script>`a`")
    saved = tmp_path / "summary.json"
    saved.write_text(command("summary", path, "--format", "json").stdout.replace("x^4", SCRIPT))
    with h5py.File(path, "r+") as file:
        stored = file.attrs["config"]
        stored = stored.decode() if isinstance(stored, bytes) else stored
        file.attrs["config"] = stored.replace("x^4", SCRIPT)
        file.attrs["compiler"] = SCRIPT
    page = report(path, tmp_path, "--summary", saved)
    assert "script" not in page.tags
    assert page.text.count(SCRIPT) == 3
    assert "<script>`a`.h5" in page.text


def test_a_partial_file_is_drawn_from_what_is_done(sweep, tmp_path):
    with altered(sweep, tmp_path) as file:
        file["done"][:] = 0
    page = report(tmp_path / "altered.h5", tmp_path)
    assert "0 of its 256 paths" in page.text
    assert not page.figures
    with altered(sweep, tmp_path) as file:
        file["done"][:] = 0
        file["done"][3, 5:] = 1
    page = report(tmp_path / "altered.h5", tmp_path, "--where", "order=1")
    assert "11 of its 256 paths" in page.text
    assert "over 11 paths" in page.text
    assert "heat_against_time" not in page.figures


def test_driving_and_divergence_are_reported(tmp_path):
    text = config(
        "x^4 - 4 * t * x",
        '"equilibrium"',
        t_end=4,
        dt=[0.01, 0.2],
        reference="refine = 100",
        extra='rules = ["gauss2"];',
    )
    page = report(run(tmp_path, text), tmp_path, "--coarse", "integrated")
    assert {"divergences", "work_and_heat"} <= page.figures
    assert "survivors are biased" in page.text
    assert "At dt = 0.01" in page.text
    assert "too high a value" in page.text
    assert "where the true one is" in page.text


def test_baths_strokes_and_an_unresolved_point_are_drawn(tmp_path):
    model = (
        'coordinates = ["u", "w"]; mass = { w = 0.2; }; applied_force = { u = "-3*w"; w = "3*u"; };'
        "cycle = { strokes = { early = 1; late = 1; }; };"
    )
    extra = 'rules = "midpoint"; coarse = "sampled"; record = { paths = 16; };'
    text = config("(u^2 + w^2)*4", 0, 4, model=model, dt=[0.02, 0.04, 1.0], d=1e-3, extra=extra)
    path = run(tmp_path, text)
    page = report(path, tmp_path)
    assert page.figures >= {"bath_heat", "density_and_current", "kinetic_energy", "strokes"}
    assert "The applied force is -3*w on u and 3*u on w." in page.text
    assert "The paths circulate anticlockwise" in page.text
    assert "unresolved at 1 of 3 points" in page.text
    assert "At dt = 1," not in page.text
    raw = load(path)
    rates = raw["reference_bath_heat"][1, 0] / 4
    assert f"{words.estimate(rates.mean(), rates.std(ddof=1) / 8)} for u" in page.text
    assert f"({words.number(raw['reference_work'][1].mean() / 1e-3)} kT)" in page.text


def test_an_unresolved_engine_has_no_findings_and_is_named_by_its_own_kT(tmp_path):
    extra = 'rules = "midpoint"; coarse = "sampled";'
    model = 'kT = "3 - step(t - 0.5)"; cycle = { strokes = { hot = 0.5; cold = 0.5; }; };'
    text = config("(600 + t)*x^2/2", model=model, extra=extra)
    page = report(run(tmp_path, text), tmp_path)
    assert "No point has a resolved reference" in page.text
    assert "the cycle gives out" not in page.text
    assert "the force is too stiff for the fine step" in page.text
    assert "kT is 3 - step(t - 0.5). dt = 0.01; white noise." in page.text


def test_a_saved_summary_stands_in_for_the_program(small, sweep, tmp_path, monkeypatch, capsys):
    saved = tmp_path / "summary.json"
    saved.write_text(command("summary", small, "--format", "json").stdout)
    expected = report(small, tmp_path).text
    monkeypatch.delenv("HEATSWEEP")
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(sys, "argv", [str(tmp_path / "heatsweep-report")])
    monkeypatch.setattr(statistics, "__file__", str(tmp_path / "a" / "b" / "statistics.py"))
    assert report(small, tmp_path, "--summary", saved).text == expected
    assert main([str(small), "-o", str(tmp_path)]) == 2
    assert "--summary" in capsys.readouterr().err
    assert main([str(sweep), "-o", str(tmp_path), "--summary", str(saved)]) == 2
    assert "another campaign" in capsys.readouterr().err
    (tmp_path / "heatsweep").symlink_to(HEATSWEEP)
    assert statistics.find_program() == str(tmp_path / "heatsweep")


def test_bad_input_gets_a_message_and_writes_nothing(small, tmp_path, capsys):
    (tmp_path / "text").write_text("model = {};")
    (tmp_path / "cut.h5").write_bytes(small.read_bytes()[:3000])
    with h5py.File(tmp_path / "foreign.h5", "w") as file:
        file["x"] = [1, 2]
    cases = {
        (tmp_path / "absent.h5",): "No such file",
        (tmp_path / "text",): "not a file that heatsweep wrote",
        (tmp_path / "cut.h5",): "damaged",
        (tmp_path / "foreign.h5",): "not a result file",
        (small, "--where", "d=1"): "its values are 5",
        (small, "--summary", tmp_path / "text"): "not the whole output",
    }
    for arguments, cause in cases.items():
        assert main([*map(str, arguments), "-o", str(tmp_path / "report")]) == 2
        assert cause in capsys.readouterr().err
    assert not (tmp_path / "report").exists()


@pytest.mark.parametrize("suffix", ["csv", "h5"])
def test_a_measurement_is_drawn(tmp_path, suffix, monkeypatch):
    monkeypatch.setattr(tracks, "PIECE", 50)
    monkeypatch.setattr(tracks, "MOST_SAMPLES", 16)
    x = np.random.default_rng(1).normal(size=(41, 9))
    names = [SCRIPT, *"abcdefgh"]
    rows = (f"{names[k]},{i},{value!r}" for (i, k), value in np.ndenumerate(x.astype(object)))
    (tmp_path / "lab.csv").write_text("\n".join(["particle,t,x", *rows, "seen once,3,0.5", ""]))
    result = tmp_path / f"heat.{suffix}"
    options = ["--potential", "x^4", "--rule", "all", "--column", "id=particle", "-o", result]
    command("measure", tmp_path / "lab.csv", *options)
    t, drawn = tracks.read_measurement(result).column(1, "x")
    np.testing.assert_array_equal(t, np.arange(0, 41, 4))
    np.testing.assert_array_equal(drawn, x[::4, 1])
    page = report(result, tmp_path)
    heat = x[0] ** 4 - x[-1] ** 4
    assert page.figures == {"heat_against_time", "rules", "work_and_heat"}
    assert words.estimate(heat.mean(), heat.std(ddof=1) / 3) in page.text
    assert SCRIPT in page.text
    assert "script" not in page.tags


def test_a_gap_in_a_track_is_told_of(tmp_path):
    rows = "".join(f"{t},{np.sin(t / 9)}\n" for t in [*range(30), *range(60, 90)])
    result = tmp_path / "heat.h5"
    command(
        "measure", "-", "--potential", "x^2", "--gaps", "skip", "-o", result, input="t,x\n" + rows
    )
    assert "gaps in 1 track" in report(result, tmp_path).text


def test_one_path_gives_no_order_as_a_finding(tmp_path):
    text = report(run(tmp_path, config("x^6", dt="[0.002, 0.004]", paths=1)), tmp_path).text
    assert "too few paths" in text
    assert "The error falls as" not in text


def test_numbers_read_as_in_print():
    values = [0, 0.012345, -1500.2, 99999.9, -2.5e-14, 1e-9, np.nan]
    assert [words.number(value) for value in values] == [
        *("0", "0.0123", "−1500", "10⁵", "−2.5×10⁻¹⁴", "10⁻⁹", "–")
    ]
    assert words.estimate(-7.8751, 0.0634) == "−7.875 ± 0.063"


def pip(verb, *arguments):
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir", "--quiet"]
    subprocess.run([sys.executable, "-m", "pip", verb, *offline, *arguments], check=True)


def as_wheel(source):
    pip("wheel", "--wheel-dir", source, source / "postprocess")
    return next(source.glob("*.whl"))


def as_git_url(source):
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    for arguments in (["init", "-q"], ["add", "."], ["commit", "-q", "--no-gpg-sign", "-m", "."]):
        subprocess.run([*git, *arguments], check=True)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("packaged", [as_wheel, as_git_url])
def test_the_package_installs(small, tmp_path, packaged):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(
        ROOT / "postprocess",
        source / "postprocess",
        ignore=shutil.ignore_patterns("build", "*.egg-info"),
    )
    shutil.copy(ROOT / "pyproject.toml", source, follow_symlinks=False)
    pip("install", "--target", site, packaged(source))
    shutil.rmtree(source)
    script = [site / "bin" / "heatsweep-report", small]
    subprocess.run(script, cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(site)}, check=True)
    assert "H = x^4" in Page(tmp_path / "out-report").text
    assert (site / "heatsweep" / "py.typed").exists()
    (installed,) = site.glob("*.dist-info")
    assert installed.name == f"heatsweep-{command('--version').stdout.split()[1]}.dist-info"
