"""The error laws and `advise`, against simulation."""

import json

import numpy as np
import pytest

from harness import config, heatsweep, load, run

SAMPLED = 'coarse = ["sampled"];'
EQUILIBRIUM = '"equilibrium"'
ORDERS = {
    "ito": 0,
    "stratonovich": 0.5,
    "midpoint": 1,
    "trapezoid": 1,
    "simpson_stieltjes": 1,
    "simpson_like": 2,
    "gauss2": 2,
    "gauss3": 3,
}


def summary(folder, text):
    return json.loads(heatsweep("summary", run(folder, text), "--format", "json").stdout)


def question(potential="x^6", d=2, t_end=2, tolerance=0.01):
    run_options = ["--potential", potential, "--d", d, "--t-end", t_end]
    return ["advise", *run_options, "--tolerance", tolerance]


def advise(*words, **settings):
    answer = json.loads(heatsweep(*question(**settings), *words, "--format", "json").stdout)
    return {advice["rule"]: advice for advice in answer["rules"]}


@pytest.fixture(scope="module")
def octic(tmp_path_factory):
    text = config(
        "x^8",
        d=1,
        t_end=10,
        dt=[2e-4, 6e-4, 1e-3],
        reference="step = 1e-4",
        paths=2048,
        extra=SAMPLED,
    )
    return summary(tmp_path_factory.mktemp("octic"), text)


def test_the_orders_on_an_octic_well(octic):
    fits = {fit["rule"]: fit for fit in octic["curves"][0]["orders"]}
    assert {rule: fits[rule]["order"] for rule in ORDERS} == pytest.approx(ORDERS, abs=0.1)
    assert all(0 < fit["high"] - fit["order"] < 0.1 for fit in fits.values())


def test_the_laws_hold_at_small_dt(octic):
    for result in octic["points"][0]["errors"]:
        assert result["final_error_rms"] == pytest.approx(result["predicted_rms"], rel=0.1), result
        # A few wild intervals make the tail heavier than a normal one, and the median lower.
        predicted = result["predicted_max_error_median"]
        assert result["max_error_median"] == pytest.approx(predicted, rel=0.15), result


def test_round_off_is_exact_and_has_no_slope(tmp_path):
    document = summary(tmp_path, config("x^4 + 100", dt=[1e-4, 1e-3, 1e-2], paths=32))
    for fit in document["curves"][0]["orders"]:
        exact = ORDERS[fit["rule"]] >= 2
        assert (fit["exact"], fit["order"] is None) == (exact, exact)


def test_the_dragged_trap_has_its_work_and_its_error_floor(tmp_path):
    k, v, d, span, dt, paths = 2, 1.5, 1, 4, 0.02, 8192
    potential = f"{k} / 2 * (x - {v} * t)^2"
    text = config(potential, EQUILIBRIUM, span, paths, "refine = 40", extra=SAMPLED, d=d, dt=dt)
    (point,) = summary(tmp_path, text)["points"]
    work = v**2 * (span - (1 - np.exp(-k * span)) / k)
    for name in ("work", "heat"):
        mean, error = point[f"reference_{name}_mean"], point[f"reference_{name}_mean_se"]
        stored = v**2 / (2 * k) if name == "heat" else 0  # in the particle's lag behind the trap
        assert mean == pytest.approx(work - stored, abs=4 * error)
    variance = point["reference_work_sd"] ** 2
    assert variance == pytest.approx(2 * d * work, rel=4 * np.sqrt(2 / paths))

    floor = np.sqrt(span * dt**2 * d * (k * v) ** 2 / 6)
    chords = {"midpoint", "trapezoid", "simpson_like", "gauss2", "gauss3"}
    results = [result for result in point["errors"] if result["rule"] in chords]
    assert [result["predicted_rms"] for result in results] == pytest.approx([floor] * 5)
    for result in results:
        error = result["final_error_rms_se"]
        assert result["final_error_rms"] == pytest.approx(floor, abs=4 * error)
        assert result["work_mean"] == pytest.approx(work, abs=4 * result["work_mean_se"])


def test_a_stiffening_trap_biases_the_rules_as_predicted(tmp_path):
    potential = "(2 + t / 3) * x^2"
    text = config(potential, EQUILIBRIUM, 12, 2048, "refine = 20", extra=SAMPLED, d=1, dt=0.005)
    for result in summary(tmp_path, text)["points"][0]["errors"]:
        assert result["final_error_rms"] == pytest.approx(result["predicted_rms"], rel=0.1), result


def test_the_moments_have_cauchy_quantiles(tmp_path):
    extra = 'moments = { times = [0.1, 1.0, 10.0]; refine = 200; }; rules = ["ito"];' + SAMPLED
    text = config("x^2", d=1, t_end=10, paths=16384, reference="refine = 2", extra=extra)
    rows = summary(tmp_path, text)["points"][0]["moments"]
    assert [row["t"] for row in rows[::2]] == pytest.approx([0.1, 1, 10])
    for row in rows:
        law = 0.01 / ({"R1": 6, "R2": 3}[row["moment"]] * row["t"])
        assert row["predicted"]["median"] == pytest.approx(law)
        # 5 % for the law itself, and three standard errors of the median.
        for quantile in ("q25", "median", "q75"):
            assert row["measured"][quantile] == pytest.approx(row["predicted"][quantile], rel=0.09)


@pytest.mark.parametrize(
    ("rule", "tolerance"),
    [("stratonovich", 0.8), ("midpoint", 0.03), ("simpson_stieltjes", 0.1), ("simpson_like", 3e-4)],
)
def test_the_advised_dt_lands_on_the_tolerance(tmp_path, rule, tolerance):
    advice = advise(tolerance=tolerance)[rule]
    assert advice["law"] == "applies"
    extra = f'rules = ["{rule}"];' + SAMPLED
    text = config("x^6", EQUILIBRIUM, 2, 1024, "refine = 2", extra=extra, d=2, dt=advice["dt"])
    errors = load(run(tmp_path, text))["final_error"]
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(tolerance, rel=0.2)


@pytest.mark.parametrize(
    ("centre", "t_end", "squared_speeds"),
    [
        ("0.1*t + protocol(t, 5.1, 0, 5.2, 1)", 100, 99.9 * 0.1**2 + 0.1 * 10.1**2),
        ("0.5*cos(2*pi*t)", 527, 527 * np.pi**2 / 2),
    ],
)
def test_advice_misses_no_short_ramp_and_no_fast_cycle(centre, t_end, squared_speeds):
    """In (x - c)^2 the variance is dt^2 d / 6 times the integral of (2 c')^2."""
    advice = advise(potential=f"(x - ({centre}))^2", d=1, t_end=t_end, tolerance=0.01)
    expected = 0.01 / np.sqrt(4 * squared_speeds / 6)
    assert advice["simpson_like"]["dt"] == pytest.approx(expected, rel=0.02)


def test_advice_says_what_it_cannot_promise():
    advice = advise(tolerance=1)
    assert (advice["ito"]["law"], advice["ito"]["dt"]) == ("biased", None)
    assert (advice["gauss3"]["law"], advice["gauss3"]["dt"]) == ("exact", None)
    assert advice["simpson_like"]["law"] == "dt_too_large"
    assert advice["simpson_like"]["dt"] > advice["simpson_like"]["dt_limit"]
    assert "outside the laws' range" in heatsweep(*question(tolerance=1)).stdout
    assert advise(t_end=0.01, tolerance=1e-4)["midpoint"]["law"] == "not_relaxed"


def test_advice_takes_parameters_and_prints_csv():
    words = [*question("k/2 * x^2", tolerance=0.5), "--param", "k=6/2", "--format", "csv"]
    rows = dict(line.split(",")[:2] for line in heatsweep(*words).stdout.splitlines())
    assert float(rows["stratonovich"]) == pytest.approx(0.5**2 / (2 * 2**2 * 3**2))
    assert rows["midpoint"] == "inf"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (question("x^3"), "does not confine"),
        (question("abs(x)"), "kink"),
        (question("x^4 +"), "^"),
        (question(d=0), "--d is 0"),
        (question()[:-2], "--tolerance is missing"),
        ([*question(), "--param", "x=1"], "another name"),
        ([*question(), "--param", "k"], "NAME=VALUE"),
    ],
)
def test_a_bad_question_is_refused(words, cause):
    assert cause in heatsweep(*words, status=2).stderr
