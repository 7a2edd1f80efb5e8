"""The trends of intensive care, for the scalp and for each lobe of source space."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..head.electrodes import STANDARD_25
from ..montage.source_space import standard_topographies
from ..plots import HasPicture
from ..readers.opening import as_recording
from ..recording.recording import AnyRecording, Recording
from ..review.operators import reviewed_scalp
from ..review.review import Review
from ..spikes.fields import brain_operator
from . import cache
from .episodes import Episode, rhythmic_episodes
from .qeeg_scan import columns_of, scan_regions
from .sides import trend_sides

SCALP = "scalp"

_LOBES = {
    "frontal": ("Fp1 F3 F7", "Fp2 F4 F8"),
    "temporal": ("F9 T7 T9 P7 P9", "F10 T8 T10 P8 P10"),
    "central": ("C3", "C4"),
    "parietal": ("P3", "P4"),
    "occipital": ("O1", "O2"),
}


@dataclass(frozen=True, eq=False)
class Qeeg(HasPicture):
    """The axes of its arrays are the `regions`, left and right, and `times_s`. Gaps are NaN."""

    times_s: Floats = field(repr=False)
    """The middle of each column."""
    step_s: float
    regions: tuple[str, ...]
    """"scalp", for the bipolar chains, and the lobes of source space 25."""
    asymmetry: Floats = field(repr=False)
    """(right − left) / (right + left) of the power at 1–20 Hz, in per cent. It has no side axis."""
    rhythmicity: Floats = field(repr=False)
    """The share of that power in one narrow peak, in per cent: the most within the column."""
    rhythm_hz: Floats = field(repr=False)
    """The frequency of that peak."""
    suppression: Floats = field(repr=False)
    """The share of the time under 10 µV from peak to peak, in per cent."""
    alpha_delta: Floats = field(repr=False)
    """The ratio of the power in those bands."""
    episodes: tuple[Episode, ...] = field(repr=False)
    """Rhythmic stretches with `start_s`, `stop_s`, `frequency_hz` and `place`, the strongest first.

    They are places to look at, and no detections.
    """
    notices: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Qeeg: {len(self.times_s)} columns of {self.step_s:g} s>"


def measure_qeeg(
    recording: AnyRecording,
    review: Review | None = None,
    *,
    cached: bool = True,
    progress: Callable[[float], None] | None = None,
) -> Qeeg:
    """Asymmetry, rhythmicity, the suppression ratio and the alpha-to-delta ratio over time.

    Args:
        recording: A `Recording`, or an MNE Raw.
        review: Gives bad electrodes, artifact correction and the head.
        cached: Whether a file's trends are kept in the user's folder until they change.
        progress: Hears the share that is done, from 0 to 1, and cancels by raising.
    """
    recording, review = as_recording(recording), review or Review()
    sides = trend_sides(recording, review)
    regions, notices = {SCALP: sides.weights}, list(sides.notices)
    try:
        regions |= _lobes(recording, review)
    except BrainwardError:
        notices.append("The electrodes are too few for trends by source region.")
    basis = "qeeg", [replace(sides, weights=each).basis(recording) for each in regions.values()]
    compute = partial(scan_regions, recording, list(regions.values()), progress or (lambda _: None))
    sums, peaks, usual = cache.kept(recording, basis, compute, cached=cached)
    (power, alpha, delta, suppressed), (share, hz, strength) = sums, peaks
    times_s, step_s = columns_of(recording)
    with np.errstate(invalid="ignore", divide="ignore"):
        asymmetry = 100 * (power[:, 1] - power[:, 0]) / power.sum(axis=1)
        ratio = np.where(delta > 0, alpha / delta, np.nan)
    names = tuple(regions)
    episodes = rhythmic_episodes(times_s, step_s, names, share, hz, strength, usual)
    trends = asymmetry, 100 * share, hz, 100 * suppressed, ratio
    return Qeeg(times_s, step_s, names, *trends, episodes, tuple(notices))


def _lobes(recording: Recording, review: Review) -> dict[str, Floats]:
    """Each source in the volts that it makes across the scalp, so that 10 µV mean the same."""
    operator, scalp = (
        brain_operator("source25", recording, review),
        reviewed_scalp(recording, review),
    )
    fields = standard_topographies(scalp.sites[scalp.good], scalp.head)[:, ::3]
    sizes = dict(zip(STANDARD_25, np.abs(fields).max(axis=0), strict=True))
    rows = {row.label: (row, w) for row, w in zip(operator.rows, operator.matrix, strict=True)}
    lobes = {}
    for lobe, (left, right) in _LOBES.items():
        # As on the scalp, a pair counts only if both of it are recorded.
        pairs = zip(left.split(), right.split(), strict=True)
        if kept := [pair for pair in pairs if not any(rows[name][0].computed for name in pair)]:
            weights = [[rows[name][1] * sizes[name] for name in pair] for pair in kept]
            lobes[lobe] = np.swapaxes(weights, 0, 1)
    return lobes
