"""The EEG that sources are fitted to: its potentials, the window, the baseline and the noise."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..head.sensors import SensorArray
from ..meg.helmet import Helmet
from ..montage.operator import Operator
from ..montage.scalp import Scalp
from ..recording.recording import Recording
from ..recording.traces import Row, Traces
from ..signal.filters import NO_FILTERS, Filters, design
from ..signal.mixing import mix
from ..signal.peaks import field_strength, peak_near, rise_to
from ..text import listing

Span = tuple[float, float]

LONGEST_WINDOW_S = 20.0

_AROUND_S = 1.0
_PEAK_REACH_S, _LONGEST_RISE_S = 0.03, 0.06
_FLAT_VOLTS = 1e-13
_SHORTEST_BASELINE = 10
# Against what the window adds to the baseline.
_MOST_OFFSET = 0.5
# The last quarter before the window may hold the foot of the wave.
_BASELINE_SHARE = 0.75
# The weights must not trust the quietest directions more than the head model deserves.
_LEAST_SHRINKAGE = 0.05


@dataclass(frozen=True, eq=False)
class Stretch:
    """A filtered stretch without gaps, and the single epochs if it is their average."""

    traces: Traces
    sensors: SensorArray
    filters: Filters = NO_FILTERS
    epochs: Floats | None = None

    def __post_init__(self) -> None:
        try:
            self.sensors.require_field()
        except BrainwardError as error:
            raise BrainwardError(f"Cannot fit sources: {error}.") from error

    @property
    def times_s(self) -> Floats:
        return self.traces.times_s

    @cached_property
    def potentials(self) -> Floats:
        """What the good sensors measure: shape (sensors, samples)."""
        return mix(self.sensors.weights, self.traces.data)

    @cached_property
    def single_potentials(self) -> Floats | None:
        """The same for each single epoch: shape (epochs, electrodes, samples)."""
        if self.epochs is None or self.epochs.shape[2] != len(self.times_s):
            return None
        plan = design(self.filters, self.traces.sfreq)
        singles = (mix(self.sensors.weights, epoch) for epoch in self.epochs)
        return np.array([plan.apply(single, starts=True, ends=True) for single in singles])

    def operator(self, title: str, inverse: Floats, rows: Iterable[Row]) -> Operator:
        """A matrix on `potentials` as an operator on the recording's channels."""
        return Operator(title, inverse @ self.sensors.weights, tuple(rows), self.traces.labels)

    @cached_property
    def to_channels(self) -> Floats:
        """From potentials to samples of the channels that would give them."""
        return np.asarray(np.linalg.pinv(self.sensors.weights, rcond=1e-8), dtype=float)

    def rise_s(self, near_s: float | None = None) -> Span:
        """From the onset to the peak of the strongest field, or of the one nearest to a time."""
        strength, sfreq = field_strength(self.potentials), self.traces.sfreq
        peak = int(strength.argmax())
        if near_s is not None:
            nearest = int(np.abs(self.times_s - near_s).argmin())
            peak = peak_near(strength, nearest, round(_PEAK_REACH_S * sfreq))
        onset = rise_to(strength, peak, round(_LONGEST_RISE_S * sfreq))[0]
        return float(self.times_s[onset]), float(self.times_s[peak])

    def index_at(self, time_s: float) -> int | None:
        """The sample nearest to a time; None outside the stretch."""
        index = round((time_s - self.times_s[0]) * self.traces.sfreq)
        return index if 0 <= index < len(self.times_s) else None

    def samples(self, span_s: Span, what: str) -> slice:
        """The samples from one time to another, both included."""
        start_s, stop_s = span_s
        times_s, step_s = self.times_s, 1 / self.traces.sfreq
        if not start_s <= stop_s:
            raise BrainwardError(f"The {what} from {start_s:g} to {stop_s:g} s runs backward.")
        if start_s < times_s[0] - step_s or stop_s > times_s[-1] + step_s * 1.001:
            raise BrainwardError(
                f"The {what} from {start_s:g} to {stop_s:g} s reaches outside the data, which run "
                f"from {times_s[0]:g} to {times_s[-1]:g} s without a gap. Times are in seconds."
            )
        first, stop = np.searchsorted(times_s, [start_s - step_s / 1e3, stop_s + step_s / 1e3])
        if stop <= first:
            raise BrainwardError(
                f"The {what} from {start_s:g} to {stop_s:g} s holds no sample: "
                f"they are {step_s * 1e3:.3g} ms apart."
            )
        return slice(int(first), int(stop))


def read_around(recording: Recording, span_s: Span, filters: Filters) -> Traces:
    """All of an average; of running EEG, a second to either side of `span_s` up to any gap."""
    if recording.averaged is not None:
        return recording.read(filters=filters)
    start_s, stop_s = min(span_s), max(span_s)
    if stop_s - start_s > LONGEST_WINDOW_S:
        raise BrainwardError(
            f"A window lasts at most {LONGEST_WINDOW_S:g} s, and this one {stop_s - start_s:g} s. "
            "Times are in seconds."
        )
    for segment in recording.segments:
        if segment.start_s <= (start_s + stop_s) / 2 < segment.stop_s:
            first_s = max(segment.start_s, start_s - _AROUND_S)
            traces = recording.read(first_s, min(segment.stop_s, stop_s + _AROUND_S), filters)
            if len(traces.runs) == 1:
                return traces
    for gap_from, gap_to in recording.gaps:
        if start_s < gap_from <= stop_s or start_s < gap_to <= stop_s:
            raise BrainwardError(
                f"The window from {start_s:g} to {stop_s:g} s crosses the gap from "
                f"{gap_from:g} to {gap_to:g} s."
            )
    if start_s < recording.stop_s <= stop_s or start_s < recording.start_s <= stop_s:
        raise BrainwardError(
            f"The window from {start_s:g} to {stop_s:g} s reaches outside the recording, which "
            f"runs from {recording.start_s:g} to {recording.stop_s:g} s."
        )
    raise BrainwardError(
        f"Nothing was recorded from {start_s:g} to {stop_s:g} s: the recording runs from "
        f"{recording.start_s:g} to {recording.stop_s:g} s{', with gaps' * bool(recording.gaps)}."
    )


class FitData:
    """A window of a stretch that is fit to be fitted.

    The baseline is by default the first three quarters of what precedes the window and, in an
    average, the event. If `weighted`, misfit counts less where the baseline is noisy.
    """

    def __init__(
        self,
        stretch: Stretch,
        window_s: Span,
        *,
        baseline_s: Span | None = None,
        weighted: bool = False,
    ) -> None:
        if not all(map(math.isfinite, (*window_s, *(baseline_s or ())))):
            raise BrainwardError("The times of a window and a baseline must be finite numbers.")
        self.stretch, self.sensors, self.weighted = stretch, stretch.sensors, weighted
        self.times_s, self.potentials = stretch.times_s, stretch.potentials
        self.window = stretch.samples(window_s, "window")
        if baseline_s:
            self.baseline = stretch.samples(baseline_s, "baseline")
        else:
            before = self.window.start
            if stretch.traces.recording.averaged is not None and self.times_s[0] < 0:
                before = min(before, int(np.searchsorted(self.times_s, 0)))
            self.baseline = slice(0, round(before * _BASELINE_SHARE))
        if not np.isfinite(self.potentials[:, self.window]).all():
            raise BrainwardError("Samples are missing in the window. Mark their electrodes bad.")
        if np.abs(self.potentials[:, self.window]).max() < _FLAT_VOLTS:
            raise BrainwardError("The EEG is flat in the window, so there is nothing to fit.")
        self.notices = self._dead_electrodes() + self._offsets()
        if isinstance(self.sensors, Helmet):
            self.notices += self.sensors.doubts(stretch.traces.data)
        self.whitener = self._whitener() if weighted else np.eye(len(self.potentials))

    @property
    def scalp(self) -> Scalp:
        """For what only EEG has, such as the 25 regions."""
        if not isinstance(self.sensors, Scalp):
            raise BrainwardError("This needs EEG electrodes.")
        return self.sensors

    @property
    def window_s(self) -> Span:
        return float(self.times_s[self.window.start]), float(self.times_s[self.window.stop - 1])

    @property
    def peak_s(self) -> float:
        """When the field is strongest in the window."""
        strength = field_strength(self.potentials[:, self.window])
        return float(self.times_s[self.window][strength.argmax()])

    @property
    def has_baseline(self) -> bool:
        quiet = self.potentials[:, self.baseline]
        return quiet.shape[1] >= _SHORTEST_BASELINE and bool(np.isfinite(quiet).all())

    def require_baseline(self, purpose: str) -> None:
        if not self.has_baseline:
            raise BrainwardError(
                f"{purpose} needs a baseline of {_SHORTEST_BASELINE} samples or more before the "
                "window, with none missing."
            )

    def _dead_electrodes(self) -> list[str]:
        """Channels that never change would pull a fit. One of them may be the reference."""
        traces = self.stretch.traces
        gains = np.abs(self.sensors.weights).max(axis=0).clip(1)
        still = np.ptp(np.nan_to_num(traces.data), axis=1) * gains < _FLAT_VOLTS
        good, channels = self.sensors.good_names, traces.recording.channels
        used = np.array([(channel.electrode or channel.label) in good for channel in channels])
        dead = [traces.labels[index] for index in np.flatnonzero(still & used)]
        if len(traces.times_s) < _SHORTEST_BASELINE or len(dead) < 2:
            return []
        if len(dead) > used.sum() / 2:
            raise BrainwardError(
                f"The EEG is flat in {len(dead)} of {used.sum()} channels, so it cannot be fitted."
            )
        return [f"{listing(dead)} are flat and pull the fit. Mark them bad."]

    def _offsets(self) -> list[str]:
        """An amplifier without a low filter gives each electrode a level, which is no source."""
        if self.stretch.traces.recording.averaged is not None or self.stretch.filters.low_hz:
            return []
        if not self.has_baseline:
            return []
        level = self.potentials[:, self.baseline].mean(axis=1, keepdims=True)
        if level.std() <= _MOST_OFFSET * (self.potentials[:, self.window] - level).std():
            return []
        offsets = f"The electrodes have offsets of about {level.std() * 1e6:.0f} µV"
        offsets = offsets if isinstance(self.sensors, Scalp) else "The sensors have offsets"
        return [
            f"{offsets} in the baseline, "
            "which are fitted as if they were a source. Use a low filter, such as 2 Hz."
        ]

    def _whitener(self) -> Floats:
        self.require_baseline("Weighting by noise")
        singles = self.stretch.single_potentials
        if singles is None:
            singles = self.potentials[None]
        noise = singles[:, :, self.baseline] - singles[:, :, self.baseline].mean(axis=2)[..., None]
        if np.abs(noise).max() < _FLAT_VOLTS:
            raise BrainwardError("The baseline is flat, so there is no noise to weight by.")
        covariance = np.tensordot(noise, noise, ([0, 2], [0, 2]))
        # Neighbouring samples of EEG are alike, so there are fewer that count than there seem.
        likeness = max(0.0, np.sum(noise[..., 1:] * noise[..., :-1]) / np.sum(noise**2))
        independent = noise[:, 0].size * (1 - likeness**2) / (1 + likeness**2)
        shrinkage = max(_LEAST_SHRINKAGE, len(covariance) / (len(covariance) + independent) / 2)
        variances, directions = np.linalg.eigh(covariance)
        variances = (1 - shrinkage) * variances / variances.mean() + shrinkage
        return np.asarray((directions / np.sqrt(variances)).T)
