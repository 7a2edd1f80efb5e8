"""The one colour bar."""

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPen

from ..framework.theme import Theme
from .text import LEFT, RIGHT, write

_STOPS = 49


def draw_colour_bar(
    painter: QPainter,
    box: QRectF,
    theme: Theme,
    colours: ArrayLike,
    ends: tuple[str, str],
    *,
    steps: int = 0,
    font_px: int = 11,
) -> None:
    """`colours` are rows of red, green and blue, between the texts of the `ends`.

    Ticks part it into `steps`, as contour lines part a map.
    """
    low_px, high_px = (
        write(painter, box, text, theme.ink, font_px, align) + font_px / 2
        for text, align in zip(ends, (LEFT, RIGHT), strict=True)
    )
    width = max(box.width() - low_px - high_px, 0)
    bar = QRectF(box.left() + low_px, box.center().y() - 4, width, 8)
    gradient, table = QLinearGradient(bar.topLeft(), bar.topRight()), np.asarray(colours)
    for share in np.linspace(0, 1, _STOPS).tolist():
        gradient.setColorAt(share, QColor(*map(int, table[round(share * (len(table) - 1))])))
    painter.fillRect(bar, gradient)
    painter.setPen(QPen(QColor(0, 0, 0, 110), 0))
    for x in (round(bar.left() + width * step / steps) for step in range(1, steps)):
        painter.drawLine(QLineF(x, bar.top(), x, bar.bottom() - 1))
