"""The report on measured trajectories."""

import math
from collections.abc import Iterator

import numpy as np

from heatsweep.report import style
from heatsweep.report.page import Page, Plate, Table
from heatsweep.report.tracks import ENERGIES, Measurement
from heatsweep.report.words import count, estimate, listing, number

FEWEST_FOR_A_HISTOGRAM = 8
MOST_ROWS = 30
LONGEST_STEP = 3  # of a drawn line, in usual steps
COLOURS = {"heat": style.HEAT, "work": style.WORK, "energy_change": style.GREY}


def _label(measured: Measurement, name: str) -> str:
    return name.replace("_", " ") + (" ($kT$)" if measured.in_kt else "")


def _total(measured: Measurement, track: int, name: str) -> str:
    error = measured.errors[name][track] if name in measured.errors else math.nan
    return estimate(measured.totals[track][measured.columns.index(name)], error)


def _findings(measured: Measurement) -> Iterator[str]:
    unit = " kT" if measured.in_kt else ""
    tracks = len(measured.totals)
    if tracks == 1:
        (track,) = measured.totals
        heat, work, change = (_total(measured, track, name) + unit for name in ENERGIES)
        yield f"The particle gave the bath a heat of {heat}."
    else:
        heat, work, change = (
            estimate(totals.mean(), totals.std(ddof=1) / math.sqrt(tracks)) + unit
            for totals in map(measured.total, ENERGIES)
        )
        yield (
            f"Over {count(tracks, 'track')}, the mean heat given to the bath is {heat}, with one "
            "standard error of the mean."
        )
    yield f"The work done on the particle is {work}, and its energy changed by {change}."
    yield (
        "That these three add up is no proof of good sampling: a rule on the chord between samples "
        "closes the first law on any points. `heatsweep measure` prints the sampling error."
    )


def _notices(measured: Measurement) -> Iterator[str]:
    if tracks := measured.flagged.get("gaps"):
        yield (
            f"There are gaps in {count(tracks, 'track')}. The totals leave out what happened in "
            "them, or bridge them with a chord, as `--gaps` asked."
        )
    if tracks := measured.flagged.get("too_coarse"):
        yield f"The sampling is too coarse in {count(tracks, 'track')}, so the errors are rough."


def _broken_at_gaps(t: style.Array, values: style.Array) -> tuple[style.Array, style.Array]:
    steps = np.diff(t)
    usual = np.median(steps) if steps.size else 0
    gaps = 1 + np.flatnonzero(steps > LONGEST_STEP * usual)
    return np.insert(t, gaps, np.nan), np.insert(values, gaps, np.nan)


def _series(measured: Measurement) -> Plate:
    tracks = sorted(measured.series)
    figure, panels = style.panels(4, 1, 1.35, sharex=True)
    opacity = "ff" if len(tracks) == 1 else "73"
    for axes, name in zip(panels, ("x", *ENERGIES), strict=True):
        for track in tracks[:1] if name == "x" else tracks:
            colour = (COLOURS[name] + opacity) if name in COLOURS else style.INK
            axes.plot(*_broken_at_gaps(*measured.column(track, name)), color=colour, linewidth=0.6)
        axes.set_ylabel("$x$" if name == "x" else _label(measured, name))
        axes.margins(x=0)
    panels[-1].set_xlabel("time $t$")
    figure.align_ylabels()
    which = "the track" if len(tracks) == 1 else f"each of the first {len(tracks)} tracks"
    caption = f"The position along the first track, and the cumulative energies along {which}."
    if (stride := max(series.stride for series in measured.series.values())) > 1:
        caption += f" Long tracks are thinned, to as little as one sample in {stride:,}."
    return Plate("heat_against_time", figure, caption)


def _rules(measured: Measurement) -> Plate | None:
    rules = [name.removeprefix("heat_") for name in measured.columns if name.startswith("heat_")]
    rules = [rule for rule in rules if rule.isidentifier()]
    if not rules:
        return None
    track = min(measured.series)
    keys = style.rule_keys(rules, markers=False)
    figure, (heat, gap) = style.panels(2, 1, 2.0, keys, sharex=True)
    chosen = measured.column(track, "heat")
    for rule in rules:
        t, values = measured.column(track, f"heat_{rule}")
        line: style.Keywords = {"color": style.rule_style(rule).colour, "linewidth": 0.8}
        heat.plot(t, values, **line)
        if rule != "ito":
            both, here, there = np.intersect1d(t, chosen[0], return_indices=True)
            gap.plot(both, values[here] - chosen[1][there], **line)
    heat.set_ylabel(_label(measured, "heat"))
    gap.set(ylabel=_label(measured, "less the chosen rule's"), xlabel="time $t$")
    gap.margins(x=0)
    figure.align_ylabels()
    return Plate(
        "rules",
        figure,
        "The heat of the first track by each rule, and its distance from that of the chosen rule. "
        "`ito`, a control that is wrong on purpose, is left out of the lower panel.",
    )


def _distributions(measured: Measurement) -> Plate | None:
    if len(measured.totals) < FEWEST_FOR_A_HISTOGRAM:
        return None
    names = ["work", "heat"] if measured.total("work").any() else ["heat"]
    figure, panels = style.panels(len(names), 2, 2.3)
    for axes, name in zip(panels, names, strict=True):
        style.histogram(axes, measured.total(name), COLOURS[name])
        axes.axvline(measured.total(name).mean(), color=style.INK)
        axes.set(xlabel=_label(measured, name), ylabel="probability density")
    caption = f"The total {listing(names)} of each track. The line marks the mean."
    return Plate("work_and_heat", figure, caption)


def _totals(measured: Measurement) -> Table:
    tracks = sorted(measured.totals)[:MOST_ROWS]
    which = "each track" if len(measured.totals) <= MOST_ROWS else f"the first {MOST_ROWS} tracks"
    time = measured.columns.index("t")
    return Table(
        f"The totals of {which}" + (", with one standard error." if measured.errors else "."),
        ["track", "last time", *(name.replace("_", " ") for name in ENERGIES)],
        [
            [
                measured.names[track],
                number(measured.totals[track][time], 6),
                *(_total(measured, track, name) for name in ENERGIES),
            ]
            for track in tracks
        ],
    )


def compose(page: Page, measured: Measurement, origin: str) -> None:
    page.head(
        origin,
        "Heat along measured tracks",
        f"{count(measured.lengths.total(), 'sample')} in {count(len(measured.names), 'track')}. "
        f"Energies are in {'kT' if measured.in_kt else 'the units of the potential'}.",
    )
    page.section("Findings")
    for notice in _notices(measured):
        page.notice(notice)
    page.bullets(_findings(measured))
    page.section("Along the tracks", [_series(measured), _rules(measured)])
    page.section("Totals", [_distributions(measured), _totals(measured)])
    if measured.facts:
        page.section("Provenance")
        page.facts(measured.facts)
