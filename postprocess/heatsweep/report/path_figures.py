"""Figures of the paths themselves, at one point of the sweep."""

import math

import numpy as np
import xarray as xr
from matplotlib.lines import Line2D

from heatsweep.report import style
from heatsweep.report.page import Plate
from heatsweep.report.study import CONTROL, Study, finite
from heatsweep.report.words import count

FEWEST_FOR_A_HISTOGRAM = 8


def _recorded_path(study: Study) -> xr.Dataset | None:
    """A recorded path of the focus that is done and did not diverge."""
    if "trace_x" not in study.data:
        return None
    sound = study.sample("x_end", study.focus).isel(path=slice(study.data.sizes["trace_path"]))
    candidates = np.argwhere(sound.notnull().values)
    if not candidates.size:
        return None
    seed, path = map(int, candidates[0])
    traces = study.data[["trace_time", "trace_x", "trace_true_heat", "trace_heat"]]
    task = study.tasks(study.focus).start + seed
    return traces.isel(task=task, trace_path=path).sel(coarse=study.coarse).load()


def heat_against_time(study: Study) -> Plate | None:
    if (trace := _recorded_path(study)) is None:
        return None
    t, truth = trace["trace_time"].values, trace["trace_true_heat"].values
    heats = {rule: trace["trace_heat"].sel(rule=rule).values for rule in study.rules}
    keys = style.rule_keys(study.rules, markers=False)
    keys.append(Line2D([], [], color=style.INK, linewidth=0.7, label="true heat"))
    figure, (position, heat, error) = style.panels(
        3, 1, 1.7, keys, sharex=True, gridspec_kw={"height_ratios": [1, 2, 2.2]}
    )
    position.plot(t, trace["trace_x"].values, color=style.INK, linewidth=0.6)
    for rule, values in heats.items():
        line: style.Keywords = {"color": style.rule_style(rule).colour, "linewidth": 0.9}
        line["zorder"] = style.rule_line(rule)["zorder"]
        heat.plot(t, values, **line)
        error.plot(t, np.where(values == truth, np.nan, abs(values - truth)), **line)
    heat.plot(t, truth, color=style.INK, linewidth=0.5, zorder=3)

    # The control's drift would flatten every other line.
    framed = np.concatenate([truth, *(heats[rule] for rule in heats if rule != CONTROL)])
    margin = 0.1 * np.ptp(framed) or 1
    heat.set_ylim(framed.min() - margin, framed.max() + margin)
    misses = abs(trace["trace_heat"] - trace["trace_true_heat"])
    tiny = study.at(study.focus)["round_off"].reset_coords(drop=True)
    # An error passes through zero, so its smallest values are left below the frame.
    bounds = [finite(misses.where(part & (misses > 0))) for part in (~tiny, tiny)]
    style.error_y(error, *(np.quantile(part, [0.02, 1]) if part.size else part for part in bounds))
    position.set_ylabel(study.first_coordinate, style="italic")
    heat.set_ylabel("heat $Q$")
    error.set(ylabel="size of the error of $Q$", xlabel="time $t$", xlim=(t[0], t[-1]))
    figure.align_ylabels()
    return Plate(
        "heat_against_time",
        figure,
        f"One path at {study.describe(study.focus)}: its position, the heat that it has given to "
        "the bath by each rule, and each rule's distance from the true heat."
        + study.total_remark
        + study.control_remark,
    )


def error_distributions(study: Study) -> Plate | None:
    errors = study.sample("final_error", study.focus)
    samples = {rule: finite(errors.sel(rule=rule)) for rule in study.rules}
    size = min(map(len, samples.values()))
    if size < FEWEST_FOR_A_HISTOGRAM:
        return None
    figure, panels = style.panels(len(samples), 4, 1.6 if len(samples) > 4 else 2.2)
    for axes, (rule, values) in zip(panels, samples.items(), strict=True):
        here = study.at(study.focus).sel(rule=rule)
        style.histogram(axes, values, style.rule_style(rule).colour)
        axes.axvline(0, color=style.INK, linewidth=0.6)
        axes.set(title=rule + (" (round-off)" if here["round_off"] else ""), yticks=[])
        axes.locator_params(axis="x", nbins=4)
        axes.spines["left"].set_visible(False)
    figure.supxlabel("error of the final heat", size=8)
    return Plate(
        "error_distributions",
        figure,
        f"How `final_error` is distributed over {count(size, 'path')} at "
        f"{study.describe(study.focus)}. Each panel has its own scale. A rule whose errors lie to "
        "one side of the line at zero is biased, and averaging over paths will not help it."
        + study.total_remark,
    )


def work_and_heat(study: Study) -> Plate | None:
    here = study.at(study.focus)
    kinds = {"work": ("work $W$", style.WORK)} if study.driven else {}
    kinds["heat"] = ("heat $Q$", style.HEAT)
    samples = {kind: finite(study.sample(f"reference_{kind}", study.focus)) for kind in kinds}
    if len(samples["heat"]) < FEWEST_FOR_A_HISTOGRAM:
        return None
    figure, panels = style.panels(len(kinds), 2, 2.3)
    for axes, (kind, (label, colour)) in zip(panels, kinds.items(), strict=True):
        style.histogram(axes, samples[kind], colour)
        axes.axvline(float(here[f"reference_{kind}_mean"]), color=style.INK, label="mean")
        if kind == "work" and math.isfinite(free_energy := float(here["free_energy"])):
            doubt = "" if here["free_energy_reliable"] == 1 else " (unreliable)"
            axes.axvline(free_energy, label=f"Jarzynski's ΔF{doubt}", **style.LAW_LINE)
        axes.set(xlabel=label, ylabel="probability density")
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=2, borderaxespad=0)
    return Plate(
        "work_and_heat",
        figure,
        f"The {' and '.join(kinds)} of {count(len(samples['heat']), 'fine reference path')} at "
        f"{study.describe(study.focus)}. Heat is positive into the bath.",
    )
