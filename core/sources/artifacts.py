"""Measuring the field of blinks or heartbeats, and what its removal costs the brain's signals."""

from collections.abc import Iterable, Sequence
from typing import get_args

import numpy as np

from ..arrays import Flags, Floats
from ..errors import BrainwardError
from ..head.electrodes import STANDARD_25, standard_sites
from ..head.sensors import SensorArray
from ..maps.field import FieldMap, field_map
from ..meg.helmet import has_meg, helmet_beside, only_meg
from ..montage.correction import Artifact
from ..montage.scalp import Scalp
from ..montage.source_space import standard_topographies
from ..readers.opening import as_recording
from ..recording.recording import AnyRecording, Recording
from ..review.operators import chosen_sensors, reviewed_bad
from ..review.review import Review
from ..signal.mixing import mix
from ..spikes.epochs import Epochs
from ..spikes.fields import spread
from ..text import counted, listing
from .artifact_search import (
    FILTERS,
    MOST_EVENTS,
    ArtifactKind,
    find_times_s,
    guide_weights,
    looks_like_a_blink,
    marked_times_s,
)
from .optimiser import Progress

# Seconds to either side of the peak: how far a mark may be off, the artifact, and its baseline.
_REACH_S = {"blink": (0.2, 0.15, 0.4), "heartbeat": (0.06, 0.05, 0.15)}
# A second topography is taken only if it is needed, because each costs some of the brain's signal.
_SECOND_SHARE = 0.05
_FEW = 8
_ABOVE_NOISE = 2.5
_WEAKENED = 0.8


def measure_artifact(
    recording: AnyRecording,
    kind: ArtifactKind,
    times_s: Iterable[float] | None = None,
    review: Review | None = None,
    *,
    progress: Progress | None = None,
) -> Artifact:
    """The one or two topographies of an average artifact.

    Args:
        recording: From `open_recording`.
        kind: "blink" or "heartbeat".
        times_s: The events, in seconds. By default they are the marks or events with that word, and
            if there are none they are searched for.
        review: Gives bad electrodes, artifact spans, artifact correction and the head.
        progress: Hears the share that is done, from 0 to 1, and cancels by raising.
    """
    recording = as_recording(recording)
    review, report = review or Review(), progress or (lambda _: None)
    scalp = _uncorrected(recording, review, kind)
    if times_s is None and not (times_s := marked_times_s(recording, review, kind)):
        return find_artifact(recording, kind, review, report)
    if not (stated_s := sorted(time_s for time_s in times_s if abs(time_s) < 1e9)):
        raise BrainwardError(f"No {kind} was found. Mark one or more to correct for them.")
    stated_s = [stated_s[index] for index in spread(len(stated_s), MOST_EVENTS[kind])]

    arrays = _arrays(scalp)
    potentials = np.vstack([array.weights for array in arrays])
    events = _events(recording, scalp, np.asarray(potentials.any(axis=0)), kind, stated_s, report)
    if not events:
        raise BrainwardError(f"No {kind} lies clear of the recording's edges and gaps.")
    singles = np.array(list(events.values()))
    mean = singles.mean(axis=0)
    _, sizes, courses = np.linalg.svd(potentials @ mean, full_matrices=False)
    # The standard error of each topography, from how the single events scatter about it.
    scatter = potentials @ ((singles - mean) @ courses[:2].T)
    noise = np.sqrt(np.sum(scatter**2, axis=(0, 1)) / max(1, len(singles) * (len(singles) - 1)))
    if sizes[0] <= max(_ABOVE_NOISE * noise[0], 1e-12):
        raise BrainwardError(
            f"The average of {counted(len(singles), kind)} does not stand out from the EEG, "
            "so there is nothing to correct."
        )
    least = max(_ABOVE_NOISE * noise[1], np.sqrt(_SECOND_SHARE) * sizes[0])
    second = len(singles) >= _FEW and sizes[1] > least
    fields = courses[: 1 + second] @ mean.T
    seen = fields @ potentials.T
    fields /= np.take_along_axis(seen, np.abs(seen).argmax(axis=1)[:, None], axis=1)
    # A bad electrode's value would be its fault and not the artifact, should it be restored.
    kept = [
        index
        for index, channel in enumerate(scalp.channels)
        if potentials[:, index].any() or (channel.electrode and channel.electrode not in scalp.bad)
    ]
    # Six decimals, of numbers that are about 1 for EEG and far smaller for MEG.
    sizes = 10 ** np.log10(np.abs(potentials[:, kept]).max(axis=0).clip(1)).round()
    return Artifact(
        kind,
        tuple(scalp.channels[index].label for index in kept),
        tuple(map(tuple, ((fields[:, kept] * sizes).round(6) / sizes).tolist())),
        tuple(round(time_s, 4) for time_s in events),
    )


def find_artifact(
    recording: Recording, kind: ArtifactKind, review: Review, progress: Progress
) -> Artifact:
    """Search for the events and measure them, whatever is marked."""
    scalp = _uncorrected(recording, review, kind)
    times_s = find_times_s(recording, scalp, kind, lambda done: progress(done / 2))
    artifact = measure_artifact(
        recording, kind, times_s, review, progress=lambda done: progress(0.5 + done / 2)
    )
    if _doubtful(artifact, scalp):
        raise BrainwardError("No clear blink was found. Mark one or more to correct for them.")
    return artifact


def _doubtful(artifact: Artifact, scalp: Scalp) -> bool:
    """Whether a blink's map could as well be the brain's."""
    if only_meg(scalp):
        return False
    fields = artifact.on_channels([channel.label for channel in scalp.channels])
    maps = scalp.interpolated(standard_sites(STANDARD_25)) @ fields
    return artifact.name == "blink" and not looks_like_a_blink(maps)[0]


def _uncorrected(recording: Recording, review: Review, kind: str) -> Scalp:
    if kind not in get_args(ArtifactKind):
        raise BrainwardError(f"An artifact is a 'blink' or a 'heartbeat', not {kind!r}.")
    if recording.averaged is not None:
        raise BrainwardError(f"A {kind} is measured in running EEG, and this is an average.")
    scalp = Scalp(recording, reviewed_bad(recording, review))
    try:
        chosen_sensors(scalp, "eeg" if kind == "blink" else None).require_field()
    except BrainwardError as error:
        raise BrainwardError(f"Cannot correct artifacts: {error}.") from error
    return scalp


def _arrays(scalp: Scalp) -> list[SensorArray]:
    """One time course gives an artifact's field at the electrodes and at the MEG sensors."""
    electrodes: list[SensorArray] = [] if only_meg(scalp) else [scalp]
    return [*electrodes, helmet_beside(scalp)] if has_meg(scalp.recording) else electrodes


def artifact_map(
    recording: Recording, review: Review, artifact: Artifact
) -> tuple[FieldMap, Floats]:
    """The head's map without any correction, and on it the artifact's first topography."""
    field = field_map(chosen_sensors(Scalp(recording, reviewed_bad(recording, review))))
    fields = artifact.on_channels([channel.label for channel in recording.channels])
    return field, field.values(fields[:, 0])


def kept_shares(scalp: Scalp) -> dict[str, float]:
    """For each trace of source space 25: how much of its dipole's field the correction leaves."""
    fields = standard_topographies(scalp.sites[scalp.good], scalp.head)[:, ::3]
    shares = np.sum(scalp.as_measured(fields) * fields, axis=0) / np.sum(fields**2, axis=0)
    return dict(zip(STANDARD_25, shares.tolist(), strict=True))


def cautions(recording: Recording, review: Review, artifacts: Sequence[Artifact]) -> list[str]:
    """What a correction takes from the brain's own signals, and doubts about its topographies."""
    plain, words = Scalp(recording, reviewed_bad(recording, review)), []
    if any(_doubtful(artifact, plain) for artifact in artifacts):
        words.append(
            "The blink's map is not positive over both eyes and small elsewhere. Check its "
            "events: the correction may be removing activity of the brain."
        )
    words += [
        f"The {artifact.name}'s map rests on {counted(len(artifact.times_s), 'event')} and holds "
        "some of the EEG under them. More give a cleaner correction."
        for artifact in artifacts
        if 0 < len(artifact.times_s) < _FEW
    ]
    if only_meg(plain):
        return words
    shares = kept_shares(Scalp(recording, plain.bad, artifacts=artifacts))
    weakest = sorted((name for name in shares if shares[name] < _WEAKENED), key=shares.__getitem__)
    if weakest:
        words.append(
            f"Correction also weakens the brain's own activity under {listing(weakest, most=6)}, "
            f"at worst to {100 * max(0, shares[weakest[0]]):.0f} %."
        )
    return words


def _events(
    recording: Recording,
    scalp: Scalp,
    used: Flags,
    kind: ArtifactKind,
    times_s: list[float],
    report: Progress,
) -> dict[float, Floats]:
    """By the time of its peak, each event's (channels, samples) less the level around it."""
    slack, half, whole = (max(1, round(s * recording.sfreq)) for s in _REACH_S[kind])
    # Artifact spans are no obstacle here, so the epochs get an empty review.
    epochs, guide, reach = Epochs(recording, Review()), guide_weights(scalp, kind), slack + whole
    events: dict[float, Floats] = {}
    for number, time_s in enumerate(times_s):
        report(number / len(times_s))
        if epochs.obstacle(time_s, reach, 2 * reach + 1):
            continue
        data = epochs.read(time_s, reach, 2 * reach + 1, FILTERS[kind])
        if not np.isfinite(data[used]).all():
            continue
        peak = reach
        if guide is not None:
            signal = np.nan_to_num(mix(guide[None], data)[0, whole : whole + 2 * slack + 1])
            peak = whole + int((signal if kind == "blink" else np.abs(signal)).argmax())
        data = np.nan_to_num(data[:, peak - whole : peak + whole + 1])
        level = np.hstack([data[:, : half // 2 + 1], data[:, -half // 2 - 1 :]]).mean(axis=1)
        peak_s = epochs.on_sample_s(time_s + (peak - reach) / recording.sfreq)
        events[peak_s] = data[:, whole - half : whole + half + 1] - level[:, None]
    return events
