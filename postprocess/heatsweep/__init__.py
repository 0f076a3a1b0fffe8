"""heatsweep in Python. Every result is a labelled array.

`measure`, `calibrate` and `advise` work on arrays, tables and files, in this process. `run` runs a
campaign, `open` gives every path of its results, and `summary` the statistics of each point.
"""

from heatsweep.errors import HeatsweepError, HeatsweepWarning
from heatsweep.laboratory import advise, calibrate, measure
from heatsweep.result import open, unstack
from heatsweep.running import run
from heatsweep.statistics import read_summary, summary

__all__ = [
    "HeatsweepError",
    "HeatsweepWarning",
    "advise",
    "calibrate",
    "measure",
    "open",
    "read_summary",
    "run",
    "summary",
    "unstack",
]
