"""Keeping the times short in which the window hears no key."""

import gc
import time
from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QApplication, QWidget

_LONG_S = 0.025
_IDLE_MS = 10_000
_USUAL_ROUNDS, _MOST_ROUNDS = 10, 1000


class Breather(QObject):
    """After long work, keys are heard before the window is painted, which takes long too."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window, self._put_off = window, False
        self._later = QTimer(self, singleShot=True, interval=2)
        self._later.timeout.connect(self._paint)
        self._idle = QTimer(self, singleShot=True, interval=_IDLE_MS)
        self._idle.timeout.connect(_collect)

    @property
    def busy(self) -> bool:
        return self._later.isActive()

    @contextmanager
    def working(self) -> Iterator[None]:
        started = time.monotonic()
        try:
            yield
        finally:
            self._idle.start()
            if time.monotonic() - started > _LONG_S and not self.busy:
                self._window.installEventFilter(self)
                self._later.start()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        wants_paint = event.type() == QEvent.Type.UpdateRequest
        self._put_off |= wants_paint
        return wants_paint

    def _paint(self) -> None:
        self._window.removeEventFilter(self)
        if self._put_off:
            self._put_off = False
            QApplication.postEvent(self._window, QEvent(QEvent.Type.UpdateRequest))


def collect_when_idle() -> None:
    """Once SciPy and MNE are loaded, a full collection of garbage takes a tenth of a second."""
    # Spares the collector a walk through all that has been imported so far.
    gc.freeze()
    gc.set_threshold(*gc.get_threshold()[:2], _MOST_ROUNDS)


def _collect() -> None:
    if gc.get_count()[2] > _USUAL_ROUNDS:
        gc.collect()
