"""Where the C library could not be built, results still open and draw. run.sh runs this."""

import sys

import heatsweep
from heatsweep.report import write_report

with heatsweep.open("format1.h5") as data:
    assert data["heat"].sel(rule="simpson_like").notnull().any()
assert "simpson_like" in heatsweep.read_summary("summary.json")["rule"]
assert "<img" in write_report("format1.h5", "report", summary_file="summary.json").read_text()
try:
    heatsweep.measure([0, 1, 2], potential="x^2")
except heatsweep.HeatsweepError as error:
    assert "Install a wheel" in str(error)
    print("without the library, results open and draw, and measure names the remedy")
else:
    sys.exit("there is a library")
