"""Marks as MNE's annotations."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..recording.closed_pauses import has_closed_pauses, in_stored_time, in_true_time
from ..recording.recording import GAP_LABEL, Recording
from ..recording.stored_time import StoredTime
from ..review.labels import mark_label, meaning
from ..review.marks import Mark
from ..review.review import Review
from ..text import one_line
from .imported import Note

if TYPE_CHECKING:
    import mne

# FIF keeps annotations in single precision.
_SAME_TIME_S = 0.005
_PAUSES = "pauses"
_OWN = re.compile(r"Spike [1-9]\b|BAD_Artifact\b")


def to_annotations(
    marks: Iterable[Mark], review: Review | None = None, recording: Recording | None = None
) -> mne.Annotations:
    """For `raw.set_annotations`. Artifacts start with BAD_, so that MNE leaves them out too.

    Args:
        marks: Marks, whose times are in seconds.
        review: Names the spike types.
        recording: Give it for a Raw that MNE has read from its file, with the pauses closed.
    """
    import mne

    review, marks = review or Review(), list(marks)
    if closed := recording is not None and has_closed_pauses(recording):
        marks = in_stored_time(marks, recording)
    labels = ["BAD_" * (mark.kind == "artifact") + mark_label(mark, review) for mark in marks]
    # MNE would reject the EEG under a comment such as "bad headache".
    labels = [
        "Comment: " * (mark.kind == "comment" and label.lower().startswith(("bad", "edge"))) + label
        for mark, label in zip(marks, labels, strict=True)
    ]
    onsets_s, durations_s = [m.onset_s for m in marks], [m.duration_s for m in marks]
    extras = [{_PAUSES: "closed"} for _ in marks] if closed else None
    return mne.Annotations(onsets_s, durations_s, labels, extras=extras)


def annotation_notes(
    annotations: mne.Annotations, recording: Recording | None, notices: list[str]
) -> list[Note]:
    """The annotations, counted from the recording's first sample."""
    notes = [
        Note(float(onset_s), float(duration_s) if duration_s > 0 else 0.0, meaning(str(label)))
        for onset_s, duration_s, label in zip(
            annotations.onset, annotations.duration, annotations.description, strict=True
        )
    ]
    raw = recording.mne_raw if recording else None
    if raw is not None and annotations is raw.annotations:
        return _moved(notes, -raw.first_time)
    notes = _from_first_sample(notes, annotations.orig_time, recording, notices)
    if recording and any(_PAUSES in (extra or ()) for extra in annotations.extras):
        time = StoredTime(recording.segments)
        return [Note(*time.true_span_s(n.onset_s, n.duration_s), n.meaning) for n in notes]
    # What comes from `to_mne` or `to_annotations` otherwise is on our own clock.
    ours = any(label == GAP_LABEL or _OWN.match(label) for label in annotations.description)
    return notes if ours else in_true_time(notes, recording, notices)


def text_annotation_notes(
    text: str, notes: Iterable[Note], recording: Recording | None, notices: list[str]
) -> list[Note]:
    """The rows of MNE's text file, counted from the recording's first sample."""
    origin = None
    if stated := re.search(r"(?m)^\W*orig_time *: *([^\r\n,;\t\"]*)", text):
        try:
            origin = datetime.fromisoformat(stated[1].strip())
        except ValueError as error:
            raise BrainwardError(f"its orig_time, {stated[1]!r}, is no date and time") from error
    return in_true_time(
        _from_first_sample(list(notes), origin, recording, notices), recording, notices
    )


def _from_first_sample(
    notes: list[Note], origin: datetime | None, recording: Recording | None, notices: list[str]
) -> list[Note]:
    raw, shift_s = recording.mne_raw if recording else None, 0.0
    if origin is None:
        if recording and raw is not None and raw.first_time and notes:
            shift_s = _undated_shift_s(notes, recording, raw.first_time, notices)
    elif raw is not None and raw.info["meas_date"]:
        # Not from the recording's start, which may have been moved to its time zone.
        shift_s = (origin.replace(tzinfo=UTC) - raw.info["meas_date"]).total_seconds()
        shift_s -= raw.first_time
    elif recording and recording.start and recording.date_known:
        # MNE labels the local clock as UTC.
        shift_s = (origin.replace(tzinfo=None) - recording.start).total_seconds()
    else:
        notices.append(
            "The annotations count from a clock time, which is taken as that of the first sample."
        )
    return _moved(notes, shift_s)


def _undated_shift_s(
    notes: list[Note], recording: Recording, first_time_s: float, notices: list[str]
) -> float:
    """Without a date, MNE counts from the first sample until it puts annotations on a Raw.

    From then on they include the Raw's `first_time`, and nothing in them says so.
    """
    onsets_s = np.array([note.onset_s for note in notes])
    events_s = np.array([event.onset_s for event in recording.events])

    def on_events(times_s: Floats) -> int:
        early, late = (np.searchsorted(events_s, times_s + way * _SAME_TIME_S) for way in (-1, 1))
        return int((late > early).sum())

    def inside(times_s: Floats) -> bool:
        return bool(times_s.min() > -_SAME_TIME_S and times_s.max() < recording.stop_s)

    moved_s = onsets_s - first_time_s
    as_given, as_moved = on_events(onsets_s), on_events(moved_s)
    if as_given != as_moved and max(as_given, as_moved) > len(notes) / 2:
        return -first_time_s * (as_moved > as_given)
    moved = inside(moved_s) and not inside(onsets_s)
    said = (
        f"The annotations have no date, and the recording has a first_time of {first_time_s:g} s."
    )
    if moved:
        notices.append(f"{said} Only with that taken off do they fit into it, so it is taken off.")
    elif inside(moved_s) or not inside(onsets_s):
        notices.append(
            f"{said} They are counted from its first sample: if they come from a Raw's "
            "annotations, they are that much too late."
        )
    return -first_time_s * moved


def _moved(notes: list[Note], shift_s: float) -> list[Note]:
    return [replace(note, onset_s=round(note.onset_s + shift_s, 9)) for note in notes]


def read_annotation_file(path: Path) -> mne.Annotations:
    import mne

    try:
        with mne.utils.use_log_level("error"):
            return mne.read_annotations(path)
    except Exception as error:  # A damaged file can raise anything from inside a reader.
        raise BrainwardError(
            f"it holds no annotations that MNE reads ({one_line(error)})"
        ) from error
