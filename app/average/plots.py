"""The plots of focality: F(n) for one spike and for all, and each spike's F(3) in both spaces."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from ...core.arrays import Floats
from ...core.spikes.focality import HEADLINE, Focality, p_text
from ..theme import Theme, drawing_font, translucent

# Neither is the blue or the red that stand for the two sides.
SCALP_COLOUR, SOURCE_COLOUR = "#c77c00", "#12967a"

_FLAGS = Qt.AlignmentFlag
_PER_CENT = (0, 20, 40, 60, 80, 100)
_MOST_DOTS = 3000


@dataclass(frozen=True)
class Axes:
    """A plot with per cent upward, and `left` to `right` across."""

    box: QRectF
    left: float
    right: float

    def point(self, x: float, y: float) -> QPointF:
        across = (x - self.left) / (self.right - self.left)
        box = self.box
        return QPointF(box.left() + across * box.width(), box.bottom() - y / 100 * box.height())

    def line(self, curve: Floats) -> list[QPointF]:
        return [self.point(n, value) for n, value in enumerate(curve.tolist(), 1)]


def plot_boxes(area: QRectF, count: int) -> list[QRectF]:
    """Square plots side by side, with room for their headings and axes."""
    step = min(area.width() / count, area.height())
    side = max(min(step - 84, area.height() - 150), 40)
    left, top = area.center().x() - step * count / 2, area.center().y() - side / 2 + 8
    return [QRectF(round(left + step * n + 60), round(top), side, side) for n in range(count)]


def draw_curves(
    painter: QPainter, box: QRectF, theme: Theme, result: Focality, rows: slice, title: str
) -> None:
    """The mean of these `rows` in each space, in the band that holds the middle half of them."""
    scalp, source, random = result.scalp_curves[rows], result.source_curves[rows], result.background
    axes = Axes(box, 1, scalp.shape[1])
    ticks = (1, HEADLINE, *range(5, scalp.shape[1] + 1, 5))
    _draw_frame(painter, axes, theme, ticks, "Number of traces, n", "F(n), %")
    several = len(scalp) > 1
    _draw_heading(painter, box, theme, title, "Mean, and the middle half of the spikes" * several)
    painter.setPen(QPen(QColor(theme.faint), 1, Qt.PenStyle.DotLine))
    painter.drawLine(axes.point(HEADLINE, 0), axes.point(HEADLINE, 100))
    solid, dashed, dotted = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine
    spaces = [
        ("Source space 25", source, SOURCE_COLOUR, solid),
        ("Scalp, average 25", scalp, SCALP_COLOUR, dashed),
    ]
    if random:
        spaces.insert(1, ("at random times", random.source_curves, SOURCE_COLOUR, dotted))
        spaces.append(("at random times", random.scalp_curves, SCALP_COLOUR, dotted))
    for row, (name, curves, colour, style) in enumerate(spaces):
        mean = curves.mean(axis=0)
        if several and style != dotted:
            low, high = np.percentile(curves, [25, 75], axis=0)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(translucent(colour, 0.2))
            painter.drawPolygon(QPolygonF([*axes.line(low), *reversed(axes.line(high))]))
        pen = QPen(QColor(colour), 1.3 if style == dotted else 2, style)
        painter.setPen(pen)
        painter.drawPolyline(axes.line(mean))
        legend = QRectF(box.right() - 262, box.bottom() - 6 + 19 * (row - len(spaces)), 254, 20)
        painter.drawLine(
            QLineF(legend.left(), legend.center().y(), legend.left() + 20, legend.center().y())
        )
        painter.setPen(QColor(theme.faint if style == dotted else theme.ink))
        painter.setFont(drawing_font(12))
        painter.drawText(legend.adjusted(26, 0, 0, 0), _FLAGS.AlignVCenter, name)
        painter.setFont(drawing_font(12, bold=style != dotted))
        figure = f"F({HEADLINE}) {mean[HEADLINE - 1]:.1f} %"
        painter.drawText(legend, _FLAGS.AlignVCenter | _FLAGS.AlignRight, figure)
    painter.setPen(Qt.PenStyle.NoPen)
    for _, curves, colour, style in spaces:
        radius_px = 2.5 if style == dotted else 4
        painter.setBrush(QColor(colour))
        painter.drawEllipse(axes.line(curves.mean(axis=0))[HEADLINE - 1], radius_px, radius_px)


def pair_points(box: QRectF, result: Focality) -> list[QPointF]:
    pairs = (
        curves[:, HEADLINE - 1].tolist() for curves in (result.scalp_curves, result.source_curves)
    )
    return list(map(Axes(box, 0, 100).point, *pairs))


def draw_pairs(
    painter: QPainter, box: QRectF, theme: Theme, result: Focality, current: int
) -> None:
    axes, name = Axes(box, 0, 100), f"F({HEADLINE})"
    _draw_frame(
        painter, axes, theme, _PER_CENT, f"{name} on the scalp, %", f"{name} in source space, %"
    )
    p_value, random = result.p_background, result.background
    title = "Each spike" if p_value is None else f"Against random times, {p_text(p_value)}"
    _draw_heading(
        painter, box, theme, title, "Dots are spikes; rings are random times" * bool(random)
    )
    painter.setPen(QPen(QColor(theme.faint), 1))
    painter.drawLine(axes.point(0, 0), axes.point(100, 100))
    painter.setFont(drawing_font(11))
    inside = box.adjusted(8, 6, -8, -6)
    painter.drawText(inside, _FLAGS.AlignTop | _FLAGS.AlignLeft, "More focal in\nsource space")
    painter.drawText(inside, _FLAGS.AlignBottom | _FLAGS.AlignRight, "More focal\non the scalp")
    painter.setPen(QPen(translucent(theme.faint, 0.5), 1))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for point in pair_points(box, random) if random else ():
        painter.drawEllipse(point, 2, 2)
    points = pair_points(box, result)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(translucent(theme.ink, 0.75 if len(points) < 200 else 0.3))
    for point in points[:: len(points) // _MOST_DOTS + 1]:
        painter.drawEllipse(point, 3, 3)
    painter.setPen(QPen(QColor(theme.accent), 2))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawEllipse(points[current], 7, 7)


def _draw_heading(painter: QPainter, box: QRectF, theme: Theme, title: str, note: str) -> None:
    for up, text, colour, size in ((48, title, theme.ink, 14), (27, note, theme.faint, 12)):
        painter.setFont(drawing_font(size, bold=size > 12))
        painter.setPen(QColor(colour))
        text = painter.fontMetrics().elidedText(
            text, Qt.TextElideMode.ElideMiddle, int(box.width())
        )
        painter.drawText(
            QRectF(box.left(), box.top() - up, box.width(), 20), _FLAGS.AlignVCenter, text
        )


def _draw_frame(
    painter: QPainter, axes: Axes, theme: Theme, ticks: tuple[int, ...], across: str, upward: str
) -> None:
    box = axes.box
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setPen(QPen(QColor(theme.grid), 0))
    painter.drawLines([QLineF(axes.point(x, 0), axes.point(x, 100)) for x in ticks])
    painter.drawLines(
        [QLineF(axes.point(axes.left, y), axes.point(axes.right, y)) for y in _PER_CENT]
    )
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setFont(drawing_font(11))
    painter.setPen(QColor(theme.faint))
    for x in ticks:
        painter.drawText(
            QRectF(axes.point(x, 0).x() - 20, box.bottom() + 3, 40, 16), _FLAGS.AlignCenter, str(x)
        )
    for y in _PER_CENT:
        label = QRectF(box.left() - 36, axes.point(0, y).y() - 8, 30, 16)
        painter.drawText(label, _FLAGS.AlignRight | _FLAGS.AlignVCenter, str(y))
    painter.setFont(drawing_font(12))
    painter.setPen(QColor(theme.ink))
    painter.drawText(
        QRectF(box.left(), box.bottom() + 22, box.width(), 18), _FLAGS.AlignCenter, across
    )
    painter.save()
    painter.translate(box.left() - 52, box.bottom())
    painter.rotate(-90)
    painter.drawText(QRectF(0, 0, box.height(), 18), _FLAGS.AlignCenter, upward)
    painter.restore()
