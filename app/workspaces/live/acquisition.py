"""The one stream that a window records, and the review of its file while that grows."""

import threading
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal

from ....core.errors import BrainwardError
from ....core.live.capture import capture
from ....core.live.description import Description
from ....core.text import length_text
from ...framework.widgets import plain_label
from ...window.window import Window
from ..channels.file_watcher import FileWatcher

LOOK_EVERY_MS = 250

_TOPIC = "stream"


class Acquisition(QObject):
    """It is no job, since it outlasts the open recording: only Stop or quitting ends it."""

    _ready = Signal(object)
    _told = Signal(str)
    _flowing = Signal(bool)
    _ended = Signal(str, bool)

    def __init__(self, window: Window) -> None:
        super().__init__(window)
        (watcher,) = window.findChildren(FileWatcher)
        self._window, self._watcher = window, watcher
        self._thread: threading.Thread | None = None
        self._stop = threading.Event()
        self._path: Path | None = None
        self._notices: list[str] = []
        self._opened = self._silent = False
        self._cursor_s: float | None = None
        self.sign = plain_label()
        self.sign.setContentsMargins(0, 0, 8, 0)
        self.sign.hide()
        window.status.addPermanentWidget(self.sign)
        queued = Qt.ConnectionType.QueuedConnection
        self._ready.connect(self._open, queued)
        self._told.connect(self._tell, queued)
        self._flowing.connect(self._show_flow, queued)
        self._ended.connect(self._end, queued)
        window.session_changed.connect(self._follow)
        window.closed.connect(self._quit)
        watcher.grew.connect(self._move_cursor)

    @property
    def running(self) -> bool:
        return self._thread is not None

    def start(self, name: str, path: Path, *, network: bool) -> None:
        def run() -> None:
            text, failed = "An unexpected error stopped the stream.", True
            try:
                recorded_s = capture(
                    name,
                    path,
                    self._stop,
                    network=network,
                    ready=self._ready.emit,
                    tell=self._told.emit,
                    flowing=self._flowing.emit,
                )
                text, failed = f"The stream is stopped. Recorded: {length_text(recorded_s)}.", False
            except BrainwardError as error:
                text = str(error)
            finally:
                self._ended.emit(text, failed)

        self._stop.clear()
        self._path, self._notices, self._opened = path.absolute(), [], False
        self._silent = False
        self._window.banner.withdraw(_TOPIC)
        self.sign.setText("Looking for the stream…")
        self.sign.show()
        self._thread = threading.Thread(target=run, name="Reading a stream")
        self._thread.start()

    def stop(self) -> None:
        self._stop.set()

    def _quit(self) -> None:
        self.stop()
        if self._thread:
            self._thread.join()

    @property
    def _shown(self) -> bool:
        session = self._window.session
        return bool(self._opened and session and session.recording.path == self._path)

    def _open(self, description: Description) -> None:
        if self._path and not self._stop.is_set():
            self._opened = True
            self._show_flow(not self._silent)
            self._window.open(self._path)
            if notices := [*description.notices, *self._notices]:
                self._window.warn(" ".join(notices), topic=_TOPIC)

    def _follow(self) -> None:
        if self._shown and (review := self._window.review):
            view_state = review.view_state
            # Any other phase would redraw the newest waves as later samples come.
            filters = replace(view_state.display.filters, phase="forward")
            view_state.change(replace(view_state.display, filters=filters))
            if review.maps:
                # A head that turned to each new field would never hold still.
                review.maps.follow(False)
            self._watcher.follow(LOOK_EVERY_MS)
            # The file's first notice says that it seems unfinished. The status bar keeps them all.
            self._window.banner.withdraw("notices")

    def _move_cursor(self) -> None:
        """Maps and marks go by the newest sample, unless the reader has chosen one on the page."""
        if not (self._shown and self._watcher.following and (review := self._window.review)):
            return
        view_state = review.view_state
        newest_s = view_state.recording.stop_s - 1 / view_state.recording.sfreq
        chosen = view_state.cursor_s != self._cursor_s and view_state.on_page(view_state.cursor_s)
        if view_state.on_page(newest_s) and not chosen:
            view_state.set_cursor(newest_s)
            self._cursor_s = view_state.cursor_s

    def _tell(self, notice: str) -> None:
        if self._opened:
            self._window.warn(notice, topic=f"{_TOPIC} {notice[:20]}")
        else:
            self._notices.append(notice)

    def _show_flow(self, flowing: bool) -> None:
        self._silent = not flowing
        self.sign.setText("● Recording" if flowing else "○ No samples: waiting")

    def _end(self, text: str, failed: bool) -> None:
        if self._thread:
            self._thread.join()
        if failed and self._opened:
            self._window.warn(f"The recording has stopped. {text}", topic=_TOPIC)
        elif failed and not self._stop.is_set():
            self._window.warn(text, topic=_TOPIC)
        elif not failed:
            self._window.say(text)
        self._thread, self._opened = None, False
        self.sign.hide()
