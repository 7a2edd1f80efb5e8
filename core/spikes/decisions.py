"""What the reader has decided about candidates. It lives in the review, so it is saved and undone.

An accepted candidate is a mark like any other. A rejection holds for one type, because a find
that is not a left spike may well be a right one.
"""

import re
from collections.abc import Iterable

import numpy as np

from ..arrays import Floats, Ints
from ..review.marks import Mark
from ..review.review import Review, changed, entries

REJECTED_SECTION = "rejected"

# The reader may have marked another sample of the same spike.
_SAME_SPIKE_S = 0.06
_KEY = re.compile(r"([1-9]) at (-?\d{1,9}\.\d{3})")


class Decisions:
    """The state, under one review, of the candidates at `times_s` for one spike type."""

    def __init__(self, review: Review, times_s: Floats, type: int) -> None:
        self._review, self._times_s, self._type = review, times_s, type
        self._spikes = review.spikes()
        self._marks = same_spikes(np.array([mark.onset_s for mark in self._spikes]), times_s)
        keys = filter(None, map(_KEY.fullmatch, entries(review, REJECTED_SECTION)))
        self._keys = sorted((float(key[2]), key[0]) for key in keys if int(key[1]) == type)
        self._rejections = same_spikes(np.array([time_s for time_s, _ in self._keys]), times_s)
        self.marked = self._marks >= 0
        self.rejected = (self._rejections >= 0) & ~self.marked
        self.open = ~self.marked & ~self.rejected

    def mark(self, index: int) -> Mark | None:
        """The spike mark, of any type, that stands on a candidate."""
        return self._spikes[self._marks[index]] if self.marked[index] else None

    def accepting(self, indices: Iterable[int], type: int | None = None) -> Review:
        """The review with a mark on each of these candidates that has none."""
        new = [index for index in indices if not self.marked[index]]
        forgotten = [self._keys[self._rejections[i]][1] for i in new if self.rejected[i]]
        review = changed(self._review, {(REJECTED_SECTION, key): None for key in forgotten})
        return review.with_marks(Mark(self._times_s[i], type=type or self._type) for i in new)

    def rejecting(self, index: int) -> Review:
        """The review with a candidate rejected, and without the mark on it."""
        mark, key = self.mark(index), f"{self._type} at {self._times_s[index]:.3f}"
        review = self._review.without_marks([mark] if mark else [])
        return changed(
            review, {(REJECTED_SECTION, key): True} if self._rejections[index] < 0 else {}
        )


def same_spikes(sorted_s: Floats, times_s: Floats) -> Ints:
    """For each time, the index of the same spike in `sorted_s`, or −1."""
    if not len(sorted_s):
        return np.full(len(times_s), -1)
    nearest = np.searchsorted((sorted_s[:-1] + sorted_s[1:]) / 2, times_s)
    return np.where(np.abs(sorted_s[nearest] - times_s) <= _SAME_SPIKE_S, nearest, -1)
