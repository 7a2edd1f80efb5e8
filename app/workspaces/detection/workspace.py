"""The workspace of the detector: its clusters, and beside them the EEG around one find."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPoint, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QMenu, QSizePolicy, QSplitter, QVBoxLayout, QWidget

from ....core.arrays import Flags
from ....core.detection import deciding
from ....core.detection.clusters import Run
from ....core.detection.detector import finds_text, outcome_text, run_detector
from ....core.detection.network import THRESHOLD
from ....core.detection.summary import Summary
from ....core.errors import BrainwardError, Failure, attempt
from ....core.review.clock import clock_text
from ....core.review.marks import IFCN_CRITERIA, TYPE_NUMBERS
from ....core.review.review import Review
from ....core.spikes.average import Average
from ....core.spikes.peak_times import Candidate
from ....core.spikes.sorting import split_in_two
from ....core.spikes.stored_search import KeptSearch
from ....core.text import counted, length_text, listing
from ...framework.command_bar import CommandBar
from ...framework.commands import Command
from ...framework.jobs import BackgroundResult
from ...framework.platform import NEXT_WORKSPACE_NAME
from ...framework.widgets import Choice, plain_label
from ...state.session import Session
from ...state.view_state import ViewState
from ...views.traces.view import TraceView
from ...window.window import Window
from ...window.workspace import Workspace
from ..average.spike_selection import CANDIDATES, SpikeSelection
from ..search.workspace import CandidatesWorkspace
from .cluster_model import ClusterModel, key_of
from .rows import ClusterRows

_KEYS = (
    "Enter accepts the cluster  ·  Backspace rejects it  ·  Up and Down move  ·  Left and Right "
    "step through its finds  ·  X rejects one  ·  Nothing is a mark until you accept it"
)
_BUTTONS = {
    "clusters.accept": "Accept",
    "clusters.reject": "Reject",
    "clusters.merge": "Merge",
    "clusters.split": "Split",
    "clusters.open": "Open",
    "find": "Complete",
    "clusters.again": "Search again",
}
_THRESHOLDS = (("Strict", 0.7), ("Usual", THRESHOLD), ("Sensitive", 0.3))
_SPAN_S = 4.0


class ClustersWorkspace(Workspace):
    view_state: ViewState
    traces: TraceView

    def __init__(self, window: Window, session: Session) -> None:
        super().__init__()
        assert window.review
        self._window, self._session = window, session
        display = window.review.view_state.display
        display = replace(display.for_spikes(display.montages[0]), seconds_per_page=_SPAN_S)
        self.view_state = ViewState(session, window.settings, display)
        self.model = model = ClusterModel(session, window.jobs)
        self.rows, self.traces = ClusterRows(model, self.view_state), TraceView(self.view_state)
        self._job = BackgroundResult(window.jobs, "Finding spikes")
        self._splitting = BackgroundResult(window.jobs, "Splitting")
        self._watch = QTimer(self, interval=100)
        self._lay_out()
        self._watch.timeout.connect(self._show_progress)
        model.changed.connect(self._tell)
        model.moved.connect(self._show_find)
        self.rows.opened.connect(partial(window.commands.run, "clusters.open"))
        self.rows.menu_wanted.connect(self._show_menu)
        self._ended("")
        model.go_to(next((n for n, each in enumerate(model.standings) if each.open.any()), 0))

    def _lay_out(self) -> None:
        self.strip = CommandBar(self._window.commands)
        self.threshold = Choice("How readily the detector proposes a wave", self.detect)
        self.strip.add(self.threshold, self.strip.summary)
        for id, text in _BUTTONS.items():
            self.strip.add_command(id, text)
        self.reasons, hint = plain_label(wrap=True), plain_label(_KEYS, wrap=True)
        for label in (self.reasons, hint):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            label.setContentsMargins(6, 2, 6, 2)
        # However many lines it has, the EEG stays where it is.
        self.reasons.setFixedHeight(4 * self.fontMetrics().lineSpacing() + 6)
        self._across = QSplitter(childrenCollapsible=False)
        self._across.addWidget(self.rows)
        self._across.addWidget(side := QWidget())
        for owner, body, widgets in (
            (side, self.traces, (self.traces, self.reasons)),
            (self, self._across, (self.strip, self._across, hint)),
        ):
            column = QVBoxLayout(owner)
            column.setContentsMargins(0, 0, 0, 0)
            column.setSpacing(0)
            for widget in widgets:
                column.addWidget(widget, widget is body)

    @property
    def searching(self) -> bool:
        return self._job.busy

    @property
    def selection(self) -> SpikeSelection | None:
        """What an average is made of: the current cluster's type, if it has one."""
        model = self.model
        type = model.standings[model.current].type if model.clusters else 0
        return SpikeSelection(type) if type else None

    def search_example(self) -> tuple[Average, int] | None:
        """For the pattern search, which completes the cluster."""
        model = self.model
        summary = model.summary(model.current) if model.clusters else None
        if not isinstance(summary, Summary) or not model.cluster.electrode:
            return None
        type = attempt(lambda: deciding.type_for(self._session.review, model.cluster))
        return summary.average, TYPE_NUMBERS[-1] if isinstance(type, Failure) else type

    def detect(self, threshold: float | None = None) -> None:
        recording, review = self._session.recording, self._session.review
        chosen = threshold or (self.model.run.threshold if self.model.run else THRESHOLD)
        self._splitting.cancel()
        self._job.start(
            lambda progress: run_detector(recording, review, chosen, progress),
            self._found,
            self._failed,
            on_cancel=partial(self._failed, "Finding spikes was cancelled."),
        )
        self._watch.start()
        self._show_progress()

    def accept(self, type: int = 0) -> None:
        self._edit("Accept a cluster", deciding.accepting(*self._place(), type))
        self._move_on()

    def reject(self) -> None:
        self._edit("Reject a cluster", deciding.rejecting(*self._place()))
        kept = len(self.model.standings[self.model.current].marks)
        self._move_on()
        if kept:
            self._window.say(f"Your own work stays: {counted(kept, 'mark')} in that cluster.")

    def reject_find(self) -> None:
        model = self.model
        self._edit("Reject a find", deciding.rejecting(*self._place(), model.find))
        if model.find in model.standings[model.current].marks:
            self._window.say("That one is a mark of your own, and stays. Delete it in the review.")
        model.go_to(model.current, model.find + 1)

    def merge(self, other: int | None = None) -> None:
        model = self.model
        if (other := model.most_alike() if other is None else other) is None:
            raise BrainwardError("No other cluster is like this one. A right click merges any two.")
        first, second = sorted((model.current, other))
        self._edit("Merge two clusters", deciding.merging(*self._place(), other))
        model.go_to(first)
        self._window.say(f"Merged clusters {first + 1} and {second + 1}. Ctrl+Z takes it back.")

    def split(self) -> None:
        recording, review, cluster = (
            self._session.recording,
            self._session.review,
            self.model.cluster,
        )

        def done(halves: tuple[Flags, list[str]]) -> None:
            # The reader may have gone on deciding meanwhile.
            keys = list(map(key_of, self.model.clusters))
            if self.model.run and key_of(cluster) in keys:
                place = self._session.review, self.model.run, keys.index(key_of(cluster))
                self._edit("Split a cluster", deciding.splitting(*place, *halves))

        times_s = cluster.times_s.tolist()
        self._splitting.start(partial(split_in_two, recording, review, times_s), done)

    def open_cluster(self) -> None:
        """Its finds in the gallery, to decide on each."""
        window, session, cluster = self._window, self._session, self.model.cluster
        type = deciding.type_for(session.review, cluster)
        # The gallery keeps its rejections by type.
        session.keep(deciding.with_cluster(*self._place(), replace(cluster, type=type)))
        shown = cluster.finds[~cluster.rejected | cluster.rejected.all(), :2].tolist()
        gallery = window.show_workspace(CANDIDATES, lambda: CandidatesWorkspace(window, session))
        finds = [Candidate(time_s, score, 1.0) for time_s, score in shown]
        gallery.take_up(KeptSearch(finds, ""), type, detected=True)

    def show_in_review(self) -> None:
        if review := self._window.review:
            self._window.show_review()
            review.view_state.set_cursor(self._time_s, centre=True)

    @property
    def _time_s(self) -> float:
        return float(self.model.cluster.times_s[self.model.find])

    def _place(self) -> tuple[Review, Run, int]:
        assert self.model.run
        return self._session.review, self.model.run, self.model.current

    def _edit(self, label: str, review: Review) -> None:
        self._session.edit(label, review)
        self._show_find()

    def _move_on(self) -> None:
        self.model.move_on()
        if not any(each.open.any() for each in self.model.standings):
            self._window.say(
                "All are decided. Ctrl+G averages, and Ctrl+Shift+R writes the report."
            )

    def _show_menu(self, point: QPoint) -> None:
        commands, model = self._window.commands, self.model
        ids = [id for id in _BUTTONS if id not in ("clusters.merge", "clusters.again")]
        items = [replace(commands[id], menu="") for id in ids]
        items += [
            replace(commands[f"clusters.accept.{n}"], menu="/Accept as") for n in TYPE_NUMBERS
        ]
        items += [
            Command(str(n), "/Merge with", cluster.name(n + 1), partial(self.merge, n))
            for n, cluster in enumerate(model.clusters)
            if n != model.current
        ]
        menu = QMenu(self)
        menu.aboutToHide.connect(menu.deleteLater)
        commands.fill(menu, items)
        menu.popup(point)

    def _show_progress(self) -> None:
        if self._job.busy:
            self.rows.tell(
                f"Finding spikes in the whole recording: {self._job.share:.0%}\n\n"
                f"Esc cancels. {NEXT_WORKSPACE_NAME} lets you read on meanwhile."
            )

    def _found(self, run: Run) -> None:
        # The first run is no edit of the reader's. A later one replaces their merges and splits.
        review = deciding.with_new_run(self._session.review, run)
        if self.model.run:
            self._session.edit("Search again", review)
        else:
            self._session.keep(review)
        self._ended("")
        self.model.go_to(0)
        self._window.say(outcome_text(run))

    def _failed(self, reason: str) -> None:
        if self.model.run:
            self._window.warn(reason, topic="detector")
        self._ended(reason)

    def _ended(self, reason: str) -> None:
        self._watch.stop()
        self._reason = reason
        self._tell()

    def _tell(self) -> None:
        model, run = self.model, self.model.run
        self.threshold.offer(_THRESHOLDS, run.threshold if run else THRESHOLD)
        if not self._watch.isActive():
            self.rows.tell(outcome_text(run) * (not run.clusters) if run else self._reason)
        left = sum(bool(each.open.any()) for each in model.standings)
        summary = f"{finds_text(model.clusters)}: {counted(left, 'row')} to decide." * bool(
            model.clusters
        )
        self.strip.tell(" ".join([summary, *self.notices()]))

    def notices(self) -> list[str]:
        if not (run := self.model.run):
            return []
        later_s = self._session.recording.stop_s - run.stop_s
        later = f"The last {length_text(later_s)} came later. Search again to include them."
        return [*run.notices, *[later] * (later_s > 1)]

    def _show_find(self) -> None:
        model = self.model
        if not model.clusters:
            self.reasons.clear()
            return
        # At the same place each time, so that the eye need not look for it.
        self.view_state.scroll_to(self._time_s - self.view_state.span_s / 2)
        self.view_state.set_cursor(self._time_s)
        cluster, standing, find = model.cluster, model.standings[model.current], model.find
        state = (
            ", marked" if find in standing.marks else ", rejected" * bool(standing.rejected[find])
        )
        met = [IFCN_CRITERIA[number - 1].lower() for number in cluster.criteria(find)]
        clock = clock_text(self.view_state.recording, self._time_s)
        self.reasons.setText(
            f"Find {find + 1} of {len(cluster)} at {clock}"
            f", score {cluster.scores[find]:.2f}{state}. As measured, it meets {len(met)} of the "
            f"6 IFCN criteria{': ' * bool(met)}{listing(met)}."
        )

    def take_keyboard(self) -> None:
        self.rows.setFocus()

    def resizeEvent(self, event: QResizeEvent) -> None:
        width = round(0.32 * self.width())
        self._across.setSizes([self.width() - width, width])

    def showEvent(self, event: object) -> None:
        self._tell()
        self._show_find()

    def closing(self) -> None:
        self._watch.stop()
        self._job.cancel()
        self._splitting.cancel()
        self.model.close()
