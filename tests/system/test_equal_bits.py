"""A path's numbers depend on its task, its index, the model and the generator, and nothing else."""

import json

import numpy as np
import pytest

from harness import assert_same_bits, bits, config, load, run

EXTRAS = "record = { paths = 35; points = 7; }; moments = { times = [0.1, 0.3]; refine = 20; };"
SWEEP = {"t_end": 0.4, "paths": 40, "dt": [0.01, 0.02], "d": [1.0, 2.0], "omega_c": '("white", 30)'}

CAMPAIGNS = {
    "quartic": config(**SWEEP, seed=[1, 2], reference="refine = 10", extra=EXTRAS),
    "driven": config(
        "x^6 + a*x^3 - protocol(t, 0.1, 0, 0.3, 2)*x",
        **SWEEP,
        parameters="{ a = [0.0, 0.5]; }",
        exposure=[0.0, 0.7],
        sensor_noise=0.01,
        reference="step = 0.0005",
        extra='integrator = "heun";',
    ),
    "formula": config(
        "x^2/2 - 3*exp(-(x - t)^2) + cos(4*x) + log(2 + tanh(x))^1.5 + sqrt(1 + x^2)/(2 + sin(t))",
        x0='"equilibrium"',
        **SWEEP,
        extra=EXTRAS,
    ),
    "single": config("x^4 - x*t", **SWEEP, extra='normals = "single";' + EXTRAS),
    "system": config(
        "x^4 + (y - c - step(t - 0.123))^2 - exp(-x*y/9 - z^2) - log(2 + z)*cos(atan2(x, 2))",
        **SWEEP,
        model='coordinates = ["x", "y", "z"]; mass = { y = 0.3; }; friction = { z = 2; };'
        'kT = { x = "d*(1 + mod(t, 0.17))"; }; applied_force = { x = "y"; }; burn_in = 0.1;'
        "cycle = { strokes = { up = 0.1; down = 0.07; }; };"
        "feedback = { every = 0.02; delay = 0.04; noise = 0.1;"
        '  controls = { c = { start = 0; update = "(c + x)/2"; }; }; };',
        exposure=0.5,
        sensor_noise=0.01,
        extra="record = { paths = 35; points = 7; };",
    ),
    "gyrator": config(
        "x^2 + y^2 + x*y - t*x",
        x0='"equilibrium"',
        **SWEEP,
        model='coordinates = ["x", "y"]; mass = { x = 1; };',
        extra='rules = ["ito", "extrapolated"]; normals = "single";',
    ),
    "plane": config("x^2 + y^2 + x*y + x", **SWEEP, model='coordinates = ["x", "y"];'),
    "phase": config("x^4 - 2*x^2 + x", **SWEEP, model="mass = 0.5;"),
    "diverging": config(t_end=8, dt=[0.16, 0.4], d=5, reference="refine = 4", extra=EXTRAS),
}

each_campaign = pytest.mark.parametrize("text", CAMPAIGNS.values(), ids=CAMPAIGNS.keys())


@each_campaign
def test_on_any_number_of_ranks(tmp_path, text):
    alone = run(tmp_path, text)
    for ranks in (1, 2, 5):
        assert_same_bits(alone, run(tmp_path, text, name=f"ranks{ranks}", ranks=ranks))


@each_campaign
@pytest.mark.parametrize(
    ("isa", "flag"), [("avx2", "avx2"), ("avx512", "avx512dq"), ("neon", "asimd")]
)
def test_on_each_instruction_set(tmp_path, text, isa, flag):
    with open("/proc/cpuinfo") as processor:
        if flag not in processor.read().split():
            pytest.skip(f"this processor has no {isa}")
    scalar = run(tmp_path, text, "--isa", "scalar")
    assert_same_bits(scalar, run(tmp_path, text, "--isa", isa, name=isa))


@pytest.mark.parametrize("name", ["quartic", "driven", "formula", "system", "gyrator"])
def test_a_task_alone_equals_itself_in_a_campaign(tmp_path, name):
    whole = load(run(tmp_path, CAMPAIGNS[name]))
    for task in np.random.default_rng(1).choice(whole["dt"].size, 4, replace=False):
        words = ["--set", "paths=37"]
        for axis in {"dt", "d", "omega_c", "seed", "exposure", "a"} & whole.keys():
            key = "parameters.a" if axis == "a" else axis
            value = json.dumps(whole[axis][task].item()).replace("Infinity", "white")
            words += ["--set", f"sweep.{key}={value}"]
        alone = load(run(tmp_path, CAMPAIGNS[name], *words, name=f"task{task}"))
        fields = [field for field, values in alone.items() if values.ndim > 1]
        fields.remove("checksum")  # it depends on the place in the file
        assert len(fields) >= 11
        for field in fields:
            assert bits(alone[field][0]) == bits(whole[field][task][..., :37]), field


def test_what_is_observed_changes_no_path(tmp_path):
    model = {"potential": "x^4 - sin(5*t)*x", "reference": "refine = 10"}
    plain = load(run(tmp_path, config(**model)))
    sensed = config(**model, exposure=1, sensor_noise=0.1, extra=EXTRAS.replace("35", "2"))
    sensed = load(run(tmp_path, sensed, name="sensed"))
    fewer = config(**model, extra='rules = ["gauss2", "ito"]; coarse = ["integrated"];')
    fewer = load(run(tmp_path, fewer, name="fewer"))

    for field in ("x_start", "reference_x_end", "reference_heat", "reference_work"):
        assert bits(plain[field]) == bits(sensed[field]) == bits(fewer[field]), field
    assert bits(plain["heat"][:, 1]) == bits(sensed["heat"][:, 1])
    assert (plain["heat"][:, 0] != sensed["heat"][:, 0]).all()
    kept = [list(plain["rule"]).index(rule) for rule in fewer["rule"]]
    assert bits(plain["heat"][0, 1, kept]) == bits(fewer["heat"][0, 0])


def test_the_coarse_runs_coincide_at_refine_2(tmp_path):
    data = load(run(tmp_path, config("x^4 - t*x", reference="refine = 2")))
    for field in ("x_end", "heat", "work", "max_error"):
        assert bits(data[field][:, 0]) == bits(data[field][:, 1])


def test_no_two_paths_share_noise(tmp_path):
    text = config("x^2", x0=0, t_end=0.01, paths=1024, seed="{ from = 0; count = 64; }")
    ends = load(run(tmp_path, text))["reference_x_end"]
    assert np.unique(ends).size == ends.size == 64 * 1024
