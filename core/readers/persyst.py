"""Persyst: a layout (.lay) and samples (.dat).

MNE's reader needs a birth date and a test date, fails on a Windows path and ignores pauses.
"""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from pathlib import Path

from ..errors import BrainwardError
from ..recording.channels import StatedChannel
from ..recording.header_fields import (
    factor,
    ini_sections,
    linked_file,
    number,
    number_or_none,
    settings,
    whole_number,
)
from ..recording.limits import (
    check_channel_count,
    check_rate,
    check_time,
    limited_bytes,
    limited_text,
)
from ..recording.recording import Event, Recording
from ..text import guessed_code_page, listing
from .binary import SampleTable, TableRecording
from .edf_header import MONTHS, UNKNOWN_DATE
from .pauses import Timeline

_TYPES = {"0": "<i2", "7": "<i4"}
_DAY_S = 86400
# The sample times come from the computer's clock, which jitters against the amplifier's.
_CLOCK_RESOLUTION_S = 0.05

Lines = list[tuple[int, str]]


def read_persyst(path: Path) -> Recording:
    """A set, given its .lay."""
    sections = ini_sections(limited_text(path))
    info, patient = (settings(sections.get(name, [])) for name in ("fileinfo", "patient"))
    if not info:
        raise BrainwardError(f"{path.name} lacks [FileInfo], which a Persyst layout has")
    if (kind := info.get("filetype") or "Interleaved").lower() != "interleaved":
        raise BrainwardError(
            f"it only points to a recording of the type {kind!r}. Open that, or export it as EDF"
        )
    count = whole_number(info.get("waveformcount", ""), "WaveformCount")
    check_channel_count(count)
    sfreq = number(info.get("samplingrate", ""), "SamplingRate")
    check_rate(sfreq)
    gain = factor(info.get("calibration", ""), "Calibration") * 1e-6
    if (dtype := _TYPES.get(info.get("datatype", ""))) is None:
        raise BrainwardError(f"its DataType is {info.get('datatype')!r}, and 0 and 7 are read")

    notices: list[str] = []
    data_path = linked_file(path, info.get("file", ""), (".dat",), notices)
    if data_path is None:
        raise BrainwardError(f"its samples, {info.get('file')!r}, are not beside it")
    skipped = max(0, whole_number(info.get("headerlength") or "0", "HeaderLength"))
    size = data_path.stat().st_size
    length = max(0, size - skipped) // (count * int(dtype[-1]))
    times = _sample_times(sections.get("sampletimes", []))
    first_s = times[0][1] - times[0][0] / sfreq if times else 0.0
    resumed = [(sample, time_s - first_s) for sample, time_s in times]
    timeline = Timeline(resumed, length, sfreq, _CLOCK_RESOLUTION_S)
    labels = _labels(sections.get("channelmap", []), count)
    recording = TableRecording(
        SampleTable(data_path, size, dtype, count, [(skipped, length)]),
        [StatedChannel(label, sfreq, file_unit="µV") for label in labels],
        [gain] * count,
        timeline,
        _events(sections.get("comments", []), timeline, notices),
        notices,
    )
    names = patient.get("fullname") or f"{patient.get('first', '')} {patient.get('last', '')}"
    recording.patient = names.replace("_", " ").strip()
    recording.patient_code = patient.get("id", "")
    keys = {"Sex": "sex", "Born": "birthdate", "Technologist": "technician", "Notes": "comments1"}
    recording.header_facts = {name: patient[key] for name, key in keys.items() if patient.get(key)}
    recording.code_page = guessed_code_page(limited_bytes(path))
    _set_start(recording, patient, first_s if times else None)
    return recording


def _labels(lines: Lines, count: int) -> list[str]:
    labels = [""] * count
    for line_number, line in lines:
        label, _, column = line.rpartition("=")
        index = number_or_none(column)
        if index is None or index not in range(1, count + 1):
            raise BrainwardError(f"line {line_number} is not 'label=1' to 'label={count}'")
        labels[int(index) - 1] = label.strip()
    return labels


def _sample_times(lines: Lines) -> list[tuple[int, float]]:
    """(sample, seconds from the first midnight)."""
    pairs = []
    for count, line in lines:
        sample, time_s = (number_or_none(cell) for cell in line.partition("=")[::2])
        if sample is None or time_s is None or not 0 <= sample < 1e15:
            raise BrainwardError(f"line {count}, which places a pause, is not 'sample=seconds'")
        pairs.append((int(sample), time_s))
    result: list[tuple[int, float]] = []
    days_s = 0
    for sample, time_s in sorted(pairs):
        # Some writers start again from zero at midnight.
        if result and time_s + days_s < result[-1][1] - _DAY_S / 2:
            days_s += _DAY_S
        result.append((sample, time_s + days_s))
    return result


def _events(lines: Lines, timeline: Timeline, notices: list[str]) -> list[Event]:
    events, unread = [], []
    for count, line in lines:
        try:
            onset, duration, _, _, text = line.split(",", 4)
            onset_s, duration_s = number(onset, "an onset"), number(duration, "a duration")
            check_time(abs(onset_s) + abs(duration_s))
            events.append(timeline.event(onset_s, max(duration_s, 0), text.strip()))
        except (ValueError, BrainwardError):
            unread.append(str(count))
    if unread:
        notices.append(
            f"Comments that cannot be read are left out: line {listing(unread, most=5)}."
        )
    return events


def _set_start(recording: Recording, patient: dict[str, str], first_s: float | None) -> None:
    clock_s, written = None, patient.get("testtime", "")
    if match := re.match(r"(\d\d?)\D(\d\d)(?:\D(\d\d))?[.,\d]*\s*([AP]M)?", written.upper()):
        hour = int(match[1]) % 12 + 12 * (match[4] == "PM") if match[4] else int(match[1])
        clock_s = 3600.0 * hour + 60 * int(match[2]) + int(match[3] or 0)
    # The first sample time has the fraction of a second, but a clip may keep its source's.
    if first_s is not None and (clock_s is None or abs(first_s % _DAY_S - clock_s) < 1):
        clock_s = first_s % _DAY_S
    if clock_s is None:
        recording.notices.append("The file states no start time: there is no clock.")
        return
    day = _date(patient.get("testdate", ""), recording.notices)
    recording.start = datetime.combine(day or UNKNOWN_DATE, time()) + timedelta(seconds=clock_s)
    recording.date_known = day is not None


def _date(text: str, notices: list[str]) -> date | None:
    parts = re.split(r"[\s./-]+", text.upper().strip())
    with suppress(ValueError, OverflowError):
        first, second, third = (MONTHS.index(p) + 1 if p in MONTHS else int(p) for p in parts)
        if len(parts[0]) == 4:
            return date(min(first, 9000), second, third)
        # Persyst writes month/day/year with slashes, and the day first otherwise.
        month_first = parts[0] in MONTHS or ("/" in text and parts[1].isdigit() and first <= 12)
        month, day = (first, second) if month_first or second > 12 else (second, first)
        year = third if third > 99 else third + (1900 if third >= 85 else 2000)
        found = date(min(year, 9000), month, day)
        if day <= 12 and day != month and "".join(parts).isdigit():
            notices.append(f"The test date {text!r} is taken as {found}.")
        return found
    notices.append(f"The test date is missing ({text[:20]!r}). The time of day stands.")
    return None
