"""calibrate -o writes a campaign that behaves as the instrument does."""

import json
import re
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from beads import harmonic
from calibrating import calibrate, save
from harness import ENVIRONMENT, HEATSWEEP, ROOT, heatsweep, load

TRAP = replace(harmonic(0.2, 0.5, 0.5), potential="k/2*(x - c)^2")


def follower(centre):
    return replace(TRAP, force=lambda x, t: 2 * (centre(t) - x))


def simulate(twin, dt):
    """The twin's results at one dt."""
    output = twin.with_suffix(".h5")
    done = heatsweep("run", twin, "-o", output, "--quiet", "--set", f"sweep.dt={dt}")
    assert "warning" not in done.stderr
    return load(output)


def test_the_examples_of_the_manual_run_and_print_what_it_shows(tmp_path):
    page = (ROOT / "docs" / "measure.md").read_text()
    for folder in "examples", "configs":
        (tmp_path / folder).symlink_to(ROOT / folder)
    path = f"{Path(HEATSWEEP).resolve().parent}:{ENVIRONMENT['PATH']}"
    done = subprocess.run(
        ["bash", "-eo", "pipefail", "-c", "".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL))],
        cwd=tmp_path,
        env={**ENVIRONMENT, "PATH": path},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0 and "warning" not in done.stderr, done.stderr
    assert re.search(r"```text\n(.*?)```", page, re.DOTALL)[1] in done.stdout
    true_heat = float((tmp_path / "bead.csv").read_text().split()[-2])
    for name, true in ("k", 1), ("friction", 0.02), ("1 +5001", true_heat):
        (value, error), shown = (
            [float(word) for word in re.search(rf"^{name} +([\d.]+) +(\S+)", text, re.M).groups()]
            for text in (done.stdout, page)
        )
        assert abs(value - true) < 3 * error < 0.25 * true
        assert shown == pytest.approx([value, error], abs=error / 10)

    points = json.loads(heatsweep("summary", tmp_path / "twin.h5", "--format=json").stdout)
    results = load(tmp_path / "twin.h5")
    errors = np.sqrt(np.mean(results["final_error"] ** 2, axis=-1)).ravel() / 0.00411
    stated = re.findall(r"^\| (\d+)[^|]*\| ([\d.]+) kT \|$", page, re.MULTILINE)
    assert len(stated) == len(errors) == len(points["points"])
    for (rate, error), dt, found in zip(stated, results["dt"], errors, strict=True):
        assert float(rate) == pytest.approx(1 / dt, abs=1)
        assert float(error) == pytest.approx(found, rel=0.2)


@pytest.mark.parametrize("how", ["column", "formula"])
def test_the_twin_has_the_work_and_the_error_of_the_instrument(tmp_path, how):
    """The trap goes out at speed 1 and back at 2, on a clock that starts at 1000."""

    def centre(t):
        return np.interp(t, [0, 60, 90], [0, 60, 0])

    t = TRAP.dt * np.arange(301)[:, None]
    x = follower(centre).film(301, 100)
    track = save(tmp_path, t=1000 + t, x=x, trap=centre(t))
    control = {
        "column": "--column=c=trap",
        "formula": "--param=c=protocol(t, 1000, 0, 1060, 60, 1090, 0)",
    }[how]
    options = [option for option in TRAP.options() if "--rate" not in option]
    calibrate(track, *options, control, "-o", tmp_path / "twin.cfg")
    twin = simulate(tmp_path / "twin.cfg", TRAP.dt)

    lag = centre(t) - x
    works = np.sum((lag[1:] + lag[:-1]) * np.diff(centre(t), axis=0), axis=0)
    assert twin["work"].mean() == pytest.approx(works.mean(), rel=0.03)
    assert twin["work"].std() == pytest.approx(works.std(), rel=0.25)
    assert twin["sensor_noise"] == pytest.approx(TRAP.sensor_noise, rel=0.1)
    assert twin["exposure"] == 0.5


def test_a_held_control_jumps_in_the_twin(tmp_path):
    t = TRAP.dt * np.arange(400)[:, None]
    bead = replace(follower(lambda t: 3.0 * (t >= 60)), exposure=0, substeps=60)
    track = save(tmp_path, x=bead.film(400, 4), trap=3.0 * (t > 59.9))
    twin = tmp_path / "twin.cfg"
    k = calibrate(track, *bead.options(), "--column=c=trap", "--hold=c", "-o", twin)["fit"]["k"]
    work = simulate(twin, TRAP.dt)["reference_work"]
    assert work.mean() == pytest.approx(k["value"] / 2 * 9, abs=4 * work.std() / 16)


def test_the_twin_keeps_a_models_feedback_and_serves_as_a_model(tmp_path):
    (tmp_path / "trap.cfg").write_text(
        'model = { potential = "k/2*(x - c)^2"; parameters = { k = 100; }; friction = 3;\n'
        '  feedback = { every = 0.3; controls = { c = { update = "0*x"; }; }; }; };\n'
        "sweep = { d = 1; exposure = 0.5; };\n"
    )
    track = save(tmp_path, x=follower(lambda _: 0).film(2000), c=np.zeros((2000, 1)))
    words = [track, "--fit=k,sensor_noise", f"--rate={1 / 0.3}", "--model"]
    first = calibrate(*words, tmp_path / "trap.cfg", "-o", tmp_path / "twin.cfg")
    assert first["exposure"] == 0.5 and first["warnings"] == []
    assert 'update = "0*x"' in (tmp_path / "twin.cfg").read_text()
    again = calibrate(*words, tmp_path / "twin.cfg")
    assert again["fit"]["k"] == pytest.approx(first["fit"]["k"], rel=1e-3)


def test_a_control_that_no_protocol_can_follow_gets_its_fit_but_no_twin(tmp_path):
    t = TRAP.dt * np.arange(1000)[:, None]
    track = save(tmp_path, x=follower(np.sin).film(1000), trap=np.sin(t))
    twin = tmp_path / "twin.cfg"
    done = heatsweep("calibrate", track, *TRAP.options(), "--column=c=trap", "-o", twin, status=2)
    assert "friction" in done.stdout and "--param" in done.stderr and not twin.exists()


@pytest.mark.parametrize(
    ("centre", "hold", "phrase"),
    [
        (lambda t: t + np.sin(t), "smooth", "strays by 0."),
        (lambda t: 3 * np.floor(t / 3 + 1e-9), "forward", "jumps too often"),
        (lambda t: np.round(t / 3, 2), "smooth", None),
    ],
    ids=["wiggles", "stairs", "rounded"],
)
def test_what_the_protocol_misses_of_a_long_ramp_is_named(tmp_path, centre, hold, phrase):
    t = TRAP.dt * np.arange(2000)[:, None]
    track = save(tmp_path, x=follower(centre).film(2000), trap=centre(t))
    words = ["--column=c=trap", f"--hold=c={hold}", "-o", tmp_path / "twin.cfg"]
    warnings = calibrate(track, *TRAP.options(), *words)["warnings"]
    assert [phrase in each for each in warnings if "twin" in each] == ([True] if phrase else [])


def test_no_file_is_replaced_unasked_and_the_tracks_never(tmp_path):
    bead = harmonic(0.2)
    track, twin = save(tmp_path, x=bead.film(2000) + 1), tmp_path / "twin.cfg"
    before = track.read_text()
    twin.write_text("mine")
    words = ["calibrate", track, *bead.options(), "-o"]
    assert "--force" in heatsweep(*words, twin, status=2).stderr
    assert "holds the tracks" in heatsweep(*words, track, "--force", status=2).stderr
    assert (track.read_text(), twin.read_text()) == (before, "mine")
    heatsweep(*words, twin, "--force")
    assert "DID NOT FIT" in twin.read_text()
