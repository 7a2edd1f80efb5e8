"""The panel in which artifacts are found, checked and switched out of the EEG."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import cast, get_args

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHideEvent, QPainter, QPaintEvent, QPolygonF, QShowEvent
from PySide6.QtWidgets import QCheckBox, QFrame, QGridLayout, QScrollArea, QWidget

from ....core.arrays import Floats
from ....core.errors import BrainwardError
from ....core.maps.field import FieldMap
from ....core.maps.view import STANDARD_ANGLES
from ....core.montage.correction import Artifact
from ....core.plots import MODEL_COLOUR
from ....core.review.stored_models import (
    active_artifacts,
    stored_artifacts,
    with_artifact,
    without_artifact,
)
from ....core.sources.artifact_search import ArtifactKind, marked_times_s
from ....core.sources.artifacts import artifact_map, cautions, find_artifact, measure_artifact
from ....core.sources.stimulus import STIMULUS
from ....core.text import counted
from ...framework.jobs import BackgroundResult, Progress
from ...framework.theme import current_theme
from ...framework.widgets import Choice, button, plain_label
from ...views.maps.head import draw_head
from ...views.traces.layers import Layer
from ...views.traces.layout import Page, Pane
from ...window.window import Window
from ...window.workspace import ReviewTab
from .artifact_commands import correct_stimulus

_OF_EVENTS = get_args(ArtifactKind)
_NEAR_S = 0.25
_MAP_PX = 84


class ArtifactPanel(QScrollArea):
    def __init__(self, window: Window, review: ReviewTab) -> None:
        super().__init__(widgetResizable=True)
        self._window, self._view_state, self._traces = window, review.view_state, review.traces
        self._session = review.view_state.session
        self._job = BackgroundResult(window.jobs)
        self.kind = self._kinds()[0]
        """The name of the artifact in hand."""
        self.kind_choice = Choice("The artifact", self._choose)
        self.switch = QCheckBox("Remove")
        for widget in (self, self.switch):
            widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.switch.clicked.connect(self._switched)
        self.buttons = {
            text: button(text, partial(self._guarded, run), tip)
            for text, run, tip in (
                ("Find", self._find, "Search the recording, and correct for what is found"),
                ("Use marks", self._use_marks, "Use the comments and artifact marks that name it"),
                ("Previous", partial(self._step, -1), "Go to the previous one"),
                ("Next", partial(self._step, 1), "Go to the next one"),
                ("Add", self._add, "Add the one at the cursor"),
                ("Drop", self._drop, "Leave out the one at the cursor"),
                ("Use selection", self._use_selection, "Measure it in the selected interval"),
                ("Forget", self._forget, "Take it out of the review"),
            )
        }
        self.words, self._map = plain_label(wrap=True), _ArtifactMap()
        self.words.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setWidget(inside := QWidget())
        grid = QGridLayout(inside)
        grid.setContentsMargins(6, 6, 6, 6)
        grid.setSpacing(4)
        grid.addWidget(self.kind_choice, 0, 0, 1, 2)
        grid.addWidget(self.switch, 0, 2)
        for number, each in enumerate(self.buttons.values()):
            each.setMinimumWidth(60)
            # The last two show in the place of the others.
            grid.addWidget(each, 1 + number % 6 // 2, number % 2)
        grid.addWidget(self._map, 1, 2, 3, 1)
        grid.addWidget(self.words, 4, 0, 1, 3)
        grid.setRowStretch(4, 1)
        self._ticks = _EventTicks()
        self._traces.layers.append(self._ticks)
        self._session.operators_changed.connect(self._show)
        self._show()

    @property
    def artifact(self) -> Artifact | None:
        stored = stored_artifacts(self._session.review).get(self.kind)
        return stored.artifact if stored else None

    @property
    def times_s(self) -> Sequence[float]:
        return artifact.times_s if (artifact := self.artifact) else ()

    @property
    def _event_kind(self) -> ArtifactKind:
        return cast("ArtifactKind", self.kind)

    def _kinds(self) -> list[str]:
        """Those that can be measured here, and then the components that have been removed."""
        measurable = _OF_EVENTS if self._session.recording.averaged is None else ()
        return list(dict.fromkeys([*measurable, STIMULUS, *stored_artifacts(self._session.review)]))

    def showEvent(self, event: QShowEvent) -> None:
        self._show()

    def hideEvent(self, event: QHideEvent) -> None:
        self._ticks.times_s = ()
        self._traces.redraw()

    def _show(self) -> None:
        if not self.isVisible():
            return
        if self.kind not in self._kinds():
            self.kind = self._kinds()[0]
        session, artifact, kind = self._session, self.artifact, self.kind
        active = active_artifacts(session.review)
        on = {each.name for each in active}
        kinds = [
            (k.capitalize() + "s" * (k in _OF_EVENTS) + ", removed" * (k in on), k)
            for k in self._kinds()
        ]
        self.kind_choice.offer(kinds, kind)
        self.switch.setChecked(kind in on)
        for text in ("Previous", "Next", "Drop"):
            self.buttons[text].setEnabled(bool(self.times_s))
        for text, each in self.buttons.items():
            each.setVisible((text in ("Use selection", "Forget")) != (kind in _OF_EVENTS))
        self.buttons["Use selection"].setEnabled(kind == STIMULUS)
        self.buttons["Forget"].setEnabled(artifact is not None)
        words = [f"Press Find, or click a {kind} and press Add."]
        if kind == STIMULUS:
            words = ["Drag over the artifact with Shift, and stop before the brain responds."]
        self._map.shown = None
        try:
            if artifact:
                words = [_summary(artifact)]
                self._map.shown = artifact_map(session.recording, session.review, artifact)
            if active:
                words += [text for text in session.scalp().notices if "not applied" in text]
                words += cautions(session.recording, session.review, active)
        except BrainwardError as error:
            words.append(f"Cannot correct artifacts: {error}.")
        self.words.setText(" ".join(words))
        self._ticks.times_s = self.times_s
        self._map.update()
        self._traces.redraw()

    def _choose(self, kind: str) -> None:
        self.kind = kind
        self._show()

    def _guarded(self, run: Callable[[], None]) -> None:
        try:
            run()
        except BrainwardError as error:
            self._window.warn(str(error))

    def _switched(self, on: bool) -> None:
        session = self._session
        if artifact := self.artifact:
            label = f"Switch the {self.kind} correction {'on' if on else 'off'}"
            session.edit(label, with_artifact(session.review, artifact, on=on))
        elif self.kind == STIMULUS:
            self._guarded(self._use_selection)
        else:
            self._measure(None)
        self._show()

    def _find(self) -> None:
        self._start(
            partial(find_artifact, self._session.recording, self._event_kind, self._session.review)
        )

    def _use_marks(self) -> None:
        session = self._session
        if not (times_s := marked_times_s(session.recording, session.review, self._event_kind)):
            raise BrainwardError(f"No comment or artifact mark has the word '{self.kind}' in it.")
        self._measure(times_s)

    def _use_selection(self) -> None:
        correct_stimulus(self._window, self._view_state)

    def _forget(self) -> None:
        session = self._session
        session.edit(f"Forget the {self.kind}", without_artifact(session.review, self.kind))

    def _add(self) -> None:
        self._measure([*self.times_s, self._cursor_s()])

    def _drop(self) -> None:
        cursor_s = self._cursor_s()
        nearest_s = min(self.times_s, key=lambda time_s: abs(time_s - cursor_s))
        if abs(nearest_s - cursor_s) > _NEAR_S:
            raise BrainwardError(f"No {self.kind} is listed at the cursor.")
        if others_s := [time_s for time_s in self.times_s if time_s != nearest_s]:
            self._measure(others_s)
        else:
            self._forget()

    def _cursor_s(self) -> float:
        cursor_s = self._view_state.cursor_s
        if cursor_s is None or not self._view_state.on_page(cursor_s):
            raise BrainwardError(f"Click a {self.kind} on this page first.")
        return cursor_s

    def _step(self, step: int) -> None:
        view_state = self._view_state
        from_s = (
            (view_state.cursor_s or 0)
            if view_state.on_page(view_state.cursor_s)
            else view_state.start_s
        )
        if beyond := [t for t in self.times_s[::step] if (t - from_s) * step > 0.01]:
            view_state.set_cursor(beyond[0])
        else:
            self._window.say(f"No {'later' if step > 0 else 'earlier'} {self.kind} is listed.")

    def _measure(self, times_s: Sequence[float] | None) -> None:
        work = partial(
            measure_artifact,
            self._session.recording,
            self._event_kind,
            times_s,
            self._session.review,
        )
        self._start(lambda progress: work(progress=progress))

    def _start(self, work: Callable[[Progress], Artifact]) -> None:
        session = self._session

        def done(artifact: Artifact) -> None:
            # While the reader checks the events with the correction off, it stays off.
            before = stored_artifacts(session.review).get(artifact.name)
            review = with_artifact(session.review, artifact, on=before.on if before else True)
            session.edit(f"Measure the {artifact.name}", review)
            self._window.say(_summary(artifact))

        self._job.start(work, done, title=f"Measuring the {self.kind}")


def _summary(artifact: Artifact) -> str:
    if artifact.times_s:
        return f"Measured from {counted(len(artifact.times_s), artifact.name)}."
    return f"The {artifact.name} has {counted(len(artifact.topographies), 'map')}."


class _ArtifactMap(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.shown: tuple[FieldMap, Floats] | None = None
        self.setFixedSize(_MAP_PX, _MAP_PX)
        self.setToolTip("The map that is removed")

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.shown:
            field, values = self.shown
            angle = field.facing(-values, STANDARD_ANGLES["Front"])
            with QPainter(self) as painter:
                limit = field.largest(values) or 1
                draw_head(
                    painter, QRectF(self.rect()), current_theme(), field, values, limit, angle
                )


class _EventTicks(Layer):
    """A wedge at the foot of the page for each event that the artifact was measured from."""

    def __init__(self) -> None:
        self.times_s: Sequence[float] = ()

    def draw(self, painter: QPainter, page: Page, pane: Pane) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(MODEL_COLOUR))
        for time_s in (t for t in self.times_s if page.start_s <= t <= page.stop_s):
            foot = QPointF(page.x(pane, time_s), page.plot(pane).bottom())
            painter.drawPolygon(
                QPolygonF([foot + QPointF(*at) for at in ((-5, 0), (0, -10), (5, 0))])
            )
