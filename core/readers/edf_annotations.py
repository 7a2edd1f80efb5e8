"""The annotation bytes of EDF+: when each record was recorded, and the events."""

import re
from collections.abc import Callable, Iterator
from functools import cache

from ..errors import BrainwardError
from ..recording.limits import check_time
from ..recording.recording import Event, Segment
from ..text import decode

_TIMING = re.compile(rb"([+-]\d{1,20}(?:[.,]\d*)?)(?:\x15(\d{0,20}(?:[.,]\d*)?))?")


def _seconds(digits: bytes | None) -> float:
    return float(digits.replace(b",", b".")) if digits and digits.strip(b".,") else 0.0


def record_stamp_s(annotations: bytes) -> float | None:
    """The time that opens a record's annotations, from the header's start; None if it has none."""
    match = _TIMING.match(annotations)
    return _seconds(match[1]) if match else None


def parse_events(annotations: bytes, first_stamp_s: float) -> Iterator[Event]:
    """The events in one record's annotations, timed from the recording's first sample."""
    for entry in annotations.rstrip(b"\0").split(b"\0"):
        head, *texts = entry.split(b"\x14")
        timing = _TIMING.fullmatch(head)
        after_stamp = False
        for text in texts if timing else ():
            # Nihon Kohden leaves out the zero byte between a record's stamp and its first event.
            if after_stamp and (restart := _TIMING.fullmatch(text)):
                timing = restart
            elif timing and text.strip():
                label, _, channel = decode(text).strip().partition("@@")
                onset_s = round(_seconds(timing[1]) - first_stamp_s, 9)
                yield Event(onset_s, _seconds(timing[2]), label + f" ({channel})" * bool(channel))
            after_stamp = not text


def find_segments(
    stamp_s: Callable[[int], float | None], records: int, record_s: float, sample_s: float
) -> list[tuple[int, Segment]]:
    """(first record, segment) for each unbroken run of records.

    Time only moves on, so a range of records that takes no longer than its samples holds no gap.
    Halving the other ranges finds every gap while reading a few stamps.
    """

    @cache
    def time_s(record: int) -> float:
        stamp = stamp_s(record)
        if stamp is None:
            raise BrainwardError(f"record {record + 1} has no time stamp")
        check_time(stamp)
        return stamp

    firsts, ranges = [0], [(0, records - 1)]
    while ranges:
        low, high = ranges.pop()
        missing_s = time_s(high) - time_s(low) - (high - low) * record_s
        if abs(missing_s) <= sample_s / 2:
            continue
        if high - low > 1:
            middle = (low + high) // 2
            ranges += [(middle, high), (low, middle)]
        elif missing_s > 0:
            firsts.append(high)
        else:
            raise BrainwardError(
                f"record {high + 1} is stamped {time_s(high):g} s, before the one ahead of it ends"
            )
    return [
        (first, Segment(round(time_s(first) - time_s(0), 9), (stop - first) * record_s))
        for first, stop in zip(firsts, [*firsts[1:], records], strict=True)
    ]
