"""The card over the traces that shows the spectrum of the selection, or of the page."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from ....core.errors import BrainwardError, Failure
from ....core.figures import (
    spectrum_plot,
)
from ....core.tables import TABLE_FORMATS
from ....core.trends.calipers import duration_text, mirror_of
from ....core.trends.export import spectrum_columns, write_columns
from ....core.trends.spectrum import Spectrum, measure_spectrum
from ...framework.jobs import BackgroundResult, Progress
from ...framework.theme import current_theme, drawing_font
from ...framework.widgets import Choice, button
from ...plotting.plots import Placed, PlotsOverlay
from ...plotting.text import LEFT, write
from ...state.view_state import Selection
from ...views.traces.layout import FOOTER_PX, HEADER_PX, MARK_LANE_PX
from ...views.traces.view import TraceView
from ...window.file_dialogs import choose_to_save
from ...window.window import Window
from ...window.workspace import POPUP
from .band_table import ROW_PX, draw_table

_RANGES = [("to 30 Hz", 30.0), ("to 70 Hz", 70.0), ("all", 1e9)]
_SETTLES_MS = 40
_QUIET_S = 300


class SpectrumCard(QWidget):
    def __init__(self, window: Window, traces: TraceView) -> None:
        super().__init__(traces)
        self._window, self._traces, self._view_state = window, traces, traces.view_state
        self.spectra: list[tuple[str, Spectrum]] = []
        self.message, self._title, self._highest_hz = "", "", _RANGES[0][1]
        self._job = BackgroundResult(window.jobs, "Spectrum")
        self.setObjectName(POPUP)
        self._timer = QTimer(self, singleShot=True, interval=_SETTLES_MS)
        self._timer.timeout.connect(self._measure)
        self.range = Choice("The frequencies that are shown", self._show_up_to)
        self.range.offer(_RANGES, self._highest_hz)
        self.save_button = button("Save…", self._save, "The spectra as a table")
        self.plot = PlotsOverlay(self._placed, self, (38, 18, 16, 18))
        row = QHBoxLayout()
        row.addWidget(self.range)
        row.addStretch()
        row.addWidget(self.save_button)
        row.addWidget(button("Close", self.hide, "L"))
        column = QVBoxLayout(self)
        column.setContentsMargins(8, 8, 8, 6)
        column.addStretch()
        column.addLayout(row)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self.setAccessibleName("Spectrum")
        self.hide()
        view_state = self._view_state
        for signal in (view_state.selection_changed, view_state.display_changed):
            signal.connect(self._outdated)
        for signal in (view_state.moved, view_state.cursor_moved):
            signal.connect(self._moved)
        traces.installEventFilter(self)

    def switch(self) -> None:
        self.setVisible(self.isHidden())

    def _stop(self) -> None:
        self._timer.stop()
        self._job.cancel()

    def _chosen(self) -> Selection | None:
        view_state, pointed = self._view_state, self._traces.pointed
        if view_state.selection or not pointed:
            return view_state.selection
        return Selection(
            view_state.start_s, min(view_state.stop_s, view_state.recording.stop_s), *pointed
        )

    def _moved(self) -> None:
        if not self._view_state.selection:
            self._outdated()

    def _outdated(self) -> None:
        if self.isVisible():
            self._stop()
            self._timer.start()
            self.update()

    def _measure(self) -> None:
        view_state, chosen, panes = self._view_state, self._chosen(), self._traces.page.panes
        pane = panes[chosen.pane] if chosen and chosen.pane < len(panes) else None
        if not (chosen and pane and chosen.row < len(pane.rows)) or isinstance(
            pane.operator, Failure
        ):
            self._fail("Shift+drag along a trace, or click one for the whole page.")
            return
        places = [p for p in (chosen.row, mirror_of(pane.operator, chosen.row)) if p is not None]
        # The mirror image gets the chosen trace's filters, or the two could not be compared.
        filters = pane.rows[chosen.row].style.filters(view_state.display.filters)
        length_s = chosen.stop_s - chosen.start_s
        title = f"{duration_text(length_s) if view_state.selection else 'this page'} · {filters}"
        measure = partial(measure_spectrum, view_state.recording, pane.operator)

        def work(progress: Progress) -> list[tuple[str, Spectrum]]:
            span = chosen.start_s, chosen.stop_s
            return [(pane.labels[p], measure(p, *span, filters, progress=progress)) for p in places]

        if length_s > _QUIET_S:
            self._fail("Computing… If you cancel, select again.")
        self._job.start(work, partial(self._show, title), self._fail, quiet=length_s <= _QUIET_S)

    def _fail(self, message: str) -> None:
        self.message = message
        self._show("", [])

    def _show(self, title: str, spectra: list[tuple[str, Spectrum]]) -> None:
        self._title, self.spectra = title, spectra
        self.save_button.setEnabled(bool(spectra))
        self._place()
        self.plot.refresh()
        self.update()

    def _show_up_to(self, hz: float) -> None:
        self._highest_hz = hz
        self.plot.refresh()

    def _table_box(self) -> QRectF:
        bottom, height = self.height() - self.range.height() - 12, ROW_PX * (len(self.spectra) + 1)
        return QRectF(10, bottom - height, self.width() - 20, height)

    def _placed(self, area: QRectF) -> Placed:
        box = QRectF(44, 44, area.width() - 64, self._table_box().top() - 64)
        return [(box, spectrum_plot(self.spectra, self._highest_hz))] if self.spectra else []

    def _save(self) -> None:
        spectra = [spectrum for _, spectrum in self.spectra]
        try:
            if self._timer.isActive() or self._job.busy:
                raise BrainwardError("Nothing is saved: the spectrum is still being computed.")
            if path := choose_to_save(self._window, "Save the spectrum", TABLE_FORMATS, "spectrum"):
                write_columns(path, spectrum_columns(spectra), self._view_state.session.recording)
                self._window.say(f"Saved {path}.")
        except BrainwardError as error:
            self._window.warn(str(error))

    def _place(self) -> None:
        """In the corner that lies farthest from what is measured."""
        page, chosen = self._traces.page, self._chosen()
        self.resize(360, min(330 if page.height > 700 else 280, page.height))
        left, low = False, True
        if chosen and chosen.pane < len(page.panes):
            pane = page.panes[chosen.pane]
            left = page.x(pane, (chosen.start_s + chosen.stop_s) / 2) > page.width / 2
            low = all(y < page.height / 2 for y in pane.baselines[chosen.row : chosen.row + 1])
        x = page.panes[0].plot_left + 6 if left else page.width - self.width() - 6
        y = page.height - FOOTER_PX - self.height() - 4 if low else HEADER_PX + MARK_LANE_PX + 2
        self.move(max(round(x), 0), max(y, 0))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._outdated()
        return False

    def showEvent(self, event: QEvent) -> None:
        self._place()
        self._outdated()

    def hideEvent(self, event: QEvent) -> None:
        # Also when its tab closes, so that no result comes for a card that is gone.
        self._stop()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, whole = current_theme(), QRectF(self.rect())
        box = whole.adjusted(10, 26, -10, -self.range.height() - 12)
        with QPainter(self) as painter:
            painter.setPen(QColor(theme.faint))
            painter.setBrush(QColor(theme.paper))
            painter.drawRect(whole.adjusted(0, 0, -1, -1))
            write(painter, QRectF(10, 4, 80, 18), "Spectrum", theme.ink, 12, align=LEFT, bold=True)
            # What is being replaced fades, so it is not taken for the new selection's.
            painter.setOpacity(0.4 if self._timer.isActive() or self._job.busy else 1)
            write(
                painter, QRectF(84, 4, whole.width() - 90, 18), self._title, theme.faint, align=LEFT
            )
            if self.spectra:
                draw_table(painter, self._table_box(), theme, self.spectra)
            else:
                painter.setFont(drawing_font(13))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(box, flags, self.message)
