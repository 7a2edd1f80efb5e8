"""A window at a seizure's onset: its rhythm, its averaged cycle, its side and its source."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ..anatomy.places import Place, locate_source
from ..anatomy.shape import spread_directions
from ..arrays import Floats
from ..errors import BrainwardError, required
from ..head.electrodes import STANDARD_25, standard_sites
from ..head.source import MIRROR
from ..montage.scalp import Scalp
from ..montage.source_model import Model
from ..plots import HasPicture
from ..readers.opening import as_recording
from ..recording.recording import AnyRecording, ArrayRecording, Recording
from ..review.operators import reviewed_bad, reviewed_scalp
from ..review.review import Review
from ..review.stored_models import StoredModel
from ..signal.filters import Filters
from ..signal.mixing import mix
from ..sources.artifact_search import looks_like_a_blink
from ..sources.confidence import Confidence
from ..sources.data import Span
from ..sources.fitting import fit_new_sources
from ..sources.model_results import ModelResults, model_results
from ..spikes.average import Average
from ..spikes.epochs import Epochs
from ..spikes.fields import spread
from .rhythm import FEWEST_CYCLES, HIGHEST_HZ, LOWEST_HZ, cycle_peaks, find_rhythm

OnsetSide = Literal["left", "right", "bilateral", "unclear"]

SHORTEST_S, LONGEST_S = 1.0, 20.0
FILTERS = Filters(1, 35)
NOT_A_DIAGNOSIS = (
    "A rhythm on the scalp may already have spread, and an artifact or a normal rhythm that starts "
    "here gives a side too."
)

_BASELINE_S, _BEFORE_ONSET_S, _MOST_BASELINES = 60.0, 1.0, 16
_LOWEST_RATE_HZ = 80
_MIDLINE_M, _LATERAL_M, _FAR_M, _DEEP_M = 0.004, 0.015, 0.025, 0.045
# One source beside the midline is seen on both sides too, so there it takes more to be bilateral.
_BOTH_SIDES, _BOTH_FAR_SIDES, _SOME = 0.73, 0.58, 0.45
_LOOSE_PERCENT = 10.0
_ALONE, _FASTEST_BLINKS_HZ = 0.15, 5.0


@dataclass(frozen=True, eq=False)
class Onset(HasPicture):
    """The rhythm in a window of EEG, and where it comes from."""

    window_s: Span
    side: OnsetSide
    """"left", "right", "bilateral" or "unclear"."""
    verdict: str
    """A sentence that says why."""
    frequency_hz: float | None = None
    """None if there is no rhythm."""
    average: Average | None = None
    """Of its cycles. Zero is their peak."""
    place: Place | None = None
    """That of one regional source; None unless the rhythm is on one side."""
    confidence: Confidence | None = None
    notices: tuple[str, ...] = ()
    stored: StoredModel | None = field(default=None, repr=False)
    """The source as a model of the average."""

    def __repr__(self) -> str:
        return f"<Onset from {self.window_s[0]:g} to {self.window_s[1]:g} s: {self.side}>"

    def __str__(self) -> str:
        return self.verdict


def analyse_onset(
    recording: AnyRecording,
    start_s: float,
    stop_s: float,
    review: Review | None = None,
    *,
    frequency_hz: float | None = None,
    quiet_until_s: float | None = None,
) -> Onset:
    """Find the rhythm that is new in a window of a seizure, average its cycles, and fit its source.

    Args:
        recording: A `Recording`, or an MNE Raw.
        start_s: The window's start, in seconds.
        stop_s: Its end, 1 to 20 s later.
        review: Gives bad electrodes, artifact spans, artifact correction and the head.
        frequency_hz: From 1 to 25; by default it is found.
        quiet_until_s: Where the minute ends with which the window is compared. By default that is
            the start of a seizure mark that holds the window, or else the window's own start.
    """
    recording, review = as_recording(recording), review or Review()
    scalp, epochs = _usable_scalp(recording, review), Epochs(recording, review)
    count = _require_window(epochs, start_s, stop_s, frequency_hz)
    window_s, sfreq = (start_s, stop_s), recording.sfreq
    window = mix(scalp.weights, epochs.read(start_s, 0, count, FILTERS))
    if not np.isfinite(window).all():
        raise BrainwardError("Samples are missing in the window. Mark their electrodes as bad.")
    seizures = [mark for mark in review.marks if mark.kind == "seizure"]
    holding = (m.onset_s for m in seizures if m.onset_s <= start_s <= m.stop_s)
    quiet_s = min(holding, default=start_s) if quiet_until_s is None else quiet_until_s
    before, notices = _baselines(epochs, scalp, review, window_s, quiet_s, count)
    if not before:
        return Onset(window_s, "unclear", "Unclear. There is no other EEG to compare it with.")
    rhythm = find_rhythm(window, before, sfreq, frequency_hz)
    if rhythm.doubt and not frequency_hz:
        return Onset(window_s, "unclear", f"Unclear. {rhythm.doubt}", notices=notices)
    peaks_s = [start_s + peak / sfreq for peak in cycle_peaks(window, sfreq, rhythm.frequency_hz)]
    if len(peaks_s) < 2:
        return Onset(window_s, "unclear", "Unclear. It has no cycles to average.", notices=notices)
    average = _cycle_average(epochs, review, peaks_s, rhythm.frequency_hz)
    found = Onset(window_s, "unclear", "", rhythm.frequency_hz, average, notices=notices)
    if rhythm.doubt:
        return replace(found, verdict=f"Unclear at {rhythm.frequency_hz:.1f} Hz. {rhythm.doubt}")
    return _located(found, reviewed_scalp(average.recording, review))


def _usable_scalp(recording: Recording, review: Review) -> Scalp:
    if recording.averaged is not None:
        raise BrainwardError("This file is an average, and a seizure's onset needs running EEG.")
    scalp = reviewed_scalp(recording, review)
    try:
        scalp.require_field()
        if recording.sfreq < _LOWEST_RATE_HZ:
            raise BrainwardError(f"it needs {_LOWEST_RATE_HZ} samples a second or more")
    except BrainwardError as error:
        raise BrainwardError(f"Cannot analyse an onset: {error}.") from error
    return scalp


def _require_window(epochs: Epochs, start_s: float, stop_s: float, hz: float | None) -> int:
    """Gives its samples."""
    recording, duration_s = epochs.recording, stop_s - start_s
    if not SHORTEST_S - 1e-6 <= duration_s <= LONGEST_S + 1e-6:
        raise BrainwardError(
            f"The window lasts from {SHORTEST_S:g} to {LONGEST_S:g} s, and this one runs from "
            f"{start_s:g} to {stop_s:g} s."
        )
    if not any(s.start_s <= start_s and stop_s <= s.stop_s + 1e-6 for s in recording.segments):
        raise BrainwardError(
            f"The window from {start_s:g} to {stop_s:g} s crosses a break or an end of the "
            f"recording, which runs from {recording.start_s:g} to {recording.stop_s:g} s."
        )
    lowest_hz = max(LOWEST_HZ, FEWEST_CYCLES / duration_s)
    if hz is not None and not lowest_hz - 1e-6 <= hz <= HIGHEST_HZ:
        raise BrainwardError(
            f"In {duration_s:.1f} s a rhythm can have {lowest_hz:.2g} to {HIGHEST_HZ:g} Hz, "
            f"not {hz:g}."
        )
    return round(duration_s * recording.sfreq)


def _baselines(
    epochs: Epochs, scalp: Scalp, review: Review, window_s: Span, quiet_s: float, count: int
) -> tuple[list[Floats], tuple[str, ...]]:
    """Windows of the minute before; for want of that, of the minute after."""
    length_s = window_s[1] - window_s[0]
    busy = [window_s, *((m.onset_s, m.stop_s) for m in review.marks if m.kind == "seizure")]
    steps_s = np.arange(0, max(_BASELINE_S, 3 * length_s), length_s / 2)
    end_s = max(stop_s for start_s, stop_s in busy if start_s <= window_s[1])
    after = "There is too little EEG before the window, so it is compared with the EEG after it."
    for starts_s, notices in (
        (quiet_s - _BEFORE_ONSET_S - length_s - steps_s, ()),
        (end_s + _BEFORE_ONSET_S + steps_s, (after,)),
    ):
        free_s = [
            start_s
            for start_s in starts_s.tolist()
            if not epochs.obstacle(start_s, 0, count)
            and not any(start_s < to_s and from_s < start_s + length_s for from_s, to_s in busy)
        ]
        read = (
            epochs.read(free_s[n], 0, count, FILTERS) for n in spread(len(free_s), _MOST_BASELINES)
        )
        windows = [each for data in read if np.isfinite(each := mix(scalp.weights, data)).all()]
        if windows:
            return windows, notices
    return [], ()


def _cycle_average(epochs: Epochs, review: Review, peaks_s: list[float], hz: float) -> Average:
    """Two cycles, from an eighth before the peak. A fit would take more for a baseline."""
    recording, sfreq = epochs.recording, epochs.recording.sfreq
    before, length = max(round(sfreq / hz / 8), 1), math.ceil(2 * sfreq / hz)
    filters = replace(FILTERS, low_hz=hz / 3)
    cycles = np.array([epochs.read(time_s, before, length, filters) for time_s in peaks_s])
    channels = [replace(channel, sfreq=sfreq) for channel in recording.channels]
    mean = ArrayRecording(cycles.mean(axis=0), channels, start_s=-before / sfreq)
    mean.notices.append(
        f"The cycles were filtered at {hz / 3:.1f}–{FILTERS.high_hz:g} Hz before averaging."
    )
    mean.averaged, mean.simulated = len(cycles), recording.simulated
    mean.patient, mean.patient_code = recording.patient, recording.patient_code
    bad = reviewed_bad(recording, review)
    mean.bad_channels = tuple(c.label for c in channels if (c.electrode or c.label) in bad)
    return Average(mean, f"{hz:.1f} Hz from {peaks_s[0]:.1f} s", cycles)


def blank_model(average: Average) -> StoredModel:
    """Its window is the quarter of a cycle around the peak."""
    edge_s = -average.recording.start_s
    return StoredModel(
        Model(name=f"Onset, {average.name}"), (-edge_s, edge_s), average=average.name
    )


def _located(found: Onset, scalp: Scalp) -> Onset:
    average, hz = found.average, found.frequency_hz
    assert average
    assert hz

    def verdict(side: OnsetSide, why: str, beside: str = "") -> Onset:
        return replace(found, side=side, verdict=f"{side.title()}{beside}, {hz:.1f} Hz. {why}")

    cycle = average.recording.read(None, average.recording.start_s + 1 / hz).data
    cycle = np.nan_to_num(cycle - cycle.mean(axis=1, keepdims=True))
    potentials, everywhere = scalp.weights @ cycle, scalp.interpolated(standard_sites(STANDARD_25))
    second, first = np.sort((potentials - np.median(potentials, axis=0)).std(axis=1))[-2:]
    if second < _ALONE * first:
        return verdict("unclear", "Only one electrode sees it, as with an artifact.")
    main = np.linalg.svd(everywhere @ cycle, full_matrices=False).U[:, :1]
    empty = (stored := blank_model(average)).model
    results = model_results(stored, average, scalp)
    fit = fit_new_sources(required(results.data), empty, regional=1, dipoles=0, symmetric=False)
    position_m = np.array(fit.model.sources[0].position_m)
    other = _other_sides_share(potentials, scalp)
    deep, lateral = np.linalg.norm(position_m) < _DEEP_M, abs(position_m[0]) > _FAR_M
    # The frontal and temporal poles have such a field too, but on one side, and often faster.
    ocular = other >= _BOTH_SIDES or (hz < _FASTEST_BLINKS_HZ and not lateral)
    if ocular and looks_like_a_blink(np.hstack([main, -main])).any():
        return verdict("unclear", "Its field is that of the eyes.")
    if other >= (_BOTH_FAR_SIDES if lateral else _BOTH_SIDES):
        return verdict("bilateral", "Both sides take part, or it comes from the midline.")
    if fit.poor:
        return verdict("unclear", "One source does not explain it.")
    if abs(position_m[0]) < _MIDLINE_M or (deep and other >= _SOME):
        return verdict("unclear", "It is too wide, or too near the midline, to be given a side.")
    if fit.residual_variance > _LOOSE_PERCENT and other >= _SOME:
        return verdict("unclear", "Both sides take some part, and one source fits it only loosely.")
    stored = replace(stored, model=fit.model, fitted_residual=fit.residual_variance)
    fitted, place = required(ModelResults(stored, results.stretch).fit), locate_source(position_m)
    region = next(iter(fitted.confidence.values()), None)
    reach = f", give or take {region.radius_m * 1e3:.0f} mm" if region else ""
    why = f"Its source is roughly {place.name}{reach}."
    why += " It lies near the midline, or on both sides, so the side is uncertain." * (
        other >= _SOME
    )
    why = f"{why} {place.warning}".strip()
    side: OnsetSide = "left" if position_m[0] < 0 else "right"
    beside = f" more than {'right' if side == 'left' else 'left'}" * (other >= _SOME)
    return replace(verdict(side, why, beside), place=place, confidence=region, stored=stored)


def _other_sides_share(potentials: Floats, scalp: Scalp) -> float:
    """Of the pair of mirrored sources that explains a cycle best, the weaker over the stronger."""
    sites = scalp.sites[scalp.good]
    grid_m = np.vstack([radius_m * spread_directions(160) for radius_m in (0.04, 0.052, 0.064)])
    grid_m = grid_m[(grid_m[:, 0] > _LATERAL_M) & (grid_m[:, 2] > -0.04)]
    leads = [scalp.head.lead_field(sites, each) for each in (grid_m, grid_m * MIRROR)]
    pairs = np.concatenate(leads, axis=2)
    pairs = scalp.as_measured(pairs.reshape(len(sites), -1)).reshape(pairs.shape).swapaxes(0, 1)
    moments = np.linalg.pinv(pairs, rcond=0.03) @ potentials
    best = int(((pairs @ moments - potentials) ** 2).sum(axis=(1, 2)).argmin())
    sizes = [
        np.linalg.norm(pairs[best][:, own] @ moments[best][own]) for own in (slice(3), slice(3, 6))
    ]
    return float(min(sizes) / max(sizes))
