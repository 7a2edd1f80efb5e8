"""The field of a stimulus artifact: the one or two main components of its few samples."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..files import PathLike
from ..montage.correction import Artifact
from ..montage.scalp import Scalp
from ..recording.recording import Recording
from ..review.operators import chosen_sensors, reviewed_bad
from ..review.review import Review
from ..signal.filters import NO_FILTERS
from ..spikes.average import Average, average_or_recording
from .components import as_artifact
from .data import FitData, Span, Stretch, read_around

if TYPE_CHECKING:
    import mne

STIMULUS = "stimulus"

_MOST_TOPOGRAPHIES = 2
_ABOVE_NOISE = 2.5
_MOST_PIECES = 50
# Of the first's size. Each topography costs some of the brain's signal, so a tiny one is left.
_LEAST_SECOND = 0.01


def measure_stimulus_artifact(
    eeg: Average | Recording | PathLike | mne.Evoked | mne.BaseEpochs | mne.io.BaseRaw,
    window_s: Span,
    review: Review | None = None,
) -> Artifact:
    """The one or two topographies of a stimulus artifact, from the unfiltered EEG.

    Args:
        eeg: An `Average`, a `Recording`, a path, or an MNE object. Epochs are averaged.
        window_s: (from, to) in seconds. It must end before the brain responds.
        review: Gives the bad electrodes.
    """
    recording, _ = average_or_recording(eeg)
    scalp = Scalp(recording, reviewed_bad(recording, review or Review()))
    stretch = Stretch(read_around(recording, window_s, NO_FILTERS), chosen_sensors(scalp))
    return stimulus_artifact(FitData(stretch, window_s))


def stimulus_artifact(data: FitData) -> Artifact:
    """For any array of sensors, which must be uncorrected."""
    start, length = data.window.start, data.window.stop - data.window.start
    # Earlier pieces of the same length say how large a component of mere EEG is.
    earlier = range(start - length, length - 1, -length)[:_MOST_PIECES]
    pieces = [_departure(data.potentials, at, length) for at in earlier]
    noises = [float(np.linalg.norm(piece, 2)) for piece in pieces if np.isfinite(piece).all()]
    measured = _departure(data.potentials, start, length)
    if not np.isfinite(measured).all():
        raise BrainwardError("Samples are missing just before the stimulus artifact.")
    _, sizes, courses = np.linalg.svd(measured, full_matrices=False)
    least = max(_ABOVE_NOISE * np.median(noises or [0]), _LEAST_SECOND * sizes[0])
    if not (count := int(np.sum(sizes[:_MOST_TOPOGRAPHIES] > least))):
        start_s, stop_s = data.window_s
        raise BrainwardError(
            f"Nothing from {start_s:g} to {stop_s:g} s stands out from the EEG before it, so "
            "there is no stimulus artifact to correct."
        )
    channels = np.nan_to_num(_departure(data.stretch.traces.data, start, length))
    return as_artifact(STIMULUS, courses[:count] @ channels.T, data, with_meg=True)


def _departure(values: Floats, start: int, length: int) -> Floats:
    """A piece, less the level of as many samples before it as there are."""
    before = values[:, max(start - length, 0) : start]
    level = before.mean(axis=1, keepdims=True) if start else 0
    return np.asarray(values[:, start : start + length] - level)
