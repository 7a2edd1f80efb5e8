"""True time, which has the pauses, and stored time, which counts recorded samples alone."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

from .recording import Segment

# Times are decimal and samples are not.
_ROUNDING_S = 1e-6


class StoredTime:
    """Converts between the two for one run of segments."""

    def __init__(self, segments: Sequence[Segment]) -> None:
        self._starts_s = [segment.start_s for segment in segments]
        *self._stored_s, self.stop_s = accumulate(
            (segment.duration_s for segment in segments), initial=self._starts_s[0]
        )

    def true_s(self, stored_s: float, *, end: bool = False) -> float:
        """The `end` of a span that reaches a pause stays before the pause."""
        rounding_s = -_ROUNDING_S if end else _ROUNDING_S
        number = max(bisect_right(self._stored_s, stored_s + rounding_s) - 1, 0)
        return round(self._starts_s[number] + stored_s - self._stored_s[number], 9)

    def stored_s(self, true_s: float) -> float:
        """A time within a pause becomes that of the first sample after it."""
        number = max(bisect_right(self._starts_s, true_s + _ROUNDING_S) - 1, 0)
        stored_s = self._stored_s[number] + true_s - self._starts_s[number]
        return round(min([stored_s, *self._stored_s[number + 1 : number + 2]]), 9)

    def true_span_s(self, onset_s: float, duration_s: float) -> tuple[float, float]:
        """(onset, duration). A span across a pause grows by it."""
        start_s = self.true_s(onset_s)
        return start_s, max(round(self.true_s(onset_s + duration_s, end=True) - start_s, 9), 0.0)

    def stored_span_s(self, onset_s: float, duration_s: float) -> tuple[float, float]:
        start_s = self.stored_s(onset_s)
        return start_s, round(self.stored_s(onset_s + duration_s) - start_s, 9)
