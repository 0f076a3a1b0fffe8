"""The report's tables of a campaign."""

import math
from collections.abc import Iterable

import numpy as np
import xarray as xr

from heatsweep.report.page import Table
from heatsweep.report.study import Place, Study, energy, with_error
from heatsweep.report.style import spread_out
from heatsweep.report.words import count, fixed, number

MOST_COLUMNS = 7
MOST_ROWS = 12


def _error_cell(here: xr.Dataset) -> str:
    prefix = "bath_" if "bath_round_off" in here else ""
    rms = number(float(here[f"{prefix}final_error_rms"].max()))
    marks = ("*" if here["diverged"] else "") + ("" if here["reference_resolved"] else " !")
    return "round-off" if here[f"{prefix}round_off"].all() and not marks else rms + marks


def _point_name(study: Study, point: Place) -> str:
    mark = "" if study.resolved.isel(point) else " (unresolved)"
    return study.describe(point, briefly=True) + mark


def errors(study: Study) -> Table:
    """The answer at a glance: each rule at each dt of the base curve."""
    curve = study.at(study.base)
    filled = np.flatnonzero(study.has_results.isel(study.base).values)
    shown = curve.isel(dt=filled[spread_out(len(filled), MOST_COLUMNS)])
    caption = f"The RMS error of one path's heat at {study.describe(study.base)}."
    if study.baths:
        caption += " It is that of the bath where it is largest."
    if shown["diverged"].any():
        caption += " A star marks an error of the survivors only."
    if not shown["reference_resolved"].all():
        caption += " An exclamation mark: the reference is unresolved."
    return Table(
        caption,
        ["rule", *(f"dt = {number(dt)}" for dt in shown["dt"].values)],
        [
            [rule, *(_error_cell(shown.sel(rule=rule, dt=dt)) for dt in shown["dt"].values)]
            for rule in study.rules
        ],
    )


def beside_the_laws(study: Study) -> Table:
    """Each rule at the smallest dt of the base curve, where the laws are at their best."""
    point = study.finest
    rows = []
    for rule in study.rules:
        here = study.at(point).sel(rule=rule)
        law, predicted = str(here["law"].item()), float(here["predicted_rms"])
        mean, rms = (
            "round-off" if here["round_off"] else with_error(here, name)
            for name in ("final_error_mean", "final_error_rms")
        )
        median = number(float(here["max_error_median"]))
        rows.append([rule, median, mean, rms, "exact" if law == "exact" else number(predicted)])
        if study.driven:
            rows[-1] += [energy(here, f"work_error_{kind}") for kind in ("mean", "rms")]
    caption = f"The errors of the heat at {study.describe(point)}, with one standard error."
    caption += study.total_remark + study.why_no_law(study.at(point)["law"])
    if "law_simulated" in study.run and study.at(point)["law_simulated"].any():
        caption += " The laws take their averages from a short simulation."
    header = ["rule", "median E", "mean error", "RMS error", "predicted RMS"]
    of_work = ["work: mean error", "work: RMS error"] if study.driven else []
    return Table(caption, header + of_work, rows)


def _order_cell(fit: xr.Dataset) -> str:
    order, high = float(fit["order"]), float(fit["order_high"])
    if math.isnan(order):
        return "exact" if fit["order_exact"] else "–"
    # Rounded up, so that no interval reads as zero.
    margin = f" ± {fixed(math.ceil(100 * (high - order)) / 100)}" if math.isfinite(high) else ""
    return fixed(order) + margin


def _order_range(fits: xr.Dataset) -> str:
    if fits["order"].isnull().all():
        return "exact" if fits["order_exact"].any() else "–"
    return f"{fixed(float(fits['order'].min()))} to {fixed(float(fits['order'].max()))}"


def orders(study: Study) -> Table | None:
    if study.has_results.sum("dt").max() < 2:
        return None
    header = ["rule", *(study.describe(curve, briefly=True) for curve in study.curves)]
    rows = [
        [rule, *(_order_cell(study.at(curve).sel(rule=rule)) for curve in study.curves)]
        for rule in study.rules
    ]
    if study.baths:
        header.append(f"the baths apart, {study.describe(study.base, briefly=True)}")
        fits = study.at(study.base)[["bath_order", "bath_order_high", "bath_order_exact"]]
        fits = fits.rename({name: str(name).removeprefix("bath_") for name in fits.data_vars})
        for row in rows:
            row.append(_order_cell(fits.sel(rule=row[0])))
    curve_count = study.has_results.any("dt").sum().item()
    if curve_count > len(study.curves):
        header.append(f"all {count(curve_count, 'curve')}")
        for row in rows:
            row.append(_order_range(study.run.sel(rule=row[0])))
    return Table(
        "The order of convergence p, in RMS error ∝ dtᵖ, with a 95 % interval that allows for the "
        "noise that tasks share. It is the slope over the whole range of dt, less any dt at which "
        "paths diverged, the reference is unresolved or the error is round-off. “Exact” means "
        "round-off at every dt that is left.",
        header,
        rows,
    )


def _place(study: Study, position: Iterable[int]) -> Place:
    return dict(zip(study.axes, map(int, position), strict=True))


def unresolved(study: Study) -> Table | None:
    positions = np.argwhere(~study.resolved.values)
    if not positions.size:
        return None
    rows = []
    for position in positions[spread_out(len(positions), MOST_ROWS)]:
        here = study.at(point := _place(study, position))
        needed = float(here["reference_refine_needed"])
        rows.append(
            [
                study.describe(point, briefly=True),
                study.summary.attrs["causes"][here["reference_cause"].item()],
                f"{int(here['reference_failed']):,}",
                f"{int(here['refine'])}",
                f"{needed:.0f}" if math.isfinite(needed) else "none",
            ]
        )
    return Table(
        f"The reference is unresolved at {count(len(positions), 'point')}"
        + (f"; these are {MOST_ROWS} of them." if len(positions) > MOST_ROWS else "."),
        ["point", "cause", "failed paths", "`refine`", "`refine` that would do"],
        rows,
    )


def divergences(study: Study) -> Table | None:
    diverged = study.summary["diverged"].isel(rule=0)
    worst = diverged.max("coarse").values
    positions = sorted(np.argwhere(worst), key=lambda position: -worst[tuple(position)])
    if not positions:
        return None
    points = [_place(study, position) for position in positions[:MOST_ROWS]]
    return Table(
        f"Paths diverged at {count(len(positions), 'point')}"
        + (f"; these are the worst {MOST_ROWS}." if len(positions) > MOST_ROWS else "."),
        ["point", "paths", *(f"diverged, `{run}`" for run in diverged["coarse"].values)],
        [
            [
                study.describe(point, briefly=True),
                f"{int(study.at(point)['paths']):,}",
                *(f"{int(amount):,}" for amount in diverged.isel(point).values),
            ]
            for point in points
        ],
    )


def energies(study: Study) -> Table | None:
    if not study.driven:
        return None
    names = {"reference_work_mean": "mean work", "reference_heat_mean": "mean heat"}
    if jarzynski := bool(study.summary["free_energy"].notnull().any()):
        names["free_energy"] = "Jarzynski's ΔF"
    rows = []
    for curve in study.curves:
        filled = np.flatnonzero(study.has_results.isel(curve).values)
        point = {"dt": int(filled[0]), **curve}
        here = study.at(point)
        row = [energy(here, name) for name in names]
        if jarzynski:
            doubt = " (unreliable)" if here["free_energy_reliable"] == 0 else ""
            row.append(number(float(here["free_energy_effective_paths"]), 2) + doubt)
            row.append(number(float(here["predicted_free_energy"]), 4))
        rows.append([_point_name(study, point), *row])
    return Table(
        "The energies of the fine reference paths, with one standard error.",
        ["point", *names.values(), *(["effective paths", "true ΔF"] if jarzynski else [])],
        rows,
    )
