"""Pictures that may take long are drawn in the background, so that the window keeps answering."""

import threading
import time
from collections.abc import Callable

import shiboken6
from PySide6.QtCore import QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtWidgets import QWidget

from ..framework.jobs import BackgroundResult, Jobs
from ..framework.theme import current_theme
from .text import write

# A picture that is ready this soon appears in the same paint, and nothing flickers.
_PATIENCE_S = 0.03
_LONGEST_PAINT_S = 0.1


class AsyncRenderer:
    """The latest picture of one widget. One is drawn at a time; wishes in between are skipped."""

    def __init__(self, jobs: Jobs, widget: QWidget) -> None:
        self._job, self._widget = BackgroundResult(jobs, "Drawing", quiet=True), widget
        self._image: QImage | None = None
        self._key: tuple[object, ...] | None = None
        self._slow = False

    @property
    def cache_key(self) -> object:
        """What the kept picture shows, if that has the widget's size."""
        return self._key[0] if self._key and self._key[1:] == self._shape() else None

    def picture(
        self, cache_key: object, draw: Callable[[QPainter], object], *, over: bool = False
    ) -> QImage | None:
        """What `draw` makes of frozen values, or None for now; the widget is then painted again.

        It draws on a clear ground, or `over` the kept picture.
        """
        key = cache_key, *self._shape()
        if key != self._key == self._job.key:
            self._start(key, draw, over)
        return self._image if key == self._key else None

    def show(
        self,
        cache_key: object,
        draw: Callable[[QPainter], object],
        *,
        over: bool = False,
        outdated: bool = False,
    ) -> None:
        """A whole paint event. Until the picture is ready, the last one stays and says so.

        So does an `outdated` one, whose values are themselves being replaced.
        """
        image = self.picture(cache_key, draw, over=over)
        theme, box = current_theme(), QRectF(self._widget.rect())
        with QPainter(self._widget) as painter:
            painter.fillRect(box, QColor(theme.paper))
            if self._image:
                painter.drawImage(0, 0, self._image)
            if image is None or outdated:
                tag = QRectF(box.center().x() - 40, 0, 80, 20)
                painter.fillRect(tag, QColor(theme.warning))
                write(painter, tag, "Drawing…", theme.ink)

    def _shape(self) -> tuple[object, ...]:
        return self._widget.size(), self._widget.devicePixelRatioF()

    def _start(
        self, key: tuple[object, ...], draw: Callable[[QPainter], object], over: bool
    ) -> None:
        ratio = self._widget.devicePixelRatioF()
        painted, drawn = threading.Event(), threading.Event()
        if over and self._image:
            image = self._image.copy()
        else:
            image = QImage(self._widget.size() * ratio, QImage.Format.Format_ARGB32_Premultiplied)
            image.setDevicePixelRatio(ratio)
            image.fill(Qt.GlobalColor.transparent)

        def work(progress: object) -> None:
            # Drawing competes for the interpreter, so a slow one lets the window paint first.
            painted.wait(_LONGEST_PAINT_S * slow)
            started = time.monotonic()
            try:
                with QPainter(image) as painter:
                    draw(painter)
            finally:
                self._slow = time.monotonic() - started > 2 * _PATIENCE_S
                drawn.set()

        def keep() -> None:
            # What was drawn before an error is kept too, or each paint would repeat the error.
            self._image, self._key = image, key

        def keep_late() -> None:
            if not in_time and shiboken6.isValid(self._widget):
                keep()
                self._widget.update()

        slow = self._slow
        QTimer.singleShot(0, painted.set)
        self._job.start(work, lambda _: None, key=key, ended=keep_late)
        if in_time := drawn.wait(0 if slow else _PATIENCE_S):
            keep()
