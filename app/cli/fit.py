"""The command `fit`."""

import argparse
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...core.anatomy.places import Place, locate_source
from ...core.errors import BrainwardError, required
from ...core.exchange.selection import type_names
from ...core.head.source import source_from
from ...core.montage.source_model import Model, numbered_name
from ...core.readers.guard import require_output
from ...core.recording.recording import Recording
from ...core.review.operators import reviewed_scalp
from ...core.review.review import Review
from ...core.review.stored_models import StoredModel, stored_models, unreadable
from ...core.sources.analysis import SourceAnalysis
from ...core.sources.export import RESULT_ENDINGS, write_result, write_rows, write_waveforms
from ...core.sources.frames import FRAMES, head_frame
from ...core.sources.model_results import ModelResults, model_results
from ...core.sources.moving import MovingDipole
from ...core.sources.probe import Probe, scan_probe
from ...core.sources.result import ROUGHLY, Fit
from ...core.spikes.average import Average, as_average
from ...core.tables import TABLE_ENDINGS
from ...core.text import listing
from .console import Declare, Json, number, tell
from .display_arguments import add_filter_arguments, chosen_filters
from .recording_arguments import add_recording_arguments, open_argument
from .spikes import add_realign, averaged, marked_spikes

_SPAN: dict[str, Any] = {"nargs": 2, "type": number, "metavar": ("FROM", "TO")}
_HEADINGS = {
    "name": "source",
    "time_ms": "ms",
    "region": "region",
    "mni_x_mm": "MNI x",
    "mni_y_mm": "y",
    "mni_z_mm": "z mm",
    "confidence_mm": "± mm",
    "x_mm": "sphere x",
    "y_mm": "y",
    "z_mm": "z mm",
    "onset_ms": "onset ms",
    "delay_ms": "delay ms",
    "peak_ms": "peak ms",
    "peak_nam": "peak nAm",
    "moment_nam": "nAm",
    "residual_variance": "residual %",
}
_VECTORS = {
    "mni_mm": "mni_{}_mm",
    "head_mm": "head_{}_mm",
    "position_mm": "{}_mm",
    "direction": "direction_{}",
}
_NOT_WHILE_MOVING = (
    *("regional", "dipoles", "symmetric", "hold", "component", "model"),
    *("shapes", "confidence", "probe", "waveforms"),
)
# A model that is reported as it was saved has these already.
_NEED_A_WINDOW = (
    *("regional", "dipoles", "symmetric", "hold", "component", "shapes", "type", "marks"),
    *("filter", "notch", "baseline", "weighted", "skull"),
)


class _NamesModel(argparse.Action):
    """A saved model has a window of its own, so with one `--window` may be left out."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option: Any = None) -> None:
        setattr(namespace, self.dest, values)
        self.const.required = False


def declare_commands(declare: Declare) -> None:
    fit = declare("fit", "Fit a few discrete sources to a window.", _fit)
    add_recording_arguments(fit)
    window = fit.add_argument(
        "--window", required=True, help="in seconds, both ends included", **_SPAN
    )
    add_realign(fit)
    fit.add_argument("--json", action="store_true", help="print the result as JSON")

    add = fit.add_argument_group("the model").add_argument
    add("--regional", type=int, metavar="N", help="fit N regional sources")
    add("--dipoles", type=int, metavar="N", help="fit N single dipoles")
    add("--symmetric", action="store_true", help="fit each of them as a mirrored pair")
    add(
        "--hold",
        nargs=3,
        type=number,
        action="append",
        metavar=("X", "Y", "Z"),
        help="add a regional source that stays at this position, in mm; may be repeated",
    )
    add(
        "--component",
        action="append",
        help="add the main spatial component of this window; may be repeated",
        **_SPAN,
    )
    add(
        "--model",
        action=_NamesModel,
        const=window,
        metavar="NAME",
        help="start from a model of the saved review; without --window, report it as it was saved",
    )
    add("--moving", action="store_true", help="fit a dipole to each sample instead")
    add("--shapes", type=int, choices=(2, 3), help="refit with waveforms of 2 or 3 phases")

    add = fit.add_argument_group("the data").add_argument
    add_averaging_arguments(add)
    add_filter_arguments(add, "in Hz, where 0 is off")
    add("--baseline", help="in seconds; by default most of what precedes the window", **_SPAN)
    add("--weighted", action="store_true", help="weight the fit by the baseline's noise")
    add("--sensors", choices=("eeg", "meg"), help="by default the EEG, unless there is only MEG")
    add("--skull", type=number, metavar="S/M", help="the skull's conductivity (default 0.0042)")

    add = fit.add_argument_group("more results").add_argument
    add("--confidence", action="store_true", help="give each source its 95 %% region")
    add("--probe", action="store_true", help="ask the 25 regions whether one focus explains it")
    add("--scan", type=Path, metavar="OUT", help="the probe's cross-talk everywhere: .csv or .tsv")
    add("--waveforms", type=Path, metavar="OUT", help="the source waveforms: .csv or .tsv")
    add("--frame", choices=FRAMES, default="sphere", help="of a .dip; MNE's transforms need head")
    add("-o", "--output", type=Path, metavar="OUT", help="the sources: .csv, .tsv or MNE's .dip")


def _fit(arguments: argparse.Namespace) -> Json | None:
    if arguments.moving and (given := [n for n in _NOT_WHILE_MOVING if getattr(arguments, n)]):
        raise BrainwardError(f"--moving does not go with {listing(f'--{n}' for n in given)}.")
    if arguments.shapes and arguments.confidence:
        raise BrainwardError("--confidence is for free waveforms, and does not go with --shapes.")
    recording, review = open_argument(arguments)
    for path in filter(None, (arguments.output, arguments.waveforms, arguments.scan)):
        require_output(
            path, RESULT_ENDINGS if path is arguments.output else TABLE_ENDINGS, recording
        )
    if arguments.window is None:
        return _as_saved(arguments, recording, review)
    eeg = (
        averaged_marks(arguments, recording, review)
        if arguments.type or arguments.marks
        else recording
    )

    def analysis_of(window_s: Sequence[float]) -> SourceAnalysis:
        return SourceAnalysis(
            eeg,
            (window_s[0], window_s[1]),
            filters=chosen_filters(arguments),
            review=review,
            baseline_s=arguments.baseline and tuple(arguments.baseline),
            weighted=arguments.weighted,
            skull_s_per_m=arguments.skull,
            sensors=arguments.sensors,
        )

    analysis = analysis_of(arguments.window)
    tell(analysis.notices)
    if arguments.scan:
        write_rows(arguments.scan, analysis.scan().table(), recording)
    if arguments.moving:
        return _moving(arguments, analysis, recording)
    model = _start(arguments, review)
    for window_s in arguments.component or ():
        model = analysis_of(window_s).with_component(model)
    fit = _fitted(arguments, analysis, model)
    probes = {}
    if arguments.probe:
        probes = {"probe": analysis.probe(), "model_among_25": analysis.probe(fit.model)}
    return _show(arguments, fit, fit.warnings, probes, recording)


def _as_saved(arguments: argparse.Namespace, recording: Recording, review: Review) -> Json | None:
    if given := [name for name in _NEED_A_WINDOW if getattr(arguments, name)]:
        raise BrainwardError(
            f"Without --window the model is reported as it was saved, so it takes no "
            f"{listing(f'--{name}' for name in given)}."
        )
    results = saved_results(arguments, recording, review, arguments.sensors)
    fit, probes = required(results.fit), {}
    tell([*fit.data.sensors.notices, *unreadable(review, "artifacts", "head")])
    if arguments.scan:
        write_rows(arguments.scan, scan_probe(fit.data).table(), recording)
    if arguments.probe:
        probes["probe"] = required(results.probe)
    if arguments.probe and fit.model.active:
        probes["model_among_25"] = required(results.among_25)
    return _show(arguments, fit, results.warnings, probes, recording)


def _show(
    arguments: argparse.Namespace,
    fit: Fit,
    warnings: list[str],
    probes: Mapping[str, Probe],
    recording: Recording,
) -> Json | None:
    _write(arguments, fit, recording)
    if arguments.waveforms:
        write_waveforms(arguments.waveforms, fit.waveforms, recording)
    tell([*warnings, *fit.notes, ROUGHLY])
    if arguments.json:
        result = _as_json(fit) | {"warnings": warnings}
        return result | {key: _probe_json(probe) for key, probe in probes.items()}
    _print_table(fit.table())
    print(f"Residual variance: {fit.residual_variance:.2f} %")
    print(f"Filters: {fit.data.stretch.filters}")
    for key, probe in probes.items():
        print(f"{key.replace('_', ' ').capitalize()}: {probe.verdict}")
    return None


def _write(arguments: argparse.Namespace, result: Fit | MovingDipole, recording: Recording) -> None:
    if path := arguments.output:
        write_result(path, result, recording, arguments.frame)
        if path.suffix == ".dip" and arguments.frame == "sphere":
            tell(["The .dip is from the sphere's centre. For MNE's transforms give --frame head."])


def add_averaging_arguments(add: Callable[..., object]) -> None:
    """What `averaged_marks` reads."""
    add("--type", metavar="TYPE", help="first average the marked spikes of this type, or 'all'")
    add("--marks", metavar="MARKS", help="first average the spikes in this file of marks")


def averaged_marks(arguments: argparse.Namespace, recording: Recording, review: Review) -> Average:
    if recording.averaged is not None and not arguments.marks:
        return as_average(recording)
    review, groups = marked_spikes(arguments, recording, review)
    if len(groups) > 1:
        names = type_names(groups, recording)
        raise BrainwardError(f"The marks are of {names}. Choose one with --type.")
    ((name, marks),) = groups.items()
    return averaged(arguments, recording, review, name, marks)


def saved_model(name: str, review: Review) -> Model:
    return _stored_model(name, review).model


def saved_results(
    arguments: argparse.Namespace, recording: Recording, review: Review, sensors: str | None = None
) -> ModelResults:
    """Of the model that --model names, on the average of its spike type's marks if it has one."""
    stored, average = _stored_model(arguments.model, review), None
    if stored.average and recording.averaged is None:
        marks = [m for m in review.spikes() if review.types[m.type].name == stored.average]
        if not marks:
            raise BrainwardError("The model belongs to an average that no spike type gives now.")
        average = averaged(arguments, recording, review, stored.average, marks)
    scalp = reviewed_scalp(average.recording if average else recording, review)
    stored = replace(stored, sensors=sensors or stored.sensors)
    return model_results(stored, average or recording, scalp)


def _stored_model(name: str, review: Review) -> StoredModel:
    tell(unreadable(review, "models"))
    saved = {stored.model.name: stored for stored in stored_models(review).values()}
    if name not in saved:
        has = f"only {listing(map(repr, saved))}" if saved else "nor any other"
        raise BrainwardError(f"The review has no model {name!r}, {has}.")
    return saved[name]


def _start(arguments: argparse.Namespace, review: Review) -> Model:
    model = saved_model(arguments.model, review) if arguments.model else Model()
    for position_mm in arguments.hold or ():
        entry = {"name": numbered_name(model, "RS"), "position_mm": position_mm, "held": True}
        model = model.with_source(source_from(entry))
    return model


def _fitted(arguments: argparse.Namespace, analysis: SourceAnalysis, model: Model) -> Fit:
    regional, dipoles = arguments.regional or 0, arguments.dipoles or 0
    if arguments.regional is None and arguments.dipoles is None and not arguments.model:
        regional = 1
    if arguments.symmetric and not (regional or dipoles):
        raise BrainwardError(
            "--symmetric makes pairs of new sources. Give --regional or --dipoles."
        )
    if regional or dipoles or any(not s.held and not s.topography for s in model.active):
        fit = analysis.fit(model, regional=regional, dipoles=dipoles, symmetric=arguments.symmetric)
    elif model.active:
        fit = analysis.apply(model)
    else:
        raise BrainwardError("There is no source to fit. Give --regional or --dipoles 1 or more.")
    if arguments.shapes:
        return analysis.fit_shapes(fit.model, phases=arguments.shapes)
    return analysis.with_confidence(fit) if arguments.confidence else fit


def _moving(
    arguments: argparse.Namespace, analysis: SourceAnalysis, recording: Recording
) -> Json | None:
    moving = analysis.moving_dipole()
    _write(arguments, moving, recording)
    tell([ROUGHLY])
    if arguments.json:
        sources = [_with_vectors(row) for row in moving.table()]
        result = {"sources": sources, "residual_variance": moving.overall_residual_variance}
        return result | {"head_frame": head_frame(moving.sensors).whose}
    _print_table(moving.table())
    return None


def placed(model: Model) -> dict[str, Place]:
    """Where the sources that are on lie in the template. A component lies nowhere."""
    return {s.name: locate_source(s.position_m) for s in model.active if not s.topography}


def _as_json(fit: Fit) -> dict[str, Any]:
    sources, places = [_with_vectors(row) for row in fit.table()], placed(fit.model)
    for row in sources:
        place = places.get(row["name"])
        row["nearest_region"] = place and place.region
    return {
        "sources": sources,
        "residual_variance": fit.residual_variance,
        "window_s": list(fit.data.window_s),
        "filters": str(fit.data.stretch.filters),
        "head_frame": head_frame(fit.data.sensors).whose,
        "sensors": "meg" if fit.data.sensors.is_meg else "eeg",
    }


def _probe_json(probe: Probe) -> dict[str, Any]:
    places = [locate_source(source.position_m) for source in probe.sources]
    return {
        "focal": probe.focal,
        "verdict": probe.verdict,
        "positions_mm": [[round(m * 1e3, 2) for m in s.position_m] for s in probe.sources],
        "mni_mm": [[round(mm, 1) for mm in place.mni_mm] for place in places],
        "cross_talk": probe.cross_talk,
        "noise": probe.noise,
        "grade": probe.grade,
        "adding": [region.name for region in probe.adding],
        "rise": {region.name: round(region.rise, 3) for region in probe.regions},
    }


def _with_vectors(row: Mapping[str, Any]) -> dict[str, Any]:
    """A table's row with its x, y and z columns gathered into lists."""
    rest, vectors = dict(row), {}
    for key, pattern in _VECTORS.items():
        vector = [rest.pop(pattern.format(axis)) for axis in "xyz"]
        vectors[key] = None if None in vector else vector
    return vectors | rest


def _print_table(rows: Sequence[Mapping[str, Any]]) -> None:
    columns = []
    for key, heading in _HEADINGS.items():
        values = [row.get(key) for row in rows]
        if any(value is not None for value in values):
            cells = [v if isinstance(v, str) else "" if v is None else f"{v:.1f}" for v in values]
            width = max(map(len, [heading, *cells]))
            pad = str.ljust if isinstance(values[0], str) else str.rjust
            columns.append([pad(cell, width) for cell in (heading, *cells)])
    for cells in map(list, zip(*columns, strict=True)):
        print("  ".join(cells).rstrip())
