"""The simulated physics, against closed forms and an independent simulation's values."""

import numpy as np
import pytest

from harness import config, heatsweep, load, run

RULES = [
    "stratonovich",
    "midpoint",
    "trapezoid",
    "simpson_stieltjes",
    "simpson_like",
    "gauss2",
    "gauss3",
]
ROUND_OFF = 0
PATHS = 4000


def rms(values):
    return np.sqrt(np.mean(values**2))


def assert_mean(values, expected):
    assert abs(values.mean() - expected) < 4 * values.std() / np.sqrt(values.size)


# From a separate program's 4000 paths of the `sampled` run, to t_end = 10.
KNOWN = [
    ({"dt": 0.01}, 20, "max_error", [21.5, 2.07, 4.15, 2.55, 0, 0, 0]),
    ({"dt": 0.001}, 2, "max_error", [7.49, 0.251, 0.502, 0.282, 0, 0, 0]),
    ({"dt": 0.001}, 2, "final_error", [6.60, 0.211, 0.422, 0.247, 0, 0, 0]),
    ({"dt": 0.01, "omega_c": 50}, 20, "max_error", [0.725, 0.226, 0.451, 0.0211, 0, 0, 0]),
    (
        {"potential": "x^6", "dt": 0.001},
        4,
        "final_error",
        [17, 1.03, 2.07, 1.25, 4.67e-3, 3.12e-3, 0],
    ),
    (
        {"potential": "x^8", "d": 1, "dt": 0.0005},
        2,
        "final_error",
        [1.33, 0.0506, 0.102, 0.0616, 1.03e-4, 6.9e-5, 1.77e-8],
    ),
]


@pytest.mark.parametrize(("case", "refine", "field", "values"), KNOWN)
def test_errors_have_the_known_values(tmp_path, case, refine, field, values):
    only = 'coarse = ["sampled"];'
    text = config(t_end=10, paths=PATHS, reference=f"refine = {refine}", extra=only, **case)
    data = load(run(tmp_path, text))
    statistic = np.median if field == "max_error" else rms
    resamples = np.random.default_rng(1).integers(PATHS, size=(100, PATHS))
    for rule, expected in zip(RULES, values, strict=True):
        errors = data[field][0, 0, list(data["rule"]).index(rule.encode())]
        if expected == ROUND_OFF:
            assert 0 < statistic(errors) < 1e-13, rule
        else:
            # Both sides have this standard error, and theirs is rounded to three digits.
            error = np.sqrt(2) * np.std([statistic(errors[picks]) for picks in resamples])
            assert abs(statistic(errors) - expected) < 4 * error + 0.003 * expected, rule


def test_relaxing_in_the_quartic_takes_a_quarter_kt_from_the_bath(tmp_path):
    data = load(run(tmp_path, config(t_end=2, paths=20000, reference="refine = 10")))
    assert_mean(data["reference_heat"], 3 * 0.01**2 - 5 / 4)


def test_coloured_noise_has_its_stationary_variance(tmp_path):
    k, d, omega = 2, 3, 5
    text = config(f"{k}/2*x^2", t_end=5, paths=20000, dt=0.02, d=d, omega_c=omega)
    data = load(run(tmp_path, text))
    assert_mean(data["reference_x_end"] ** 2, d * omega / (k * (k + omega)))


def test_blur_lowers_the_variance(tmp_path):
    k, d, dt = 10, 2, 0.2
    text = config(
        f"{k}/2*x^2",
        x0='"equilibrium"',
        t_end=0.4,
        paths=30000,
        reference="refine = 100",
        dt=dt,
        d=d,
        exposure=[0.33, 1.0],
        sensor_noise=[0.0, 0.25],
    )
    data = load(run(tmp_path, text))
    for task, alpha in enumerate(k * dt * data["exposure"]):
        blurred = d / k * 2 * (alpha - 1 + np.exp(-alpha)) / alpha**2
        assert_mean(data["x_end"][task, 0] ** 2, blurred + data["sensor_noise"][task] ** 2)


def test_an_equilibrium_start_has_boltzmanns_distribution(tmp_path):
    text = config("(x^2 - 1)^2 + x/2 + t*x", x0='"equilibrium"', t_end=0.01, paths=20000, d=0.4)
    starts = np.sort(load(run(tmp_path, text))["x_start"][0])
    x = np.linspace(-3, 3, 60001)
    cumulative = np.cumsum(np.exp(-((x**2 - 1) ** 2 + x / 2) / 0.4))
    shares = np.interp(starts, x, cumulative / cumulative[-1])
    distance = np.abs(shares - (np.arange(starts.size) + 0.5) / starts.size).max()
    assert distance * np.sqrt(starts.size) < 1.95  # Kolmogorov's, at 0.1 %


@pytest.mark.parametrize(
    ("integrator", "potential", "order"),
    [
        ("taylor2", "x^4", 1.5),
        ("taylor2", "cos(3*x - 5*t)", 1.5),
        ("euler", "x^4", 1),
        ("heun", "x^4", 1),
    ],
)
def test_strong_orders(tmp_path, integrator, potential, order):
    """With noise that is added, Euler and Heun both have order 1."""
    text = config(
        potential,
        t_end=0.256,
        paths=512,
        d=1,
        dt=[0.000125, 0.00025, 0.0005, 0.001, 0.002],
        reference="step = 1.953125e-6",
        extra=f'integrator = "{integrator}"; coarse = ["integrated"]; rules = ["ito"];',
    )
    data = load(run(tmp_path, text))
    errors = data["x_end"][:, 0] - data["reference_x_end"]
    slope = np.polyfit(np.log(data["dt"]), np.log(np.sqrt(np.mean(errors**2, axis=1))), 1)[0]
    assert slope == pytest.approx(order, abs=0.1)


def test_a_path_that_blows_up_is_recorded_and_spoils_no_other(tmp_path):
    text = config(t_end=10, dt=0.16, reference="refine = 100", extra="record = { paths = 64; };")
    result = run(tmp_path, text)
    data = load(result)
    assert data["done"].all()
    assert np.isnan(data["diverged_at"][0, 0]).all()
    assert np.isfinite(data["heat"][0, 0]).all() and np.isfinite(data["reference_heat"]).all()

    times = data["diverged_at"][0, 1]
    lost = np.isfinite(times)
    assert 0 < lost.sum() < lost.size
    for field in ("x_end", "heat", "work", "max_error", "final_error"):
        assert (np.isnan(data[field][0, 1]) == lost).all(), field
    assert (np.isnan(data["trace_x"][0, 1]) == (data["trace_time"][0, :, None] >= times)).all()

    words = ["--task", 0, "--path", lost.argmax(), "--coarse", "integrated"]
    replay = heatsweep("replay", result, *words)
    assert "blew up" in replay.stderr
    assert len(replay.stdout.splitlines()) == 1 + round(times[lost.argmax()] / 0.16)
