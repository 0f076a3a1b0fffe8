"""`precision`: what its pilot chooses, and that the choice is kept and holds."""

import json
import re

import h5py
import numpy as np
import pytest

from harness import ROOT, assert_same_bits, heatsweep, load, run


def campaign(potential="(x - t)^2/2", model="", dt="[0.05, 0.1]", extra="", precision=0.05, d=1):
    start = "" if "x0" in model else 'x0 = "equilibrium";'
    return (
        f'model = {{ potential = "{potential}"; t_end = 1; {start} {model} }};\n'
        f"sweep = {{ dt = {dt}; d = {d}; }};\nprecision = {precision};\n{extra}\n"
    )


def plan(folder, text, *words):
    """The chosen keys, with the warnings."""
    source = folder / "plan.cfg"
    source.write_text(text)
    done = heatsweep("plan", source, "--format", "config", *words)
    keys = dict(
        line.strip(" ;").split(" = ", 1) for line in done.stdout.splitlines() if "=" in line
    )
    return keys | {"warnings": done.stderr, "text": done.stdout}


def stored(result):
    with h5py.File(result) as file:
        return file.attrs["config"]


def points(result):
    return json.loads(heatsweep("summary", result, "--format", "json").stdout)["points"]


def test_the_error_of_a_dragged_trap_has_the_promised_scatter_and_no_bias(tmp_path):
    text = campaign(dt=0.1, extra='rules = "midpoint"; coarse = "sampled"; normals = "single";')
    chosen = tmp_path / "chosen.cfg"
    chosen.write_text(plan(tmp_path, text)["text"])
    seeds = 200
    result = run(tmp_path, chosen.read_text(), "--set", f"sweep.seed={{from=1; count={seeds}}}")
    rms = np.sqrt(np.mean(load(result)["final_error"][:, 0, 0] ** 2, axis=-1))
    assert 0.6 * 0.05 < rms.std() / rms.mean() < 0.05 * (1 + 3 / np.sqrt(2 * seeds))
    # The closed form, against the reference's own third of the precision.
    assert rms.mean() == pytest.approx(0.1 / np.sqrt(6), rel=0.05 / 3 + 3 * 0.05 / np.sqrt(seeds))


def test_the_choice_is_the_same_on_any_ranks_and_stands_in_the_file(tmp_path):
    alone = run(tmp_path, campaign(), "--isa", "scalar", name="alone")
    assert_same_bits(alone, run(tmp_path, campaign(), ranks=2, name="ranks"))
    assert stored(alone) == plan(tmp_path, campaign())["text"]
    assert 'precision = 0.05;\nchosen = ["paths", "reference"];' in stored(alone)
    assert_same_bits(alone, run(tmp_path, stored(alone), name="again"))
    table = heatsweep("plan", tmp_path / "alone.cfg").stdout
    assert table.count("chosen by the pilot") == 2


def test_a_resumed_run_keeps_the_files_choice(tmp_path):
    """No pilot would choose these 7 paths, so none has run."""
    keys = plan(tmp_path, campaign())
    result = run(tmp_path, keys["text"].replace(f"paths = {keys['paths']};", "paths = 7;"))
    assert load(run(tmp_path, campaign()))["x_start"].shape[-1] == 7
    assert load(run(tmp_path, campaign(), "--force"))["x_start"].shape[-1] == int(keys["paths"])

    run(tmp_path, campaign(extra="paths = 7;"), "--force")
    (tmp_path / "open.cfg").write_text(campaign())
    refused = heatsweep("run", tmp_path / "open.cfg", "-o", result, status=2)
    assert "paths is 7 in the file" in refused.stderr


def test_only_what_is_left_out_is_chosen(tmp_path):
    keys = plan(tmp_path, campaign(extra="paths = 5;"))
    assert (keys["paths"], keys["chosen"]) == ("5", '["reference"]')
    keys = plan(tmp_path, campaign(extra="reference = { refine = 6; };"))
    assert (keys["refine"], keys["chosen"]) == ("6", '["paths"]')
    whole = int(keys["paths"])
    shared = plan(tmp_path, campaign(), "--set", "sweep.seed={from=1; count=50}")
    assert 0.5 / 0.05**2 <= 50 * int(shared["paths"]) <= 2 * whole


def test_a_fine_path_is_shared_where_that_pays(tmp_path):
    assert "step" in plan(tmp_path, campaign(dt="[0.02, 0.04, 0.1]"))
    keys = plan(tmp_path, campaign(dt="[0.01, 0.0314159]"))
    assert "refine" in keys
    assert keys["dt"] == "(0.01, 0.0314159)"

    stiff = campaign(
        "300*x^2",
        dt='{ from = 1e-3; to = 0.1; count = 4; spacing = "log"; }',
        extra='coarse = "sampled";',
        precision=0.2,
    )
    result = run(tmp_path, stiff)
    assert "step" in stored(result)
    assert load(result)["dt"] == pytest.approx(np.geomspace(1e-3, 0.1, 4), rel=0.1)
    assert "complete already" in heatsweep("run", tmp_path / "out.cfg", "-o", result).stderr


def test_the_choice_does_not_depend_on_the_units(tmp_path):
    reduced = plan(tmp_path, campaign("30*x^4"))
    si = plan(tmp_path, campaign("4e-21*30*(x/1e-8)^4", "friction = 4e-5;", d=4e-21))
    assert si["text"].split("precision")[1] == reduced["text"].split("precision")[1]


FEEDBACK = 'feedback = { every = 0.03; delay = 0.01; controls = { c = { update = "x/2"; }; }; };'


@pytest.mark.parametrize(
    ("potential", "model", "work"),
    [
        ("1900/2*x^2", "", 0),
        ("(x - 1 - tanh((t - 0.5)/1e-3))^2/2", "", 2),
        ("x^2/2", "mass = 1e-3;", 0),
        ("(x - c)^2/2", FEEDBACK, None),
    ],
)
def test_the_chosen_reference_is_resolved(tmp_path, potential, model, work):
    result = run(tmp_path, campaign(potential, model, extra='coarse = "sampled";', precision=0.1))
    assert all(point["reference_resolved"] for point in points(result))
    done = load(result)["reference_work"][0]
    assert work is None or abs(done.mean() - work) <= 4 * done.std() / np.sqrt(done.size)


def test_a_crude_first_step_does_not_lead_to_a_wasteful_one(tmp_path):
    """The ramp lasts 2.6e-3, and 20 steps resolve it."""
    keys = plan(tmp_path, campaign("(x - 1 - tanh((t - 0.5)/1e-3))^2/2", dt=0.1, precision=0.1))
    step = float(keys["step"]) if "step" in keys else 0.1 / int(keys["refine"])
    assert 1.3e-5 < step <= 1.3e-4


@pytest.mark.parametrize("integrator", ["taylor2", "heun", "euler"])
def test_every_integrator_bends_a_smooth_path_away_from_its_chord(tmp_path, integrator):
    """The error sums the move, u dt, times the bend. The bend is -dt/8 times the change of u,
    which telescopes, plus a part of variance d w^2 dt^3/96."""
    omega_c, dt, t_end = 50, 2e-4, 0.2
    extra = f'integrator = "{integrator}"; rules = "stratonovich"; coarse = "sampled";'
    text = campaign("x^2/2", "x0 = 0;", dt=dt, extra=extra, precision=0.02)
    settings = ("--set", f"sweep.omega_c={omega_c}", "--set", f"model.t_end={t_end}")
    rms = np.sqrt(np.mean(load(run(tmp_path, text, *settings))["final_error"] ** 2))
    expected = omega_c * dt**2 * np.sqrt(omega_c * t_end / 96 + 1 / 64)
    assert rms == pytest.approx(expected, rel=4 * 0.02)


def test_a_small_breach_of_the_first_law_is_not_put_down_to_chance(tmp_path):
    """Slow erasure does little work, so the imbalance decides the step."""
    text = (ROOT / "configs/erasure.cfg").read_text()
    text = (
        re.sub(r"(?m)^(paths|reference) = .*", "", text) + 'precision = 0.05; normals = "single";'
    )
    assert points(run(tmp_path, text, "--set", "sweep.parameters.tau=32"))[0]["reference_resolved"]


def test_what_is_out_of_reach_is_said(tmp_path):
    assert plan(tmp_path, campaign())["warnings"] == ""
    heavy = plan(
        tmp_path,
        campaign("x^10", dt=0.02, d=5, extra='coarse = "sampled";'),
        "--set",
        "model.t_end=0.02",
    )
    assert "heavy tails" in heavy["warnings"]
    assert int(heavy["paths"]) < 18 * 0.5 / 0.05**2 + 32
    escaping = plan(tmp_path, campaign("x^2 - x^4", "x0 = 0;", extra='coarse = "sampled";'))
    assert "no fine step of a sane cost" in escaping["warnings"]
    sudden = plan(tmp_path, campaign("(x - tanh((t - 0.5)/1e-10))^2/2"))
    assert "no fine step of a sane cost" in sudden["warnings"]


@pytest.mark.parametrize(
    ("model", "setting"),
    [("mass = 1e-9;", "sweep.d=1"), ("", "sweep.omega_c=1e19"), ("burn_in = 1e9;", "sweep.d=1")],
)
def test_a_pilot_that_would_never_end_is_refused(tmp_path, model, setting):
    source = tmp_path / "endless.cfg"
    source.write_text(campaign(model=model))
    refused = heatsweep("plan", source, "--set", setting, status=2)
    assert "precision 0.05 is out of reach at dt = 0.1" in refused.stderr
