"""The order of the report on a campaign."""

import math

from heatsweep.report import (
    path_figures,
    plane,
    sweep_figures,
    system_figures,
    system_tables,
    tables,
)
from heatsweep.report.findings import findings
from heatsweep.report.notices import notices
from heatsweep.report.page import Page
from heatsweep.report.study import Study
from heatsweep.report.words import count, listing, number, setting, symbol

PROVENANCE = ("version", "commit", "compiler", "compiler_flags", "libraries", "runs")


def _extent(study: Study, axis: str) -> str:
    values = study.values(axis)
    if len(values) == 1:
        return setting(axis, values[0])
    first, last = ("white" if math.isinf(end) else number(end) for end in values[[0, -1]])
    name = symbol(axis)
    if len(values) == 2:
        return f"{name} = {first} and {last}"
    return f"{len(values)} values of {name} from {first} to {last}"


def _forces(study: Study) -> str:
    """What acts besides H."""
    facts = study.summary.attrs
    applied = [
        f"`{force}` on {name}"
        for name, force in facts.get("applied_force", {}).items()
        if force.strip("0.")
    ]
    updates = [f"{name} to `{update}`" for name, update in facts.get("controls", {}).items()]
    return (f"The applied force is {listing(applied)}. " if applied else "") + (
        f"Feedback sets {listing(updates)}. " if updates else ""
    )


def _temperatures(study: Study) -> str:
    formulas = study.summary.attrs.get("kT", {})
    if set(formulas.values()) <= {"d"}:
        return ""
    each = (f"`{kt}`" + (f" for {name}" if study.baths else "") for name, kt in formulas.items())
    return f"kT is {listing(each)}. "


def _subtitle(study: Study) -> str:
    facts = study.summary.attrs
    ends = (study.summary["intervals"] * study.summary["dt"]).min("dt")
    at_most = "at most " if float(ends.max() - ends.min()) > 0 else ""
    return (
        f"{_forces(study)}{_temperatures(study)}"
        f"{'; '.join(_extent(study, axis) for axis in study.named_axes)}. "
        f"{count(facts['paths'] // facts['sweep_points'], 'path')} at each point, {at_most}to "
        f"t = {number(facts['t_end'], 6)}. Errors are those of the `{study.coarse}` run, in the "
        "units of H."
    )


def _results(page: Page, study: Study) -> None:
    page.bullets(findings(study))
    page.table(tables.errors(study))
    page.section(
        "Errors",
        [*sweep_figures.against_dt(study), tables.orders(study), tables.beside_the_laws(study)],
    )
    page.optional_section(
        "Baths",
        [system_figures.baths(study), system_tables.baths(study), plane.density_and_current(study)],
    )
    page.optional_section("Inertia", [system_figures.kinetic_energy(study)])
    page.optional_section(
        "Cycle",
        [
            system_figures.engine(study),
            system_tables.engine(study),
            system_figures.strokes(study),
            system_tables.strokes(study),
        ],
    )
    page.optional_section(
        "Across the sweep", [*sweep_figures.against_other_axes(study), *sweep_figures.maps(study)]
    )
    page.optional_section(
        "Path by path",
        [path_figures.heat_against_time(study), path_figures.error_distributions(study)],
    )
    page.optional_section(
        "Work and heat" if study.driven else "Heat",
        [
            path_figures.work_and_heat(study),
            sweep_figures.mean_work(study),
            tables.energies(study),
            sweep_figures.work_against_dt(study),
        ],
    )
    page.optional_section("Simpson's moments", [sweep_figures.moments(study)])
    page.optional_section("Integrator", [sweep_figures.integrator(study)])


def compose(page: Page, study: Study) -> None:
    page.head(study.name, f"H = {study.summary.attrs['potential']}", _subtitle(study))
    page.section("Findings")
    for notice in notices(study):
        page.notice(notice)
    if study.has_results.any():
        _results(page, study)
    else:
        page.bullets([f"No path of the `{study.coarse}` run has a result, so none is drawn."])

    if "causes" in study.summary.attrs:
        check = (
            "Every error is measured against the fine reference, which is checked by its own first "
            "law, by the stiffness that its paths meet, and by the model's time scales."
        )
        passed = "It is resolved at every point of this report."
        page.section("Reference", [check, tables.unresolved(study) or passed])

    remark = (
        "A path diverges when the integrator's step is too long for the steepest force that it "
        "meets. If the `sampled` run diverges, the fine reference did: raise `reference.refine`."
        if study.summary.attrs["diverged"]
        else "No path diverged."
    )
    page.section(
        "Divergences", [remark, sweep_figures.divergences(study), tables.divergences(study)]
    )
    page.section("Provenance", ["`heatsweep verify` recomputes any path from the file alone."])
    stored = study.data.attrs
    page.facts({name.replace("_", " "): str(stored.get(name, "")).strip() for name in PROVENANCE})
    page.verbatim(stored["config"])
