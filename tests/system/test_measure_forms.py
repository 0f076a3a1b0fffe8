"""Files as labs save them give what a clean one does, or a message with the line and the cause."""

import gzip
import re

import h5py
import numpy as np
import pytest

from measuring import TRAP, energies, in_trap, measure, refusal, save, table, track, walk

COUNT = 200
T, X = np.arange(COUNT) / 100, walk(COUNT)
C = np.round(T / 2, 4)
CLEAN = table("t,x,c", T, X, C)
ROWS = CLEAN.split("\n", 1)[1]
BY_NAME = [*TRAP, "--column", "c=c"]
BY_NUMBER = [*TRAP, "--column", "t=1", "--column", "x=2", "--column", "c=3"]
BY_TIME = [*TRAP, "--param", "c=t/2"]
NOTES = "".join(f"Setting {i}: gain, {i * 1.5}; exposure {i} ms\n" for i in range(60))
MICRONS = "t (s),x (µm),c (µm)\n" + ROWS


def with_line(number, line, text=CLEAN):
    """The text with one line, counted from 1, replaced by these."""
    lines = text.splitlines(keepends=True)
    lines[number - 1] = line
    return "".join(lines)


def line(number):
    return CLEAN.splitlines(keepends=True)[number - 1]


def assert_clean(result):
    assert result["samples"] == COUNT
    assert energies(result) == pytest.approx(in_trap(X, C), abs=1e-12)
    assert result["t_end"] == pytest.approx(T[-1])


FORMS = {
    "commas": CLEAN,
    "commas and blanks": CLEAN.replace(",", " , "),
    "a comma after each row": CLEAN.replace("\n", ",\n"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and decimal commas": CLEAN.replace(",", "\t").replace(".", ","),
    "spaces": table("   t   x   c", T, X, C, between=" ", spell="{:9.4f}".format),
    "spaces and units": MICRONS.replace(",", " "),
    "quotes": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "quoted decimal commas": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": MICRONS.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a BOM": MICRONS.encode("utf-16-be"),
    "Windows-1252": MICRONS.encode("cp1252"),
    "units in the header": MICRONS,
    "units in brackets": "Time [s],X [um],c/um\n" + ROWS,
    "units after underscores": "time_s,x_um,c_um\n" + ROWS,
    "a row of units": "t,x,c\ns,µm,µm\n" + ROWS,
    "other letter case": "TIME,X,C\n" + ROWS,
    "a header in a comment": "# t x c\n" + ROWS,
    "notes above": NOTES + "\n" + CLEAN,
    "notes with numbers": "rate,100\ngain,3\n2024\n" + CLEAN,
    "comments": "% bead 4\n" + with_line(50, "# refocused\n" + line(50)) + "// end\n",
    "blank rows": "\n\n" + with_line(50, "\n,,\n" + line(50)) + "\n\n",
    "a footer": CLEAN + "End of recording\n",
    "a column of words": table("t,x,c,state", T, X, C, ['"ok, fine"'] * COUNT),
    "quoted line breaks": table(
        "t,remark,x,c", T, ['"lost,\n\nthen ""found"""', "", '"2\nbeads"', "ok"] * 50, X, C
    ),
    "stray quotes": table("t,x,c,remark", T, X, C, ['"', '"', '"open', '5"'] * 50),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip in members": gzip.compress(CLEAN[:999].encode()) + gzip.compress(CLEAN[999:].encode()),
    "gzipped UTF-16, padded": gzip.compress(CLEAN.encode("utf-16")) + bytes(100),
    "a header like Parquet's mark": table("PAR1,t,x,c", T, T, X, C),
    "Fortran exponents": table("t,x,c", T, X, C, spell=lambda v: f"{v:+.6E}".replace("E", "D")),
    "Unicode minus signs": CLEAN.replace("-", "\N{MINUS SIGN}"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(tmp_path, form):
    assert_clean(track(save(tmp_path, FORMS[form]), *BY_NAME))


@pytest.mark.parametrize("above", ["", "\n", NOTES])
@pytest.mark.parametrize("between", [",", " "])
def test_no_header(tmp_path, above, between):
    assert_clean(track(save(tmp_path, above + ROWS.replace(",", between)), *BY_NUMBER))


def test_a_clean_file_on_standard_input_draws_no_warning():
    result = measure("-", *BY_NAME, input=CLEAN)
    assert_clean(result["tracks"][0])
    assert result["warnings"] == []


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_a_name_with_a_micro_sign_is_found_in_any_encoding(tmp_path, encoding):
    path = save(tmp_path, ("t,bead µm,c\n" + ROWS).encode(encoding))
    assert_clean(track(path, *BY_NAME, "--column", "x=bead µm"))


@pytest.mark.parametrize(
    ("rate", "count", "spelling"),
    [
        (145, 3000, "{:.3f}"),  # steps of 0.006 and 0.007
        (145, 3000, "{:.2f}"),  # a third of the stamps repeat
        (145, 30000, "{:.5g}"),  # they start to repeat at 100 s
        (1000, 80000, "{:.2f}"),  # ten rows a stamp, for longer than the clock sees at once
        (29.97, 3000, "{:.3f}"),
    ],
)
def test_rounded_and_repeated_stamps_give_the_regular_clock(tmp_path, rate, count, spelling):
    t, x = np.arange(count) / rate, walk(count)
    result = measure(save(tmp_path, table("t,x", map(spelling.format, t), x)), *BY_TIME)
    assert result["tracks"][0]["samples"] == count
    assert energies(result["tracks"][0]) == pytest.approx(in_trap(x, t / 2), rel=1e-9)
    assert "rounded" in result["warnings"][0]


@pytest.mark.parametrize(
    "stamp",
    [
        lambda i: str(1_700_000_000_123_456_789 + i * 10_000_000),
        lambda i: str(1_700_000_000_123 + i * 10),
        lambda i: f"{1_700_000_000 + i // 100}.{i % 100:02d}",
    ],
    ids=["nanoseconds", "milliseconds", "seconds"],
)
def test_epoch_stamps(tmp_path, stamp):
    result = measure(save(tmp_path, table("timestamp,x", map(stamp, range(COUNT)), X)), *BY_TIME)
    assert energies(result["tracks"][0]) == pytest.approx(in_trap(X, C), abs=1e-8)
    assert "since 1970" in result["warnings"][0]


def test_a_jittering_clock_is_taken_as_it_is(tmp_path):
    t = T + np.random.default_rng(2).uniform(0, 0.002, COUNT)
    result = track(save(tmp_path, table("t,x", t, X)), *BY_TIME)
    assert energies(result) == pytest.approx(in_trap(X, t / 2), abs=1e-12)


FAULTS = {
    "a lost frame": (with_line(50, ""), "line 50: frames were lost"),
    "an empty cell": (with_line(50, "0.48,,0.24\n"), "line 50: column x is empty or NaN"),
    "an empty first cell": (with_line(2, "0,,0\n"), "line 2: column x is empty or NaN"),
    "a NaN": (with_line(50, "0.48,0.1,NaN\n"), "line 50: column c is empty or NaN"),
    "an infinity": (with_line(50, "0.48,1e999,0.24\n"), "line 50: column x is infinite"),
    "inf": (with_line(50, "0.48,0.1,-inf\n"), "line 50: column c is infinite"),
    "an infinite time": (with_line(50, "Inf,0.1,0.24\n"), "line 50 has an infinite time"),
    "an early NUL": (with_line(5, "0.03,0.\x001,0.015\n"), "line 5 holds a NUL byte"),
    "a late NUL": (with_line(150, "1.48,0.\x001,0.74\n"), "line 150: '0.?1' in column x"),
    "no time": (with_line(50, "#N/A,0.1,0.24\n"), "line 50 has an empty or NaN cell for its time"),
    "a word": (with_line(50, "0.48,lost,0.24\n"), "line 50: 'lost' in column x is not a number"),
    "a word for a time": (with_line(50, "oops,0.1,0.24\n"), "line 50, 'oops,0.1,0.24', stands"),
    "a damaged first row": (with_line(2, "0,1.2.3,0\n"), "line 2: '1.2.3' in column x"),
    "time running backwards": (with_line(50, line(40)), "line 50: time runs backwards"),
    "a doubled row": (with_line(50, line(50) * 2), "line 51: the time 0.48 repeats"),
    "a cut-off last row": (CLEAN + "2.0,0.1", "line 202 is cut off"),
    "a cut-off exponent": (CLEAN + "2.0,0.1,1e-", "line 202 is cut off"),
    "a cell too many": (with_line(50, "0.48,0,1,0.24\n"), "line 50 has 4 cells"),
    "a hole between blanks": (with_line(50, "0.48,,0.24\n").replace(",", " "), "line 50 has 2 of"),
    "two decimal marks": (with_line(50, "0,48;1.000;0,24\n", FORMS["decimal commas"]), "line 50"),
    "two recordings": (CLEAN + CLEAN, "line 202, 't,x,c', stands among the data"),
    "two columns of one name": ("c,x,x\n" + ROWS, "'x' could be column 2 or column 3"),
    "an ambiguous comma": ("1,5\n2,25\n3,0\n", "line 1, '1,5', may be two numbers"),
    "a comma in most rows": ("1,5\n2\n3,25\n4,5\n", "line 1, '1,5', may be two numbers"),
    "whole numbers, cut off": ("c,x\n0,1\n1,2\n2,3\n3", "line 5 is cut off"),
    "one row": ("t,x,c\n0,1,2\n", "no track has two samples"),
    "no rows": ("t,x,c\n", "no row of numbers"),
    "nothing": ("", "it is empty"),
    "binary": (X.tobytes() + bytes(8), "neither text nor HDF5"),
    "cut UTF-16": (CLEAN.encode("utf-16")[:-1], "damaged or cut off"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_what_is_ambiguous_is_refused_with_its_line(tmp_path, fault):
    content, message = FAULTS[fault]
    assert message in refusal(save(tmp_path, content), *BY_NAME)


def test_a_lost_frame_shows_among_rounded_stamps(tmp_path):
    t = np.delete(np.arange(1000) / 145, 600)
    path = save(tmp_path, table("t,x", map("{:.3f}".format, t), walk(999)))
    assert "line 602: frames were lost" in refusal(path, *BY_TIME)


def test_a_lost_frame_shows_among_repeated_stamps(tmp_path):
    t = np.delete(np.arange(1000) / 145, 600)
    path = save(tmp_path, table("t,x", map("{:.2f}".format, t), walk(999)))
    assert abs(int(re.search(r"line (\d+): .*lost", refusal(path, *BY_TIME))[1]) - 602) < 20


def test_stamps_too_coarse_to_show_a_lost_frame_draw_a_warning():
    def warnings(rate):
        t = np.delete(np.arange(COUNT + 1) / rate, 100)
        text = table("t,x", map("{:.2f}".format, t), X)
        return " ".join(measure("-", "--potential", "x", input=text)["warnings"])

    assert "a frame may be lost" in warnings(60)
    assert "can hide a lost frame" in warnings(1000)


@pytest.mark.parametrize("hole", ["", "0.48,nan,0.24\n", ",0.1,0.24\n"])
def test_a_gap_is_skipped_or_bridged_on_request(tmp_path, hole):
    path = save(tmp_path, with_line(50, hole))
    expected = {
        "skip": in_trap(X[:48], C[:48]) + in_trap(X[49:], C[49:]),
        "bridge": in_trap(np.delete(X, 48), np.delete(C, 48)),
    }
    for choice, values in expected.items():
        result = measure(path, *BY_NAME, "--gaps", choice)
        assert energies(result["tracks"][0]) == pytest.approx(values, abs=1e-12)
        assert (result["tracks"][0]["samples"], result["tracks"][0]["gaps"]) == (COUNT - 1, 1)
        assert "line 50" in result["warnings"][0]


def test_a_cut_off_row_is_left_out_on_request(tmp_path):
    result = measure(save(tmp_path, CLEAN + "2.0,0."), *BY_NAME, "--gaps", "skip")
    assert_clean(result["tracks"][0])
    assert result["warnings"] == ["line 202 is cut off, and is left out"]


def test_a_blank_row_is_named_where_no_clock_can_show_a_loss():
    result = measure("-", "--potential", "x^2", "--rate", 10, input="1\n2\n\n3\n")
    assert "line 3 has no value" in result["warnings"][0]


def test_a_short_row_is_named():
    result = measure("-", "--potential", "x", input="t,x,y\n0,1,1\n1,2\n2,3,1\n")
    assert "line 3 has 2 of 3 cells" in result["warnings"][0]


def test_a_header_tells_a_decimal_comma_from_a_delimiter():
    words = ["-", "--potential", "x", "--rate", 1]
    assert track(*words, input="x\n1,5\n2\n3,25\n")["energy_change"] == 1.75
    assert track(*words, input="y,x\n1,5\n3,25\n")["energy_change"] == 20
    assert track(*words, input="gain,3\nx\n1.5\n2\n3\n")["energy_change"] == 1.5


def test_the_user_settles_what_the_file_cannot():
    words = ["-", "--potential", "x", "--rate", 1, "--column", "x=1", "--delimiter"]
    assert track(*words, ",", input="1,5\n3,25\n")["energy_change"] == 2
    assert track(*words, "space", input="1,5\n3,25\n")["energy_change"] == 1.75
    assert_clean(track("-", *BY_NAME, "--skip", 2, input="1,2,3\n4,5,6\n" + CLEAN))


MATRIX = np.column_stack([T, X, C])
EPOCH = 1_700_000_000_123_456_789 + 10_000_000 * np.arange(COUNT, dtype=np.int64)
LAYOUTS = {
    "matrix": ({"data": MATRIX}, BY_NUMBER),
    "transposed": ({"deep/down/data": MATRIX.T}, BY_NUMBER),
    "named matrix": ({"a": MATRIX[::2], "b": MATRIX}, [*BY_NUMBER, "--dataset", "b"]),
    "columns": ({"t": T, "x": X, "c": C, "gain": 3.0, "note": "text"}, BY_NAME),
    "named group": ({"a/x": C, "b/t": T, "b/x": X, "b/c": C}, [*BY_NAME, "--dataset", "/b"]),
    "MATLAB vectors": ({"t": T[None], "x": X[None], "c": C[:, None]}, BY_NAME),
    "records": (
        {"data": np.rec.fromarrays([T, [b"ok"] * COUNT, X.astype(">f8"), C], names="t,s,x,c")},
        BY_NAME,
    ),
    "vector": ({"volts": X}, [*BY_TIME, "--rate", 100]),
    "epoch nanoseconds": ({"timestamp": EPOCH, "x": X}, BY_TIME),
    "single-precision time": ({"t": T.astype("f4"), "x": X}, BY_TIME),
}


def save_hdf5(folder, datasets, **options):
    with h5py.File(folder / "track.h5", "w") as file:
        for name, values in datasets.items():
            file.create_dataset(name, data=values, **options)
    return folder / "track.h5"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_hdf5_layout_gives_the_clean_result(tmp_path, layout):
    datasets, words = LAYOUTS[layout]
    assert_clean(track(save_hdf5(tmp_path, datasets), *words))


def test_a_long_compressed_dataset_is_read_to_its_end(tmp_path):
    t, x = np.arange(200_001) / 1000, walk(200_001)
    path = save_hdf5(tmp_path, {"data": [t, x, t / 2]}, chunks=(2, 7000), compression=1)
    assert energies(track(path, *BY_NUMBER)) == pytest.approx(in_trap(x, t / 2), rel=1e-10)


def test_the_time_axis_may_be_the_shorter_one(tmp_path):
    path = save_hdf5(tmp_path, {"data": X.reshape(50, 4)})
    result = measure(path, "--potential", "x", "--column", "x=1-50", "--time-axis", 2)
    assert [each["energy_change"] for each in result["tracks"]] == list(X[3::4] - X[::4])


def test_hdf5_that_is_ambiguous_or_damaged_is_refused(tmp_path):
    def message(datasets, *words):
        return refusal(save_hdf5(tmp_path, datasets), *BY_NUMBER, *words)

    assert "holds a, b: choose with --dataset" in message({"a": MATRIX, "b": MATRIX})
    assert "no dataset or group 'c'" in message({"a": MATRIX}, "--dataset", "c")
    assert "not a table" in message({"a": np.ones((4, 4, 4))}, "--dataset", "a")
    assert "row 8: column 2 is empty" in message({"a": np.where(X[7] == MATRIX, np.nan, MATRIX)})

    path = tmp_path / "track.h5"
    path.write_bytes(path.read_bytes()[:-100])
    assert "truncated" in refusal(path, *BY_NUMBER)
    with h5py.File(path, "w") as file:
        file.create_dataset("a", (10**12, 3), "f8", chunks=(COUNT, 3))[:COUNT] = MATRIX
    assert "parts of /a were never written" in refusal(path, *BY_NUMBER)


@pytest.mark.parametrize("header", ["T,time,x", "T [K],Time (s),x", "T,t,x"])
def test_a_temperature_is_not_the_time(header):
    text = table(header, [295, 296, 297], [0, 1, 2], [0, 1, 3])
    assert track("-", "--potential", "x*t", input=text)["t_end"] == 2
    assert "--column t=" in refusal("-", "--potential", "x*t", input="T [K],x\n295,0\n296,1\n")


@pytest.mark.parametrize("second", [walk(300), walk(300, seed=2) + 1])
def test_doubled_rows_and_interleaved_tracks_do_not_pass_for_rounding(second):
    stamps = [f"{i // 2 / 100:.2f}" for i in range(600)]
    mixed = table("t,x", stamps, np.column_stack([walk(300), second]).ravel())
    assert "--column id=" in refusal("-", "--potential", "x^2", input=mixed)
    assert track("-", "--potential", "x^2", input=table("t,x", stamps, walk(600)))["samples"] == 600


@pytest.mark.parametrize(("offset", "start"), [(-1700000000, 3), (5, 5)])
def test_an_offset_may_take_the_epoch_away(offset, start):
    text = table("t,x", 1700000003 + np.arange(3), [0, 1, 3])
    assert track("-", "--potential", "x", "--offset", f"t={offset}", input=text)["t_start"] == start


def test_a_cell_of_hashes_is_not_dropped_in_silence():
    result = measure("-", "--potential", "x", "--rate", 1, input="x\n1\n#####\n2\n3\n")
    assert "line 3 has no value" in result["warnings"][0]


def test_netcdf_packing_and_missing_values(tmp_path):
    path = tmp_path / "packed.nc"
    with h5py.File(path, "w") as file:
        file["x"] = np.array([1000, 2000, -9999, 4000, 6000], np.int16)
        file["x"].attrs.update(_FillValue=np.int16(-9999), scale_factor=1e-3, add_offset=1.0)
    words = [path, "--potential", "x^2", "--rate", 1]
    assert "row 3" in refusal(*words)
    skipped = track(*words, "--gaps", "skip")
    assert skipped["energy_change"] == pytest.approx(3**2 - 2**2 + 7**2 - 5**2)
