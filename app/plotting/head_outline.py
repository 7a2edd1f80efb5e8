"""The one outline of a flat head."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter, QPen

from ..framework.theme import Theme
from .text import around, write

NOSE_UP = ((-0.12, 0.98), (0.0, 1.15), (0.12, 0.98))


def draw_head_outline(
    painter: QPainter,
    theme: Theme,
    centre: QPointF,
    radius_px: float,
    nose: Sequence[tuple[float, float]] = NOSE_UP,
    sides: str = "LR",
) -> None:
    """Left is on the left. The `nose` is corners to the right and up, in units of the radius."""
    painter.setPen(QPen(QColor(theme.faint), 1))
    painter.setBrush(QColor(theme.paper))
    painter.drawPolygon([centre + QPointF(right, -up) * radius_px for right, up in nose])
    painter.drawEllipse(centre, radius_px, radius_px)
    for letter, sign, colour in (("L", -1, theme.left), ("R", 1, theme.right)):
        if letter in sides:
            corner = centre + QPointF(0.95 * sign, -0.97) * radius_px
            write(painter, around(corner), letter, colour, 14, bold=True)
