"""Writing an operator for other programs."""

from __future__ import annotations

from pathlib import Path

from ..errors import BrainwardError
from ..files import PathLike, replacing
from ..montage.brainstorm import mon_text
from ..montage.mtg import mtg_text
from ..montage.operator import Operator
from ..montage.other_formats import shown_weights
from ..montage.sums import number_text
from ..montage.terms import per_microvolt
from ..readers.guard import require_output
from ..readers.opening import as_recording
from ..recording.recording import AnyRecording, Recording
from ..tables import joined
from ..text import as_cell, listing
from ..units import shown_unit

EXPORT_FORMATS = {
    "Brainstorm montage": (".mon",),
    "EDFbrowser montage": (".mtg",),
    "Plain matrix, as BCI2000 takes": (".txt",),
    "Matrix with labels": (".csv",),
}


def export_operator(
    operator: Operator, path: PathLike, recording: AnyRecording | None = None
) -> list[str]:
    """Write the matrix as .mon, EDFbrowser's .mtg, plain .txt or labelled .csv; return notices.

    The weights take µV to µV, µV/cm² or nAm.

    Args:
        operator: What to write.
        path: The file to write. Its ending chooses the format.
        recording: The operator's own. Its files are then safe, and notices cover its corrections.
    """
    path, recording = Path(path), None if recording is None else as_recording(recording)
    writers = {".mon": mon_text, ".mtg": mtg_text, ".txt": _plain_text, ".csv": _labelled_text}
    ending = require_output(path, writers, recording)
    try:
        text = writers[ending](operator)
    except BrainwardError as error:
        raise BrainwardError(f"Cannot write {path}: {error}.") from error
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8-sig" if ending == ".csv" else "utf-8", newline="\n")
    return _notices(operator, ending, recording)


def _plain_text(operator: Operator) -> str:
    return "".join("\t".join(map(number_text, row)) + "\n" for row in shown_weights(operator))


def _labelled_text(operator: Operator) -> str:
    rows = [
        [as_cell(row.label), as_cell(shown_unit(row.unit)[0]), *map(number_text, weights)]
        for row, weights in zip(operator.rows, shown_weights(operator), strict=True)
    ]
    return joined([["trace", "unit", *map(as_cell, operator.channels)], *rows], ",")


def _notices(operator: Operator, ending: str, recording: Recording | None) -> list[str]:
    notices = []
    units = dict.fromkeys(shown_unit(u)[0] for u in operator.units if per_microvolt(u) != 1)
    if units:
        notices.append(f"The weights take µV to {listing(units)}; other programs may still say µV.")
    if any(row.style.has_filters for row in operator.rows):
        notices.append("A matrix does not hold the filters of single traces.")
    if ending == ".mtg":
        notices.append(
            "EDFbrowser leaves out, without a word, each trace whose channels differ in rate, unit "
            "or resolution. Its tool 'Unify resolution' mends the last."
        )
    if recording and recording.uncorrected is not recording:
        notices.append(
            "The matrix is for the corrected channels. It does not itself correct a unit or a sign."
        )
    return notices
