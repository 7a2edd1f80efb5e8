"""What a reader does with clusters. Each gives a new review, so it is saved and can be undone."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Flags, Floats
from ..errors import BrainwardError
from ..review.marks import Mark
from ..review.origins import as_detected, was_detected
from ..review.review import Review
from ..spikes.decisions import Decisions, same_spikes
from ..spikes.sorting import named_for, spare_types
from .clusters import Cluster, Run, kept_run, with_run


@dataclass(frozen=True, eq=False)
class Standing:
    """Where the decisions on a cluster's finds stand."""

    marks: dict[int, Mark]
    """By a find's number, the spike mark that is on it."""
    rejected: Flags
    open: Flags

    @property
    def type(self) -> int:
        """That of most of its marks, or 0."""
        return max(
            Counter(m.type for m in self.marks.values()).items(),
            key=lambda item: item[1],
            default=(0, 0),
        )[0]


def standing_of(review: Review, cluster: Cluster) -> Standing:
    decisions = Decisions(review, cluster.times_s, cluster.type)
    marked = np.flatnonzero(decisions.marked).tolist()
    marks = {find: mark for find in marked if (mark := decisions.mark(find))}
    rejected = (decisions.rejected | cluster.rejected) & ~decisions.marked
    return Standing(marks, rejected, ~decisions.marked & ~rejected)


def type_for(review: Review, cluster: Cluster) -> int:
    """That of its marks; else one that no other spike has."""
    if marked := standing_of(review, cluster).type:
        return marked
    if not (spare := spare_types(review)):
        raise BrainwardError("All nine spike types are in use. Press 1 to 9 to choose one.")
    return cluster.type if cluster.type in spare else spare[0]


def with_cluster(review: Review, run: Run, number: int, *clusters: Cluster) -> Review:
    """Put these in the place of one."""
    others = (*run.clusters[:number], *clusters, *run.clusters[number + 1 :])
    return with_run(review, replace(run, clusters=others))


def accepting(review: Review, run: Run, number: int, type: int = 0) -> Review:
    """Mark its open finds. If all of it was rejected, the reader has changed their mind."""
    cluster = run.clusters[number]
    if not cluster.electrode and not type:
        raise BrainwardError(
            "These finds are unlike each other, and make no one type. Open them to decide on each, "
            "or press 1 to 9 to accept all as that type."
        )
    if cluster.rejected.all():
        cluster = cluster.rejecting(cluster.rejected, rejected=False)
    standing, chosen = standing_of(review, cluster), type or type_for(review, cluster)
    if not review.spikes(chosen) and cluster.electrode:
        review = named_for(review, chosen, cluster.electrode)
    new = [Mark(time_s, type=chosen) for time_s in cluster.times_s[standing.open].tolist()]
    review = _retyped(review, standing, type) if type else review
    cluster = replace(cluster.rejecting(standing.rejected), type=chosen)
    return with_cluster(as_detected(review.with_marks(new), new), run, number, cluster)


def rejecting(review: Review, run: Run, number: int, find: int | None = None) -> Review:
    """A cluster, or one of its finds. Marks that the reader has made or written on stay."""
    cluster = run.clusters[number]
    finds = np.arange(len(cluster)) if find is None else np.array([find])
    marks = standing_of(review, cluster).marks
    gone = [
        mark
        for each, mark in marks.items()
        if find in (None, each) and was_detected(review, mark) and not (mark.text or mark.criteria)
    ]
    return with_cluster(review.without_marks(gone), run, number, cluster.rejecting(finds))


def merging(review: Review, run: Run, number: int, other: int) -> Review:
    """The two take the place of the first in the list, and its type."""
    first, second = (run.clusters[n] for n in sorted((number, other)))
    standings = [standing_of(review, each) for each in (first, second)]
    first, second = (
        c.rejecting(s.rejected) for c, s in zip((first, second), standings, strict=True)
    )
    if standings[0].type:
        review = _retyped(review, standings[1], standings[0].type)
    whole = first.with_finds(np.vstack([first.finds, second.finds]))
    whole = replace(whole, electrode=first.electrode if second.electrode else "")
    clusters = list(run.clusters)
    clusters[min(number, other)] = whole
    del clusters[max(number, other)]
    return with_run(review, replace(run, clusters=tuple(clusters)))


def splitting(
    review: Review, run: Run, number: int, second: Flags, electrodes: list[str]
) -> Review:
    """The `second` finds become a cluster, and their marks a type, of their own."""
    whole = run.clusters[number]
    whole = whole.rejecting(standing_of(review, whole).rejected)
    one = replace(whole, finds=whole.finds[~second], electrode=electrodes[0])
    other = replace(whole, finds=whole.finds[second], electrode=electrodes[1], type=0)
    standing, spare = standing_of(review, other), spare_types(review)
    if spare and any(was_detected(review, mark) for mark in standing.marks.values()):
        review = named_for(_retyped(review, standing, spare[0]), spare[0], other.electrode)
    return with_cluster(review, run, number, one, other)


def with_new_run(review: Review, run: Run) -> Review:
    """What was rejected in the last run stays so."""
    earlier = kept_run(review)
    times_s = (
        [c.times_s[standing_of(review, c).rejected] for c in earlier.clusters] if earlier else []
    )
    rejected_s: Floats = np.sort(np.concatenate([np.empty(0), *times_s]))
    clusters = (c.rejecting(same_spikes(rejected_s, c.times_s) >= 0) for c in run.clusters)
    return with_run(review, replace(run, clusters=tuple(clusters)))


def tally(review: Review, run: Run) -> tuple[int, int, int]:
    """How many finds are marked, rejected and open."""
    standings = [standing_of(review, cluster) for cluster in run.clusters]
    marked, rejected = (
        sum(len(s.marks) for s in standings),
        sum(s.rejected.sum() for s in standings),
    )
    return marked, int(rejected), int(sum(s.open.sum() for s in standings))


def _retyped(review: Review, standing: Standing, type: int) -> Review:
    own = (mark for mark in standing.marks.values() if was_detected(review, mark))
    return review.with_marks(replace(mark, type=type) for mark in own)
