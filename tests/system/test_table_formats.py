"""Each format gives the result of the plain table, and what is damaged or unknown is named."""

import bz2
import gzip
import io
import lzma
import pickle
import struct
import zipfile

import h5py
import numpy as np
import pytest
import scipy.io

from measuring import TRAP, energies, in_trap, measure, refusal, save, table, track, walk

COUNT = 200
T, X, Y = np.arange(COUNT) / 100, walk(COUNT), walk(COUNT, seed=2)
C = np.round(T / 2, 4)
MATRIX = np.column_stack([T, X, C])
RIGHT = pytest.approx(in_trap(X, C), abs=1e-12)
BY_TIME = [*TRAP, "--param", "c=t/2"]
BEAD = [*BY_TIME, "--column", "x=bead"]
BY_NUMBER = [*BY_TIME, "--column", "t=1", "--column", "x=2"]
EMPTY = [""] * COUNT


def lvm_segment(names, *columns, step="0.010000", start="0.0E+0"):
    channels = len(names.split("\t")) - 1
    keys = {"Samples": len(columns[0]), "X_Dimension": "Time", "X0": start, "Delta_X": step}
    lines = [f"Channels\t{channels}", *(key + f"\t{keys[key]}" * channels for key in keys)]
    header = "\n".join([*lines, "***End_of_Header***", names + "\tComment"])
    return table(header, *columns, between="\t")


def lvm(x_columns, *segments):
    keys = f"Writer_Version\t2\nSeparator\tTab\nX_Columns\t{x_columns}\nTime\t10:00:00.5\n"
    return f"LabVIEW Measurement\t\n{keys}***End_of_Header***\t\n\t\n" + "\n".join(segments)


def lvm_halves(x_columns, time, names="X_Value\tbead", **second):
    return lvm(
        x_columns,
        lvm_segment("X_Value\tbead", time[:100], X[:100]),
        lvm_segment(names, time[100:], X[100:], **second),
    )


def xvg(legends, *columns):
    header = '# gmx\n@    title "Pull"\n@    xaxis  label "Time (ps)"\n'
    header += '@    yaxis  label "Position (nm)"\n@TYPE xy\n@ legend on'
    header += "".join(f'\n@ s{i} legend "{name}"' for i, name in enumerate(legends))
    return table(header, *columns, between="\t") + "&\n" * bool(legends)


def plumed(fields, *columns):
    return table("#! FIELDS " + fields, *columns, between=" ")


def written(writer, *arrays, **named):
    file = io.BytesIO()
    writer(file, *arrays, **named)
    return file.getvalue()


def npy(array):
    return written(np.save, array)


def npz(**arrays):
    return written(np.savez_compressed, **arrays)


def mat(compressed=False, **variables):
    return written(scipy.io.savemat, variables, do_compression=compressed)


NO_X = lvm("No", lvm_segment("X_Value\tbead\tsum", EMPTY, X, Y))
SPECIAL = "***Start_Special***\n1\t2\n***End_Special***\n"
RECORDS = np.rec.fromarrays([T, ["ok"] * COUNT, X.astype(">f8")], names=["t", "s", "x/um"])
ROW_NAMES = [f'"{row + 1}"' for row in range(COUNT)]
FILES = {
    "LabVIEW with empty channels": (
        lvm("One", lvm_segment("X_Value\ta\tb\tbead\ty\tz", T, EMPTY, EMPTY, X, Y, Y)),
        [*BY_TIME, "--column", "t=1", "--column", "x=4"],
    ),
    "LabVIEW without times": (NO_X, BEAD),
    "LabVIEW with decimal commas": (NO_X.replace(".", ",").replace("\n", "\r\n"), BEAD),
    "LabVIEW in UTF-16": (NO_X.encode("utf-16"), BEAD),
    "LabVIEW with commas": (NO_X.replace("\t", ","), BEAD),
    "LabVIEW with a start": (NO_X.replace("0.0E+0", "5"), [*BEAD, "--offset", "t=-5"]),
    "LabVIEW with a time for each channel": (
        lvm("Multi", lvm_segment("X_Value\ty\tX_Value\tbead", 2 * T, Y, T, X)),
        BEAD,
    ),
    "LabVIEW in segments": (lvm_halves("One", T) + SPECIAL, BEAD),
    "PLUMED": (plumed("time x r.cntr", T, X, C), BY_TIME),
    "PLUMED restarted": (
        plumed("time x", T[:50], X[:50]) + plumed("time x", T[50:], X[50:]),
        BY_TIME,
    ),
    "xvg by its axes": (xvg([], T, X), BY_TIME),
    "xvg with a BOM and CR": (xvg([], T, X).replace("\n", "\r").encode("utf-8-sig"), BY_TIME),
    "gzipped xvg": (gzip.compress(xvg([], T, X).encode()), BY_TIME),
    "R's table": (table('"t" "x"', ROW_NAMES, T, X, between=" "), BY_TIME),
    "R's table with commas": (table('"t","x"', ROW_NAMES, T, X), BY_TIME),
    "quoted, with a last comma": (
        table('"t","x"', T, X, spell='"{}"'.format).replace("\n", ",\n").replace('x",', 'x"'),
        BY_TIME,
    ),
    "npy": (npy(MATRIX), BY_NUMBER),
    "npy in Fortran's order": (npy(np.asfortranarray(MATRIX)), BY_NUMBER),
    "npy on its side": (npy(MATRIX.T.astype(">f8")), [*BY_NUMBER, "--time-axis", 2]),
    "npy vector": (npy(X.reshape(1, -1, 1)), [*BY_TIME, "--rate", 100]),
    "npy integers": (
        npy(np.round(X * 1e4).astype(">i4")),
        [*BY_TIME, "--rate", 100, "--scale", "x=1e-4"],
    ),
    "npy records": (npy(RECORDS), BY_TIME),
    "gzipped npy": (gzip.compress(npy(MATRIX)), BY_NUMBER),
    "npz": (written(np.savez, t=T, x=X, gain=3, note="text", options={"a": 1}), BY_TIME),
    "npz with a matrix": (npz(t=T, r=np.array([Y, X])), [*BY_TIME, "--column", "x=r_2"]),
    "npz by name": (npz(a=MATRIX[::2], b=MATRIX), [*BY_NUMBER, "--dataset", "b"]),
    "npz records": (npz(data=RECORDS), BY_TIME),
    "MATLAB": (mat(t=T, x=X[:, None], gain=3, note="text", z=1j * X), BY_TIME),
    "MATLAB compressed": (mat(True, data=MATRIX), BY_NUMBER),
    "MATLAB integers": (
        mat(True, x=np.round(X * 1e4).astype("i2")),
        [*BY_TIME, "--rate", 100, "--scale", "x=1e-4"],
    ),
    "MATLAB struct": (mat(True, run={"t": T, "x": X, "more": {"x": Y}}), BY_TIME),
    "MATLAB by name": (mat(a={"x": Y}, b={"t": T, "x": X}), [*BY_TIME, "--dataset", "b"]),
}


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_clean_result_and_no_warning(tmp_path, name):
    content, words = FILES[name]
    result = measure(save(tmp_path, content), *words)
    assert energies(result["tracks"][0]) == RIGHT
    assert result["tracks"][0]["t_end"] == pytest.approx(T[-1])
    assert result["warnings"] == []


def test_legends_name_the_columns():
    assert energies(track("-", *BEAD, input=xvg(["y pos", "bead"], T, Y, X))) == RIGHT


DOUBTS = {
    "LabVIEW segments without times": (lvm_halves("No", EMPTY), BEAD, "without a pause"),
    "a rounded step": (NO_X.replace("0.010000", "0.000333"), BEAD, "may be rounded"),
    "another rate": (NO_X, [*BEAD, "--rate", 50], "the file says 100"),
    "a matrix on its side": (npy(MATRIX.T), BY_NUMBER, "--time-axis"),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_what_is_in_doubt_is_said(tmp_path, name):
    content, words, warning = DOUBTS[name]
    assert warning in " ".join(measure(save(tmp_path, content), *words)["warnings"])


def flipped(content, at):
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


def zipped(name, content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(name, content)
    return file.getvalue()


TEXT = table("t,x", T, X).encode()
LONGER = mat(x=X).replace(struct.pack("2i", 1, COUNT), struct.pack("2i", 1, COUNT + 9))
FAULTS = {
    "another step": (lvm_halves("No", EMPTY, step="0.02"), "another step than the first"),
    "other channels": (lvm_halves("One", T, "X_Value\tsum"), "other channels"),
    "other fields": (plumed("time x", T, X) + plumed("time y", T + 2, Y), "line 202 names other"),
    "too few fields": (plumed("time x", T, Y, X), "names 2 fields, but its rows have 3"),
    "two sets": (xvg(["a"], T, X) + table("", T + 2, Y, between="\t"), "'&', stands among"),
    "cut gzip": (gzip.compress(TEXT)[:-20], "gzipped, and cut off"),
    "damaged gzip": (flipped(gzip.compress(TEXT), -6), "gzipped, and damaged"),
    "gzipped MATLAB": (gzip.compress(mat(x=X)), "cannot come through a pipe or gzip"),
    "cut npy": (npy(MATRIX)[:-8], "it is cut off"),
    "two arrays in one npy": (npy(MATRIX) * 2, "save one array"),
    "damaged npy": (npy(MATRIX).replace(b"shape", b"shap "), "header is damaged"),
    "complex npy": (npy(MATRIX + 0j), "neither integers nor real numbers"),
    "pickled npy": (npy(np.array([{}, 1])), "pickled Python objects"),
    "npy of three axes": (npy(np.ones((4, 4, 4))), "no vector or matrix"),
    "cut npz": (npz(t=T, x=X)[:-30], "damaged or cut off"),
    "damaged npz": (flipped(written(np.savez, a=MATRIX), 999), "CRC error"),
    "two matrices": (npz(a=MATRIX, b=MATRIX), "a (200 by 3), b (200 by 3): choose with --dataset"),
    "an id of objects": (npz(t=T, x=X, particle=T.astype(object)), "column particle holds neither"),
    "cut MATLAB": (mat(t=T, x=X)[:-80], "variable 2 is damaged or cut off"),
    "damaged MATLAB": (flipped(mat(True, t=T, x=X), -200), "variable 2 is damaged"),
    "MATLAB that claims more": (LONGER, "variable 1 is damaged"),
    "two structs": (mat(a={"x": X}, b={"x": Y}), "choose with --dataset"),
    "MATLAB without arrays": (mat(note="text"), "writetable"),
    "a workbook": (zipped("xl/workbook.xml", "<a/>"), "save the sheet as CSV"),
    "bzip2": (bz2.compress(TEXT), "bzcat"),
    "xz": (lzma.compress(TEXT), "xzcat"),
    "a pickle": (pickle.dumps(MATRIX), "pandas.read_pickle"),
    "TDMS": (b"TDSm\x0e\0\0\0" + X.tobytes(), "nptdms"),
    "Parquet": (b"PAR1\x15\x04" + X.tobytes(), "pandas.read_parquet"),
    "LAMMPS": ("ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n1\n", "a LAMMPS dump"),
    "JSON": ('{"t": "a", "x": "b"}', "pandas.read_json"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_what_cannot_be_read_is_named(tmp_path, name):
    content, message = FAULTS[name]
    words = BEAD if "LabVIEW" in str(content[:7]) else BY_NUMBER
    assert message in refusal(save(tmp_path, content), *words)


@pytest.mark.parametrize("pack", [npz, lambda x: mat(True, x=x)], ids=["npz", "MATLAB"])
def test_arrays_that_swell_too_much_are_refused(tmp_path, pack):
    path = save(tmp_path, pack(x=np.zeros(3_000_000)))
    assert "limit of 16 MiB plus 200 times its size" in refusal(path, *BY_TIME)


def test_gzip_that_would_swell_to_gigabytes_is_refused(tmp_path):
    comments = gzip.compress((b"#" * 999 + b"\n") * 10_000)
    path = save(
        tmp_path, gzip.compress(table("t,x", range(3000), walk(3000)).encode()) + comments * 400
    )
    assert "limit of 16 MiB plus 200 times its size" in refusal(path, *BY_TIME)


def test_a_large_npy_with_epoch_stamps_and_named_tracks(tmp_path):
    count = 20_000
    stamps = 1_700_000_000_123_456_789 + 10_000_000 * (np.arange(count) // 2)
    x = np.column_stack([walk(count // 2), walk(count // 2, seed=2)])
    records = np.rec.fromarrays([stamps, x.ravel(), ["µ1", "b"] * (count // 2)], names="t,x,track")
    result = measure(save(tmp_path, npy(records)), *BY_TIME)["tracks"]
    assert [each["name"] for each in result] == ["µ1", "b"]
    assert energies(result[1]) == pytest.approx(in_trap(x[:, 1], np.arange(count // 2) / 200))


def bluelake(folder, trap=C, **trap_attributes):
    attributes = {"Sample rate (Hz)": 100.0, "Start time (ns)": 1_700_000_000 * 10**9}
    with h5py.File(folder / "scan.h5", "w") as file:
        file["Force HF/Force 1x"], file["Force HF/Force 1y"] = X, Y
        file["Trap position/1X"] = trap
        file["Force HF/Force 1x"].attrs.update(attributes)
        file["Trap position/1X"].attrs.update(attributes | trap_attributes)
    paths = ["--column", "x=Force HF/Force 1x", "--column", "c=/Trap position/1X"]
    return [folder / "scan.h5", *TRAP, *paths]


def test_hdf5_columns_from_several_groups_with_their_rate(tmp_path):
    result = measure(*bluelake(tmp_path))
    assert energies(result["tracks"][0]) == RIGHT
    assert (result["tracks"][0]["t_end"], result["warnings"]) == (T[-1], [])
    assert "has 199 samples" in refusal(*bluelake(tmp_path, C[1:]))
    assert "rates are 100 and 50" in refusal(*bluelake(tmp_path, **{"Sample rate (Hz)": 50}))
    late = {"Start time (ns)": 1_700_000_001 * 10**9}
    assert "starts differ by 1" in refusal(*bluelake(tmp_path, **late))


def test_hdf5_finds_the_time_and_the_id_beside_a_path(tmp_path):
    path = tmp_path / "tracks.h5"
    with h5py.File(path, "w") as file:
        file["track/x"], file["track/time"], file["stage/c"] = [*X, *Y], [*T, *T], [*C, *C]
        file["track/particle"] = np.repeat([1, 2], COUNT)
        file["words/x"], file["words/track_id"] = X, [b"a"] * COUNT
        file["words"].attrs["sample_rate"] = 100
    first, _ = measure(path, *TRAP, "--column", "x=track/x", "--column", "c=stage/c")["tracks"]
    assert (energies(first), first["t_end"]) == (RIGHT, T[-1])
    result = measure(path, *BY_TIME, "--dataset", "words")
    assert energies(result["tracks"][0]) == RIGHT
    assert "track_id is not of numbers" in result["warnings"][0]


def test_several_files_are_several_tracks(tmp_path):
    pair = table("x,particle,t", [*Y, *X], np.repeat([4, 5], COUNT), [*T, *T])
    contents = {"a.csv": TEXT[:-1], "b.npz": npz(t=T, x=X), "c.csv": pair, "d.csv": TEXT[:-1]}
    paths = [save(tmp_path, content, name) for name, content in contents.items()]
    result = measure(*paths, *BY_TIME)
    names = [each["name"].rsplit("/", 1)[1] for each in result["tracks"]]
    assert names == ["a.csv", "b.npz", "c.csv:4", "c.csv:5", "d.csv"]
    assert [energies(result["tracks"][i]) for i in (0, 1, 3, 4)] == [RIGHT] * 4
    (warning,) = result["warnings"]
    assert "a.csv: line 201 has no line end" in warning
    assert "1 more of the files" in warning
    assert "a.csv is given twice" in refusal(*paths, paths[0], *BY_TIME)
    assert "e.csv: cannot open it" in refusal(*paths, tmp_path / "e.csv", *BY_TIME)
