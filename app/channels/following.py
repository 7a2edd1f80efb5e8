"""Watching the open file: it may still be growing, or it may go."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer

from ...core.readers.opening import grown
from ...core.recording.recording import Recording

if TYPE_CHECKING:
    from ..window.jobs import Job
    from ..window.window import Window

LOOK_EVERY_MS = 2000

_TOPIC = "file"


class Follower(QObject):
    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._window = window
        self.following = False
        """Whether the last page moves on with the recording's end."""
        self.growing = False
        self._trouble = ""
        self._job: Job | None = None
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._look)
        window.case_changed.connect(self._restart)

    def switch(self) -> None:
        self.following = not self.following
        if self.following:
            self._window.show_review()
            self._show_end()

    def why_not(self) -> str:
        return self._window.needs_case() or ("" if self.growing else "the file is not growing.")

    def _restart(self) -> None:
        self.following = self.growing = False
        self._trouble, self._job = "", None
        case = self._window.case
        self._timer.stop()
        if case and case.recording.path:
            self._timer.start(LOOK_EVERY_MS)

    def _look(self) -> None:
        self._timer.start(LOOK_EVERY_MS)
        # In the background and one at a time, because a network drive can take long to answer.
        if (case := self._window.case) and (self._job is None or self._job.cancelled):
            recording = case.recording
            self._job = self._window.jobs.start(
                "Watching the file", lambda _: grown(recording), self._take, self._warn, quiet=True
            )

    def _take(self, longer: Recording | None) -> None:
        window, self._job = self._window, None
        if self._trouble:
            self._trouble = ""
            window.banner.withdraw(_TOPIC)
            window.say("The recording's file is back.")
            if window.review:
                window.review.viewing.look_changed.emit()
        if not (longer and window.case and window.review):
            return
        # A reader who has paged back is left in peace.
        at_end = window.review.viewing.stop_s >= window.case.recording.stop_s - 1e-6
        window.case.set_recording(longer)
        if self.following and at_end:
            self._show_end()
        if not self.growing:
            self.growing = True
            text = "The file is still being recorded. New EEG is added as it arrives."
            window.warn(text, ("Follow its end", self.switch), _TOPIC)

    def _warn(self, reason: str) -> None:
        self._job = None
        if reason != self._trouble:
            self._trouble = reason
            self._window.warn(f"{reason} Your review is kept.", topic=_TOPIC)

    def _show_end(self) -> None:
        if review := self._window.review:
            review.viewing.scroll_to(review.viewing.recording.stop_s)
