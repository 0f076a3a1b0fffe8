"""heatsweep's result files as labelled arrays.

`open` gives every stored path, and `summary` the statistics of each point of the sweep.
"""

from heatsweep.errors import HeatsweepError
from heatsweep.result import open, unstack
from heatsweep.statistics import read_summary, summary

__all__ = ["HeatsweepError", "open", "read_summary", "summary", "unstack"]
