"""A lazy reader of EDF, EDF+ and BDF.

MNE's reader joins the records of a gapped file, misplaces samples when rates are mixed, takes
unknown units as volts and reads a whole EDF+ file to open it. So we have our own.
"""

from datetime import timedelta
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..arrays import Floats
from ..errors import BrainwardError
from ..recording.channels import StatedChannel, promises_voltage, resolve_channels
from ..recording.limits import check_event_count, check_time
from ..recording.recording import Event, Recording, Segment
from ..text import listing
from ..units import VOLT, volts_per
from .binary import BYTES_PER_READ, opened, read_at
from .edf_annotations import find_segments, parse_events, record_stamp_s
from .edf_header import EdfSignal, read_header

# Up to this size, one read of whole records beats a read for each signal.
_SMALL_RECORD_BYTES = 1 << 20


class EdfRecording(Recording):
    """An EDF or BDF file. It is opened for each read, so any thread may read at any time."""

    def __init__(self, path: Path) -> None:
        self.path = self._path = path
        with path.open("rb") as file:
            header = self._header = read_header(file, path.stat().st_size)
            notices = list(header.notices)
            self._signals = _usable_signals(header.signals, notices)
            self._notes = [signal for signal in header.signals if signal.holds_annotations]
            self._first_stamp_s = self._stamp_s(file, 0) or 0.0
            check_time(self._first_stamp_s)
            runs = self._runs(file, notices)
        self._scanned: tuple[int, tuple[Event, ...]] = 0, ()
        self._first_records = [first for first, _ in runs]

        volts = _volts(self._signals, notices)
        channels, resolved = resolve_channels(
            [
                StatedChannel(
                    signal.label,
                    round(signal.samples_per_record / header.record_s, 9),
                    VOLT if factor else signal.unit,
                    file_unit=signal.unit or "µV" * bool(factor),
                )
                for signal, factor in zip(self._signals, volts, strict=True)
            ]
        )
        scale = np.array([factor or 1.0 for factor in volts])
        self._gains = scale * [signal.gain for signal in self._signals]
        self._offsets = scale * [signal.offset for signal in self._signals]

        super().__init__(channels, [segment for _, segment in runs], notices + resolved)
        self.patient, self.date_known = header.patient, header.date_known
        self.patient_code = header.patient_code
        if header.start:
            self.start = header.start + timedelta(seconds=self._first_stamp_s)

    def _runs(self, file: BinaryIO, notices: list[str]) -> list[tuple[int, Segment]]:
        header = self._header
        unbroken = [(0, Segment(0.0, header.records * header.record_s))]
        if not self._notes and not header.discontinuous:
            return unbroken
        sample_s = header.record_s / max(signal.samples_per_record for signal in self._signals)
        try:
            runs = find_segments(
                lambda record: self._stamp_s(file, record),
                header.records,
                header.record_s,
                sample_s,
            )
        except BrainwardError as error:
            if header.discontinuous:
                raise BrainwardError(f"it has gaps that cannot be placed: {error}") from error
            notices.append(f"The file is read as continuous, as its header says, although {error}.")
            return unbroken
        if len(runs) > 1 and not header.discontinuous:
            notices.append("The header says continuous, but the records' own times show gaps.")
        first, last = runs[-1]
        drift_s = (self._stamp_s(file, header.records - 1) or 0.0) - self._first_stamp_s
        drift_s -= last.start_s + (header.records - 1 - first) * header.record_s
        if abs(drift_s) > sample_s:
            notices.append(
                f"The records' times drift by {drift_s:.3f} s against the sampling rate. "
                "Events may be off by as much."
            )
        return runs

    def _stamp_s(self, file: BinaryIO, record: int) -> float | None:
        return (
            record_stamp_s(self._note_bytes(file, record, self._notes[0])) if self._notes else None
        )

    def _note_bytes(self, file: BinaryIO, record: int, signal: EdfSignal) -> bytes:
        size = signal.samples_per_record * self._header.sample_bytes
        return read_at(file, self._header.record_position(record) + signal.first_byte, size)

    def _continue_from(self, earlier: Recording) -> None:
        if isinstance(earlier, EdfRecording):
            events = earlier._events
            self._scanned = (
                earlier._scanned if events is None else (earlier._header.records, events)
            )

    def _scan_events(self) -> list[Event]:
        first, events = self._scanned[0], list(self._scanned[1])
        with opened(self._path) as file:
            for record in range(first, self._header.records if self._notes else 0):
                for signal in self._notes:
                    notes = self._note_bytes(file, record, signal)
                    events += parse_events(notes, self._first_stamp_s)
                try:
                    check_event_count(len(events))
                except BrainwardError as error:
                    raise BrainwardError(f"Cannot list the recording's events: {error}.") from error
        return events

    def _samples(self, channels: list[int], segment: int, first: int, stop: int) -> Floats:
        result = self._stored(channels, segment, first, stop)
        result *= self._gains[channels, None]
        result += self._offsets[channels, None]
        return result

    def _mixed_samples(
        self, matrix: Floats, channels: list[int], segment: int, first: int, stop: int
    ) -> Floats:
        result = matrix * self._gains[channels] @ self._stored(channels, segment, first, stop)
        return np.asarray(result + matrix @ self._offsets[channels, None])

    def _stored(self, channels: list[int], segment: int, first: int, stop: int) -> Floats:
        """The file's whole numbers, before calibration."""
        header, signals = self._header, [self._signals[index] for index in channels]
        per_record, width = signals[0].samples_per_record, header.sample_bytes
        first, stop = (n + self._first_records[segment] * per_record for n in (first, stop))
        records = range(first // per_record, (stop - 1) // per_record + 1)
        result = np.empty((len(signals), stop - first))
        with opened(self._path) as file:
            if header.record_bytes <= _SMALL_RECORD_BYTES:
                columns = [signal.first_byte // width for signal in signals]
                step = BYTES_PER_READ // header.record_bytes
                for record in records[::step]:
                    count, base = min(step, records.stop - record), record * per_record
                    position = header.record_position(record)
                    raw = read_at(file, position, count * header.record_bytes)
                    block = _digital(raw, width).reshape(count, -1)
                    low, high = max(first, base), min(stop, base + count * per_record)
                    stored = sliding_window_view(block, per_record, axis=1)[:, columns]
                    values = stored.swapaxes(0, 1).reshape(len(signals), -1)
                    result[:, low - first : high - first] = values[:, low - base : high - base]
            else:
                for record in records:
                    base = record * per_record
                    low, high = max(first, base), min(stop, base + per_record)
                    position = header.record_position(record) + (low - base) * width
                    for row, signal in zip(result, signals, strict=True):
                        raw = read_at(file, position + signal.first_byte, (high - low) * width)
                        row[low - first : high - first] = _digital(raw, width)
        return result


def _usable_signals(signals: tuple[EdfSignal, ...], notices: list[str]) -> list[EdfSignal]:
    recorded = [signal for signal in signals if not signal.holds_annotations]
    usable = [signal for signal in recorded if signal.gain and signal.samples_per_record]
    if not usable:
        raise BrainwardError("none of its signals has a usable calibration")
    if len(usable) < len(recorded):
        names = listing(repr(signal.label) for signal in recorded if signal not in usable)
        notices.append(f"Left out, for lack of samples or of a usable calibration: {names}.")
    return usable


def _volts(signals: list[EdfSignal], notices: list[str]) -> list[float | None]:
    """The volts in a unit of each signal; None for a signal that is no voltage."""
    # Only where the label promises a voltage is a missing unit worth an assumption.
    assumed = [s.label for s in signals if not s.unit and promises_voltage(s.label)]
    if assumed:
        notices.append(
            f"The file gives no unit for {listing(assumed, most=4)}. Microvolts are assumed."
        )
    return [1e-6 if not s.unit and s.label in assumed else volts_per(s.unit) for s in signals]


def _digital(raw: bytes, width: int) -> NDArray[np.signedinteger]:
    if width == 2:
        return np.frombuffer(raw, "<i2")
    # Put each 24-bit sample in the top of 32 bits, so that the shift extends its sign.
    wide = np.zeros((len(raw) // 3, 4), np.uint8)
    wide[:, 1:] = np.frombuffer(raw, np.uint8).reshape(-1, 3)
    return np.asarray(wide.view("<i4").ravel() >> 8)
