"""A lazy reader of EDF, EDF+ and BDF.

MNE's reader joins the records of a gapped file, misplaces samples when rates are mixed, takes
unknown units as volts and reads a whole EDF+ file to open it. So we have our own.
"""

import math
from contextlib import suppress
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..errors import BrainwardError
from ..recording.channels import StatedChannel, promises_voltage, resolve_channels
from ..recording.limits import check_time
from ..recording.quality import code_page_notice
from ..recording.recording import Event, Recording
from ..recording.stored_time import StoredTime
from ..recording.triggers import trigger_channels, trigger_events
from ..text import listing
from ..units import VOLT, volts_per
from .binary import BYTES_PER_READ, opened, read_at
from .edf_annotations import Notes, RecordTimes, read_notes, record_stamp_s
from .edf_header import EdfSignal, read_header
from .pauses import drift_notice, is_join

# Up to this size, one read of whole records beats a read for each signal.
_SMALL_RECORD_BYTES = 1 << 20
_FEW_RECORDS = 2400


class EdfRecording(Recording):
    """An EDF or BDF file. It is opened for each read, so any thread may read at any time."""

    _complete = True

    def __init__(self, path: Path) -> None:
        self.path = self._path = path
        with path.open("rb") as file:
            header = self._header = read_header(file, path.stat().st_size)
            notices = list(header.notices)
            self._signals = _usable_signals(header.signals, notices)
            self._first_stamp_s = record_stamp_s(file, header, 0) or 0.0
            check_time(self._first_stamp_s)
            self._times = self._record_times(file, notices)
            self._notes: Notes | None = None
            # Annotations may name joins, but those of a long file must wait for the background.
            if header.records <= _FEW_RECORDS or header.has_joins:
                # Too many events are no reason to refuse the samples. `events` will say so.
                with suppress(BrainwardError):
                    self._notes = read_notes(file, header)
            starts_s = self._with_joins(self._times.starts_s, self._joined_records(file))
        self._first_records = list(starts_s)
        self.signal_numbers = tuple(header.signals.index(signal) + 1 for signal in self._signals)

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
        self._first_bytes = np.array([signal.first_byte for signal in self._signals])
        self._gains = scale * [signal.gain for signal in self._signals]
        self._offsets = scale * [signal.offset for signal in self._signals]

        super().__init__(channels, self._times.segments(starts_s), notices + resolved)
        self.pauses_closed, self.format_1_segments = True, self._times.format_1_segments
        self.code_page = header.code_page
        if self._notes:
            self._take_notices(self._notes)
        self.patient, self.date_known = header.patient, header.date_known
        self.patient_code, self.header_facts = header.patient_code, header.facts
        if header.start:
            self.start = header.start + timedelta(seconds=self._first_stamp_s)

    def _record_times(self, file: BinaryIO, notices: list[str]) -> RecordTimes:
        header = self._header
        sample_s = header.record_s / max(signal.samples_per_record for signal in self._signals)
        layout = header.records, header.record_s, sample_s
        unbroken = RecordTimes(lambda record: record * header.record_s, *layout)
        if not header.discontinuous and not any(s.holds_annotations for s in header.signals):
            return unbroken
        try:
            times = RecordTimes(partial(record_stamp_s, file, header), *layout)
        except BrainwardError as error:
            if header.discontinuous:
                raise BrainwardError(f"it has gaps that cannot be placed: {error}") from error
            notices.append(f"The file is read as continuous, as its header says, although {error}.")
            return unbroken
        if len(times.starts_s) > 1 and not header.discontinuous:
            notices.append("The header says continuous, but the records' own times show gaps.")
        if times.drift_s > sample_s:
            notices.append(drift_notice(times.drift_s))
        return times

    def _joined_records(self, file: BinaryIO) -> list[float]:
        """Where recording resumed without a step in the stamps, counted in records."""
        header, joins = self._header, []
        time = StoredTime(self._times.segments(self._times.starts_s))
        for event in self._timed(self._notes) if self._notes else ():
            if is_join(event.label):
                joins.append(time.stored_s(event.onset_s) / header.record_s)
        status = [s for s in self._signals if s.label == "Status" and header.sample_bytes == 3]
        for signal in status[:1]:
            was_high = True
            for record in range(header.records):
                at = header.record_position(record) + signal.first_byte
                # Bit 16, the lowest of a sample's third byte, rises when BioSemi restarts.
                third = np.frombuffer(read_at(file, at, 3 * signal.samples_per_record), "u1")[2::3]
                if (high := third & 1).any():
                    rises = np.flatnonzero(np.diff(high.astype(int), prepend=was_high) > 0)
                    joins += (record + rises[:1] / len(high)).tolist()
                was_high = bool(high[-1])
        return joins

    def _with_joins(self, starts_s: dict[int, float], joins: list[float]) -> dict[float, float]:
        """A join lies on a sample that all signals have, so that each keeps its grid."""
        steps = math.gcd(*(signal.samples_per_record for signal in self._signals))
        result: dict[float, float] = dict(starts_s.items())
        for join in joins:
            if 0 < (record := math.ceil(join * steps - 0.01) / steps) < self._header.records:
                first = max(first for first in starts_s if first <= record)
                result[record] = round(
                    starts_s[first] + (record - first) * self._header.record_s, 9
                )
        return dict(sorted(result.items()))

    def _continue_from(self, earlier: Recording) -> None:
        if isinstance(earlier, EdfRecording):
            self._notes = self._notes or earlier._notes

    def _timed(self, notes: Notes) -> list[Event]:
        def onset_s(event: Event) -> float:
            return round(self._times.on_samples_s(event.onset_s - self._first_stamp_s), 9)

        return [Event(onset_s(event), event.duration_s, event.label) for event in notes.events]

    def _take_notices(self, notes: Notes) -> None:
        self.code_page = self.code_page or notes.code_page
        self._tell(*notes.notices)

    def _scan_events(self) -> list[Event]:
        try:
            with opened(self._path) as file:
                notes = self._notes = read_notes(file, self._header, self._notes)
        except BrainwardError as error:
            if isinstance(error.__cause__, OSError):
                raise
            raise BrainwardError(f"Cannot list the recording's events: {error}.") from error
        self._take_notices(notes)
        events, breaks_s = [], np.array([segment.start_s for segment in self.segments])
        for event in self._timed(notes):
            if not is_join(event.label):
                events.append(event)
            elif np.abs(breaks_s - event.onset_s).min() > self._header.record_s:
                events.append(event)
                self._tell(
                    "The file's annotations name joins. It is too long to be searched for them "
                    "on opening, so filters reach across them."
                )
        self._tell(*code_page_notice(self, events))
        return events + trigger_events(self, trigger_channels(self.channels), self._codes)

    def _codes(self, channels: list[int], segment: int, first: int, stop: int) -> Floats:
        """Writers disagree on whether the stored or the calibrated number is a trigger's code."""
        signal, stored = self._signals[channels[0]], self._stored(channels, segment, first, stop)
        calibrated = stored * signal.gain + signal.offset
        if self._header.sample_bytes == 3 or abs(signal.gain) >= 1:
            return stored if self._header.sample_bytes == 3 else calibrated
        whole = np.rint(calibrated)
        return np.where(np.abs(calibrated - whole) <= abs(signal.gain), whole, calibrated)

    def _samples(self, channels: list[int], segment: int, first: int, stop: int) -> Floats:
        result = self._stored(channels, segment, first, stop)
        result *= self._gains[channels, None]
        result += self._offsets[channels, None]
        return result

    def _mixed_samples(
        self, matrix: Floats, channels: list[int], segment: int, first: int, stop: int, rough: bool
    ) -> Floats:
        gains, offsets = self._gains[channels], self._offsets[channels]
        # Single precision errs by far less than one step of 16 bits, but not of 24.
        coarse = self._header.sample_bytes == 2 and (np.abs(offsets / gains) <= 2**16).all()
        dtype = np.float32 if rough and coarse else float
        stored = self._stored(channels, segment, first, stop, dtype)
        result: Floats = (matrix * gains).astype(dtype) @ stored
        result += (matrix @ offsets).astype(dtype)[:, None]
        return result

    def _stored(
        self, channels: list[int], segment: int, first: int, stop: int, dtype: type = float
    ) -> Floats:
        """The file's whole numbers, before calibration."""
        header, first_bytes = self._header, self._first_bytes[channels]
        per_record, width = self._signals[channels[0]].samples_per_record, header.sample_bytes
        first, stop = (n + round(self._first_records[segment] * per_record) for n in (first, stop))
        records = range(first // per_record, (stop - 1) // per_record + 1)
        result: Floats = np.empty((len(channels), stop - first), dtype)
        with opened(self._path) as file:
            if header.record_bytes <= _SMALL_RECORD_BYTES:
                columns = (first_bytes // width).tolist()
                step = BYTES_PER_READ // header.record_bytes
                for record in records[::step]:
                    count, base = min(step, records.stop - record), record * per_record
                    position = header.record_position(record)
                    block = _digital(read_at(file, position, count * header.record_bytes), width)
                    low, high = max(first, base), min(stop, base + count * per_record)
                    values = _signals_of(block.reshape(count, -1), columns, per_record)
                    result[:, low - first : high - first] = values[:, low - base : high - base]
            else:
                for record in records:
                    base = record * per_record
                    low, high = max(first, base), min(stop, base + per_record)
                    position = header.record_position(record) + (low - base) * width
                    for row, first_byte in zip(result, first_bytes.tolist(), strict=True):
                        raw = read_at(file, position + first_byte, (high - low) * width)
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


def _signals_of(
    records: NDArray[np.signedinteger], columns: list[int], per_record: int
) -> NDArray[np.signedinteger]:
    """(signals, samples) from (records, numbers). Each signal starts at one of `columns`."""
    (count, numbers), (down, right) = records.shape, records.strides
    shape = numbers - per_record + 1, count, per_record
    by_start = np.ndarray(shape, records.dtype, records, strides=(right, down, right))
    in_a_row = range(columns[0], columns[-1] + 1, per_record)
    chosen = by_start[in_a_row.start : in_a_row.stop : per_record]
    return (chosen if columns == list(in_a_row) else by_start[columns]).reshape(len(columns), -1)


def _digital(raw: bytes, width: int) -> NDArray[np.signedinteger]:
    if width == 2:
        return np.frombuffer(raw, "<i2")
    # Put each 24-bit sample in the top of 32 bits, so that the shift extends its sign.
    wide = np.zeros((len(raw) // 3, 4), np.uint8)
    wide[:, 1:] = np.frombuffer(raw, np.uint8).reshape(-1, 3)
    return np.asarray(wide.view("<i4").ravel() >> 8)
