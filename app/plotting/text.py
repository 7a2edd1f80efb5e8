"""Drawing one line of text."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from ..framework.theme import drawing_font

CENTRE = Qt.AlignmentFlag.AlignCenter
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def write(
    painter: QPainter,
    box: QRectF,
    text: str,
    colour: str,
    size: int = 11,
    align: Qt.AlignmentFlag = CENTRE,
    *,
    bold: bool = False,
    italic: bool = False,
) -> float:
    """Plain text, cut short where the box is too narrow. Gives its width."""
    painter.setFont(drawing_font(size, bold=bold, italic=italic))
    painter.setPen(QColor(colour))
    metrics = painter.fontMetrics()
    text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, round(box.width()))
    painter.drawText(box, align | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip, text)
    return metrics.horizontalAdvance(text)


def around(point: QPointF) -> QRectF:
    """A box for a short text that is centred on a point."""
    return QRectF(point.x() - 50, point.y() - 10, 100, 20)
