"""A workspace whose sheet is worked out in the background, and anew when the review changes."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import SignalInstance
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QVBoxLayout

from ...core.errors import BrainwardError
from ..case import Case
from ..window.jobs import Job, Progress
from ..window.workspace import Workspace
from .canvas import Canvas, ChoiceBar

if TYPE_CHECKING:
    from ..window.window import Window

T = TypeVar("T")


class Following(Workspace):
    bar: ChoiceBar
    view: Canvas

    def __init__(self, window: Window, case: Case, *causes: SignalInstance) -> None:
        super().__init__()
        self._window, self.case, self._causes = window, case, causes
        self._job: Job | None = None
        self._stale = False
        for signal in causes:
            signal.connect(self._restart)

    def compute(self) -> None:
        """Drop the work under way, and begin that for the present choices."""
        self._cancel()
        self._stale = False
        self.bar.refresh()
        try:
            self._begin()
        except BrainwardError as error:
            self._tell(str(error))

    def take_keyboard(self) -> None:
        self.view.setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        if self._stale:
            self.compute()

    def closing(self) -> None:
        self._cancel()
        for signal in self._causes:
            signal.disconnect(self._restart)

    def _lay_out(self) -> None:
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.bar)
        column.addWidget(self.view, 1)

    def _begin(self) -> None:
        raise NotImplementedError

    def _start(self, title: str, work: Callable[[Progress], T], done: Callable[[T], None]) -> None:
        def finish(result: T) -> None:
            done(result)
            self._tell("")

        def given_up() -> None:
            self._stale = True
            self._tell("Cancelled. It starts again when you change a choice or return to this tab.")

        if self.view.message or not self.view.drawing:
            self.view.say(f"{title}…")
        self._job = self._window.jobs.start(title, work, finish, self._tell, given_up=given_up)

    def _require_done(self) -> None:
        if self._job:
            raise BrainwardError("Nothing is saved: the sheet is still being worked out.")

    def _restart(self) -> None:
        # Marking in another tab must not wait for a sheet that nobody looks at.
        self._stale = True
        self._cancel()
        if self.isVisible():
            self.compute()

    def _cancel(self) -> None:
        if self._job:
            self._job.cancel()

    def _tell(self, reason: str) -> None:
        """Why there is no sheet; empty if there is one."""
        self._job = None
        self.view.say(reason)
        self.bar.refresh()
        self._window.status.count_notices()
