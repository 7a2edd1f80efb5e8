"""Finding blinks and heartbeats, enough of them to measure their fields."""

import re
from collections.abc import Iterator
from typing import Literal

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..errors import BrainwardError
from ..head.electrodes import STANDARD_25, standard_sites
from ..montage.scalp import Scalp
from ..recording.recording import Recording
from ..review.review import Review
from ..signal.filters import Filters
from ..signal.mixing import mix
from .optimiser import Progress

ArtifactKind = Literal["blink", "heartbeat"]

# The QRS complex is weak on the head, and clearest above the alpha rhythm.
FILTERS = {"blink": Filters(0.5, 12), "heartbeat": Filters(12, 45)}
MOST_EVENTS = {"blink": 100, "heartbeat": 400}

_WORDS = {
    "blink": re.compile(r"\bblink", re.IGNORECASE),
    "heartbeat": re.compile(r"\b(heart ?beat|E[CK]G\b|QRS\b)", re.IGNORECASE),
}
_PIECE_S, _MOST_PIECES = 60.0, 60
_SMALLEST_BLINK_V = 50e-6
_BLINK_WIDTH_S = (0.06, 0.5)
# The eyes lie in front of the head, so their field falls off faster than a frontal discharge's.
_MOST_AT_F3_F4, _MOST_BEHIND = 0.55, 0.6
_LEAST_IN_EACH_EYE = 0.5
_SMALLEST_QRS_V = 30e-6
_SHORTEST_BEAT_S = 0.3


def marked_times_s(recording: Recording, review: Review, kind: ArtifactKind) -> list[float]:
    """The middle of each comment, artifact mark or file event that names a blink or a heartbeat."""
    notes = [(m.onset_s, m.duration_s, m.text) for m in review.marks if m.kind != "spike"]
    notes += [(event.onset_s, event.duration_s, event.label) for event in recording.events]
    return sorted(
        onset_s + duration_s / 2
        for onset_s, duration_s, text in notes
        if _WORDS[kind].search(text) and duration_s <= 1.5
    )


def guide_weights(scalp: Scalp, kind: ArtifactKind) -> Floats | None:
    """The signal whose peaks are the events, as weights on the channels; None without an ECG."""
    if kind == "blink":
        return _eyes(scalp.interpolated(standard_sites(STANDARD_25)))
    hearts = [index for index, channel in enumerate(scalp.channels) if channel.kind == "ecg"]
    return np.eye(len(scalp.channels))[hearts[0]] if hearts else None


def find_times_s(
    recording: Recording, scalp: Scalp, kind: ArtifactKind, progress: Progress
) -> list[float]:
    """Peaks of blinks or heartbeats, from minutes that are spread over the recording."""
    guide = guide_weights(scalp, kind)
    if guide is None:
        raise BrainwardError("Finding heartbeats needs an ECG channel. Mark some instead.")
    weights = scalp.interpolated(standard_sites(STANDARD_25)) if kind == "blink" else guide[None]
    peaks = _blinks if kind == "blink" else _heartbeats
    spans, found = list(_pieces(recording)), list[float]()
    # In a fixed shuffle, so that an early stop has sampled the whole recording.
    order = np.random.default_rng(0).permutation(len(spans))[:_MOST_PIECES]
    for number, index in enumerate(order):
        progress(max(number / len(order), len(found) / MOST_EVENTS[kind]))
        start_s, stop_s = spans[index]
        traces = recording.read(start_s, stop_s, FILTERS[kind])
        if len(traces.times_s) > recording.sfreq:
            signals = np.nan_to_num(mix(weights, traces.data))
            found += traces.times_s[peaks(signals, recording.sfreq)].tolist()
        if len(found) >= MOST_EVENTS[kind]:
            break
    return sorted(found[: MOST_EVENTS[kind]])


def _pieces(recording: Recording) -> Iterator[tuple[float, float]]:
    for segment in recording.segments:
        edges_s = np.linspace(
            segment.start_s, segment.stop_s, int(segment.duration_s / _PIECE_S) + 2
        )
        yield from zip(edges_s[:-1].tolist(), edges_s[1:].tolist(), strict=True)


def looks_like_a_blink(maps: Floats) -> Flags:
    """For columns of potentials at the 25 standard sites: positive at both eyes, little else."""
    raised = dict(zip(STANDARD_25, maps - np.median(maps, axis=0), strict=True))
    eyes = (raised["Fp1"] + raised["Fp2"]) / 2
    behind = np.abs([value for name, value in raised.items() if not name.startswith("F")])
    return np.asarray(
        (np.minimum(raised["Fp1"], raised["Fp2"]) > _LEAST_IN_EACH_EYE * eyes)
        & (np.abs(raised["F3"] + raised["F4"]) / 2 < _MOST_AT_F3_F4 * eyes)
        & (behind.max(axis=0) < _MOST_BEHIND * eyes)
    )


def _eyes(maps: Floats) -> Floats:
    """Fp1 and Fp2 against the parietal region, from rows for the 25 standard sites."""
    at = dict(zip(STANDARD_25, maps, strict=True))
    return np.asarray((at["Fp1"] + at["Fp2"]) / 2 - (at["P3"] + at["Pz"] + at["P4"]) / 3)


def _blinks(maps: Floats, sfreq: float) -> Ints:
    from scipy.signal import find_peaks

    signal = _eyes(maps)
    typical = 1.48 * np.median(np.abs(signal - np.median(signal)))
    least = max(_SMALLEST_BLINK_V, 3 * typical)
    peaks = find_peaks(
        signal,
        height=least,
        prominence=least,
        distance=max(1, 0.3 * sfreq),
        width=(_BLINK_WIDTH_S[0] * sfreq, _BLINK_WIDTH_S[1] * sfreq),
        wlen=max(3, round(1.2 * sfreq)),
    )[0]
    return np.asarray(peaks[looks_like_a_blink(maps[:, peaks])]) if len(peaks) else peaks


def _heartbeats(ecg: Floats, sfreq: float) -> Ints:
    from scipy.signal import find_peaks

    # Any two seconds hold a beat, so their median extreme is a typical QRS complex.
    blocks = np.array_split(ecg[0], max(1, round(ecg.shape[1] / sfreq / 2)))
    up, down = np.median([(block.max(), -block.min()) for block in blocks], axis=0)
    signal, size = (ecg[0], up) if up >= down else (-ecg[0], down)
    if size < max(_SMALLEST_QRS_V, 6 * np.median(np.abs(signal))):
        return np.empty(0, dtype=np.intp)
    distance = max(1, _SHORTEST_BEAT_S * sfreq)
    return np.asarray(find_peaks(signal, height=(0.6 * size, 2 * size), distance=distance)[0])
