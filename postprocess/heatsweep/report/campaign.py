"""The order of the report on a campaign."""

import math

from heatsweep.report import path_figures, sweep_figures, tables
from heatsweep.report.findings import findings, notices
from heatsweep.report.page import Page
from heatsweep.report.study import Study
from heatsweep.report.words import count, number, setting, symbol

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


def _subtitle(study: Study) -> str:
    facts = study.summary.attrs
    return (
        f"{'; '.join(_extent(study, axis) for axis in study.axes)}. "
        f"{count(facts['paths'] // facts['sweep_points'], 'path')} at each point, to "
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
        "Across the sweep", [sweep_figures.against_other_axes(study), *sweep_figures.maps(study)]
    )
    page.optional_section(
        "Path by path",
        [path_figures.heat_against_time(study), path_figures.error_distributions(study)],
    )
    page.optional_section(
        "Work and heat" if study.driven else "Heat",
        [path_figures.work_and_heat(study), sweep_figures.mean_work(study), tables.energies(study)],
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
