"""The one owner of the decomposed interval, its components, and the one that is chosen."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal

from ....core.errors import Failure, attempt, required
from ....core.montage.montage import Montage
from ....core.montage.operator import Operator
from ....core.sources.components import METHODS, Components, decompose
from ....core.sources.data import LONGEST_WINDOW_S, FitData, Span, Stretch, read_around
from ...framework.jobs import BackgroundResult, Jobs
from ...state.view_state import DisplaySettings, ViewState

Found = tuple[Components | Failure, ...]

_WAITING = (Failure("Working…"),) * len(METHODS)


class ComponentsViewState(ViewState):
    """The first pane is a montage. One for each method follows it."""

    chosen_changed = Signal()

    def __init__(self, seen: ViewState, montage: Montage, jobs: Jobs) -> None:
        """It takes up the EEG, the place and the filters of `seen`."""
        average = None if seen.recording is seen.session.recording else seen.recording
        self.interval_s = _interval_s(seen)
        display = replace(seen.display.beside_review(montage), zoom_s=seen.span_s)
        super().__init__(seen.session, seen.settings, display, average)
        self.start_s, self.span_s, self.cursor_s = seen.start_s, seen.span_s, seen.cursor_s
        self.count: int | None = None
        self._chosen_number = 0
        self._job = BackgroundResult(jobs, "Decomposing", quiet=True, serial=True)
        self._found: tuple[object, Found] = None, _WAITING
        self.display_changed.connect(self._start)
        self._start()

    def close(self) -> None:
        self.display_changed.disconnect(self._start)
        self._job.cancel()
        super().close()

    @property
    def found(self) -> Found:
        """For each of `METHODS`."""
        basis, found = self._found
        return found if basis == self._basis() else _WAITING

    @property
    def listed(self) -> list[tuple[Components, int]]:
        """Each component as its decomposition and its index there."""
        ready = [each for each in self.found if isinstance(each, Components)]
        return [(each, index) for each in ready for index in range(len(each.maps))]

    @property
    def why_none(self) -> str:
        return "" if self.listed else "there are no components yet."

    @property
    def chosen(self) -> tuple[Components, int] | None:
        listed = self.listed
        return listed[self._chosen_number % len(listed)] if listed else None

    def choose(self, components: Components, index: int) -> None:
        self._chosen_number = self.listed.index((components, index))
        self.chosen_changed.emit()

    def step(self, by: int) -> None:
        self._chosen_number += by
        self.chosen_changed.emit()

    def set_count(self, count: int | None) -> None:
        self.count = count
        self.display_changed.emit()

    def take_interval(self) -> None:
        self.interval_s = _interval_s(self)
        self.select(None)
        self.display_changed.emit()

    def change(self, display: DisplaySettings) -> None:
        super().change(replace(display, montages=display.montages[:1]))

    def operator(self, pane: int) -> Operator:
        return required(self.operators()[pane]) if pane else super().operator(0)

    def operators(self) -> list[Operator | Failure]:
        own = (each if isinstance(each, Failure) else each.operator for each in self.found)
        return [attempt(partial(self.operator, 0)), *own]

    def _basis(self) -> object:
        scalp = self.session.scalp(self.recording)
        return scalp, self.display.filters, self.interval_s, self.count

    def _start(self) -> None:
        basis = self._basis()
        if basis == self._found[0] or (self._job.busy and basis == self._job.key):
            return
        recording, filters = self.recording, self.display.filters
        scalp, interval_s, count = self.session.scalp(recording), self.interval_s, self.count

        def work(progress: object) -> Found:
            stretch = Stretch(read_around(recording, interval_s, filters), scalp, filters)
            data = FitData(stretch, interval_s)
            return tuple(attempt(partial(decompose, data, method, count)) for method in METHODS)

        def done(found: Found) -> None:
            self._found, self._chosen_number = (basis, found), 0
            self.display_changed.emit()

        self._job.start(work, done, lambda why: done((Failure(why),) * len(METHODS)), key=basis)


def _interval_s(seen: ViewState) -> Span:
    """The selection, or else as much of the page as one window may hold."""
    if selection := seen.selection:
        return selection.start_s, selection.stop_s
    recording = seen.recording
    start_s, stop_s = max(seen.start_s, recording.start_s), min(seen.stop_s, recording.stop_s)
    if recording.averaged is None:
        stop_s = min(stop_s, start_s + LONGEST_WINDOW_S - 1 / recording.sfreq)
    return start_s, stop_s
