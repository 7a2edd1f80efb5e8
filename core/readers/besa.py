"""BESA's text files: an average (.avr, a row a channel) and .mul (a row a sample).

MNE's reader refuses an .elp of four columns, which BESA itself writes.
"""

import re
from dataclasses import replace
from pathlib import Path

from ..arrays import Floats
from ..errors import BrainwardError
from ..head.electrodes import standard_name
from ..recording.channels import StatedChannel, resolve_channels
from ..recording.header_fields import (
    factor,
    filled_lines,
    number,
    number_table,
    sibling,
    whole_number,
)
from ..recording.limits import (
    MOST_TEXT_RECORDING_BYTES,
    check_channel_count,
    check_rate,
    check_time,
    limited_text,
)
from ..recording.position_files import Point, read_points
from ..recording.recording import ArrayRecording, Recording
from ..recording.triggers import trigger_events
from ..text import counted

# Samples, channels, first time, interval and bins per microvolt.
_AVR_KEYS = ("Npts", "Nchan", "TSB", "DI", "SB")
_MUL_KEYS = ("TimePoints", "Channels", "BeginSweep[ms]", "SamplingInterval[ms]", "Bins/uV")
# A .mul does not say whether it is an average. One that starts at zero and is long is not.
_LONGEST_AVERAGE_S = 5.0


def read_besa(path: Path) -> Recording:
    """An .avr or .mul. One without labels takes them from the .elp beside it."""
    lines = filled_lines(limited_text(path, MOST_TEXT_RECORDING_BYTES))
    first = lines.pop(0)[1][:2000].replace("µ", "u") if lines else ""
    header = {key.lower(): value for key, value in re.findall(r"([^\s=]+)\s*=\s*(\S+)", first)}
    multiplexed = _MUL_KEYS[0].lower() in header
    keys = _MUL_KEYS if multiplexed else _AVR_KEYS
    samples, count, start_ms, step_ms, bins = (header.get(key.lower()) for key in keys)
    if samples is None or start_ms is None or step_ms is None or bins is None:
        missing = next(key for key in keys if key.lower() not in header and key != keys[1])
        raise BrainwardError(f"its first line lacks '{missing}=', which a BESA file has")
    interval_ms, scale = factor(step_ms, keys[3]), factor(bins, keys[4])
    sfreq, start_s = _rate(interval_ms, step_ms), number(start_ms, keys[2]) / 1000
    check_rate(sfreq)
    check_time(start_s)

    length = whole_number(samples, keys[0])
    # Old averages state no number of channels, and have no line of labels.
    labels = lines.pop(0)[1].split() if lines and (count or multiplexed) else []
    channel_count = whole_number(count, keys[1]) if count else len(labels or lines)
    check_channel_count(channel_count)
    # Some writers add a column of triggers, with or without a label, and do not count it.
    triggers = multiplexed and bool(lines) and len(lines[0][1].split()) == channel_count + 1
    if triggers and len(labels) > channel_count and standard_name(labels[-1]):
        triggers = False
    elif triggers:
        labels, channel_count = [*labels, "Trigger"][: channel_count + 1], channel_count + 1
    if labels and len(labels) != channel_count:
        raise BrainwardError(f"it states {channel_count} channels but has {len(labels)} labels")
    shape = (length, channel_count) if multiplexed else (channel_count, length)
    data = _matrix(lines, *shape).T if multiplexed else _matrix(lines, *shape)
    data[: channel_count - triggers] *= 1e-6 / scale

    notices: list[str] = []
    stated = _stated(path, labels, channel_count, sfreq, notices)
    if triggers:
        stated[-1] = StatedChannel(labels[-1], sfreq, unit="", file_unit="")
        notices.append("The last column, which the header does not count, is read as triggers.")
    channels, resolved = resolve_channels(stated)
    recording = ArrayRecording(data, channels, start_s=start_s, notices=notices + resolved)
    if triggers:
        recording._events = tuple(trigger_events(recording, [channel_count - 1]))
    if not multiplexed or start_s < 0 or recording.duration_s <= _LONGEST_AVERAGE_S:
        recording.averaged = 1
    return recording


def _rate(interval_ms: float, written: str) -> float:
    """The whole rate whose interval rounds to the written one, as 256 Hz does to 3.906 ms."""
    sfreq = 1000 / interval_ms
    decimals = len(written.replace(",", ".").partition(".")[2])
    whole = round(min(sfreq, 1e9))
    fits = whole and decimals >= 3 and abs(1000 / whole - interval_ms) <= 0.51 * 10.0**-decimals
    return float(whole) if fits else sfreq


def _matrix(lines: list[tuple[int, str]], rows: int, columns: int) -> Floats:
    if len(lines) != rows or not rows:
        raise BrainwardError(f"it holds {counted(len(lines), 'row')} of samples, not {rows}")
    return number_table([(count, line.split()) for count, line in lines], columns)


def _stated(
    path: Path, labels: list[str], count: int, sfreq: float, notices: list[str]
) -> list[StatedChannel]:
    blank = StatedChannel("", sfreq, file_unit="µV")
    if labels:
        return [replace(blank, label=label) for label in labels]
    points: list[Point] = []
    if side_file := sibling(path, ".elp"):
        try:
            points = [point for point in read_points(side_file) if point.type not in ("FID", "CTR")]
        except BrainwardError as error:
            raise BrainwardError(f"its labels are in {side_file.name}, but {error}") from error
        if len(points) != count:
            points = [point for point in points if point.type != "REF"]
    if len(points) != count:
        notices.append(f"The file has no labels, and no .elp beside it names {count} channels.")
        return [replace(blank, label=f"Channel {index + 1}") for index in range(count)]
    return [replace(blank, label=p.name or f"E{i + 1}") for i, p in enumerate(points)]
