"""Drawing the parts of the editor's head: its outline, electrodes, arrows and sources."""

import math
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from ....core.head.electrodes import side_of
from ....core.head.source import Source
from ....core.maps.colouring import COLOURS
from ....core.recording.traces import Site
from ...framework.theme import Theme, drawing_font, translucent
from ...plotting.text import CENTRE, around

OUTLINE = 1.53
"""In units of the way from the vertex to the equator."""


@dataclass(frozen=True)
class Spot:
    name: str
    site: Site
    recorded: bool
    small: bool
    """One of a dense cap: a dot whose name is in its tool tip."""


def draw_link(
    painter: QPainter, theme: Theme, start: QPointF, end: QPointF, radius: float, *, selected: bool
) -> None:
    """An arrow from the first electrode of a bipolar trace to the second."""
    along = (end - start) / max(distance(start, end), 1)
    across, tip = QPointF(along.y(), -along.x()), end - along * radius
    colour = translucent(theme.cursor, 1) if selected else translucent(theme.faint, 0.75)
    painter.setPen(QPen(colour, 2.5 if selected else 1.3))
    painter.drawLine(start, tip - along * 4)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawPolygon([tip, tip - along * 7 + across * 3.5, tip - along * 7 - across * 3.5])


def draw_spot(
    painter: QPainter,
    theme: Theme,
    spot: Spot,
    name: str,
    point: QPointF,
    radius: float,
    weight: float,
    share: float,
    *,
    ringed: bool,
    bad: bool,
) -> None:
    """`share` is `weight` over the largest."""
    edge = text = QColor(theme.of_side(side_of(spot.site)) if spot.recorded else theme.faint)
    ground = QColor(theme.panel if spot.recorded else theme.paper)
    if weight:
        ground = QColor(*(round(value) for value in COLOURS[round(127 + 127 * share)]))
        text = QColor("white" if abs(share) > 0.65 else "black")
    pen = QPen(edge, 1, Qt.PenStyle.SolidLine if spot.recorded else Qt.PenStyle.DashLine)
    painter.setPen(QPen(QColor(theme.grid)) if spot.small else pen)
    painter.setBrush(ground)
    painter.drawEllipse(point, radius, radius)
    if ringed:
        painter.setPen(QPen(QColor(theme.cursor), 3))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(point, radius + 2, radius + 2)
    if spot.small:
        return
    numbered = abs(share) >= 0.005 and radius >= 13
    font = drawing_font(max(min(round(radius * 0.78), 14), 8), italic=not spot.recorded)
    font.setStrikeOut(bad)
    painter.setFont(font)
    painter.setPen(text)
    lift = QPointF(0, radius * 0.32 * numbered)
    painter.drawText(around(point - lift), CENTRE, name)
    if numbered:
        painter.setFont(drawing_font(min(round(radius * 0.6), 12)))
        painter.drawText(around(point + lift * 1.15), CENTRE, _short(weight))


def draw_source(
    painter: QPainter, theme: Theme, source: Source, point: QPointF, *, selected: bool
) -> None:
    colour = QColor(theme.cursor if selected else theme.of_side(source.side))
    painter.setPen(QPen(QColor(theme.paper), 1.5))
    painter.setBrush(colour)
    if source.kind == "regional":
        corners = ((0, -9), (9, 0), (0, 9), (-9, 0))
        painter.drawPolygon(QPolygonF([point + QPointF(*corner) for corner in corners]))
    else:
        painter.drawEllipse(point, 6, 6)
        right, front, _ = source.directions[0]
        painter.setPen(QPen(colour, 3))
        painter.drawLine(point, point + QPointF(right, -front) * 20)
    painter.setFont(drawing_font(11, bold=True))
    width = painter.fontMetrics().horizontalAdvance(source.name) + 4
    box = QRectF(point.x() - width / 2, point.y() + 9, width, 13)
    painter.fillRect(box, translucent(theme.paper, 0.8))
    painter.setPen(colour)
    painter.drawText(box, CENTRE, source.name)


def _short(weight: float) -> str:
    """A weight in five letters at most."""
    size = abs(weight)
    digits = f"{size:.0f}" if size >= 10 else f"{size:.2g}" if size >= 0.1 else f"{size:.3f}"
    return ("+" if weight > 0 else "−") + digits.removeprefix("0")


def distance(one: QPointF, other: QPointF) -> float:
    return math.hypot(one.x() - other.x(), one.y() - other.y())
