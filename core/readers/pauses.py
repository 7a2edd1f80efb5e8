"""True time for files that store their samples end to end and note when recording resumed."""

from collections.abc import Iterable

from ..recording.limits import check_time
from ..recording.recording import Event, Segment
from ..recording.stored_time import StoredTime
from ..text import counted

MOST_DRIFT = 120e-6
"""Between a computer's clock and an amplifier's, whose crystals are each good to about 50 ppm."""

# A step this long may as well be a pause, so no filter may cross it.
_SURELY_DRIFT_S = 1.0


class Timeline:
    """Segments from `resumed`: (stored sample, its true time in seconds from the first sample).

    The clock is exact to `resolution_s`, so a smaller step is no pause, and neither is one that
    drift explains. `joins` are the samples that follow a break, however long it was.
    """

    def __init__(
        self,
        resumed: Iterable[tuple[int, float]],
        length: int,
        sfreq: float,
        resolution_s: float = 0.0,
        joins: Iterable[int] = (),
    ) -> None:
        self.sfreq, self._length, self._least_s = sfreq, length, max(resolution_s, 1.5 / sfreq)
        self._stamps = {sample: time_s for sample, time_s in resumed if 0 < sample < length}
        for time_s in self._stamps.values():
            check_time(time_s)
        starts_s, backward, drift_s = self._starts_s({j for j in joins if 0 < j < length})
        self.first_samples, self.segments = list(starts_s), self._segments(starts_s)
        self.format_1_segments = self._segments(self._format_1_starts_s())
        self._time = StoredTime(self.segments)
        self.notices = []
        if backward:
            self.notices.append(
                f"The file's clock steps back in {counted(backward, 'place')}. The samples are "
                "joined there, and the clock shown is off from then on."
            )
        if drift_s >= _SURELY_DRIFT_S:
            self.notices.append(drift_notice(drift_s))

    def event(self, stored_s: float, duration_s: float, label: str) -> Event:
        """An event in true time, from times that count recorded samples only."""
        return Event(*self._time.true_span_s(stored_s, duration_s), label)

    def _starts_s(self, joins: set[int]) -> tuple[dict[int, float], int, float]:
        """Each segment's start by its first sample, the clock's steps back, and its drift."""
        starts_s, first, backward, most_drift_s = {0: 0.0}, 0, 0, 0.0
        # After a clock that was set back, later stamps are late by the same step.
        last_sample, last_s, set_back_s = 0, 0.0, 0.0
        for sample in sorted(joins | self._stamps.keys()):
            start_s, breaks = starts_s[first] + (sample - first) / self.sfreq, sample in joins
            if (time_s := self._stamps.get(sample)) is not None:
                recorded_s = (sample - last_sample) / self.sfreq
                step_s, last_sample, last_s = time_s - last_s - recorded_s, sample, time_s
                if abs(step_s) < self._least_s + MOST_DRIFT * recorded_s:
                    breaks |= abs(step_s) >= max(self._least_s, _SURELY_DRIFT_S)
                    most_drift_s = max(most_drift_s, abs(time_s + set_back_s - start_s))
                elif step_s > 0:
                    # The clock gives the time after a pause, unless drift has used the pause up.
                    late_s = time_s + set_back_s - start_s
                    start_s, breaks = (
                        start_s + (late_s if late_s >= self._least_s else step_s),
                        True,
                    )
                else:
                    backward, set_back_s, breaks = backward + 1, start_s - time_s, True
            if breaks:
                first, starts_s[sample] = sample, round(start_s, 9)
        return starts_s, backward, most_drift_s

    def _format_1_starts_s(self) -> dict[int, float]:
        """The first release took any drift beyond the clock's resolution for a gap."""
        starts_s, first, set_back_s = {0: 0.0}, 0, 0.0
        for sample, time_s in sorted(self._stamps.items()):
            pause_s = time_s + set_back_s - starts_s[first] - (sample - first) / self.sfreq
            if pause_s >= self._least_s:
                first, starts_s[sample] = sample, round(time_s + set_back_s, 9)
            elif pause_s <= -self._least_s:
                set_back_s -= pause_s
        return starts_s

    def _segments(self, starts_s: dict[int, float]) -> tuple[Segment, ...]:
        stops = [*list(starts_s)[1:], self._length]
        return tuple(
            Segment(start_s, (stop - first) / self.sfreq)
            for (first, start_s), stop in zip(starts_s.items(), stops, strict=True)
        )


def is_join(label: str) -> bool:
    """Whether an annotation marks a break, as EEGLAB and MNE do, and MNE for BrainVision."""
    return label.lower() in ("boundary", "edge boundary", "bad boundary", "new segment/")


def drift_notice(drift_s: float) -> str:
    return (
        f"The file's clock and its sampling rate drift apart by up to {drift_s:.3g} s. Times count "
        "the samples, so the clock shown may be off by as much."
    )


def join_notice(count: int) -> list[str]:
    """Empty if there is no join."""
    text = (
        f"The recording has {counted(count, 'break')} of unknown length, where its samples are "
        "joined. No filter, search or average crosses one."
    )
    return [text] if count else []
