"""The traces that stand for each side of the head in a trend."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..head.electrodes import standard_name, standard_sites
from ..montage.library import load_montage
from ..montage.operator import Operator
from ..recording.corrected import RestatedRecording
from ..recording.recording import Recording
from ..recording.traces import Row
from ..review.operators import reviewed_operator
from ..review.review import Review
from ..text import listing
from .calipers import mirror_of

SIDES = ("left", "right")

_MONTAGES = ("bipolar", "av25", "scalp", "recorded")


@dataclass(frozen=True, eq=False)
class Sides:
    """`weights` is (side, trace, channel). Each right trace mirrors the left one at its place."""

    weights: Floats
    labels: tuple[tuple[str, ...], tuple[str, ...]]
    central: int
    """The pair for the amplitude-integrated EEG."""
    notices: tuple[str, ...]

    def basis(self, recording: Recording) -> tuple[object, ...]:
        """All that trends depend on beside the file's samples."""
        weights, source = self.weights, recording
        while isinstance(source, RestatedRecording):
            weights, source = weights * source.gains, source.source
        return weights.tobytes(), self.labels, self.central, recording.sfreq


def trend_sides(recording: Recording, review: Review) -> Sides:
    """The longitudinal chains, or the first other montage that has traces on both sides.

    A pair with a bad electrode is left out on both sides, since its interpolation would be
    smoother than its mirror image and look like an asymmetry.
    """
    if recording.averaged is not None:
        raise BrainwardError("An average has no trends.")
    for name in _MONTAGES:
        try:
            operator = reviewed_operator(load_montage(name), recording, review)
        except BrainwardError:
            continue
        if pairs := _pairs(operator):
            return _sides(operator, pairs, usual=name == _MONTAGES[0])
    raise BrainwardError("Trends need scalp electrodes at the same places on both sides.")


def _pairs(operator: Operator) -> list[tuple[int, int]]:
    return [
        (place, mirror)
        for place, row in enumerate(operator.rows)
        if row.kind == "eeg" and row.side == "left"
        if (mirror := mirror_of(operator, place)) is not None
    ]


def _sides(operator: Operator, pairs: list[tuple[int, int]], *, usual: bool) -> Sides:
    rows, notices = operator.rows, []
    kept = [pair for pair in pairs if not any(rows[place].computed for place in pair)] or pairs
    if usual and (dropped := [rows[p].label for pair in pairs if pair not in kept for p in pair]):
        notices.append(f"Trends leave out {listing(dropped)}: one side is not recorded well.")
    if any(rows[place].computed for pair in kept for place in pair):
        notices.append("Trends are of interpolated electrodes.")
    if not usual:
        notices.append(f"Trends are of the montage {operator.title}, for want of bipolar chains.")
    nearest = int(np.argmin([_from_central(rows[left]) for left, _ in kept]))
    left, right = (tuple(rows[pair[side]].label for pair in kept) for side in (0, 1))
    return Sides(operator.matrix[np.transpose(kept)], (left, right), nearest, tuple(notices))


def _from_central(row: Row) -> float:
    """How far a left trace lies from C3-P3."""
    named = [name for name in row.electrodes if standard_name(name)]
    site = row.site or (standard_sites(named).mean(axis=0) if named else np.zeros(3))
    return float(np.linalg.norm(standard_sites(["C3", "P3"]).mean(axis=0) - site))
