"""What lies beside a recording: electrode positions, and the tables of BIDS."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ..errors import BrainwardError
from ..head.electrodes import standard_name
from ..recording.bids_files import bids_file, bids_json
from ..recording.bids_tables import table_rows
from ..recording.channels import StatedChannel, stated_channels
from ..recording.closed_pauses import in_true_time
from ..recording.corrected import RestatedRecording
from ..recording.header_fields import filled_lines, number_or_none, sibling
from ..recording.limits import check_event_count, check_time, limited_text
from ..recording.positions import placed, placement_notice, read_positions
from ..recording.recording import Event, Recording
from ..recording.traces import Kind

# EEG is left to the label, because converters call every unknown signal EEG.
_BIDS_KINDS: dict[str, Kind | None] = {
    **dict.fromkeys(("EEG", "N/A", ""), None),
    "EOG": "eog",
    "HEOG": "eog",
    "VEOG": "eog",
    "ECG": "ecg",
    "EMG": "emg",
}
_NAMING = re.compile("type|name|label|annot|descr|event|marker|condition")


def with_side_files(recording: Recording, path: Path) -> Recording:
    """The recording as the files beside `path` describe it. A damaged one is a notice."""
    stated = original = stated_channels(recording.channels)
    labels = [channel.label for channel in recording.channels]
    notices: list[str] = []
    bad: list[str] = []
    events: list[Event] = []
    if path.stem.lower().endswith("_ieeg"):
        # Unless its table says otherwise, a channel of such a file lies inside the skull.
        stated = [
            replace(c, kind="other") if k.kind == "eeg" else c
            for c, k in zip(stated, recording.channels, strict=True)
        ]
    with _or_notice("eeg.json", notices):
        common = str(bids_json(bids_file(path, "eeg.json")).get("EEGReference", "")).strip()
        if standard_name(common) and not any(channel.reference for channel in stated):
            stated = [replace(channel, reference=common) for channel in stated]
    if found := bids_file(path, "channels.tsv"):
        with _or_notice("channels.tsv", notices):
            stated, bad = _bids_channels(found, stated, original, labels)
    if found := bids_file(path, "events.tsv"):
        with _or_notice("events.tsv", notices):
            events = _bids_events(found, recording, notices)
    found = bids_file(path, "electrodes.tsv") or sibling(path, ".elp", ".sfp", ".elc", ".locs")
    if found and not path.stem.lower().endswith("_ieeg"):
        with _or_notice(f"{found.suffix} file of positions", notices):
            positions = read_positions(found, labels)
            stated = placed(stated, positions)
            # An .elp is a part of a BESA file, so using it is no assumption.
            if path.suffix.lower() not in (".avr", ".mul") or not all(c.position for c in stated):
                notices.append(placement_notice(stated, positions))
    if stated != original or events:
        recording = RestatedRecording(recording, stated, more_events=events)
    recording.bad_channels = tuple(dict.fromkeys([*recording.bad_channels, *bad]))
    recording.notices += notices
    return recording


def bids_files(path: Path) -> list[Path]:
    """The tables that describe the recording at `path`."""
    endings = "channels.tsv", "events.tsv", "electrodes.tsv", "coordsystem.json", "eeg.json"
    return [found for ending in endings if (found := bids_file(path, ending))]


@contextmanager
def _or_notice(what: str, notices: list[str]) -> Iterator[None]:
    try:
        yield
    except BrainwardError as error:
        notices.append(f"The {what} beside the recording is not used: {error}.")


def _bids_channels(
    path: Path, stated: list[StatedChannel], original: list[StatedChannel], labels: list[str]
) -> tuple[list[StatedChannel], list[str]]:
    table = table_rows(filled_lines(limited_text(path)), ("name", "type"))
    rows = {row["name"].upper(): row for _, row in table}
    if not any(label.upper() in rows for label in labels):
        raise BrainwardError("it names none of the channels")
    result, bad = [], []
    for channel, own, label in zip(stated, original, labels, strict=True):
        row = rows.get(label.upper(), {})
        kind = _BIDS_KINDS.get(row.get("type", "").upper(), "other")
        kind = kind or (own if row.get("type", "").upper() == "EEG" else channel).kind
        reference = "" if row.get("reference", "").lower() == "n/a" else row.get("reference")
        result.append(replace(channel, kind=kind, reference=reference or channel.reference))
        if row.get("status", "").lower() == "bad":
            bad.append(label)
    return result, bad


def _bids_events(path: Path, recording: Recording, notices: list[str]) -> list[Event]:
    events, samples = [], []
    for count, row in table_rows(filled_lines(limited_text(path)), ("onset", "duration")):
        if row["onset"].lower() == "n/a":
            continue
        if (onset_s := number_or_none(row["onset"])) is None:
            raise BrainwardError(f"line {count} has {row['onset'][:20]!r} as its onset")
        duration_s = max(number_or_none(row["duration"]) or 0.0, 0.0)
        check_time(abs(onset_s) + duration_s)
        events.append(Event(onset_s, duration_s, _event_name(row)))
        samples.append(number_or_none(row.get("sample", "")))
    check_event_count(len(events))
    return in_true_time(events, recording, notices, samples=samples, table=True)


def _event_name(row: dict[str, str]) -> str:
    """Data sets name their events in columns of their own, too."""
    usual = [row.get(column, "") for column in ("trial_type", "eventtype", "event_type", "value")]
    others = [
        cell
        for column, cell in sorted(row.items(), key=lambda item: not _NAMING.search(item[0]))
        if column not in ("onset", "duration", "sample")
        if _NAMING.search(column) or number_or_none(cell) is None
    ]
    return next((name for name in usual + others if name.lower() not in ("", "n/a")), "event")
