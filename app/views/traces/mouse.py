"""What a click on the page means."""

from PySide6.QtCore import QPointF
from PySide6.QtGui import QFontMetricsF

from ....core.errors import BrainwardError, Failure
from ....core.recording.traces import SCALP_KINDS, Row
from ....core.review.snapping import peak_s
from ...framework.theme import drawing_font
from ...state.view_state import Selection, ViewState
from .grid import label_box
from .layers import Drag
from .layout import Page, Pane

_SNAP_PX = 5


def label_at(pane: Pane, point: QPointF) -> tuple[Row, str] | None:
    """The trace whose label is at a point, and the electrode or channel that is meant."""
    place = pane.row_at(point.y())
    if place is None or abs(pane.baselines[place] - point.y()) > min(pane.pitch / 2, 10):
        return None
    row, label = pane.rows[place], pane.labels[place]
    if row.kind not in SCALP_KINDS or not row.electrodes:
        return row, row.label
    # Of F7-T7, the half that is clicked.
    last_half_px = QFontMetricsF(drawing_font()).horizontalAdvance(label.rpartition("-")[2]) + 2
    on_last = point.x() > label_box(pane, 0).right() - last_half_px
    return row, row.electrodes[-1 if on_last else 0]


def toggle_bad(view_state: ViewState, row: Row, name: str) -> None:
    session = view_state.session
    channels = {c.short_label: c.electrode or c.label for c in session.recording.channels}
    name = name if name in session.scalp().names else channels.get(name, name)
    if name not in {*session.scalp().names, *channels.values()}:
        raise BrainwardError(
            f"{row.label} is computed: there is no electrode {name} to mark as bad."
        )
    bad = name not in session.bad
    label = f"Mark {name} as bad" if bad else f"Restore {name}"
    session.edit(label, session.review.with_bad(name, bad))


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


def selection_drag(view_state: ViewState, from_s: float, pane: int, row: int) -> Drag:
    from_s = min(max(from_s, view_state.recording.start_s), view_state.recording.stop_s)

    def select(one_s: float, other_s: float) -> None:
        if one_s != other_s:
            view_state.select(Selection(min(one_s, other_s), max(one_s, other_s), pane, row))

    # With Shift and a click alone, the selection reaches from the cursor, across pages too.
    if view_state.cursor_s is not None:
        select(view_state.cursor_s, from_s)
    return Drag(lambda time_s: select(from_s, time_s))
