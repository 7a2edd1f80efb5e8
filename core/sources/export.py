"""Results of source analysis as files: tables, waveforms and MNE's dipole files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import BrainwardError
from ..files import replacing
from ..readers.guard import require_output
from ..recording.recording import Recording
from ..recording.traces import Traces
from ..tables import TABLE_ENDINGS, write_table
from ..units import shown_unit
from .moving import MovingDipole
from .result import Fit

RESULT_ENDINGS = (*TABLE_ENDINGS, ".dip")


def write_result(
    path: Path, result: Fit | MovingDipole, recording: Recording, frame: str = "sphere"
) -> None:
    """The table, or as .dip each located source at the sample nearest to its peak, in `frame`."""
    if require_output(path, RESULT_ENDINGS, recording) != ".dip":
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
    require_output(path, TABLE_ENDINGS, recording)
    if not rows:
        raise BrainwardError(f"Cannot write {path}: no source is switched on.")
    write_table(path, [rows[0], *(row.values() for row in rows)])
