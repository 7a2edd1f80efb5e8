"""From what an inlet gives to samples in SI units and true time, in which a dropout is a gap."""

import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise

import numpy as np

from ..arrays import Flags, Floats
from ..text import length_text, listing
from .description import Description
from .lsl import Inlet

Tell = Callable[[str], object]

SHORTEST_GAP_S = 0.25
"""Stamps jitter as blocks of samples arrive. A longer step is a loss of samples."""
SILENCE_S = 1.0
_WAIT_S = 0.1
_MOST_DRIFT = 0.01


@dataclass(frozen=True, eq=False)
class Chunk:
    """Samples without a gap among them."""

    data: Floats
    """(channels, samples) in SI units, all finite."""
    stamps_s: Floats
    """By LSL's clock on this machine."""
    start_s: float
    """From the stream's first sample, gaps included."""
    begins: bool
    """Whether it is the first of all, or the first after a gap."""
    mended: bool = False
    """Whether a value was missing, and repeats the one before it."""
    arrived: datetime = field(default_factory=datetime.now)


class Chunker:
    def __init__(self, description: Description, tell: Tell) -> None:
        self._description, self._tell = description, tell
        self._gains = np.array(description.gains)[:, None]
        self._last = np.zeros_like(self._gains)
        self._stamp_s: float | None = None
        self._run_stamp_s = self._run_start_s = 0.0
        self._run_samples = 0
        self._told_missing = self._told_rate = False

    def cut(self, values: Floats, stamps_s: Floats, *, broken: bool = False) -> Iterator[Chunk]:
        """After a `broken` connection there is a gap, whatever the stamps say."""
        sfreq = self._description.sfreq
        data = values * self._gains
        if (missing := ~np.isfinite(data)).any():
            data = self._mended(data, missing)
        self._last = data[:, -1:]
        before_s = stamps_s[0] if self._stamp_s is None else self._stamp_s
        lost_s = np.diff(stamps_s, prepend=before_s) - 1 / sfreq
        begins = lost_s > SHORTEST_GAP_S
        begins[0] |= broken or self._stamp_s is None
        for first, stop in pairwise([0, *(np.flatnonzero(begins[1:]) + 1), len(stamps_s)]):
            if begins[first]:
                self._begin(float(stamps_s[first]), float(lost_s[first]))
            start_s = self._run_start_s + self._run_samples / sfreq
            self._run_samples += stop - first
            self._stamp_s = float(stamps_s[stop - 1])
            self._check_rate(self._stamp_s - self._run_stamp_s)
            part = slice(first, stop)
            mended = bool(missing[:, part].any())
            yield Chunk(data[:, part], stamps_s[part], start_s, bool(begins[first]), mended)

    def _begin(self, stamp_s: float, lost_s: float) -> None:
        if self._stamp_s is not None:
            gap_s = max(lost_s, SHORTEST_GAP_S)
            self._run_start_s += self._run_samples / self._description.sfreq + gap_s
            length = f"{gap_s:.1f} s" if gap_s < 60 else length_text(gap_s)
            self._tell(f"The stream has resumed after a gap of {length}.")
        self._run_stamp_s, self._run_samples = stamp_s, 0

    def _check_rate(self, elapsed_s: float) -> None:
        sfreq, steps = self._description.sfreq, self._run_samples - 1
        off_s = abs(elapsed_s - steps / sfreq)
        if not self._told_rate and elapsed_s > 0 and off_s > 1 + _MOST_DRIFT * elapsed_s:
            self._told_rate = True
            self._tell(
                f"The stream states {sfreq:g} Hz, but its samples arrive at "
                f"{steps / elapsed_s:.4g} Hz. The stated rate is used, so some may be lost, or "
                "times and frequencies may be off."
            )

    def _mended(self, data: Floats, missing: Flags) -> Floats:
        """One NaN would stay in a recursive filter for good, and BDF cannot hold it."""
        if not self._told_missing:
            self._told_missing = True
            channels = self._description.channels
            names = listing(channels[i].label for i in np.flatnonzero(missing.any(axis=1)))
            self._tell(f"Values are missing, first in {names}. Each repeats the one before it.")
        latest = np.maximum.accumulate(~missing * np.arange(1, data.shape[1] + 1), axis=1)
        return np.take_along_axis(np.hstack([self._last, data]), latest, axis=1)


def read_chunks(
    inlet: Inlet,
    tell: Tell,
    stop: threading.Event | None = None,
    flowing: Callable[[bool], object] = bool,
) -> Iterator[Chunk]:
    """All that arrives until `stop` is set. `flowing` learns when samples cease and come again."""
    chunker, heard_s, silent, broken = (
        Chunker(inlet.description, tell),
        time.monotonic(),
        False,
        False,
    )
    while not (stop and stop.is_set()):
        if pulled := inlet.pull(_WAIT_S):
            if silent:
                flowing(True)
            yield from chunker.cut(*pulled, broken=broken)
            heard_s, silent, broken = time.monotonic(), False, False
        elif inlet.lost or time.monotonic() - heard_s > SILENCE_S + 2 / inlet.description.sfreq:
            if not silent:
                flowing(False)
            silent, broken = True, broken or inlet.lost
            inlet.look_again()
            heard_s = time.monotonic()
