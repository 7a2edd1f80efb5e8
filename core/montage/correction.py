"""Artifact correction by a surrogate model of the brain (Berg and Scherg, as in Scherg 2019)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..head.leadfield import SphereHead
from .source_space import REGULARISATION, inverse_beside, standard_topographies


@dataclass(frozen=True)
class Artifact:
    """The field of an artifact: each of `topographies` has a value for each of `channels`.

    `times_s` are the events that it was measured from. Get one from `measure_artifact`.
    """

    name: str
    channels: tuple[str, ...]
    topographies: tuple[tuple[float, ...], ...]
    times_s: tuple[float, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        if not self.topographies or not all(
            len(row) == len(self.channels)
            and all(isinstance(value, int | float) and abs(value) < 1e30 for value in row)
            and math.hypot(*row) > 1e-30
            for row in self.topographies
        ):
            raise BrainwardError(f"The {self.name} topography needs a number for each channel.")

    def on_channels(self, labels: Sequence[str]) -> Floats:
        """Shape (labels, topographies), with zero for a channel that it does not know."""
        known = dict(zip(self.channels, np.array(self.topographies, dtype=float).T, strict=True))
        return np.array([known.get(label, np.zeros(len(self.topographies))) for label in labels])

    def __repr__(self) -> str:
        return f"<Artifact {self.name!r}, measured from {len(self.times_s)} events>"


def artifact_inverse(topographies: Floats, sites: Floats, head: SphereHead) -> Floats:
    """From volts at `sites` to what each artifact carries: shape (topographies, sites).

    The artifacts stand unregularised beside the 75 standard dipoles. So all of an artifact goes
    to its own trace, and most of the brain's activity to the dipoles, where it is left alone.
    """
    count = topographies.shape[1]
    brain = standard_topographies(sites, head)
    return inverse_beside(topographies - topographies.mean(axis=0), brain, REGULARISATION)[:count]
