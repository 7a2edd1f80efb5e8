"""The signals in which spikes are compared: the good sensors, whitened across channels."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints
from ..errors import BrainwardError
from ..meg.helmet import has_meg, helmet_beside, only_meg
from ..meg.source_space import REGULARISATION, dipole_rows
from ..montage.library import load_montage
from ..montage.operator import Operator
from ..montage.source_space import source_inverse
from ..recording.recording import Recording
from ..review.operators import reviewed_operator, reviewed_scalp
from ..review.review import Review
from ..signal.peaks import field_strength, peak_near

Progress = Callable[[float], None]
"""Hears the fraction that is done. It cancels the work by raising."""

BEFORE_PEAK_S, AFTER_PEAK_S = 0.05, 0.15
PEAK_REACH_S = 0.03

# Whitening must not blow up the directions that hold only the amplifier's noise.
_FLOOR = 0.003


def core_samples(sfreq: float) -> tuple[int, int]:
    """The samples before the peak, and in all, of the stretch that stands for a spike."""
    before = round(BEFORE_PEAK_S * sfreq)
    return before, before + round(AFTER_PEAK_S * sfreq) + 1


def brain_operator(name: str, recording: Recording, review: Review) -> Operator:
    """A built-in montage under the review, without the ECG and its like."""
    try:
        operator = reviewed_operator(load_montage(name), recording, review)
    except BrainwardError as error:
        # The reader has asked for no montage, so its name would be a riddle.
        reason = str(error).removeprefix(f"Cannot show the montage '{name}': ")
        raise BrainwardError(f"Cannot compute a spike's field: {reason}") from error
    return _only(operator, [row.kind in ("eeg", "source") for row in operator.rows])


def electrode_operator(recording: Recording, review: Review) -> Operator:
    """The good electrodes against their average."""
    operator = brain_operator("average", recording, review)
    return _only(operator, [not row.computed for row in operator.rows])


def sensor_operator(recording: Recording, review: Review) -> Operator:
    """All that sees a spike: the good electrodes, and the MEG's 29 regions scaled to match."""
    if not has_meg(recording):
        return electrode_operator(recording, review)
    scalp = reviewed_scalp(recording, review)
    helmet, channels = helmet_beside(scalp), tuple(c.label for c in recording.channels)
    try:
        fields = helmet.standard_fields()
    except BrainwardError as error:
        if only_meg(scalp):
            raise BrainwardError(f"Cannot compute a spike's field: {error}.") from error
        return electrode_operator(recording, review)
    # In hundreds of sensors, one example's own noise would outweigh its likeness to the others.
    rows, unit = dipole_rows(), fields / np.linalg.norm(fields, axis=0)
    matrix = source_inverse(unit, REGULARISATION) @ helmet.weights
    if not only_meg(scalp):
        eeg = electrode_operator(recording, review)
        rows, matrix = eeg.rows + rows, np.vstack([eeg.matrix, matrix])
    return Operator("Sensors", matrix, rows, channels)


def _only(operator: Operator, keep: list[bool]) -> Operator:
    rows = tuple(row for row, kept in zip(operator.rows, keep, strict=True) if kept)
    return replace(operator, matrix=operator.matrix[keep], rows=rows)


def whitener(stretches: Iterable[Floats]) -> Floats:
    """The matrix that makes the background of (channels, samples) stretches white in space.

    Each stretch counts alike however large it is, so that one burst of artifact cannot rule.
    """
    total, sizes = np.zeros((1, 1)), []
    for stretch in stretches:
        covariance = stretch @ stretch.T / stretch.shape[1]
        if 0 < (size := np.trace(covariance)) < np.inf:
            total = total + covariance / size
            sizes.append(size)
        else:
            total = total + np.zeros_like(covariance)
    if not sizes:
        return np.eye(len(total))
    variances, directions = np.linalg.eigh(total / len(sizes) * np.median(sizes))
    return np.asarray((directions / np.sqrt(variances + _FLOOR * variances.mean())).T)


def main_components(spike: Floats, count: int = 2) -> Floats:
    """The orthonormal maps, a row each, that carry most of a (channels, samples) spike."""
    return np.asarray(np.linalg.svd(spike, full_matrices=False)[0][:, :count].T)


def peak_sample(electrodes: Floats, near: int, sfreq: float) -> int:
    """Where the field of (electrodes, samples) peaks, within a flank's width of sample `near`."""
    return peak_near(field_strength(electrodes), near, round(PEAK_REACH_S * sfreq))


def spread(count: int, most: int) -> Ints:
    """Indices of at most `most` of `count` things, evenly spaced."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)
