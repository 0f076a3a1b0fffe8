"""measure, calibrate and advise, in this process. Each takes its command's options as keywords."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import xarray as xr

from heatsweep import labels, library
from heatsweep.errors import HeatsweepError
from heatsweep.inputs import Layout, Tracks, tracks_of
from heatsweep.options import words_of


def _coordinates(options: Mapping[str, Any]) -> list[str]:
    names = options.get("coordinates")
    if names is None and options.get("model") is not None:
        answer = library.ask("coordinates", words_of({"model": options["model"]}))
        names = answer.document["coordinates"]
    return names.replace(" ", "").split(",") if isinstance(names, str) else list(names or "x")


def _read(x: Any, t: Any, controls: Mapping[str, Any] | None, options: dict[str, Any]) -> Tracks:
    if "column" in options:
        options["columns"] = options.pop("column")
    for name, given in {"controls": controls, "columns": options.get("columns")}.items():
        if not isinstance(given, Mapping | None):
            raise HeatsweepError(f"{name} must be a dict, such as {{'c': 'trap'}}")
    beside = {**({} if t is None else {"t": t}), **(controls or {})}
    columns = options.get("columns") or {}
    time_axis, has_reverse = options.get("time_axis"), options.get("reverse") is not None
    return tracks_of(x, Layout(_coordinates(options), beside, columns, time_axis, has_reverse))


def _words(tracks: Tracks, options: Mapping[str, Any]) -> list[str]:
    time_axis = options.get("time_axis") if tracks.files else None
    settled = {"columns": tracks.bindings, "time_axis": time_axis}
    return [*tracks.files, *words_of({**options, **settled})]


def measure(
    x: Any,
    t: Any = None,
    *,
    potential: str | None = None,
    rate: float | None = None,
    params: Mapping[str, Any] | xr.Dataset | None = None,
    controls: Mapping[str, Any] | None = None,
    **options: Any,
) -> xr.Dataset:
    """Heat and work along measured tracks, with one value for each track or window.

    `x` is an array, a DataFrame, a dict of arrays, or one or more file names. `t` and each control
    is an array, or the name of a column. `params` may be what `calibrate` returned; its errors are
    then left out, whereas `fit=[...]` carries them into the error bars.
    """
    if isinstance(params, xr.Dataset):
        fitted = dict(zip(params["name"].values, params["value"].values, strict=True))
        options = {key: fitted.pop(key, None) for key in ("friction", "sensor_noise")} | options
        params = fitted
    options |= {"potential": potential, "rate": rate, "params": params}
    reverse, reverse_t = options.get("reverse"), options.pop("reverse_t", t)
    reverse_controls = options.pop("reverse_controls", None)
    tracks, backwards = _read(x, t, controls, options), Tracks()
    if reverse is not None:
        if reverse_controls is None and not all(
            isinstance(c, str) for c in (controls or {}).values()
        ):
            raise HeatsweepError("give the controls of the reverse runs as reverse_controls")
        backwards = _read(reverse, reverse_t, reverse_controls or controls, options)
        if (backwards.bindings, not backwards.files) != (tracks.bindings, not tracks.files):
            raise HeatsweepError("give the reverse runs in the form of x, with the same columns")
    words = _words(tracks, {**options, "reverse": backwards.files})
    answer = library.ask("measure", words, tracks.columns, backwards.columns)
    return labels.of_measurement(answer.document)


def calibrate(
    x: Any,
    t: Any = None,
    *,
    potential: str | None = None,
    kT: float | None = None,
    fit: str | Sequence[str],
    rate: float | None = None,
    exposure: float | None = None,
    controls: Mapping[str, Any] | None = None,
    **options: Any,
) -> xr.Dataset:
    """Fits the names in `fit` to tracks, which are given as for `measure`.

    `twin=True` puts the campaign of this instrument in the attribute `twin`, and `output=PATH`
    writes it to a file.
    """
    output, force = options.pop("output", None), options.pop("force", False)
    if output is not None and Path(output).exists() and not force:
        raise HeatsweepError(f"{output} exists; name another file, or replace it with force=True")
    options |= {"potential": potential, "kT": kT, "fit": fit, "rate": rate, "exposure": exposure}
    options["twin"] = bool(options.get("twin")) or output is not None
    tracks = _read(x, t, controls, options)
    answer = library.ask("calibrate", _words(tracks, options), tracks.columns)
    if output is not None and answer.twin:
        try:
            Path(output).write_text(answer.twin)
        except OSError as error:
            raise HeatsweepError(f"cannot write {output}: {error.strerror}") from error
    return labels.of_calibration(answer.document, answer.twin)


def advise(
    *,
    potential: str | None = None,
    d: float | None = None,
    t_end: float | None = None,
    tolerance: float | None = None,
    **options: Any,
) -> xr.Dataset:
    """The largest dt at which each rule meets the tolerance. Its `law` says if that is sound."""
    options |= {"potential": potential, "d": d, "t_end": t_end, "tolerance": tolerance}
    return labels.of_advice(library.ask("advise", words_of(options)).document)
