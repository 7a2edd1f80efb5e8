"""BrainVision: a header (.vhdr or .ahdr), markers (.vmrk) and samples (.eeg).

MNE's reader joins pauses, ignores each channel's reference, and loses a set that was renamed.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from ..arrays import Floats
from ..errors import BrainwardError
from ..head.electrodes import site_from_angles, standard_name
from ..recording.channels import StatedChannel, split_label
from ..recording.header_fields import (
    factor,
    filled_lines,
    ini_sections,
    linked_file,
    number,
    number_or_none,
    number_table,
    settings,
    unquoted,
    whole_number,
)
from ..recording.limits import (
    MOST_TEXT_RECORDING_BYTES,
    check_channel_count,
    check_rate,
    check_time,
    limited_bytes,
    limited_text,
)
from ..recording.recording import ArrayRecording, Recording, Segment
from ..text import counted, decode, guessed_code_page, listing
from ..units import VOLT, volts_per
from .binary import SampleTable, TableRecording
from .pauses import Timeline

_TYPES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
_NEW_SEGMENT = "new segment"

Sections = dict[str, list[tuple[int, str]]]


@dataclass(frozen=True)
class _Marker:
    type: str
    text: str
    sample: int
    samples: int
    clock: datetime | None


def read_brainvision(path: Path) -> Recording:
    """A set, given its header."""
    sections = ini_sections(limited_text(path))
    common = settings(sections.get("commoninfos", []))
    if not common:
        raise BrainwardError(f"{path.name} lacks [Common Infos], which a BrainVision header has")
    if common.get("datatype", "TIMEDOMAIN").upper() != "TIMEDOMAIN":
        raise BrainwardError("it holds spectra, not samples in time")
    count = whole_number(common.get("numberofchannels", ""), "NumberOfChannels")
    check_channel_count(count)
    sfreq = round(1e6 / factor(common.get("samplinginterval", ""), "SamplingInterval"), 6)
    check_rate(sfreq)

    notices: list[str] = []
    # The protected form has one more column, which its header does not count.
    table = _table(path, sections, count + (path.suffix.lower() == ".ahdr"), notices)
    stated, gains = _channels(sections, count, sfreq)
    marker_file = linked_file(path, common.get("markerfile", ""), (".vmrk", ".amrk"), notices)
    marker_bytes = limited_bytes(marker_file) if marker_file else b""
    markers = _markers(decode(marker_bytes), bool(common.get("markerfile")), sfreq, notices)
    breaks = [marker for marker in markers if marker.type.lower() == _NEW_SEGMENT]
    start = breaks[0].clock if breaks and breaks[0].sample <= 0 else None
    # The segments of an export are epochs, whose clocks may overlap.
    epochs = common.get("segmentationtype", "NOTSEGMENTED").upper() != "NOTSEGMENTED"
    resumed = [
        (marker.sample, (marker.clock - start).total_seconds())
        for marker in breaks
        if start and marker.clock and not epochs
    ]
    timeline = Timeline(resumed, table.blocks[0][1], sfreq, 0.0, (b.sample for b in breaks))
    events = [
        timeline.event(
            marker.sample / sfreq,
            marker.samples / sfreq if marker.samples > 1 else 0.0,
            "/".join(filter(None, (marker.type, marker.text))),
        )
        for marker in markers
        if marker.type.lower() != _NEW_SEGMENT
    ]
    recording = TableRecording(table, stated, gains, timeline, events, notices)
    recording.start, recording.date_known = start, start is not None
    recording.code_page = guessed_code_page(marker_bytes)
    if table.values is not None:
        recording.format_1_segments = (Segment(0.0, table.blocks[0][1] / sfreq),)
    if common.get("averaged", "").upper() == "YES":
        zero = next((m.sample for m in markers if m.type.lower() == "time 0"), 0)
        return _average(recording, -zero / sfreq, common.get("averagedsegments", ""))
    return recording


def _average(stored: Recording, start_s: float, epochs: str) -> Recording:
    data = stored.read().data
    average = ArrayRecording(data, stored.channels, start_s=start_s, notices=stored.notices)
    average.averaged = max(1, int(number_or_none(epochs) or 1))
    return average


def _table(path: Path, sections: Sections, count: int, notices: list[str]) -> SampleTable:
    common, binary = (settings(sections.get(name, [])) for name in ("commoninfos", "binaryinfos"))
    data_path = linked_file(path, common.get("datafile", ""), (".eeg", ".dat", ".seg"), notices)
    if data_path is None:
        raise BrainwardError(f"its samples, {common.get('datafile')!r}, are not beside it")
    order = common.get("dataorientation", "MULTIPLEXED")
    if order.upper() not in ("MULTIPLEXED", "VECTORIZED"):
        raise BrainwardError(f"its samples are stored as {order!r}, which is not read")
    size, by_channel = data_path.stat().st_size, order.upper() == "VECTORIZED"
    if common.get("dataformat", "").upper() == "ASCII":
        values = _text_samples(
            data_path, settings(sections.get("asciiinfos", [])), by_channel, count
        )
        return SampleTable(data_path, size, "f8", count, [(0, values.shape[1])], values=values)
    if (kind := binary.get("binaryformat", "")).upper() not in _TYPES:
        raise BrainwardError(f"its samples are stored as {kind!r}, which is not read")
    for key in ("ChannelOffset", "SegmentHeaderSize"):
        if _count(common | binary, key):
            raise BrainwardError(f"its header moves the samples by {key}, which is not read")
    skipped, trailer = (_count(common | binary, key) for key in ("DataOffset", "TrailerSize"))
    big_endian = binary.get("usebigendianorder", "").upper() == "YES"
    dtype = "<>"[big_endian] + _TYPES[kind.upper()]
    length, rest = divmod(max(size - skipped - trailer, 0), count * int(dtype[-1]))
    if rest or number_or_none(common.get("datapoints", "")) not in (None, 0, length):
        if by_channel:
            raise BrainwardError(f"{data_path.name} is not as long as its header states")
        notices.append(f"The file's length is not as stated. Its {length} whole samples are read.")
    return SampleTable(data_path, size, dtype, count, [(skipped, length)], by_channel)


def _count(stated: dict[str, str], key: str) -> int:
    if (value := whole_number(stated.get(key.lower()) or "0", key)) < 0:
        raise BrainwardError(f"its header gives {value} as {key}, which cannot be")
    return value


def _text_samples(path: Path, stated: dict[str, str], by_channel: bool, count: int) -> Floats:
    lines = filled_lines(limited_text(path, MOST_TEXT_RECORDING_BYTES))
    skipped_lines, skipped = (_count(stated, key) for key in ("SkipLines", "SkipColumns"))
    # With a decimal point, a comma can only part the cells.
    parting = r"[\s;]+" if stated.get("decimalsymbol") == "," else r"[\s;]+|(?<=\.\d),|,(?=\S*\.)"
    rows = [
        (number, re.split(parting, line.strip(" \t;"))[skipped:])
        for number, line in lines
        if number > skipped_lines
    ]
    if by_channel and len(rows) != count:
        raise BrainwardError(f"{path.name} holds {counted(len(rows), 'channel')}, not {count}")
    values = number_table(rows, len(rows[0][1]) if by_channel else count)
    return values if by_channel else values.T


def _cells(value: str, count: int) -> list[str]:
    cells = [cell.strip().replace(r"\1", ",") for cell in value.split(",")]
    return (cells + [""] * count)[:count]


def _channels(
    sections: Sections, count: int, sfreq: float
) -> tuple[list[StatedChannel], list[float]]:
    lines, places = (settings(sections.get(name, [])) for name in ("channelinfos", "coordinates"))
    stated, gains, references = [], [], []
    for key in (f"ch{index + 1}" for index in range(count)):
        if key not in lines:
            raise BrainwardError(f"it states {count} channels but has no line {key.title()}=")
        label, reference, resolution, unit = _cells(lines[key], 4)
        if unit.isdigit():
            raise BrainwardError(f"the resolution of {label!r} has a decimal comma, not a point")
        # The format defines a blank unit as microvolts.
        volts = volts_per(unit or "µV")
        gains.append(factor(resolution or "1", f"the resolution of {label!r}") * (volts or 1))
        radius, theta, phi = (number_or_none(cell) for cell in _cells(places.get(key, ""), 3))
        channel = StatedChannel(label, sfreq, VOLT if volts else unit, file_unit=unit or "µV")
        if radius and theta is not None and phi is not None:
            x, y, z = site_from_angles(theta, phi).tolist()
            channel = replace(channel, position=(x, y, z))
        stated.append(channel)
        references.append(reference)
    on_scalp = [standard_name(split_label(channel.label)[0]) for channel in stated]
    # Channels that differ in their reference show it in their labels.
    if len({name for name, known in zip(references, on_scalp, strict=True) if known}) > 1:
        stated = [
            replace(c, label=f"{c.label}-{name}") if name and not split_label(c.label)[1] else c
            for c, name in zip(stated, references, strict=True)
        ]
    else:
        stated = [replace(c, reference=name) for c, name in zip(stated, references, strict=True)]
    return stated, gains


def _markers(written: str, expected: bool, sfreq: float, notices: list[str]) -> list[_Marker]:
    sections = ini_sections(written.rstrip("\x1a\0"))
    if expected and "markerinfos" not in sections:
        notices.append("The marker file is missing or empty: there is no clock, event or pause.")
    markers, unread = [], []
    for count, line in sections.get("markerinfos", []):
        kind, text, position, size, _, stamp = _cells(unquoted(line.partition("=")[2]), 6)
        try:
            sample, samples = whole_number(position, "a position") - 1, number(size or "1", "size")
            check_time((abs(sample) + abs(samples)) / sfreq)
        except BrainwardError:
            unread.append(str(count))
            continue
        clock = None
        if re.fullmatch(r"\d{20}", stamp):
            with suppress(ValueError):
                clock = datetime.strptime(stamp, "%Y%m%d%H%M%S%f")
        markers.append(_Marker(kind, text, sample, int(samples), clock))
    if unread:
        notices.append(f"Markers that cannot be read are left out: line {listing(unread, most=5)}.")
    return sorted(markers, key=lambda marker: marker.sample)
