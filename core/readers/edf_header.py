"""The header of an EDF, EDF+ or BDF file, read as leniently as real files need."""

import re
from bisect import bisect_left
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import BinaryIO

from ..errors import BrainwardError
from ..recording.header_fields import number, number_or_none, whole_number
from ..recording.limits import check_channel_count, check_rate, check_time
from ..text import decode, guessed_code_page

BLOCK_BYTES = 256
JOINS_WORD = "joins"
_LOOKED_AT_BYTES = 1 << 22
# EDF+ writes this date where the real one has been removed.
UNKNOWN_DATE = date(1985, 1, 1)
MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
SIGNAL_FIELD_BYTES = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "prefiltering": 80,
    "samples per record": 8,
    "reserved": 32,
}


@dataclass(frozen=True)
class EdfSignal:
    """One signal: physical value = digital × `gain` + `offset`, in `unit`."""

    label: str
    unit: str
    gain: float
    """Zero if the header gives no usable calibration."""
    offset: float
    samples_per_record: int
    first_byte: int
    sensor: str = ""
    prefiltering: str = ""

    @property
    def holds_annotations(self) -> bool:
        return self.label.upper() in ("EDF ANNOTATIONS", "BDF ANNOTATIONS")


@dataclass(frozen=True)
class EdfHeader:
    patient: str
    patient_code: str
    facts: dict[str, str]
    code_page: str
    start: datetime | None
    date_known: bool
    discontinuous: bool
    has_joins: bool
    """Our own exports say so, so that their annotations are read on opening."""
    sample_bytes: int
    first_byte: int
    records: int
    """The whole records that the file really holds."""
    record_s: float
    record_bytes: int
    signals: tuple[EdfSignal, ...]
    notices: tuple[str, ...]

    def record_position(self, record: int) -> int:
        return self.first_byte + record * self.record_bytes


def looks_like_edf(first_bytes: bytes) -> bool:
    """By its version, or by a header whose stated size fits its number of signals."""
    size, count = (number_or_none(_text(first_bytes[a:b])) for a, b in ((184, 192), (252, 256)))
    return _known_version(first_bytes) or bool(count and size == BLOCK_BYTES * (count + 1))


def _known_version(main: bytes) -> bool:
    return main[:8].strip(b" \0") == b"0" or main.startswith(b"\xffBIOSEMI")


def read_header(file: BinaryIO, file_bytes: int, *, annotations_will_do: bool = False) -> EdfHeader:
    """Parse the header of a file that `looks_like_edf`."""
    main = file.read(BLOCK_BYTES)
    if len(main) < BLOCK_BYTES:
        raise BrainwardError("the file ends inside its header")
    count = whole_number(_text(main[252:256]), "the number of signals")
    check_channel_count(count)
    table = file.read(BLOCK_BYTES * count)
    if len(table) < BLOCK_BYTES * count:
        raise BrainwardError(f"the file ends inside the header of its {count} signals")
    variant = _text(main[192:236]).upper()
    sample_bytes = 3 if main[0] == 0xFF else 2
    notices: list[str] = []
    if not _known_version(main):
        sample_bytes = 3 if b"BIOSEMI" in main[:8] or variant[:3] in ("24B", "BDF") else 2
        kind = "BDF" if sample_bytes == 3 else "EDF"
        notices.append(f"The header's version field is wrong. The rest is read as {kind}.")
    signals = _signals(table, count, sample_bytes)
    record_bytes = sample_bytes * sum(signal.samples_per_record for signal in signals)
    recorded = any(s.samples_per_record and not s.holds_annotations for s in signals)
    if not record_bytes or not (recorded or annotations_will_do):
        raise BrainwardError(
            "it holds no signals, annotations at most. Open its recording, and import it as marks"
        )
    record_s = number(_text(main[244:252]), "the length of a record")
    if record_s <= 0 and recorded:
        raise BrainwardError(f"its header states a record length of {record_s:g} s")
    for signal in signals:
        if signal.samples_per_record and not signal.holds_annotations:
            check_rate(signal.samples_per_record / record_s)

    first_byte = _first_byte(main, count, file_bytes, record_bytes, notices)
    stated = int(number_or_none(_text(main[236:244])) or -1)
    present = (file_bytes - first_byte) // record_bytes
    # A record of EDF+ always has a time stamp, so one of zeros was never written.
    least = 1 if any(signal.holds_annotations for signal in signals) else stated
    if 0 < least < (blank := present):
        present = _without_blank_records(file, first_byte, record_bytes, least, present)
        if present < blank:
            notices.append("The file ends in zeros that are no records. They are left out.")
    records = _record_count(stated, present, notices)
    check_time(records * record_s)
    start, date_known = _start(main, notices)
    return EdfHeader(
        patient=_patient_name(_text(main[8:88]), plus=variant[3:4] == "+"),
        patient_code=_text(main[8:88]).partition(" ")[0] if variant[3:4] == "+" else "",
        facts=_facts(main, signals, plus=variant[3:4] == "+"),
        code_page=guessed_code_page(main[8:88]),
        start=start,
        date_known=date_known,
        discontinuous=variant[3:5] == "+D",
        has_joins=JOINS_WORD in _text(main[88:168]).split()[5:],
        sample_bytes=sample_bytes,
        first_byte=first_byte,
        records=records,
        record_s=record_s,
        record_bytes=record_bytes,
        signals=signals,
        notices=tuple(notices),
    )


def _text(field: bytes) -> str:
    return decode(field).replace("\0", " ").strip()


def _signals(table: bytes, count: int, sample_bytes: int) -> tuple[EdfSignal, ...]:
    fields: list[dict[str, str]] = [{} for _ in range(count)]
    position = 0
    for name, width in SIGNAL_FIELD_BYTES.items():
        for signal in fields:
            signal[name] = _text(table[position : position + width])
            position += width
    signals, first_byte = [], 0
    for field in fields:
        label = field["label"]
        samples = whole_number(field["samples per record"], f"the sample count of {label!r}")
        if samples < 0:
            raise BrainwardError(f"its header states {samples} samples a record for {label!r}")
        layout, how = (samples, first_byte), (field["transducer"], field["prefiltering"])
        signals.append(EdfSignal(label, field["unit"], *_calibration(field), *layout, *how))
        first_byte += samples * sample_bytes
    return tuple(signals)


def _calibration(field: dict[str, str]) -> tuple[float, float]:
    try:
        low, high, digital_low, digital_high = (
            number(field[f"{scale} {end}"], end)
            for scale in ("physical", "digital")
            for end in ("minimum", "maximum")
        )
        gain = (high - low) / (digital_high - digital_low)
    except (BrainwardError, ZeroDivisionError):
        return 0.0, 0.0
    offset = low - gain * digital_low
    return (gain, offset) if abs(gain) < 1e30 and abs(offset) < 1e30 else (0.0, 0.0)


def _first_byte(
    main: bytes, count: int, file_bytes: int, record_bytes: int, notices: list[str]
) -> int:
    """A header may be longer than its fields, or misstate its size. The file's size decides."""
    usual, stated = BLOCK_BYTES * (count + 1), int(number_or_none(_text(main[184:192])) or 0)
    records = number_or_none(_text(main[236:244])) or 0
    fits = (file_bytes - stated) % record_bytes == 0 and (file_bytes - usual) % record_bytes
    if stated > usual and (fits or file_bytes - stated == records * record_bytes):
        notices.append(
            f"The header is {stated - usual} bytes longer than its fields, as it states."
        )
        return stated
    return usual


def _without_blank_records(
    file: BinaryIO, first_byte: int, record_bytes: int, least: int, present: int
) -> int:
    """The records before the zeros with which a recorder has reserved space."""

    def blank(record: int) -> bool:
        file.seek(first_byte + (record + 1) * record_bytes - min(record_bytes, _LOOKED_AT_BYTES))
        return not file.read(min(record_bytes, _LOOKED_AT_BYTES)).strip(b"\0")

    return bisect_left(range(present), True, least, key=blank) if blank(present - 1) else present


def _record_count(stated: int, present: int, notices: list[str]) -> int:
    if present < 1:
        raise BrainwardError("it holds a header but not one whole record of samples")
    # The file's size decides, so a count that cannot be read does no harm.
    if stated < 1:
        notices.append(
            f"The header has no record count, as if the recording were still running. "
            f"The {present} whole records in the file are read."
        )
    elif stated > present:
        notices.append(
            f"The file is cut short: it holds {present} whole records of the {stated} that "
            "its header states."
        )
    elif stated < present:
        notices.append(
            f"The header states {stated} records, but the file holds {present}. All are read."
        )
    return present


def _start(main: bytes, notices: list[str]) -> tuple[datetime | None, bool]:
    recording, date_text, time_text = _text(main[88:168]), main[168:176], main[176:184]
    try:
        hour, minute, *second = (int(part) for part in re.findall(rb"\d\d?", time_text))
        if re.search(rb"[AP]M?", time_text.upper()):
            hour = hour % 12 + 12 * (b"P" in time_text.upper())
        clock = time(hour, minute, second[0] if second else 0)
    except ValueError:
        notices.append(f"The start time {_text(time_text)!r} cannot be read: there is no clock.")
        return None, False

    short = long = None
    swapped = False
    with suppress(ValueError):
        day, month, year = (int(part) for part in re.findall(rb"\d\d?", date_text))
        if month > 12 and 0 < day <= 12:
            day, month = month, day
            swapped = True
        short = date(year + (1900 if year >= 85 else 2000), month, day)
    if match := re.match(r"STARTDATE (\d\d?)\W(\w{3})\W([12]\d{3})", recording.upper()):
        with suppress(ValueError):
            long = date(int(match[3]), MONTHS.index(match[2]) + 1, int(match[1]))
    if short and long and f"{short:%d%m%y}" != f"{long:%d%m%y}":
        notices.append(f"The header has two start dates, {short} and {long}. The first is used.")
        long = None
    if swapped and short and not long:
        notices.append(f"The start date is written with the month first, and is read as {short}.")
    found = long or short
    if found is None:
        notices.append(f"The start date is missing ({_text(date_text)!r}). The time of day stands.")
    found = found or UNKNOWN_DATE
    return datetime.combine(found, clock), found != UNKNOWN_DATE


def _facts(main: bytes, signals: tuple[EdfSignal, ...], *, plus: bool) -> dict[str, str]:
    """EDF+ parts two fields by spaces, and writes X for what is unknown. Plain EDF is free text."""
    patient, study = _text(main[8:88]).split(), _text(main[88:168]).split()
    facts: dict[str, str] = {}
    if plus and len(patient) >= 4:
        facts |= {"Sex": patient[1], "Born": patient[2], "Remarks": " ".join(patient[4:])}
    if study[:1] == ["Startdate"]:
        facts |= zip(("Study number", "Technologist", "Equipment"), study[2:], strict=False)
        study = [word for word in study[5:] if word != JOINS_WORD]
    facts["Notes"] = " ".join(study)
    recorded = [signal for signal in signals if not signal.holds_annotations]
    for name, texts in (
        ("Sensors", [signal.sensor for signal in recorded]),
        ("Filters in recording", [signal.prefiltering for signal in recorded]),
    ):
        counts = Counter(filter(None, texts)).most_common(4)
        facts[name] = "; ".join(f"{text} ({count} of {len(texts)})" for text, count in counts)
    return {name: text.replace("_", " ") for name, text in facts.items() if text.strip("X ")}


def _patient_name(field: str, *, plus: bool) -> str:
    parts = field.split()
    name = parts[3].replace("_", " ") if plus and len(parts) >= 4 else field
    return "" if set(name) <= {"X", " "} else name
