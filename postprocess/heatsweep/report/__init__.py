"""The report on a campaign or a measurement: one page, and its figures."""

from collections.abc import Mapping
from pathlib import Path

import matplotlib

from heatsweep.errors import HeatsweepError
from heatsweep.report import campaign, measurement, style, tracks
from heatsweep.report.page import Page
from heatsweep.report.study import load_study
from heatsweep.result import StrPath, open

__all__ = ["write_report"]


def write_report(
    path: StrPath,
    folder: StrPath,
    *,
    coarse: str | None = None,
    where: Mapping[str, float | str] | None = None,
    summary_file: StrPath | None = None,
) -> Path:
    """What heatsweep-report does. Returns the path of index.html."""
    path = Path(path)
    page = Page(Path(folder))
    with matplotlib.rc_context(style.SETTINGS):
        if (measured := tracks.read_measurement(path)) is not None:
            if coarse or where or summary_file:
                raise HeatsweepError(
                    f"{path} is a measurement; --coarse, --where and --summary are for campaigns"
                )
            measurement.compose(page, measured, path.name)
        else:
            with open(path) as data:
                campaign.compose(page, load_study(path, data, coarse, where, summary_file))
    return page.write()
