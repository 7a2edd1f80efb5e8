"""Display filters. A stated frequency is where a sine wave keeps 71 % of its size (−3 dB)."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, get_args

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from .sos import butterworth, notch, run_sections

Phase = Literal["zero", "forward", "forward-low"]

_LOWEST_HZ = 0.01
_NOTCH_WIDTH_HZ = 2.0
# The margin read around a page lets the filter forget its start to this fraction.
_FORGOTTEN = 1e-7
_ALL = slice(None)
# Some rows at a time stay in the processor's cache. A slow filter gains nothing by that.
_VALUES_AT_ONCE = 65_000


@dataclass(frozen=True)
class Filters:
    """The filters of a display or an analysis. A frequency is where 71 % of a sine is kept.

    Args:
        low_hz: The low filter (a high-pass) in Hz; None is off.
        high_hz: The high filter (a low-pass) in Hz; None is off.
        notch_hz: The mains notch in Hz; None is off.
        phase: "zero" has no delay. With "forward" nothing appears before it happens. "forward-low"
            runs only the low filter forward, for a clean onset.
    """

    low_hz: float | None = None
    high_hz: float | None = None
    notch_hz: float | None = None
    phase: Phase = "zero"

    def __post_init__(self) -> None:
        for name, hz in (("low", self.low_hz), ("high", self.high_hz), ("notch", self.notch_hz)):
            if hz is not None and not _LOWEST_HZ <= hz < math.inf:
                raise BrainwardError(
                    f"The {name} filter must be {_LOWEST_HZ} Hz or more, not {hz:g} Hz."
                )
        if self.low_hz and self.high_hz and self.low_hz >= self.high_hz:
            raise BrainwardError(
                f"The low filter ({self.low_hz:g} Hz) must be below "
                f"the high filter ({self.high_hz:g} Hz)."
            )
        if self.phase not in get_args(Phase):
            raise BrainwardError(
                f"The phase must be one of {', '.join(get_args(Phase))}, not {self.phase!r}."
            )

    @property
    def band(self) -> str:
        """In short, to stand beside an amplitude: '1–70 Hz'."""
        if not (self.low_hz and self.high_hz):
            return str(self)
        forward = " forward" * (self.phase != "zero")
        return f"{self.low_hz:g}–{self.high_hz:g} Hz{forward}" + ", notch" * bool(self.notch_hz)

    def __str__(self) -> str:
        parts = []
        if self.low_hz:
            parts.append(f"LFF {self.low_hz:g} Hz" + " forward" * (self.phase != "zero"))
        if self.high_hz:
            parts.append(f"HFF {self.high_hz:g} Hz" + " forward" * (self.phase == "forward"))
        if self.notch_hz:
            parts.append(f"notch {self.notch_hz:g} Hz")
        return ", ".join(parts) or "unfiltered"


NO_FILTERS = Filters()
ROUTINE_FILTERS = Filters(1, 70)
SPIKE_FILTERS = Filters(2, 35)
ONSET_FILTERS = Filters(5, 40, phase="forward-low")


def idle_filters(filters: Filters, sfreq: float) -> list[str]:
    """A notice for each filter that lies beyond what the sampling rate holds."""
    stated = {"low": filters.low_hz, "high": filters.high_hz, "notch": filters.notch_hz}
    return [
        f"The {name} filter of {hz:g} Hz is not applied: "
        f"a recording at {sfreq:g} Hz holds nothing from {sfreq / 2:g} Hz up."
        for name, hz in stated.items()
        if hz and hz >= sfreq / 2
    ]


@dataclass(frozen=True, eq=False)
class FilterDesign:
    """Second-order sections for one sampling rate, and the samples that they need to settle."""

    forward: Floats
    backward: Floats
    margin: int
    margin_after: int
    """What suffices after a stretch, where only the backward pass has to settle."""

    def apply(self, data: Floats, *, starts: bool, ends: bool, kept: slice = _ALL) -> Floats:
        """Filter the rows of `data`, and give the `kept` samples.

        Where the recording itself `starts` or `ends` with the data, it is mirrored. At any other
        end the caller supplies a margin beyond what it keeps.
        """
        if not len(self.forward) or not data[:, kept].size:
            return data[:, kept]
        rows = max(_VALUES_AT_ONCE // (data.shape[1] + self.margin * (starts + ends)), 1)
        if len(data) <= rows or self.margin > _VALUES_AT_ONCE / 10:
            return self._run(data, starts, ends, kept)
        result = np.empty(data[:, kept].shape)
        for row in range(0, len(data), rows):
            result[row : row + rows] = self._run(data[row : row + rows], starts, ends, kept)
        return result

    def _run(self, data: Floats, starts: bool, ends: bool, kept: slice) -> Floats:
        first, stop, _ = kept.indices(data.shape[1])
        before, after = self.margin * starts, self.margin_after * ends
        if before or after:
            data = np.pad(data, ((0, 0), (before, after)), mode="reflect")
        data = run_sections(self.forward, data, before + first)
        if not len(self.backward):
            return data[:, : stop - first]
        return run_sections(self.backward, data[:, ::-1], data.shape[1] - (stop - first))[:, ::-1]


@lru_cache(maxsize=64)
def design(filters: Filters, sfreq: float) -> FilterDesign:
    """Butterworth sections for `filters`; `idle_filters` names those that are left out."""
    stages: list[tuple[Floats, bool]] = []
    nyquist = sfreq / 2
    if filters.low_hz and filters.low_hz < nyquist:
        twice = filters.phase == "zero"
        # One pole forward is the time constant of an analogue amplifier.
        stages.append((_butterworth(2 if twice else 1, filters.low_hz, sfreq, True, twice), twice))
    twice = filters.phase != "forward"
    if filters.high_hz and filters.high_hz < nyquist:
        stages.append((_butterworth(4, filters.high_hz, sfreq, False, twice), twice))
    if filters.notch_hz and filters.notch_hz < nyquist:
        stages.append((notch(filters.notch_hz, _NOTCH_WIDTH_HZ, sfreq), twice))
    none = np.empty((0, 6))
    forward = np.vstack([none, *(sections for sections, _ in stages)])
    backward = np.vstack([none, *(sections for sections, twice in stages if twice)])
    return FilterDesign(forward, backward, _settling(forward), _settling(backward))


def _settling(sections: Floats) -> int:
    if not len(sections):
        return 0
    slowest = max(np.abs(np.roots(section[3:])).max() for section in sections)
    return math.ceil(math.log(_FORGOTTEN) / math.log(max(slowest, 0.5)))


def _butterworth(order: int, hz: float, sfreq: float, highpass: bool, twice: bool) -> Floats:
    if twice:
        # Two passes square the gain. Move the corner so that `hz` still keeps 71 %.
        shift = (math.sqrt(2) - 1) ** ((1 if highpass else -1) / (2 * order))
        hz = math.atan(math.tan(math.pi * hz / sfreq) * shift) * sfreq / math.pi
    return butterworth(order, hz, sfreq, highpass=highpass)
