"""The workspace in which a recording is read: traces, maps, marks and the overview."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QTabWidget, QVBoxLayout, QWidget

from ...state.marking import Marking
from ...state.session import Session
from ...state.view_state import ViewState
from ...views.maps.figure import figure_height
from ...views.maps.view import MapView
from ...views.marks.layer import MarksLayer
from ...views.marks.overview import Overview
from ...views.traces.toolbar import DisplayToolbar
from ...views.traces.view import TraceView
from ...window.window import Window
from ...window.workspace import ReviewTab
from .marks_panel import MarksPanel
from .restore_view import opening_display, place_of, remember_display, remember_place, return_to

_PLACE_SAVED_AFTER_MS = 3000


class ReviewWorkspace(ReviewTab):
    maps: MapView

    def __init__(self, window: Window, session: Session) -> None:
        super().__init__()
        self._window, self._session = window, session
        display, self.opening_notices = opening_display(
            session, window.settings.values, window.montages()
        )
        self.view_state = view_state = ViewState(session, window.settings, display)
        self.marking = Marking(view_state)
        self.bar = DisplayToolbar(view_state, window.montages)
        self.traces, self.maps = TraceView(view_state), MapView(view_state)
        self.traces.layers.insert(0, MarksLayer(self.marking, self.traces.redraw))
        self.overview = Overview(view_state)
        self.marks = MarksPanel(self.marking, window)
        self.panels = QTabWidget(documentMode=True, tabBarAutoHide=True)
        self.panels.addTab(self.marks, "Marks")

        self._side = QSplitter(Qt.Orientation.Vertical)
        self._side.addWidget(self.maps)
        self._side.addWidget(self.panels)
        self._across = QSplitter()
        self._across.addWidget(self.traces)
        self._across.addWidget(self._side)
        self._across.setCollapsible(0, False)
        self._across.setStretchFactor(0, 1)
        self._side.setStretchFactor(1, 1)
        self._arranged_by_reader = False
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for widget in (self.bar, self._across, self.overview):
            column.addWidget(widget, widget is self._across)

        return_to(
            view_state,
            session.store.place or window.settings.values.places.get(session.store.digest, {}),
        )
        session.place = lambda: place_of(view_state)
        self._last_display = display
        self._place_saver = QTimer(self, singleShot=True, interval=_PLACE_SAVED_AFTER_MS)
        self._place_saver.timeout.connect(session.save)
        view_state.moved.connect(self._place_saver.start)
        view_state.display_changed.connect(self._display_changed)
        self.bar.refused.connect(window.warn)
        window.montages_changed.connect(self.bar.refresh)
        for splitter in (self._side, self._across):
            splitter.splitterMoved.connect(self._keep_arrangement)

    def show_panel(self, title: str, panel: QWidget) -> None:
        if self.panels.indexOf(panel) < 0:
            self.panels.addTab(panel, title)
        self.panels.setCurrentWidget(panel)

    def switch_side_panel(self) -> None:
        self._side.setVisible(self._side.isHidden())

    def may_close(self) -> bool:
        self.marks.inspector.keep_note()
        remember_place(self.view_state)
        return True

    def closing(self) -> None:
        self._place_saver.stop()
        self._window.montages_changed.disconnect(self.bar.refresh)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _keep_arrangement(self) -> None:
        self._arranged_by_reader = True

    def _arrange(self) -> None:
        if not self._arranged_by_reader:
            width = min(max(round(0.18 * self.width()), 270), 420)
            self._across.setSizes([self.width() - width, width])
            height = self.height() - self.bar.sizeHint().height() - self.overview.height()
            maps = min(figure_height(width, self.view_state.display.series), round(0.56 * height))
            self._side.setSizes([maps, height - maps])

    def _display_changed(self) -> None:
        display, last = self.view_state.display, self._last_display
        self._last_display = display
        if display.series != last.series:
            self._arrange()
        remember_display(self._window.settings, display, last)
