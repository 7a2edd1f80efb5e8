"""The workspace of a search: the gallery, and beside it the EEG around the current candidate."""

from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QSlider, QSplitter, QVBoxLayout

from ....core.meg.helmet import only_meg
from ....core.montage.library import load_montage
from ....core.spikes.average import Average
from ....core.spikes.matching import LOWEST_SCORE
from ....core.spikes.search import MOST_CANDIDATES, Candidate, search_spikes
from ....core.spikes.stored_search import MOST_KEPT, KeptSearch, with_search
from ....core.spikes.tiers import doubt_about, tiers_text
from ....core.text import counted
from ...framework.command_bar import CommandBar
from ...framework.jobs import BackgroundResult
from ...framework.platform import NEXT_WORKSPACE_NAME
from ...framework.theme import current_theme
from ...framework.widgets import Choice, plain_label
from ...state.session import Session
from ...state.view_state import ViewState
from ...views.traces.view import TraceView
from ...window.window import Window
from ...window.workspace import Workspace
from ..average.spike_selection import SpikeSelection
from .candidate_model import HIGHEST_THRESHOLD, CandidateModel
from .gallery import Gallery

_KEYS = (
    "Enter accepts  ·  Backspace rejects  ·  arrows move  ·  + and − threshold  ·  "
    "Ctrl+A accepts the clear ones  ·  Ctrl+G averages"
)
_KEYS_DETECTED = (
    "Enter accepts  ·  Backspace rejects  ·  arrows move  ·  Ctrl+A accepts the rest  ·  "
    "Ctrl+Shift+F goes back to the clusters"
)


class CandidatesWorkspace(Workspace):
    view_state: ViewState
    traces: TraceView

    def __init__(self, window: Window, session: Session) -> None:
        super().__init__()
        assert window.review
        self._window, self._session = window, session
        montage = load_montage("meg29-both" if only_meg(session.scalp()) else "average")
        display = window.review.view_state.display.for_spikes(montage)
        self.view_state = ViewState(session, window.settings, display)
        self.model = model = CandidateModel(session)
        self.gallery, self.traces = Gallery(model, self.view_state), TraceView(self.view_state)
        self._job = BackgroundResult(window.jobs, "Searching")
        self._watch = QTimer(self, interval=100)
        self._watch.timeout.connect(self._show_progress)
        self._build()
        model.changed.connect(self._tell)
        self.view_state.display_changed.connect(self._tell)
        model.moved.connect(self._show_current)
        self.gallery.styled.connect(self._tell)
        self.gallery.opened.connect(self.show_in_review)

    def _build(self) -> None:
        self.types = Choice("The type that accepted candidates get", self.model.set_type)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(round(100 * LOWEST_SCORE), round(100 * HIGHEST_THRESHOLD))
        self.slider.setFixedWidth(130)
        self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.slider.setAccessibleName("Threshold")
        self.slider.valueChanged.connect(lambda value: self.model.set_threshold(value / 100))
        self._threshold, self._hint = plain_label(), plain_label(wrap=True)
        self._hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._hint.setContentsMargins(6, 2, 6, 2)
        self.doubt = plain_label(wrap=True)
        self.strip = CommandBar(self._window.commands)
        self.strip.add(self.types, self._threshold, self.slider, self.strip.summary)
        for id, text in (
            ("candidates.accept", "Accept"),
            ("candidates.reject", "Reject"),
            ("candidates.accept-all", "Accept the rest"),
            ("sort-spikes", "Sort into types"),
            ("average", "Average"),
        ):
            self.strip.add_command(id, text)
        self._across = QSplitter(childrenCollapsible=False)
        self._across.addWidget(self.gallery)
        self._across.addWidget(self.traces)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for widget in (self.strip, self.doubt, self._across, self._hint):
            column.addWidget(widget, widget is self._across)

    @property
    def selection(self) -> SpikeSelection:
        return SpikeSelection(self.model.type)

    @property
    def current(self) -> Candidate | None:
        return self.model.candidates[self.model.current] if self.model.count else None

    def search(self, example: float | Average, type: int) -> None:
        recording, review = self._session.recording, self._session.review
        self.model.set_type(type)
        self.model.offer([])
        self._show_doubt("")
        if isinstance(example, float):
            self.view_state.set_cursor(example, centre=True)
        self._job.start(
            lambda progress: search_spikes(
                recording, example, review, threshold=LOWEST_SCORE, progress=progress
            ),
            partial(self._found, example if isinstance(example, float) else None, type),
            self._ended,
            on_cancel=partial(self._ended, "The search was cancelled. Ctrl+F starts another."),
        )
        self._watch.start()
        self._show_progress()

    def show_in_review(self) -> None:
        if self._window.review and self.current:
            self._window.show_review()
            self._window.review.view_state.set_cursor(self.current.onset_s, centre=True)

    def _show_progress(self) -> None:
        if self._job.busy:
            self.gallery.tell(
                f"Searching the whole recording: {self._job.share:.0%}\n\n"
                f"Esc cancels. {NEXT_WORKSPACE_NAME} lets you read on meanwhile."
            )

    def _ended(self, message: str) -> None:
        self._watch.stop()
        self.gallery.tell(message)

    def _found(self, example_s: float | None, type: int, candidates: list[Candidate]) -> None:
        search = KeptSearch(candidates, doubt_about(candidates, example_s))
        self._session.keep(with_search(self._session.review, type, search))
        self.take_up(search, self.model.type)
        self._window.say(f"The search found {tiers_text(self.model.candidates)}.")
        if len(candidates) >= MOST_CANDIDATES:
            self._window.warn(f"Only the best {MOST_CANDIDATES:,} candidates are shown.")
        elif len(candidates) > MOST_KEPT:
            self._window.warn(f"Only the best {MOST_KEPT:,} candidates are kept for another day.")

    def take_up(self, search: KeptSearch, type: int, *, detected: bool = False) -> None:
        self._job.cancel()
        lower = "No candidate reaches the threshold. Lower it with −."
        self._ended(lower if search.candidates else "Nothing in the recording is like the example.")
        self.model.set_type(type)
        self.model.offer(search.candidates, detected=detected)
        self._show_doubt(search.doubt)

    def _show_doubt(self, text: str) -> None:
        self.doubt.setText(text)
        self.doubt.setStyleSheet(f"background: {current_theme().warning}; padding: 4px 8px")
        self.doubt.setVisible(bool(text))

    def _show_current(self) -> None:
        if self.current:
            # At the same place each time, so that the eye need not look for it.
            self.view_state.scroll_to(self.current.onset_s - self.view_state.span_s / 2)
            self.view_state.set_cursor(self.current.onset_s)

    def _tell(self) -> None:
        model = self.model
        self.types.offer([(t.name, n) for n, t in self._session.review.types.items()], model.type)
        self._threshold.setText(f" Threshold {model.threshold:.2f}")
        self.slider.setValue(round(100 * model.threshold))
        for widget in (self._threshold, self.slider):
            widget.setVisible(not model.detected)
        decisions, count = model.decisions, model.count
        marked, rejected = int(decisions.marked.sum()), int(decisions.rejected.sum())
        found = counted(count, "find") if model.detected else tiers_text(model.candidates)
        self.strip.tell(
            f"{found}: {marked} marked, {rejected} rejected, "
            f"{count - marked - rejected} to decide" * bool(model.found)
        )
        legend = f"  ·  {self.gallery.legend}" if count and self.gallery.legend else ""
        self._hint.setText((_KEYS_DETECTED if model.detected else _KEYS) + legend)

    def take_keyboard(self) -> None:
        self.gallery.setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        self._tell()

    def resizeEvent(self, event: QResizeEvent) -> None:
        width = round(0.36 * self.width())
        self._across.setSizes([self.width() - width, width])

    def closing(self) -> None:
        self._watch.stop()
        self._job.cancel()
        self.model.close()
