"""The density and the current in the plane of the first two coordinates, from recorded paths."""

import math

import numpy as np
from matplotlib import colormaps

from heatsweep.report import style
from heatsweep.report.page import Plate
from heatsweep.report.study import Study
from heatsweep.report.words import count, estimate, number

MOST_SAMPLES = 1_000_000
FEWEST_SAMPLES = 200
CELLS = 60
CELLS_AN_ARROW = 4
SIGNIFICANT = 3  # standard errors
THINNEST = 0.05  # the share of the highest density below which no arrow is drawn


def _recorded(study: Study) -> tuple[style.Array, style.Array]:
    """The times, and [coordinate, path, time] of the whole paths at the smallest dt."""
    data, tasks = study.data, study.tasks(study.finest)
    most = max(1, MOST_SAMPLES // (data.sizes["trace_path"] * data.sizes["trace_point"]))
    part = data.isel(task=slice(tasks.start, min(tasks.stop, tasks.start + most)))
    done = part["done"][:, : data.sizes["trace_path"]].values == 1
    traces = part["trace_position"].sel(coarse=study.coarse).isel(coordinate=slice(2))
    positions = traces.values.transpose(1, 0, 3, 2)[:, done]
    whole = np.isfinite(positions).all(axis=(0, 2))
    times, distinct = np.unique(part["trace_time"][0].values, return_index=True)
    return times, positions[:, whole][..., distinct]


def circulation(times: style.Array, positions: style.Array) -> tuple[float, float]:
    """The mean rate at which paths sweep area anticlockwise, and its standard error."""
    x, y = positions - positions.mean(axis=(1, 2), keepdims=True)
    rates = (x[:, :-1] * y[:, 1:] - y[:, :-1] * x[:, 1:]).sum(axis=1) / 2 / np.ptp(times)
    error = rates.std(ddof=1) / math.sqrt(len(rates)) if len(rates) > 1 else math.nan
    return float(rates.mean()), float(error)


def _smoothed(
    places: style.Array, weights: style.Array | None, edges: style.Array, width: float
) -> style.Array:
    """The weight in a unit of area as [y, x], blurred over so many cells."""
    cells = np.histogram2d(places[1], places[0], (edges[1], edges[0]), weights=weights)[0]
    blur = np.exp(-0.5 * (np.subtract.outer(np.arange(CELLS), np.arange(CELLS)) / width) ** 2)
    blur /= blur.sum(axis=0)
    return np.asarray(blur @ cells @ blur.T / np.prod(edges[:, 1] - edges[:, 0]))


def _sense(rate: float, error: float) -> str:
    if math.isnan(error):
        return "One path cannot tell whether the circulation is more than chance."
    swept = f"they sweep area at the rate {estimate(rate, error)}"
    if abs(rate) <= SIGNIFICANT * error:
        return f"No circulation stands out from chance: {swept}."
    return f"The paths circulate {'anticlockwise' if rate > 0 else 'clockwise'}: {swept}."


def density_and_current(study: Study) -> Plate | None:
    if "trace_position" not in study.data:
        return None
    times, positions = _recorded(study)
    if positions[0].size < FEWEST_SAMPLES or len(times) < 2:
        return None
    samples = positions.reshape(2, -1)
    low, high = np.quantile(samples, [0.001, 0.999], axis=1)
    if (low == high).any():
        return None
    edges = np.linspace(low, high, CELLS + 1, axis=1)
    width = 8 * samples.shape[1] ** (-1 / 6)
    density = _smoothed(samples, None, edges, width) / samples.shape[1]
    middles = ((positions[..., 1:] + positions[..., :-1]) / 2).reshape(2, -1)
    # In widths of the frame, since the two coordinates may have unlike units.
    moves = np.diff(positions).reshape(2, -1) / (high - low)[:, None]
    shown = slice(CELLS_AN_ARROW // 2, None, CELLS_AN_ARROW)
    current = np.array([_smoothed(middles, part, edges, 2 * width)[shown, shown] for part in moves])
    current[:, density[shown, shown] < THINNEST * density.max()] = np.nan

    figure, (axes,) = style.panels(1, 1, 4.2)
    figure.set_layout_engine("compressed")
    mesh = axes.pcolormesh(*edges, density, cmap=colormaps["Blues"], vmin=0, rasterized=True)
    longest = np.nanmax(np.hypot(*current), initial=0)
    if longest > 0:
        arrows = current / longest * ((high - low) * 1.3 * CELLS_AN_ARROW / CELLS)[:, None, None]
        centres = ((edges[:, 1:] + edges[:, :-1]) / 2)[:, shown]
        in_data: style.Keywords = {"angles": "xy", "scale_units": "xy", "scale": 1}
        axes.quiver(*centres, *arrows, color="#d55e00", pivot="middle", width=0.005, **in_data)
    axes.set(xlabel=study.baths[0], ylabel=study.baths[1], box_aspect=1)
    figure.colorbar(mesh, ax=axes, label="probability density", aspect=30, pad=0.02)
    return Plate(
        "density_and_current",
        figure,
        f"The density, and the probability current as arrows, over the whole of "
        f"{count(positions.shape[1], 'recorded path')} at {study.describe(study.finest)}. "
        f"{_sense(*circulation(times, positions))} The records are "
        f"{number(float(np.diff(times).mean()))} apart and miss any faster turn; `record` sets "
        "their number.",
    )
