"""Which spikes a command means: those of one type, or those chosen in the list."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from ....core.review.marks import Mark
from ....core.review.review import Review, signal_settings
from ...framework.widgets import Choice
from ...state.session import Session
from ...window.window import Window

CLUSTERS, CANDIDATES, AVERAGE, FOCALITY = "Clusters", "Candidates", "Average", "Focality"

_ON_MARK_S = 0.04


@dataclass(frozen=True)
class SpikeSelection:
    type: int
    ids: frozenset[str] = frozenset()
    """If there are any, these marks and not the whole type."""

    def marks(self, review: Review) -> tuple[Mark, ...]:
        if self.ids:
            return tuple(mark for mark in review.spikes() if mark.id in self.ids)
        return review.spikes(self.type)

    def name(self, review: Review) -> str:
        return "Chosen spikes" if self.ids else review.types[self.type].name

    def inputs(self, review: Review) -> tuple[object, ...]:
        """All of the marks that a result depends on. When it differs, the result is stale."""
        artifacts = [(m.onset_s, m.duration_s) for m in review.marks if m.kind == "artifact"]
        return self, self.name(review), [m.onset_s for m in self.marks(review)], artifacts


def chosen_spikes(window: Window) -> SpikeSelection | None:
    """That of the workspace in front; else the chosen marks' or the most frequent type."""
    if isinstance(own := getattr(window.workspace, "selection", None), SpikeSelection):
        return own
    if not window.session or not window.review:
        return None
    chosen = [mark for mark in window.review.marking.chosen if mark.kind == "spike"]
    types = Counter(mark.type for mark in chosen or window.session.review.spikes())
    ids = frozenset(mark.id for mark in chosen) if len(chosen) > 1 else frozenset()
    return SpikeSelection(types.most_common(1)[0][0], ids) if types else None


def needs_spikes(window: Window) -> str:
    """A command's `disabled_reason`."""
    if not window.session:
        return window.needs_recording()
    selection = chosen_spikes(window)
    if selection and selection.marks(window.session.review):
        return ""
    if window.workspace_name == CANDIDATES:
        return "accept some candidates first."
    if window.workspace_name == CLUSTERS:
        return "accept a cluster first."
    return "mark a spike first: click it and press 1."


def offer_selections(choice: Choice, review: Review, current: SpikeSelection) -> None:
    """List the types that have marks, with their counts."""
    counts = Counter(mark.type for mark in review.spikes())
    selections = {SpikeSelection(number): counts[number] for number in sorted(counts)}
    selections.setdefault(current, len(current.marks(review)))
    choice.offer([(f"{s.name(review)} ({count})", s) for s, count in selections.items()], current)


def unmarked_cursor_s(window: Window) -> float | None:
    """The review's cursor, if the reader has put it on the page and not on a marked spike."""
    if not window.review:
        return None
    view_state, held = window.review.view_state, window.review.marking.in_hand
    cursor_s = view_state.cursor_s
    if cursor_s is None or not view_state.on_page(cursor_s) or len(held) > 1:
        return None
    return None if spikes_at(held, cursor_s) else cursor_s


def spikes_at(marks: Iterable[Mark], time_s: float) -> list[Mark]:
    return [m for m in marks if m.kind == "spike" and abs(m.onset_s - time_s) <= _ON_MARK_S]


def inputs_of(session: Session, selection: SpikeSelection | None) -> tuple[object, ...]:
    """What an average or a focality depends on."""
    return (
        session.recording,
        signal_settings(session.review),
        selection and selection.inputs(session.review),
    )
