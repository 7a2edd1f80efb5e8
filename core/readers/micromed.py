"""Micromed's .trc. neo reads the header, and the samples are a plain table."""

from datetime import timedelta
from importlib import import_module
from pathlib import Path
from typing import Any

from ..errors import BrainwardError
from ..recording.channels import StatedChannel
from ..recording.limits import check_channel_count, check_rate
from ..recording.recording import Event, Recording
from ..text import decode, guessed_code_page
from ..units import VOLT, volts_per
from .binary import SampleTable, TableRecording
from .libraries import reads
from .pauses import Timeline

UNTRIED = (
    "The Micromed reader has not been tried on a file from the vendor. Check the polarity, the "
    "amplitudes and the times against the program that recorded it."
)
_COMPRESSION_AT = 150
# The amplifier's common reference.
_GROUND = "G2"


@reads("Micromed", "neo")
def read_micromed(path: Path) -> Recording:
    with path.open("rb") as file:
        if any(file.read(_COMPRESSION_AT + 2)[_COMPRESSION_AT:]):
            raise BrainwardError("its samples are compressed. Export it as EDF")
    reader = import_module("neo.rawio.micromedrawio").MicromedRawIO(filename=str(path))
    reader.parse_header()
    signals, about = reader.header["signal_channels"], reader.raw_annotations["blocks"][0]
    check_channel_count(len(signals))
    check_rate(sfreq := float(signals["sampling_rate"][0]))
    grounds = about["segments"][0]["signals"][0]["__array_annotations__"]["ground"].tolist()
    # neo gives the unit volt as "1".
    units = ["V" if unit == "1" else unit for unit in signals["units"].tolist()]
    stated = [
        StatedChannel(
            name.strip(),
            sfreq,
            VOLT if volts_per(unit) else unit,
            file_unit=unit,
            reference="" if ground.strip().upper() == _GROUND else ground,
        )
        for name, unit, ground in zip(signals["name"].tolist(), units, grounds, strict=True)
    ]
    # (the sample of the original recording, that of this file) for each part that was kept.
    parts, size = reader.info_segments, path.stat().st_size
    described = reader.get_analogsignal_buffer_description(0, 0, "0")
    dtype, first_byte = "<" + described["dtype"], described["file_offset"]
    length = (size - first_byte) // (len(stated) * int(dtype[-1]))
    resumed = [(sample, (original - parts[0][0]) / sfreq) for original, sample in parts]
    timeline = Timeline(resumed, length, sfreq, joins=(sample for _, sample in parts))
    notes = [row for part in reader._raw_events[1] for row in part.tolist()]
    recording = TableRecording(
        SampleTable(path, size, dtype, len(stated), [(first_byte, length)]),
        stated,
        [gain * (volts_per(unit) or 1) for gain, unit in zip(signals["gain"], units, strict=True)],
        timeline,
        _events(reader, notes, timeline),
        [UNTRIED],
        zero=(-signals["offset"] / signals["gain"]).round().tolist(),
    )
    recording.start = about["rec_datetime"] + timedelta(seconds=parts[0][0] / sfreq)
    recording.date_known = True
    names = b" ".join(about[key].partition(b"\0")[0] for key in ("firstname", "surname"))
    recording.patient = decode(names).strip()
    recording.code_page = guessed_code_page(b" ".join([names, *(text for _, text in notes)]))
    return recording


def _events(reader: Any, notes: list[tuple[int, bytes]], timeline: Timeline) -> list[Event]:
    """From neo's raw entries, whose samples count from the file's start and whose text is bytes."""
    triggers, _, *spans = (
        [row for part in kind for row in part.tolist()] for kind in reader._raw_events
    )
    found = [(sample, sample, decode(text.partition(b"\0")[0]).strip()) for sample, text in notes]
    found += [(sample, sample, f"Trigger {code}") for sample, code in triggers]
    for letter, rows in zip("AB", spans, strict=True):
        found += [(first, max(stop, first), f"Event {letter}") for _, first, stop in rows]
    sfreq = timeline.sfreq
    return [
        timeline.event(first / sfreq, (stop - first) / sfreq, text) for first, stop, text in found
    ]
