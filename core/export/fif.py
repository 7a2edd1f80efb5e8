"""Traces as FIF, through MNE."""

from pathlib import Path

from ..errors import BrainwardError
from ..recording.recording import GAP_LABEL, JOIN_LABEL
from .excerpt import Excerpt

# MNE splits a larger file in several, and needs all of it in memory first.
_MOST_VALUES = 400_000_000
_MOST_SECONDS = 2**31 - 1


def write_fif(excerpt: Excerpt, path: Path) -> list[str]:
    segments = excerpt.segments
    span_s = segments[-1].stop_s - segments[0].start_s
    if span_s * excerpt.recording.sfreq * len(excerpt.operator.rows) > _MOST_VALUES:
        raise BrainwardError(
            f"{span_s / 3600:.1f} h of these traces are too much for one FIF file. "
            "Export a shorter stretch, or as .edf."
        )
    result = excerpt.read(excerpt.start_s, excerpt.stop_s).to_mne()
    if excerpt.recording.averaged is None:
        labels = result.annotations.description
        result.annotations.delete(((labels != GAP_LABEL) & (labels != JOIN_LABEL)).nonzero()[0])
        for note in excerpt.notes:
            onset_s = note.onset_s - segments[0].start_s + result.first_time
            result.annotations.append(onset_s, note.duration_s, note.label)
    notices = [f"FIF has no gaps: they are zeros, annotated {GAP_LABEL}."] * (len(segments) > 1)
    if (date := result.info["meas_date"]) and abs(date.timestamp()) >= _MOST_SECONDS:
        result.set_meas_date(None)
        notices.append(f"FIF holds dates from 1901 to 2038, so the start in {date:%Y} is left out.")
    result.save(path, overwrite=True, verbose="error")
    return notices
