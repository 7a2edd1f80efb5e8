"""What lies beside a recording: electrode positions, and the tables of BIDS."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from ..errors import BrainwardError
from ..recording.bids_tables import table_rows
from ..recording.channels import StatedChannel, stated_channels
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


def with_side_files(recording: Recording, path: Path) -> Recording:
    """The recording as the files beside `path` describe it. A damaged one is a notice."""
    stated = original = stated_channels(recording.channels)
    labels = [channel.label for channel in recording.channels]
    notices: list[str] = []
    bad: list[str] = []
    events: list[Event] = []
    if found := _bids_file(path, "channels"):
        with _or_notice("channels.tsv", notices):
            stated, bad = _bids_channels(found, stated, labels)
    if found := _bids_file(path, "events"):
        with _or_notice("events.tsv", notices):
            events = _bids_events(found)
    if found := _bids_file(path, "electrodes") or sibling(path, ".elp", ".sfp", ".elc", ".locs"):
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
    return [p for kind in ("channels", "events", "electrodes") if (p := _bids_file(path, kind))]


@contextmanager
def _or_notice(what: str, notices: list[str]) -> Iterator[None]:
    try:
        yield
    except BrainwardError as error:
        notices.append(f"The {what} beside the recording is not used: {error}.")


def _bids_file(path: Path, kind: str) -> Path | None:
    """The nearest `*_<kind>.tsv` that says nothing of itself but what the recording does."""
    *entities, last = path.name.partition(".")[0].lower().split("_")
    if last != "eeg" or not entities:
        return None
    # A table further up holds for all recordings below it, as far as the data set's root.
    folders = [path.parent]
    while folders[-1].name.lower().startswith(("eeg", "ses-", "sub-")) and len(folders) < 4:
        folders.append(folders[-1].parent)
    for folder in folders:
        fitting = []
        with suppress(OSError):
            for other in sorted(folder.iterdir()):
                *own, ending = other.name.lower().split("_")
                own = [entity for entity in own if not entity.startswith("space-")]
                if ending == f"{kind}.tsv" and set(own) <= set(entities):
                    fitting.append((len(own), other))
        if fitting:
            return max(fitting, key=lambda pair: pair[0])[1]
    return None


def _bids_channels(
    path: Path, stated: list[StatedChannel], labels: list[str]
) -> tuple[list[StatedChannel], list[str]]:
    table = table_rows(filled_lines(limited_text(path)), ("name", "type"))
    rows = {row["name"].upper(): row for _, row in table}
    if not any(label.upper() in rows for label in labels):
        raise BrainwardError("it names none of the channels")
    result, bad = [], []
    for channel, label in zip(stated, labels, strict=True):
        row = rows.get(label.upper(), {})
        kind = _BIDS_KINDS.get(row.get("type", "").upper(), "other")
        result.append(replace(channel, kind=kind or channel.kind))
        if row.get("status", "").lower() == "bad":
            bad.append(label)
    return result, bad


def _bids_events(path: Path) -> list[Event]:
    events = []
    for count, row in table_rows(filled_lines(limited_text(path)), ("onset", "duration")):
        if row["onset"].lower() == "n/a":
            continue
        if (onset_s := number_or_none(row["onset"])) is None:
            raise BrainwardError(f"line {count} has {row['onset'][:20]!r} as its onset")
        duration_s = max(number_or_none(row["duration"]) or 0.0, 0.0)
        check_time(abs(onset_s) + duration_s)
        names = (row.get(column, "") for column in ("trial_type", "eventtype", "value"))
        label = next((name for name in names if name.lower() not in ("", "n/a")), "event")
        events.append(Event(onset_s, duration_s, label))
    check_event_count(len(events))
    return events
