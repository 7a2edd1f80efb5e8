"""The workspace in which a recording is read: traces, maps, marks and the overview."""

from dataclasses import replace

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QSplitter, QTabWidget, QVBoxLayout, QWidget

from ....core.errors import attempt
from ....core.recording.projected import is_dense
from ...framework.commands import CommandsOn
from ...state.marking import Marking
from ...state.presets import Preset, with_preset
from ...state.session import Session
from ...state.settings import Preferences
from ...state.view_state import DisplaySettings, ViewState
from ...views.maps.figure import figure_height
from ...views.maps.view import MapView
from ...views.marks.layer import MarksLayer
from ...views.marks.overview import Overview
from ...views.traces.toolbar import DisplayToolbar
from ...views.traces.view import TraceView
from ...window.window import Window
from ...window.workspace import REVIEW, ReviewTab
from .marks_panel import MarksPanel
from .restore_view import opening_display, place_of, remember_place, return_to
from .study_panel import StudyPanel

_PLACE_SAVED_AFTER_MS = 3000


class ReviewWorkspace(ReviewTab):
    maps: MapView

    def __init__(self, window: Window, session: Session) -> None:
        super().__init__()
        self._window, self._session = window, session
        self.names_patient = False
        """Whether saved and printed pages do. It is asked anew for each recording."""
        self._standard: tuple[Preferences, DisplaySettings] | None = None
        place = session.store.place or window.settings.values.places.get(session.store.digest)
        place = place if isinstance(place, dict) else {}
        display, self.opening_notices = self._display_of(place.get("display"))
        self.view_state = view_state = ViewState(session, window.settings, display)
        self.marking = Marking(view_state)
        self.bar = DisplayToolbar(view_state, window.montages)
        self.traces, self.maps = TraceView(view_state), MapView(view_state)
        self.traces.layers.insert(0, MarksLayer(self.marking, self.traces.redraw))
        self.overview = Overview(view_state)
        self.marks = MarksPanel(self.marking, window)
        self.panels = QTabWidget(documentMode=True)
        self.panels.addTab(self.marks, "Marks")
        self.study = StudyPanel(view_state)
        self.panels.addTab(self.study, "Study")
        self.panels.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.beside: TraceView | None = None
        """The pinned page."""
        self._pages = QHBoxLayout(pages := QWidget())
        self._pages.setContentsMargins(0, 0, 0, 0)
        self._pages.setSpacing(4)
        self._pages.addWidget(self.traces, 1)

        self._side = QSplitter(Qt.Orientation.Vertical)
        self._side.addWidget(self.maps)
        self._side.addWidget(self.panels)
        self._across = QSplitter()
        self._across.addWidget(pages)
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

        return_to(view_state, place)
        session.place = lambda: place_of(view_state, self.standard)
        self._last_display = display
        self._place_saver = QTimer(self, singleShot=True, interval=_PLACE_SAVED_AFTER_MS)
        self._place_saver.timeout.connect(session.save)
        view_state.moved.connect(self._place_saver.start)
        view_state.display_changed.connect(self._display_changed)
        self.bar.refused.connect(window.warn)
        window.montages_changed.connect(self.bar.refresh)
        for splitter in (self._side, self._across):
            splitter.splitterMoved.connect(self._keep_arrangement)
        if is_dense(session.recording):
            attempt(lambda: session.prepare_field(display.spline))

    @property
    def standard(self) -> DisplaySettings:
        # Each save asks for it, and it reads the user's montages from the disk.
        if not self._standard or self._standard[0] is not self._window.settings.values:
            self._standard = self._window.settings.values, self._display_of({})[0]
        return self._standard[1]

    def apply_preset(self, preset: Preset) -> list[str]:
        """Gives notices on what the recording does not support."""
        display, notices = self._display_of(preset)
        # Only the standard, and a preset that names montages, change those.
        if preset and "montage" not in preset:
            display, notices = replace(display, montages=self.view_state.display.montages), []
        self.view_state.change(display)
        return notices

    def _display_of(self, preset: object) -> tuple[DisplaySettings, list[str]]:
        window = self._window
        # Until it is first shown, the window has yet to fill its screen.
        width_px = window.width() if window.isVisible() else window.screen().size().width()
        preferences = with_preset(window.settings.values, preset)
        return opening_display(self._session, preferences, window.montages(), width_px)

    def show_panel(self, title: str, panel: QWidget) -> None:
        if self.panels.indexOf(panel) < 0:
            self.panels.addTab(panel, title)
        self.panels.setCurrentWidget(panel)

    def show_beside(self, page: TraceView | None) -> None:
        """As wide as the running page, so that a second is as long on both."""
        if old := self.beside:
            old.view_state.close()
            if old.view_state.session is not self._session:
                old.view_state.session.close()
            self._pages.removeWidget(old)
            old.hide()
            old.deleteLater()
        self.beside = page
        if page:
            self._pages.insertWidget(0, page, 1)

    def switch_study(self) -> None:
        shown = self.study.isVisible()
        self._side.show()
        self.panels.setCurrentWidget(self.marks if shown else self.study)

    def switch_side_panel(self) -> None:
        self._side.setVisible(self._side.isHidden())

    def may_close(self) -> bool:
        self.marks.inspector.keep_note()
        remember_place(self.view_state, self._session.place())
        return True

    def closing(self) -> None:
        self.show_beside(None)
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
        if display != last:
            self._place_saver.start()


def on_review(window: Window, menu: str) -> CommandsOn[ReviewWorkspace]:
    """Declares commands whose keys hold everywhere, and which act while the review is in front."""
    hint = "go back to the review first (Esc)."
    return replace(window.in_workspace(REVIEW, menu, hint), prefix="", workspace="")
