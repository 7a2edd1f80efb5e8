"""What the figures of spectra and templates share: their frame, and a coloured matrix."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPainter, QPen

from ....core.arrays import Floats
from ....core.plots import with_unit
from ....core.recording.traces import Row
from ....core.spectra.colours import Range
from ...framework.theme import Theme, drawing_font
from ...plotting.colour_bar import draw_colour_bar
from ...plotting.text import LEFT, RIGHT, write

LINE_PX = 15

_LABEL_PX, _SMALLEST_LABEL_PX = 11, 8.5
_WIDEST_LABEL_PX = 150
_MOST_NOTICES = 3


def body_of(box: QRectF, notices: Sequence[str]) -> QRectF:
    """The part of a figure between its heading and its notices."""
    return box.adjusted(12, 50, -12, -8 - LINE_PX * min(len(notices), _MOST_NOTICES))


def draw_frame(
    painter: QPainter, box: QRectF, theme: Theme, title: str, basis: str, notices: Sequence[str]
) -> None:
    painter.fillRect(box, QColor(theme.paper))
    body = body_of(box, notices)
    line = QRectF(body.left(), box.top() + 6, body.width(), 20)
    write(painter, line, title, theme.ink, 15, LEFT, bold=True)
    write(painter, line.translated(0, 19), basis, theme.faint, 12, LEFT)
    lines = [*notices[: _MOST_NOTICES - 1], " ".join(notices[_MOST_NOTICES - 1 :])]
    for number, notice in enumerate(filter(None, lines)):
        line = QRectF(body.left(), body.bottom() + 4 + number * LINE_PX, body.width(), LINE_PX)
        write(painter, line, f"Notice: {notice}", theme.ink, 11, LEFT)


def draw_range(painter: QPainter, box: QRectF, theme: Theme, colours: Range) -> None:
    """A bar of the colours between the values of its ends."""
    unit = colours.unit if colours.scale == "cyclic" else f" {colours.unit}".rstrip()
    low = with_unit(colours.lowest) + unit * (colours.scale == "cyclic")
    high = "+" * (colours.scale != "positive") + with_unit(colours.limit) + unit
    high += ", log" * colours.logarithmic
    draw_colour_bar(painter, box, theme, colours.along(np.linspace(0, 1, 96)), (low, high))


def text_px(text: str) -> float:
    return QFontMetricsF(drawing_font(_LABEL_PX)).horizontalAdvance(text)


def labels_px(rows: Sequence[Row], height: float, most: float) -> float:
    """The room that `draw_matrix` should have on its left, where there is at `most` so much."""
    width, crowded = _label_px(rows), height / len(rows) < _SMALLEST_LABEL_PX
    return width * (2 if crowded and 2 * width <= most else 1)


def draw_matrix(
    painter: QPainter,
    box: QRectF,
    theme: Theme,
    rows: Sequence[Row],
    values: Floats,
    colours: Range,
    room_px: float,
) -> None:
    """A cell for each value. Crowded labels shrink, stand in two columns, and then thin out."""
    _draw_cells(painter, box, theme, colours.colours(values))
    step, width = box.height() / len(rows), _label_px(rows)
    columns = 2 if step < _SMALLEST_LABEL_PX and room_px >= 2 * width else 1
    # An even stride would name one side only where left and right alternate.
    every = math.ceil(_SMALLEST_LABEL_PX / step / columns) | 1
    size = min(int(step * columns * every) + 1, _LABEL_PX)
    for count, index in enumerate(range(0, len(rows), every)):
        row, left = rows[index], box.left() - width * (1 + count % columns)
        place = QRectF(left, box.top() + index * step, width - 4, step)
        write(painter, place, row.label, theme.of_row(row), size, RIGHT, italic=bool(row.computed))


def _label_px(rows: Sequence[Row]) -> float:
    return min(max(text_px(row.label) for row in rows) + 8, _WIDEST_LABEL_PX)


def _draw_cells(painter: QPainter, box: QRectF, theme: Theme, cells: NDArray[np.uint8]) -> None:
    # PDF viewers would blur an image with one pixel a cell.
    grown = cells.repeat(-(-600 // len(cells)), axis=0).repeat(-(-600 // cells.shape[1]), axis=1)
    height, width, _ = grown.shape
    image = QImage(grown.data, width, height, 3 * width, QImage.Format.Format_RGB888)
    painter.drawImage(box, image.copy())
    outline(painter, box, theme.grid)


def outline(painter: QPainter, box: QRectF, colour: str, width: float = 1) -> None:
    painter.setPen(QPen(QColor(colour), width))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(box)
