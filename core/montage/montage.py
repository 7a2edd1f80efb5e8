"""A montage, and how it becomes the operator for one recording."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..anatomy.anatomy import Anatomy
from ..arrays import read_only
from ..errors import BrainwardError
from ..head.leadfield import SphereHead
from ..head.splines import Spline
from ..readers.opening import as_recording
from ..recording.recording import AnyRecording
from ..recording.traces import Row
from ..text import counted, listing
from .correction import Artifact
from .derivation import Derivation, Derived
from .groups import Group
from .operator import INTERPOLATED, UNCOVERED, Operator
from .scalp import Scalp

_POLYGRAPHY = ("eog", "emg", "ecg")

_Spaced = tuple[int, list[Derived]]
"""Traces, and the number of spacers above them."""


@dataclass(frozen=True)
class Montage:
    """A recipe for traces that fits any recording. Get one from `load_montage`."""

    name: str
    title: str
    groups: tuple[Group, ...]
    description: str = ""
    key: str = ""
    optional: frozenset[str] = frozenset()
    """Electrodes whose traces appear only if the recording has them."""
    spline: Spline = field(default_factory=Spline)
    virtual: frozenset[str] = frozenset()
    """Electrodes that are interpolated if the recording lacks them."""
    notices: tuple[str, ...] = field(default=(), compare=False)
    """What had to be assumed or left out in reading another program's file."""

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        # The window looks up a montage's operator many times a page.
        return hash((self.name, self.title, self.groups))

    def __getstate__(self) -> dict[str, object]:
        # Another process hashes text differently.
        return {key: value for key, value in vars(self).items() if key != "_hash"}

    @property
    def has_csd(self) -> bool:
        return any(group.kind == "csd" for group in self.groups)

    def operator(
        self,
        recording: AnyRecording,
        *,
        bad: Iterable[str] | None = None,
        csd_m: int | None = None,
        csd_lambda: float | None = None,
        artifacts: Iterable[Artifact] = (),
        skull_s_per_m: float = SphereHead.skull_s_per_m,
        anatomy: Anatomy | None = None,
    ) -> Operator:
        """The matrix that gives this montage's traces, with EOG, EMG and ECG under them.

        Args:
            recording: A `Recording`, or an MNE Raw, Epochs or Evoked.
            bad: The electrodes to interpolate; by default those that the file marks.
            csd_m: The stiffness of the CSD's spline, from 2 to 7; by default the montage's own.
            csd_lambda: The smoothing of that spline; by default the montage's own.
            artifacts: Results of `measure_artifact`, to be removed.
            skull_s_per_m: The skull's conductivity in S/m; by default 0.0042.
            anatomy: A realistic head from `load_anatomy`, in the place of the sphere.
        """
        recording, head = as_recording(recording), SphereHead(skull_s_per_m)
        scalp = Scalp(recording, bad, artifacts=artifacts, head=head, anatomy=anatomy)
        spline = Spline(
            self.spline.m if csd_m is None else csd_m,
            self.spline.smoothing if csd_lambda is None else csd_lambda,
        )
        derivation = Derivation(scalp, spline, self.groups, self.virtual)
        try:
            groups, notices = self._supported(derivation)
            notices += dict.fromkeys(
                [*self.notices, *derivation.notices, *derivation.individual.warnings()]
            )
        except BrainwardError as error:
            reason = str(error).rstrip(".")
            raise BrainwardError(f"Cannot show the montage '{self.name}': {reason}.") from error
        if not any(group.kind == "channels" for group in self.groups):
            groups.append((1, _polygraphy(scalp, [t for _, each in groups for t in each])))

        rows = _numbered(groups)
        weights = [trace.weights for _, traces in groups for trace in traces]
        uncertain = dict.fromkeys(
            r.electrodes[0] for r in rows if r.kind == "source" and r.computed and r.electrodes
        )
        if uncertain:
            notices.append(f"{UNCOVERED} the sources {listing(uncertain)}.")
        if interpolated := [r.label for r in rows if r.kind in ("eeg", "csd") and r.computed]:
            notices.append(f"{INTERPOLATED} {listing(interpolated)}.")
        remarks = dict.fromkeys([str(spline)] * self.has_csd + derivation.remarks)
        title = f"{self.title} ({'; '.join(remarks)})" if remarks else self.title
        if any(group.kind != "channels" for group in self.groups):
            notices += scalp.notices
            if scalp.corrected_for:
                title += f", corrected for {listing(scalp.corrected_for)}"
        elif scalp.corrected_for:
            notices.append(f"{self.title} shows the EEG without its artifact correction.")
        if anatomy and any(group.kind == "model" for group in self.groups):
            notices.append(f"The individual sources are in a realistic head: {anatomy}.")
        if scalp.head != SphereHead() and any(
            group.kind in ("source", "model") for group in self.groups
        ):
            notices.append(f"The skull's conductivity is set to {skull_s_per_m:g} S/m.")
        channels = tuple(channel.label for channel in recording.channels)
        return Operator(title, read_only(np.array(weights)), tuple(rows), channels, tuple(notices))

    def _supported(self, derivation: Derivation) -> tuple[list[_Spaced], list[str]]:
        """The traces that the recording supports, and a notice on the others."""
        groups, lost = [], []
        for group in self.groups:
            traces = list(derivation.traces(group))
            # One link of an optional chain would be a riddle on the page.
            if all(self.optional & set(t.row.electrodes) for t in traces) and any(
                t.weights is None for t in traces
            ):
                traces = []
            groups.append((group.gap, [t for t in traces if t.weights is not None]))
            lost += [t for t in traces if t.weights is None and not self.optional & set(t.missing)]
        kept = sum(len(traces) for _, traces in groups)
        if kept and not lost:
            return groups, []
        reasons = []
        if missing := dict.fromkeys(name for trace in lost for name in trace.missing):
            reasons.append(f"the recording lacks {listing(missing, most=25)}")
        if apart := [trace.row.label for trace in lost if not trace.missing]:
            reasons.append(f"no shared reference gives {listing(apart)}")
        reason = ", and ".join(reasons) or "the recording has none of its electrodes"
        if kept < len(lost) or not kept:
            raise BrainwardError(reason)
        return groups, [f"{self.title} is short of {counted(len(lost), 'trace')}: {reason}."]

    def __repr__(self) -> str:
        return f"<Montage {self.name!r}: {self.title}>"


def _numbered(groups: list[_Spaced]) -> list[Row]:
    """The rows, with the numbers that put gaps between them and with labels that differ."""
    rows: list[Row] = []
    labels: Counter[str] = Counter()
    number = gap = 0
    for spacers, traces in groups:
        # A group that the recording cannot give hands its gap on to the next.
        gap = max(gap, spacers)
        for index, trace in enumerate(traces):
            if index:
                gap = int(trace.row.group != traces[index - 1].row.group)
            number, gap = number + gap * bool(rows), 0
            labels[label := trace.row.label] += 1
            label += f" #{labels[label]}" * (labels[label] > 1)
            rows.append(replace(trace.row, group=number, label=label))
    return rows


def _polygraphy(scalp: Scalp, shown: list[Derived]) -> list[Derived]:
    """The EOG, EMG and ECG that the montage has not placed itself."""
    channels = scalp.channels
    placed = np.zeros(len(channels), dtype=bool)
    for trace in shown:
        if trace.row.kind in _POLYGRAPHY and trace.weights is not None:
            placed |= trace.weights != 0
    short = [channel.short_label for channel in channels]
    return [
        Derived(
            replace(channel.row, label=label if short.count(label) == 1 else channel.label),
            np.eye(1, len(channels), index)[0],
        )
        for kind in _POLYGRAPHY
        for index, (channel, label) in enumerate(zip(channels, short, strict=True))
        if channel.kind == kind and not placed[index]
    ]
