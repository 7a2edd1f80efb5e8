"""Blind decompositions of a window, by SVD and by ICA. They know nothing of the head."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..files import PathLike
from ..montage.correction import Artifact
from ..montage.operator import Operator
from ..recording.recording import Recording
from ..recording.traces import Row, Traces
from ..review.operators import reviewed_scalp
from ..review.review import Review
from ..review.stored_models import stored_artifacts, unreadable
from ..signal.filters import NO_FILTERS, Filters, idle_filters
from ..spikes.average import Average, average_or_recording
from ..text import counted, listing
from .data import FitData, Span, Stretch, read_around

if TYPE_CHECKING:
    import mne

METHODS = {"svd": "SVD", "ica": "ICA"}
NOT_SOURCES = "A component is a pattern in the data, and may mix several sources."

_ENOUGH_VARIANCE, _MOST_BY_DEFAULT = 0.99, 12
# Against the largest singular value; less is the rounding of the samples.
_NOTHING = 1e-6
_SAMPLES_A_WEIGHT = 20
_MOST_ICA_SAMPLES = 10_000


@dataclass(frozen=True, eq=False)
class Components:
    """The components of a window, the largest first. Get them from `find_components`.

    Each of `maps`, shape (components, sensors), is 1 at its largest. So a waveform is what the
    component adds to that sensor. `shares` are per cent of the window's variance.
    """

    method: str
    operator: Operator
    sensors: tuple[str, ...]
    maps: Floats = field(repr=False)
    shares: Floats
    fields: Floats = field(repr=False)
    """The maps as the channels record them, before any correction: (components, channels)."""
    data: FitData = field(repr=False)
    notices: tuple[str, ...] = ()

    @property
    def waveforms(self) -> Traces:
        """Over the whole average, or a second beyond the window in running EEG."""
        return self.operator.apply(self.data.stretch.traces)

    def table(self) -> list[dict[str, Any]]:
        """A row for each component: its share in per cent, and where and when it is largest."""
        window = self.data.window
        waves = self.waveforms.data[:, window]
        peaks = np.abs(_varying(self.data, waves)).argmax(axis=1)
        return [
            {
                "name": label,
                "share": round(float(share), 2),
                "largest_at": self.sensors[values.argmax()],
                "peak_s": round(float(self.data.times_s[window][peak]), 6),
            }
            for label, share, values, peak in zip(
                self.operator.labels, self.shares, self.maps, peaks, strict=True
            )
        ]

    def artifact(self, *numbers: int, name: str = "component") -> Artifact:
        """An artifact with the maps of these components.

        Args:
            numbers: As in the labels, so the first is 1.
            name: What a corrected montage's title calls it.
        """
        count = len(self.maps)
        if not numbers or not all(isinstance(n, Integral) and 1 <= n <= count for n in numbers):
            given = listing(map(str, numbers)) if numbers else "none"
            raise BrainwardError(f"Choose among the components 1 to {count}, not {given}.")
        return as_artifact(name, self.fields[[n - 1 for n in dict.fromkeys(numbers)]], self.data)

    def __repr__(self) -> str:
        return f"<Components: {len(self.maps)} by {METHODS[self.method]}>"


def find_components(
    eeg: Average | Recording | PathLike | mne.Evoked | mne.BaseEpochs | mne.io.BaseRaw,
    window_s: Span,
    method: str = "svd",
    *,
    count: int | None = None,
    filters: Filters | None = None,
    review: Review | None = None,
) -> Components:
    """Decompose a window without a model of the head. Any component can become an `Artifact`.

    Args:
        eeg: An `Average`, a `Recording`, a path, or an MNE object. Epochs are averaged.
        window_s: (from, to) in seconds, both ends included; at most 20 s of running EEG.
        method: "svd", or "ica" for MNE's extended Infomax on the largest components of the SVD.
        count: How many. By default those that hold 99 % of the variance, from 2 to 12.
        filters: By default none.
        review: Gives bad electrodes, artifact spans, artifact correction and the head.
    """
    recording, _ = average_or_recording(eeg)
    review, filters = review or Review(), filters or NO_FILTERS
    scalp = reviewed_scalp(recording, review)
    stretch = Stretch(read_around(recording, window_s, filters), scalp, filters)
    notices = scalp.notices + idle_filters(filters, recording.sfreq)
    notices += unreadable(review, "artifacts")
    return decompose(FitData(stretch, window_s), method, count, notices)


def decompose(
    data: FitData, method: str, count: int | None = None, notices: Iterable[str] = ()
) -> Components:
    """For any array of sensors. The same data always give the same components."""
    if method not in METHODS:
        raise BrainwardError(f"The method must be one of {listing(METHODS)}, not {method!r}.")
    values = _varying(data, data.potentials[:, data.window], always=method == "ica")
    axes, sizes, _ = np.linalg.svd(values, full_matrices=False)
    count = _checked_count(count, sizes, float(np.linalg.norm(data.potentials[:, data.window])))
    unmixing, notices = axes[:, :count].T, list(notices)
    if method == "ica":
        unmixing = unmixing * np.sqrt(values.shape[1]) / sizes[:count, None]
        unmixing = _infomax(unmixing @ values) @ unmixing
        if values.shape[1] < (needed := _SAMPLES_A_WEIGHT * count**2):
            notices.append(
                f"ICA has {counted(values.shape[1], 'sample')} for {count} components, which want "
                f"about {needed}. A slightly different window may give other components."
            )
    maps = np.linalg.pinv(unmixing).T
    peaks = np.take_along_axis(maps, np.abs(maps).argmax(axis=1)[:, None], axis=1)
    maps, unmixing = maps / peaks, unmixing * peaks
    waves = unmixing @ values
    shares = 100 * np.sum(maps**2, axis=1) * np.sum(waves**2, axis=1) / np.sum(values**2)
    order = np.argsort(-shares)

    traces, sensors = data.stretch.traces, data.sensors
    channels = _varying(data, traces.data[:, data.window], always=method == "ica")
    fields = np.linalg.pinv(waves[order]).T @ np.nan_to_num(channels).T
    like = [traces.rows[np.abs(sensors.weights[at]).argmax()] for at in maps[order].argmax(axis=1)]
    name = METHODS[method]
    rows = [Row(f"{name} {n}", row.kind, row.unit) for n, row in enumerate(like, start=1)]
    operator, names = data.stretch.operator(name, unmixing[order], rows), tuple(sensors.good_names)
    return Components(
        method, operator, names, maps[order], shares[order], fields, data, tuple(notices)
    )


def as_artifact(name: str, fields: Floats, data: FitData, *, with_meg: bool = False) -> Artifact:
    """From `fields` on all channels: shape (topographies, channels)."""
    sensors, channels = data.sensors, data.stretch.traces.recording.channels
    used = np.asarray(sensors.weights.any(axis=0))
    kinds = {channel.kind for channel, own in zip(channels, used, strict=True) if own}
    # A bad electrode's value would be its fault and not the artifact, should it be restored.
    bad = set(sensors.names) - set(sensors.good_names)
    kept = [
        index
        for index, channel in enumerate(channels)
        if used[index]
        or (channel.kind in kinds and channel.electrode not in {*bad, None, ""})
        or (with_meg and channel.meg and fields[:, index].any())
    ]
    fields = fields[:, kept] / np.abs(fields[:, kept]).max(axis=1, keepdims=True)
    rows = tuple(tuple(float(f"{value:.7g}") for value in row) for row in fields)
    return Artifact(name, tuple(channels[index].label for index in kept), rows)


def unused_artifact_name(review: Review) -> str:
    """'component', or 'component 2' and so on. A component's own number soon means another."""
    taken = stored_artifacts(review)
    names = ("component", *(f"component {number + 2}" for number in range(len(taken))))
    return next(name for name in names if name not in taken)


def _varying(data: FitData, values: Floats, *, always: bool = False) -> Floats:
    """Running EEG less its mean, which is the amplifier's. An average's zero is its baseline."""
    if always or data.stretch.traces.recording.averaged is None:
        return np.asarray(values - values.mean(axis=1, keepdims=True))
    return values


def _checked_count(count: int | None, sizes: Floats, whole: float) -> int:
    rank = int(np.sum(sizes > max(_NOTHING * sizes[0], 1e-12 * whole)))
    if not rank:
        raise BrainwardError("Nothing changes in the window, so it has no components.")
    if count is None:
        enough = np.searchsorted(np.cumsum(sizes**2), _ENOUGH_VARIANCE * np.sum(sizes**2)) + 1
        return min(max(int(enough), 2), _MOST_BY_DEFAULT, rank)
    if not isinstance(count, Integral) or not 1 <= count <= rank:
        raise BrainwardError(
            f"The window holds {counted(rank, 'independent signal')}, so the number of "
            f"components must be from 1 to {rank}, not {count!r}."
        )
    return int(count)


def _infomax(white: Floats) -> Floats:
    """The unmixing matrix of signals that are uncorrelated and of unit variance."""
    from mne.preprocessing import infomax

    if len(white) == 1:
        return np.eye(1)
    samples = white.T[:: white.shape[1] // _MOST_ICA_SAMPLES + 1]
    block = max(1, int(np.sqrt(len(samples) / 3)))
    # At MNE's own pace of annealing, a short window's signals are at times left mixed.
    pace = {"anneal_step": 0.98, "max_iter": 500}
    try:
        return np.asarray(infomax(samples, block=block, rng=0, verbose="error", **pace))
    except ValueError as error:
        raise BrainwardError("ICA does not converge here. Try fewer components.") from error
