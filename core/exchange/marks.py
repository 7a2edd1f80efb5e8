"""Reading and writing marks, in the format that a file's name and contents call for."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from ..anonymity import NameRemover
from ..errors import BrainwardError
from ..files import PathLike, replacing
from ..readers.edf_annotations import read_notes, record_stamp_s
from ..readers.edf_header import BLOCK_BYTES, looks_like_edf, read_header
from ..readers.guard import require_other_file
from ..readers.opening import as_recording
from ..recording.closed_pauses import (
    CLOSED_NOTICE,
    has_closed_pauses,
    in_stored_time,
    in_true_time,
    keeps_true_time,
)
from ..recording.limits import limited_bytes
from ..recording.recording import AnyRecording, Recording
from ..review.anonymised import unnamed_marks
from ..review.labels import meaning
from ..review.marks import Mark
from ..review.review import Review
from ..text import CODE_PAGES, counted, decode, guessed_code_page, listing
from .annotations import (
    annotation_notes,
    read_annotation_file,
    text_annotation_notes,
    to_annotations,
)
from .besa_events import evt_notes, evt_text
from .bids import bids_notes, bids_table, bids_text
from .imported import MOST_MARKS, ImportedMarks, Note, imported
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
IMPORTED_FORMATS = {**MARK_FORMATS, "EDF+ annotations": (".edf", ".bdf")}
MOST_BYTES = 50_000_000

_ENDINGS = (".tsv", ".evt", ".fif", ".mrk", ".csv")
# FIF keeps annotations in single precision, which from here on is coarser than a millisecond.
_FIF_EXACT_S = 16_384
_DAY_S = 86400


def read_marks(
    source: PathLike | mne.Annotations, recording: AnyRecording | None = None
) -> ImportedMarks:
    """The marks of another program.

    Args:
        source: A BIDS, BESA, AnyWave, Brainstorm, EDF+ or MNE file, or `mne.Annotations`.
        recording: If given, marks get their times on its clock, and those outside it are left out.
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
    if ending in (".edf", ".bdf"):
        return _edf_notes(path, recording, notices)
    text = _text(path, recording, notices)
    if ending == ".evt":
        return in_true_time(list(evt_notes(text, notices)), recording, notices)
    if table := bids_table(text):
        notes = bids_notes(table, notices)
        if re.match(r"\W*MNE-Annotations", text):
            return text_annotation_notes(text, notes, recording, notices)
        rows = list(islice(notes, MOST_MARKS + 1))
        # The first release wrote its tables in true time, and without samples.
        if "mark_kind" in table.lines[0].cells and "sample" not in table.lines[0].cells:
            return rows
        return in_true_time(rows, recording, notices, samples=[n.sample for n in rows], table=True)
    if ending == ".mrk" or re.match(r"\W*AnyWave", text, re.IGNORECASE):
        return in_true_time(list(anywave_notes(text, notices)), recording, notices)
    if ending == ".tsv":
        raise BrainwardError("it has no header that names the columns onset and duration")
    return in_true_time(list(brainstorm_notes(text, notices)), recording, notices)


def _edf_notes(path: Path, recording: Recording | None, notices: list[str]) -> list[Note]:
    """Sleep laboratories keep their scoring in an EDF+ file of its own."""
    try:
        with path.open("rb") as file:
            if not looks_like_edf(file.read(BLOCK_BYTES)):
                raise BrainwardError("it does not begin as EDF and BDF do")
            file.seek(0)
            header = read_header(file, path.stat().st_size, annotations_will_do=True)
            notes, first_s = read_notes(file, header), record_stamp_s(file, header, 0) or 0.0
    except OSError as error:
        raise BrainwardError(str(error.strerror or error)) from error
    notices += notes.notices
    shift_s = -first_s
    if recording and recording.start and header.start:
        shift_s = (header.start - recording.start).total_seconds()
        if not (recording.date_known and header.date_known):
            shift_s = (shift_s + _DAY_S / 2) % _DAY_S - _DAY_S / 2
        if abs(shift_s) >= 1:
            notices.append(
                f"By its clock the file starts {abs(shift_s):g} s "
                f"{'after' if shift_s > 0 else 'before'} the recording, and its marks are moved so."
            )
    return [
        Note(round(event.onset_s + shift_s, 9), event.duration_s, meaning(event.label))
        for event in notes.events
    ]


def _text(path: Path, recording: Recording | None, notices: list[str]) -> str:
    raw = limited_bytes(path, MOST_BYTES)
    code_page = guessed_code_page(raw) and (
        (recording and recording.code_page) or guessed_code_page(raw)
    )
    text = decode(raw, code_page).rstrip("\x1a\0")
    if "\0" in text:
        raise BrainwardError("it is not a text file, or is UTF-16 without a byte-order mark")
    if code_page or "\ufffd" in text:
        name = CODE_PAGES.get(code_page, code_page or "Western")
        notices.append(
            f"The file is not plain UTF-8, and is read as {name} Windows text. Check the accents. "
            "A code page that you choose for the recording holds for its marks too."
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
    with_authors: bool = False,
) -> list[str]:
    """Write .tsv (BIDS), .evt (BESA), -annot.fif (MNE), .mrk (AnyWave) or .csv (Brainstorm).

    It returns notices on what was replaced, and on what the format could not hold.

    Args:
        path: The file to write. Its ending chooses the format.
        marks: Marks, whose times are in seconds.
        review: Names the spike types.
        recording: If given, its patient's name is taken out of texts, and its pauses are closed.
        scores: A search's correlations by a mark's id, which BIDS keeps.
        tiers: A search's tiers in the same way.
        with_authors: Whether a BIDS table says who made each mark, and when.
    """
    columns = {
        "score": {id: f"{score:.3f}" for id, score in (scores or {}).items()},
        "tier": dict(tiers or {}),
    }
    filled = {name: cells for name, cells in columns.items() if cells}
    recording = None if recording is None else as_recording(recording)
    return write_with_columns(
        Path(path), marks, review or Review(), recording, filled, with_authors
    )


def write_with_columns(
    path: Path,
    marks: Iterable[Mark],
    review: Review,
    recording: Recording | None,
    more: Mapping[str, Mapping[str, str]],
    with_authors: bool = False,
) -> list[str]:
    """`more` gives further columns of a BIDS table, each with its cells by a mark's id."""
    notices: list[str] = []
    require_mark_format(path, recording)
    unnamed = NameRemover(recording.identity_words if recording else "")
    ordered, review = unnamed_marks(sorted(marks, key=lambda mark: mark.onset_s), review, unnamed)
    notices += unnamed.notices
    ending = path.suffix.lower()
    if ending != ".tsv" and (
        doubtful := sum(tier == "doubtful" for tier in more.get("tier", {}).values())
    ):
        notices.append(
            f"Only .tsv keeps the tiers, so here {counted(doubtful, 'doubtful find')} cannot be "
            "told from the clear ones."
        )
    if with_authors and ending != ".tsv":
        notices.append("Only .tsv says who made each mark.")
    columns = {
        "marked_by": {m.id: m.author for m in ordered if with_authors and m.author},
        "marked_at": {m.id: m.made for m in ordered if with_authors and m.made},
    }
    written = ordered
    if recording and has_closed_pauses(recording):
        stored = in_stored_time(ordered, recording)
        columns["sample"] = {m.id: str(round(m.onset_s * recording.sfreq)) for m in stored}
        if ending != ".tsv" or not keeps_true_time(recording):
            written = stored
            notices += [CLOSED_NOTICE] * (stored != ordered)
    with replacing(path) as draft:
        if ending == ".fif":
            _write_fif(draft, ordered, review, recording, notices)
            return notices
        if ending == ".tsv":
            text = bids_text(written, review, {**more, **{k: v for k, v in columns.items() if v}})
        elif ending == ".evt":
            text = evt_text(written, review, notices)
        elif ending == ".mrk":
            text = anywave_text(written, review)
        else:
            text = brainstorm_text(written, review, notices)
        draft.write_bytes(text.replace("\0", "").encode("utf-8", errors="replace"))
    return notices


def _write_fif(
    path: Path, marks: list[Mark], review: Review, recording: Recording | None, notices: list[str]
) -> None:
    if not marks:
        raise BrainwardError("There are no marks, and MNE cannot read a file without any.")
    if path.suffix != ".fif":
        raise BrainwardError("MNE needs the ending .fif in lower case.")
    to_annotations(marks, review, recording).save(path, overwrite=True, verbose="error")
    if marks[-1].onset_s > _FIF_EXACT_S:
        notices.append("FIF rounds late times, by up to 4 ms after a day. BIDS events are exact.")
