"""Nihon Kohden: samples (.EEG), electrode names (.21E), events (.LOG) and the patient (.PNT).

MNE's reader types FZ, CZ and PZ as no EEG, fails on a read across two blocks, joins pauses, and
looks for side files in upper case only.
"""

import re
import struct
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

from ..errors import BrainwardError
from ..recording.channels import StatedChannel
from ..recording.header_fields import ini_sections, settings, sibling
from ..recording.limits import check_channel_count, check_rate, limited_bytes, limited_text
from ..recording.recording import Recording, Segment
from ..text import decode, guessed_code_page
from .binary import BYTES_PER_READ, SampleTable, TableRecording
from .pauses import Timeline

_DEVICE = re.compile(rb"(EEG-[12][12]00|QI-403A|DAE-2100)")
_INPUTS = "FP1 FP2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T3 T4 T5 T6 FZ CZ PZ E PG1 PG2 A1 A2 T1 T2"
_DEFAULT_NAMES = (
    dict(enumerate(_INPUTS.split()))
    | {25 + n: f"X{n}" for n in range(1, 12)}
    | {41 + n: f"DC{n:02}" for n in range(1, 33)}
    | {74: "BN1", 75: "BN2", 76: "Mark1", 77: "Mark2"}
)
# Inputs for direct voltages span ±12 V, and all others ±3.2 mV.
_DC_INPUTS = {*range(42, 74), 76, 77}
_DC_VOLTS, _EEG_VOLTS = 12.0029 / 32768, 3.2e-3 / 32768
_ENTRY_BYTES = 20
_LOG_BYTES = 45
_SUB_LOG_OFFSET = 22
_PAUSE, _PAUSE_BYTES = re.compile(rb"\x01TIME\d{6}"), 11
# How far the latest file has been searched for pauses, since a growing one is opened often.
_SCANNED: dict[object, tuple[int, list[int]]] = {}


@dataclass(frozen=True)
class _Block:
    first_byte: int
    samples: int
    sfreq: int
    inputs: tuple[int, ...]
    clock: datetime | None
    after_pause: bool = False


def looks_like_nihon_kohden(first_bytes: bytes) -> bool:
    return bool(_DEVICE.match(first_bytes))


def read_nihon_kohden(path: Path) -> Recording:
    """A set, given its .EEG."""
    notices: list[str] = []
    size = path.stat().st_size
    with path.open("rb") as file:
        blocks = _blocks(file, size, notices)
    first = blocks[0]
    if any((block.inputs, block.sfreq) != (first.inputs, first.sfreq) for block in blocks):
        raise BrainwardError("its channels or rate change on the way. Export each part as EDF")
    resumed, joins, length = [], [], 0
    for block in blocks:
        if first.clock and block.clock:
            resumed.append((length, (block.clock - first.clock).total_seconds()))
        if block.after_pause or not (first.clock and block.clock):
            joins.append(length)
        length += block.samples
    if len(resumed) < len(blocks):
        notices.append("A block has no readable time, so the clock and any pause may be wrong.")
    timeline = Timeline(resumed, length, first.sfreq, 1.0, joins)
    names, direct = _names(path, notices), [code in _DC_INPUTS for code in first.inputs]
    logged = _log(path, notices)
    texts = [text for _, text in logged]
    recording = TableRecording(
        # A column of marker bits follows the channels.
        SampleTable(
            path, size, "<u2", len(first.inputs) + 1, [(b.first_byte, b.samples) for b in blocks]
        ),
        [
            StatedChannel(
                names.get(code) or f"Input {code}", first.sfreq, file_unit="mV" if dc else "µV"
            )
            for code, dc in zip(first.inputs, direct, strict=True)
        ],
        [_DC_VOLTS if dc else _EEG_VOLTS for dc in direct],
        timeline,
        [timeline.event(stored_s, 0.0, _text(text)) for stored_s, text in logged],
        notices,
        zero=32768,
    )
    recording.start, recording.date_known = first.clock, first.clock is not None
    if any(block.after_pause for block in blocks):
        recording.format_1_segments = (Segment(0.0, length / first.sfreq),)
    if patient := sibling(path, ".pnt"):
        fields = limited_bytes(patient)
        texts.append(fields[0x62E : 0x62E + 20])
        recording.patient = _text(texts[-1])
        recording.patient_code = _text(fields[0x604 : 0x604 + 10])
    recording.code_page = guessed_code_page(b" ".join(t.partition(b"\0")[0] for t in texts))
    return recording


def _value(file: BinaryIO, position: int, layout: str) -> int:
    file.seek(position)
    try:
        return int(struct.unpack("<" + layout, file.read(struct.calcsize(layout)))[0])
    except struct.error as error:
        raise BrainwardError("its header points beyond the end of the file") from error


def _addresses(file: BinaryIO, position: int) -> list[int]:
    """A list of blocks: their number, then an entry for each."""
    entries = range(_value(file, position, "B"))
    return [_value(file, position + 1 + _ENTRY_BYTES * entry, "I") for entry in entries]


def _blocks(file: BinaryIO, file_bytes: int, notices: list[str]) -> list[_Block]:
    addresses = [a for control in _addresses(file, 0x91) for a in _addresses(file, control + 17)]
    if not addresses or len(set(addresses)) < len(addresses):
        raise BrainwardError("its list of blocks is damaged")
    file.seek(0)
    extension = _value(file, 0x3EE, "I") if file.read(9) in (b"EEG-1200A", b"EEG-1200C") else 0
    blocks = []
    for address in addresses:
        if _value(file, address, "B") != 1:
            raise BrainwardError("its list of blocks is damaged")
        sfreq = _value(file, address + 0x1A, "H") & 0x3FFF
        check_rate(sfreq)
        if extension:
            inputs, first_byte = _extended_inputs(file, extension, len(addresses))
        else:
            count = _value(file, address + 0x26, "B")
            inputs = tuple(_value(file, address + 0x27 + 10 * n, "B") for n in range(count))
            first_byte = address + 0x27 + 10 * count
        check_channel_count(len(inputs))
        present = max(0, file_bytes - first_byte) // (2 * len(inputs) + 2)
        stated = present if extension else _value(file, address + 0x1C, "I") * sfreq // 10
        if stated > present:
            notices.append(f"The file is cut short: a block holds {present} samples of {stated}.")
        file.seek(address + 0x14)
        clock = None
        with suppress(ValueError):
            # Binary-coded decimal reads as its own hexadecimal.
            clock = datetime.strptime(file.read(6).hex(" "), "%y %m %d %H %M %S")
        blocks.append(_Block(first_byte, min(stated, present), sfreq, inputs, clock))
    return _cut_at_pauses(file, blocks[0], file_bytes) if extension else blocks


def _cut_at_pauses(file: BinaryIO, whole: _Block, file_bytes: int) -> list[_Block]:
    """In the extended layout each pause puts a header among the samples, and no list names it."""
    frame, header_bytes = 2 * len(whole.inputs) + 2, 72 + 10 * len(whole.inputs)
    blocks = [whole]
    for address in _pause_headers(file, whole, file_bytes):
        samples, rest = divmod(address - blocks[-1].first_byte, frame)
        if rest or samples < 0:
            raise BrainwardError("the header of a pause lies within a sample. Export it as EDF")
        blocks[-1] = replace(blocks[-1], samples=samples)
        if (left := file_bytes - address - header_bytes) < frame:
            break
        file.seek(address + 20)
        clock = None
        with suppress(ValueError):
            clock = datetime.strptime(file.read(14).decode(), "%Y%m%d%H%M%S")
        inputs = _inputs_at(file, address)
        blocks.append(
            _Block(address + header_bytes, left // frame, whole.sfreq, inputs, clock, True)
        )
    return blocks


def _pause_headers(file: BinaryIO, whole: _Block, file_bytes: int) -> list[int]:
    key = file.name, whole.clock, whole.first_byte
    scanned, found = _SCANNED.get(key, (whole.first_byte, []))
    # Only a file that has grown since is the same file.
    if scanned >= file_bytes:
        scanned, found = whole.first_byte, []
    for start in range(max(scanned - _PAUSE_BYTES, whole.first_byte), file_bytes, BYTES_PER_READ):
        file.seek(start)
        piece = file.read(BYTES_PER_READ + _PAUSE_BYTES)
        found = [*found, *(start + match.start() for match in _PAUSE.finditer(piece))]
    _SCANNED.clear()
    _SCANNED[key] = file_bytes, sorted({address for address in found if address < file_bytes})
    return _SCANNED[key][1]


def _extended_inputs(file: BinaryIO, extension: int, blocks: int) -> tuple[tuple[int, ...], int]:
    """An EEG-1200 keeps a stand-in of one channel where older devices keep the recording."""
    control = _value(file, extension + 18, "I")
    if blocks > 1 or max(_value(file, at + 17, "B") for at in (extension, control)) > 1:
        raise BrainwardError("it is an EEG-1200 recording in several blocks. Export it as EDF")
    address = _value(file, control + 20, "I")
    inputs = _inputs_at(file, address)
    return inputs, address + 72 + 10 * len(inputs)


def _inputs_at(file: BinaryIO, address: int) -> tuple[int, ...]:
    count = _value(file, address + 68, "H")
    check_channel_count(count)
    return tuple(_value(file, address + 72 + 10 * n, "H") for n in range(count))


def _names(path: Path, notices: list[str]) -> dict[int, str]:
    found = sibling(path, ".21e")
    sections = ini_sections(limited_text(found)) if found else {}
    if not sections.get("electrode"):
        # Europe often wires the first input to Fp2, where the factory has Fp1.
        notices.append(
            "The .21E file with the electrode names is missing, so the factory's names are used. "
            "Left and right may be swapped: copy that file beside the recording."
        )
    stated = settings(sections.get("electrode", []) + sections.get("reference", []))
    return _DEFAULT_NAMES | {int(k): v for k, v in stated.items() if re.fullmatch(r"\d{1,5}", k)}


def _log(path: Path, notices: list[str]) -> list[tuple[float, bytes]]:
    """(seconds of recorded samples, text) for each event."""
    found = sibling(path, ".log")
    if found is None:
        notices.append("The .LOG file is missing, so there are no events.")
        return []
    raw, events = limited_bytes(found), []
    try:
        for block in range(blocks := raw[0x91]):
            entries = _log_entries(raw, block)
            # A second list has the rest of each text, and the fraction of its second.
            more = _log_entries(raw, block + _SUB_LOG_OFFSET) if blocks < _SUB_LOG_OFFSET else []
            if len(more) != len(entries):
                more = [bytes(_LOG_BYTES)] * len(entries)
            for entry, rest in zip(entries, more, strict=True):
                hours, minutes, seconds = (int(entry[at : at + 2]) for at in (20, 22, 24))
                fraction = int(rest[24:30]) / 1e6 if rest[24:30].isdigit() else 0.0
                stored_s = 3600 * hours + 60 * minutes + seconds + fraction
                events.append((stored_s, entry[:20] + rest[:20]))
    except (IndexError, ValueError, struct.error):
        notices.append(f"The .LOG file is damaged. Only {len(events)} of its events are read.")
    return events


def _log_entries(raw: bytes, block: int) -> list[bytes]:
    (address,) = struct.unpack_from("<I", raw, 0x92 + _ENTRY_BYTES * block)
    starts = (address + 0x14 + _LOG_BYTES * n for n in range(raw[address + 0x12] if address else 0))
    return [raw[start : start + _LOG_BYTES] for start in starts]


def _text(field: bytes) -> str:
    return decode(field.partition(b"\0")[0]).strip()
