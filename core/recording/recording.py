"""The interface that every reader has: channels, true time across gaps, and windows of samples."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from functools import cached_property, partial
from itertools import pairwise
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..signal.filters import NO_FILTERS, Filters, design
from ..signal.mixing import mix
from ..signal.resampling import resampled
from ..units import FILTERED_UNITS
from .channels import Channel
from .missing import bridge_samples, filtered_around_missing
from .traces import Traces

if TYPE_CHECKING:
    import mne

AnyRecording: TypeAlias = "Recording | mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked"

# Times are decimal and samples are not: this much of a sample is rounding.
_ROUNDING = 1e-4
_NO_TIME_S = 1e-6
_VALUES_PER_PIECE = 1_500_000
# Between rates further apart than this, a resampling filter would take seconds to build.
_MOST_RESAMPLING = 2000


@dataclass(frozen=True, order=True)
class Event:
    """A note that the file itself carries."""

    onset_s: float
    duration_s: float
    label: str


@dataclass(frozen=True)
class Segment:
    """A stretch recorded without a break."""

    start_s: float
    duration_s: float

    @property
    def stop_s(self) -> float:
        return self.start_s + self.duration_s

    def length(self, sfreq: float) -> int:
        return round(self.duration_s * sfreq)

    def sample_from(self, time_s: float, sfreq: float) -> int:
        """The first sample at or after `time_s`, from 0 to the segment's length."""
        within_s = min(max(time_s - self.start_s, 0), self.duration_s)
        return min(math.ceil(within_s * sfreq - _ROUNDING), self.length(sfreq))


class Recording(ABC):
    """An EEG, read on demand. Get one from `open_recording`.

    Times are seconds from the first sample, gaps included. In an average, zero is the event.
    """

    path: Path | None = None
    data_path: Path | None = None
    """The file of the set that holds the samples, and `data_bytes` its size when opened."""
    data_bytes = 0
    start: datetime | None = None
    """The local clock at time zero."""
    date_known = False
    patient = ""
    """For the title bar alone. No export carries it."""
    patient_code = ""
    """The hospital's number for the patient."""
    header_facts: Mapping[str, str] = MappingProxyType({})
    """What else the header says, by the names in `study.py`. No export carries it."""
    mne_raw: mne.io.BaseRaw | None = None
    """The Raw behind it, whose annotations have a clock of their own."""
    simulated = False
    averaged: int | None = None
    """The number of epochs in an average; None for running EEG."""
    bad_channels: tuple[str, ...] = ()
    """The channels that the file marks as bad."""
    code_page = ""
    """That in which the file's text is read, if the text is not Unicode."""
    pauses_closed = False
    """Whether the file holds its samples end to end, so that other programs close its gaps."""
    signal_numbers: tuple[int, ...] = ()
    """Each channel's place in an EDF file, where annotations and unusable signals count too."""
    format_1_segments: tuple[Segment, ...] = ()
    """The same samples as the first release timed them, if that was otherwise."""
    _settling = 1.0
    """The share of a filter's margin that is read."""
    _complete = False
    """Whether it is known to lack no sample, as a file of whole numbers is."""

    def __init__(
        self, channels: Sequence[Channel], segments: Sequence[Segment], notices: Sequence[str]
    ) -> None:
        self.channels = tuple(channels)
        self.segments = tuple(segments)
        self.notices = list(notices)
        eeg = [channel for channel in self.channels if channel.kind == "eeg" or channel.meg]
        self.sfreq = max(channel.sfreq for channel in eeg or self.channels)
        if max(channel.sfreq for channel in self.channels) > 50_000 * self.sfreq:
            raise BrainwardError("the rates of its channels are too far apart")
        self._starts_s = [segment.start_s for segment in self.segments]
        self._rows = tuple(channel.row for channel in self.channels)
        self._events: tuple[Event, ...] | None = None

    @abstractmethod
    def _samples(self, channels: list[int], segment: int, first: int, stop: int) -> Floats:
        """Samples of channels that share a rate, counted from the segment's start, in SI units."""

    def _mixed_samples(
        self, matrix: Floats, channels: list[int], segment: int, first: int, stop: int, rough: bool
    ) -> Floats:
        """`matrix` times `_samples`. A reader may save time by taking its gains into the matrix.

        A `rough` result needs only to be well within the steps in which the samples are stored,
        and may come in single precision.
        """
        return mix(matrix, self._samples(channels, segment, first, stop))

    def _scan_events(self) -> list[Event]:
        return []

    def _continue_from(self, earlier: Recording) -> None:  # noqa: B027
        """Take over what was learnt of the same file when it was shorter."""

    @property
    def uncorrected(self) -> Recording:
        """The recording as it was opened, before any correction of its channels."""
        return self

    def __repr__(self) -> str:
        kind = "Recording" if self.averaged is None else "Recording of an average"
        return (
            f"<{kind}: {len(self.channels)} channels, {self.duration_s:g} s at {self.sfreq:g} Hz>"
        )

    @property
    def identity_words(self) -> str:
        """The patient's name and code, for a `NameRemover`."""
        return " ".join([*self.patient.split(), *(f"#{c}" for c in self.patient_code.split())])

    @property
    def events(self) -> tuple[Event, ...]:
        """The file's events in order, with those of its trigger channels.

        The first call may have to pass through the whole file, and may add to `notices`.
        """
        if self._events is None:
            self._events = tuple(sorted(self._scan_events()))
        return self._events

    def _tell(self, *notices: str) -> None:
        self.notices += [notice for notice in notices if notice not in self.notices]

    @property
    def start_s(self) -> float:
        return self.segments[0].start_s

    @property
    def stop_s(self) -> float:
        return self.segments[-1].stop_s

    @property
    def duration_s(self) -> float:
        return self.stop_s - self.start_s

    @cached_property
    def gaps(self) -> tuple[tuple[float, float], ...]:
        """(from, to) in seconds, for each time that nothing was recorded."""
        breaks = ((a.stop_s, b.start_s) for a, b in pairwise(self.segments))
        return tuple((from_s, to_s) for from_s, to_s in breaks if to_s - from_s > _NO_TIME_S)

    @cached_property
    def joins_s(self) -> tuple[float, ...]:
        """The times at which recording resumed after a break whose length the file does not say."""
        pairs = pairwise(self.segments)
        return tuple(b.start_s for a, b in pairs if b.start_s - a.stop_s <= _NO_TIME_S)

    def _segments_near(self, start_s: float, stop_s: float) -> range:
        """The numbers of all segments that may hold a sample of the range."""
        first = max(bisect_right(self._starts_s, start_s) - 1, 0)
        return range(first, bisect_left(self._starts_s, stop_s))

    def read(
        self,
        start_s: float | None = None,
        stop_s: float | None = None,
        filters: Filters | None = None,
        *,
        channel: str | None = None,
    ) -> Traces:
        """A stretch of samples, of shape (channels, samples) in SI units.

        It equals that stretch of the whole filtered recording. No filter reaches across a break.

        Args:
            start_s: In seconds; by default the recording's start.
            stop_s: In seconds, and not included; by default its end.
            filters: By default none.
            channel: The label of one channel, which then comes at its own rate and not the EEG's.
        """
        start_s = self.start_s if start_s is None else start_s
        stop_s = self.stop_s if stop_s is None else stop_s
        if not start_s <= stop_s:
            raise BrainwardError(f"Cannot read from {start_s:g} s to {stop_s:g} s.")
        if not isinstance(filters, Filters | None):
            raise BrainwardError(f"Filters are given as Filters(low_hz, high_hz), not {filters!r}.")
        chosen, sfreq = list(range(len(self.channels))), self.sfreq
        if channel is not None:
            chosen = [index for index in chosen if self.channels[index].label == channel]
            if not chosen:
                raise BrainwardError(f"The recording has no channel {channel!r}.")
            sfreq = self.channels[chosen[0]].sfreq
        blocks, times = [np.empty((len(chosen), 0))], [np.empty(0)]
        for number in self._segments_near(start_s, stop_s):
            segment = self.segments[number]
            first, stop = (segment.sample_from(time_s, sfreq) for time_s in (start_s, stop_s))
            if stop > first:
                blocks.append(self._filtered(chosen, sfreq, number, first, stop, filters))
                times.append(segment.start_s + np.arange(first, stop) / sfreq)
        rows = tuple(self._rows[index] for index in chosen)
        data = blocks[1] if len(blocks) == 2 else np.hstack(blocks)
        return Traces(data, np.concatenate(times), sfreq, rows, self)

    def _filtered(
        self,
        chosen: list[int],
        sfreq: float,
        segment: int,
        first: int,
        stop: int,
        filters: Filters | None,
    ) -> Floats:
        plan = design(filters or NO_FILTERS, sfreq)
        length = self.segments[segment].length(sfreq)
        before, after = (
            plan.margin and round(margin * self._settling) + bridge_samples(sfreq)
            for margin in (plan.margin, plan.margin_after)
        )
        # A start, also that after missing samples, is mirrored from what follows it.
        after = after if self._complete and first > before else before
        low, high = max(0, first - before), min(length, stop + after)
        alike: dict[tuple[float, bool], list[int]] = defaultdict(list)
        for row, index in enumerate(chosen):
            channel = self.channels[index]
            alike[channel.sfreq, channel.unit in FILTERED_UNITS].append(row)
        parts, kept = [], slice(first - low, stop - low)
        for (own_sfreq, voltage), rows in alike.items():
            read = partial(self._samples, [chosen[row] for row in rows], segment)
            if own_sfreq == sfreq:
                data = read(low, high)
            else:
                available = self.segments[segment].length(own_sfreq)
                ratio = Fraction(sfreq / own_sfreq).limit_denominator(100_000)
                smooth = voltage and max(ratio.as_integer_ratio()) <= _MOST_RESAMPLING
                data = resampled(read, available, sfreq / own_sfreq, low, high, smooth=smooth)
            # A filtered trigger code or oxygen saturation would mean nothing.
            parts.append(
                filtered_around_missing(
                    plan, data, sfreq, starts=low == 0, ends=high == length, kept=kept
                )
                if voltage
                else data[:, kept]
            )
        if len(parts) == 1:
            return np.ascontiguousarray(parts[0], float)
        result = np.empty((len(chosen), stop - first))
        for rows, part in zip(alike.values(), parts, strict=True):
            result[rows] = part
        return result


def pieces(recording: Recording, start_s: float, stop_s: float) -> Iterator[tuple[float, float]]:
    """Cut a range into (from, to) that hold no gap and fit in a few tens of megabytes."""
    sfreq = recording.sfreq
    step = max(round(sfreq), _VALUES_PER_PIECE // len(recording.channels))
    for number in recording._segments_near(start_s, stop_s):
        segment = recording.segments[number]
        first, stop = (segment.sample_from(time_s, sfreq) for time_s in (start_s, stop_s))
        for low in range(first, stop, step):
            yield segment.start_s + low / sfreq, segment.start_s + min(low + step, stop) / sfreq


def nearest_sample_s(recording: Recording, time_s: float, *, step: int = 0) -> float:
    """The time of the recorded sample nearest to `time_s`, or of the one `step` samples on."""
    sfreq, segments = recording.sfreq, recording.segments
    before = max(bisect_right(recording._starts_s, time_s) - 1, 0)
    number = min(
        range(before, min(before + 2, len(segments))),
        key=lambda n: max(segments[n].start_s - time_s, time_s - segments[n].stop_s + 1 / sfreq),
    )
    sample = round((time_s - segments[number].start_s) * sfreq)
    sample = min(max(sample, 0), segments[number].length(sfreq) - 1) + step
    if sample < 0 and number > 0:
        number, sample = number - 1, segments[number - 1].length(sfreq) - 1
    elif sample >= segments[number].length(sfreq) and number + 1 < len(segments):
        number, sample = number + 1, 0
    segment = segments[number]
    return segment.start_s + min(max(sample, 0), segment.length(sfreq) - 1) / sfreq


def require_recorded(recording: Recording, time_s: float, what: str) -> None:
    """Refuse a time that is outside the recording or in a gap. `what` names it in the message."""
    if not recording.start_s <= time_s < recording.stop_s:
        raise BrainwardError(
            f"{what} at {time_s:g} s is outside the recording, which runs from "
            f"{recording.start_s:g} to {recording.stop_s:g} s."
        )
    before = bisect_right(recording._starts_s, time_s) - 1
    for earlier, later in pairwise(recording.segments[before : before + 2]):
        gap_from, gap_to = earlier.stop_s, later.start_s
        if gap_from <= time_s < gap_to - _NO_TIME_S:
            raise BrainwardError(
                f"{what} at {time_s:g} s is in a gap, from {gap_from:g} to {gap_to:g} s."
            )


class ArrayRecording(Recording):
    """A recording without gaps that is held in memory: a simulation or an average."""

    def __init__(
        self,
        data: Floats,
        channels: Sequence[Channel],
        *,
        start_s: float = 0.0,
        events: Sequence[Event] = (),
        notices: Sequence[str] = (),
    ) -> None:
        super().__init__(channels, [Segment(start_s, data.shape[1] / channels[0].sfreq)], notices)
        self._data = data
        self._whole: dict[Filters, Floats] = {}
        self._events = tuple(sorted(events))

    def _samples(self, channels: list[int], segment: int, first: int, stop: int) -> Floats:
        return self._data[channels, first:stop]

    def _filtered(
        self,
        chosen: list[int],
        sfreq: float,
        segment: int,
        first: int,
        stop: int,
        filters: Filters | None,
    ) -> Floats:
        if self.averaged is None or filters is None or len(chosen) < len(self.channels):
            return super()._filtered(chosen, sfreq, segment, first, stop, filters)
        # An average is short, and is read over and over through the same filters.
        if (whole := self._whole.get(filters)) is None:
            whole = super()._filtered(chosen, sfreq, 0, 0, self._data.shape[1], filters)
            self._whole = dict([*self._whole.items(), (filters, whole)][-2:])
        return whole[:, first:stop].copy()


def bad_spans(recording: Recording) -> list[tuple[float, float]]:
    """(from, to) in seconds of what the file itself annotates as bad, in MNE's way."""
    bad = (event for event in recording.events if event.label[:4].lower() == "bad_")
    return [(event.onset_s, event.onset_s + event.duration_s) for event in bad if event.duration_s]


GUESSED_TEXT = "The file's text is not UTF-8"
GAP_LABEL, JOIN_LABEL = "BAD_ACQ_SKIP", "EDGE boundary"
"""What MNE calls them."""
