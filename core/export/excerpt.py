"""What is to be written: a stretch of a recording, through an operator."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ..montage.operator import Operator
from ..recording.recording import Event, Recording, Segment, pieces
from ..recording.traces import Traces
from ..signal.filters import Filters


@dataclass(frozen=True)
class Excerpt:
    recording: Recording
    operator: Operator
    start_s: float
    stop_s: float
    filters: Filters
    notes: tuple[Event, ...] = ()
    patient: str = ""
    progress: Callable[[float], None] | None = None

    @property
    def segments(self) -> list[Segment]:
        """The recorded stretches between the excerpt's gaps, each starting on a sample."""
        sfreq, found = self.recording.sfreq, list[Segment]()
        for segment in self.recording.segments:
            first, stop = (segment.sample_from(t, sfreq) for t in (self.start_s, self.stop_s))
            if found and stop > first and abs(segment.start_s - found[-1].stop_s) < 0.01 / sfreq:
                found[-1] = Segment(found[-1].start_s, found[-1].duration_s + stop / sfreq)
            elif stop > first:
                found.append(Segment(segment.start_s + first / sfreq, (stop - first) / sfreq))
        return found

    @property
    def joins_s(self) -> list[float]:
        return [time_s for time_s in self.recording.joins_s if self.start_s < time_s < self.stop_s]

    def read(self, start_s: float, stop_s: float) -> Traces:
        return self.operator.apply(self.recording.read(start_s, stop_s, self.filters))

    def traces(self, segment: Segment, share: tuple[float, float] = (0, 1)) -> Iterator[Traces]:
        """A segment piece by piece. This pass over the excerpt is that `share` of the work."""
        for start_s, stop_s in pieces(self.recording, segment.start_s, segment.stop_s):
            if self.progress:
                done = (start_s - self.start_s) / (self.stop_s - self.start_s)
                self.progress(share[0] + done * (share[1] - share[0]))
            yield self.read(start_s, stop_s)
