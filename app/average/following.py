"""Keeping a result in step with the marks that it was made from."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from ...core.review.review import signal_settings
from ..case import Case
from ..window.jobs import Job, Progress
from .subject import Subject

if TYPE_CHECKING:
    from ..window.window import Window

T = TypeVar("T")


def inputs_of(case: Case, subject: Subject | None) -> tuple[object, ...]:
    """What an average or a focality depends on."""
    return case.recording, signal_settings(case.review), subject and subject.inputs(case.review)


class LatestJob:
    """One job at a time: a new one cancels the last, whose result nobody wants any more."""

    def __init__(self, window: Window, title: str) -> None:
        self._window, self._title = window, title
        self.job: Job | None = None

    def start(
        self,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        failed: Callable[[str], object] | None = None,
        given_up: Callable[[], object] | None = None,
    ) -> None:
        self.cancel()
        self.job = self._window.jobs.start(self._title, work, done, failed, given_up=given_up)

    def cancel(self) -> None:
        if self.job:
            self.job.cancel()
