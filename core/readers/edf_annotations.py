"""The annotation bytes of EDF+: when each record was recorded, and the events."""

import re
from bisect import bisect_right
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, BinaryIO

from ..errors import BrainwardError
from ..recording.limits import check_event_count, check_time
from ..recording.recording import Event, Segment
from ..text import counted, decode, guessed_code_page
from .binary import read_at
from .edf_header import EdfHeader, EdfSignal
from .pauses import MOST_DRIFT

_NUMBER = rb"\d{0,20}(?:[.,]\d*)?"
_TIMING = re.compile(rb"([+-]\d{1,20}(?:[.,]\d*)?)(?:\x15(%b))?" % _NUMBER)
# Writers leave out the sign, add spaces, and give durations that are none.
_LOOSE_TIMING = re.compile(
    rb" *([+-]?(?=[.,]?\d)%b) *(?:\x15 *(?:\+?(%b) *|.*))?" % ((_NUMBER,) * 2)
)
_NO_NOTE = b"\x14\x14"
# Stamps that are rounded show a drifting clock as steps of their last digit.
_LARGEST_ROUNDING_S = 0.101


@dataclass
class Notes:
    """The events of the records that have been read so far, and what could not be read."""

    events: list[Event] = field(default_factory=list)
    records: int = 0
    code_page: str = ""
    mended: int = 0
    untimed: list[int] = field(default_factory=list)
    """The record of each annotation whose own time cannot be read."""

    @property
    def notices(self) -> list[str]:
        notices = []
        if self.mended:
            notices.append(
                f"The file has {counted(self.mended, 'annotation')} whose time is not written as "
                "EDF+ asks. The onset is kept, and a duration that is no length is left out."
            )
        if self.untimed:
            notices.append(
                f"The file has {counted(len(self.untimed), 'annotation')} whose time cannot be "
                "read. Each is shown at the start of its record, with '(time unknown)'."
            )
        return notices


def _seconds(digits: bytes | None) -> float:
    return float(digits.replace(b",", b".")) if digits and digits.strip(b".,") else 0.0


def record_stamp_s(file: BinaryIO, header: EdfHeader, record: int) -> float | None:
    """The time that opens a record's annotations, from the header's start; None if it has none."""
    signal = next((signal for signal in header.signals if signal.holds_annotations), None)
    match = signal and _TIMING.match(_note_bytes(file, header, record, signal))
    return _seconds(match[1]) if match else None


def _note_bytes(file: BinaryIO, header: EdfHeader, record: int, signal: EdfSignal) -> bytes:
    size = signal.samples_per_record * header.sample_bytes
    return read_at(file, header.record_position(record) + signal.first_byte, size)


def read_notes(file: BinaryIO, header: EdfHeader, earlier: Notes | None = None) -> Notes:
    """All annotations, timed from the header's start. Those of `earlier` are not read again."""
    before = earlier or Notes()
    notes = Notes(
        [*before.events], header.records, before.code_page, before.mended, [*before.untimed]
    )
    signals = [signal for signal in header.signals if signal.holds_annotations]
    for record in range(before.records, header.records if signals else 0):
        entries = b"\0".join(_note_bytes(file, header, record, s).rstrip(b"\0") for s in signals)
        stamp = _TIMING.match(entries)
        if stamp and entries[stamp.end() :] == _NO_NOTE:
            continue
        for entry in entries.split(b"\0"):
            _parse(entry, record, _seconds(stamp[1]) if stamp else record * header.record_s, notes)
        check_event_count(len(notes.events))
    return notes


def _parse(entry: bytes, record: int, record_start_s: float, notes: Notes) -> None:
    head, *texts = entry.split(b"\x14")
    timing = _TIMING.fullmatch(head)
    if not texts and not timing:
        # Without a separator, it is a note only if it reads as one.
        texts = [head] * bool(re.fullmatch(rb"[^\x00-\x1f]*[A-Za-z]{3}[^\x00-\x1f]*", head))
    after_stamp = False
    for text in texts:
        # Nihon Kohden leaves out the zero byte between a record's stamp and its first event.
        if after_stamp and (restart := _TIMING.fullmatch(text)):
            timing = restart
        elif text.strip():
            label, _, channel = decode(text).strip().partition("@@")
            label += f" ({channel})" * bool(channel)
            notes.code_page = notes.code_page or guessed_code_page(text)
            if found := timing or _LOOSE_TIMING.fullmatch(head):
                notes.mended += not timing
                notes.events.append(Event(_seconds(found[1]), _seconds(found[2]), label))
            else:
                notes.untimed.append(record)
                notes.events.append(Event(record_start_s, 0.0, f"{label} (time unknown)"))
        after_stamp = not text


class RecordTimes:
    """The unbroken runs of records, from their stamps.

    Time only moves on, so a range of records that takes no longer than its samples holds no gap.
    Halving the other ranges finds every step while reading a few stamps.
    """

    def __init__(
        self, stamp_s: Callable[[int], float | None], records: int, record_s: float, sample_s: float
    ) -> None:
        self._stamp_s, self._records, self._record_s = stamp_s, records, record_s
        self._times_s: dict[int, float] = {}
        steps = self._steps(sample_s)
        self.starts_s = {0: 0.0}
        """By the first record of each run."""
        first = before = 0
        for record, step_s in steps.items():
            # The first step of a rounded stamp comes after half the usual time.
            drift_s = min(2 * MOST_DRIFT * (record - before + 1) * record_s, _LARGEST_ROUNDING_S)
            before, end_s = record, self.starts_s[first] + (record - first) * record_s
            if step_s > drift_s:
                first, self.starts_s[record] = record, round(max(self._time_s(record), end_s), 9)
            elif step_s < -drift_s:
                raise BrainwardError(
                    f"record {record + 1} is stamped {self._times_s[record]:g} s, before the one "
                    "ahead of it ends"
                )
        firsts = [0, *(record for record, step_s in steps.items() if step_s > 0)]
        self.format_1_segments = self.segments({r: round(self._time_s(r), 9) for r in firsts})
        runs, known = list(self.starts_s), sorted(self._times_s)
        self._clock_s = [self._time_s(record) for record in known]
        self._late_s = []
        for record, clock_s in zip(known, self._clock_s, strict=True):
            first = runs[bisect_right(runs, record) - 1]
            late_s = clock_s - self.starts_s[first] - (record - first) * record_s
            self._late_s.append(late_s if abs(late_s) > sample_s / 2 else 0.0)
        self.drift_s = max(map(abs, self._late_s))

    def segments(self, starts_s: Mapping[Any, float]) -> tuple[Segment, ...]:
        spans = pairwise([*starts_s, self._records])
        return tuple(Segment(starts_s[a], (b - a) * self._record_s) for a, b in spans)

    def on_samples_s(self, clock_s: float) -> float:
        """The time of the sample that the file's clock calls `clock_s`, from the first stamp."""
        return clock_s - self._late_s[max(bisect_right(self._clock_s, clock_s) - 1, 0)]

    def _time_s(self, record: int) -> float:
        if record not in self._times_s:
            if (stamp_s := self._stamp_s(record)) is None:
                raise BrainwardError(f"record {record + 1} has no time stamp")
            check_time(stamp_s)
            self._times_s[record] = stamp_s
        return self._times_s[record] - (self._times_s[0] if record else self._times_s[record])

    def _steps(self, sample_s: float) -> dict[int, float]:
        """How much later than its predecessor's end a record starts, where that is not nothing."""
        steps, ranges = {}, [(0, self._records - 1)]
        while ranges:
            low, high = ranges.pop()
            missing_s = -self._time_s(low) + self._time_s(high) - (high - low) * self._record_s
            if abs(missing_s) <= sample_s / 2:
                continue
            if high - low > 1:
                middle = (low + high) // 2
                ranges += [(middle, high), (low, middle)]
            else:
                steps[high] = missing_s
        return steps
