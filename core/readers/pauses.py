"""True time for files that store their samples end to end and note when recording resumed."""

from bisect import bisect_right
from collections.abc import Iterable

from ..recording.limits import check_time
from ..recording.recording import Segment
from ..text import counted


class Timeline:
    """Segments from `resumed`: (stored sample, its true time in seconds from the first sample).

    The clock is exact to `resolution_s`, so a smaller step is no pause.
    """

    def __init__(
        self, resumed: Iterable[tuple[int, float]], length: int, sfreq: float, resolution_s: float
    ) -> None:
        self.first_samples, starts_s, backward = [0], [0.0], 0
        least_s = max(resolution_s, 1.5 / sfreq)
        # After a clock that was set back, later stamps are late by the same step.
        set_back_s = 0.0
        for sample, time_s in sorted(resumed):
            if not self.first_samples[-1] < sample < length:
                continue
            check_time(time_s)
            expected_s = starts_s[-1] + (sample - self.first_samples[-1]) / sfreq
            pause_s = time_s + set_back_s - expected_s
            if pause_s >= least_s:
                self.first_samples.append(sample)
                starts_s.append(round(expected_s + pause_s, 9))
            elif pause_s <= -least_s:
                backward, set_back_s = backward + 1, set_back_s - pause_s
        stops = [*self.first_samples[1:], length]
        self.segments = [
            Segment(start_s, (stop - first) / sfreq)
            for start_s, first, stop in zip(starts_s, self.first_samples, stops, strict=True)
        ]
        self.sfreq = sfreq
        self.notices = [
            f"The file's clock steps back in {counted(backward, 'place')}. The samples are "
            "joined there, and the clock shown is off from then on."
        ] * bool(backward)

    def true_s(self, stored_s: float) -> float:
        """The true time of a time that counts recorded samples only."""
        number = max(bisect_right(self.first_samples, stored_s * self.sfreq + 1e-4) - 1, 0)
        within_s = stored_s - self.first_samples[number] / self.sfreq
        return round(self.segments[number].start_s + within_s, 9)
