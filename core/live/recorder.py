"""A stream as a BDF+D file that grows, and can be opened at any moment."""

import math
import os
import queue
import threading
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path
from typing import Self

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..export.edf import annotation_bytes, header_bytes, record_stamp
from ..export.edf_ranges import field_number
from ..readers.guard import require_output
from ..recording.channels import promises_voltage
from ..recording.recording import Event
from ..recording.triggers import trigger_channels
from ..text import listing
from ..units import VOLT, shown_unit
from .chunks import SHORTEST_GAP_S, Chunk, Tell
from .description import Description

# The padding of a record must leave enough of the shortest gap for a reader to see.
_RECORD_S = SHORTEST_GAP_S / 2
_SYNC_EVERY_S = 0.5
_REST_S = 0.02
# A review knows its recording by the first second, which must therefore be whole.
_READY_AFTER_S = 1.25
_MOST_WAITING = 4096
_DIGITAL_MAX = 2**23 - 1
_NOTE_SAMPLES = 50
_USUAL_LIMIT_UV, _OTHER_LIMIT = 250_000.0, 2500.0
_HEADROOM = 4


def require_new_file(path: Path) -> None:
    require_output(path, [".bdf"])
    if os.path.lexists(path):
        raise BrainwardError(f"{path} exists, and a stream is never recorded over a file.")


class Recorder:
    """A thread of its own writes, so that a slow disk delays no sample on its way elsewhere."""

    def __init__(
        self, path: Path, description: Description, tell: Tell, ready: Callable[[], object] = str
    ) -> None:
        """`ready` is called once the file can be reviewed. It and `tell` run in that thread."""
        require_new_file(path)
        self._path, self._description, self._tell = path, description, tell
        self._ready = ready
        self._per_record = _samples_per_record(description.sfreq)
        self._record_s = float(field_number(self._per_record / description.sfreq))
        self._factors = np.array([[1e6 if c.unit == VOLT else 1.0] for c in description.channels])
        self._limits = np.empty((0, 1))
        self._held: list[Floats] = []
        self._held_samples = self._records = 0
        self._next_s = self._synced_s = 0.0
        self._mended = self._told_cut = False
        self._troubles: set[str] = set()
        self._start: datetime | None = None
        self._error: Exception | None = None
        try:
            self._file = path.open("xb")
        except OSError as error:
            raise self._cannot_write(error) from error
        self._waiting: queue.Queue[Chunk | None] = queue.Queue(_MOST_WAITING)
        self._thread = threading.Thread(target=self._run, name="Recording a stream")
        self._thread.start()

    @property
    def recorded_s(self) -> float:
        """How much EEG the file holds, without its gaps."""
        return self._records * self._record_s

    def add(self, chunk: Chunk) -> None:
        self._raise_error()
        self._waiting.put(chunk)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._waiting.put(None)
        self._thread.join()
        if not self._records:
            self._path.unlink(missing_ok=True)
        self._raise_error()

    def _raise_error(self) -> None:
        if isinstance(self._error, OSError):
            raise self._cannot_write(self._error) from self._error
        if self._error:
            raise self._error

    def _cannot_write(self, error: OSError) -> BrainwardError:
        return BrainwardError(f"Cannot write {self._path}: {error.strerror or error}.")

    def _run(self) -> None:
        chunks = iter(self._next_chunk, None)
        try:
            with self._file:
                for chunk in chunks:
                    self._take(chunk)
                self._pad()
                if self._records:
                    self._file.seek(0)
                    self._file.write(self._header(self._records))
                self._sync()
        except Exception as error:
            self._error = error
            # Whoever adds must not wait for room in the queue.
            for _ in chunks:
                pass

    def _next_chunk(self) -> Chunk | None:
        while True:
            if not self._error and time.monotonic() - self._synced_s >= _SYNC_EVERY_S:
                try:
                    self._sync()
                except OSError as error:
                    self._error = error
            try:
                return self._waiting.get_nowait()
            except queue.Empty:
                # Waking for every chunk would take the interpreter from the thread that sends.
                time.sleep(_REST_S)

    def _sync(self) -> None:
        self._synced_s = time.monotonic()
        self._file.flush()
        os.fsync(self._file.fileno())

    def _take(self, chunk: Chunk) -> None:
        self._start = self._start or chunk.arrived - timedelta(
            seconds=len(chunk.stamps_s) / self._description.sfreq
        )
        if chunk.begins:
            self._pad()
            self._next_s = max(chunk.start_s, self._next_s + _RECORD_S * bool(self._records))
        self._held.append(chunk.data)
        self._held_samples += chunk.data.shape[1]
        self._mended |= chunk.mended
        if self._held_samples >= self._per_record:
            data = np.hstack(self._held)
            self._held_samples %= self._per_record
            whole = data.shape[1] - self._held_samples
            self._held = [data[:, whole:]]
            for first in range(0, whole, self._per_record):
                self._write(data[:, first : first + self._per_record], [])
            self._mended = False

    def _pad(self) -> None:
        """BDF holds whole records, so the last value before a gap or the end is repeated."""
        if self._held_samples:
            sfreq, spare = self._description.sfreq, self._per_record - self._held_samples
            note = Event(self._next_s + self._held_samples / sfreq, spare / sfreq, "BAD_padding")
            self._write(np.pad(np.hstack(self._held), ((0, 0), (0, spare)), mode="edge"), [note])
        self._held, self._held_samples, self._mended = [], 0, False

    def _write(self, data: Floats, notes: list[Event]) -> None:
        values = data * self._factors
        if not self._records:
            self._limits = _limits(values, self._description)
            self._file.write(self._header(-1))
        cut = (np.abs(values) > self._limits).any(axis=1)
        if cut.any() and not self._told_cut:
            self._told_cut = True
            names = listing(self._description.channels[i].label for i in np.flatnonzero(cut))
            self._tell(f"Values beyond the file's range are cut off, first in {names}.")
        found = {"Values cut off": cut.any(), "Values missing": self._mended}
        troubles = {label for label in found if found[label]}
        notes += [Event(self._next_s, 0.0, label) for label in sorted(troubles - self._troubles)]
        self._troubles = troubles
        digital = np.rint((values / self._limits).clip(-1, 1) * _DIGITAL_MAX).astype("<i4", "C")
        text = record_stamp(self._next_s) + b"".join(annotation_bytes(note, 0) for note in notes)
        samples = digital.view(np.uint8).reshape(-1, 4)[:, :3].tobytes()
        self._file.write(samples + text.ljust(3 * _NOTE_SAMPLES, b"\0"))
        self._file.flush()
        self._next_s += self._record_s
        self._records += 1
        if self._records == math.ceil(_READY_AFTER_S / self._record_s):
            self._ready()

    def _header(self, records: int) -> bytes:
        def signal(label: str, limit: float, samples: int) -> dict[str, object]:
            return {
                "label": label,
                "physical minimum": field_number(-limit),
                "physical maximum": field_number(limit),
                "digital minimum": -_DIGITAL_MAX,
                "digital maximum": _DIGITAL_MAX,
                "samples per record": samples,
            }

        signals, description = [], self._description
        for channel, assumed, limit in zip(
            description.channels, description.assumed, self._limits[:, 0], strict=True
        ):
            # Where the reader assumes the same, a blank makes it say so at every opening.
            unit = (
                "" if assumed and promises_voltage(channel.label) else shown_unit(channel.unit)[0]
            )
            signals.append(
                signal(channel.label, limit, self._per_record)
                | {"unit": unit, "transducer": "No unit stated, uV assumed" * assumed}
            )
        signals.append(signal("BDF Annotations", 1, _NOTE_SAMPLES) | {"digital minimum": -(2**23)})
        assert self._start
        return header_bytes("BDF+D", self._start, True, records, self._record_s, signals)


def _samples_per_record(sfreq: float) -> int:
    """The longest record whose length, in the header's eight characters, best keeps the rate."""

    def error(samples: int) -> float:
        return round(abs(float(field_number(samples / sfreq)) * sfreq / samples - 1), 12)

    most = max(math.floor(sfreq * _RECORD_S), 1)
    return min(range(most, most // 4, -1), key=error)


def _limits(values: Floats, description: Description) -> Floats:
    """Each channel's range as (channels, 1), from its first record in the file's units."""
    peaks = np.abs(values).max(axis=1)
    voltage = np.array([channel.unit == VOLT for channel in description.channels])
    usual = _USUAL_LIMIT_UV
    # Volts or millivolts that pass for microvolts must survive until the unit is corrected.
    if (moving := peaks[voltage & (peaks > 0)]).size:
        typical = np.median(moving)
        usual /= 1e6 if typical < 1e-3 else 1e3 if typical < 1 else 1
    limits = np.where(voltage, usual, _OTHER_LIMIT)
    limits *= 2 ** np.ceil(np.log2(np.maximum(_HEADROOM * peaks / limits, 1)))
    # A trigger's code is stored as it is.
    limits[trigger_channels(description.channels)] = _DIGITAL_MAX
    return np.asarray(np.minimum(limits, _DIGITAL_MAX)[:, None])
