"""How the source workspace writes its numbers."""

from ....core.recording.recording import Recording
from ....core.sources.result import FittedSource
from ....core.text import signed


def when_text(recording: Recording, time_s: float, *, unit: bool = True) -> str:
    """Milliseconds in an average, and seconds in running EEG."""
    if recording.averaged is None:
        return signed(time_s, 3) + " s" * unit
    return signed(time_s * 1e3, 1) + " ms" * unit


def size_text(fitted: FittedSource) -> str:
    size, unit = (
        (fitted.peak * 1e6, "µV") if fitted.source.topography else (fitted.peak * 1e9, "nAm")
    )
    return f"{signed(size, int(abs(size) < 20))} {unit}"
