"""XDF, the recordings of the Lab Streaming Layer, through pyxdf. It is read into memory."""

import logging
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import BrainwardError
from ..recording.channels import StatedChannel, kind_of_type
from ..recording.limits import check_channel_count, check_rate
from ..recording.recording import Recording
from ..text import counted, listing, one_line
from ..units import VOLT, volts_per
from .binary import SampleTable, TableRecording
from .libraries import reads
from .pauses import Timeline

MOST_BYTES = 2_000_000_000

_UNIT_WORDS = {"microvolt": "µV", "millivolt": "mV", "nanovolt": "nV", "volt": "V"}
# Stamps jitter as blocks of samples arrive. A longer step is a loss of samples.
_JITTER_S = 0.25

Stream = dict[str, Any]


@reads("XDF", "pyxdf")
def read_xdf(path: Path) -> Recording:
    if (size := path.stat().st_size) > MOST_BYTES:
        raise BrainwardError(f"it is larger than the {MOST_BYTES // 10**9} GB that are read as XDF")
    # It would write of clock resets to the terminal.
    logging.getLogger("pyxdf").setLevel(logging.CRITICAL)
    streams, _ = import_module("pyxdf").load_xdf(
        str(path), jitter_break_threshold_seconds=_JITTER_S, jitter_break_threshold_samples=2
    )
    filled = [stream for stream in streams if len(stream["time_stamps"])]
    sampled = [s for s in filled if _rate(s) and _field(s["info"], "channel_format") != "string"]
    if not sampled:
        raise BrainwardError("it holds no stream of samples at a regular rate")
    eeg = max(
        sampled, key=lambda s: (_field(s["info"], "type").upper() == "EEG", s["time_series"].size)
    )
    notices = []
    if others := [_field(s["info"], "name") for s in sampled if s is not eeg]:
        notices.append(
            f"The stream {_field(eeg['info'], 'name')} is read, and not {listing(others)}."
        )
    check_rate(sfreq := _rate(eeg))
    stamps_s, values = eeg["time_stamps"], eeg["time_series"].T
    check_channel_count(len(values))
    stated, gains = _channels(eeg, sfreq, notices)
    timeline = _timeline(eeg, sfreq, notices)
    # A marker belongs to the sample with its stamp, whatever the rate really was.
    events = []
    for stream in (s for s in filled if not any(s is each for each in sampled)):
        samples = np.interp(stream["time_stamps"], stamps_s, np.arange(len(stamps_s)), -1, -1)
        events += [
            timeline.event(sample / sfreq, 0.0, one_line(" ".join(map(_text, cells))))
            for sample, cells in zip(samples.tolist(), stream["time_series"], strict=True)
            if sample >= 0
        ]
        if outside := int((samples < 0).sum()):
            notices.append(f"Left out: {counted(outside, 'marker')} before or after the EEG.")
    table = SampleTable(path, size, "f8", len(values), [(0, len(stamps_s))], values=values)
    return TableRecording(table, stated, gains, timeline, events, notices)


def _timeline(stream: Stream, sfreq: float, notices: list[str]) -> Timeline:
    stamps_s, resumed, time_s = stream["time_stamps"], [], 0.0
    for first, last in stream["info"]["segments"]:
        resumed.append((int(first), float(time_s)))
        if last + 1 < len(stamps_s):
            time_s += (last - first) / sfreq + max(
                float(stamps_s[last + 1] - stamps_s[last]), 1 / sfreq
            )
    measured = float(stream["info"]["effective_srate"])
    if abs(measured / sfreq - 1) > 0.01:
        notices.append(
            f"The stream states {sfreq:g} Hz, but its samples arrived at {measured:.4g} Hz. The "
            "stated rate is used, so some may be lost, or times and frequencies may be off."
        )
    return Timeline(resumed, len(stamps_s), sfreq, joins=(first for first, _ in resumed))


def _channels(
    stream: Stream, sfreq: float, notices: list[str]
) -> tuple[list[StatedChannel], list[float]]:
    count, described = stream["time_series"].shape[1], _child(stream["info"], "desc")
    entries = _child(described, "channels").get("channel", [])
    entries = entries if len(entries) == count else [{}] * count
    reference = _field(_child(described, "reference"), "label")
    stated, gains, assumed = [], [], []
    for number, entry in enumerate(entries, start=1):
        label, unit = _field(entry, "label") or f"Channel {number}", _field(entry, "unit")
        kind = kind_of_type(_field(entry, "type"))
        if not unit and kind != "other":
            assumed.append(label)
        unit = _UNIT_WORDS.get(unit.lower().removesuffix("s"), unit) or "µV" * (kind != "other")
        volts = volts_per(unit)
        stated.append(
            StatedChannel(label, sfreq, VOLT if volts else unit, kind, None, unit, None, reference)
        )
        gains.append(volts or 1.0)
    if assumed:
        notices.append(
            f"The file gives no unit for {listing(assumed, most=4)}. Microvolts are assumed."
        )
    return stated, gains


def _rate(stream: Stream) -> float:
    return float(_field(stream["info"], "nominal_srate") or 0)


def _child(element: Any, name: str) -> dict[str, Any]:
    """pyxdf gives each XML element as a list of those with its name."""
    child = (element.get(name) or [None])[0]
    return child if isinstance(child, dict) else {}


def _field(element: Any, name: str) -> str:
    return str(((element or {}).get(name) or [None])[0] or "").strip()


def _text(cell: object) -> str:
    return cell if isinstance(cell, str) else f"Trigger {cell:g}"
