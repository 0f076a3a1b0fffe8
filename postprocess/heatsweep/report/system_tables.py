"""The report's tables of baths and cycles."""

import xarray as xr

from heatsweep.report.page import Table
from heatsweep.report.study import Study, energy, with_error
from heatsweep.report.words import number


def _bath_cells(here: xr.Dataset) -> list[str]:
    mean, rms = (
        "round-off" if here["bath_round_off"] else with_error(here, f"bath_final_error_{kind}")
        for kind in ("mean", "rms")
    )
    predicted = (
        "exact" if here["bath_law"] == "exact" else number(float(here[f"bath_predicted_{kind}"]))
        for kind in ("bias", "rms")
    )
    return [with_error(here, "bath_heat_mean"), mean, rms, *predicted]


def baths(study: Study) -> Table | None:
    """At the smallest dt, where the laws are at their best."""
    if not study.baths:
        return None
    rows = []
    for bath in study.baths:
        here = study.at(study.finest).sel(coordinate=bath)
        rows.append(["true", bath, with_error(here, "reference_bath_heat_mean"), *[""] * 4])
        rows += [[rule, bath, *_bath_cells(here.sel(rule=rule))] for rule in study.rules]
    return Table(
        f"The heat into each bath at {study.describe(study.finest)}, with one standard error."
        + study.why_no_law(study.at(study.finest)["bath_law"]),
        ["rule", "bath", "mean heat", "mean error", "RMS error", "predicted mean", "predicted RMS"],
        rows,
    )


def engine(study: Study) -> Table | None:
    if not study.strokes:
        return None
    here = study.at(study.focus)
    kinds = ("power", "efficiency")
    rows = [["true", *(with_error(here, f"reference_cycle_{kind}") for kind in kinds)]]
    for rule in study.rules:
        rows.append([rule, *(with_error(here.sel(rule=rule), f"cycle_{kind}") for kind in kinds)])
    return Table(
        f"The cycle at {study.describe(study.focus)}, with one standard error. Where it gives out "
        "no work or takes in no heat, it has no efficiency.",
        ["rule", "power given out", "efficiency"],
        rows,
    )


def strokes(study: Study) -> Table | None:
    if not study.strokes:
        return None
    kinds = ("stroke_heat_mean", "stroke_work_mean")
    rows = []
    for stroke in study.strokes:
        here = study.at(study.focus).sel(stroke=stroke)
        rows.append(["true", stroke, *(energy(here, f"reference_{kind}") for kind in kinds)])
        for rule in study.rules:
            rows.append([rule, stroke, *(energy(here.sel(rule=rule), kind) for kind in kinds)])
    return Table(
        f"The means for one cycle at {study.describe(study.focus)}, with one standard error.",
        ["rule", "stroke", "heat into the bath", "work done on the system"],
        rows,
    )
