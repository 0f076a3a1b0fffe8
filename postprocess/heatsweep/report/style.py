"""The look that all figures share: sized for a two-column journal, one colour for each rule."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, NullFormatter, NullLocator
from numpy.typing import NDArray

from heatsweep.report.words import number, power_of_ten

Array = NDArray[np.float64]
Keywords = dict[str, Any]

PAGE_WIDTH = 7.0  # inches
FEW_DECADES = 150  # an axis whose ends are within this ratio is labelled at 1, 2 and 5
INK, GREY, PALE = "#1d232a", "#6b7480", "#eef0f3"
ALARM = "#cc0000"
HEAT, WORK = "#882255", "#117733"

SETTINGS: Any = {
    "font.family": "DejaVu Sans",
    "font.size": 8,
    "text.usetex": False,
    "axes.titlesize": 8,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-3, 5),
    "axes.formatter.use_mathtext": True,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.minor.width": 0.4,
    "ytick.minor.width": 0.4,
    "grid.color": "#e4e7eb",
    "grid.linewidth": 0.5,
    "axes.axisbelow": True,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.4,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "savefig.dpi": 300,
    "pdf.fonttype": 42,
}


class RuleStyle(NamedTuple):
    colour: str
    marker: str


# Okabe and Ito's palette for colour-blind readers, with grey and indigo for its black and yellow,
# and olive for a ninth. The markers tell the rules apart in print without colour.
RULE_STYLES = {
    "ito": RuleStyle("#8c8c8c", "x"),
    "stratonovich": RuleStyle("#d55e00", "o"),
    "midpoint": RuleStyle("#e69f00", "s"),
    "trapezoid": RuleStyle("#cc79a7", "^"),
    "simpson_stieltjes": RuleStyle("#009e73", "v"),
    "simpson_like": RuleStyle("#0072b2", "D"),
    "gauss2": RuleStyle("#56b4e9", "P"),
    "gauss3": RuleStyle("#332288", "*"),
    "extrapolated": RuleStyle("#999933", "X"),
}
LAW_LINE: Keywords = {"color": INK, "linestyle": (0, (3, 2)), "linewidth": 0.7, "zorder": 3}


def rule_style(rule: str) -> RuleStyle:
    return RULE_STYLES.get(rule, RuleStyle("#661100", "h"))


def rule_line(rule: str, points: int = 1) -> Keywords:
    """Keywords for `plot`, with fewer markers on a long curve."""
    colour, marker = rule_style(rule)
    # Where curves coincide, the earlier rule lies on top, and the later one's marker is larger.
    rank = [*RULE_STYLES, rule].index(rule)
    return {
        "color": colour,
        "marker": marker,
        "markersize": {"P": 5, "X": 5.5, "*": 7}.get(marker, 3.4),
        "markeredgewidth": 0.8 if marker == "x" else 0,
        "markevery": 1 + points // 16,
        "zorder": 2.5 - rank / 100,
    }


def rule_keys(rules: Sequence[str], *, markers: bool = True) -> list[Line2D]:
    hidden: Keywords = {} if markers else {"marker": ""}
    return [Line2D([], [], label=rule, **(rule_line(rule) | hidden)) for rule in rules]


def law_key() -> Line2D:
    return Line2D([], [], label="predicted", **LAW_LINE)


def panels(
    count: int, columns: int, height: float, keys: Sequence[Any] = (), **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """A page-wide grid of panels, each of this height in inches, under a legend of the keys."""
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    key_rows = math.ceil(len(keys) / 5)
    legend_height = 0.08 + 0.17 * key_rows if keys else 0
    total = rows * height + legend_height
    figure = Figure(figsize=(PAGE_WIDTH, total))
    figure.set_layout_engine("constrained", rect=(0, 0, 1, 1 - legend_height / total))
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for spare in axes[count:]:
        spare.set_visible(False)
    if keys:
        key_columns = math.ceil(len(keys) / key_rows)
        figure.legend(handles=keys, loc="upper center", ncol=key_columns, borderaxespad=0.2)
    return figure, axes[:count]


def fold_multipliers(figure: Figure) -> None:
    """Moves each y axis's power of ten into its label, out of the way of titles and keys."""
    for axis in (axes.yaxis for axes in figure.axes if axes.get_title("left") or axes.get_ylabel()):
        formatter = axis.get_major_formatter()
        formatter.set_locs(list(axis.get_majorticklocs()))
        if multiplier := formatter.get_offset():
            axis.get_offset_text().set_visible(False)
            axis.axes.set_ylabel(f"{axis.get_label_text()} ({multiplier})".strip())


def freeze_layout(figure: Figure) -> None:
    """Lays the figure out once, so that each file costs one drawing and all of them agree."""
    fold_multipliers(figure)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)


def title(axes: Axes, index: int, text: str, count: int) -> None:
    """Names a panel, with a letter if it is one of several."""
    letter = f"({chr(ord('a') + index)}) " if count > 1 else ""
    width = int(85 * axes.get_position().width / 0.775)
    unbroken = text.replace(" = ", "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")
    unbroken = unbroken.replace("white noise", "white\N{NO-BREAK SPACE}noise")
    axes.set_title(textwrap.fill(letter + unbroken, width).replace("ωc", r"$\omega_c$"))


def axis_label(name: str) -> str:
    labels = {
        "dt": "sampling step d$t$",
        "d": "noise strength $d$",
        "omega_c": r"noise cut-off $\omega_c$",
        "exposure": "exposure, as a share of d$t$",
        "sensor_noise": "sensor noise",
    }
    return labels.get(name, name)


def tick_text(value: float) -> str:
    return "white" if math.isinf(value) else number(value)


def _mark_decades(axis: Axis, powers: Sequence[int]) -> None:
    """In plain text, since Matplotlib's typesetting of formulas takes longer than the drawing."""
    axis.set_ticks([10.0**power for power in powers], [power_of_ten(power) for power in powers])
    axis.set_minor_locator(NullLocator())


def log_y(axes: Axes, values: Array) -> None:
    """A logarithmic axis that holds those of the values that are positive."""
    values = values[np.isfinite(values) & (values > 0)]
    if not values.size:
        return
    low, high = values.min() / 1.5, values.max() * 1.5
    axes.set(yscale="log", ylim=(low, high))
    axes.grid(axis="y")
    first, last = math.ceil(math.log10(low)), math.floor(math.log10(high))
    if high > FEW_DECADES * low:
        _mark_decades(axes.yaxis, range(first, last + 1, 1 + (last - first) // 9))
    else:
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
        axes.yaxis.set_minor_formatter(NullFormatter())


def _can_all_be_labelled(places: Array) -> bool:
    return 1 < len(places) < 6 and bool(np.diff(places).min() > np.ptp(places) / 5.5)


def log_x(axes: Axes, values: Array) -> None:
    """A logarithmic axis, labelled at the values if they are few, else at round numbers."""
    axes.set_xscale("log")
    axes.xaxis.set_minor_formatter(NullFormatter())
    low, high = values.min(), values.max()
    margin = max((high / low) ** 0.05, 1.05)
    axes.set_xlim(low / margin, high * margin)
    if _can_all_be_labelled(np.log(values)):
        axes.xaxis.set_major_locator(FixedLocator(list(values)))
        axes.xaxis.set_minor_locator(NullLocator())
    elif high / low < 90:
        decades = 10.0 ** np.arange(math.floor(math.log10(low)), math.log10(high) + 1)
        ticks = np.outer(decades, [1, 2, 5] if high / low < 15 else [1, 3]).ravel()
        axes.xaxis.set_major_locator(FixedLocator(list(ticks if high / low > 4 else [low, high])))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))


def lay_x(axes: Axes, name: str, values: Array) -> Array:
    """Makes the x axis suit these sorted values of a sweep's axis, and returns their places."""
    axes.set_xlabel(axis_label(name))
    finite = values[np.isfinite(values)]
    positive = finite[finite > 0]
    wide = len(positive) > 1 and positive[-1] >= 20 * positive[0]
    if len(positive) == len(values) and (wide or name == "dt"):
        log_x(axes, values)
        return values
    if len(finite) == len(values) and not (wide and values[0] == 0):
        if _can_all_be_labelled(values):
            axes.set_xticks(values, [tick_text(value) for value in values])
        else:
            axes.locator_params(axis="x", nbins=5)
        return values
    # White noise and 0 have no place on a logarithmic axis, so the values stand side by side.
    places = np.arange(len(values), dtype=float)
    shown = tick_places(len(values), 6)
    axes.set_xticks(places[shown], [tick_text(value) for value in values[shown]])
    return places


def spread_out(count: int, most: int) -> list[int]:
    """At most `most` evenly spaced positions below `count`, both ends included."""
    return [round(place) for place in np.linspace(0, count - 1, min(count, most))]


def tick_places(count: int, most: int) -> list[int]:
    """At most `most` positions below `count`, equally far apart, and ending with the last."""
    return sorted(range(count - 1, -1, -math.ceil(count / most)))


def _decades(values: Array) -> tuple[int, int]:
    low = math.floor(math.log10(values.min()))
    return low, max(math.ceil(math.log10(values.max())), low + 1)


def error_y(axes: Axes, errors: Array, round_off: Array) -> None:
    """A logarithmic axis that skips the empty decades between real errors and round-off."""
    errors, round_off = (part[np.isfinite(part) & (part > 0)] for part in (errors, round_off))
    every = np.concatenate([errors, round_off])
    if not every.size:
        axes.set_yticks([])
        axes.text(0.5, 0.5, "no error to draw", color=GREY, ha="center", transform=axes.transAxes)
        return
    floor, top = _decades(every)
    bottom = _decades(errors)[0] if errors.size else floor
    ceiling = _decades(round_off)[1] if round_off.size else bottom
    if bottom - ceiling < 3:
        log_y(axes, every)
        return

    knots = [floor - 300, floor, ceiling, bottom, top, top + 300]
    heights = [-50, 0, 0.16, 0.23, 1, 50]
    axes.set_yscale(
        "function",
        functions=(
            lambda y: np.interp(np.log10(np.maximum(y, 1e-300)), knots, heights),
            lambda height: 10 ** np.minimum(np.interp(height, heights, knots), 300),
        ),
    )
    axes.set_ylim(10.0**floor, 10.0**top)
    powers = [floor, ceiling, *range(bottom, top + 1, 1 + (top - bottom) // 8)]
    _mark_decades(axes.yaxis, powers)
    if top - bottom == 1:
        between = [factor * 10.0**bottom for factor in (2, 5)]
        axes.yaxis.set_ticks(between, [number(value) for value in between], minor=True)
    axes.grid(axis="y")
    axes.axhspan(10.0**floor, 10.0**ceiling, color=PALE, linewidth=0, zorder=0)
    on_axes: Keywords = {"transform": axes.transAxes, "clip_on": False}
    axes.text(0.99, 0.165, "round-off", color=GREY, size=6.5, ha="right", va="bottom", **on_axes)
    axes.plot([0, 0], [0.187, 0.203], color="white", linewidth=1.5, zorder=3, **on_axes)
    slash: Keywords = {"marker": [(-1, -0.5), (1, 0.5)], "markersize": 6, "markeredgewidth": 0.6}
    axes.plot([0, 0], [0.185, 0.205], color="black", linestyle="", zorder=4, **slash, **on_axes)


def histogram(axes: Axes, values: Array, colour: str) -> None:
    """Draws the density of a sample, less any far outliers."""
    low, high = np.quantile(values, [0.002, 0.998], method="nearest")
    if high - low <= 1e-9 * abs(high):
        margin = 0.05 * abs(high) or 1.0
        low, high = low - margin, high + margin
    edges = np.linspace(low, high, int(np.clip(len(values) ** 0.5, 6, 48)) + 1)
    density = np.histogram(values, edges)[0] / (len(values) * np.diff(edges))
    axes.stairs(density, edges, fill=True, color=colour, alpha=0.7, linewidth=0)
