"""Watching the open file: it may still be growing, or it may go."""

from PySide6.QtCore import QObject, QTimer, Signal

from ....core.readers.opening import grown
from ....core.recording.recording import Recording
from ...framework.jobs import BackgroundResult
from ...window.window import Window

LOOK_EVERY_MS = 2000

_TOPIC = "file"


class FileWatcher(QObject):
    grew = Signal()

    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._window = window
        self.following = False
        """Whether the last page moves on with the recording's end."""
        self.growing = False
        self._trouble = ""
        self._every_ms = LOOK_EVERY_MS
        self._job = BackgroundResult(window.jobs, "Watching the file", quiet=True)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._look)
        window.session_changed.connect(self._restart)

    def switch(self) -> None:
        self.following = not self.following
        if self.following:
            self._window.show_review()
            self._show_end()

    def follow(self, every_ms: int) -> None:
        """Keep up with the open file, which is known to grow."""
        self.following = self.growing = True
        self._every_ms = every_ms
        self._show_end()
        self._timer.start(every_ms)

    def disabled_reason(self) -> str:
        return self._window.needs_recording() or (
            "" if self.growing else "the file is not growing."
        )

    def _restart(self) -> None:
        self.following = self.growing = False
        self._trouble, self._every_ms = "", LOOK_EVERY_MS
        session = self._window.session
        self._timer.stop()
        if session and session.recording.path:
            self._timer.start(LOOK_EVERY_MS)

    def _look(self) -> None:
        self._timer.start(self._every_ms)
        # In the background and one at a time, because a network drive can take long to answer.
        if (session := self._window.session) and not self._job.busy:
            recording = session.recording
            self._job.start(lambda _: grown(recording), self._take, self._warn)

    def _take(self, longer: Recording | None) -> None:
        window = self._window
        if self._trouble:
            self._trouble = ""
            window.banner.withdraw(_TOPIC)
            window.say("The recording's file is back.")
            if window.review:
                window.review.view_state.display_changed.emit()
        if not (longer and window.session and window.review):
            return
        # A reader who has paged back is left in peace.
        at_end = window.review.view_state.stop_s >= window.session.recording.stop_s - 1e-6
        window.session.set_recording(longer)
        if self.following and at_end:
            self._show_end()
        if not self.growing:
            self.growing = True
            text = "The file is still being recorded. New EEG is added as it arrives."
            window.warn(text, ("Follow its end", self.switch), _TOPIC)
        self.grew.emit()

    def _warn(self, reason: str) -> None:
        if reason != self._trouble:
            self._trouble = reason
            self._window.warn(f"{reason} Your review is kept.", topic=_TOPIC)

    def _show_end(self) -> None:
        if review := self._window.review:
            review.view_state.scroll_to(review.view_state.recording.stop_s)
