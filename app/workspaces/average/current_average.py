"""Making the window's average, and making it again when its marks have changed."""

from __future__ import annotations

import weakref
from collections.abc import Callable

from ....core.review.corrections import CHANNELS_SECTION
from ....core.review.review import entries
from ....core.signal.filters import ONSET_FILTERS
from ....core.spikes.average import Average, as_average, average_spikes
from ...framework.jobs import BackgroundResult, Progress
from ...window.window import Window
from ...window.workspace import REVIEW
from .spike_selection import AVERAGE, CANDIDATES, SpikeSelection, inputs_of
from .workspace import AverageWorkspace

_TOPIC = "average"
_OF_WINDOW: weakref.WeakKeyDictionary[Window, weakref.ref[Averaging]] = weakref.WeakKeyDictionary()


def averaging_of(window: Window) -> Averaging:
    """A window has one average at a time, which all its workspaces share."""
    averaging = _OF_WINDOW[window]()
    assert averaging
    return averaging


class Averaging:
    def __init__(self, window: Window) -> None:
        self._window, self._background = window, BackgroundResult(window.jobs, "Averaging")
        self._inputs: tuple[object, ...] = ()
        self._selection: SpikeSelection | None = None
        self._corrections: object = None
        window.session_changed.connect(self._opened)
        window.workspace_changed.connect(self._keep_up)
        _OF_WINDOW[window] = weakref.ref(self)

    @property
    def workspace(self) -> AverageWorkspace | None:
        found = self._window.find_workspace(AVERAGE)
        return found if isinstance(found, AverageWorkspace) else None

    def average(
        self,
        selection: SpikeSelection,
        *,
        to_front: bool = True,
        use: Callable[[Average], object] | None = None,
    ) -> None:
        session = self._window.session
        assert session
        recording, review = session.recording, session.review
        marks, name = selection.marks(review), selection.name(review)
        inputs = inputs_of(session, selection)

        def done(average: Average) -> None:
            self._inputs, self._selection = inputs, selection
            self._window.banner.withdraw(_TOPIC)
            self._show(average, selection, to_front=to_front)
            if use:
                use(average)

        def failed(reason: str) -> None:
            self._withdraw_if_outdated()
            self._window.warn(f"{name}: {reason}", topic=_TOPIC)

        def on_cancel() -> None:
            if self._withdraw_if_outdated():
                text = "Averaging was cancelled. The earlier average is out of date, and is closed."
                self._window.warn(f"{text} Ctrl+G averages again.", topic=_TOPIC)

        def work(progress: Progress) -> Average:
            average = average_spikes(recording, marks, review, name=name, progress=progress)
            # An average keeps what it has filtered, and the workspace starts with these filters.
            for each in filter(None, (average.recording, average.noise)):
                each.read(filters=ONSET_FILTERS)
            return average

        self._background.start(work, done, failed, on_cancel=on_cancel)

    def take(self, average: Average) -> None:
        """One that is not made of marks."""
        self.cancel()
        self._inputs, self._selection = (), None
        self._window.close_workspace(AVERAGE)
        self._show(average, None, to_front=False)

    def cancel(self) -> None:
        self._background.cancel()

    def _withdraw_if_outdated(self) -> bool:
        """The old average must not pass for that of the present marks and channels."""
        session, selection = self._window.session, self._selection
        if (
            session
            and session.average
            and selection
            and inputs_of(session, selection) != self._inputs
        ):
            self._selection, self._inputs = None, ()
            self._window.close_workspaces_on(session.average.recording)
            session.set_average(None)
            return True
        if workspace := self.workspace:
            # Its list may name the type that was not averaged.
            workspace.tell()
        return False

    def bring_up_to_date(self, use: Callable[[Average], object]) -> None:
        """Call `use` with the average in hand, made again if its marks have changed."""
        if self._selection:
            self.provide(self._selection, use)
        elif (session := self._window.session) and session.average:
            use(session.average)

    def provide(self, selection: SpikeSelection, use: Callable[[Average], object]) -> None:
        """Call `use` with the average of the marks as they are now."""
        session = self._window.session
        if session and session.average and inputs_of(session, selection) == self._inputs:
            use(session.average)
        else:
            self.average(selection, to_front=False, use=use)

    def _keep_up(self) -> None:
        """Marks are edited in the review and the gallery. Anywhere else the average is in use."""
        window, selection = self._window, self._selection
        in_use = window.workspace_name not in ("", REVIEW, CANDIDATES)
        if (
            in_use
            and window.session
            and selection
            and inputs_of(window.session, selection) != self._inputs
        ):
            self.average(selection, to_front=False)

    def show_file(self) -> None:
        """The open file is an average itself."""
        assert self._window.session
        self._show(as_average(self._window.session.recording), None, to_front=True)

    def _show(self, average: Average, selection: SpikeSelection | None, *, to_front: bool) -> None:
        window, session, workspace = self._window, self._window.session, self.workspace
        assert session
        # A corrected unit changes the size of everything, so the gains are fitted again.
        corrections, self._corrections = (
            self._corrections,
            entries(session.review, CHANNELS_SECTION),
        )
        anew = not workspace or workspace.selection != selection or corrections != self._corrections
        if workspace or to_front:
            shown = workspace or AverageWorkspace(window, session, average, self)
            shown.show_average(average, selection, anew=anew)
            if to_front:
                window.show_workspace(AVERAGE, lambda: shown)
                shown.strip.refresh()
        session.set_average(average)

    def _opened(self) -> None:
        self._inputs, self._selection = (), None
        if session := self._window.session:
            session.review_changed.connect(self._keep_up)
            session.recording_changed.connect(self._keep_up)
        if (session := self._window.session) and session.recording.averaged is not None:
            self.show_file()
            session.recording_changed.connect(self._corrected)

    def _corrected(self) -> None:
        if session := self._window.session:
            average = as_average(session.recording)
            if workspace := self.workspace:
                workspace.show_average(average, None, anew=True)
            session.set_average(average)
