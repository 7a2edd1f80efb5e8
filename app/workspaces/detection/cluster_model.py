"""The review's clusters, the one that the reader is on, and each one's summary."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from ....core.detection.clusters import SECTION, Cluster, Run, kept_run
from ....core.detection.deciding import Standing, standing_of
from ....core.detection.summary import Summary, summarise
from ....core.errors import Failure
from ....core.review.review import entries
from ...framework.jobs import BackgroundResult, Jobs
from ...state.session import Session

_LEAST_ALIKE = 0.5


class ClusterModel(QObject):
    changed = Signal()
    """The clusters, a decision or a summary."""
    moved = Signal()

    def __init__(self, session: Session, jobs: Jobs) -> None:
        super().__init__()
        self.session = session
        self.run: Run | None = None
        self.standings: list[Standing] = []
        self.current = self.find = 0
        """The number of the cluster, and that of the find within it."""
        self._stored: object = None
        self._summaries: dict[object, Summary | Failure] = {}
        self._job = BackgroundResult(jobs, "Averaging the clusters", quiet=True)
        session.review_changed.connect(self._refresh)
        session.operators_changed.connect(self._forget)
        self._refresh()

    def close(self) -> None:
        self._job.cancel()
        self.session.review_changed.disconnect(self._refresh)
        self.session.operators_changed.disconnect(self._forget)

    @property
    def clusters(self) -> tuple[Cluster, ...]:
        return self.run.clusters if self.run else ()

    @property
    def cluster(self) -> Cluster:
        return self.clusters[self.current]

    def summary(self, number: int) -> Summary | Failure | None:
        """None until it has been worked out."""
        return self._summaries.get(key_of(self.clusters[number]))

    def most_alike(self) -> int | None:
        """The cluster whose field is most like the current one's, if any is like it."""
        summaries = {
            number: summary
            for number, cluster in enumerate(self.clusters)
            if cluster.electrode and isinstance(summary := self.summary(number), Summary)
        }
        if not (own := summaries.pop(self.current, None)) or not summaries:
            return None
        likeness = {number: each.direction @ own.direction for number, each in summaries.items()}
        best = max(likeness, key=likeness.__getitem__)
        return best if likeness[best] >= _LEAST_ALIKE else None

    def go_to(self, number: int, find: int = 0) -> None:
        self.current = max(min(number, len(self.clusters) - 1), 0)
        self.find = max(min(find, len(self.cluster) - 1), 0) if self.clusters else 0
        self.moved.emit()

    def move_on(self) -> None:
        """To the next cluster that has an undecided find."""
        later = (n for n, each in enumerate(self.standings) if n > self.current and each.open.any())
        self.go_to(next(later, self.current))

    def _forget(self) -> None:
        self._summaries.clear()
        self._job.cancel()
        self._refresh()

    def _refresh(self) -> None:
        review = self.session.review
        if replaced := (stored := entries(review, SECTION)) != self._stored:
            self._stored, self.run = stored, kept_run(review)
        self.standings = [standing_of(review, cluster) for cluster in self.clusters]
        if replaced:
            self.go_to(self.current, self.find)
        self._summarise_next()

    def _summarise_next(self) -> None:
        recording, review = self.session.recording, self.session.review
        cluster = next((c for c in self.clusters if key_of(c) not in self._summaries), None)
        if cluster and not (self._job.busy and self._job.key == key_of(cluster)):
            keep = partial(self._keep, key_of(cluster))
            self._job.start(
                lambda _: summarise(recording, review, cluster),
                keep,
                lambda reason: keep(Failure(reason)),
                key=key_of(cluster),
            )
        self.changed.emit()

    def _keep(self, key: object, summary: Summary | Failure) -> None:
        self._summaries[key] = summary
        self._summarise_next()


def key_of(cluster: Cluster) -> object:
    """What a cluster's pictures are made from. A decision does not change it."""
    return len(cluster), float(cluster.times_s.sum()), cluster.electrode
