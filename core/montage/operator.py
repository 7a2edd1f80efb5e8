"""The one thing that every montage becomes: a matrix on the recorded channels."""

from dataclasses import dataclass, replace

from ..arrays import Floats
from ..errors import BrainwardError
from ..plots import HasPicture
from ..recording.traces import Labelled, Row, Traces
from ..signal.mixing import mix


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

    def apply(self, traces: Traces) -> Traces:
        """The montage's traces for a stretch read from the recording."""
        if not isinstance(traces, Traces):
            raise BrainwardError(
                f"An operator applies to what open_recording(…).read() gives, "
                f"not to a {type(traces).__name__}."
            )
        if traces.labels != self.channels:
            raise BrainwardError(
                f"{self.title} was made for other channels than these traces have. "
                "Apply it to what its own recording reads."
            )
        return replace(traces, data=mix(self.matrix, traces.data), rows=self.rows)
