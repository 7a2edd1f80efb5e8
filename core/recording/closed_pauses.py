"""Times to and from the programs that close a recording's pauses, so that marks keep their samples.

MNE, BESA, Brainstorm and AnyWave show the samples end to end, and BIDS tables are made with them.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

from .recording import Recording
from .stored_time import StoredTime

T = TypeVar("T")
"""A dataclass with `onset_s` and `duration_s`."""

CLOSED_NOTICE = (
    "The times count the recorded samples and leave out the pauses, as other programs do."
)


def has_closed_pauses(recording: Recording | None) -> bool:
    return bool(recording and recording.pauses_closed and recording.gaps)


def keeps_true_time(recording: Recording) -> bool:
    """Whether the format's own annotations count the pauses, as those of EDF+ do."""
    return bool(recording.signal_numbers)


def in_stored_time(items: Sequence[T], recording: Recording) -> list[T]:
    time = StoredTime(recording.segments)
    return [_moved(item, time.stored_span_s(*_span_s(item))) for item in items]


def in_true_time(
    items: Sequence[T],
    recording: Recording | None,
    notices: list[str],
    *,
    samples: Sequence[float | None] = (),
    table: bool = False,
) -> list[T]:
    """Another program's marks on our clock. A notice says how they are read, where that matters.

    A `table` may have been made on either clock, which its `samples` can settle.
    """
    if not recording or not has_closed_pauses(recording):
        return list(items)
    time, step_s = StoredTime(recording.segments), 1.5 / recording.sfreq
    moved = [_moved(item, time.true_span_s(*_span_s(item))) for item in items]
    if moved == list(items):
        return moved
    onsets_s = [_span_s(item)[0] for item in items]
    counted = [(t, n / recording.sfreq) for t, n in zip(onsets_s, samples, strict=False) if n]
    as_stored = bool(counted) and all(abs(t - stored_s) < step_s for t, stored_s in counted)
    as_true = bool(counted) and all(abs(time.stored_s(t) - s) < step_s for t, s in counted)
    if as_stored != as_true:
        return moved if as_stored else list(items)
    fits_stored = max(onsets_s) <= time.stop_s
    fits_true = all(abs(time.true_s(time.stored_s(t)) - t) < step_s for t in onsets_s)
    if fits_stored == fits_true:
        fits_stored = fits_stored and not (table and keeps_true_time(recording))
    notices.append(
        "The recording has pauses, and the marks' times are taken to "
        + ("leave them out, as other programs do" if fits_stored else "include them")
        + ". Check a mark after a pause."
    )
    return moved if fits_stored else list(items)


def _span_s(item: Any) -> tuple[float, float]:
    return item.onset_s, item.duration_s


def _moved(item: Any, span_s: tuple[float, float]) -> Any:
    return replace(item, onset_s=span_s[0], duration_s=span_s[1])
