"""Plots in the window and on paper. pyqtgraph takes most of a second to import, so it waits."""

import sys
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from functools import cache
from importlib import import_module
from threading import Thread
from typing import TYPE_CHECKING

from PySide6.QtCore import QCoreApplication, QRectF, QThread, QTimer, Signal
from PySide6.QtGui import QPainter, QPicture, QRegion, QResizeEvent
from PySide6.QtWidgets import QWidget

from ...core.plots import Plot
from ..framework.theme import Theme, current_theme

if TYPE_CHECKING:
    from .plot_items import PlotCanvas

Placed = Sequence[tuple[QRectF, Plot]]
"""Each plot with the box of its data. Titles, ticks and labels stand around that."""

_ITEMS = f"{__package__}.plot_items"
_AROUND_PX = (60, 50, 24, 44)


@cache
def _importer() -> Thread:
    thread = Thread(target=import_module, args=(_ITEMS,), name="Importing pyqtgraph", daemon=True)
    thread.start()
    return thread


def _imported() -> bool:
    """The first call starts the import in the background, so that the window keeps answering."""
    if _ITEMS in sys.modules and not _importer.cache_info().currsize:
        return True
    return not _importer().is_alive()


class PlotsView(QWidget):
    """The wheel zooms, a drag pans, a double click shows all, and the pointer reads values out.

    `place` gives the plots for the widget's box. Call `refresh` when they have changed.
    """

    clicked = Signal(int, float, float)
    """The number of the plot, and the place in its units."""

    zoomed = Signal(float, float)
    """The reader has brought this range of x into view."""

    def __init__(self, place: Callable[[QRectF], Placed], parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._place = place
        self.placed: Placed = ()
        self.canvas: PlotCanvas | None = None

    def refresh(self) -> None:
        if not self.isVisible():
            return
        self.placed = self._place(QRectF(self.rect()))
        if self.placed and not self.canvas:
            if not _imported():
                QTimer.singleShot(30, self, self.refresh)
                return
            from .plot_items import PlotCanvas

            self.canvas = PlotCanvas(self, self.clicked.emit)
            self.canvas.zoomed = self.zoomed.emit
            self.canvas.show()
        if self.canvas:
            self.canvas.resize(self.size())
            self.canvas.show_plots(self.placed, current_theme())

    def showEvent(self, event: object) -> None:
        self.refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.refresh()

    def changeEvent(self, event: object) -> None:
        if self.canvas and self.canvas.theme != current_theme():
            self.refresh()


class PlotsOverlay(PlotsView):
    """Plots over a widget that draws the rest of a figure, and keeps the mouse between them."""

    def __init__(
        self,
        place: Callable[[QRectF], Placed],
        parent: QWidget,
        margins_px: tuple[int, ...] = _AROUND_PX,
    ) -> None:
        super().__init__(place, parent)
        self._margins_px = margins_px

    def refresh(self) -> None:
        if parent := self.parentWidget():
            self.resize(parent.size())
        super().refresh()
        # An empty mask would be none at all.
        region, (left, top, right, bottom) = QRegion(-1, -1, 1, 1), self._margins_px
        for box, _ in self.placed:
            region += box.adjusted(-left, -top, right, bottom).toAlignedRect()
        self.setMask(region)


def draw_plots(painter: QPainter, theme: Theme, placed: Placed) -> None:
    """The same items for a picture or a PDF, as lines and text. Any thread may call it."""
    recorded: Future[QPicture] = Future()

    def record() -> None:
        try:
            from .plot_items import picture_of

            recorded.set_result(picture_of(placed, theme))
        except BaseException as error:
            recorded.set_exception(error)

    application = QCoreApplication.instance()
    assert application
    # A graphics scene belongs to the window's thread.
    if QThread.currentThread() is application.thread():
        record()
    else:
        QTimer.singleShot(0, application, record)
    picture, device = recorded.result(), painter.device()
    painter.save()
    # Qt would scale a picture by the ratio of the screen's resolution to the device's.
    painter.scale(*[picture.logicalDpiX() / device.logicalDpiX()] * 2)
    painter.drawPicture(0, 0, picture)
    painter.restore()
