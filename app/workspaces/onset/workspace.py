"""The workspace of a seizure's onset: the EEG, the changes of each region, and the result."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QTimer
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import (
    QApplication,
    QScrollArea,
    QSplitter,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from ....core.errors import BrainwardError, Failure
from ....core.montage.library import load_montage
from ....core.recording.header_fields import number_or_none
from ....core.review.marks import Mark
from ....core.review.stored_models import stored_models, with_model
from ....core.seizures.changes import Changes
from ....core.seizures.marked import STEP_S, kept_window, span_text
from ....core.seizures.onset import LONGEST_S, NOT_A_DIAGNOSIS, SHORTEST_S, Onset, blank_model
from ....core.spikes.average import Average
from ...framework.command_bar import CommandBar
from ...framework.theme import current_theme, translucent
from ...framework.widgets import Choice, plain_label
from ...plotting.text import write
from ...state.session import Session
from ...state.view_state import ViewState
from ...views.traces.layers import Layer
from ...views.traces.layout import Page, Pane
from ...views.traces.view import TraceView
from ...window.window import Window
from ...window.workspace import Workspace
from ..average.current_average import averaging_of
from ..review.offscreen_page import readable_gains
from .figures import changes_plot, draw_changes, draw_onset
from .onset_model import OnsetModel

_KEYS = "Left and Right move the window  ·  [ and ] or Shift and a drag set its length  ·  "
_BUTTONS = {
    "onset.earlier": "◂",
    "onset.later": "▸",
    "onset.frequency": "Frequency…",
    "onset.keep": "Keep as the onset",
    "onset.automatic": "Automatic",
    "onset.compare": "Side by side",
}
_SPAN_S, _CARD_PX = 8.0, 330
_WAITING = Failure("Working…")


class _Drawing(QWidget):
    def __init__(
        self,
        draw: Callable[[QPainter, QRectF], None],
        pressed: Callable[[QPointF], None] | None = None,
    ) -> None:
        super().__init__()
        self._draw, self._pressed = draw, pressed
        self.setMinimumSize(180, 300)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(current_theme().paper))
            try:
                self._draw(painter, QRectF(self.rect()))
            except BrainwardError as error:
                write(painter, QRectF(self.rect()), str(error), current_theme().ink)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._pressed:
            self._pressed(event.position())


class _WindowLayer(Layer):
    def __init__(self, model: OnsetModel) -> None:
        self._model = model

    def draw(self, painter: QPainter, page: Page, pane: Pane) -> None:
        if window := self._model.window:
            box = page.plot(pane)
            box.setLeft(page.x(pane, max(window.start_s, page.start_s - 1)))
            box.setRight(page.x(pane, min(window.stop_s, page.stop_s + 1)))
            painter.fillRect(box, translucent(page.theme.accent, 0.12))


class OnsetWorkspace(Workspace):
    view_state: ViewState
    traces: TraceView

    def __init__(self, window: Window, session: Session) -> None:
        super().__init__()
        assert window.review
        self._window, self._session = window, session
        display = window.review.view_state.display
        sources = load_montage("source25")
        scalp = load_montage("bipolar") if display.montages[0] == sources else display.montages[0]
        self._display = replace(display.beside_review(scalp, sources), seconds_per_page=_SPAN_S)
        self.view_state = ViewState(session, window.settings, self._display)
        self.model = OnsetModel(session, window.jobs)
        self.traces = TraceView(self.view_state)
        self.traces.layers.insert(0, _WindowLayer(self.model))
        self.regions = _Drawing(self._draw_regions, self._move_to)
        self.result, self.cards = (
            _Drawing(self._draw_result),
            _Drawing(self._draw_cards, self._open),
        )
        self.choice = Choice("The seizure", self.model.choose)
        self._framed: object = None
        # A drag sets the window once it has ended.
        self._taker = QTimer(self, singleShot=True, interval=150)
        self._lay_out()
        self._taker.timeout.connect(self._take_selection)
        self.view_state.selection_changed.connect(self._selected)
        self.model.changed.connect(self._follow)

    def _lay_out(self) -> None:
        self.strip = CommandBar(self._window.commands)
        self.strip.add(self.choice, self.strip.summary)
        for id, text in _BUTTONS.items():
            self.strip.add_command(id, text)
        self._across, self._pages = QSplitter(childrenCollapsible=False), QStackedWidget()
        for widget in (self.traces, self.regions, self.result):
            self._across.addWidget(widget)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setWidget(self.cards)
        self._pages.addWidget(self._across)
        self._pages.addWidget(scroll)
        hint, column = plain_label(_KEYS + NOT_A_DIAGNOSIS, wrap=True), QVBoxLayout(self)
        hint.setContentsMargins(6, 2, 6, 2)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for part in (self.strip, self._pages, hint):
            column.addWidget(part, part is self._pages)

    @property
    def busy(self) -> bool:
        return self._taker.isActive()

    def shift(self, start_steps: int, stop_steps: int) -> None:
        """Move the window's ends, as far as the recording and its length allow."""
        window, recording = self.model.window, self._session.recording
        assert window
        start_s, stop_s = window.start_s + start_steps * STEP_S, window.stop_s + stop_steps * STEP_S
        within = recording.start_s <= start_s and stop_s <= recording.stop_s
        if within and SHORTEST_S <= stop_s - start_s <= LONGEST_S:
            self.model.try_window(start_s=start_s, stop_s=stop_s)

    def hand_on(self, to: str) -> tuple[Average, str]:
        """For Sources or Cortex: the averaged cycle, and the key of its model if it has one."""
        onset = self.model.onset
        if not isinstance(onset, Onset) or not onset.average:
            raise BrainwardError(f"There is no rhythm in this window to hand on to {to}.")
        review, key = self._session.review, f"onset-{onset.average.name}"
        # A model that the reader has gone on with stays theirs.
        if key not in stored_models(review):
            stored = onset.stored or blank_model(onset.average)
            self._session.edit("Model the onset", with_model(review, key, stored))
        averaging_of(self._window).take(onset.average)
        return onset.average, key

    def ask_frequency(self) -> None:
        def set_frequency(text: str) -> None:
            typed = text.casefold().removesuffix("hz").strip()
            if typed and not (number_or_none(typed) or 0) > 0:
                raise BrainwardError("Type a frequency in Hz, or nothing to have it found.")
            if self.model.window:
                self.model.try_window(frequency_hz=number_or_none(typed))

        onset = self.model.onset
        now = f"{onset.frequency_hz:.1f}" if isinstance(onset, Onset) and onset.frequency_hz else ""
        self._window.prompt.ask("Frequency in Hz", set_frequency, now, "Empty has it found.")

    def _title(self, seizure: Mark) -> str:
        span = span_text(self._session.recording, seizure.onset_s, seizure.stop_s)
        return f"Seizure {self.model.seizures.index(seizure) + 1}, {span}"

    def _follow(self) -> None:
        model, view_state = self.model, self.view_state
        self.choice.offer([(self._title(each), each) for each in model.seizures], model.seizure)
        self.cards.setMinimumWidth(max(_CARD_PX * len(model.seizures), 1))
        self._pages.setCurrentIndex(model.compares)
        self.strip.refresh()
        if model.seizure and (window := model.window):
            if self._framed != model.seizure.id:
                span_s = window.start_s, window.stop_s + 2
                view_state.change(readable_gains(view_state, self._display, span_s))
            on_page = view_state.start_s <= window.start_s and window.stop_s <= view_state.stop_s
            if self._framed != model.seizure.id or not on_page:
                view_state.centre_on((window.start_s + window.stop_s) / 2)
            self._framed = model.seizure.id
            kept = kept_window(self._session.review, model.seizure)
            state = "which you have kept" if kept else "which was found automatically"
            self.strip.tell(
                "Not kept: Enter does that."
                if model.tried
                else f"The report has this window, {state}."
            )
        for drawing in (self.regions, self.result, self.cards, self.traces.viewport()):
            drawing.update()

    def _selected(self) -> None:
        if self.view_state.selection:
            self._taker.start()

    def _take_selection(self) -> None:
        selection = self.view_state.selection
        if QApplication.mouseButtons():
            self._taker.start()
        elif selection and self.model.window and selection.stop_s - selection.start_s >= SHORTEST_S:
            self.model.try_window(start_s=selection.start_s, stop_s=selection.stop_s)
            self.view_state.select(None)

    def _move_to(self, point: QPointF) -> None:
        changes, window = self.model.changes, self.model.window
        if isinstance(changes, Changes) and window:
            plot = changes_plot(QRectF(self.regions.rect()))
            time_s = np.interp(point.x(), [plot.left(), plot.right()], changes.times_s[[0, -1]])
            steps = round((time_s - window.start_s) / STEP_S)
            self.shift(steps, steps)

    def _open(self, point: QPointF) -> None:
        if (number := int(point.x() // self._card_px)) < len(self.model.seizures):
            self.model.choose(self.model.seizures[number])
            self.model.switch_comparing()

    @property
    def _card_px(self) -> float:
        return min(self.cards.width() / max(len(self.model.seizures), 1), 1.5 * _CARD_PX)

    def _draw_regions(self, painter: QPainter, box: QRectF) -> None:
        model, old = self.model, self._window.settings.values.old_names
        if model.seizure and (window := model.window):
            changes, span_s = model.changes or _WAITING, (window.start_s, window.stop_s)
            draw_changes(
                painter, box, current_theme(), changes, model.seizure.onset_s, span_s, old=old
            )

    def _draw_result(self, painter: QPainter, box: QRectF) -> None:
        model = self.model
        if model.seizure:
            self._draw_one(painter, box, model.seizure, model.onset, model.earlier)
        else:
            write(painter, box, "No seizure is marked.", current_theme().ink, 13)

    def _draw_cards(self, painter: QPainter, box: QRectF) -> None:
        seen = QRectF(self.cards.visibleRegion().boundingRect())
        for number, seizure in enumerate(self.model.seizures):
            card = QRectF(round(number * self._card_px), 0, self._card_px - 3, box.height())
            if card.intersects(seen):
                self._draw_one(painter, card, seizure, self.model.onset_for(seizure), [])
                painter.fillRect(
                    QRectF(card.right(), 0, 3, box.height()), QColor(current_theme().panel)
                )

    def _draw_one(
        self,
        painter: QPainter,
        box: QRectF,
        seizure: Mark,
        onset: Onset | Failure | None,
        earlier: list[Onset],
    ) -> None:
        old, title = self._window.settings.values.old_names, self._title(seizure)
        shown = onset or _WAITING
        draw_onset(
            painter, box, current_theme(), self._session, title, shown, earlier=earlier, old=old
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        regions, result = round(0.17 * self.width()), max(round(0.24 * self.width()), _CARD_PX)
        self._across.setSizes([self.width() - regions - result, regions, result])

    def closing(self) -> None:
        self._taker.stop()
        self.model.close()
