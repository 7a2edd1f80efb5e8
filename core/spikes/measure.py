"""The size, length and place of one spike."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import BrainwardError
from ..meg.helmet import has_meg
from ..readers.opening import as_recording
from ..recording.recording import AnyRecording, require_recorded
from ..review.review import Review
from ..signal.filters import SPIKE_FILTERS
from ..signal.mixing import mix
from .epochs import Epochs
from .fields import brain_operator, electrode_operator

HOW_MEASURED = f"average reference, {SPIKE_FILTERS.band}"

# A sharp wave lasts up to 200 ms, most of it after the peak.
_REACH_S = 0.15
# One electrode may peak this much before or after the whole field does.
_PEAK_SLACK_S = 0.012
# A flank ends where it has flattened to this fraction of its steepest slope.
_FLAT = 0.15


@dataclass(frozen=True)
class Measurement:
    """Taken at 2–35 Hz. The electrode is against the average of all."""

    electrode: str
    amplitude_v: float
    """From the foot of the rising flank to the peak, with its sign."""
    duration_s: float
    """From the foot of the rising flank to the foot of the falling one."""
    source: str | None
    """The largest trace of source space 25; None if the electrodes are too few for it."""
    source_uncertain: bool = False
    """Whether no good electrode lies over that source."""
    sides: tuple[str, str] | None = None
    """That of the electrode and that of the source, if one is left and the other right."""

    @property
    def figures(self) -> str:
        size = f"{self.amplitude_v * 1e6:+.0f}".replace("-", "−")
        line = f"{size} µV at {self.electrode}, {self.duration_s * 1000:.0f} ms"
        if self.source:
            line += f", source {self.source}" + " (uncertain)" * self.source_uncertain
        return line

    @property
    def warning(self) -> str:
        if not self.sides:
            return ""
        return (
            f"The sides disagree: largest on the {self.sides[0]} of the scalp, but on the "
            f"{self.sides[1]} in source space. Judge the side from the map."
        )

    def columns(self) -> dict[str, object]:
        """For a table's row, in µV and ms."""
        return {
            "electrode": self.electrode,
            "amplitude_uv": round(self.amplitude_v * 1e6, 2),
            "duration_ms": round(self.duration_s * 1e3, 2),
            "source": self.source,
            "source_uncertain": self.source_uncertain,
            "sides_disagree": self.sides is not None,
        }

    def __str__(self) -> str:
        return ". ".join(filter(None, [f"{self.figures} ({HOW_MEASURED})", self.warning]))


def measure_spike(
    recording: AnyRecording, time_s: float, review: Review | None = None
) -> Measurement:
    """Measure a spike of either polarity, at 2–35 Hz against the average.

    Args:
        recording: A `Recording`, or an MNE Raw, Epochs or Evoked.
        time_s: Its peak, in seconds.
        review: Gives bad electrodes, artifact spans, artifact correction and the head.
    """
    recording, review = as_recording(recording), review or Review()
    require_recorded(recording, time_s, "The spike")
    if has_meg(recording) and not any(channel.electrode for channel in recording.channels):
        raise BrainwardError("Spikes are measured in the EEG, and this recording has only MEG.")
    reach = round(_REACH_S * recording.sfreq)
    data = Epochs(recording, review).read(time_s, reach, 2 * reach + 1, SPIKE_FILTERS)
    electrodes = electrode_operator(recording, review)
    scalp = mix(electrodes.matrix, data)
    if not np.isfinite(scalp).all():
        raise BrainwardError(f"The spike at {time_s:g} s cannot be measured: samples are missing.")

    # As in the map. Against its surroundings, a spike would be measured from its slow wave.
    heights = scalp[:, reach]
    row = int(np.abs(heights).argmax())
    sign, slack = np.sign(heights[row]), round(_PEAK_SLACK_S * recording.sfreq)
    upright = scalp[row] * sign
    peak = reach - slack + int(upright[reach - slack : reach + slack + 1].argmax())
    rise, fall = flank_samples(upright[peak::-1]), flank_samples(upright[peak:])
    amplitude_v = float(sign * (upright[peak] - upright[peak - rise]))
    measured = electrodes.labels[row], amplitude_v, (rise + fall) / recording.sfreq
    try:
        sources = brain_operator("source25", recording, review)
    except BrainwardError:
        return Measurement(*measured, None)
    source = sources.rows[int(np.abs(mix(sources.matrix, data)[:, reach]).argmax())]
    sides = str(electrodes.rows[row].side), str(source.side)
    disagree = set(sides) == {"left", "right"}
    return Measurement(*measured, source.label, bool(source.computed), sides if disagree else None)


def flank_samples(from_peak: NDArray[np.floating]) -> int:
    """The samples from a peak down to the foot of its flank."""
    drops = -np.diff(from_peak)
    steepest = np.maximum.accumulate(drops)
    # A notch near the top is not the foot.
    low = from_peak[:-1] <= (from_peak[0] + max(from_peak.min(), 0)) / 2
    feet = np.flatnonzero((drops < _FLAT * steepest) & low)
    return int(feet[0]) if len(feet) else int(from_peak.argmin())
