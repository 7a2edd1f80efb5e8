"""What a click on the page means."""

from PySide6.QtCore import QPointF

from ....core.errors import Failure
from ....core.review.snapping import peak_s
from ...state.view_state import Selection, ViewState
from .layers import Drag
from .layout import Page, Pane

_SNAP_PX = 5


def cursor_drag(
    view_state: ViewState, page: Page, pane: Pane, point: QPointF, *, exact: bool
) -> Drag:
    """A click takes the cursor to the peak of the trace under it. A drag leads it freely."""
    time_s, place = page.time_s(pane, point.x()), pane.row_at(point.y())
    snaps = view_state.settings.values.click_snaps and not exact
    if snaps and place is not None and not isinstance(pane.operator, Failure):
        time_s = peak_s(
            view_state.recording,
            view_state.session.scalp(view_state.recording),
            time_s,
            pane.rows[place].style.filters(view_state.display.filters),
            trace=pane.operator.matrix[place],
            reach_s=min(_SNAP_PX / page.px_per_s, 0.04),
        )
    view_state.select(None)
    view_state.set_cursor(time_s)
    return Drag(view_state.set_cursor)


def selection_drag(
    view_state: ViewState, from_s: float, pane: int, row: int, *, from_cursor: bool
) -> Drag:
    from_s = min(max(from_s, view_state.recording.start_s), view_state.recording.stop_s)

    def select(one_s: float, other_s: float) -> None:
        if one_s != other_s:
            view_state.select(Selection(min(one_s, other_s), max(one_s, other_s), pane, row))

    # With Shift and a click alone, the selection reaches from the cursor, across pages too.
    if from_cursor and view_state.cursor_s is not None:
        select(view_state.cursor_s, from_s)
    return Drag(lambda time_s: select(from_s, time_s))
