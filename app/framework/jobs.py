"""Work in the background, with progress and cancel. A job touches no widget and no shared state."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer, Signal
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QWidget

from ...core.errors import BrainwardError
from .pauses import Breather
from .widgets import button, plain_label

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
    on_cancel: Callable[[], object] | None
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

    def __init__(self, warn: Callable[[str], None], breather: Breather) -> None:
        super().__init__()
        self._warn, self._breather = warn, breather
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
        on_cancel: Callable[[], object] | None = None,
    ) -> Job:
        """Run `work(progress)` in a thread, then `done(result)` here. A quiet job is not shown.

        An error goes to `failed`, or else to the banner. A job that `writes` a file outlives the
        recording and the window: only the Cancel button stops it. `ended` is called first, however
        the job has ended, and `on_cancel` when the reader cancels it.
        """
        job = Job(title, quiet, writes, ended, on_cancel)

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
            if job.on_cancel:
                job.on_cancel()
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
            with self._breather.working():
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


class BackgroundResult:
    """One result that is computed in the background, and anew when what it is made from changes.

    A new start cancels the work under way, whose result nobody wants any more. `serial` is for
    work that cannot be interrupted: it runs to its end, and only the latest start follows it.
    """

    def __init__(
        self, jobs: Jobs, title: str = "", *, quiet: bool = False, serial: bool = False
    ) -> None:
        self._jobs, self._title, self._quiet, self._serial = jobs, title, quiet, serial
        self._job: Job | None = None
        self._waiting: Callable[[], None] | None = None
        self.key: object = None
        """What the latest start was made from."""

    @property
    def busy(self) -> bool:
        return bool(self._waiting or (self._job and not self._job.cancelled))

    @property
    def share(self) -> float:
        return self._job.share if self._job else 0.0

    def start(
        self,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        failed: Callable[[str], object] | None = None,
        *,
        key: object = None,
        title: str = "",
        quiet: bool | None = None,
        ended: Callable[[], object] | None = None,
        on_cancel: Callable[[], object] | None = None,
    ) -> None:
        """The other arguments are those of `Jobs.start`."""

        def begin() -> None:
            def end() -> None:
                if self._job is job:
                    self._job, waiting, self._waiting = None, self._waiting, None
                    if waiting:
                        waiting()
                if ended:
                    ended()

            hidden = self._quiet if quiet is None else quiet
            self._job = job = self._jobs.start(
                title or self._title,
                work,
                done,
                failed,
                quiet=hidden,
                ended=end,
                on_cancel=on_cancel,
            )

        if self._serial and self._job:
            self._waiting = begin
        else:
            self.cancel()
            begin()
        self.key = key

    def cancel(self) -> None:
        """No result comes of any start so far."""
        self._waiting = self.key = None
        if self._job:
            self._job.cancel()

    def cancel_unless(self, key: object) -> None:
        if key != self.key:
            self.cancel()
