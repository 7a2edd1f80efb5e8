"""The commands `info` and `export`."""

import argparse
from typing import Any

from ...core.errors import BrainwardError
from ...core.export.traces import export_traces
from ...core.quality.faults import check_electrodes
from ...core.recording.channels import chain_links
from ...core.recording.recording import Recording
from ...core.review.operators import reviewed_operator
from ...core.text import one_line
from ...core.units import shown_unit
from .console import Declare, Json, number, tell
from .display_arguments import add_signal_arguments, chosen_filters, chosen_montage, chosen_spline
from .recording_arguments import add_recording_arguments, open_argument


def declare_commands(declare: Declare) -> None:
    info = declare("info", "Describe a recording: channels, faults, gaps and events.", _info)
    add_recording_arguments(info)
    info.add_argument("--json", action="store_true", help="for a program to read")
    info.add_argument("--with-patient", action="store_true", help="give the patient's name too")

    export = declare("export", "Write a montage's traces as .csv, .edf or .fif.", _export)
    add_recording_arguments(export)
    export.add_argument("--montage", required=True, metavar="M", help="a name or a file")
    export.add_argument("--start", type=number, metavar="S", help="seconds from the first sample")
    export.add_argument("--duration", type=number, metavar="D", help="seconds; by default all")
    add_signal_arguments(export, default="unfiltered")
    export.add_argument(
        "--with-patient", action="store_true", help="write the patient's name into an EDF file"
    )
    export.add_argument("-o", "--output", required=True, metavar="OUT")


def _described(recording: Recording) -> dict[str, Any]:
    # A stored F7-T7 is no electrode's potential.
    links = chain_links(recording.channels)
    return {
        "start": recording.start.isoformat() if recording.start else None,
        "date_known": recording.date_known,
        "duration_s": round(recording.duration_s, 9),
        "channels": [
            {
                "label": channel.label,
                "electrode": None if channel in links else channel.electrode,
                "kind": channel.kind,
                "sfreq": channel.sfreq,
                "unit": shown_unit(channel.unit)[0],
            }
            for channel in recording.channels
        ],
        "gaps": [[round(time_s, 9) for time_s in gap] for gap in recording.gaps],
        "joins": [round(time_s, 9) for time_s in recording.joins_s],
        "events": [vars(event) for event in recording.events],
        "notices": list(dict.fromkeys(recording.notices)),
    }


def _info(arguments: argparse.Namespace) -> Json | None:
    recording, review = open_argument(arguments)
    told, faults = set(recording.notices), check_electrodes(recording, review)
    facts = _described(recording)
    tell([notice for notice in recording.notices if notice not in told])
    facts["electrode_faults"] = [
        {
            "kind": fault.kind,
            "electrodes": list(fault.electrodes),
            "spans_s": [list(span_s) for span_s in fault.spans_s],
            "alternative": fault.alternative,
            "text": str(fault),
        }
        for fault in faults
    ]
    if arguments.with_patient:
        facts["patient"] = recording.patient
    if arguments.json:
        return facts
    start = "unknown"
    if recording.start:
        start = str(recording.start if recording.date_known else recording.start.time())
    print(f"Start     {start}\nDuration  {facts['duration_s']:.10g} s")
    if arguments.with_patient:
        print(f"Patient   {one_line(recording.patient) or 'not stated'}")
    for fault in faults:
        print(f"Check     {fault}")
    for gap_from, gap_to in facts["gaps"]:
        print(f"Gap       {gap_from:.10g} to {gap_to:.10g} s")
    for join_s in facts["joins"]:
        print(f"Join      {join_s:.10g} s")
    print(f"\n{'Channel':<20} {'Electrode':<10} {'Kind':<6} {'Hz':>8}  Unit")
    for channel in facts["channels"]:
        print(
            f"{one_line(channel['label']):<20} {channel['electrode'] or '-':<10} "
            f"{channel['kind']:<6} {channel['sfreq']:>8g}  {channel['unit']}"
        )
    if recording.events:
        print(f"\n{'Onset, s':>10} {'Lasts, s':>9}  Event")
    for event in recording.events:
        print(f"{event.onset_s:>10.3f} {event.duration_s:>9g}  {one_line(event.label)}")
    return None


def _export(arguments: argparse.Namespace) -> None:
    if arguments.duration is not None and arguments.duration <= 0:
        raise BrainwardError(f"The duration must be above 0 s, not {arguments.duration:g} s.")
    filters = chosen_filters(arguments)
    recording, review = open_argument(arguments)
    montage = chosen_montage(arguments.montage, review)
    operator = reviewed_operator(montage, recording, review, chosen_spline(arguments, montage))
    start_s = recording.start_s if arguments.start is None else arguments.start
    notices = export_traces(
        recording,
        operator,
        arguments.output,
        start_s=start_s,
        stop_s=None if arguments.duration is None else start_s + arguments.duration,
        filters=filters,
        review=review,
        with_patient=arguments.with_patient,
    )
    tell([*operator.notices, *notices])
