"""Reading a few mixtures of many channels: mixing first leaves far less to filter."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..arrays import Floats
from ..signal.filters import Filters
from ..signal.mixing import mix
from ..units import FILTERED_UNITS
from .channels import Channel
from .recording import Recording
from .traces import Traces

# Pieces that stay in the processor's cache.
_VALUES_AT_ONCE = 260_000
_MOST_IF_SPARSE = 64
# With this share of its margin, a filter forgets its start to 1 part in 16,000.
_ROUGH_SETTLING = 0.6


class Mixed(Recording):
    """`matrix` times a recording. Filters are linear, so they may as well come second.

    A `rough` one is quicker, and for the eye alone: it is right to about four digits.
    """

    def __init__(self, recording: Recording, matrix: Floats, *, rough: bool = False) -> None:
        channels = [Channel(str(number), recording.sfreq) for number in range(len(matrix))]
        super().__init__(channels, recording.segments, [])
        self._recording, self._rough = recording, rough
        self._used = np.flatnonzero(matrix.any(axis=0)).tolist() or [0]
        self._matrix = matrix[:, self._used]
        self._one_rate = all(recording.channels[n].sfreq == self.sfreq for n in self._used)
        self._settling = _ROUGH_SETTLING if rough else 1.0
        self._complete = recording._complete

    def _samples(self, channels: list[int], segment: int, first: int, stop: int) -> Floats:
        recording, matrix, used = self._recording, self._matrix[channels], self._used
        if not self._one_rate:
            return mix(matrix, recording._filtered(used, self.sfreq, segment, first, stop, None))
        # Pieces end on whole seconds, as a file's records mostly do, so that none is read twice.
        second, most = round(self.sfreq) or 1, max(_VALUES_AT_ONCE // len(used), 1)
        step = most // second * second or most
        parts = [
            recording._mixed_samples(matrix, used, segment, low, high, self._rough)
            for low, high in pairwise(
                [first, *range(first + step - first % min(second, step), stop, step), stop]
            )
        ]
        return parts[0] if len(parts) == 1 else np.hstack(parts)

    def unfiltered(self, segment: int, first: int, stop: int) -> Floats:
        """Samples from a segment's start, in single precision where that is all that they need."""
        return self._samples(list(range(len(self.channels))), segment, first, stop)


def is_dense(recording: Recording) -> bool:
    """Whether filtering all its channels, even for a moment, takes long enough to be felt."""
    return len(recording.channels) > _MOST_IF_SPARSE


def worth_mixing_first(recording: Recording, matrix: Floats) -> bool:
    """Whether `Mixed` gives the same samples as filtering first would, and saves much."""
    few = len(recording.channels) <= max(_MOST_IF_SPARSE, 2 * len(matrix))
    if few or recording.averaged is not None:
        return False
    used = [recording.channels[index] for index in np.flatnonzero(matrix.any(axis=0)).tolist()]
    return bool(used) and all(c.unit in FILTERED_UNITS and c.sfreq == recording.sfreq for c in used)


def read_to_draw(
    recording: Recording,
    matrix: Floats,
    span_s: tuple[float, float],
    filters: Filters,
    read: Callable[[float, float, Filters], Traces] | None = None,
) -> Traces:
    """`matrix` times a stretch, by the quicker way. The caller says what the rows are.

    `read` stands in for the recording's own, where all channels are kept for other uses.
    """
    if worth_mixing_first(recording, matrix):
        return Mixed(recording, matrix, rough=True).read(*span_s, filters)
    channels = (read or recording.read)(*span_s, filters)
    return replace(channels, data=mix(matrix, channels.data))
