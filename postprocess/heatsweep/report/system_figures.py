"""Figures of what larger systems have: several baths, inertia and cycles."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from heatsweep.report import style
from heatsweep.report.page import Plate
from heatsweep.report.study import CONTROL, Study, finite
from heatsweep.report.sweep_figures import Measure, draw_rules, mark_keys, mark_unresolved
from heatsweep.result import SENSOR_AXES

TRUE_LINE: style.Keywords = {"color": style.INK, "linewidth": 0.8, "label": "true"}


def _estimate(data: xr.Dataset, name: str) -> xr.DataArray:
    """A statistic and its standard error, along a first dimension."""
    return xr.concat([data[name], data[f"{name}_se"].fillna(0)], "part")


def _draw_means(axes: Axes, study: Study, by_rule: xr.DataArray, truth: xr.DataArray) -> None:
    """Each rule's mean beside the true one on the base curve: against dt, or else side by side."""
    (values, errors), (true, true_error) = by_rule.values, truth.values  # dt, rule
    unresolved = ~study.resolved.isel(study.base).values
    if "dt" in study.swept:
        x = style.lay_x(axes, "dt", study.values("dt"))
        places = np.repeat(x[:, None], len(study.rules), axis=1)
    else:
        x = np.array([-0.5, len(study.rules) - 0.5])
        places = np.arange(len(study.rules), dtype=float)[None, :]
        true, true_error = true.repeat(2), true_error.repeat(2)
        axes.set(xlim=x, xticks=[], xlabel="rule")
    axes.fill_between(x, true - true_error, true + true_error, color=style.PALE, linewidth=0)
    axes.plot(x, true, **TRUE_LINE)
    for rule, place, value, error in zip(study.rules, places.T, values.T, errors.T, strict=True):
        if np.isfinite(value).any():
            axes.errorbar(place, value, error, elinewidth=0.6, **style.rule_line(rule, len(place)))
        mark_unresolved(axes, place[unresolved], value[unresolved])

    # The control's bias would flatten every other line.
    kept = [rule != CONTROL or len(study.rules) == 1 for rule in study.rules]
    edges = [(values + side * errors)[:, kept].ravel() for side in (-1, 1)]
    framed = np.concatenate([*edges, true - true_error, true + true_error])
    framed = framed[np.isfinite(framed)]
    if framed.size and (margin := 0.1 * np.ptp(framed)) > 1e-9 * np.abs(framed).max():
        axes.set_ylim(framed.min() - margin, framed.max() + margin)


def _keys(study: Study) -> list[Line2D]:
    return [
        *style.rule_keys(study.rules),
        Line2D([], [], **TRUE_LINE),
        *mark_keys(study, [study.base]),
    ]


def _bath_error(run: xr.Dataset) -> Measure:
    rms, error = _estimate(run, "bath_final_error_rms")
    return Measure(
        "", rms, rms - error, rms + error, run["bath_predicted_rms"], run["bath_round_off"]
    )


def baths(study: Study) -> Plate | None:
    if not study.baths:
        return None
    curve = study.at(study.base)
    duration = curve["intervals"] * curve["dt"]
    keys = _keys(study)
    if (curve["bath_predicted_rms"] > 0).any():
        keys.append(style.law_key())
    count = 2 * len(study.baths)
    figure, panels = style.panels(count, 2, 2.4 if count < 6 else 1.9, keys)
    for index, bath in enumerate(study.baths):
        rate, error = panels[2 * index : 2 * index + 2]
        here = curve.sel(coordinate=bath)
        by_rule, truth = (
            _estimate(here, name) / duration
            for name in ("bath_heat_mean", "reference_bath_heat_mean")
        )
        _draw_means(rate, study, by_rule, truth)
        draw_rules(error, study, _bath_error(study.run.sel(coordinate=bath)), "dt", study.base)
        rate.set_ylabel("mean rate of heat")
        error.set_ylabel("RMS error of the final heat")
        for offset, axes in enumerate((rate, error)):
            style.title(axes, 2 * index + offset, f"into the bath of {bath}", count)
    return Plate(
        "bath_heat",
        figure,
        f"The heat into each bath at {study.describe(study.base)}: its mean rate over the run, "
        "and the error of one path's heat. Bars and bands are one standard error. A rule that is "
        "exact for the total may still divide it wrongly, since it misses the loops that a path "
        "makes between samples." + study.control_remark,
    )


def kinetic_energy(study: Study) -> Plate | None:
    if "kinetic_energy_mean" not in study.summary or "dt" not in study.swept:
        return None
    curve = study.at(study.base).isel(rule=0)
    unresolved = ~curve["reference_resolved"].values
    figure, panels = style.panels(2, 2, 2.4, mark_keys(study, [study.base]))
    kinds = {"kinetic_error_mean": "mean error", "kinetic_error_rms": "RMS error"}
    for index, (axes, (name, label)) in enumerate(zip(panels, kinds.items(), strict=True)):
        dt = style.lay_x(axes, "dt", study.values("dt"))
        true = curve["reference_kinetic_energy_mean"]
        value, error = (100 * _estimate(curve, name) / true.where(true > 0)).values
        axes.errorbar(dt, value, error, color=style.HEAT, marker="o", elinewidth=0.6)
        mark_unresolved(axes, dt[unresolved], value[unresolved])
        axes.axhline(0, color=style.INK, linewidth=0.6)
        axes.set_ylabel(f"{label} (% of the true mean)")
        style.title(axes, index, "final kinetic energy", 2)
    return Plate(
        "kinetic_energy",
        figure,
        f"The kinetic energy of the `{study.coarse}` run against the reference's, at "
        f"{study.describe(study.base)}. A camera sees only positions: their differences average "
        "the velocity over the interval, which lowers the estimate, and sensor noise raises it.",
    )


def strokes(study: Study) -> Plate | None:
    here = study.at(study.focus)
    if not study.strokes or here["reference_cycle_power"].isnull():
        return None
    keys = [*style.rule_keys(study.rules), Patch(color=style.PALE, label="true")]
    figure, panels = style.panels(2, 2, 2.6, keys)
    places = np.arange(len(study.strokes))
    offsets = 0.7 * ((np.arange(len(study.rules)) + 0.5) / len(study.rules) - 0.5)
    labels = {"heat": "heat into the bath", "work": "work done on the system"}
    for index, (axes, (kind, label)) in enumerate(zip(panels, labels.items(), strict=True)):
        true = here[f"reference_stroke_{kind}_mean"]
        by_rule = _estimate(here, f"stroke_{kind}_mean")
        axes.bar(places, true.values, color=style.PALE, edgecolor=style.GREY, linewidth=0.5)
        for rule, offset in zip(study.rules, offsets, strict=True):
            value, error = by_rule.sel(rule=rule).values
            axes.errorbar(
                places + offset, value, error, ls="", elinewidth=0.6, **style.rule_line(rule)
            )
        others = here[f"stroke_{kind}_mean"].drop_sel(rule=CONTROL, errors="ignore")
        framed = np.concatenate([[0], finite(true), finite(others)])
        if margin := 0.15 * np.ptp(framed):
            axes.set_ylim(framed.min() - margin, framed.max() + margin)
        axes.axhline(0, color=style.INK, linewidth=0.6)
        slant: style.Keywords = {"rotation": 30, "ha": "right"} if len(places) > 3 else {}
        axes.set_xticks(places, study.strokes, **slant)
        axes.set_ylabel("mean for one cycle")
        style.title(axes, index, label, 2)
    return Plate(
        "strokes",
        figure,
        f"The heat and work of each stroke at {study.describe(study.focus)}, true and by each "
        "rule. A stroke owns the jump at its end." + study.control_remark,
    )


def engine(study: Study) -> Plate | None:
    if not study.strokes:
        return None
    curve = study.at(study.base)
    kinds = {"power": "power given out", "efficiency": "efficiency"}
    kinds = {k: v for k, v in kinds.items() if curve[f"reference_cycle_{k}"].notnull().any()}
    if not kinds:
        return None
    settings = [axis for axis in study.swept if axis not in ("dt", *SENSOR_AXES)][:2]
    count = len(kinds) * (1 + len(settings))
    figure, panels = style.panels(count, len(kinds), 2.3, _keys(study))
    for index, axes in enumerate(panels):
        row, column = divmod(index, len(kinds))
        kind = list(kinds)[column]
        true_name = f"reference_cycle_{kind}"
        place = study.line(settings[row - 1], study.focus) if row else study.base
        if row:
            x = style.lay_x(axes, settings[row - 1], study.values(settings[row - 1]))
            value, error = _estimate(study.at(place), true_name).values
            axes.errorbar(x, value, error, marker="o", elinewidth=0.6, **TRUE_LINE)
            unresolved = ~study.resolved.isel(place).values
            mark_unresolved(axes, x[unresolved], value[unresolved])
        else:
            _draw_means(axes, study, _estimate(curve, f"cycle_{kind}"), _estimate(curve, true_name))
        axes.set_ylabel(kinds[kind])
        style.title(axes, index, study.describe(place, briefly=True), count)
    return Plate(
        "engine",
        figure,
        "The cycle as an engine, with one standard error. The efficiency is the mean work given "
        "out, over the mean heat taken in by the strokes that truly absorb heat.",
    )
