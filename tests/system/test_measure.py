"""`heatsweep measure`: its numbers, its tracks, its output and its limits."""

import csv
import io
import resource
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr

from harness import HEATSWEEP, ROOT, config, heatsweep, load, run
from measuring import TRAP, energies, in_trap, measure, refusal, save, table, track, walk

DRAGGED = [*TRAP, "--param", "c=t/2"]
T, X = np.arange(601) / 100, walk(601)
CLEAN = table("t,x", T, X)
NEEDS_MIDDLE = ("stratonovich", "simpson_stieltjes")


def test_each_rule_follows_its_formula():
    def force(x):
        return -7 * x**6 + 3 * np.sin(3 * x)

    def gauss(count):
        nodes, weights = np.polynomial.legendre.leggauss(count)
        return sum(w / 2 * force(c + n * (b - a) / 2) for n, w in zip(nodes, weights, strict=True))

    a, b = X[:-1], X[1:]
    c = (a + b) / 2
    x, m, y = X[:-2:2], X[1::2], X[2::2]
    expected = {
        "ito": (b - a) @ force(a),
        "stratonovich": (y - x) @ force(m),
        "midpoint": (b - a) @ force(c),
        "trapezoid": (b - a) @ (force(a) + force(b)) / 2,
        "simpson_stieltjes": (y - x) @ (force(x) + force(y) + 4 * force(m)) / 6
        + 2 / 3 * (force(y) - force(x)) @ ((x + y) / 2 - m),
        "simpson_like": (b - a) @ (force(a) + force(b) + 4 * force(c)) / 6,
        "gauss2": (b - a) @ gauss(2),
        "gauss3": (b - a) @ gauss(3),
    }
    words = ["-", "--potential", "x^7 + cos(3*x)"]
    rules = track(*words, "--rule", "all", input=CLEAN)["rules"]
    assert {name: rules[name]["heat"] for name in rules} == pytest.approx(expected, rel=1e-11)
    assert track(*words, input=CLEAN)["heat"] == rules["simpson_like"]["heat"]
    for name in ("ito", "stratonovich"):
        assert track(*words, "--rule", name, input=CLEAN)["heat"] == rules[name]["heat"]


def test_an_odd_last_interval_is_counted_and_named():
    result = measure("-", "--potential", "x^2", "--rule", "stratonovich", input="x\n0\n3\n1\n2\n")
    assert result["tracks"][0]["heat"] == (1 - 0) * -6 + (1 - 4)
    assert any("odd one" in warning for warning in result["warnings"])


@pytest.mark.parametrize(
    "potential", ["x^6", "(x - protocol(t, 0, 0, 0.5, 1, 1, 0.2))^4 + cos(2*x)*t"]
)
def test_a_replayed_path_gives_the_stored_heat(tmp_path, potential):
    path = run(tmp_path, config(potential, d=1, paths=3, dt=0.002))
    stored = load(path)
    for index, coarse in enumerate(stored["coarse"]):
        replay = ["replay", path, "--task", 0, "--path", 2, "--coarse", coarse.decode()]
        words = ["-", "--potential", potential, "--rule", "all"]
        whole = track(*words, input=heatsweep(*replay).stdout)["rules"]
        halves = track(*words, input=heatsweep(*replay, "--midpoints").stdout)["rules"]
        for position, rule in enumerate(map(bytes.decode, stored["rule"])):
            measured = (halves if rule in NEEDS_MIDDLE else whole)[rule]
            for name in ("heat", "work"):
                expected = stored[name][0, index, position, 2]
                assert measured[name] == pytest.approx(expected, abs=1e-10), (rule, name)


def test_calibration_and_kT():
    text = table("ms,pixel,volt", 1000 * (T - 2), 128 + 11.66 * X, (T / 2 - 1) / -0.2)
    columns = ["--column", "t=ms", "--column", "x=pixel", "--kT", "2*2"]
    scales = ["--scale", "x=1/11.66", "--offset", "x=-128/11.66", "--scale=t=1e-3", "--offset=t=2"]
    by_column = [*TRAP, "--column", "c=volt", "--scale", "c=-0.2", "--offset", "c=1"]
    for words in (DRAGGED, by_column):
        result = measure("-", *words, *columns, *scales, input=text)
        assert result["energy_unit"] == "kT"
        assert energies(result["tracks"][0]) == pytest.approx(in_trap(X, T / 2) / 4, abs=1e-11)


def test_time_comes_from_the_rate_and_the_frames():
    rate = ["-", *DRAGGED, "--rate", 100]
    assert energies(track(*rate, input=table("", X))) == pytest.approx(in_trap(X, T / 2))
    frames = table("frame;x", range(100, 701), X, between=";")
    assert energies(track(*rate, input=frames)) == pytest.approx(in_trap(X, (T + 1) / 2))
    assert "line 4: frames were lost" in refusal(*rate, input="frame,x\n0,1\n1,2\n3,1\n")


def test_tracks_side_by_side_may_differ_in_length():
    short = [""] * 5 + list(X[5:300] + 1) + ["NaN"] * 301
    text = table("t,a,b,c", T, X, short, -X)
    expected = [in_trap(X, T / 2), in_trap(X[5:300] + 1, T[5:300] / 2), in_trap(-X, T / 2)]
    for columns in (["x=2-4"], ["x=a,b,4"], ["x=a", "x=3-4"]):
        result = measure("-", *DRAGGED, *(f"--column={each}" for each in columns), input=text)
        assert [each["name"] for each in result["tracks"]] == ["a", "b", "c"]
        assert np.allclose([energies(each) for each in result["tracks"]], expected)
    assert np.allclose(energies(result["mean"]), np.mean(expected, axis=0))
    assert np.allclose(energies(result["standard_error"]), np.std(expected, 0, ddof=1) / 3**0.5)

    short[100] = ""
    holed = table("t,a,b", T, X, short)
    assert "line 102: column b is empty" in refusal("-", *DRAGGED, "--column=x=2,3", input=holed)


def test_each_track_may_have_its_own_control():
    text = table("t,x1,x2,c1,c2", T, X, X, T, -T)
    result = measure("-", *TRAP, "--column", "x=x1,x2", "--column", "c=c1,c2", input=text)
    assert np.allclose(list(map(energies, result["tracks"])), [in_trap(X, T), in_trap(X, -T)])


def test_tracks_interleaved_as_trackpy_writes_them():
    spans = {"7": (0, 601), "0": (3, 40), "12": (100, 500), "5": (600, 601)}
    rows = [
        f"{frame},9.1,{X[frame] + int(name)},,{frame},{name}.0"
        for frame in range(601)
        for name, span in spans.items()
        if frame in range(*span)
    ]
    text = "\n".join(["frame,y,x,ep,frame,particle", *rows, ""])
    result = measure("-", *DRAGGED, "--rate", 100, input=text)
    assert [each["name"] for each in result["tracks"]] == list(spans)
    for each, (name, span) in zip(result["tracks"], spans.items(), strict=True):
        part = slice(*span)
        assert energies(each) == pytest.approx(in_trap(X[part] + int(name), T[part] / 2))
    assert result["mean"]["heat"] == pytest.approx(
        np.mean([e["heat"] for e in result["tracks"][:3]])
    )
    assert "no two samples in a row in 1 of 4 tracks" in result["warnings"][0]


def test_a_track_gets_the_same_bits_alone_and_in_a_crowd(tmp_path):
    """The crowd is too large to wait in memory, so each of its tracks is entered in parts."""
    x, width = walk(4203), 520
    words = [*DRAGGED, "--rate", 100, "--rule", "all"]
    crowd = tmp_path / "crowd.h5"
    with h5py.File(crowd, "w") as file:
        file["x"] = np.tile(x[:, None], width)
    last = measure(crowd, *words, "--time-axis=1", f"--column=x=1-{width}")["tracks"][-1]
    assert {**last, "name": "1"} == track("-", *words, input=table("", x))


def test_csv_and_table_show_the_totals_and_keep_names_as_text():
    text = 'who,x\n"=1+1",1\n"=1+1",3\n"a,b",0\n"a,b",1\n'
    words = ["measure", "-", "--potential", "x^2", "--column", "id=who", "--rate", 1]
    rows = list(csv.DictReader(io.StringIO(heatsweep(*words, "--format=csv", input=text).stdout)))
    assert [row["track"] for row in rows] == ["'=1+1", "a,b"]
    assert [float(row["heat"]) for row in rows] == pytest.approx([-8, -1])
    lines = [line.split() for line in heatsweep(*words, input=text).stdout.splitlines()]
    assert ["mean", "-4.5", "0", "4.5"] in lines
    assert ["standard", "error", "3.5", "0", "3.5"] in lines


@pytest.mark.parametrize("name", ["sums.csv", "sums.h5"])
def test_the_running_sums_are_written_as_the_report_reads_them(tmp_path, monkeypatch, name):
    monkeypatch.syspath_prepend(ROOT / "postprocess")
    from heatsweep.report.tracks import read_measurement

    t, x, path = np.arange(5001) / 100, walk(5001), tmp_path / name
    words = ["-", *DRAGGED, "--column=x=2,3", "--rule=all", "--kT=2", "-o", path]
    totals = measure(*words, input=table("t,a,b", t, x, -x))["tracks"][1]
    if name.endswith(".h5"):
        with xr.open_dataset(path, engine="h5netcdf") as data:
            assert dict(data.sizes) == {"sample": 10002, "track_name": 2}
            assert data["track_heat_error"][1] == totals["heat_error"]
            sums = {key: data[key].values[5001:] for key in data}
    else:
        sums = np.genfromtxt(path, delimiter=",", names=True)[5001:]
    assert (list(sums["t"]), list(sums["x"])) == (list(t), list(-x))
    for end in (1, 2, 257, 4200, 5001):
        written = [values[end - 1] for values in energies(sums)]
        assert written == pytest.approx(in_trap(-x[:end], t[:end] / 2) / 2, abs=1e-10)
    assert sums["heat"][-1] == totals["heat"]
    assert sums["heat_stratonovich"][-1] == totals["rules"]["stratonovich"]["heat"]
    assert list(np.isnan(sums["heat_stratonovich"])) == [False, True] * 2500 + [False]

    drawn = read_measurement(path)
    assert (drawn.names, drawn.lengths.total(), drawn.in_kt) == (["a", "b"], 10002, True)
    assert drawn.total("heat")[1] == totals["heat"]


@pytest.mark.parametrize("name", ["sums.csv", "sums.h5"])
def test_output_loses_nothing(tmp_path, name):
    source, output = save(tmp_path, CLEAN), save(tmp_path, "precious", name)
    words = [*DRAGGED, "-o", output]
    assert "names the input" in refusal(source, *DRAGGED, "-o", source, "--force")
    assert "--force" in refusal(source, *words)
    assert output.read_text() == "precious"
    measure(source, *words, "--force")
    measure(source, *words)
    earlier = output.read_bytes()

    assert "backwards" in refusal("-", *words, input=CLEAN + "0,0\n")
    full = heatsweep(
        *["measure", source, *words],
        status=1,
        # HDF5 loses the chunk that it could not write.
        env={"ASAN_OPTIONS": "detect_leaks=0"} if name.endswith(".h5") else None,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20000, 20000)),
    )
    assert f"cannot write {output}" in full.stderr
    assert (source.read_text(), output.read_bytes()) == (CLEAN, earlier)
    assert sorted(tmp_path.iterdir()) == [output, source]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "needs --potential"),
        ("--potential k*x", "--param and --column"),
        ("--potential x --param k", "NAME=VALUE"),
        ("--potential x --param t=1", "choose another name"),
        ("--potential x --param k=1 --column k=1", "defined twice"),
        ("--potential x --column x=bead", "no column 'bead'; its columns are t, x"),
        ("--potential x --column x=0", "no column '0'"),
        ("--potential x --column x=2-9", "no column '2-9'"),
        ("--potential x --column t=1,2", "takes one"),
        ("--potential x --column t=1 --rate 5", "line 3: column t counts frames"),
        ("--potential x --scale y=2", "not x, t or a control"),
        ("--potential x --scale t=-1", "negative"),
        ("--potential x --offset x=t", "must be a number"),
        ("--potential x --kT 0", "above 0"),
        ("--potential x --rule simpson", "simpson_like"),
        ("--potential x --dataset x", "are for HDF5"),
        ("--potential x -o no/such/folder.h5", "cannot create"),
        ("--potential x*t --column x=1", "depends on t"),
        ("--potential log(-x)", "line 2: the potential or its slope is not finite"),
    ],
)
def test_a_mistaken_request_is_refused(words, message):
    assert message in refusal("-", *words.split(), input=CLEAN)


def cap_memory():
    """AddressSanitizer reserves terabytes of addresses, so it runs without the cap."""
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
    if b"__asan_init" not in Path(HEATSWEEP).read_bytes():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


LIMITS = {
    "1048576 bytes": lambda: "x\n" + "1" * (1 << 23),
    "16384 columns": lambda: ("1," * 20000 + "\n") * 200,
    "100000 tracks": lambda: "track,x\n" + "".join(f"{i},1\n" for i in range(100001)),
    "127 bytes": lambda: "track,x\n" + f"{'a' * 128},1\n" * 2,
    "--skip": lambda: "a note\n" * 2000 + "x\n1\n2\n",
}


@pytest.mark.parametrize("limit", LIMITS)
def test_input_past_a_limit_is_refused_in_little_memory(tmp_path, limit):
    path = save(tmp_path, LIMITS[limit]())
    assert limit in refusal(path, "--potential", "x", preexec_fn=cap_memory)
