"""Choosing the writer for an export, and what may be written where."""

from collections.abc import Callable, Iterable
from pathlib import Path

from ..anonymity import NameRemover
from ..errors import BrainwardError
from ..files import PathLike, replacing
from ..montage.operator import Operator
from ..readers.guard import require_output
from ..readers.opening import as_recording
from ..recording.recording import AnyRecording, Event
from ..review.labels import mark_events
from ..review.review import Review
from ..signal.filters import NO_FILTERS, Filters, idle_filters
from .csv_file import write_csv
from .edf import write_edf
from .excerpt import Excerpt
from .fif import write_fif

_WRITERS = {".csv": write_csv, ".edf": write_edf, ".fif": write_fif}


def export_traces(
    recording: AnyRecording,
    operator: Operator,
    path: PathLike,
    *,
    start_s: float | None = None,
    stop_s: float | None = None,
    filters: Filters | None = None,
    review: Review | None = None,
    with_patient: bool = False,
    progress: Callable[[float], None] | None = None,
) -> list[str]:
    """Write a montage's traces as .csv, .edf or .fif, and return notices on the result.

    Args:
        recording: A `Recording`, or an MNE Raw, Epochs or Evoked.
        operator: The montage's operator for this recording.
        path: The file to write. Its ending chooses the format.
        start_s: In seconds; by default the recording's start.
        stop_s: In seconds; by default its end.
        filters: By default none.
        review: Its marks go into EDF and FIF, beside the file's events.
        with_patient: Whether the patient's name goes into an EDF file.
        progress: Hears the share that is done, from 0 to 1, and cancels by raising.
    """
    path, recording = Path(path), as_recording(recording)
    writer = _WRITERS[require_output(path, _WRITERS, recording)]
    start_s = recording.start_s if start_s is None else start_s
    stop_s = recording.stop_s if stop_s is None else stop_s
    unnamed = NameRemover("" if with_patient else recording.identity_words)
    span_s = max(start_s, recording.start_s), min(stop_s, recording.stop_s)
    events = () if writer is write_csv else recording.events
    review = Review() if writer is write_csv else review or Review()
    excerpt = Excerpt(
        recording,
        operator,
        *span_s,
        filters or NO_FILTERS,
        exported_notes(events, review, span_s, unnamed),
        recording.patient if with_patient else "",
        progress,
    )
    if not excerpt.segments:
        gaps = ", with gaps" if recording.gaps else ""
        until = "s on" if stop_s == recording.stop_s else f"to {stop_s:g} s"
        raise BrainwardError(
            f"Nothing was recorded from {start_s:g} {until}. The recording runs from "
            f"{recording.start_s:g} to {recording.stop_s:g} s{gaps}."
        )
    notices = idle_filters(excerpt.filters, recording.sfreq) + unnamed.notices
    if start_s < recording.start_s - 1e-6 or stop_s > recording.stop_s + 1e-6:
        notices.append(
            f"The recording runs from {recording.start_s:g} to {recording.stop_s:g} s, so only "
            f"{excerpt.start_s:g} to {excerpt.stop_s:g} s is written."
        )
    with replacing(path) as draft:
        return notices + writer(excerpt, draft)


def exported_notes(
    events: Iterable[Event], review: Review, span_s: tuple[float, float], unnamed: NameRemover
) -> tuple[Event, ...]:
    notes = _within([*events, *mark_events(review.marks, review)], *span_s)
    return tuple(Event(note.onset_s, note.duration_s, unnamed(note.label)) for note in notes)


def _within(notes: Iterable[Event], start_s: float, stop_s: float) -> Iterable[Event]:
    for note in notes:
        end_s = note.onset_s + note.duration_s
        if note.onset_s < stop_s and (note.onset_s >= start_s or end_s > start_s):
            onset_s = max(note.onset_s, start_s)
            yield Event(onset_s, min(end_s, stop_s) - onset_s, note.label)
