"""The average of marked spikes, from wideband data."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..plots import HasPicture
from ..readers.opening import as_recording
from ..recording.recording import AnyRecording, ArrayRecording, Recording
from ..review.operators import reviewed_bad
from ..review.review import Review
from ..text import counted
from ..units import FILTERED_UNITS
from .alignment import aligned_s
from .epochs import MISSING, TWICE, Epochs, left_out_text
from .fields import Progress, sensor_operator, spread
from .peak_times import SAME_SPIKE_S, Spikes, peak_times_s, spike_marks

BEFORE_S, AFTER_S = 0.5, 0.5

_LONGEST_SIDE_S = 10.0
# Single epochs are kept up to 80 MB, but never so few that they say nothing of the spread.
_MOST_KEPT_VALUES, _FEWEST_KEPT = 10_000_000, 20
_BASELINE_ENDS_S = 0.1


@dataclass(frozen=True, eq=False)
class Average(HasPicture):
    """`recording` is the unfiltered mean, with the source's channels and zero at the event."""

    recording: Recording
    name: str = "Average"
    epochs: Floats | None = field(default=None, repr=False)
    """Single epochs, (n, channels, samples); None for an average from a file.

    Beyond 80 MB they are an evenly spaced sample, so n may be less than `count`.
    """
    times_s: tuple[float, ...] = field(default=(), repr=False)
    """Where each averaged spike lies in its recording, after realignment."""
    left_out: dict[str, int] = field(default_factory=dict)
    """How many marks were not used, by the reason."""
    noise: Recording | None = field(default=None, repr=False)
    """The epochs averaged with alternating signs: the spike cancels, and the noise remains."""

    @property
    def count(self) -> int:
        return self.recording.averaged or 0

    def to_mne(self) -> Any:
        """An unfiltered `mne.Evoked` in the recorded reference, with zero at the event."""
        evoked = self.recording.read().to_mne()
        evoked.comment = self.name
        return evoked

    def __repr__(self) -> str:
        return f"<Average {self}>"

    def __str__(self) -> str:
        if not self.times_s:
            return self.name + f": {counted(self.count, 'epoch')} averaged" * (self.count > 1)
        made = f"{self.name}: {counted(self.count, 'spike')} averaged"
        return "; ".join(filter(None, [made, left_out_text(self.left_out)]))


def as_average(recording: Recording, name: str = "Average") -> Average:
    """An average that was opened from a file."""
    if recording.averaged is None:
        raise BrainwardError("This is running EEG, not an average.")
    return Average(recording, name)


def average_or_recording(eeg: Any) -> tuple[Recording, Floats | None]:
    """What sources are found in, with its single epochs. MNE's Epochs are averaged."""
    if isinstance(eeg, Average):
        return eeg.recording, eeg.epochs
    if not hasattr(eeg, "drop_bad"):
        return as_recording(eeg), None
    kept = eeg if eeg.preload else eeg.copy().drop_bad(verbose="error")
    recording = as_recording(kept.average("all"))
    return recording, kept.get_data([channel.label for channel in recording.channels])


def average_spikes(
    recording: AnyRecording,
    spikes: Spikes,
    review: Review | None = None,
    *,
    name: str = "Average",
    before_s: float = BEFORE_S,
    after_s: float = AFTER_S,
    realign: bool = True,
    progress: Progress | None = None,
) -> Average:
    """Average the unfiltered EEG around spike marks or times, each less its own baseline.

    Epochs that touch an edge, a gap or one of the `review`'s artifact spans are left out.

    Args:
        recording: A `Recording`, or an MNE Raw, Epochs or Evoked.
        spikes: Marks, candidates, or the times of peaks in seconds.
        review: Gives bad electrodes, artifact spans, artifact correction and the head.
        name: The average's name.
        before_s: Seconds before each peak.
        after_s: Seconds after each peak.
        realign: Whether each mark first moves to its best match with the others.
        progress: Hears the share that is done, from 0 to 1, and cancels by raising.
    """
    recording = as_recording(recording)
    review, report = review or Review(), progress or (lambda _: None)
    if recording.averaged is not None:
        raise BrainwardError("This file is an average already.")
    if not (0 <= before_s <= _LONGEST_SIDE_S and 0 < after_s <= _LONGEST_SIDE_S):
        raise BrainwardError(
            f"An epoch reaches from 0 to {_LONGEST_SIDE_S:g} s to either side of its mark, "
            f"not {before_s:g} s before and {after_s:g} s after."
        )
    if not (marks := spike_marks(spikes)):
        raise BrainwardError("There are no spike marks to average.")
    before = round(before_s * recording.sfreq)
    length = before + round(after_s * recording.sfreq) + 1
    epochs, left_out = Epochs(recording, review), Counter[str]()

    def clear(times_s: Sequence[float]) -> list[float]:
        kept: list[float] = []
        for time_s in sorted(times_s):
            twice = kept and time_s - kept[-1] < SAME_SPIKE_S
            if reason := epochs.obstacle(time_s, before, length) or (TWICE if twice else ""):
                left_out[reason] += 1
            else:
                kept.append(epochs.on_sample_s(time_s))
        return kept

    notices: list[str] = []
    try:
        weights = sensor_operator(recording, review).matrix
    except BrainwardError:
        weights = np.zeros((0, len(recording.channels)))
        notices += ["The marks are not realigned: that needs scalp electrodes."] * realign
    if realign and len(weights):
        times_s = clear(peak_times_s(marks, recording, review, notices))
        times_s = clear(aligned_s(epochs, weights, times_s, lambda done: report(done / 2)))
    else:
        times_s = clear([mark.onset_s for mark in marks])

    sums = _Sums(recording, before, length, len(times_s))
    for index, time_s in enumerate(times_s):
        report(0.5 + index / len(times_s) / 2)
        epoch = epochs.read(time_s, before, length)
        if np.isfinite(epoch[weights.any(axis=0)]).all():
            sums.add(index, time_s, epoch)
        else:
            left_out[MISSING] += 1
    if not sums.times_s:
        raise BrainwardError(f"No spike can be averaged ({left_out_text(left_out)}).")

    def wrapped(data: Floats) -> Recording:
        channels = [replace(channel, sfreq=recording.sfreq) for channel in recording.channels]
        result = ArrayRecording(data, channels, start_s=-before / recording.sfreq, notices=notices)
        result.averaged, result.simulated = len(sums.times_s), recording.simulated
        result.patient, result.patient_code = recording.patient, recording.patient_code
        bad = reviewed_bad(recording, review)
        result.bad_channels = tuple(c.label for c in channels if (c.electrode or c.label) in bad)
        return result

    noise = wrapped(sums.plus_minus()) if len(sums.times_s) > 1 else None
    return Average(
        wrapped(sums.mean()), name, sums.singles(), tuple(sums.times_s), dict(left_out), noise
    )


class _Sums:
    """Running sums of the even and the odd epochs, and a bounded sample of single ones."""

    def __init__(self, recording: Recording, before: int, length: int, expected: int) -> None:
        self.times_s: list[float] = []
        self._voltages = np.array([c.unit in FILTERED_UNITS for c in recording.channels])
        self._baseline = before - min(round(_BASELINE_ENDS_S * recording.sfreq), before // 2)
        self._halves = np.zeros((2, len(recording.channels), length))
        room = max(_FEWEST_KEPT, _MOST_KEPT_VALUES // self._halves[0].size)
        self._wanted = set(spread(expected, room).tolist())
        self._singles = np.empty((len(self._wanted), *self._halves.shape[1:]))
        self._kept = 0

    def add(self, index: int, time_s: float, epoch: Floats) -> None:
        level = epoch[:, : self._baseline or None].mean(axis=1, keepdims=True)
        epoch = epoch - np.where(self._voltages[:, None], level, 0)
        self._halves[len(self.times_s) % 2] += epoch
        self.times_s.append(time_s)
        if index in self._wanted:
            self._singles[self._kept] = epoch
            self._kept += 1

    def mean(self) -> Floats:
        return np.asarray(self._halves.sum(axis=0) / len(self.times_s))

    def plus_minus(self) -> Floats:
        """Weighted so that it is as large as the noise in the mean, for an odd count too."""
        odd = len(self.times_s) // 2
        even = len(self.times_s) - odd
        difference = self._halves[0] / even - self._halves[1] / odd
        return np.asarray(difference * np.sqrt(even * odd) / (even + odd))

    def singles(self) -> Floats:
        singles = self._singles[: self._kept]
        singles.flags.writeable = False
        return singles
