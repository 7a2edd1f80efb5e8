"""The reader's edits of marks, and which mark they have in hand."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from ...core.anonymity import without_name
from ...core.recording.recording import Event, nearest_sample_s
from ...core.review.marks import Mark, MarkKind
from ...core.review.review import entries, mark_timeline
from ...core.review.snapping import peak_s
from ...core.review.timeline import Timeline
from ...core.signal.filters import SPIKE_FILTERS
from ...core.text import counted, one_line
from .view_state import ViewState

# No two spikes peak this close together: a second mark there is the same spike.
_SAME_SPIKE_S = 0.04


class Marking(QObject):
    changed = Signal()
    """The marks, the events, or the choice among them."""
    chosen_changed = Signal()

    def __init__(self, view_state: ViewState, *, following: bool = True) -> None:
        """One that is not `following` the case serves a single picture."""
        super().__init__()
        self.view_state, self.session = view_state, view_state.session
        self.marks = mark_timeline(self.session.review)
        self.events: Timeline[Event] = Timeline(self.session.events)
        self._begun_id = ""
        self._unnamed = not following
        self._chosen: tuple[str, ...] = ()
        if following:
            self.session.marks_changed.connect(self._refresh)
            self.session.events_changed.connect(self._refresh)
            view_state.cursor_moved.connect(self._choose_at_cursor)

    @property
    def chosen(self) -> list[Mark]:
        """The marks selected in the list, or the one that the cursor last stood on."""
        present = entries(self.session.review, "marks")
        return [present[id] for id in self._chosen if id in present]

    @property
    def in_hand(self) -> list[Mark]:
        """What a key may change: several chosen marks, or one that can be seen."""
        chosen, view_state = self.chosen, self.view_state
        unseen = len(chosen) == 1 and (
            chosen[0].stop_s < view_state.start_s or chosen[0].onset_s > view_state.stop_s
        )
        return [] if unseen else chosen

    def choose(self, marks: Sequence[Mark]) -> None:
        if (ids := tuple(mark.id for mark in marks)) != self._chosen:
            self._chosen = ids
            self.chosen_changed.emit()
            self.changed.emit()

    def go_to(self, mark: Mark | Event) -> None:
        view_state = self.view_state
        margin_s = 0.08 * view_state.span_s
        at_edge = not view_state.start_s + margin_s < mark.onset_s < view_state.stop_s - margin_s
        view_state.set_cursor(mark.onset_s, centre=at_edge)
        self.choose([mark] if isinstance(mark, Mark) else [])

    def mark_spike(self, number: int) -> Mark:
        """Mark the peak at the cursor. A spike that is marked there changes its type instead."""
        view_state, cursor_s = self.view_state, self.view_state.cursor_s
        assert cursor_s is not None
        snapped_s = peak_s(view_state.recording, self.session.scalp(), cursor_s, SPIKE_FILTERS)
        name = self.session.review.types[number].name
        if present := self._spike_near(cursor_s) or self._spike_near(snapped_s):
            mark = self._put(f"Change to {name}", replace(present, type=number))
        else:
            mark = self._put(f"Mark {name}", Mark(snapped_s, type=number))
        view_state.set_cursor(mark.onset_s)
        return mark

    def mark_span(self, kind: MarkKind, start_s: float, stop_s: float, text: str = "") -> None:
        start_s, stop_s = sorted((start_s, stop_s))
        self._begun_id = ""
        self._put(f"Mark {kind}", Mark(start_s, stop_s - start_s, kind, text=text))
        self.view_state.select(None)

    @property
    def begun(self) -> Mark | None:
        """A span whose start is saved and whose end is still to be set."""
        mark: Mark | None = entries(self.session.review, "marks").get(self._begun_id)
        return mark if mark and not mark.duration_s else None

    def begin_span(self, kind: MarkKind, start_s: float) -> None:
        mark = Mark(start_s, kind=kind)
        self._begun_id = mark.id
        self._put(f"Start {kind}", mark)

    def end_span(self, time_s: float) -> None:
        if mark := self.begun:
            start_s, stop_s = sorted((mark.onset_s, time_s))
            self._begun_id = mark.id if stop_s > start_s else ""
            self._put(
                f"End {mark.kind}", replace(mark, onset_s=start_s, duration_s=stop_s - start_s)
            )
            self.changed.emit()

    def shown(self, text: str) -> str:
        """Text for one line: without the patient's name in a picture, or while that is hidden."""
        hidden = self._unnamed or self.view_state.settings.values.hide_patient
        return one_line(
            without_name(text, self.session.recording.identity_words) if hidden else text
        )

    def alter(self, label: str, marks: Sequence[Mark], **changes: Any) -> None:
        self.session.edit(
            label, self.session.review.with_marks(replace(m, **changes) for m in marks)
        )

    def move(self, mark: Mark, onset_s: float, duration_s: float | None = None) -> None:
        recording = self.view_state.recording
        onset_s = nearest_sample_s(recording, onset_s)
        duration_s = mark.duration_s if duration_s is None else duration_s
        duration_s = min(duration_s, recording.stop_s - onset_s)
        self._put("Move mark", replace(mark, onset_s=onset_s, duration_s=duration_s))
        self.view_state.set_cursor(
            onset_s if self.view_state.on_page(onset_s) else self.view_state.cursor_s
        )

    def delete(self, marks: Sequence[Mark]) -> None:
        label = f"Delete {counted(len(marks), 'mark')}"
        self.session.edit(label, self.session.review.without_marks(marks))
        self.choose([])

    def _put(self, label: str, mark: Mark) -> Mark:
        self.session.edit(label, self.session.review.with_marks([mark]))
        self.choose([mark])
        return mark

    def _spike_near(self, time_s: float) -> Mark | None:
        near = self.marks.touching(time_s - _SAME_SPIKE_S, time_s + _SAME_SPIKE_S)
        spikes = [m for m in near if m.kind == "spike" and abs(m.onset_s - time_s) <= _SAME_SPIKE_S]
        return min(spikes, key=lambda mark: abs(mark.onset_s - time_s), default=None)

    def _choose_at_cursor(self) -> None:
        cursor_s = self.view_state.cursor_s
        if cursor_s is None:
            return
        if spike := self._spike_near(cursor_s):
            if not any(abs(mark.onset_s - cursor_s) < 1e-6 for mark in self.chosen[:1]):
                self.choose([spike])
        elif len(self._chosen) > 1:
            self.choose([])

    def _refresh(self) -> None:
        self.marks, self.events = mark_timeline(self.session.review), Timeline(self.session.events)
        self.changed.emit()
