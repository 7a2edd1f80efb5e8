"""The one thing that every montage becomes: a matrix on the recorded channels."""

from dataclasses import dataclass, replace
from typing import TypeVar, cast

from ..arrays import Floats
from ..errors import BrainwardError
from ..plots import HasPicture
from ..recording.traces import Labelled, Row, Traces
from ..signal.mixing import mix

Data = TypeVar("Data")

UNCOVERED, INTERPOLATED = COMPUTED_TRACES = (
    "No good electrode lies over",
    "Interpolated, not recorded:",
)
"""How the notices start that list the traces which a page marks with ≈."""


@dataclass(frozen=True, eq=False)
class Operator(Labelled, HasPicture):
    """`matrix` has a row for each of `labels` and a column for each of `channels`.

    It takes volts to `units`. Bad-channel interpolation and artifact correction are
    already multiplied in.
    """

    title: str
    matrix: Floats
    rows: tuple[Row, ...]
    channels: tuple[str, ...]
    notices: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return (
            f"<Operator {self.title!r}: {len(self.rows)} traces from {len(self.channels)} channels>"
        )

    def apply(self, traces: Data) -> Data:
        """The montage's traces, as the same kind of object as is given.

        Args:
            traces: What the recording's `read` gives, or an MNE Raw, Epochs or Evoked. Of an MNE
                object, the channels are taken by name and as they are, in any order.
        """
        if not isinstance(traces, Traces):
            from ..recording.to_mne import mixed_mne

            return cast("Data", mixed_mne(traces, self.matrix, self.channels, self.rows))
        if traces.labels != self.channels:
            raise BrainwardError(
                f"{self.title} was made for other channels than these traces have. "
                "Apply it to what its own recording reads."
            )
        return cast("Data", replace(traces, data=mix(self.matrix, traces.data), rows=self.rows))
