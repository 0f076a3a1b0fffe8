"""The rule `extrapolated` on the gyrator, whose current is known."""

import numpy as np
import pytest

from harness import config, load, run

GYRATOR = {
    "potential": "x^2/2 + y^2 + 0.8*x*y",
    "model": 'coordinates = ["x", "y"]; kT = { x = 3; y = 1; }; friction = { x = 1; y = 2; };'
    "burn_in = 20;",
}
CURRENT = 0.32


def sampled_current(dt):
    """The drift matrix has the trace 2 and the determinant 0.68."""
    gap = np.sqrt(1 - 0.68)
    return CURRENT * np.exp(-dt) * np.sinh(gap * dt) / (gap * dt)


def mean_and_error(values):
    return values.mean(), values.std(ddof=1) / np.sqrt(values.size)


def test_its_bias_is_under_a_fifth_of_midpoints_and_under_that_of_two_spans(tmp_path):
    t_end, step = 600, 0.025
    extra = 'rules = ["midpoint", "extrapolated"]; coarse = "sampled"; normals = "single";'
    text = config(
        **GYRATOR, t_end=t_end, paths=4096, reference=f"step = {step}", dt=[0.1, 0.2], extra=extra
    )
    data = load(run(tmp_path, text))
    (midpoint, extrapolated), (doubled, _) = data["bath_heat"][:, 0, :, 1] / t_end
    # The fine path's own rate has a known mean, and takes away most of the scatter.
    scatter = data["reference_bath_heat"][0, 1] / t_end - sampled_current(step)
    rates = {
        "midpoint": midpoint,
        "two spans": 2 * midpoint - doubled,
        "extrapolated": extrapolated,
    }
    expected = {
        "midpoint": sampled_current(0.1),
        "two spans": 2 * sampled_current(0.1) - sampled_current(0.2),
        "extrapolated": 2 * sampled_current(0.1) - 2 * sampled_current(0.3) + sampled_current(0.4),
    }
    biases, errors = {}, {}
    for name, rate in rates.items():
        mean, errors[name] = mean_and_error(rate - scatter)
        assert mean == pytest.approx(expected[name], abs=4 * errors[name]), name
        biases[name] = abs(mean - CURRENT)
    assert biases["extrapolated"] + 4 * errors["extrapolated"] < biases["midpoint"] / 5
    assert biases["extrapolated"] < biases["two spans"] / 2


def test_a_campaign_has_it_only_by_name(tmp_path):
    assert list(load(run(tmp_path, config(**GYRATOR, d=1)))["rule"]) == [
        b"ito",
        b"stratonovich",
        b"midpoint",
        b"trapezoid",
        b"simpson_stieltjes",
        b"simpson_like",
        b"gauss2",
        b"gauss3",
    ]
