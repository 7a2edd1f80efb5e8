"""The card over the traces that shows the spectrum of the selection, or of the page."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from ...core.errors import BrainwardError
from ...core.trends.calipers import duration_text, mirror_of
from ...core.trends.export import spectrum_columns, write_columns
from ...core.trends.spectrum import Spectrum, measure_spectrum
from ..lettering import LEFT, write
from ..theme import current_theme, drawing_font
from ..traces.layout import FOOTER_PX, HEADER_PX, MARK_LANE_PX
from ..traces.view import TraceView
from ..traces.viewing import Selection
from ..widgets import Choice, button
from ..window.choosing import choose_to_save
from ..window.jobs import Job, Progress
from .plots import draw_spectra

if TYPE_CHECKING:
    from ..window.window import Window

_RANGES = [("to 30 Hz", 30.0), ("to 70 Hz", 70.0), ("all", 1e9)]
_SETTLES_MS = 40
_QUIET_S = 300


class SpectrumCard(QWidget):
    def __init__(self, window: Window, traces: TraceView) -> None:
        super().__init__(traces)
        self._window, self._traces, self._viewing = window, traces, traces.viewing
        self.spectra: list[tuple[str, Spectrum]] = []
        self.message, self._title, self._highest_hz = "", "", _RANGES[0][1]
        self._job: Job | None = None
        self._timer = QTimer(self, singleShot=True, interval=_SETTLES_MS)
        self._timer.timeout.connect(self._measure)
        self.range = Choice("The frequencies that are shown", self._show_up_to)
        self.range.offer(_RANGES, self._highest_hz)
        self.save_button = button("Save…", self._save, "The spectra as a table")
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
        viewing = self._viewing
        for signal in (viewing.selection_changed, viewing.look_changed):
            signal.connect(self._outdated)
        for signal in (viewing.moved, viewing.cursor_moved):
            signal.connect(self._moved)
        traces.installEventFilter(self)

    def switch(self) -> None:
        self.setVisible(self.isHidden())

    def _stop(self) -> None:
        self._timer.stop()
        if self._job:
            self._job.cancel()

    def _chosen(self) -> Selection | None:
        viewing, pointed = self._viewing, self._traces.pointed
        if viewing.selection or not pointed:
            return viewing.selection
        return Selection(viewing.start_s, min(viewing.stop_s, viewing.recording.stop_s), *pointed)

    def _moved(self) -> None:
        if not self._viewing.selection:
            self._outdated()

    def _outdated(self) -> None:
        if self.isVisible():
            self._stop()
            self._timer.start()
            self.update()

    def _measure(self) -> None:
        viewing, chosen, panes = self._viewing, self._chosen(), self._traces.page.panes
        pane = panes[chosen.pane] if chosen and chosen.pane < len(panes) else None
        if not (chosen and pane and chosen.row < len(pane.rows)) or isinstance(pane.operator, str):
            self._fail("Shift+drag along a trace, or click one for the whole page.")
            return
        places = [p for p in (chosen.row, mirror_of(pane.operator, chosen.row)) if p is not None]
        # The mirror image gets the chosen trace's filters, or the two could not be compared.
        filters = pane.rows[chosen.row].style.filters(viewing.look.filters)
        length_s = chosen.stop_s - chosen.start_s
        title = f"{duration_text(length_s) if viewing.selection else 'this page'} · {filters}"
        measure = partial(measure_spectrum, viewing.recording, pane.operator)

        def work(progress: Progress) -> list[tuple[str, Spectrum]]:
            span = chosen.start_s, chosen.stop_s
            return [(pane.labels[p], measure(p, *span, filters, progress=progress)) for p in places]

        if length_s > _QUIET_S:
            self._fail("Computing… If you cancel, select again.")
        self._job = self._window.jobs.start(
            "Spectrum", work, partial(self._show, title), self._fail, quiet=length_s <= _QUIET_S
        )

    def _fail(self, message: str) -> None:
        self.message = message
        self._show("", [])

    def _show(self, title: str, spectra: list[tuple[str, Spectrum]]) -> None:
        self._title, self.spectra, self._job = title, spectra, None
        self.save_button.setEnabled(bool(spectra))
        self._place()
        self.update()

    def _show_up_to(self, hz: float) -> None:
        self._highest_hz = hz
        self.update()

    def _save(self) -> None:
        spectra = [spectrum for _, spectrum in self.spectra]
        try:
            if self._timer.isActive() or self._job:
                raise BrainwardError("Nothing is saved: the spectrum is still being worked out.")
            formats = {"CSV table": (".csv",), "TSV table": (".tsv",)}
            if path := choose_to_save(self._window, "Save the spectrum", formats, "spectrum"):
                write_columns(path, spectrum_columns(spectra), self._viewing.case.recording)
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
            painter.setOpacity(0.4 if self._timer.isActive() or self._job else 1)
            write(
                painter, QRectF(84, 4, whole.width() - 90, 18), self._title, theme.faint, align=LEFT
            )
            if self.spectra:
                draw_spectra(painter, box, theme, self.spectra, self._highest_hz)
            else:
                painter.setFont(drawing_font(13))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(box, flags, self.message)
