"""Work in the background, with progress and cancel. A job touches no widget and no shared state."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer, Signal
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QWidget

from ...core.errors import BrainwardError
from ..widgets import button, plain_label

T = TypeVar("T")
Progress = Callable[[float], None]


class CancelledError(Exception):
    """Raised inside a job, by its own report of progress."""


@dataclass(eq=False)
class Job:
    title: str
    quiet: bool
    writes: bool
    ended: Callable[[], object] | None
    given_up: Callable[[], object] | None
    share: float = 0.0
    _cancelled: threading.Event = field(default_factory=threading.Event)

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def cancel(self) -> None:
        """Neither `done` nor `failed` is called after this."""
        self._cancelled.set()

    def report(self, share: float) -> None:
        if self.cancelled:
            raise CancelledError
        self.share = share


class Jobs(QWidget):
    """Runs jobs, and shows the latest one in the status bar."""

    _ended = Signal(object, object)

    def __init__(self, warn: Callable[[str], None]) -> None:
        super().__init__()
        self._warn = warn
        self._threads: dict[Job, threading.Thread] = {}
        self._title = plain_label()
        self._bar = QProgressBar(maximum=1000, textVisible=False)
        self._bar.setFixedSize(120, 12)
        self.cancel_button = button("Cancel", self.cancel_shown)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for widget in (self._title, self._bar, self.cancel_button):
            row.addWidget(widget)
        self._ticker = QTimer(self, interval=80)
        self._ticker.timeout.connect(self._show)
        self._ended.connect(self._finish, Qt.ConnectionType.QueuedConnection)
        self.hide()

    @property
    def busy(self) -> bool:
        return bool(self._threads)

    def start(
        self,
        title: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        failed: Callable[[str], object] | None = None,
        *,
        quiet: bool = False,
        writes: bool = False,
        ended: Callable[[], object] | None = None,
        given_up: Callable[[], object] | None = None,
    ) -> Job:
        """Run `work(progress)` in a thread, then `done(result)` here. A quiet job is not shown.

        An error goes to `failed`, or else to the banner. A job that `writes` a file outlives the
        recording and the window: only the Cancel button stops it. `ended` is called first, however
        the job has ended, and `given_up` when the reader cancels it.
        """
        job = Job(title, quiet, writes, ended, given_up)

        def run() -> None:
            outcome: Callable[[], Any]
            try:
                result = work(job.report)
                outcome = lambda: done(result)  # noqa: E731
            except Exception as error:
                outcome = partial(self._report, error, failed)
            self._ended.emit(job, outcome)

        self._threads[job] = threading.Thread(target=run, name=title, daemon=True)
        self._threads[job].start()
        self._ticker.start()
        return job

    @property
    def computing(self) -> bool:
        """Whether the job that is shown may be given up with Esc."""
        return any(not job.writes for job in self._shown()[-1:])

    def cancel_shown(self) -> None:
        for job in self._shown()[-1:]:
            job.cancel()
            if job.writes:
                self._warn(f"{job.title} was cancelled, and no file is written.")
            if job.given_up:
                job.given_up()
        self._show()

    def cancel_all(self) -> None:
        for job in self._threads:
            if not job.writes:
                job.cancel()
        self._show()

    def finish_writing(self) -> None:
        """Wait for files, with the progress and its Cancel button alive."""
        while any(job.writes for job in self._threads):
            loop = QEventLoop()
            QTimer.singleShot(20, loop.quit)
            loop.exec()

    def join(self) -> None:
        self.cancel_all()
        self._ticker.stop()
        for thread in self._threads.values():
            thread.join()

    def _finish(self, job: Job, outcome: Callable[[], Any]) -> None:
        self._threads.pop(job).join()
        self._show()
        try:
            if job.ended:
                job.ended()
            if not job.cancelled:
                outcome()
        except BrainwardError as error:
            self._warn(str(error))

    def _report(self, error: Exception, failed: Callable[[str], object] | None) -> None:
        if isinstance(error, BrainwardError):
            (failed or self._warn)(str(error))
            return
        # Whoever waits for the result must learn that none will come.
        if failed:
            failed(f"An unexpected error stopped the work ({type(error).__name__}).")
        raise error

    def _shown(self) -> list[Job]:
        return [job for job in self._threads if not job.quiet and not job.cancelled]

    def _show(self) -> None:
        shown = self._shown()
        self.setVisible(bool(shown))
        if shown:
            self._title.setText(shown[-1].title)
            # Until a job reports, the bar only shows that something goes on.
            self._bar.setMaximum(1000 if shown[-1].share else 0)
            self._bar.setValue(round(1000 * shown[-1].share))
        else:
            self._ticker.stop()
