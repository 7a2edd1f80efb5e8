"""Samples that lie in a file as a plain table of numbers, as most vendors store them."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..recording.channels import StatedChannel, resolve_channels
from ..recording.limits import check_event_count
from ..recording.recording import Event, Recording
from ..recording.triggers import trigger_channels, trigger_events
from .pauses import Timeline

# Reading one channel of a long stretch must not bring all the others into memory.
BYTES_PER_READ = 1 << 23


@dataclass(frozen=True, eq=False)
class SampleTable:
    """Where the samples are. Each of `blocks` is (first byte, samples); they follow in time."""

    path: Path
    file_bytes: int
    dtype: str
    columns: int
    blocks: Sequence[tuple[int, int]]
    by_channel: bool = False
    """Each channel whole, instead of all channels for each sample."""
    values: Floats | None = None
    """The table itself, (columns, samples), where the file is not one that can be read in parts."""


class TableRecording(Recording):
    """SI value = (stored number − `zero`) × the channel's gain. `events` are in true time."""

    def __init__(
        self,
        table: SampleTable,
        stated: Sequence[StatedChannel],
        gains: Sequence[float],
        timeline: Timeline,
        events: Iterable[Event],
        notices: Sequence[str],
        *,
        zero: float | Sequence[float] = 0,
    ) -> None:
        if not any(samples for _, samples in table.blocks):
            raise BrainwardError(f"{table.path.name} holds not one whole sample")
        channels, resolved = resolve_channels(stated)
        super().__init__(channels, timeline.segments, [*notices, *timeline.notices, *resolved])
        self._table, self._gains = table, np.array(gains)
        self._zeros = np.broadcast_to(zero, len(channels))
        self._first_samples = timeline.first_samples
        self.data_path, self.data_bytes = table.path, table.file_bytes
        self.pauses_closed, self.format_1_segments = True, timeline.format_1_segments
        self._notes = list(events)
        check_event_count(len(self._notes))

    def _scan_events(self) -> list[Event]:
        return self._notes + trigger_events(self, trigger_channels(self.channels))

    def _samples(self, channels: list[int], segment: int, first: int, stop: int) -> Floats:
        table, result = self._table, np.empty((len(channels), stop - first))
        first, stop = (sample + self._first_samples[segment] for sample in (first, stop))
        if table.values is not None:
            stored = table.values[channels, first:stop] - self._zeros[channels, None]
            return np.asarray(stored * self._gains[channels, None])
        width, base = np.dtype(table.dtype).itemsize, 0
        step = max(1, BYTES_PER_READ // (width * table.columns))
        with opened(table.path) as file, np.errstate(invalid="ignore"):
            for position, samples in table.blocks:
                end = min(stop, base + samples)
                for low in range(max(first, base), end, step):
                    count = min(step, end - low)
                    part = result[:, low - first : low - first + count]
                    if table.by_channel:
                        for row, channel in zip(part, channels, strict=True):
                            at = position + (channel * samples + low - base) * width
                            row[:] = np.frombuffer(read_at(file, at, count * width), table.dtype)
                    else:
                        frame = width * table.columns
                        raw = read_at(file, position + (low - base) * frame, count * frame)
                        part[:] = np.frombuffer(raw, table.dtype).reshape(count, -1).T[channels]
                base += samples
            result -= self._zeros[channels, None]
            result *= self._gains[channels, None]
        return result


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    """The file for one read, so that any thread may read at any time."""
    try:
        with path.open("rb", buffering=0) as file:
            yield file
    except OSError as error:
        raise unreadable(error) from error


def unreadable(error: OSError) -> BrainwardError:
    """What to say when a file fails while it is open. Its name may be the patient's."""
    gone = isinstance(error, FileNotFoundError)
    reason = "its file has been moved, deleted or disconnected" if gone else error.strerror or error
    return BrainwardError(f"Cannot read the recording: {reason}.")


def read_at(file: BinaryIO, position: int, size: int) -> bytes:
    file.seek(position)
    raw = file.read(size)
    # One call to the system reads at most 2 GB.
    while len(raw) < size:
        if not (more := file.read(size - len(raw))):
            raise OSError("the file has become shorter since it was opened")
        raw += more
    return raw
