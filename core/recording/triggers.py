"""Events from the channels that carry trigger codes."""

import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ..arrays import Floats
from ..units import VOLT
from .channels import Channel
from .recording import Event, Recording

TRIGGER_LABEL = re.compile(r"status|trig(ger)?s?|sti(m| ?014|101)", re.IGNORECASE)

_SAMPLES_AT_ONCE = 1_000_000
# BioSemi keeps the amplifier's state in the higher bits.
_CODE_BITS = 0xFFFF
# A channel that changes more often than this carries a signal, and no codes.
_MOST_CHANGES_PER_S, _FEW_CHANGES = 50, 10

Read = Callable[[list[int], int, int, int], Floats]
"""As `Recording._samples`."""


def trigger_channels(channels: Sequence[Channel]) -> list[int]:
    """Those whose label says that they hold codes."""
    return [index for index, each in enumerate(channels) if TRIGGER_LABEL.fullmatch(each.label)]


def trigger_events(
    recording: Recording, channels: Sequence[int], read: Read | None = None
) -> list[Event]:
    """An event wherever a channel changes to a code other than that at which it rests."""
    events = []
    for index in channels:
        label = recording.channels[index].label
        name = "Trigger" if TRIGGER_LABEL.fullmatch(label) else label
        changes = _changes(recording, index, read or recording._samples)
        events += [Event(time_s, 0.0, f"{name} {code}") for time_s, code in changes]
    return events


def _changes(recording: Recording, index: int, read: Read) -> list[tuple[float, int]]:
    sfreq, found = recording.channels[index].sfreq, []
    resting = last = None
    for start_s, values in _pieces(recording, index, read):
        if recording.channels[index].unit == VOLT and read == recording._samples:
            values = values * 1e6  # Many writers give every channel the EEG's unit.
        if not (np.abs(values - np.rint(values)) < 1e-3).all():
            return []
        codes = np.rint(values).astype(np.int64) & _CODE_BITS
        if last is None:
            # An input that is left open rests high.
            resting, last = int(np.bincount(codes).argmax()), codes[0]
        changed = np.flatnonzero(np.diff(codes, prepend=last))
        if len(changed) > _FEW_CHANGES + _MOST_CHANGES_PER_S * len(codes) / sfreq:
            return []
        found += [
            (round(start_s + sample / sfreq, 9), int(codes[sample]))
            for sample in changed.tolist()
            if codes[sample] not in (0, resting)
        ]
        last = codes[-1]
    return found


def _pieces(recording: Recording, index: int, read: Read) -> Iterator[tuple[float, Floats]]:
    sfreq = recording.channels[index].sfreq
    for number, segment in enumerate(recording.segments):
        for first in range(0, length := segment.length(sfreq), _SAMPLES_AT_ONCE):
            stop = min(first + _SAMPLES_AT_ONCE, length)
            yield (
                segment.start_s + first / sfreq,
                np.nan_to_num(read([index], number, first, stop)[0]),
            )
