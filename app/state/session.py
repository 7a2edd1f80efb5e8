"""The open recording with its review: the one owner of all that is saved and undone."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from ...core.errors import BrainwardError, Failure, attempt
from ...core.head.sensors import SensorArray
from ...core.head.splines import Spline
from ...core.maps.field import FieldMap, field_map
from ...core.montage.montage import Montage
from ...core.montage.operator import Operator
from ...core.montage.scalp import Scalp
from ...core.recording.recording import Event, Recording
from ...core.review.authors import signed
from ...core.review.corrections import CHANNELS_SECTION, corrected, pinned
from ...core.review.display_order import right_over_left
from ...core.review.history import History
from ...core.review.operators import (
    chosen_sensors,
    is_slow,
    reviewed_bad,
    reviewed_operator,
    reviewed_scalp,
)
from ...core.review.review import NOTE_SECTIONS, Review, changes_between
from ...core.review.store import ReviewStore
from ...core.review.stored_models import unreadable
from ..framework.jobs import BackgroundResult, Jobs

if TYPE_CHECKING:
    from ...core.quality.faults import ElectrodeFault
    from ...core.spikes.average import Average

T = TypeVar("T")

_RETRY_MS = 5000
_MOST_CACHED = 64


class NotReadyError(BrainwardError):
    pass


def _field_key(recording: Recording, csd: Spline | None, which: str | None) -> object:
    return "field", recording.channels, recording.bad_channels, csd, which


class Session(QObject):
    review_changed = Signal()
    marks_changed = Signal()
    """The marks or their types."""
    operators_changed = Signal()
    """Anything that an operator or a map is made from, the recording included."""
    models_changed = Signal()
    """A source model. Its montage holds its sources, so no kept operator is stale for that."""
    operator_ready = Signal()
    """One that was being worked out in the background, or the reason why it cannot be."""
    recording_changed = Signal()
    events_changed = Signal()
    electrode_faults_changed = Signal()
    average_changed = Signal()
    saving_changed = Signal()
    """`unsaved`, or the store's notices."""

    def __init__(self, recording: Recording, store: ReviewStore, review: Review | None = None):
        super().__init__()
        self.recording, self.store = recording, store
        self.review = store.review if review is None else review
        self.history = History()
        self.events: tuple[Event, ...] = ()
        """The file's events, once they have been scanned."""
        self.electrode_faults: tuple[ElectrodeFault, ...] = ()
        """What the latest check has found under this review."""
        self.average: Average | None = None
        """The average that the reader is working on."""
        self.unsaved = ""
        """Why the last edits are not on the disk; empty when they are."""
        self.place: Callable[[], dict[str, Any]] = lambda: store.place
        self.author: Callable[[], str] = str
        """The name that new marks get; by default that of the account."""
        self.jobs: Jobs | None = None
        """Without them, as without a window, all operators are made on the spot."""
        self._cached: dict[object, Any] = {}
        self._lasting: set[object] = set()
        self._builders: dict[object, BackgroundResult] = {}
        self._retry = QTimer(self, singleShot=True, interval=_RETRY_MS)
        self._retry.timeout.connect(self.save)

    @property
    def bad(self) -> frozenset[str]:
        return self._once("bad", lambda: reviewed_bad(self.recording, self.review))

    def edit(self, label: str, review: Review) -> None:
        """Make `review` the present one: one step of undo, saved at once."""
        review = signed(self.review, pinned(self.recording, self.review, review), self.author())
        if changes_between(self.review, review):
            self.history.record(label, self.review, review)
            self._keep(review)

    def keep(self, review: Review) -> None:
        """Save what has been worked out. It is no edit of the reader's, so no step of undo."""
        self._keep(pinned(self.recording, self.review, review))

    def undo(self) -> None:
        self._keep(self.history.undo(self.review))

    def redo(self) -> None:
        self._keep(self.history.redo(self.review))

    def save(self) -> None:
        """Save the place and any unsaved edits. Mere reading leaves no file behind."""
        if self.store.path or self.unsaved:
            self._keep(self.review)

    def refresh(self) -> None:
        """Take in what another window or a script has saved."""
        if not self.unsaved:
            self._show(self.store.refreshed())

    def close(self) -> None:
        self._retry.stop()
        self._forget_operators()

    def set_recording(self, opened: Recording) -> None:
        """Go on with the same file, as it has grown."""
        grew, self.recording = opened is not self.recording, corrected(opened, self.review)
        if grew:
            # A stream grows faster than a cortical montage is computed, so those and the maps stay.
            self._cached = {key: kept for key, kept in self._cached.items() if key in self._lasting}
        else:
            self._forget_operators()
        self.recording_changed.emit()
        self.operators_changed.emit()

    def set_events(self, events: tuple[Event, ...]) -> None:
        self.events = events
        self.events_changed.emit()

    def set_electrode_faults(self, faults: Sequence[ElectrodeFault]) -> None:
        self.electrode_faults = tuple(faults)
        self.electrode_faults_changed.emit()

    def set_average(self, average: Average | None) -> None:
        self.average = average
        self.average_changed.emit()

    def operator(
        self,
        montage: Montage,
        recording: Recording | None = None,
        spline: Spline | None = None,
        *,
        right_first: bool = False,
        soon: bool = False,
    ) -> Operator:
        """The montage under the review, for the recording or for an average of it.

        If `soon` will do, one that needs a realistic head is made in the background. Until
        `operator_ready`, asking for it raises NotReadyError.
        """
        shown, spline = recording or self.recording, spline if montage.has_csd else None
        review = self.review
        key: object = montage, shown, spline, right_first
        if shown is self.recording and is_slow(montage, review):
            key = montage, None, spline, right_first
            self._lasting |= {key, ("failed", key)}

        def build() -> Operator:
            operator = reviewed_operator(montage, shown, review, spline)
            return right_over_left(operator) if right_first else operator

        slow = soon and key not in self._cached and is_slow(montage, review)
        # With too few electrodes it fails at once, so that the caller can offer another.
        if slow and self.jobs and not isinstance(attempt(self.scalp(shown).knots), Failure):
            raise self._not_yet(self.jobs, key, montage.title, build)
        return self._once(key, build)

    def _not_yet(
        self, jobs: Jobs, key: object, title: str, build: Callable[[], Operator]
    ) -> BrainwardError:
        if ("failed", key) in self._cached:
            return BrainwardError(self._cached["failed", key])

        def keep(under: object, result: object) -> None:
            self._cached[under] = result
            self.operator_ready.emit()

        new = BackgroundResult(jobs, f"Computing {title}", quiet=True, serial=True)
        if not (builder := self._builders.setdefault(key, new)).busy:
            builder.start(lambda _: build(), partial(keep, key), partial(keep, ("failed", key)))
        return NotReadyError(f"Computing {title}…")

    def _forget_operators(self) -> None:
        self._cached.clear()
        self._lasting.clear()
        for builder in self._builders.values():
            builder.cancel()

    def scalp(self, recording: Recording | None = None) -> Scalp:
        shown = recording or self.recording
        return self._once(("scalp", shown), lambda: reviewed_scalp(shown, self.review))

    def sensors(self, recording: Recording | None = None, which: str | None = None) -> SensorArray:
        """See `chosen_sensors`."""
        shown = recording or self.recording
        return self._once(
            ("sensors", shown, which), lambda: chosen_sensors(self.scalp(shown), which)
        )

    def field(
        self,
        recording: Recording | None = None,
        csd: Spline | None = None,
        which: str | None = None,
    ) -> FieldMap:
        shown = recording or self.recording

        def shared() -> FieldMap:
            # An average has its recording's electrodes, and so its map.
            key = _field_key(shown, csd, which)
            self._lasting.add(key)
            return self._once(key, lambda: field_map(self.sensors(shown, which), csd))

        return self._once(("field", shown, csd, which), shared)

    def prepare_field(self, csd: Spline) -> None:
        """Make the map of CSD in the background, before it is asked for."""
        key, sensors = _field_key(self.recording, csd, None), self.sensors()
        if self.jobs and key not in self._cached:
            self._lasting.add(key)
            builder = self._builders.setdefault(key, BackgroundResult(self.jobs, quiet=True))
            keep = partial(self._cached.setdefault, key)
            builder.start(lambda _: field_map(sensors, csd), keep, lambda _: None)

    def _once(self, key: object, build: Callable[[], T]) -> T:
        if key not in self._cached:
            if len(self._cached) >= _MOST_CACHED:
                del self._cached[next(iter(self._cached))]
            self._cached[key] = build()
        result: T = self._cached[key]
        return result

    def _keep(self, review: Review) -> None:
        before = self.unsaved, len(self.store.notices)
        try:
            review, self.unsaved = self.store.save(review, self.place()), ""
        except BrainwardError as error:
            self.unsaved = str(error)
            self._retry.start()
        self._show(review)
        if before != (self.unsaved, len(self.store.notices)):
            self.saving_changed.emit()

    def _show(self, review: Review) -> None:
        touched = {section for section, _ in changes_between(self.review, review)}
        before, self.review = self.review, review
        if CHANNELS_SECTION in touched:
            self.set_recording(self.recording)
        elif touched - NOTE_SECTIONS - {"models"} or (
            # Operators carry a notice for each model that cannot be read.
            "models" in touched and unreadable(before, "models") != unreadable(review, "models")
        ):
            self._forget_operators()
            self.operators_changed.emit()
        if "models" in touched:
            self.models_changed.emit()
        if touched & {"marks", "types"}:
            self.marks_changed.emit()
        if touched:
            self.review_changed.emit()
