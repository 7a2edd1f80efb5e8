"""A montage behind forward filters, chunk by chunk."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..montage.operator import Operator
from ..recording.corrected import RestatedRecording
from ..recording.recording import Recording
from ..signal.filters import Filters, design
from ..text import listing
from ..units import FILTERED_UNITS
from .chunks import Chunk


class LiveMontage:
    """How the stream is cut into chunks changes no value. No filter reaches across a gap."""

    def __init__(
        self, recording: Recording, operator: Operator, filters: Filters, traces: Sequence[str] = ()
    ) -> None:
        """`recording` is some of the stream under any corrections. By default all traces come."""
        from scipy.signal import sosfilt, sosfilt_zi

        plan = design(filters, recording.sfreq)
        if len(plan.backward):
            raise BrainwardError("A stream's future is not known, so its filters must run forward.")
        chosen = [_row(operator, label) for label in traces] or list(range(len(operator.rows)))
        self.rows = tuple(operator.rows[index] for index in chosen)
        self.sfreq = recording.sfreq
        gains = recording.gains if isinstance(recording, RestatedRecording) else 1.0
        self._matrix = operator.matrix[chosen] * gains
        self._voltage = np.array([c.unit in FILTERED_UNITS for c in recording.channels])
        self._sections, self._filter = plan.forward, sosfilt
        self._at_rest = sosfilt_zi(plan.forward) if len(plan.forward) else np.empty((0, 2))
        self._state = np.empty((0, 0, 2))

    def apply(self, chunk: Chunk) -> Floats:
        """(traces, samples) in SI units."""
        data = chunk.data
        if len(self._sections) and self._voltage.any():
            data, voltages = data.copy(), data[self._voltage]
            if chunk.begins:
                # As if the first value had always stood, so that an offset makes no step.
                self._state = self._at_rest[:, None] * voltages[:, :1]
            data[self._voltage], self._state = self._filter(
                self._sections, voltages, zi=self._state
            )
        return np.asarray(self._matrix @ data)


def _row(operator: Operator, label: str) -> int:
    labels = [each.casefold() for each in operator.labels]
    if label.casefold() not in labels:
        raise BrainwardError(
            f"{operator.title} has no trace {label!r}. It has {listing(operator.labels)}."
        )
    return labels.index(label.casefold())
