"""How few traces carry a spike, on the scalp and in source space (Scherg et al. 2019)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import count, islice

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError, Failure, attempt
from ..plots import HasPicture
from ..readers.opening import as_recording
from ..recording.recording import AnyRecording
from ..review.review import Review
from ..signal.filters import SPIKE_FILTERS
from ..signal.mixing import mix
from ..text import counted
from .epochs import MISSING, TWICE, Epochs, left_out_text
from .fields import Progress, brain_operator, core_samples
from .peak_times import SAME_SPIKE_S, Spikes, peak_times_s, spike_marks

HEADLINE = 3
RANDOM_TIMES = 200

_FEWEST_RANDOM = 20
# A random time keeps this far from a spike and its slow wave.
_BEFORE_SPIKE_S, _AFTER_SPIKE_S = 0.25, 0.45
_SIGNIFICANT, _SLIGHT_POINTS = 0.05, 5


@dataclass(frozen=True, eq=False)
class Focality(HasPicture):
    """F(n) in per cent: a row for each of `times_s`, and F(1) to F(25) along it."""

    scalp_curves: Floats = field(repr=False)
    source_curves: Floats = field(repr=False)
    times_s: tuple[float, ...] = field(repr=False)
    p_value: float | None
    """Wilcoxon's two-sided signed-rank test of F(3); None for a single spike."""
    left_out: dict[str, int]
    notices: tuple[str, ...] = ()
    background: Focality | None = field(default=None, repr=False)
    """The same at random times of the recording; None for an average, or if too few are free."""
    p_background: float | None = None
    """Mann and Whitney's one-sided test that F(3) in source space exceeds that at random times."""

    @property
    def scalp(self) -> float:
        """The mean F(3) in `av25`."""
        return float(self.scalp_curves[:, HEADLINE - 1].mean())

    @property
    def source(self) -> float:
        """The mean F(3) in `source25`."""
        return float(self.source_curves[:, HEADLINE - 1].mean())

    @property
    def test(self) -> str:
        """The outcome of the test in words; empty for a single spike."""
        if self.p_value is None:
            return ""
        wins = (self.source_curves > self.scalp_curves)[:, HEADLINE - 1].sum()
        p = p_text(self.p_value)
        return f"source space is more focal in {wins} of {len(self.times_s)}, Wilcoxon {p}"

    @property
    def reading(self) -> str:
        """What the figures mean for the reader of the EEG."""
        if not self.background or self.p_background is None:
            return (
                "There is no background to compare with. Source space makes any EEG look more "
                "focal, so the gain alone is no sign of a spike."
            )
        one = len(self.times_s) == 1
        subject = "This wave is" if one else "These waves are"
        figures = (
            f"three source traces carry {self.source:.0f} % of {'it' if one else 'them'}, and "
            f"{self.background.source:.0f} % at random times ({p_text(self.p_background)})"
        )
        if self.p_background < _SIGNIFICANT:
            only = "only slightly " * (self.source - self.background.source < _SLIGHT_POINTS)
            return (
                f"{subject} {only}more focal than this recording's background: {figures}. "
                "An artifact or a normal variant can be as focal."
            )
        return (
            f"{subject} not shown to be more focal than this recording's background: {figures}. "
            "That does not rule out a spike with a wide field."
        )

    def __str__(self) -> str:
        figures = (
            f"F({HEADLINE}) of {counted(len(self.times_s), 'spike')}: "
            f"{self.scalp:.1f} % on the scalp, {self.source:.1f} % in source space"
        )
        if random := self.background:
            figures += f" (at random times {random.scalp:.1f} % and {random.source:.1f} %)"
        return "; ".join(filter(None, [figures, self.test, left_out_text(self.left_out)]))

    def __repr__(self) -> str:
        return f"<Focality: F(3) {self.scalp:.1f} % on the scalp, {self.source:.1f} % in sources>"


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def focality_curve(traces: Floats) -> Floats:
    """F(n) of (traces, samples): the n largest squared covariances with the largest trace."""
    largest = int(np.abs(traces).max(axis=1).argmax())
    centred = traces - traces.mean(axis=1, keepdims=True)
    shares = np.sort((centred @ centred[largest]) ** 2)[::-1]
    return np.asarray(100 * np.cumsum(shares) / shares.sum())


def measure_focality(
    recording: AnyRecording,
    spikes: Spikes,
    review: Review | None = None,
    *,
    progress: Progress | None = None,
) -> Focality:
    """Compare `av25` with `source25` at 2–35 Hz, from 50 ms before each peak to 150 ms after.

    Any EEG gains in source space, so random times of the recording are measured beside the spikes.

    Args:
        recording: A `Recording`, or an MNE Raw, Epochs or Evoked.
        spikes: Marks, candidates, or the times of peaks in seconds.
        review: Gives bad electrodes, artifact spans, artifact correction and the head.
        progress: Hears the share that is done, from 0 to 1, and cancels by raising.
    """
    recording, review, notices = as_recording(recording), review or Review(), list[str]()
    if not (marks := spike_marks(spikes)):
        raise BrainwardError("There are no spike marks to measure.")
    spaces = [brain_operator(name, recording, review).matrix for name in ("av25", "source25")]
    epochs, marked_s = Epochs(recording, review), peak_times_s(marks, recording, review, notices)
    report = progress or (lambda _: None)
    steps = (report(step / (len(marked_s) + RANDOM_TIMES)) for step in count())
    result = replace(_measured(epochs, spaces, marked_s, steps), notices=tuple(notices))
    from scipy.stats import mannwhitneyu, wilcoxon

    if len(result.times_s) > 1:
        gains = (result.source_curves - result.scalp_curves)[:, HEADLINE - 1]
        result = replace(result, p_value=float(wilcoxon(gains).pvalue))
    random_s = _random_times_s(epochs, [*marked_s, *(mark.onset_s for mark in review.spikes())])
    background = attempt(lambda: _measured(epochs, spaces, random_s, steps))
    if isinstance(background, Failure) or len(background.times_s) < _FEWEST_RANDOM:
        return result
    ours, random = (each.source_curves[:, HEADLINE - 1] for each in (result, background))
    p_background = float(mannwhitneyu(ours, random, alternative="greater").pvalue)
    return replace(result, background=background, p_background=p_background)


def _measured(
    epochs: Epochs, spaces: list[Floats], marked_s: list[float], steps: Iterator[None]
) -> Focality:
    before, length = core_samples(epochs.recording.sfreq)
    curves, times_s, left_out = [], list[float](), Counter[str]()
    for time_s, _ in zip(marked_s, steps, strict=False):
        twice = times_s and time_s - times_s[-1] < SAME_SPIKE_S
        if reason := epochs.obstacle(time_s, before, length) or (TWICE if twice else ""):
            left_out[reason] += 1
            continue
        data = epochs.read(time_s, before, length, SPIKE_FILTERS)
        scalp, source = (mix(matrix, data) for matrix in spaces)
        if not np.isfinite(scalp).all():
            left_out[MISSING] += 1
        elif np.ptp(scalp, axis=1).max() < 1e-12:
            left_out["flat"] += 1
        else:
            curves.append((focality_curve(scalp), focality_curve(source)))
            times_s.append(time_s)
    if not curves:
        raise BrainwardError(f"No spike can be measured ({left_out_text(left_out)}).")
    scalp, source = np.array(curves).swapaxes(0, 1)
    return Focality(scalp, source, tuple(times_s), None, dict(left_out))


def _random_times_s(epochs: Epochs, spikes_s: list[float]) -> list[float]:
    """Times whose epochs do not overlap, clear of spikes and artifacts. They are seeded."""
    recording = epochs.recording
    if recording.averaged is not None:
        return []
    before, length = core_samples(recording.sfreq)
    step_s, spikes = length / recording.sfreq, np.sort([*spikes_s, np.inf])
    slots_s = np.concatenate([np.arange(s.start_s, s.stop_s, step_s) for s in recording.segments])
    next_s = spikes[np.searchsorted(spikes, slots_s - _AFTER_SPIKE_S)]
    drawn_s = np.random.default_rng(0).permutation(slots_s[next_s > slots_s + _BEFORE_SPIKE_S])
    free_s = (float(time_s) for time_s in drawn_s if not epochs.obstacle(time_s, before, length))
    return sorted(islice(free_s, RANDOM_TIMES))
