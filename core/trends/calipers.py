"""Measuring a stretch of one trace: its size, its length and its rhythm."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ..errors import BrainwardError
from ..head.electrodes import standard_name
from ..montage.operator import Operator
from ..readers.opening import as_recording
from ..recording.recording import AnyRecording, Recording
from ..recording.traces import Row, Traces
from ..review.display_order import old_names
from ..signal.filters import NO_FILTERS, Filters
from ..signal.mixing import mix
from ..text import listing
from ..units import shown_unit
from .repetition import is_one_wave, repetition_hz, wave_around

LONGEST_S = 120.0

_WAVE_REACH_S = 0.6
_MIRRORED = 0.35


@dataclass(frozen=True)
class Calipers:
    """`lowest` and `highest` are the trace's extreme samples, in SI units and with their sign."""

    row: Row
    start_s: float
    stop_s: float
    lowest: float
    highest: float
    rhythm_hz: float | None
    """The rate at which a wave repeats, if the stretch holds two or more that are regular."""
    montage: str
    filters: Filters
    one_wave: bool = True
    """Whether the stretch holds no more than one wave, so that `frequency_hz` is that wave's."""

    @property
    def amplitude(self) -> float:
        """From peak to peak."""
        return self.highest - self.lowest

    @property
    def duration_s(self) -> float:
        return self.stop_s - self.start_s

    @property
    def frequency_hz(self) -> float:
        """The frequency of a wave that is as long as the stretch."""
        return 1 / self.duration_s

    def lines(self) -> list[str]:
        unit, factor = shown_unit(self.row.unit)
        lines = [
            f"{figure(self.amplitude * factor)} {unit} peak to peak",
            duration_text(self.duration_s),
        ]
        if self.rhythm_hz:
            waves = self.rhythm_hz * self.duration_s
            lines[1] += f": {waves:.1f} waves at {figure(self.rhythm_hz)} Hz"
        elif self.one_wave:
            lines[1] += f" ({figure(self.frequency_hz)} Hz)"
        else:
            lines[1] += ": no regular rhythm"
        return [*lines, f"{self.montage}, {self.filters.band}"]

    def __str__(self) -> str:
        return f"{self.row.label}: {', '.join(self.lines())}"

    def __repr__(self) -> str:
        return f"<Calipers {self}>"


def figure(value: float) -> str:
    """Three digits or more, and no exponent."""
    return f"{value:.{0 if value >= 99.95 else 1 if value >= 9.995 else 2}f}"


def duration_text(duration_s: float) -> str:
    if duration_s >= 1:
        return f"{duration_s:.2f} s"
    return f"{duration_s * 1000:.{0 if duration_s >= 0.05 else 1}f} ms"


def place_of(operator: Operator, trace: int | str) -> int:
    """The row of a trace that is given by its number, or by its label in old or modern names."""
    if not isinstance(trace, str):
        if not 0 <= trace < len(operator.rows):
            raise BrainwardError(f"{operator.title} has no trace number {trace}.")
        return trace
    wanted = {trace.casefold(), (standard_name(trace) or trace).casefold()}
    for spelled in (operator.labels, tuple(map(old_names, operator.labels))):
        for place, label in enumerate(spelled):
            if label.casefold() in wanted:
                return place
    raise BrainwardError(
        f"{operator.title} has no trace {trace!r}, but {listing(operator.labels, most=30)}."
    )


def mirror_of(operator: Operator, place: int) -> int | None:
    """The trace at the same place on the other side of the head."""
    own = operator.rows[place]
    if own.side == "midline":
        return None
    for other, row in enumerate(operator.rows):
        facing = row.kind == own.kind and row.side not in (own.side, "midline")
        if facing and _without_side(row.label) == _without_side(own.label):
            # On a numbered cap the names say nothing of the side.
            image = np.multiply(own.site or (0, 0, 0), (-1, 1, 1))
            if np.linalg.norm(image - (row.site or image)) < _MIRRORED:
                return other
    return None


def _without_side(label: str) -> list[str]:
    """The same for F7-T7, F8-T8 and T8-F8."""
    paired = re.sub(r"\d+", lambda number: str((int(number[0]) + 1) // 2), label)
    return sorted(paired.split("-"))


def read_trace(
    recording: Recording,
    operator: Operator,
    place: int,
    start_s: float,
    stop_s: float,
    filters: Filters | None,
) -> Traces:
    """One trace as a page draws it: a channel that stands alone keeps its own rate."""
    weights, channel = operator.matrix[[place]], None
    if len(used := np.flatnonzero(weights)) == 1:
        weights, channel = weights[:, used], recording.channels[used[0]].label
    read = recording.read(start_s, stop_s, filters, channel=channel)
    return replace(read, data=mix(weights, read.data), rows=(operator.rows[place],))


def measure_wave(
    recording: AnyRecording,
    operator: Operator,
    trace: int | str,
    start_s: float,
    stop_s: float,
    filters: Filters | None = None,
) -> Calipers:
    """Lay calipers on one trace of a montage. Both ends count.

    Args:
        recording: A `Recording`, or an MNE Raw, Epochs or Evoked.
        operator: The montage's operator for this recording.
        trace: The trace's label, or its number from 0.
        start_s: The start, in seconds.
        stop_s: The end, in seconds.
        filters: By default none.
    """
    recording = as_recording(recording)
    place = place_of(operator, trace)
    if not 0 < stop_s - start_s <= LONGEST_S:
        raise BrainwardError(
            f"Calipers span more than 0 s and at most {LONGEST_S:g} s, "
            f"not {start_s:g} to {stop_s:g} s."
        )
    read = read_trace(recording, operator, place, start_s, stop_s + 0.01 / recording.sfreq, filters)
    values = read.data[0]
    present = values[np.isfinite(values)]
    if len(present) < 2:
        raise BrainwardError(f"There are fewer than two samples from {start_s:g} to {stop_s:g} s.")
    whole = len(present) == len(values) and len(read.runs) == 1
    rhythm_hz = repetition_hz(values, read.sfreq) if whole else None
    lowest, highest = float(present.min()), float(present.max())
    one_wave = whole and not rhythm_hz and is_one_wave(values)
    how = operator.title, filters or NO_FILTERS
    return Calipers(read.rows[0], start_s, stop_s, lowest, highest, rhythm_hz, *how, one_wave)


def wave_at(
    recording: Recording, operator: Operator, place: int, time_s: float, filters: Filters
) -> tuple[float, float]:
    """The times of the two feet of the wave whose peak is nearest to a time."""
    reach = time_s - _WAVE_REACH_S, time_s + _WAVE_REACH_S
    read = read_trace(recording, operator, place, *reach, filters)
    for run in read.runs:
        times_s, values = read.times_s[run], read.data[0, run]
        if not (times_s[0] <= time_s <= times_s[-1] and np.isfinite(values).all()):
            continue
        if feet := wave_around(values, int(np.abs(times_s - time_s).argmin())):
            return float(times_s[feet[0]]), float(times_s[feet[1]])
    raise BrainwardError(f"{operator.rows[place].label} has no wave to measure here.")
