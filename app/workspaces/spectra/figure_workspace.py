"""A workspace whose figure is computed in the background, and anew when the review changes."""

from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import SignalInstance
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QVBoxLayout

from ....core.errors import BrainwardError
from ....core.tables import TABLE_FORMATS
from ...framework.jobs import BackgroundResult, Progress
from ...plotting.export import (
    PICTURE_FORMATS,
)
from ...state.session import Session
from ...window.window import Window
from ...window.workspace import Workspace
from .canvas import Canvas, ChoiceBar

T = TypeVar("T")

RESULT_FORMATS = PICTURE_FORMATS | TABLE_FORMATS


class FigureWorkspace(Workspace):
    bar: ChoiceBar
    view: Canvas[Any]

    def __init__(self, window: Window, session: Session, *causes: SignalInstance) -> None:
        super().__init__()
        self._window, self.session, self._causes = window, session, causes
        self._job = BackgroundResult(window.jobs)
        self._stale = False
        for signal in causes:
            signal.connect(self._restart)

    def compute(self) -> None:
        """Drop the work under way, and begin that for the present choices."""
        self._job.cancel()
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
        self._job.cancel()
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

        def on_cancel() -> None:
            self._stale = True
            self._tell("Cancelled. It starts again when you change a choice or return to this tab.")

        if not self.view.shown:
            self.view.say(f"{title}…")
        self._job.start(work, finish, self._tell, title=title, on_cancel=on_cancel)

    def _require_done(self) -> None:
        if self._job.busy:
            raise BrainwardError("Nothing is saved: the figure is still being computed.")

    def _restart(self) -> None:
        # Marking in another tab must not wait for a figure that nobody looks at.
        self._stale = True
        self._job.cancel()
        if self.isVisible():
            self.compute()

    def _tell(self, reason: str) -> None:
        """Why there is no figure; empty if there is one."""
        self.view.say(reason)
        self.bar.refresh()
        self._window.status.count_notices()
