"""How strongly a distributed inverse is regularised, for the recording in hand.

λ is a share of the mean eigenvalue of the matrix that it is added to, as MNE's `lambda2` is.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..montage.scalp import Scalp
from ..recording.recording import Recording
from ..signal.filters import Filters
from ..signal.mixing import mix
from .lcurve import corner

# Around the default. Beyond ten times that, a corner only marks the loss of the signal.
_TRIED = np.logspace(-3, 1, 81)

_PIECES = 8
_PIECE_S = 2.0
_BAND = Filters(2, 35)


@dataclass(frozen=True)
class Regularisation:
    value: float
    origin: str
    """"L-curve", "given" or "default"."""

    def __str__(self) -> str:
        return f"λ = {self.value:.2g}" + f", {self.origin}" * (self.origin != "given")

    @property
    def notices(self) -> tuple[str, ...]:
        text = f"The L-curve of this EEG has no corner, so λ is {self.value:g}."
        return (text,) if self.origin == "default" else ()


def checked(value: object) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or not 1e-9 <= value <= 1e3:
        raise BrainwardError(f"λ must be a number from 1e-9 to 1000, not {value!r}")
    return float(value)


def potentials(scalp: Scalp, channels: Floats) -> Floats:
    """The good electrodes against their average, for samples of all channels."""
    return mix(scalp.weights, channels)


def typical_covariance(scalp: Scalp) -> Floats:
    """Of the good electrodes, from pieces all over the recording. Each piece counts alike."""
    result = np.zeros((scalp.good.sum(),) * 2)
    for piece in typical_pieces(scalp.recording):
        values = potentials(scalp, piece)
        values = values[:, np.isfinite(values).all(axis=0)]
        if power := np.sum(values**2):
            result += values @ values.T / power
    return result


def typical_pieces(recording: Recording) -> list[Floats]:
    """All channels of an average; of running EEG, short filtered pieces spread evenly over it."""
    if recording.averaged is not None:
        return [recording.read().data]
    segments = recording.segments
    ends_s = np.cumsum([segment.duration_s for segment in segments])
    pieces = []
    for recorded_s in (np.arange(_PIECES) + 0.5) / _PIECES * ends_s[-1]:
        index = int(np.searchsorted(ends_s, recorded_s))
        middle_s = segments[index].stop_s - (ends_s[index] - recorded_s)
        pieces.append(recording.read(middle_s - _PIECE_S / 2, middle_s + _PIECE_S / 2, _BAND).data)
    return pieces


def regularised_inverse(
    gram: Floats, choice: float | Floats, default: float
) -> tuple[Floats, Regularisation]:
    """(gram + λI)⁻¹ where `gram` reaches. `choice` is λ, or the covariance to find it from.

    With few electrodes the problem is well conditioned and the curve has no corner. Then λ is
    the `default`.
    """
    values, vectors = np.linalg.eigh(gram)
    # The average reference and each corrected artifact leave a direction with nothing in it.
    reached = values > 1e-13 * values[-1]
    values, vectors = values[reached], vectors[:, reached]
    if not isinstance(choice, np.ndarray):
        chosen = Regularisation(choice, "given")
    else:
        powers = (vectors * (choice @ vectors)).sum(axis=0).clip(0)
        found = corner(np.sqrt(values / values.mean()), powers, default * _TRIED)
        chosen = Regularisation(found or default, "L-curve" if found else "default")
    return (vectors / (values + chosen.value * values.mean())) @ vectors.T, chosen
