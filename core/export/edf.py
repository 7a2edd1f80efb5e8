"""Traces as EDF+, written piece by piece.

edfio holds a whole file in memory and writes no gaps, so it serves only to check this writer.
"""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..readers.edf_header import BLOCK_BYTES, JOINS_WORD, MONTHS, SIGNAL_FIELD_BYTES, UNKNOWN_DATE
from ..recording.recording import JOIN_LABEL, Event, Segment
from ..text import counted, listing, one_line
from .edf_ranges import DIGITAL_MAX, field_number, trace_ranges
from .excerpt import Excerpt

_STAMP_BYTES = 24
_YEARS = range(1985, 2085)
_LABEL_ENDING = 6


def write_edf(excerpt: Excerpt, path: Path) -> list[str]:
    """EDF+C, or EDF+D where the excerpt has gaps. Returns notices on what EDF could not hold."""
    segments, sfreq = excerpt.segments, excerpt.recording.sfreq
    lengths = [segment.length(sfreq) for segment in segments]
    per_record = _samples_per_record(lengths, sfreq)
    record_s = float(field_number(per_record / sfreq))
    counts = [math.ceil(length / per_record) for length in lengths]
    units, factors, lows, highs, notices = trace_ranges(excerpt)

    notes = [*excerpt.notes, *(Event(time_s, 0.0, JOIN_LABEL) for time_s in excerpt.joins_s)]
    if excerpt.recording.averaged is not None and (first_s := segments[0].start_s):
        notices.append(
            f"EDF counts from its first sample, so the average's zero is at {-first_s:g} s in it. "
            "FIF and CSV keep the times."
        )
        if first_s < 0 < segments[-1].stop_s:
            notes.append(Event(0.0, 0.0, "Time zero"))
    for segment, count, length in zip(segments, counts, lengths, strict=True):
        if spare := count * per_record - length:
            notes.append(Event(segment.stop_s, spare / sfreq, "BAD_padding"))
            notices.append(
                f"EDF holds whole records: the last value is repeated for "
                f"{counted(spare, 'sample')} at {segment.stop_s:g} s."
            )
    # The header keeps whole seconds, and the first record's stamp the rest.
    zero = excerpt.recording.start or datetime.combine(UNKNOWN_DATE, time())
    start = (zero + timedelta(seconds=segments[0].start_s)).replace(microsecond=0)
    shift_s = (zero - start).total_seconds()
    if excerpt.recording.date_known and start.year not in _YEARS:
        notices.append(
            f"EDF holds dates from 1985 to 2084, so the date in {start.year} is left out."
        )
    entries = [annotation_bytes(note, shift_s) for note in sorted(notes)]
    per_slot = math.ceil(len(entries) / sum(counts))
    slots = [b"".join(entries[i : i + per_slot]) for i in range(0, len(entries), per_slot or 1)]
    note_samples = math.ceil((_STAMP_BYTES + max(map(len, slots), default=0)) / 2)

    signals = _signal_fields(excerpt, units, lows, highs, per_record, note_samples, notices)
    unwritten = iter(slots)
    with path.open("wb") as file:
        file.write(_header(excerpt, start, sum(counts), record_s, signals))
        for segment in segments:
            for number, record in enumerate(_records(excerpt, segment, per_record)):
                scaled = (np.nan_to_num(record, posinf=0, neginf=0) * factors - lows) / (
                    highs - lows
                )
                digital = np.rint((2 * scaled.clip(0, 1) - 1) * DIGITAL_MAX).astype("<i2")
                stamp = record_stamp(segment.start_s + shift_s + number * record_s)
                text = stamp + next(unwritten, b"")
                file.write(digital.tobytes() + text.ljust(2 * note_samples, b"\0"))
    return notices


def _samples_per_record(lengths: list[int], sfreq: float) -> int:
    """The longest record up to a second that needs the least padding and keeps the exact rate."""
    exact = [
        samples
        for samples in range(1, max(round(sfreq), 1) + 1)
        if math.isclose(float(field_number(samples / sfreq)) * sfreq, samples, rel_tol=1e-12)
    ]
    # Each record carries a stamp, so a long export in tiny records would be mostly stamps.
    roomy = [samples for samples in exact if sum(lengths) / samples < 100_000 or samples >= 32]
    return min(
        roomy or [max(round(sfreq), 1)],
        key=lambda samples: (sum(-length % samples for length in lengths), -samples),
    )


def _records(excerpt: Excerpt, segment: Segment, per_record: int) -> Iterator[Floats]:
    held = np.empty((len(excerpt.operator.rows), 0))
    for traces in excerpt.traces(segment, (0.5, 1)):
        data = np.hstack([held, traces.data])
        whole = data.shape[1] // per_record * per_record
        yield from (data[:, first : first + per_record] for first in range(0, whole, per_record))
        held = data[:, whole:]
    if held.size:
        yield np.pad(held, ((0, 0), (0, per_record - held.shape[1])), mode="edge")


def _signal_fields(
    excerpt: Excerpt,
    units: list[str],
    lows: Floats,
    highs: Floats,
    per_record: int,
    note_samples: int,
    notices: list[str],
) -> list[dict[str, object]]:
    filters, rows = excerpt.filters, excerpt.operator.rows
    stated = (("HP", filters.low_hz), ("LP", filters.high_hz), ("N", filters.notch_hz))
    labels = fitted_labels(excerpt.operator.labels)
    if altered := [
        f"{r.label} to {new}" for r, new in zip(rows, labels, strict=True) if new != r.label
    ]:
        notices.append(
            f"EDF labels are 16 ASCII characters, which alters {listing(altered, most=4)}."
        )
    signals: list[dict[str, object]] = [
        {
            "label": label,
            "transducer": excerpt.operator.title,
            "unit": unit,
            "physical minimum": field_number(low),
            "physical maximum": field_number(high),
            "digital minimum": -DIGITAL_MAX,
            "digital maximum": DIGITAL_MAX,
            "prefiltering": " ".join(f"{name}:{hz:g}Hz" for name, hz in stated if hz),
            "samples per record": per_record,
        }
        for unit, label, low, high in zip(units, labels, lows[:, 0], highs[:, 0], strict=True)
    ]
    annotations = {
        "label": "EDF Annotations",
        "physical minimum": -1,
        "physical maximum": 1,
        "digital minimum": -32768,
        "digital maximum": 32767,
        "samples per record": note_samples,
    }
    return [*signals, annotations]


def fitted_labels(labels: Sequence[str]) -> list[str]:
    """Labels that fit and differ. They give up their middle, since the ending names the side."""
    width = SIGNAL_FIELD_BYTES["label"]
    taken = {label for label in labels if label == _ascii(label)[:width]}
    fitted = []
    for label in labels:
        plain = short = _ascii(label)
        if label not in taken:
            head, ending, number = plain[:-_LABEL_ENDING], plain[-_LABEL_ENDING:], 1
            while len(short) > width or short in taken:
                joint = "~" if number == 1 else f"~{number}~"
                short = head[: width - _LABEL_ENDING - len(joint)] + joint + ending
                number += 1
            taken.add(short)
        fitted.append(short)
    return fitted


def _header(
    excerpt: Excerpt,
    start: datetime,
    records: int,
    record_s: float,
    signals: list[dict[str, object]],
) -> bytes:
    known = excerpt.recording.date_known and start.year in _YEARS
    remarks = " simulated" * excerpt.recording.simulated + f" {JOINS_WORD}" * bool(excerpt.joins_s)
    variant = "EDF+D" if len(excerpt.segments) > 1 else "EDF+C"
    return header_bytes(variant, start, known, records, record_s, signals, excerpt.patient, remarks)


def header_bytes(
    variant: str,
    start: datetime,
    date_known: bool,
    records: int,
    record_s: float,
    signals: list[dict[str, object]],
    patient: str = "",
    remarks: str = "",
) -> bytes:
    """The header of an "EDF+C", "EDF+D" or "BDF+D" file."""
    day = start.date() if date_known else UNKNOWN_DATE
    long_date = f"{day:%d}-{MONTHS[day.month - 1]}-{day:%Y}" if date_known else "X"
    fields: list[tuple[object, int]] = [
        (0, 8),
        (f"X X X {'_'.join(patient.split()) or 'X'}", 80),
        (f"Startdate {long_date} X X Brainward{remarks}", 80),
        (f"{day:%d.%m.%y}", 8),
        (f"{start:%H.%M.%S}", 8),
        (BLOCK_BYTES * (len(signals) + 1), 8),
        (variant, 44),
        (records, 8),
        (field_number(record_s), 8),
        (len(signals), 4),
    ]
    for name, width in SIGNAL_FIELD_BYTES.items():
        fields += [(signal.get(name, ""), width) for signal in signals]
    header = "".join(_ascii(str(value))[:width].ljust(width) for value, width in fields).encode()
    return b"\xffBIOSEMI" + header[8:] if variant.startswith("BDF") else header


def record_stamp(start_s: float) -> bytes:
    return f"{_seconds(start_s)}\x14\x14\0".encode()


def annotation_bytes(note: Event, shift_s: float) -> bytes:
    duration = f"\x15{_seconds(note.duration_s)[1:]}" if note.duration_s else ""
    text = one_line(note.label.translate(dict.fromkeys(range(32), " ")))
    return f"{_seconds(note.onset_s + shift_s)}{duration}\x14{text}\x14\0".encode(errors="replace")


def _seconds(value: float) -> str:
    return f"{round(value, 8) + 0.0:+.8f}".rstrip("0").rstrip(".")


def _ascii(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text).replace("μ", "u").replace("λ", "lambda")
    return "".join(c if " " <= c <= "~" else "_" for c in plain if not unicodedata.combining(c))
