"""The candidates of one search, the threshold, and the one that the reader is deciding on."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject, Signal

from ....core.review.origins import as_detected, was_detected
from ....core.spikes.decisions import Decisions
from ....core.spikes.matching import LOWEST_SCORE
from ....core.spikes.search import DEFAULT_THRESHOLD, Candidate
from ....core.spikes.stored_search import clear_first
from ....core.text import counted
from ...state.session import Session

HIGHEST_THRESHOLD = 0.99


class CandidateModel(QObject):
    replaced = Signal()
    """There are other candidates."""
    changed = Signal()
    """The threshold, the type or a decision."""
    moved = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.type, self.threshold = 1, DEFAULT_THRESHOLD
        self._accepted: set[str] = set()
        self.offer([])
        session.review_changed.connect(self._refresh)

    def close(self) -> None:
        self.session.review_changed.disconnect(self._refresh)

    def offer(self, candidates: Sequence[Candidate], *, detected: bool = False) -> None:
        """Take a search's finds. The first that is not decided becomes the current one.

        The scores of `detected` ones are no correlations, so the threshold does not apply.
        """
        self.detected = detected
        self.found, self.current = clear_first(candidates), 0
        self._choose()
        self.replaced.emit()
        self._refresh()
        self.go_to(next(iter(self.open), 0))

    @property
    def count(self) -> int:
        return len(self.candidates)

    @property
    def open(self) -> list[int]:
        """The candidates that are not decided."""
        return list(np.flatnonzero(self.decisions.open).tolist())

    def set_threshold(self, threshold: float) -> None:
        self.threshold = round(min(max(threshold, LOWEST_SCORE), HIGHEST_THRESHOLD), 2)
        in_hand = self.candidates[self.current : self.current + 1]
        self._choose()
        self._refresh()
        places = (index for index, find in enumerate(self.candidates) if [find] == in_hand)
        self.go_to(next(places, self.current))

    def set_type(self, number: int) -> None:
        self.type = number
        self._refresh()

    def go_to(self, index: int) -> None:
        self.current = max(min(index, self.count - 1), 0)
        self.moved.emit()

    def accept(self, number: int | None = None) -> None:
        """A mark that is there already changes its type only if `number` says so."""
        if mark := self.decisions.mark(self.current):
            retyped = replace(mark, type=number or mark.type)
            self.session.edit("Change a spike's type", self.session.review.with_marks([retyped]))
        else:
            self._accept([self.current], number)
        self._move_on()

    def accept_open(self, *, up_to_current: bool = False) -> int:
        """The doubtful ones count only if the reader has come past them."""
        if up_to_current:
            indices = [index for index in self.open if index <= self.current]
        else:
            indices = [index for index in self.open if self.candidates[index].tier == "clear"]
        self._accept(indices)
        if up_to_current:
            self._move_on()
        return len(indices)

    @property
    def may_reject(self) -> bool:
        """A key that takes back an acceptance must not delete the reader's earlier work."""
        mark = self.decisions.mark(self.current)
        if mark is None:
            return True
        accepted = mark.id in self._accepted or (
            self.detected and was_detected(self.session.review, mark)
        )
        return accepted and not mark.text and not mark.criteria

    def reject(self) -> None:
        if self.may_reject:
            self.session.edit("Reject a candidate", self.decisions.rejecting(self.current))
        self._move_on()

    def _accept(self, indices: list[int], number: int | None = None) -> None:
        before = {mark.id for mark in self.session.review.marks}
        review = self.decisions.accepting(indices, number)
        new = [mark for mark in review.marks if mark.id not in before]
        self._accepted |= {mark.id for mark in new}
        review = as_detected(review, new) if self.detected else review
        self.session.edit(f"Accept {counted(len(indices), 'candidate')}", review)

    def _move_on(self) -> None:
        self.go_to(next((index for index in self.open if index > self.current), self.current))

    def _choose(self) -> None:
        self.candidates = [
            find for find in self.found if self.detected or find.score >= self.threshold
        ]
        """Those that reach the threshold: the clear ones, then the doubtful, each best first."""
        self._times_s = np.array([candidate.onset_s for candidate in self.candidates])

    def _refresh(self) -> None:
        self.decisions = Decisions(self.session.review, self._times_s, self.type)
        self.changed.emit()
