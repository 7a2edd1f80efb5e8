"""A page drawn without a window."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from ...core.errors import BrainwardError
from ...core.montage.operator import Operator
from ...core.recording.levels import largest_shown
from ...core.recording.recording import Recording
from ...core.recording.traces import SCALP_KINDS
from ...core.review.operators import reviewed_operator, reviewed_scalp
from ...core.review.review import Review
from ...core.review.snapping import peak_s
from ...core.review.store import ReviewStore
from ...core.signal.filters import idle_filters
from ..case import Case
from ..maps.plate import facing_field
from ..settings import Settings
from ..traces.viewing import GAIN_STEPS, Look, Viewing, stepped
from .sheet import SHEET_PX, TOP, save_sheet, sheet_page, width_for

_AVERAGE_PEAK_MM = 14


def opening_gains(recording: Recording, review: Review, look: Look, eeg: float | None) -> Look:
    """Gains in step with `eeg` µV/mm. Without that, an average is fitted to the page."""
    if eeg is not None:
        factor = eeg / look.gain("eeg")
        return look.with_gains(**{k: float(f"{look.gain(k) * factor:.3g}") for k in SCALP_KINDS})
    operators = (reviewed_operator(m, recording, review, look.spline) for m in look.montages)
    return fitted_gains(recording, operators, look)


def fitted_gains(recording: Recording, operators: Iterable[Operator], look: Look) -> Look:
    """Gains at which an average fills the page. Running EEG keeps its own."""
    if recording.averaged is None:
        return look
    channels = recording.read(filters=look.filters)
    for operator in reversed(list(operators)):
        for kind, largest in largest_shown(operator.apply(channels)).items():
            if kind in SCALP_KINDS and largest:
                look = look.with_gains(**{kind: stepped(largest / _AVERAGE_PEAK_MM, GAIN_STEPS, 1)})
    return look


def save_page(
    path: Path,
    recording: Recording,
    review: Review,
    look: Look,
    start_s: float | None,
    cursor_s: float | None,
    span_s: float | None = None,
) -> list[str]:
    """Without a start the page is around the cursor; without a cursor, at the page's peak."""
    if recording.averaged is not None:
        rest_s = recording.stop_s - (recording.start_s if start_s is None else start_s)
        look, span_s = replace(look, zoom_s=span_s or rest_s), None
    case = Case(recording, ReviewStore(recording), review)
    case.events = recording.events
    viewing = Viewing(case, Settings(stored=False), look)
    notices = [n for pane in range(len(look.montages)) for n in viewing.operator(pane).notices]
    width = width_for(viewing, span_s) if span_s else SHEET_PX[0]
    viewing.span_s = sheet_page(viewing, width, SHEET_PX[1]).span_s
    if start_s is not None:
        viewing.start_s = start_s
    if cursor_s is None:
        reach_s = min(viewing.span_s, recording.stop_s - viewing.start_s) / 2
        scalp, middle_s = reviewed_scalp(recording, review), viewing.start_s + reach_s
        cursor_s = peak_s(recording, scalp, middle_s, look.filters, reach_s=0.98 * reach_s)
        viewing.cursor_s = cursor_s if viewing.on_page(cursor_s) else None
    else:
        if start_s is not None and not viewing.on_page(cursor_s):
            if span_s or look.zoom_s or not 0 <= cursor_s - start_s < 30:
                raise BrainwardError(
                    f"The cursor at {cursor_s:g} s is not on the page, which runs from "
                    f"{viewing.start_s:g} to {viewing.stop_s:.1f} s."
                )
            width = width_for(viewing, cursor_s - start_s + 1)
            viewing.span_s = sheet_page(viewing, width, SHEET_PX[1]).span_s
        viewing.set_cursor(cursor_s)
    save_sheet(path, viewing, (width, SHEET_PX[1]), facing_field(viewing, TOP))
    return notices + idle_filters(look.filters, recording.sfreq)
