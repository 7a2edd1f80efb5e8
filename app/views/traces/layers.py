"""What lies over the traces and changes without them: the cursor, a selection, marks."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from ...framework.theme import translucent
from ...state.view_state import ViewState
from .layout import MARK_LANE_PX, Page, Pane


@dataclass(frozen=True)
class Drag:
    """What follows a press of the mouse. Both get the time under the pointer."""

    moved: Callable[[float], None]
    dropped: Callable[[float], None] = lambda time_s: None


class Layer:
    def cache_key(self) -> Hashable | None:
        """All beside the page that it draws from, if it is to be drawn ahead with the page."""
        return None

    def draw(self, painter: QPainter, page: Page, pane: Pane) -> None:
        """Called for each pane, with the painter clipped to its plot."""

    def press(self, page: Page, pane: Pane, point: QPointF) -> Drag | None:
        """Take a press of the left button, or leave it to the cursor."""
        return None

    def right_click(self, page: Page, pane: Pane, point: QPointF) -> str:
        """Select what it shows at the point, and say what kind of thing that is."""
        return ""

    def tip(self, page: Page, pane: Pane, point: QPointF) -> str:
        return ""


class CursorLayer(Layer):
    def __init__(self, view_state: ViewState) -> None:
        self._view_state = view_state

    def draw(self, painter: QPainter, page: Page, pane: Pane) -> None:
        plot, view_state = page.plot(pane), self._view_state
        if selection := view_state.selection:
            box = page.plot(pane)
            box.setLeft(page.x(pane, max(selection.start_s, page.start_s)))
            box.setRight(page.x(pane, min(selection.stop_s, page.stop_s)))
            if box.width() > 0:
                painter.fillRect(box, translucent(page.theme.accent, 0.14))
        if view_state.cursor_s is not None and page.start_s <= view_state.cursor_s <= page.stop_s:
            x = int(page.x(pane, view_state.cursor_s))
            # Faint, because it stands on the very spike that is being judged.
            painter.setPen(QPen(translucent(page.theme.cursor, 0.4), 1))
            painter.drawLine(QLineF(x, plot.top(), x, plot.bottom()))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(page.theme.cursor))
            for y, tip in ((plot.top() + MARK_LANE_PX, 7), (plot.bottom(), -7)):
                corners = ((x - 4, y), (x + 5, y), (x + 0.5, y + tip))
                painter.drawPolygon([QPointF(*corner) for corner in corners])


def draw_layers(painter: QPainter, page: Page, layers: list[Layer]) -> None:
    for pane in page.panes:
        for layer in layers if pane.rows else ():
            painter.save()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            painter.setClipRect(page.plot(pane))
            layer.draw(painter, page, pane)
            painter.restore()
