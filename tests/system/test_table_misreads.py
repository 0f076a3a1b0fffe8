"""Tables that could pass for something else are read rightly, or draw a warning with the option."""

import numpy as np
import pytest

from measuring import TRAP, energies, in_trap, measure, refusal, save, table, track, walk

COUNT = 200
T, X, Y = np.arange(COUNT) / 100, walk(COUNT), walk(COUNT, seed=2)
BY_TIME = [*TRAP, "--param", "c=t/2"]
OF_X, OF_Y = in_trap(X, T / 2), in_trap(Y, T / 2)
STILL = ["--potential", "x^2"]


def warnings(text, *words):
    return " ".join(measure("-", *words, input=text)["warnings"])


def each_energy(result):
    return np.array([energies(each) for each in result["tracks"]])


def wrap(angle, period=2 * np.pi, low=-np.pi):
    return (angle - low) % period + low


def rotor(count=COUNT, drift=0.08, seed=3):
    return np.random.default_rng(seed).normal(drift, 0.15, count).cumsum()


def colvar(t, angle, bounds=("-pi", "pi")):
    header = "#! FIELDS time phi\n#! SET min_phi {}\n#! SET max_phi {}".format(*bounds)
    return table(header, t, angle, between=" ")


@pytest.mark.parametrize("bounds", [("-pi", "pi"), ("0", "2pi"), ("0", "2*pi")])
def test_plumed_says_what_wraps(bounds):
    angle = rotor()
    text = colvar(T, wrap(angle, low=-np.pi if bounds[0] == "-pi" else 0), bounds)
    result = measure("-", "--potential", "cos(x)/2 - 3*x", "--column", "x=phi", input=text)
    heat = 3 * (angle[-1] - angle[0]) - (np.cos(angle[-1]) - np.cos(angle[0])) / 2
    assert result["tracks"][0]["heat"] == pytest.approx(heat, rel=1e-5)
    assert result["warnings"] == []
    by_number = ["--column", "t=1", "--column", "x=2"]
    assert energies(track("-", *BY_TIME, *by_number, input=text))[:2] == pytest.approx(
        in_trap(angle, T / 2)[:2]
    )
    kept = track("-", "--potential", "x", *by_number, "--period", "x=0", input=text)
    assert abs(kept["energy_change"]) < 2 * np.pi


@pytest.mark.parametrize(
    ("unit", "drift"), [(1, 0.08), (180 / np.pi, -0.9), (1e-9, 0), (1e6, 0.03)]
)
def test_a_wrap_is_named_until_its_period_is_given(unit, drift):
    angle = unit * (3 + rotor(drift=drift))
    period = 2 * np.pi * unit
    text = table("t,x", T, wrap(angle, period, -period / 2))
    assert "--period x=" in warnings(text, "--potential", "x")
    assert "--period x=" in warnings(text, "--potential", "x", "--period", f"x={60 * period}")
    assert warnings(text, "--potential", "x", "--period", "x=0") == ""
    result = measure("-", "--potential", "x", "--period", f"x={period}", input=text)
    assert result["tracks"][0]["energy_change"] == pytest.approx(angle[-1] - angle[0])
    assert result["warnings"] == []


def test_turns_are_counted_across_chunks_for_each_track_and_control():
    count = 40_000
    first, second, trap = rotor(count), rotor(count, -0.05, seed=4), np.arange(count) * 0.08
    degrees = [np.round(np.degrees(wrap(each)), 9) for each in (first, second, trap)]
    text = table("a,b,c", *degrees)
    words = [*TRAP, "--rate", 1, "--column", "x=a,b", "--column", "c=c", "--period", "x=2*pi"]
    words += ["--scale", "x=pi/180", "--scale", "c=pi/180"]
    assert "--period c=" in warnings(text, *words)
    result = measure("-", *words, "--period", "c=2*pi", input=text)
    assert each_energy(result) == pytest.approx(
        np.array([in_trap(first, trap), in_trap(second, trap)]), rel=1e-8
    )


def test_a_period_that_cannot_count_the_turns_is_named():
    text = table("t,x", T, np.degrees(wrap(rotor())))
    assert "nearly half its period" in warnings(text, *STILL, "--period", "x=2*pi")
    holed = table("t,x", np.delete(T, 50), np.delete(wrap(rotor()), 50))
    assert "short way round" in warnings(holed, *STILL, "--period", "x=2*pi", "--gaps", "bridge")
    assert "must not be negative" in refusal("-", *STILL, "--period", "x=-1", input=text)
    assert "--period names 'y'" in refusal("-", *STILL, "--period", "y=1", input=text)


def joined(header):
    return table(f"{header},x", np.repeat([7, 8], COUNT), [*X, *Y])


@pytest.mark.parametrize(
    "header", ["particle_id", "Track No.", "trajectoryID", "id_bead", "Track n°"]
)
def test_an_id_is_found_under_its_usual_names(header):
    result = measure("-", *BY_TIME, "--rate", 100, input=joined(header))
    assert [each["name"] for each in result["tracks"]] == ["7", "8"]
    assert each_energy(result) == pytest.approx(np.array([OF_X, OF_Y]))


SEAMLESS = Y - Y[0] + X[-1]
JOINS = {
    "by name alone": table("run,x", np.repeat([1, 2], COUNT), [*X, *SEAMLESS]),
    "by its jumps": table("Teilchen,x", np.repeat([1, 2], COUNT), [*X, *(Y + 3)]),
    "words": table("q,x", np.repeat(["big", "small"], COUNT), [*X, *(Y + 3)]),
    "in turns": table("q,x", [1, 2] * COUNT, np.column_stack([X, Y]).ravel()),
    "on one clock": table("q,x,t", np.repeat([1, 2], COUNT), [*X, *(Y + 3)], range(2 * COUNT)),
}


@pytest.mark.parametrize("join", JOINS)
def test_an_id_of_any_name_is_pointed_out(join):
    words = [*STILL, "--scale", "t=1"] if "clock" in join else [*STILL, "--rate", 1]
    assert "--column id=1" in warnings(JOINS[join], *words)
    assert len(measure("-", *words, "--column", "id=1", input=JOINS[join])["tracks"]) == 2
    assert "id=1" not in warnings(JOINS[join], *words, "--column", "id=none")


def test_tracks_joined_without_an_id_are_pointed_out():
    assert "line 202: x jumps" in warnings(table("x", [*X, *(Y + 3)]), *STILL, "--rate", 1)


@pytest.mark.parametrize("shift", [0, 0.005])
def test_a_clock_that_starts_again_is_not_sorted_into_one_track(shift):
    text = table("t,x,q", [*T, *(T + shift)], [*X, *Y], np.repeat([1, 2], COUNT))
    message = refusal("-", *STILL, input=text)
    assert "line 202: time runs backwards" in message
    assert "--column id=COLUMN, perhaps q" in message


def test_tracks_of_two_movies_that_share_an_id_are_refused():
    text = table("particle,t,x", [0] * 2 * COUNT, [*T, *T], [*X, *Y])
    assert "several tracks share an id" in refusal("-", *STILL, input=text)


@pytest.mark.parametrize("rows", [[1], [50], [COUNT - 2], [50, 120]])
@pytest.mark.parametrize("value", [0, -9999])
def test_a_sample_at_which_the_particle_was_lost_is_pointed_out(rows, value):
    x = X + 10
    x[rows] = value
    said = warnings(table("t,x", T, x), *STILL)
    assert any(f"line {row + 2}: x " in said for row in rows)
    assert "lost the particle" in said


@pytest.mark.parametrize("header", ["particle_id", "time_s", "Frame"])
def test_an_only_column_that_is_no_position_is_pointed_out(header):
    words = [*STILL, "--rate", 1]
    assert "is taken for the position" in warnings(table(header, X), *words)
    assert warnings(table(header, X), *words, "--column=x=1") == ""
    assert warnings(table("trajectory", X), *words) == ""


@pytest.mark.parametrize("count", [np.arange(COUNT), 5 - T, np.round(T / 3, 5)])
def test_a_position_that_only_counts_samples_is_pointed_out(count):
    text, words = table("X,CH1", count, X), [*STILL, "--rate", 1]
    said = warnings(text, *words)
    assert "column X is taken for the position" in said
    assert "--column x=" in said
    assert warnings(text, *words, "--column=x=CH1") == ""
    assert warnings(text, *words, "--column=x=X") == ""


def test_a_second_coordinate_that_only_counts_samples_is_pointed_out():
    words = ["--potential", "x^2 + y^2", "--coordinates", "x,y", "--rate", 1]
    said = warnings(table("x,y", X, np.arange(COUNT)), *words)
    assert "--column y=" in said
    assert "--column x=" not in said


@pytest.mark.parametrize("x", [np.ones(COUNT), np.arange(COUNT) + X])
def test_a_particle_that_rests_or_drifts_is_not_taken_for_a_count(x):
    assert "even steps" not in warnings(table("t,x", T, x), *STILL)


def test_clean_tracks_draw_no_warning():
    random = np.random.default_rng(5)
    for count in (12, 40, 3000):
        noise = random.normal(size=(count, 60))
        hops = np.where(np.cumsum(random.random((count, 20)) < 0.02, axis=0) % 2, 1, -1)
        fall = 50 * np.exp(-np.arange(count) / 0.7)[:, None]
        kinds = [noise, noise.cumsum(axis=0), np.round(noise.cumsum(axis=0) / 5), fall + noise / 99]
        kinds += [hops + noise[:, :20] / 9] if count > 1000 else []
        columns = np.round(np.column_stack(kinds), 4).T
        text = table("", range(count), *columns)
        words = ["--column", "t=1", "--column", f"x=2-{len(columns) + 1}"]
        assert warnings(text, "--potential", "x", *words) == ""
    x = walk(3000)
    rows = np.arange(3000)
    text = table("x,n,second,side,phase,z", x, rows, rows // 100, 1 * (x > 0), rows % 7, 0 * rows)
    assert warnings(text, *STILL, "--rate", 1) == ""


def trackmate(order):
    header = "LABEL,ID,TRACK_ID,POSITION_X,POSITION_Y,POSITION_T,FRAME\n"
    header += "Label,Spot ID,Track ID,X,Y,T,Frame\n,,,(micron),(micron),(sec),"
    spots = np.arange(2 * COUNT)
    columns = [spots, spots // COUNT, np.r_[X, Y], 0 * spots, np.r_[T, T], spots % COUNT]
    return table(header, [f"ID{i}" for i in order], *(each[order] for each in columns))


@pytest.mark.parametrize("words", [[], ["--rate", 100]])
def test_unsorted_rows_are_sorted(words):
    text = trackmate(np.random.default_rng(1).permutation(2 * COUNT))
    result = measure("-", *BY_TIME, *words, input=text)
    by_name = {each["name"]: energies(each) for each in result["tracks"]}
    assert by_name == {"0": pytest.approx(OF_X), "1": pytest.approx(OF_Y)}
    assert "sorted by time" in result["warnings"][0]
    assert measure("-", *BY_TIME, *words, "--sort", input=text)["warnings"] == []


def test_disorder_late_in_a_long_track_needs_the_option():
    count = 70_000
    t, x, order = np.arange(count) / 1000, walk(count), np.arange(count)
    order[[69_000, 69_001]] = 69_001, 69_000
    text = table("t,x", t[order], x[order])
    assert "line 69003: time runs backwards, from 69.001 to 69: give --sort" in refusal(
        "-", *BY_TIME, input=text
    )
    assert energies(track("-", *BY_TIME, "--sort", input=text)) == pytest.approx(in_trap(x, t / 2))


NOTES = "gain 3\nrate 100\n" * 10
EMPTY = [""] * 20


def test_a_header_tells_empty_columns_from_alignment():
    words = ["-", *BY_TIME, "--column", "t=1"]
    right = pytest.approx(in_trap(X[:20], T[:20] / 2))
    empty = table("t\ta\tb\tx\ty\tz", T[:20], EMPTY, EMPTY, X[:20], Y[:20], T[:20], between="\t")
    assert energies(track(*words, "--column", "x=4", input=NOTES + empty)) == right
    assert "column a is empty" in refusal(*words, "--column", "x=2", input=NOTES + empty)
    aligned = table("t\t\tx\t\ty", T[:20], X[:20], Y[:20], between="\t\t")
    assert energies(track(*words, input=NOTES + aligned)) == right


@pytest.mark.parametrize(
    ("header", "between"),
    [("", "\t"), (NOTES, "\t"), ("t a x y", " "), ("t    a    x    y", "   ")],
)
def test_empty_columns_that_no_header_settles_are_named(header, between):
    text = table(header, T[:20], EMPTY, X[:20], Y[:20], between=between)
    words = [*STILL, "--column", "t=1", "--column", "x=3"]
    assert "--delimiter" in warnings(text, *words)
    assert "--delimiter" not in warnings(text, *words, "--delimiter", "space")


def sideways(*rows, between=","):
    return "".join(between.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("between", [",", " ", "\t"])
def test_channels_in_rows(between):
    plain = sideways(T, X, between=between)
    words = [*BY_TIME, "--column", "t=1", "--column", "x=2"]
    assert "--time-axis 2" in warnings(plain, *words)
    assert "--time-axis" not in warnings(plain, *words, "--time-axis", 1)
    assert energies(track("-", *words, "--time-axis", 2, input=plain)) == pytest.approx(OF_X)
    named = "# bead 4\ngain,3\n" + sideways(["time", *T], ["x", *X], between=between)
    assert "--time-axis 2" in refusal("-", *BY_TIME, input=named)
    assert energies(track("-", *BY_TIME, "--time-axis", 2, input=named)) == pytest.approx(OF_X)


def test_long_and_uneven_tracks_in_rows(tmp_path):
    x = walk(200_000)
    path = save(tmp_path, sideways(x, x[:50]))
    words = [path, "--potential", "x", "--rate", 1, "--column", "x=1-2"]
    assert "--time-axis 2" in refusal(*words)
    changes = [each["energy_change"] for each in measure(*words, "--time-axis", 2)["tracks"]]
    assert changes == [x[-1] - x[0], x[49] - x[0]]
    damaged = sideways([*X[:9], "lost", *X[9:]], Y)
    assert "line 1: 'lost' is not" in refusal("-", *words[1:], "--time-axis", 2, input=damaged)


@pytest.mark.parametrize(("column", "factor"), [("t", 1e3), ("x", 1e9)])
def test_a_column_in_other_units_than_the_potential(column, factor):
    columns = {"t": T, "x": X}
    columns[column] = factor * columns[column]
    text, words = table("t,x", *columns.values()), [*BY_TIME, "--kT", 0.1]
    assert "check the units" in warnings(text, *words)
    assert "check the units" not in warnings(text, *words, "--scale", f"{column}={1 / factor}")
