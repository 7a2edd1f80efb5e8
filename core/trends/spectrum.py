"""The spectrum of a stretch of one trace, by Welch's method."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..montage.operator import Operator
from ..plots import HasPicture
from ..readers.opening import as_recording
from ..recording.recording import AnyRecording
from ..recording.traces import Row
from ..signal.filters import Filters
from .calipers import place_of, read_trace
from .power import band_powers, power_density

WINDOW_S = 2.0

_FEWEST_SAMPLES = 8
_STEP_HZ = 0.1
_VALUES_PER_PIECE = 500_000


@dataclass(frozen=True, eq=False)
class Spectrum(HasPicture):
    """`density` is the power in each hertz at `hz`, in the square of the trace's SI unit."""

    row: Row
    hz: Floats = field(repr=False)
    density: Floats = field(repr=False)
    resolution_hz: float
    """How far apart two rhythms must be to be told apart. `hz` is finer."""

    @property
    def peak_hz(self) -> float | None:
        """The highest peak from 0.5 Hz up; None for a flat trace."""
        inner = self.density[1:-1]
        peaks = (inner > self.density[:-2]) & (inner >= self.density[2:]) & (self.hz[1:-1] >= 0.5)
        return float(self.hz[1:-1][peaks][inner[peaks].argmax()]) if peaks.any() else None

    @property
    def bands(self) -> dict[str, float]:
        """The power in delta, theta, alpha and beta."""
        return {name: float(power) for name, power in band_powers(self.hz, self.density).items()}

    def __repr__(self) -> str:
        return f"<Spectrum of {self.row.label}, to {self.hz[-1]:g} Hz>"


def measure_spectrum(
    recording: AnyRecording,
    operator: Operator,
    trace: int | str,
    start_s: float,
    stop_s: float,
    filters: Filters | None = None,
    *,
    progress: Callable[[float], None] | None = None,
) -> Spectrum:
    """The mean of 2 s windows that overlap by half or more. None holds a gap or missing sample.

    A shorter stretch is one window.

    Args:
        recording: A `Recording`, or an MNE Raw, Epochs or Evoked.
        operator: The montage's operator for this recording.
        trace: The trace's label, or its number from 0.
        start_s: The start, in seconds.
        stop_s: The end, in seconds.
        filters: By default none.
        progress: Hears the share that is done, from 0 to 1, and cancels by raising.
    """
    recording = as_recording(recording)
    place = place_of(operator, trace)
    sfreq = read_trace(recording, operator, place, start_s, start_s, None).sfreq
    spans = [
        (segment, segment.sample_from(start_s, sfreq), segment.sample_from(stop_s, sfreq))
        for segment in recording.segments
    ]
    count = min(round(WINDOW_S * sfreq), max(stop - first for _, first, stop in spans))
    if count < _FEWEST_SAMPLES:
        raise BrainwardError(f"A spectrum needs {_FEWEST_SAMPLES} samples or more.")
    length = max(round(sfreq / _STEP_HZ), count)
    at_once = max(_VALUES_PER_PIECE // max(count * len(recording.channels) // 2, length), 4)
    total, used = np.zeros(length // 2 + 1), 0
    for segment, first, stop in spans:
        if stop - first < count:
            continue
        windows = math.ceil((stop - first - count) / (count / 2)) + 1
        firsts = np.linspace(first, stop - count, windows).round().astype(np.intp)
        for piece in np.array_split(firsts, math.ceil(windows / at_once)):
            from_s, to_s = (segment.start_s + n / sfreq for n in (piece[0], piece[-1] + count))
            if progress:
                progress((from_s - start_s) / (stop_s - start_s))
            values = read_trace(recording, operator, place, from_s, to_s, filters).data[0]
            cut = values[(piece - piece[0])[:, None] + np.arange(count)]
            cut = cut[np.isfinite(cut).all(axis=1)]
            total += power_density(cut, sfreq, length=length).sum(axis=0)
            used += len(cut)
    if not used:
        raise BrainwardError("There is no spectrum: samples are missing throughout.")
    hz = np.fft.rfftfreq(length, 1 / sfreq).astype(float)
    return Spectrum(operator.rows[place], hz, total / used, sfreq / count)
