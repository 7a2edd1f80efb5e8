"""Telling one recording from another, without keeping anything that names the patient."""

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..recording.recording import Recording

# Recordings often begin with the same calibration signal, so later seconds count too.
_COMPARED_AT_S = (0, 5, 30, 600)
_COMPARED_CHANNELS = 8


def identity(recording: Recording) -> dict[str, Any]:
    """Digests of where the samples turn, for a second at each of a few times.

    They stay the same when a file is renamed, anonymised, still growing, or corrected in its
    unit or polarity.
    """
    recording = recording.uncorrected
    first_s = recording.start_s
    stop_s = recording.gaps[0][0] if recording.gaps else recording.stop_s
    digests = {}
    for at_s in _COMPARED_AT_S:
        if at_s and stop_s - first_s < at_s + 1:
            break
        digest, start_s = hashlib.sha256(), first_s + at_s
        for channel in recording.channels[:_COMPARED_CHANNELS]:
            data = recording.read(start_s, start_s + 1, channel=channel.label).data[0]
            steps = np.sign(np.diff(np.nan_to_num(data))).astype(np.int8)
            digest.update((steps[1:] * steps[:-1]).tobytes())
        digests[str(at_s)] = digest.hexdigest()[:16]
    return digests


def header_digest(recording: Recording) -> str:
    """Of the start and the labels, which tell apart recordings that begin with the same signal."""
    opened = recording.uncorrected
    stated = opened.start, [channel.label for channel in opened.channels]
    return hashlib.sha256(repr(stated).encode()).hexdigest()[:16]


def is_telling(digests: Mapping[str, Any]) -> bool:
    """Flat channels, or a calibration signal, give the same digest at every time."""
    return len(set(digests.values())) == len(digests)


def same_recording(one: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    """Whether two identities agree wherever both recordings are long enough to be compared."""
    shared = one.keys() & other.keys()
    return bool(shared) and all(one[key] == other[key] for key in shared)
