"""The command `components`."""

import argparse
from pathlib import Path

from ...core.errors import BrainwardError
from ...core.export.traces import export_traces
from ...core.readers.guard import require_output
from ...core.recording.recording import Recording
from ...core.review.operators import reviewed_operator
from ...core.review.review import Review
from ...core.review.stored_models import active_artifacts, with_artifact
from ...core.signal.filters import NO_FILTERS, ROUTINE_FILTERS
from ...core.sources.artifacts import cautions
from ...core.sources.components import (
    METHODS,
    NOT_SOURCES,
    Components,
    find_components,
    unused_artifact_name,
)
from ...core.sources.export import write_waveforms
from ...core.tables import TABLE_ENDINGS
from .console import Declare, Json, number, tell
from .display_arguments import add_filter_arguments, chosen_filters, chosen_montage
from .fit import add_averaging_arguments, averaged_marks
from .recording_arguments import add_recording_arguments, open_argument
from .spikes import add_realign


def declare_commands(declare: Declare) -> None:
    components = declare("components", "Decompose a window by SVD or ICA.", _components)
    add_recording_arguments(components)
    add_realign(components)
    add = components.add_argument
    add("--window", required=True, nargs=2, type=number, metavar=("FROM", "TO"), help="in seconds")
    add("--method", choices=METHODS, default="svd", help="by default the SVD")
    add("--count", type=int, metavar="N", help="by default those that hold 99 %%, from 2 to 12")
    add_averaging_arguments(add)
    add_filter_arguments(
        add, "in Hz, where 0 is off; by default 1 70, and unfiltered for a file of an average"
    )
    add("--json", action="store_true", help="print the components and their maps as JSON")
    add("--waveforms", type=Path, metavar="OUT", help="in µV: .csv or .tsv")

    add = components.add_argument_group("the whole EEG without some components").add_argument
    add("--remove", type=int, action="append", metavar="N", help="its number; may be repeated")
    add("--montage", default="average", metavar="NAME", help="by default the average reference")
    add("-o", "--output", type=Path, metavar="OUT", help="the filtered traces: .csv, .edf or .fif")


def _components(arguments: argparse.Namespace) -> Json | None:
    if bool(arguments.remove) != bool(arguments.output):
        raise BrainwardError("--remove and -o go together: -o gets the EEG without the component.")
    recording, review = open_argument(arguments)
    if arguments.waveforms:
        require_output(arguments.waveforms, TABLE_ENDINGS, recording)
    averages = arguments.type or arguments.marks
    eeg = averaged_marks(arguments, recording, review).recording if averages else recording
    default = ROUTINE_FILTERS if recording.averaged is None else NO_FILTERS
    filters, (start_s, stop_s) = chosen_filters(arguments, default), arguments.window
    found = find_components(
        eeg,
        (start_s, stop_s),
        arguments.method,
        count=arguments.count,
        filters=filters,
        review=review,
    )
    tell([*found.notices, NOT_SOURCES])
    if arguments.remove:
        require_output(arguments.output, (".csv", ".edf", ".fif"), recording)
        _export(arguments, eeg, review, found)
    if arguments.waveforms:
        write_waveforms(arguments.waveforms, found.waveforms, recording)
    if arguments.json:
        maps = [dict(zip(found.sensors, m, strict=True)) for m in found.maps.round(5).tolist()]
        return {
            "method": found.method,
            "window_s": list(found.data.window_s),
            "filters": str(filters),
            "components": [row | {"map": m} for row, m in zip(found.table(), maps, strict=True)],
        }
    for row in found.table():
        print("{name:7}{share:6.1f} %  largest at {largest_at}, {peak_s:.4f} s".format(**row))
    print(f"Filters: {filters}")
    return None


def _export(
    arguments: argparse.Namespace, eeg: Recording, review: Review, found: Components
) -> None:
    artifact = found.artifact(*arguments.remove, name=unused_artifact_name(review))
    review = with_artifact(review, artifact)
    operator = reviewed_operator(chosen_montage(arguments.montage, review), eeg, review)
    notices = export_traces(eeg, operator, arguments.output, filters=found.data.stretch.filters)
    tell([*operator.notices, *cautions(eeg, review, active_artifacts(review)), *notices])
