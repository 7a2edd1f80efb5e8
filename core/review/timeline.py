"""Finding the marks or events of a page quickly, however many there are."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Generic, Protocol, TypeVar

import numpy as np


class Timed(Protocol):
    @property
    def onset_s(self) -> float: ...

    @property
    def duration_s(self) -> float: ...


T = TypeVar("T", bound=Timed)


class Timeline(Generic[T]):
    """Items in the order of their onsets."""

    def __init__(self, items: Sequence[T]) -> None:
        self.items = items
        self.onsets_s, durations_s = (
            np.fromiter(map(attrgetter(name), items), float, len(items))
            for name in ("onset_s", "duration_s")
        )
        self.stops_s = self.onsets_s + durations_s

    def touching(self, start_s: float, stop_s: float) -> list[T]:
        found = np.flatnonzero((self.onsets_s <= stop_s) & (self.stops_s >= start_s))
        return [self.items[index] for index in found.tolist()]
