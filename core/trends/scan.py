"""One pass through a recording, in small pieces, for its spectrograms and its aEEG."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..recording.projected import Mixed
from ..recording.recording import Recording, Segment
from . import aeeg
from .power import power_density
from .sides import Sides

WINDOW_S = 2.0
HIGHEST_HZ = 30.0
MOST_COLUMNS = 4096

_LOWEST_SFREQ = 32.0
# A step on a piece takes a few milliseconds, so a page turn never waits long for it.
_VALUES_PER_PIECE = 260_000
_FEWEST_SECONDS = 8
_WITHIN_SECOND_S = np.array([-0.375, -0.125, 0.125, 0.375])


def columns(recording: Recording, most: int = 0) -> tuple[Floats, int]:
    """The middle of each column of a trend, and the whole seconds that a column spans."""
    step_s = math.ceil(recording.duration_s / (most or MOST_COLUMNS))
    count = math.ceil(recording.duration_s / step_s - 1e-9)
    return recording.start_s + (np.arange(count) + 0.5) * step_s, step_s


def frequencies_hz(recording: Recording) -> Floats:
    hz = np.fft.rfftfreq(round(WINDOW_S * recording.sfreq), 1 / recording.sfreq)[1:].astype(float)
    return hz[hz < HIGHEST_HZ + 0.25]


def scan(
    recording: Recording, sides: Sides, progress: Callable[[float], None]
) -> tuple[Floats, Floats]:
    """Power as (side, column, frequency) and the aEEG as (side, column, margin); NaN in gaps."""
    sfreq = recording.sfreq
    if sfreq < _LOWEST_SFREQ:
        raise BrainwardError(f"Trends need {_LOWEST_SFREQ:g} samples a second, not {sfreq:g}.")
    pieces = list(_pieces(recording))
    if not pieces:
        raise BrainwardError(f"Trends need {WINDOW_S:g} s of EEG without a gap.")
    (centres_s, step_s), count = columns(recording), round(WINDOW_S * sfreq)
    bins = slice(1, len(frequencies_hz(recording)) + 1)
    sums = np.zeros((2, len(centres_s), bins.stop - 1))
    counts = np.zeros((2, len(centres_s)))
    traces = Mixed(recording, sides.weights.reshape(-1, len(recording.channels)))
    times_s, sizes = [], []
    for number, (segment, seconds_s) in enumerate(pieces):
        # Before each step, because the window uses the call to hold the work during a page turn.
        pause = partial(progress, number / len(pieces))
        pause()
        read = traces.read(
            max(seconds_s[0] - aeeg.SETTLES_S, segment.start_s),
            min(seconds_s[-1] + aeeg.SETTLES_S, segment.stop_s),
        )
        data = read.data.reshape(2, -1, len(read.times_s))
        # At a segment's ends a window moves inward, so that every second has one.
        firsts = ((seconds_s - WINDOW_S / 2 - read.times_s[0]) * sfreq).round().astype(np.intp)
        windows = np.lib.stride_tricks.sliding_window_view(data, count, axis=2)
        firsts = firsts.clip(0, windows.shape[2] - 1)
        evenly = (np.diff(firsts) == round(sfreq)).all()
        taken = slice(firsts[0], firsts[-1] + 1, round(sfreq)) if evenly else firsts
        column = ((seconds_s - recording.start_s) // step_s).astype(np.intp)
        for side in (0, 1):
            pause()
            power = power_density(windows[side][:, taken], sfreq, bins=bins)
            known = np.isfinite(power[..., 0])
            np.add.at(sums[side], column, np.where(known[..., None], power, 0).sum(axis=0))
            np.add.at(counts[side], column, known.sum(axis=0))

        pause()
        times_s.append((seconds_s[:, None] + _WITHIN_SECOND_S).ravel())
        at = ((times_s[-1] - read.times_s[0]) * sfreq).round().astype(np.intp)
        sizes.append(aeeg.envelope(data[:, sides.central], sfreq, at))
    power = sums / np.where(counts, counts, np.nan)[..., None]
    bands = [aeeg.margins(np.hstack(times_s), own, centres_s, step_s) for own in np.hstack(sizes)]
    return power, np.array(bands)


def _pieces(recording: Recording) -> Iterator[tuple[Segment, Floats]]:
    """The middles of the recorded seconds, a few at a time."""
    sfreq = recording.sfreq
    at_once = max(int(_VALUES_PER_PIECE / sfreq / len(recording.channels)), _FEWEST_SECONDS)
    for segment in recording.segments:
        if segment.length(sfreq) >= round(WINDOW_S * sfreq):
            first, stop = (
                math.ceil(time_s - recording.start_s - 0.5)
                for time_s in (segment.start_s, segment.stop_s)
            )
            for low in range(first, stop, at_once):
                yield segment, recording.start_s + np.arange(low, min(low + at_once, stop)) + 0.5
