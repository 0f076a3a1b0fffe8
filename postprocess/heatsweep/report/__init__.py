"""The report on a campaign or a measurement: one page, and its figures."""

import io
import warnings
from collections.abc import Mapping
from functools import partial
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from heatsweep.damage import DamageWarning
from heatsweep.errors import HeatsweepError
from heatsweep.report import campaign, measurement, style, tracks
from heatsweep.report.page import PIXELS_AN_INCH, Gallery, Page
from heatsweep.report.study import load_study
from heatsweep.result import StrPath, open

__all__ = ["figures", "write_report"]


def _compose(
    page: Page,
    path: Path,
    coarse: str | None,
    where: Mapping[str, float | str] | None,
    summary_file: StrPath | None,
) -> None:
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


def write_report(
    path: StrPath,
    folder: StrPath,
    *,
    coarse: str | None = None,
    where: Mapping[str, float | str] | None = None,
    summary_file: StrPath | None = None,
) -> Path:
    """What heatsweep-report does. Returns the path of index.html."""
    page = Page(Path(folder))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DamageWarning)  # the page says so
        _compose(page, Path(path), coarse, where, summary_file)
    return page.write()


def _as_png(figure: Figure) -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=PIXELS_AN_INCH)
    return picture.getvalue()


def figures(
    path: StrPath,
    *,
    coarse: str | None = None,
    where: Mapping[str, float | str] | None = None,
    summary_file: StrPath | None = None,
) -> dict[str, Figure]:
    """The report's figures, by the base names of their files. Nothing is written.

    Each figure's label is its caption, and the report's notices become warnings.
    """
    gallery = Gallery()
    _compose(gallery, Path(path), coarse, where, summary_file)
    for notice in gallery.notices:
        warnings.warn(notice, stacklevel=2)
    for figure in gallery.figures.values():  # or a notebook shows none until pyplot has drawn one
        vars(figure)["_repr_png_"] = partial(_as_png, figure)
    return gallery.figures
