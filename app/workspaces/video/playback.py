"""Playing the EEG in real time. The cursor runs, and the video and the maps follow it."""

import time

from PySide6.QtCore import QTimer

from ....core.video.attachments import played_to_s
from ...state.view_state import ViewState
from ...window.window import Window

SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0)


class Playback(QTimer):
    """It stops at the end, and when the reader turns the page or moves the cursor."""

    def __init__(self, window: Window) -> None:
        super().__init__(window, interval=25)
        self._window, self.speed = window, 1.0
        self.clock = time.monotonic
        self._from_s = self._since = self._at_s = 0.0
        self._left: object = None
        self.timeout.connect(self._tick)
        window.workspace_changed.connect(self.stop)

    def switch(self, view_state: ViewState) -> None:
        if self.isActive():
            self.stop()
            return
        cursor_s = view_state.cursor_s
        self._at_s = cursor_s if cursor_s and view_state.on_page(cursor_s) else view_state.start_s
        self._left = view_state.start_s, cursor_s
        self.set_speed(self.speed)
        self.start()

    def set_speed(self, speed: float) -> None:
        self.speed, self._from_s, self._since = speed, self._at_s, self.clock()

    def stop(self) -> None:
        if self.isActive():
            super().stop()
            self._window.commands.switched.emit()

    def _tick(self) -> None:
        view_state = self._window.view_state
        if not view_state or (view_state.start_s, view_state.cursor_s) != self._left:
            self.stop()
            return
        recording, elapsed_s = view_state.recording, (self.clock() - self._since) * self.speed
        # By the clock and not by the ticks, so that a slow machine drops frames and not time.
        self._at_s = played_to_s(recording, self._from_s, elapsed_s)
        if not view_state.on_page(self._at_s):
            turned_s = view_state.turned_s(1)
            follows = turned_s <= self._at_s < turned_s + view_state.span_s
            view_state.scroll_to(turned_s if follows else int(self._at_s))
        view_state.set_cursor(self._at_s)
        self._left = view_state.start_s, view_state.cursor_s
        if self._at_s >= recording.stop_s:
            self.stop()
