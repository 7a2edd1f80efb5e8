"""Reading a few mixtures of many channels: mixing first leaves far less to filter."""

from itertools import pairwise

import numpy as np

from ..arrays import Floats
from ..units import VOLT
from .channels import Channel
from .recording import Recording

# Pieces that stay in the processor's cache.
_VALUES_AT_ONCE = 260_000


class Mixed(Recording):
    """`matrix` times a recording. Filters are linear, so they may as well come second."""

    def __init__(self, recording: Recording, matrix: Floats) -> None:
        channels = [Channel(str(number), recording.sfreq) for number in range(len(matrix))]
        super().__init__(channels, recording.segments, [])
        self._recording = recording
        self._used = np.flatnonzero(matrix.any(axis=0)).tolist()
        self._matrix = matrix[:, self._used]

    def _samples(self, channels: list[int], segment: int, first: int, stop: int) -> Floats:
        # Pieces end on whole seconds, as a file's records mostly do, so that none is read twice.
        second, most = round(self.sfreq) or 1, max(_VALUES_AT_ONCE // len(self._used), 1)
        step = most // second * second or most
        matrix, result = self._matrix[channels], np.empty((len(channels), stop - first))
        for low, high in pairwise([first, *range((first // step + 1) * step, stop, step), stop]):
            result[:, low - first : high - first] = self._recording._mixed_samples(
                matrix, self._used, segment, low, high
            )
        return result


def worth_mixing_first(recording: Recording, matrix: Floats) -> bool:
    """Whether `Mixed` gives the same samples as filtering first would, and saves much."""
    used = [recording.channels[index] for index in np.flatnonzero(matrix.any(axis=0))]
    alike = all(channel.unit == VOLT and channel.sfreq == recording.sfreq for channel in used)
    return alike and bool(used) and len(recording.channels) > max(64, 2 * len(matrix))
