"""A page drawn without a window."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ....core.errors import BrainwardError
from ....core.montage.operator import Operator
from ....core.recording.levels import largest_shown
from ....core.recording.projected import read_to_draw
from ....core.recording.recording import Recording
from ....core.recording.traces import SCALP_KINDS
from ....core.review.operators import reviewed_operator, reviewed_scalp
from ....core.review.review import Review
from ....core.review.snapping import peak_s
from ....core.review.store import ReviewStore
from ....core.signal.filters import idle_filters
from ...state.session import Session
from ...state.settings import Settings
from ...state.view_state import GAIN_STEPS, DisplaySettings, ViewState, stepped
from ...views.maps.figure import facing_field
from .figure import SHEET_PX, TOP, figure_page, save_page_figure, width_for

_AVERAGE_PEAK_MM, _LARGEST_MM = 14, 10


def opening_gains(
    recording: Recording, review: Review, display: DisplaySettings, eeg: float | None
) -> DisplaySettings:
    """Gains in step with `eeg` µV/mm. Without that, an average is fitted to the page."""
    if eeg is not None:
        factor = eeg / display.gain("eeg")
        return display.with_gains(
            **{k: float(f"{display.gain(k) * factor:.3g}") for k in SCALP_KINDS}
        )
    operators = (reviewed_operator(m, recording, review, display.spline) for m in display.montages)
    return fitted_gains(recording, operators, display)


def fitted_gains(
    recording: Recording, operators: Iterable[Operator], display: DisplaySettings
) -> DisplaySettings:
    """Gains at which an average fills the page. Running EEG keeps its own."""
    if recording.averaged is None:
        return display
    channels = recording.read(filters=display.filters)
    for operator in reversed(list(operators)):
        for kind, largest in largest_shown(operator.apply(channels)).items():
            if kind in SCALP_KINDS and largest:
                display = display.with_gains(
                    **{kind: stepped(largest / _AVERAGE_PEAK_MM, GAIN_STEPS, 1)}
                )
    return display


def save_page(
    path: Path,
    recording: Recording,
    review: Review,
    display: DisplaySettings,
    start_s: float | None,
    cursor_s: float | None,
    span_s: float | None = None,
    *,
    named: bool = False,
) -> list[str]:
    """Without a start the page is around the cursor; without a cursor, at the page's peak."""
    if recording.averaged is not None:
        rest_s = recording.stop_s - (recording.start_s if start_s is None else start_s)
        display, span_s = replace(display, zoom_s=span_s or rest_s), None
    session = Session(recording, ReviewStore(recording), review)
    session.events = recording.events
    view_state = ViewState(session, Settings(stored=False), display)
    notices = [
        n for pane in range(len(display.montages)) for n in view_state.operator(pane).notices
    ]
    width = width_for(view_state, span_s) if span_s else SHEET_PX[0]
    view_state.span_s = figure_page(view_state, width, SHEET_PX[1]).span_s
    if start_s is not None:
        view_state.start_s = start_s
    if cursor_s is None:
        reach_s = min(view_state.span_s, recording.stop_s - view_state.start_s) / 2
        scalp, middle_s = reviewed_scalp(recording, review), view_state.start_s + reach_s
        cursor_s = peak_s(recording, scalp, middle_s, display.filters, reach_s=0.98 * reach_s)
        view_state.cursor_s = cursor_s if view_state.on_page(cursor_s) else None
    else:
        if start_s is not None and not view_state.on_page(cursor_s):
            if span_s or display.zoom_s or not 0 <= cursor_s - start_s < 30:
                raise BrainwardError(
                    f"The cursor at {cursor_s:g} s is not on the page, which runs from "
                    f"{view_state.start_s:g} to {view_state.stop_s:.1f} s."
                )
            width = width_for(view_state, cursor_s - start_s + 1)
            view_state.span_s = figure_page(view_state, width, SHEET_PX[1]).span_s
        view_state.set_cursor(cursor_s)
    save_page_figure(
        path, view_state, (width, SHEET_PX[1]), facing_field(view_state, TOP), named=named
    )
    return notices + idle_filters(display.filters, recording.sfreq)


def readable_gains(
    view_state: ViewState, display: DisplaySettings, span_s: tuple[float, float]
) -> DisplaySettings:
    """The display, less sensitive where the traces of a stretch would run through each other."""
    with suppress(BrainwardError):
        for montage in display.montages:
            operator = view_state.session.operator(montage, None, display.spline)
            read = read_to_draw(view_state.recording, operator.matrix, span_s, display.filters)
            traces = replace(read, rows=operator.rows)
            for kind, largest in largest_shown(traces).items():
                needed = stepped(largest / _LARGEST_MM, GAIN_STEPS, 1)
                display = display.with_gains(**{kind: max(display.gain(kind), needed)})
    return display
