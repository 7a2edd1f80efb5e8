"""The tool bar's icons, drawn in the theme's ink on a grid of 16 by 16."""

from functools import cache

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPen, QPixmap

# Lines are parted by "|". One that starts with "*" is filled, and "o" is a circle with its radius.
_ICONS = {
    "open": "1,13 1,3 6,3 7,5 13,5 13,7|1,13 4,7 15,7 12,13 1,13",
    "worklist": "2,4 3,4|6,4 14,4|2,8 3,8|6,8 14,8|2,12 3,12|6,12 14,12",
    "previous": "10,3 5,8 10,13",
    "play": "*5,3 13,8 5,13",
    "next": "6,3 11,8 6,13",
    "ruler": "1,5 15,5 15,11 1,11 1,5|4.5,5 4.5,8|8,5 8,9|11.5,5 11.5,8",
    "spike": "1,10 4,10 6,2 8,14 10,8 12,7 15,10",
    "comment": "2,3 14,3 14,11 8,11 5,14 5,11 2,11 2,3",
    "seizure": "1,8 3,6 4.5,11 6.5,3 8.5,14 10.5,2 12.5,13 15,6",
    "artifact": "2,3 14,3 14,13 2,13 2,3|5.5,5.5 10.5,10.5|10.5,5.5 5.5,10.5",
    "annotation": "1,8 4,5 8,3.5 12,5 15,8 12,11 8,12.5 4,11 1,8|o8,8,2",
    "pin": "5,2 11,2|6,2 6,7 3.5,10 12.5,10 10,7 10,2|8,10 8,15",
    "beside": "1,3 15,3 15,13 1,13 1,3|8,3 8,13",
    "standard": "3,2 3,6 7,6|3,6 6,3 10,3 13,6 13,10 10,13 6,13 3.5,11",
    "detect": "4,1 1,1 1,15 4,15|12,1 15,1 15,15 12,15|3.5,10 6,10 8,4 10,12 11,9 12.5,9",
    "trends": "1,2 1,14 15,14|3,11 6,10 8,4 10,9 15,8",
    "find": "o6.5,6.5,4.5|10,10 14.5,14.5",
    "average": "1,10 5,10 8,2 11,10 15,10|2,14 14,14",
    "sources": "o8,8,6.5|6,10 10.5,5.5|o6,10,1",
    "cortex": "3,11 1,8 3,4 8,2.5 13,4 15,8 14,11 9,11 7,13 4,13 3,11|5,9.5 10,7.5|8,3 7,6",
    "report": "3,1 10,1 13,4 13,15 3,15 3,1|6,7 10,7|6,11 10,11",
    "done": "2,9 6,13 14,3",
    "close": "4,4 12,12|12,4 4,12",
}
_SIDE_PX = 64


@cache
def icon(name: str, colour: str) -> QIcon:
    picture = QPixmap(_SIDE_PX, _SIDE_PX)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(_SIDE_PX / 16, _SIDE_PX / 16)
        pen = QPen(QColor(colour), 1.4, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin)
        painter.setPen(pen)
        for line in _ICONS[name].split("|"):
            numbers = [[float(n) for n in point.split(",")] for point in line.lstrip("*o").split()]
            points = [QPointF(*point[:2]) for point in numbers]
            painter.setBrush(QColor(colour) if line[0] == "*" else Qt.BrushStyle.NoBrush)
            if line[0] == "o":
                painter.drawEllipse(points[0], numbers[0][2], numbers[0][2])
            elif line[0] == "*":
                painter.drawPolygon(points)
            else:
                painter.drawPolyline(points)
    return QIcon(picture)
