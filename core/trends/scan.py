"""One pass through a recording, in small pieces, for its spectrograms and its aEEG."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..arrays import Floats, Ints
from ..errors import BrainwardError
from ..recording.projected import Mixed
from ..recording.recording import Recording
from . import aeeg
from .power import overlapping_density, power_density
from .sides import Sides

WINDOW_S = 2.0
HIGHEST_HZ = 30.0
MOST_COLUMNS = 4096

_LOWEST_SFREQ = 32.0
# A step on a piece takes a few milliseconds, so a page turn never waits long for it.
_VALUES_PER_PIECE = 520_000
_FEWEST_SECONDS = 8
# The cache keeps no more digits than this either.
_SPARING: type = np.float32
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
    bins = len(frequencies_hz(recording))
    sums: Floats = np.zeros((2, len(centres_s), bins), _SPARING)
    counts = np.zeros((2, len(centres_s)))
    traces = Mixed(recording, sides.weights.reshape(-1, len(recording.channels)), rough=True)
    times_s = np.add.outer(np.hstack([each for _, each in pieces]), _WITHIN_SECOND_S).ravel()
    sizes: Floats = np.empty((2, len(times_s)), _SPARING)
    done = 0
    for number, (in_segment, seconds_s) in enumerate(pieces):
        # Before each step, because the window uses the call to hold the work during a page turn.
        pause = partial(progress, number / len(pieces))
        pause()
        segment = recording.segments[in_segment]
        first = segment.sample_from(seconds_s[0] - aeeg.SETTLES_S, sfreq)
        stop = segment.sample_from(seconds_s[-1] + aeeg.SETTLES_S, sfreq)
        data = traces.unfiltered(in_segment, first, stop).reshape(2, -1, stop - first)
        first_s = segment.start_s + first / sfreq
        # At a segment's ends a window moves inward, so that every second has one.
        firsts = ((seconds_s - WINDOW_S / 2 - first_s) * sfreq).round().astype(np.intp)
        firsts = firsts.clip(0, data.shape[2] - count)
        column = ((seconds_s - recording.start_s) // step_s).astype(np.intp)
        pause()
        power = _powers(data, firsts, sfreq, bins)
        known = np.isfinite(power[0])
        if not known.all():
            power[:, ~known] = 0
        news = np.flatnonzero(np.diff(column, prepend=-1))
        by_column = np.add.reduceat(power.sum(axis=2), news, axis=2, dtype=float)
        sums[:, column[news]] += by_column.transpose(1, 2, 0)
        counts[:, column[news]] += np.add.reduceat(known.sum(axis=1), news, axis=1)

        pause()
        own = slice(done, done := done + len(seconds_s) * len(_WITHIN_SECOND_S))
        at = ((times_s[own] - first_s) * sfreq).round().astype(np.intp)
        sizes[:, own] = aeeg.envelope(data[:, sides.central], sfreq, at)
    sums /= np.where(counts, counts, np.nan)[..., None]
    return sums, np.array([aeeg.margins(times_s, side, centres_s, step_s) for side in sizes])


def _powers(data: Floats, firsts: Ints, sfreq: float, bins: int) -> Floats:
    """(frequency, side, trace, window) of the windows that start at the samples `firsts`."""
    count = round(WINDOW_S * sfreq)
    if (np.diff(firsts) == count / 2).all() and count % 2 == 0 and bins < count // 2:
        halves = data[..., firsts[0] : firsts[-1] + count]
        return overlapping_density(halves.reshape(*data.shape[:2], -1, count // 2), sfreq, bins)
    windows = np.lib.stride_tricks.sliding_window_view(data, count, axis=2)[:, :, firsts]
    return np.moveaxis(power_density(windows, sfreq, bins=slice(1, bins + 1)), -1, 0)


def _pieces(recording: Recording) -> Iterator[tuple[int, Floats]]:
    """The number of a segment, and the middles of its seconds, a few at a time."""
    sfreq = recording.sfreq
    at_once = max(int(_VALUES_PER_PIECE / sfreq / len(recording.channels)), _FEWEST_SECONDS)
    for number, segment in enumerate(recording.segments):
        if segment.length(sfreq) >= round(WINDOW_S * sfreq):
            first, stop = (
                math.ceil(time_s - recording.start_s - 0.5)
                for time_s in (segment.start_s, segment.stop_s)
            )
            for low in range(first, stop, at_once):
                yield number, recording.start_s + np.arange(low, min(low + at_once, stop)) + 0.5
