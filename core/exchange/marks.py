"""Reading and writing marks, in the format that a file's name and contents call for."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from ..anonymity import NameRemover
from ..errors import BrainwardError
from ..files import PathLike, replacing
from ..readers.guard import require_other_file
from ..readers.opening import as_recording
from ..recording.limits import limited_bytes
from ..recording.recording import AnyRecording, Recording
from ..review.anonymised import unnamed_marks
from ..review.marks import Mark
from ..review.review import Review
from ..text import counted, decode, listing
from .annotations import (
    annotation_notes,
    read_annotation_file,
    text_annotation_notes,
    to_annotations,
)
from .besa_events import evt_notes, evt_text
from .bids import bids_notes, bids_table, bids_text
from .imported import ImportedMarks, Note, imported
from .lists import anywave_notes, anywave_text, brainstorm_notes, brainstorm_text

if TYPE_CHECKING:
    import mne

MARK_FORMATS = {
    "BIDS events": (".tsv",),
    "BESA events": (".evt",),
    "MNE annotations": ("-annot.fif",),
    "AnyWave markers": (".mrk",),
    "Brainstorm events": (".csv",),
}
MOST_BYTES = 50_000_000

_ENDINGS = (".tsv", ".evt", ".fif", ".mrk", ".csv")
# FIF keeps annotations in single precision, which from here on is coarser than a millisecond.
_FIF_EXACT_S = 16_384


def read_marks(
    source: PathLike | mne.Annotations, recording: AnyRecording | None = None
) -> ImportedMarks:
    """The marks of another program.

    Args:
        source: A BIDS, BESA, AnyWave, Brainstorm or MNE file, or `mne.Annotations`.
        recording: If given, marks outside it are left out with a notice.
    """
    notices: list[str] = []
    recording = None if recording is None else as_recording(recording)
    if not isinstance(source, str | os.PathLike):
        return imported(annotation_notes(source, recording, notices), notices, recording)
    path = Path(source)
    try:
        # A reader adds its notices as it goes, and `imported` looks at them after the last note.
        return imported(_notes(path, recording, notices), notices, recording)
    except BrainwardError as error:
        raise BrainwardError(f"Cannot read marks from {path}: {str(error).rstrip('.')}.") from error


def _notes(path: Path, recording: Recording | None, notices: list[str]) -> Iterable[Note]:
    ending = path.suffix.lower()
    if ending == ".fif":
        return annotation_notes(read_annotation_file(path), recording, notices)
    text = _text(path, notices)
    if ending == ".evt":
        return evt_notes(text, notices)
    if table := bids_table(text):
        notes = bids_notes(table, notices)
        if re.match(r"\W*MNE-Annotations", text):
            return text_annotation_notes(text, notes, recording, notices)
        return notes
    if ending == ".mrk" or re.match(r"\W*AnyWave", text, re.IGNORECASE):
        return anywave_notes(text, notices)
    if ending == ".tsv":
        raise BrainwardError("it has no header that names the columns onset and duration")
    return brainstorm_notes(text, notices)


def _text(path: Path, notices: list[str]) -> str:
    raw = limited_bytes(path, MOST_BYTES)
    text = decode(raw).rstrip("\x1a\0")
    if "\0" in text:
        raise BrainwardError("it is not a text file, or is UTF-16 without a byte-order mark")
    if "\ufffd" in text or (not raw.isascii() and decode(raw) == raw.decode("cp1252", "replace")):
        notices.append(
            "The file is not plain UTF-8, and is read as Western Windows text. Check the accents."
        )
    return text


def require_mark_format(path: Path, recording: Recording | None = None) -> None:
    """Refuse a name that `write_marks` would, before the work that leads to it."""
    if path.suffix.lower() not in _ENDINGS:
        endings = listing(endings[0] for endings in MARK_FORMATS.values()).replace(" and ", " or ")
        raise BrainwardError(f"Cannot write {path}: its name must end in {endings}.")
    if recording:
        require_other_file(recording, path)
    if not path.absolute().parent.is_dir():
        raise BrainwardError(f"Cannot write {path}: its folder does not exist.")


def write_marks(
    path: PathLike,
    marks: Iterable[Mark],
    review: Review | None = None,
    recording: AnyRecording | None = None,
    *,
    scores: Mapping[str, float] | None = None,
    tiers: Mapping[str, str] | None = None,
) -> list[str]:
    """Write .tsv (BIDS), .evt (BESA), -annot.fif (MNE), .mrk (AnyWave) or .csv (Brainstorm).

    It returns notices on what was replaced, and on what the format could not hold.

    Args:
        path: The file to write. Its ending chooses the format.
        marks: Marks, whose times are in seconds.
        review: Names the spike types.
        recording: If given, its patient's name is taken out of texts.
        scores: A search's correlations by a mark's id, which BIDS keeps.
        tiers: A search's tiers in the same way.
    """
    path, review, notices = Path(path), review or Review(), list[str]()
    recording = None if recording is None else as_recording(recording)
    require_mark_format(path, recording)
    unnamed = NameRemover(recording.identity_words if recording else "")
    ordered, review = unnamed_marks(sorted(marks, key=lambda mark: mark.onset_s), review, unnamed)
    notices += unnamed.notices
    ending = path.suffix.lower()
    if ending != ".tsv" and (
        doubtful := sum(tier == "doubtful" for tier in (tiers or {}).values())
    ):
        notices.append(
            f"Only .tsv keeps the tiers, so here {counted(doubtful, 'doubtful find')} cannot be "
            "told from the clear ones."
        )
    with replacing(path) as draft:
        if ending == ".fif":
            _write_fif(draft, ordered, review, notices)
            return notices
        if ending == ".tsv":
            text = bids_text(ordered, review, scores or {}, tiers or {})
        elif ending == ".evt":
            text = evt_text(ordered, review, notices)
        elif ending == ".mrk":
            text = anywave_text(ordered, review)
        else:
            text = brainstorm_text(ordered, review, notices)
        draft.write_bytes(text.replace("\0", "").encode("utf-8", errors="replace"))
    return notices


def _write_fif(path: Path, marks: list[Mark], review: Review, notices: list[str]) -> None:
    if not marks:
        raise BrainwardError("There are no marks, and MNE cannot read a file without any.")
    if path.suffix != ".fif":
        raise BrainwardError("MNE needs the ending .fif in lower case.")
    to_annotations(marks, review).save(path, overwrite=True, verbose="error")
    if marks[-1].onset_s > _FIF_EXACT_S:
        notices.append("FIF rounds late times, by up to 4 ms after a day. BIDS events are exact.")
