"""Making the window's average, and making it again when its marks have changed."""

from __future__ import annotations

import weakref
from collections.abc import Callable
from typing import TYPE_CHECKING

from ...core.review.corrections import CHANNELS_SECTION
from ...core.review.review import entries
from ...core.spikes.average import Average, as_average, average_spikes
from ..window.workspace import REVIEW
from .following import LatestJob, inputs_of
from .subject import AVERAGE, CANDIDATES, Subject
from .workspace import AverageWorkspace

if TYPE_CHECKING:
    from ..window.window import Window

_TOPIC = "average"
_OF_WINDOW: weakref.WeakKeyDictionary[Window, weakref.ref[Averaging]] = weakref.WeakKeyDictionary()


def averaging_of(window: Window) -> Averaging:
    """A window has one average at a time, which all its workspaces share."""
    averaging = _OF_WINDOW[window]()
    assert averaging
    return averaging


class Averaging(LatestJob):
    def __init__(self, window: Window) -> None:
        super().__init__(window, "Averaging")
        self._inputs: tuple[object, ...] = ()
        self._subject: Subject | None = None
        self._corrections: object = None
        window.case_changed.connect(self._opened)
        window.workspace_changed.connect(self._keep_up)
        _OF_WINDOW[window] = weakref.ref(self)

    @property
    def workspace(self) -> AverageWorkspace | None:
        found = self._window.find_workspace(AVERAGE)
        return found if isinstance(found, AverageWorkspace) else None

    def average(
        self,
        subject: Subject,
        *,
        to_front: bool = True,
        use: Callable[[Average], object] | None = None,
    ) -> None:
        case = self._window.case
        assert case
        recording, review = case.recording, case.review
        marks, name = subject.marks(review), subject.name(review)
        inputs = inputs_of(case, subject)

        def done(average: Average) -> None:
            self._inputs, self._subject = inputs, subject
            self._window.banner.withdraw(_TOPIC)
            self._show(average, subject, to_front=to_front)
            if use:
                use(average)

        def failed(reason: str) -> None:
            self._withdraw_if_outdated()
            self._window.warn(f"{name}: {reason}", topic=_TOPIC)

        def given_up() -> None:
            if self._withdraw_if_outdated():
                text = "Averaging was cancelled. The earlier average is out of date, and is closed."
                self._window.warn(f"{text} Ctrl+G averages again.", topic=_TOPIC)

        self.start(
            lambda progress: average_spikes(recording, marks, review, name=name, progress=progress),
            done,
            failed,
            given_up,
        )

    def _withdraw_if_outdated(self) -> bool:
        """The old average must not pass for that of the present marks and channels."""
        case, subject = self._window.case, self._subject
        if case and case.average and subject and inputs_of(case, subject) != self._inputs:
            self._subject, self._inputs = None, ()
            self._window.close_workspaces_on(case.average.recording)
            case.set_average(None)
            return True
        if workspace := self.workspace:
            # Its list may name the type that was not averaged.
            workspace.tell()
        return False

    def bring_up_to_date(self, use: Callable[[Average], object]) -> None:
        """Call `use` with the average in hand, made again if its marks have changed."""
        if self._subject:
            self.provide(self._subject, use)
        elif (case := self._window.case) and case.average:
            use(case.average)

    def provide(self, subject: Subject, use: Callable[[Average], object]) -> None:
        """Call `use` with the average of the marks as they are now."""
        case = self._window.case
        if case and case.average and inputs_of(case, subject) == self._inputs:
            use(case.average)
        else:
            self.average(subject, to_front=False, use=use)

    def _keep_up(self) -> None:
        """Marks are edited in the review and the gallery. Anywhere else the average is in use."""
        window, subject = self._window, self._subject
        in_use = window.workspace_name not in ("", REVIEW, CANDIDATES)
        if in_use and window.case and subject and inputs_of(window.case, subject) != self._inputs:
            self.average(subject, to_front=False)

    def show_file(self) -> None:
        """The open file is an average itself."""
        assert self._window.case
        self._show(as_average(self._window.case.recording), None, to_front=True)

    def _show(self, average: Average, subject: Subject | None, *, to_front: bool) -> None:
        window, case, workspace = self._window, self._window.case, self.workspace
        assert case
        # A corrected unit changes the size of everything, so the gains are fitted again.
        corrections, self._corrections = self._corrections, entries(case.review, CHANNELS_SECTION)
        anew = not workspace or workspace.subject != subject or corrections != self._corrections
        if workspace or to_front:
            shown = workspace or AverageWorkspace(window, case, average, self)
            shown.show_average(average, subject, anew=anew)
            if to_front:
                window.show_workspace(AVERAGE, lambda: shown)
                shown.strip.refresh()
        case.set_average(average)

    def _opened(self) -> None:
        self._inputs, self._subject = (), None
        if case := self._window.case:
            case.review_changed.connect(self._keep_up)
            case.recording_changed.connect(self._keep_up)
        if (case := self._window.case) and case.recording.averaged is not None:
            self.show_file()
            case.recording_changed.connect(self._corrected)

    def _corrected(self) -> None:
        if case := self._window.case:
            average = as_average(case.recording)
            if workspace := self.workspace:
                workspace.show_average(average, None, anew=True)
            case.set_average(average)
