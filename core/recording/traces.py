"""A stretch of samples with its times: what a recording reads and an operator returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Literal

import numpy as np

from ..arrays import Floats
from ..head.electrodes import Side
from ..plots import HasPicture
from ..signal.filters import Filters
from ..units import VOLT

if TYPE_CHECKING:
    import mne

    from .recording import Recording

Kind = Literal["eeg", "csd", "source", "mag", "grad", "ecg", "eog", "emg", "other"]
Site = tuple[float, float, float]

MEG_KINDS = ("mag", "grad")
"""As in MNE: what measures tesla, axial gradiometers included, and planar gradiometers."""
SCALP_KINDS = ("eeg", "csd", "source", *MEG_KINDS)


@dataclass(frozen=True)
class Style:
    """How one trace is drawn unlike the rest of its page. It changes no exported sample.

    `gain` multiplies the height. A filter of None is the page's, and one of zero is off.
    """

    colour: str = ""
    gain: float = 1.0
    low_hz: float | None = None
    high_hz: float | None = None
    notch_hz: float | None = None

    @property
    def has_filters(self) -> bool:
        return (self.low_hz, self.high_hz, self.notch_hz) != (None, None, None)

    def filters(self, page: Filters) -> Filters:
        """The trace's filters. One of the page's is left out if it would leave no band open."""
        if not self.has_filters:
            return page
        low = page.low_hz if self.low_hz is None else self.low_hz or None
        high = page.high_hz if self.high_hz is None else self.high_hz or None
        if low and high and low >= high:
            low, high = self.low_hz or None, self.high_hz or None
        notch = page.notch_hz if self.notch_hz is None else self.notch_hz or None
        return replace(page, low_hz=low, high_hz=high, notch_hz=notch)


PLAIN = Style()


@dataclass(frozen=True)
class Row:
    """What one trace is."""

    label: str
    kind: Kind
    unit: str
    side: Side = "midline"
    site: Site | None = None
    group: int = 0
    """Neighbouring traces of one group are drawn without a gap; a larger step is a wider gap."""
    electrodes: tuple[str, ...] = ()
    """The electrodes that the label names, in its order."""
    computed: str = ""
    """Why the trace does not rest on electrodes of its own; empty if it does."""
    style: Style = PLAIN

    @property
    def up(self) -> int:
        """The sign that is drawn upward. A spike is scalp-negative and source-positive."""
        return 1 if self.gain_kind in ("source", *MEG_KINDS, None) else -1

    @property
    def gain_kind(self) -> Kind | None:
        """Whose sensitivity it is drawn at. An unknown voltage may well be EEG; None is to fit."""
        if self.kind != "other":
            return self.kind
        return "eeg" if self.unit == VOLT else None


class Labelled:
    """What has a `Row` for each trace."""

    rows: tuple[Row, ...]

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(row.label for row in self.rows)

    @property
    def units(self) -> tuple[str, ...]:
        return tuple(row.unit for row in self.rows)


@dataclass(frozen=True, eq=False)
class Traces(Labelled, HasPicture):
    """`data` in SI units, a row a trace and a column for each of `times_s`.

    A gap in the recording has no columns: `times_s` jumps over it.
    """

    data: Floats
    times_s: Floats
    sfreq: float
    rows: tuple[Row, ...]
    recording: Recording

    @property
    def runs(self) -> list[slice]:
        """The columns between gaps and joins."""
        return unbroken_runs(self.times_s, self.sfreq, self.recording.joins_s)

    def to_mne(self) -> mne.io.BaseRaw | mne.Evoked:
        """An Evoked for an average; else a Raw, with gaps as zeros annotated BAD_ACQ_SKIP."""
        from .to_mne import to_mne

        return to_mne(self)

    def __repr__(self) -> str:
        return f"<Traces: {len(self.rows)} of {len(self.times_s)} samples at {self.sfreq:g} Hz>"


def unbroken_runs(times_s: Floats, sfreq: float, joins_s: Sequence[float] = ()) -> list[slice]:
    """The stretches of `times_s` between gaps and `joins_s`."""
    breaks = np.flatnonzero(np.diff(times_s) * sfreq > 1.25) + 1
    if joins_s:
        breaks = np.union1d(breaks, np.searchsorted(times_s, np.array(joins_s) - 0.01 / sfreq))
    return [slice(a, b) for a, b in pairwise([0, *breaks.tolist(), len(times_s)]) if b > a]
