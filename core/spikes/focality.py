"""How few traces carry a spike, on the scalp and in source space (Scherg et al. 2019)."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..recording.recording import AnyRecording, as_recording
from ..review.review import Review
from ..signal.filters import SPIKE_FILTERS
from ..signal.mixing import mix
from ..text import counted
from .epochs import MISSING, TWICE, Epochs, left_out_text
from .fields import Progress, brain_operator, core_samples
from .marked import SAME_SPIKE_S, Spikes, peak_times_s, spike_marks

HEADLINE = 3


@dataclass(frozen=True, eq=False)
class Focality:
    """F(n) in per cent: a row for each of `times_s`, and F(1) to F(25) along it."""

    scalp_curves: Floats = field(repr=False)
    source_curves: Floats = field(repr=False)
    times_s: tuple[float, ...] = field(repr=False)
    p_value: float | None
    """Wilcoxon's two-sided signed-rank test of F(3); None for a single spike."""
    left_out: dict[str, int]
    notices: tuple[str, ...] = ()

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
        p = "p < 0.001" if self.p_value < 0.001 else f"p = {self.p_value:.3f}"
        return f"source space is more focal in {wins} of {len(self.times_s)}, Wilcoxon {p}"

    def __str__(self) -> str:
        figures = (
            f"F({HEADLINE}) of {counted(len(self.times_s), 'spike')}: "
            f"{self.scalp:.1f} % on the scalp, {self.source:.1f} % in source space"
        )
        return "; ".join(filter(None, [figures, self.test, left_out_text(self.left_out)]))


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
    """Compare `av25` with `source25` at 2–35 Hz, from 50 ms before each peak to 150 ms after."""
    recording, review, notices = as_recording(recording), review or Review(), list[str]()
    if not (marks := spike_marks(spikes)):
        raise BrainwardError("There are no spike marks to measure.")
    spaces = [brain_operator(name, recording, review).matrix for name in ("av25", "source25")]
    epochs, (before, length) = Epochs(recording, review), core_samples(recording.sfreq)
    marked_s = peak_times_s(marks, recording, review, notices)
    curves, times_s, left_out = [], list[float](), Counter[str]()
    for index, time_s in enumerate(marked_s):
        if progress:
            progress(index / len(marked_s))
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
    p_value = None
    if len(curves) > 1:
        from scipy.stats import wilcoxon

        p_value = float(wilcoxon((source - scalp)[:, HEADLINE - 1]).pvalue)
    return Focality(scalp, source, tuple(times_s), p_value, dict(left_out), tuple(notices))
