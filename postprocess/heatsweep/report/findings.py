"""What a campaign shows, in plain sentences. Each function is silent where it has no ground."""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr

from heatsweep.report.study import CONTROL, Place, Study, energy, finite, in_kt, with_error
from heatsweep.report.style import Array
from heatsweep.report.words import estimate, fixed, listing, names, number
from heatsweep.result import SENSOR_AXES

STALLED = 0.15  # an order nearer to zero than this is no convergence
LOOSE = 0.3  # an order with a wider interval than this, either way, is no finding
TIE = 1.1  # errors within this factor are as good as each other


def _errors(study: Study, point: Place) -> dict[str, float]:
    """The RMS errors, with 0 for round-off; the control counts only if alone."""
    here = study.at(point)
    rms = here["final_error_rms"].where(~here["round_off"], 0).values
    pairs = list(zip(map(float, rms), study.rules, strict=True))
    return {rule: error for error, rule in pairs if rule != CONTROL or len(pairs) == 1}


def _best(errors: dict[str, float]) -> tuple[list[str], str]:
    """The rules that tie for the least error, and that error in words."""
    least = min(errors.values())
    rules = [rule for rule, error in errors.items() if not error > TIE * least]
    return rules, f"an RMS error of {number(least)}" if least else "no error but round-off"


def _ranking(study: Study) -> Iterator[str]:
    errors = _errors(study, study.focus)
    best, least = _best(errors)
    least += in_kt(study.at(study.focus), min(errors.values()))
    sentence = f"At {study.describe(study.focus)}, "
    sentence += f"{'for all baths together, ' if study.baths else ''}{names(best)} "
    if len(best) == len(errors):
        sentence += f"{'gives' if len(best) == 1 else 'give'} the heat of a path with {least}."
    else:
        worst = max(errors, key=errors.__getitem__)
        sentence += (
            f"{'is' if len(best) == 1 else 'are'} the most accurate, with {least} in the heat of "
            f"a path. `{worst}` is off by {number(errors[worst])}."
        )
    spread = float(study.at(study.focus)["reference_heat_sd"])
    if math.isfinite(spread):
        sentence += f" For scale, the heat itself varies by {number(spread)} from path to path."
    yield sentence


def _exactness(study: Study) -> Iterator[str]:
    here = study.at(study.focus)
    exact = here["rule"].values[((here["law"] == "exact") & here["round_off"]).values]
    if exact.size:
        yield (
            f"{names(exact)} {'is' if len(exact) == 1 else 'are'} exact here by construction: H is "
            "a polynomial of low enough degree, so the sum equals the change of energy on any "
            "sequence of points, however coarse. That is no proof of good sampling, and it ends "
            "with another potential, with driving, or with a noisy sensor."
            + (" It holds for the total alone, and not for each bath." if study.baths else "")
        )


def _orders(study: Study) -> Iterator[str]:
    curve = study.at(study.base)
    fitted = curve["order"].notnull().values
    sure = ((curve["order_high"] - curve["order_low"]) / 2 <= LOOSE).values
    rules = np.array(study.rules)
    orders = dict(zip(rules[sure].tolist(), curve["order"].values[sure].tolist(), strict=True))
    alike: dict[str, list[str]] = {}
    for rule, p in orders.items():
        if p > STALLED:
            alike.setdefault(f"{p:.1f}", []).append(rule)
    falling = [f"{p} for {names(group)}" for p, group in alike.items()]
    stalled = [rule for rule, p in orders.items() if abs(p) <= STALLED]
    growing = [rule for rule, p in orders.items() if p < -STALLED]
    sentences = []
    if falling:
        of_what = " of the total heat" if study.baths else ""
        sentences.append(f"The error{of_what} falls as dtᵖ, where p is {'; '.join(falling)}.")
    if stalled:
        reason = ", a control that is wrong on purpose" if stalled == [CONTROL] else ""
        sentences.append(f"Sampling faster does not help {names(stalled)}{reason}.")
    if (
        falling
        and (exact := curve["dt"][curve["round_off"].sel(rule=list(orders)).all("rule")]).size
    ):
        sentences.append(f"Up to dt = {number(float(exact[-1]))} it is only round-off.")
    if growing:
        sentences.append(f"Sampling faster makes {names(growing)} worse.")
    if unsure := rules[fitted & ~sure].tolist():
        sentences.append(
            f"There are too few paths, or dt too alike, for an order of {names(unsure)}."
        )
    if falling and (too_large := curve["dt"][(curve["law"] == "dt_too_large").any("rule")]).size:
        sentences.append(
            f"From dt = {number(float(too_large[0]))} on, dt is not small against the relaxation "
            "time, so these slopes may fall short of the limiting orders."
        )
    if sentences:
        yield " ".join(sentences)


def _midpoints(study: Study) -> Iterator[str]:
    errors = _errors(study, study.focus)
    if not study.baths and errors.get("stratonovich", 0) > 0 and "midpoint" in errors:
        in_space = number(errors["midpoint"]) if errors["midpoint"] else "round-off"
        yield (
            "Two rules go by Stratonovich's name. `stratonovich` takes the force at the middle "
            f"time and is off by {number(errors['stratonovich'])}; `midpoint` takes it halfway "
            f"between the two positions and is off by {in_space}."
        )


def _across_the_sweep(study: Study) -> Iterator[str]:
    rms = study.run["final_error_rms"].where(~study.run["round_off"], 0)
    total = int(study.trusted.sum())
    if total < 2 or len(study.rules) < 2:
        return
    wins = (study.trusted & (rms <= TIE * rms.min("rule"))).sum(study.axes)
    most = int(wins.max())
    leaders = wins["rule"].values[wins.values == most]
    share = f"all {total:,}" if most == total else f"{most:,} of the {total:,}"
    yield (
        f"Across the sweep, {'for all baths together, ' if study.baths else ''}"
        f"{names(leaders)} {'is' if len(leaders) == 1 else 'are'} the best, or "
        f"within 10 % of it, at {share} {'' if study.resolved.all() else 'resolved '}points."
    )


def _span(values: Array) -> str | None:
    if not values.size:
        return None
    return " to ".join(dict.fromkeys([fixed(values.min()), fixed(values.max())]))


def _ratio_range(measured: xr.DataArray, predicted: xr.DataArray) -> str | None:
    return _span(finite(measured / predicted.where(predicted > 0)))


def _laws(study: Study) -> Iterator[str]:
    measured, predicted = study.run["final_error_rms"], study.run["predicted_rms"]
    if ratios := _ratio_range(measured, predicted):
        sentence = f"Where the laws apply, the measured RMS error is {ratios} times the predicted"
        finest = _ratio_range(measured.isel(dt=0), predicted.isel(dt=0))
        if finest and finest != ratios:
            sentence += f"; at the smallest dt, {finest} times"
        shares = finite(study.run["final_error_rms_se"] / measured.where(predicted > 0))
        if shares.size:
            sentence += (
                f". Its sampling error is about {number(100 * float(np.median(shares)), 1)} %"
            )
        yield sentence + "."


def _departures(study: Study) -> Iterator[str]:
    """What the slowest noise and the worst sensor do, each with all else as at the focus."""
    for axis in ("omega_c", *SENSOR_AXES):
        if axis not in study.swept or (axis in SENSOR_AXES and study.coarse != "sampled"):
            continue
        filled = np.flatnonzero(study.trusted.isel(study.line(axis, study.focus)).values)
        end = int(filled[0 if axis == "omega_c" else -1])
        if end == study.focus[axis]:
            continue
        before, after = (
            _errors(study, {**study.focus, axis: at}) for at in (study.focus[axis], end)
        )
        best, _ = _best(after)
        sentence = f"With {study.describe({axis: end})}, the least error is that of {names(best)}"
        sentence += f": {number(min(after.values())) if all(after.values()) else 'round-off'}."
        if changed := [rule for rule in before if before[rule] > 0 and after[rule] > 0]:
            rule = max(changed, key=lambda name: abs(math.log(after[name] / before[name])))
            sentence += (
                f" The error of `{rule}` goes from {number(before[rule])} to {number(after[rule])}."
            )
        yield sentence


def _moments(study: Study) -> Iterator[str]:
    if "probe" not in study.summary.dims:
        return
    medians = study.at(study.focus).sel(quantile="median")
    if ratios := _ratio_range(medians["moment_measured"], medians["moment_predicted"]):
        # The standard error of the median of the size of a Cauchy variate.
        percent = 100 * math.pi / 2 / math.sqrt(float(medians["paths"]))
        yield (
            f"The medians of R₁ and R₂ are {ratios} times dt/(6t) and dt/(3t), with a sampling "
            f"error of {number(percent, 1)} % that all t share. They fall with t because the "
            "integrals that they are divided by grow, not because Simpson's formulas improve."
        )


def _energies(study: Study) -> Iterator[str]:
    here = study.at(study.focus)
    if not study.driven or here["reference_work_mean"].isnull():
        return
    work, heat, free_energy = (
        energy(here, name) + in_kt(here, float(here[name]))
        for name in ("reference_work_mean", "reference_heat_mean", "free_energy")
    )
    work = "no work but round-off" if work.startswith("round-off") else f"a mean work of {work}"
    taker = "the baths take" if study.baths else "the bath takes"
    sentence = f"The driving does {work}, and {taker} a mean heat of {heat}."
    if here["free_energy"].notnull():
        sentence += f" Jarzynski's equality gives a change of free energy of {free_energy}"
        if here["predicted_free_energy"].notnull():
            sentence += f", where the true one is {number(float(here['predicted_free_energy']), 4)}"
        sentence += "."
        if here["free_energy_reliable"] != 1:
            sentence += (
                " This estimate is unreliable. Its average is carried by rare paths of little "
                "work, and a sample that lacks them gives too high a value with too small an error."
            )
    yield sentence


def _baths(study: Study) -> Iterator[str]:
    if not study.baths:
        return
    here = study.at(study.focus)
    duration = float(here["intervals"] * here["dt"])
    true, error = (here[f"reference_bath_heat_mean{part}"].values for part in ("", "_se"))
    rates = (
        f"{estimate(heat / duration, se / duration)} for `{bath}`"
        for bath, heat, se in zip(study.baths, true, error, strict=True)
    )
    sentence = f"At {study.describe(study.focus)}, the mean rate of heat into each bath is "
    sentence += f"{listing(rates)}."
    busiest = here.isel(coordinate=int(np.argmax(abs(true))))
    biases = abs(busiest["bath_final_error_mean"]).dropna("rule")
    if biases.size:
        best = busiest.sel(rule=biases.idxmin("rule"))
        sentence += (
            f" Of the heat of {with_error(best, 'reference_bath_heat_mean')} for "
            f"`{best['coordinate'].item()}`, the least biased rule, `{best['rule'].item()}`, "
            f"is off by {with_error(best, 'bath_final_error_mean')} on average, and by "
            f"{number(float(best['bath_final_error_rms']))} on one path."
        )
    orders = here["bath_order"].where(here["bath_order_high"] - here["bath_order"] <= LOOSE)
    if span := _span(finite(orders.where(orders > STALLED))):
        sentence += f" The errors of the baths' heats fall as dtᵖ, where p is {span}."
    yield sentence


def _kinetic_energy(study: Study) -> Iterator[str]:
    if "kinetic_error_mean" in study.summary:
        here = study.at(study.focus).isel(rule=0)
        yield (
            "The mean kinetic energy at the end is "
            f"{with_error(here, 'reference_kinetic_energy_mean')}. The `{study.coarse}` run is off "
            f"by {with_error(here, 'kinetic_error_mean')} on average, and by "
            f"{number(float(here['kinetic_error_rms']))} on one path. That enters the heat of "
            "every rule."
        )


def _cycle(study: Study) -> Iterator[str]:
    here = study.at(study.focus)
    if study.strokes and here["reference_cycle_power"].notnull():
        sentence = f"At {study.describe(study.focus)}, the cycle gives out a power of "
        sentence += with_error(here, "reference_cycle_power")
        if here["reference_cycle_efficiency"].isnull():
            yield f"{sentence}, so it is no engine."
        else:
            efficiency = with_error(here, "reference_cycle_efficiency")
            yield f"{sentence}, at an efficiency of {efficiency}."
    if study.summary.attrs.get("omits_kinetic_heat"):
        yield (
            "Without a mass, the heat leaves out the kinetic energy's share, which is half of each "
            "change of kT for each coordinate, however small the true mass. The work is not "
            "touched, but a real engine takes in that much more heat, and is less efficient."
        )


def findings(study: Study) -> Iterator[str]:
    if not study.resolved.isel(study.focus):
        yield (
            "No point has a resolved reference, so there are no findings. The tables and figures "
            "show the numbers as they are, and none of them should be trusted."
        )
        return
    for finding in (
        _baths,
        _cycle,
        _ranking,
        _exactness,
        _orders,
        _midpoints,
        _energies,
        _kinetic_energy,
        _departures,
        _across_the_sweep,
        _laws,
        _moments,
    ):
        yield from finding(study)
