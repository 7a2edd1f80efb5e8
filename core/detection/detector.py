"""From a recording to its clusters of likely spikes."""

from collections.abc import Sequence

import numpy as np

from ..errors import BrainwardError
from ..readers.opening import as_recording
from ..recording.recording import AnyRecording, Recording
from ..review.marks import TYPE_NUMBERS
from ..review.review import Review
from ..signal.filters import SPIKE_FILTERS
from ..spikes.epochs import Epochs
from ..spikes.fields import Progress, spread
from ..spikes.peak_times import Detection
from ..spikes.sorting import peak_electrodes
from ..text import counted, length_text
from .bands import RATE_HZ
from .clusters import Cluster, Run, as_bits
from .doubts import doubt_about
from .grouping import Group, groups_in
from .network import THRESHOLD, as_score
from .scan import MOST_FINDS, Scan, scan

NOT_NORMAL = "That does not say that the EEG is normal: the detector misses spikes."

_LOWEST_THRESHOLD = 0.05
# With the unlike finds, each can be a spike type.
_MOST_CLUSTERS = len(TYPE_NUMBERS) - 1
# A find that is like no other gets a cluster of its own only from this score on.
_CLEAR_ALONE = 0.75
_ALL_BUT = 0.95
_BEFORE_S, _WHOLE_S = 0.1, 0.4


def detect_spikes(
    recording: AnyRecording,
    review: Review | None = None,
    *,
    threshold: float = THRESHOLD,
    progress: Progress | None = None,
) -> list[Detection]:
    """Propose spikes without an example, the best first. A person has to judge them.

    An empty list does not say that the EEG is normal.

    Args:
        recording: A `Recording`, or an MNE Raw, of scalp EEG.
        review: Gives bad electrodes, artifact spans and artifact correction.
        threshold: The lowest score, from 0.05 to 1.
        progress: Hears the share that is done, from 0 to 1, and cancels by raising.
    """
    run = run_detector(as_recording(recording), review or Review(), threshold, progress)
    return detections_of(run)


def detections_of(run: Run) -> list[Detection]:
    finds = [
        Detection(time_s, score, number, cluster.criteria(find), cluster.doubt)
        for number, cluster in enumerate(run.clusters, 1)
        for find, (time_s, score) in enumerate(cluster.finds[:, :2].tolist())
    ]
    return sorted(finds, key=lambda find: -find.score)


def run_detector(
    recording: Recording,
    review: Review,
    threshold: float = THRESHOLD,
    progress: Progress | None = None,
) -> Run:
    if not _LOWEST_THRESHOLD <= threshold <= 1:
        raise BrainwardError(
            f"The threshold runs from {_LOWEST_THRESHOLD} to 1, not {threshold:g}."
        )
    if recording.averaged is not None:
        raise BrainwardError("This file is an average, and finding spikes needs running EEG.")
    report = progress or (lambda _: None)
    found = scan(recording, review, threshold, lambda share: report(0.97 * share))
    clusters = _clusters(found, groups_in(found), Epochs(recording, review))
    report(1.0)
    notices = []
    if found.dropped:
        notices.append(
            f"Only the best {MOST_FINDS:,} finds are kept, and {found.dropped:,} are not."
        )
    if found.rescaled:
        notices.append(
            "The EEG has an impossible size, and was searched as if its unit were wrong."
        )
    recorded_s = sum(segment.duration_s for segment in recording.segments)
    if found.searched_s < _ALL_BUT * recorded_s:
        notices.append(
            f"Not searched: {length_text(recorded_s - found.searched_s)} of artifact spans, "
            "flat or missing samples, and very short stretches."
        )
    return Run(tuple(clusters), threshold, found.searched_s, recording.stop_s, tuple(notices))


def outcome_text(run: Run) -> str:
    searched = f"In {length_text(run.searched_s)} of EEG the detector proposed"
    if not run.clusters:
        return f"{searched} nothing. {NOT_NORMAL}"
    return f"{searched} {finds_text(run.clusters)}."


def finds_text(clusters: Sequence[Cluster]) -> str:
    """The finds that are like no others have a row of their own, but are no cluster."""
    alike = [cluster for cluster in clusters if cluster.electrode]
    unlike = sum(len(cluster) for cluster in clusters if not cluster.electrode)
    if not alike:
        return f"{counted(unlike, 'find')} and no cluster"
    text = f"{counted(sum(map(len, alike)), 'find')} in {counted(len(alike), 'cluster')}"
    return text + f", and {unlike} unlike them" * bool(unlike)


def _clusters(found: Scan, groups: list[Group], epochs: Epochs) -> list[Cluster]:
    bits, scores = np.array(list(map(as_bits, found.criteria))), as_score(found.evidence)

    def cluster_of(parts: list[Group], *, alike: bool) -> Cluster:
        members = np.concatenate([part.members for part in parts])
        peaks_s = found.times_s[members] + np.concatenate([part.lags for part in parts]) / RATE_HZ
        times_s = np.array(list(map(epochs.on_sample_s, peaks_s.tolist())))
        finds = np.column_stack([times_s, scores[members], bits[members], np.zeros(len(members))])
        if not alike:
            return Cluster(finds, "").with_finds(finds)
        array, sfreq = found.array, epochs.recording.sfreq
        span = round(_BEFORE_S * sfreq), round(_WHOLE_S * sfreq)
        sample = [epochs.read(t, *span, SPIKE_FILTERS) for t in times_s[spread(len(times_s), 30)]]
        whole = found.weights @ np.nan_to_num(sample).mean(axis=0)
        electrode = peak_electrodes(parts[0].field, array.names, array.sites, whole)
        doubt = doubt_about(parts[0].field, times_s, found.array, epochs)
        return Cluster(finds, electrode, doubt).with_finds(finds)

    def weight(group: Group) -> float:
        return float(found.evidence[group.members].max() + 2 * np.log(len(group.members)))

    ranked = sorted(groups, key=weight, reverse=True)
    worthy = [g for g in ranked if len(g.members) > 1 or scores[g.members[0]] >= _CLEAR_ALONE]
    own = worthy[:_MOST_CLUSTERS]
    rest = [group for group in ranked if group not in own]
    clusters = [cluster_of([group], alike=True) for group in own]
    clusters += [cluster_of(rest, alike=len(rest) == 1)] if rest else []
    return sorted(clusters, key=lambda cluster: bool(cluster.doubt))
