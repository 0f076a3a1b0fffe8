"""The report's tables of baths and cycles."""

import xarray as xr

from heatsweep.report.page import Table
from heatsweep.report.study import Study, with_error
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
    if not study.baths:
        return None
    rows = []
    for bath in study.baths:
        here = study.at(study.focus).sel(coordinate=bath)
        rows.append(["true", bath, with_error(here, "reference_bath_heat_mean"), *[""] * 4])
        rows += [[rule, bath, *_bath_cells(here.sel(rule=rule))] for rule in study.rules]
    return Table(
        f"The heat into each bath at {study.describe(study.focus)}, with one standard error."
        + study.why_no_law(study.at(study.focus)["bath_law"]),
        ["rule", "bath", "mean heat", "mean error", "RMS error", "predicted mean", "predicted RMS"],
        rows,
    )


def _cycle_cells(study: Study, here: xr.Dataset, prefix: str) -> list[str]:
    return [
        *(with_error(here, f"{prefix}cycle_{kind}") for kind in ("power", "efficiency")),
        *(
            with_error(here.sel(stroke=stroke), f"{prefix}stroke_{kind}_mean")
            for stroke in study.strokes
            for kind in ("heat", "work")
        ),
    ]


def cycle(study: Study) -> Table | None:
    if not study.strokes:
        return None
    here = study.at(study.focus)
    parts = [f"{kind}, {stroke}" for stroke in study.strokes for kind in ("heat", "work")]
    return Table(
        f"One cycle at {study.describe(study.focus)}, with one standard error. Power is given "
        "out; heat goes into the bath, and work into the system.",
        ["rule", "power", "efficiency", *parts],
        [
            ["true", *_cycle_cells(study, here, "reference_")],
            *([rule, *_cycle_cells(study, here.sel(rule=rule), "")] for rule in study.rules),
        ],
    )
