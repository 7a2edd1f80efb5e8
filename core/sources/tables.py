"""Results of source analysis as files: tables, waveforms and MNE's dipole files."""

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import BrainwardError
from ..export.traces import require_other_file
from ..files import replacing
from ..recording.recording import Recording
from ..recording.traces import Traces
from ..text import as_cell
from ..units import shown_unit
from .moving import MovingDipole
from .result import Fit

_TABLES = {".csv": ",", ".tsv": "\t"}


def require_format(path: Path, recording: Recording, *, dipoles: bool = False) -> None:
    if path.suffix.lower() not in _TABLES and not (dipoles and path.suffix == ".dip"):
        endings = ".csv, .tsv or .dip" if dipoles else ".csv or .tsv"
        raise BrainwardError(f"Cannot write {path}: its name must end in {endings}.")
    require_other_file(recording, path)


def write_result(
    path: Path, result: Fit | MovingDipole, recording: Recording, frame: str = "sphere"
) -> None:
    """The table, or as .dip each located source at the sample nearest to its peak, in `frame`."""
    require_format(path, recording, dipoles=True)
    if path.suffix != ".dip":
        write_rows(path, result.table(), recording)
        return
    dipole = (
        result.to_mne(frame) if isinstance(result, MovingDipole) else result.peaks_to_mne(frame)
    )
    with replacing(path) as draft:
        dipole.save(draft, overwrite=True, verbose="error")


def write_waveforms(path: Path, waveforms: Traces, recording: Recording) -> None:
    """`time_s`, then a column a trace in nAm; a component's in µV."""
    shown = waveforms.data.T * [shown_unit(unit)[1] for unit in waveforms.units]
    rows = [
        {"time_s": round(time_s, 9)} | dict(zip(waveforms.labels, values, strict=True))
        for time_s, values in zip(waveforms.times_s.tolist(), shown.round(5).tolist(), strict=True)
    ]
    write_rows(path, rows, recording)


def write_rows(path: Path, rows: Sequence[Mapping[str, Any]], recording: Recording) -> None:
    require_format(path, recording)
    if not rows:
        raise BrainwardError(f"Cannot write {path}: no source is switched on.")
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter=_TABLES[path.suffix.lower()], lineterminator="\n")
        for cells in [list(rows[0]), *(list(row.values()) for row in rows)]:
            writer.writerow(as_cell(cell) if isinstance(cell, str) else cell for cell in cells)
