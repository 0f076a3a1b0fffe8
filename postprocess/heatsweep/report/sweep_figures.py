"""Figures of statistics across the sweep."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from heatsweep.report import style
from heatsweep.report.page import Plate
from heatsweep.report.study import Place, Study, finite, round_off_level
from heatsweep.report.words import fixed, symbol
from heatsweep.result import SENSOR_AXES

MOST_MAPS = 4
SURVIVORS_REACH = 10
RING: style.Keywords = {
    "color": style.INK,
    "marker": "o",
    "mfc": "none",
    "ms": 7,
    "mew": 0.5,
    "ls": "",
}

CROSS: style.Keywords = {**RING, "color": style.ALARM, "marker": "x", "mew": 0.8, "zorder": 4}


class Measure(NamedTuple):
    """An error to draw: its line, the edges of its band, its prediction, and where it is nil."""

    label: str
    value: xr.DataArray
    low: xr.DataArray
    high: xr.DataArray
    predicted: xr.DataArray
    round_off: xr.DataArray


def _largest_error(run: xr.Dataset) -> Measure:
    median, low, high = (run[f"max_error_{quantile}"] for quantile in ("median", "q25", "q75"))
    predicted = run["predicted_max_error_median"]
    return Measure("largest error of the heat, $E$", median, low, high, predicted, run["round_off"])


def _final_error(run: xr.Dataset) -> Measure:
    rms, error = run["final_error_rms"], run["final_error_rms_se"].fillna(0)
    label = "RMS error of the final heat"
    return Measure(label, rms, rms - error, rms + error, run["predicted_rms"], run["round_off"])


def _work_error(run: xr.Dataset) -> Measure:
    rms, error = run["work_error_rms"], run["work_error_rms_se"].fillna(0)
    tiny = rms <= round_off_level(run)
    return Measure("RMS error of the work", rms, rms - error, rms + error, np.nan * rms, tiny)


def mark_unresolved(axes: Axes, x: style.Array, y: style.Array) -> None:
    axes.plot(x, y, **CROSS)


def mark_keys(study: Study, places: Sequence[Place]) -> list[Line2D]:
    """The key to the crosses, if there are any along these lines."""
    if all(study.resolved.isel(place).all() for place in places):
        return []
    return [Line2D([], [], label="unresolved reference", **CROSS)]


def _columns(count: int) -> int:
    return 2 if count in (2, 4) else 3


def _in_frame(errors: style.Array, diverged: NDArray[np.bool_]) -> style.Array:
    """The errors that set a scale. A survivor that was about to blow up would flatten the rest."""
    sound = errors[~diverged & np.isfinite(errors)]
    return errors[errors <= (SURVIVORS_REACH * sound.max() if sound.size else np.inf)]


def draw_rules(axes: Axes, study: Study, measure: Measure, axis: str, place: Place) -> None:
    x = style.lay_x(axes, axis, study.values(axis))
    diverged = study.at(place)["diverged"].values[:, 0] > 0
    unresolved = ~study.resolved.isel(place).values
    tiny = measure.round_off.isel(place).values
    parts = np.array([part.isel(place).values for part in measure[1:-1]])  # part, x, rule
    parts[parts <= 0] = np.nan
    for rule, (value, low, high, predicted) in zip(
        study.rules, parts.transpose(2, 0, 1), strict=True
    ):
        line = style.rule_line(rule, len(x))
        axes.fill_between(x, low, high, color=line["color"], alpha=0.18, linewidth=0)
        axes.plot(x, value, **line)
        axes.plot(x[diverged], value[diverged], **RING)
        mark_unresolved(axes, x[unresolved], value[unresolved])
        axes.plot(
            x,
            predicted,
            marker="_" if np.isfinite(predicted).sum() == 1 else "",
            ms=12,
            **style.LAW_LINE,
        )
    framed = (_in_frame(np.where(kind, parts, np.nan), diverged[:, None]) for kind in (~tiny, tiny))
    style.error_y(axes, *framed)


def _rule_panels(study: Study, measure: Measure, lines: Sequence[tuple[str, Place]]) -> Figure:
    """One panel for each (axis, place on the other axes)."""
    keys = style.rule_keys(study.rules)
    if any((measure.predicted.isel(place) > 0).any() for _, place in lines):
        keys.append(style.law_key())
    if any(study.at(place)["diverged"].any() for _, place in lines):
        keys.append(Line2D([], [], label="survivors only", **RING))
    keys += mark_keys(study, [place for _, place in lines])

    columns = _columns(len(lines))
    figure, panels = style.panels(len(lines), columns, 3.3 if len(lines) < 4 else 2.6, keys)
    for index, (axes, (axis, place)) in enumerate(zip(panels, lines, strict=True)):
        draw_rules(axes, study, measure, axis, place)
        style.title(axes, index, study.describe(place, briefly=len(lines) > 2), len(lines))
        if index % columns == 0:
            axes.set_ylabel(measure.label)
    return figure


def against_dt(study: Study) -> Iterator[Plate]:
    if "dt" not in study.swept:
        return
    lines = [("dt", curve) for curve in study.curves]
    yield Plate(
        "error_against_dt",
        _rule_panels(study, _largest_error(study.run), lines),
        "E, the largest distance between a rule's heat and the true heat along a path "
        f"(`max_error`), in the `{study.coarse}` run. Lines are medians over paths, and bands "
        "hold the middle half. Dashes are the error laws, where they apply, with nothing fitted. "
        "Rules that err alike hide one another."
        + (" Each panel has its own scale." if len(lines) > 1 else "")
        + study.total_remark,
    )
    yield Plate(
        "rms_against_dt",
        _rule_panels(study, _final_error(study.run), lines),
        "The root mean square of the heat's error at the end of a path (`final_error`). Bands "
        "are one standard error. The orders of convergence are the slopes of these lines."
        + study.total_remark,
    )


def work_against_dt(study: Study) -> Plate | None:
    if "dt" not in study.swept or not (study.run["work_error_rms"] > 0).any():
        return None
    return Plate(
        "work_error_against_dt",
        _rule_panels(study, _work_error(study.run), [("dt", curve) for curve in study.curves]),
        "The root mean square of a rule's work less the reference's, on the same noise.",
    )


def against_other_axes(study: Study) -> Iterator[Plate]:
    # Two values show no more than the panels against dt do.
    fewest = 3 if "dt" in study.swept else 2
    axes = [axis for axis in study.axes[1:] if study.summary.sizes[axis] >= fewest][:6]
    if not axes:
        return
    lines = [(axis, study.line(axis, study.focus)) for axis in axes]
    yield Plate(
        "error_against_settings",
        _rule_panels(study, _largest_error(study.run), lines),
        "The median of E, and the middle half of the paths, as one setting changes at a time.",
    )
    if "dt" not in study.swept:
        yield Plate(
            "rms_against_settings",
            _rule_panels(study, _final_error(study.run), lines),
            "The same for the root mean square of the error at the end of a path, with one "
            "standard error.",
        )


def _map(study: Study, across: str, up: str) -> Plate | None:
    place = study.line(up, study.line(across, study.focus))
    plane = study.at(place).transpose(up, across, ...)
    errors = plane["max_error_median"].where(~plane["round_off"] & (plane["max_error_median"] > 0))
    rules = [rule for rule in study.rules if errors.sel(rule=rule).notnull().any()]
    if not rules:
        return None
    columns = 3 if len(rules) in (5, 6) else 4
    figure, panels = style.panels(len(rules), columns, 2.0 if len(rules) > 2 else 2.8)
    diverged = plane["diverged"].values > 0
    framed = _in_frame(errors.values, diverged)
    norm = LogNorm(framed.min() / 1.01, framed.max() * 1.01)
    marked = np.nonzero(diverged[..., 0])
    unresolved = np.array(np.nonzero(~plane["reference_resolved"].values), float)
    for index, (axes, rule) in enumerate(zip(panels, rules, strict=True)):
        axes.set_facecolor(style.PALE)
        cells = errors.sel(rule=rule).values
        edges = (np.arange(size + 1) - 0.5 for size in cells.shape[::-1])
        mesh = axes.pcolormesh(*edges, cells, norm=norm, cmap=colormaps["viridis"])
        axes.plot(marked[1], marked[0], "o", ms=2.2, mfc="white", mec=style.INK, mew=0.4)
        mark_unresolved(axes, unresolved[1], unresolved[0])
        axes.set_title(rule)
        for ruler, name, most in ((axes.xaxis, across, 3), (axes.yaxis, up, 6)):
            shown = style.tick_places(plane.sizes[name], most)
            ruler.set_ticks(shown, [style.tick_text(v) for v in study.values(name)[shown]])
        axes.tick_params(labelleft=index % columns == 0)
    figure.supxlabel(style.axis_label(across), size=8)
    figure.supylabel(style.axis_label(up), size=8)
    beyond = "max" if errors.max() > framed.max() else "neither"
    figure.colorbar(mesh, ax=panels, label="median of $E$", aspect=30, pad=0.02, extend=beyond)
    caption = f"The median of E over {symbol(across)} and {symbol(up)}, "
    caption += f"with {study.describe(place)}."
    if errors.sel(rule=rules).isnull().any():
        caption += " A grey cell is at round-off, or has no result."
    if marked[0].size:
        caption += " A dot marks a cell where paths diverged."
    if unresolved.size:
        caption += " A cross marks one whose reference is unresolved."
    if len(rules) < len(study.rules):
        caption += " Rules that are at round-off throughout are left out."
    return Plate(f"map_{across}_{up}", figure, caption)


def maps(study: Study) -> Iterator[Plate | None]:
    """The first swept axis, which is usually dt, against each of the others."""
    for axis in study.swept[1 : 1 + MOST_MAPS]:
        yield _map(study, study.swept[0], axis)


def moments(study: Study) -> Plate | None:
    if "probe" not in study.summary.dims:
        return None
    points = [{**curve, "dt": study.focus["dt"]} for curve in study.curves]
    points = [p for p in points if (study.at(p)["moment_measured"] > 0).any()][:3]
    if not points:
        return None
    lines: dict[str, style.Keywords] = {
        "R1": {"color": style.HEAT, "marker": "o", "label": "$R_1$"},
        "R2": {"color": style.WORK, "marker": "s", "label": "$R_2$"},
    }
    keys = [*(Line2D([], [], **line) for line in lines.values()), style.law_key()]
    figure, panels = style.panels(len(points), 3, 2.8, keys, sharey=True)
    drawn = [finite(study.at(p)["moment_measured"].sel(quantile=["q25", "q75"])) for p in points]
    for index, (axes, point) in enumerate(zip(panels, points, strict=True)):
        here = study.at(point)
        # A probe within the first step stands at t = 0, which a logarithmic axis lacks.
        late = here["moment_t"].values > 0
        here = here.isel(probe=late)
        t = here["moment_t"].values
        for name, line in lines.items():
            low, median, high = here["moment_measured"].sel(moment=name).values.T[1:4]
            axes.fill_between(t, low, high, color=line["color"], alpha=0.15, linewidth=0)
            axes.plot(t, median, markevery=1 + len(t) // 16, **line)
            law = here["moment_predicted"].sel(moment=name, quantile="median")
            axes.plot(t, law.values, **style.LAW_LINE)
        if late.any():
            style.log_x(axes, t)
        axes.set_xlabel("time $t$")
        style.log_y(axes, np.concatenate(drawn))
        style.title(axes, index, study.describe(point), len(points))
    panels[0].set_ylabel("relative error")
    return Plate(
        "moments",
        figure,
        "R₁ and R₂: the relative errors of Simpson's formulas for ∫ξ dx and ∫ξ² dx over the "
        "interval that starts at time t. They are ratios with no mean, so lines are medians and "
        "bands hold the middle half. Dashes are dt/(6t) and dt/(3t), the laws for white noise.",
    )


def integrator(study: Study) -> Plate | None:
    if "strong_error" not in study.summary or "dt" not in study.swept:
        return None
    curve = study.at(study.base)
    if (curve["strong_error"] > 0).sum() < 2:
        return None
    figure, panels = style.panels(2, 2, 2.5, mark_keys(study, [study.base]))
    kinds = {
        "strong": ("strong_error", "RMS error of $x$"),
        "weak": ("weak_error_x2", "size of the mean error of $x^2$"),
    }
    for index, (axes, (kind, (name, label))) in enumerate(zip(panels, kinds.items(), strict=True)):
        dt = style.lay_x(axes, "dt", study.values("dt"))
        size, error = abs(curve[name].values), curve[f"{name}_se"].fillna(0).values
        order = float(curve[f"{kind}_order"])
        joined = "-" if np.isfinite(order) else ""
        axes.errorbar(dt, size, error, color=style.INK, marker="o", ls=joined, elinewidth=0.6)
        unresolved = ~curve["reference_resolved"].values
        mark_unresolved(axes, dt[unresolved], size[unresolved])
        style.log_y(axes, np.concatenate([size, size + error]))
        axes.set_ylabel(label)
        verdict = f"order {fixed(order)}" if joined else "no order can be fitted"
        style.title(axes, index, f"{kind} error: {verdict}", 2)
    return Plate(
        "integrator_error",
        figure,
        f"The error of `{study.summary.attrs['integrator']}` itself at {study.describe(study.base)}"
        ": the end of the `integrated` run, whose step is dt/2, against the fine reference on the "
        "same noise. Bars are one standard error.",
    )


def divergences(study: Study) -> Plate | None:
    if not study.summary["diverged"].any() or not study.swept:
        return None
    axis = study.swept[0]
    others = [name for name in study.axes if name != axis]
    diverged = study.summary["diverged"].isel(rule=0).sum(others)
    share = 100 * diverged / study.summary["paths"].sum(others).where(lambda paths: paths > 0)
    figure, (axes,) = style.panels(1, 1, 2.3)
    x = style.lay_x(axes, axis, study.values(axis))
    for run, colour, marker in (("sampled", style.WORK, "o"), ("integrated", style.HEAT, "s")):
        if run in share["coarse"].values:
            axes.plot(x, share.sel(coarse=run).values, color=colour, marker=marker, label=run)
    axes.set_ylabel("paths that diverged (%)")
    axes.grid(axis="y")
    axes.legend()
    return Plate("divergences", figure, "The share of the finished paths that blew up.")


def mean_work(study: Study) -> Plate | None:
    axes_shown = [axis for axis in study.swept if axis not in ("dt", *SENSOR_AXES)][:3]
    if not study.driven or not axes_shown:
        return None
    series: dict[str, style.Keywords] = {
        "reference_work_mean": {"color": style.WORK, "marker": "o", "label": "mean work"},
        "reference_heat_mean": {"color": style.HEAT, "marker": "s", "label": "mean heat"},
        "free_energy": {"color": style.INK, "marker": "D", "ls": "", "label": "Jarzynski's ΔF"},
        "predicted_free_energy": {**style.LAW_LINE, "label": "true ΔF"},
    }
    shown = study.run.assign(
        free_energy=study.run["free_energy"].where(study.run["free_energy_reliable"] == 1),
        predicted_free_energy_se=0 * study.run["predicted_free_energy"],
    )
    series = {name: line for name, line in series.items() if shown[name].notnull().any()}
    keys = [Line2D([], [], **line) for line in series.values()]
    keys += mark_keys(study, [study.line(axis, study.focus) for axis in axes_shown])
    figure, panels = style.panels(len(axes_shown), 3, 2.7, keys)
    for index, (axes, axis) in enumerate(zip(panels, axes_shown, strict=True)):
        place = study.line(axis, study.focus)
        x = style.lay_x(axes, axis, study.values(axis))
        for name, line in series.items():
            value, error = (shown[part].isel(place).values for part in (name, f"{name}_se"))
            axes.errorbar(x, value, np.nan_to_num(error), elinewidth=0.6, **line)
            if name.startswith("reference"):
                unresolved = ~study.resolved.isel(place).values
                mark_unresolved(axes, x[unresolved], value[unresolved])
        axes.grid(axis="y")
        style.title(axes, index, study.describe(place), len(panels))
    panels[0].set_ylabel("energy")
    return Plate(
        "mean_work",
        figure,
        "Means over the fine reference paths, with one standard error."
        + (
            " Jarzynski's estimate is drawn only where it is reliable."
            if study.run["free_energy"].notnull().any()
            else ""
        ),
    )
