"""What limits the findings on a campaign."""

from collections.abc import Iterator

import numpy as np

from heatsweep.report.study import Study
from heatsweep.report.words import count, listing


def notices(study: Study) -> Iterator[str]:
    facts = study.summary.attrs
    if "causes" not in facts:
        yield "This summary holds no verdict on the reference. Make it again to have one."
    if not study.resolved.all():
        causes = np.unique(study.summary["reference_cause"].values[~study.resolved.values])
        yield (
            f"The reference is unresolved at {int((~study.resolved).sum()):,} of "
            f"{count(study.resolved.size, 'point')}: "
            f"{listing(facts['causes'][cause] for cause in causes)}. Their numbers may be wrong, "
            "and they give no finding, order or law. The section on the reference has the `refine` "
            "that would do."
        )
    if ramps := int(study.summary["ramp_shorter_than_dt"].sum()):
        yield (
            f"At {count(ramps, 'point')} a ramp is shorter than dt, so the rules may miss its work "
            "while their heat looks right. Lower dt, or write the ramp as a jump."
        )
    if damaged := max(facts.get("damaged", 0), study.data.attrs["damaged"]):
        yield (
            f"{damaged:,} of the file's paths are damaged, and left out. The same `heatsweep run` "
            "command computes them again."
        )
    if facts["done"] + facts.get("damaged", 0) < facts["paths"]:
        yield (
            f"This run is not finished: {facts['done']:,} of its {count(facts['paths'], 'path')} "
            "are done. The same `heatsweep run` command goes on from there."
        )
    for warning in facts["warnings"]:
        if warning.startswith("the RMS error of"):
            yield f"T{warning[1:]}."
    if facts["diverged"]:
        yield (
            f"{facts['diverged']:,} of {count(facts['done'], 'path')} diverged in some run, and "
            f"{int(study.run['diverged'].isel(rule=0).sum()):,} in the `{study.coarse}` run at the "
            "points of this report. Statistics over the survivors are biased, because the wildest "
            "paths are the ones that are missing."
        )
    if study.has_results.size < facts["sweep_points"]:
        yield (
            f"This report covers {study.has_results.size:,} of the sweep's "
            f"{facts['sweep_points']:,} points. `--where NAME=VALUE` chooses a slice, and "
            "`heatsweep summary` lists them all."
        )
