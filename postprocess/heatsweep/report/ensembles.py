"""What measured tracks or windows say together: distributions, power and free energies."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from heatsweep.report import style
from heatsweep.report.page import Plate
from heatsweep.report.tracks import Measurement
from heatsweep.report.words import estimate, listing, number

FEWEST_FOR_A_HISTOGRAM = 8
FEWEST_IN_A_BIN = 3  # of each direction, for a point of the Crooks plot
MOST_DOTS = 5000
COLOURS = {"heat": style.HEAT, "work": style.WORK}
REVERSE = "#0072b2"


def with_error(figure: Mapping[str, Any]) -> str:
    """A value and its error as the JSON has them, with null for NaN."""
    return estimate(
        *(math.nan if figure[key] is None else figure[key] for key in ("value", "error"))
    )


def _free_energy(measured: Measurement, figure: Mapping[str, Any]) -> str:
    text = with_error(figure) + measured.unit
    if figure["reliable"]:
        return text
    runs = number(figure["effective_count"], 2)
    return f"{text}, which is unreliable, since it rests on {runs} runs"


def findings(measured: Measurement) -> Iterator[str]:
    ensemble = measured.summary.get("ensemble", {})
    if ensemble.get("power", {}).get("value"):
        yield f"The mean power is {with_error(ensemble['power'])}{measured.unit} per unit of time."
    if "jarzynski" in ensemble:
        yield (
            f"If each {measured.noun} starts in equilibrium and there is no feedback, Jarzynski's "
            "equality gives a free energy change of "
            f"{_free_energy(measured, ensemble['jarzynski'])}."
        )
    if "bennett" in measured.summary:
        yield (
            "With the reverse runs, Bennett's method gives "
            f"{_free_energy(measured, measured.summary['bennett'])}. The slope of the Crooks plot, "
            f"which is 1 in theory, is {with_error(measured.summary['crooks']['slope'])}."
        )


def _energies(measured: Measurement) -> list[str]:
    return ["work", "heat"] if measured.total("work").any() else ["heat"]


def _distributions(measured: Measurement) -> Plate | None:
    if len(measured.totals) < FEWEST_FOR_A_HISTOGRAM:
        return None
    names = _energies(measured)
    figure, panels = style.panels(len(names), 2, 2.3)
    for axes, name in zip(panels, names, strict=True):
        style.histogram(axes, measured.total(name), COLOURS[name])
        axes.axvline(measured.total(name).mean(), color=style.INK)
        axes.set(xlabel=measured.label(name), ylabel="probability density")
    caption = f"The total {listing(names)} of each {measured.noun}. The line marks the mean"
    if (jarzynski := measured.summary.get("ensemble", {}).get("jarzynski")) and jarzynski[
        "reliable"
    ]:
        panels[0].axvline(jarzynski["value"], **style.LAW_LINE)
        caption += ", and the dashed one Jarzynski's free energy"
    return Plate("work_and_heat", figure, caption + ".")


def _windows(measured: Measurement) -> Plate | None:
    if measured.noun != "window" or len(measured.totals) < FEWEST_FOR_A_HISTOGRAM:
        return None
    names = _energies(measured)
    stride = math.ceil(len(measured.totals) / MOST_DOTS)
    figure, panels = style.panels(len(names), 1, 1.5, sharex=True)
    for axes, name in zip(panels, names, strict=True):
        values = measured.total(name)
        axes.plot(measured.total("t")[::stride], values[::stride], ".", color=COLOURS[name], ms=2)
        axes.axhline(values.mean(), color=style.INK, linewidth=0.7)
        axes.set_ylabel(measured.label(name))
    panels[-1].set_xlabel("time $t$ at the window's end")
    figure.align_ylabels()
    which = "each window" if stride == 1 else f"one window in {stride:,}"
    caption = f"The {listing(names)} of {which}, and the mean. A transient or a drift shows here."
    return Plate("windows", figure, caption)


def _crooks(measured: Measurement) -> Plate | None:
    if not (crooks := measured.summary.get("crooks")) or crooks["edges"][0] == crooks["edges"][-1]:
        return None
    edges, forward, reverse = (
        np.array(crooks[key], float) for key in ("edges", "forward", "reverse")
    )
    change = measured.summary["bennett"]["value"]
    figure, (densities, ratios) = style.panels(2, 2, 2.5)
    for counts, colour, label in (
        (forward, style.WORK, "forward"),
        (reverse, REVERSE, "reverse, negated"),
    ):
        density = counts / counts.sum() / np.diff(edges)
        densities.stairs(density, edges, fill=True, color=colour, alpha=0.5, label=label)
    densities.axvline(change, **style.LAW_LINE)
    densities.set(xlabel=measured.label("work"), ylabel="probability density")
    densities.margins(y=0.3)
    densities.legend(loc="upper right" if 2 * change < edges[0] + edges[-1] else "upper left")

    both = np.minimum(forward, reverse) >= FEWEST_IN_A_BIN
    centres = ((edges[1:] + edges[:-1]) / 2)[both]
    ratio = np.log(forward[both] / forward.sum()) - np.log(reverse[both] / reverse.sum())
    errors = np.sqrt(1 / forward[both] + 1 / reverse[both])
    ratios.errorbar(centres, ratio, errors, fmt="o", color=style.INK, elinewidth=0.7)
    bins = np.flatnonzero(both) if both.any() else np.arange(len(both))
    ends = edges[[bins[0], bins[-1] + 1]]
    kT = measured.summary.get("ensemble", {}).get("kT") or math.nan
    ratios.plot(ends, (ends - change) / kT, **style.LAW_LINE)
    ratios.axhline(0, color=style.GREY, linewidth=0.5)
    ratios.set(xlabel=measured.label("work"), ylabel=r"ln $P_F(W)\,/\,P_R(-W)$")
    return Plate(
        "crooks",
        figure,
        "The work of the forward and reverse runs, whose densities cross at the free energy "
        "change, and the logarithm of their ratio. The dashed lines are Bennett's estimate, and "
        "Crooks's theorem with it. The bars take the runs for independent.",
    )


def plates(measured: Measurement) -> list[Plate | None]:
    return [_distributions(measured), _windows(measured), _crooks(measured)]
