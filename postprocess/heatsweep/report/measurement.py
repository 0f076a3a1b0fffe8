"""The report on measured trajectories."""

import math
from collections.abc import Iterator

import numpy as np

from heatsweep.report import ensembles, style
from heatsweep.report.page import Page, Plate, Table
from heatsweep.report.tracks import ENERGIES, TOTALS_ENDING, Measurement
from heatsweep.report.words import count, estimate, listing, number

MOST_ROWS = 30
LONGEST_STEP = 3  # of a drawn line, in usual steps
BATH_COLOURS = ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
COLOURS = {"heat": style.HEAT, "work": style.WORK, "energy_change": style.GREY}


def _total(measured: Measurement, track: int, name: str) -> str:
    error = measured.errors[name][track] if name in measured.errors else math.nan
    return estimate(measured.totals[track][measured.columns.index(name)], error)


def _mean(measured: Measurement, name: str) -> str:
    if "mean" in measured.summary:
        return estimate(measured.summary["mean"][name], measured.summary["standard_error"][name])
    totals = measured.total(name)
    return estimate(totals.mean(), totals.std(ddof=1) / math.sqrt(len(totals)))


def _findings(measured: Measurement) -> Iterator[str]:
    tracks = len(measured.totals)
    if tracks == 1:
        (track,) = measured.totals
        heat, work, change = (_total(measured, track, name) + measured.unit for name in ENERGIES)
        yield f"The particle gave the bath a heat of {heat}."
    else:
        heat, work, change = (_mean(measured, name) + measured.unit for name in ENERGIES)
        allowing = " that allows for their correlation" if measured.noun == "window" else ""
        yield (
            f"Over {count(tracks, measured.noun)}, the mean heat given to the bath is {heat}, with "
            f"one standard error of the mean{allowing}."
        )
    yield f"The work done on the particle is {work}, and its energy changed by {change}."
    if baths := _bath_totals(measured):
        shares = (f"{corrected} for {bath}" for bath, _, corrected, _ in baths.rows)
        yield f"Corrected for circulation, the heat into each bath is {listing(list(shares))}."
    yield from ensembles.findings(measured)
    yield (
        "That heat, work and energy change add up is no proof of good sampling: a rule on the "
        "chord between samples closes the first law on any points."
        + ("" if measured.errors else " `heatsweep measure` prints the sampling error.")
    )


def _notices(measured: Measurement) -> Iterator[str]:
    if measured.lacks_totals:
        yield (
            f"The `{TOTALS_ENDING}` file that belongs beside this one is missing, or is of other "
            "sums. Without it the error bars and any warnings are not known."
        )
    if (tracks := measured.flagged.get("gaps")) and measured.noun == "track":
        yield (
            f"There are gaps in {count(tracks, 'track')}. The totals leave out what happened in "
            "them, or bridge them with a chord, as `--gaps` asked."
        )
    if (tracks := measured.flagged.get("too_coarse")) and "warnings" not in measured.summary:
        yield (
            f"The sampling is too coarse in {count(tracks, measured.noun)}, "
            "so the errors are rough."
        )
    for warning in measured.summary.get("warnings", []):
        yield f"`measure` warned that {warning}."


def _broken_at_gaps(t: style.Array, values: style.Array) -> tuple[style.Array, style.Array]:
    steps = np.diff(t)
    usual = np.median(steps) if steps.size else 0
    gaps = 1 + np.flatnonzero(steps > LONGEST_STEP * usual)
    return np.insert(t, gaps, np.nan), np.insert(values, gaps, np.nan)


def _series(measured: Measurement) -> Plate:
    tracks = sorted(measured.series)
    names = ["x", *ENERGIES] if measured.total("work").any() else ["x", "heat", "energy_change"]
    figure, panels = style.panels(len(names), 1, 1.35, sharex=True)
    first = measured.names[tracks[0]].rpartition("#")[0] + "#"
    its_windows = [track for track in tracks if measured.names[track].startswith(first)]
    of_first = its_windows if measured.noun == "window" else tracks[:1]
    opacity = "ff" if of_first == tracks else "73"
    for axes, name in zip(panels, names, strict=True):
        for track in of_first if name == "x" else tracks:
            colour = (COLOURS[name] + opacity) if name in COLOURS else style.INK
            axes.plot(*_broken_at_gaps(*measured.column(track, name)), color=colour, linewidth=0.6)
        axes.set_ylabel(
            next(iter(_baths(measured)), "$x$") if name == "x" else measured.label(name)
        )
        axes.margins(x=0)
    panels[-1].set_xlabel("time $t$")
    figure.align_ylabels()
    which = f"each of the first {len(tracks)} {measured.noun}s" if tracks[1:] else "the track"
    caption = f"The position along the first track, and the cumulative energies along {which}."
    if (stride := max(series.stride for series in measured.series.values())) > 1:
        caption += f" Long tracks are thinned, to as little as one sample in {stride:,}."
    return Plate("heat_against_time", figure, caption)


def _baths(measured: Measurement) -> list[str]:
    positions = (name for name in measured.columns if name.startswith("position_"))
    return [name.removeprefix("position_") for name in positions]


def _bath_series(measured: Measurement) -> Plate | None:
    if not (baths := _baths(measured)):
        return None
    track = min(measured.series)
    figure, (plane, heat) = style.panels(2, 2, 2.6)
    places = [measured.column(track, f"position_{bath}")[1] for bath in baths[:2]]
    plane.plot(*places, ".", color=style.INK, markersize=1.2, alpha=0.6)
    plane.set(xlabel=baths[0], ylabel=baths[1])
    for bath, colour in zip(baths, BATH_COLOURS, strict=False):
        line = _broken_at_gaps(*measured.column(track, f"bath_{bath}_heat"))
        heat.plot(*line, color=colour, linewidth=0.8, label=f"bath of {bath}")
    heat.set(xlabel="time $t$", ylabel=measured.label("heat"))
    heat.margins(x=0)
    heat.legend()
    caption = f"The samples of the first {measured.noun}, and the heat that it gave to each bath."
    return Plate("baths", figure, caption)


def _bath_totals(measured: Measurement) -> Table | None:
    if not measured.baths:
        return None
    names = ("heat", "heat_corrected", "rate_corrected")
    header = ["bath", "heat", "corrected heat", "corrected rate"]
    if len(measured.totals) > 1:
        means = measured.summary["ensemble"]["baths"]
        rows = [[bath, *(ensembles.with_error(means[bath][n]) for n in names)] for bath in means]
        return Table("The mean heat of each bath, with its standard error.", header, rows)
    (track,) = measured.totals
    own = {name: values[track] for name, values in measured.baths.items()}

    def cell(name: str) -> str:
        return estimate(own[name], own.get(f"{name}_error", math.nan))

    rows = [[bath, *(cell(f"bath_{bath}_{name}") for name in names)] for bath in _baths(measured)]
    return Table("The heat of each bath, with one standard error.", header, rows)


def _fit(measured: Measurement) -> Table | None:
    if not (fit := measured.summary.get("fit")):
        return None
    rows = [[name, ensembles.with_error(fitted)] for name, fitted in fit.items()]
    return Table("The fitted values. Every error above includes theirs.", ["name", "value"], rows)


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
    heat.set_ylabel(measured.label("heat"))
    gap.set(ylabel=measured.label("less the chosen rule's"), xlabel="time $t$")
    for axes in heat, gap:
        axes.margins(x=0)
    figure.align_ylabels()
    return Plate(
        "rules",
        figure,
        "The heat of the first track by each rule, and its distance from that of the chosen rule. "
        "`ito`, a control that is wrong on purpose, is left out of the lower panel.",
    )


def _totals(measured: Measurement) -> Table:
    tracks = sorted(measured.totals)[:MOST_ROWS]
    noun = measured.noun
    which = (
        f"each {noun}" if len(measured.totals) <= MOST_ROWS else f"the first {MOST_ROWS} {noun}s"
    )
    time = measured.columns.index("t")
    return Table(
        f"The totals of {which}" + (", with one standard error." if measured.errors else "."),
        [noun, "last time", *(name.replace("_", " ") for name in ENERGIES)],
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
        f"{count(measured.lengths.total(), 'sample')} "
        f"in {count(len(measured.names), measured.noun)}. "
        f"Energies are in {'kT' if measured.in_kt else 'the units of the potential'}.",
    )
    page.section("Findings")
    for notice in _notices(measured):
        page.notice(notice)
    page.bullets(_findings(measured))
    page.section("Along the tracks", [_series(measured), _bath_series(measured), _rules(measured)])
    page.optional_section("The ensemble", ensembles.plates(measured))
    page.section("Totals", [_bath_totals(measured), _totals(measured), _fit(measured)])
    if measured.facts:
        page.section("Provenance")
        page.facts(measured.facts)
