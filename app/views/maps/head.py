"""Drawing one head with its field, and the scale that goes with it."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPaintEngine, QPainter, QPen

from ....core.arrays import Floats
from ....core.head.mesh import head_mesh
from ....core.maps.colouring import COLOURS, CONTOURS_A_SIDE, coloured
from ....core.maps.field import FieldMap
from ....core.maps.view import Angle, rasterise
from ...framework.theme import Theme, drawing_font
from ...plotting.colour_bar import draw_colour_bar

_CENTRE = Qt.AlignmentFlag.AlignCenter
_PRINTED_RATIO = 3
_ELECTRODE = "#2a2c30"
_DARK_FROM = 0.62


def picture_ratio(painter: QPainter) -> tuple[bool, float]:
    """Whether this is a screen, and how many of a picture's pixels go to one of the painter's."""
    on_screen = painter.paintEngine().type() == QPaintEngine.Type.Raster
    return on_screen, painter.device().devicePixelRatioF() if on_screen else _PRINTED_RATIO


def draw_head(
    painter: QPainter,
    box: QRectF,
    theme: Theme,
    field: FieldMap,
    values: Floats,
    limit: float,
    angle: Angle,
    *,
    names: bool = False,
    coarse: bool = False,
) -> None:
    """`values` from `field.values`, on a scale of ±`limit`, in the square `box`."""
    on_screen, ratio = picture_ratio(painter)
    # A small head is drawn finer than the screen, so that its contours stay thin.
    ratio = 0.7 if coarse else max(ratio, 1.5 if box.width() < 110 else 1)
    side_px = max(round(box.width() * ratio), 8)
    known = bool(np.isfinite(values).all())
    picture = coloured(
        rasterise(head_mesh(), angle, side_px),
        np.nan_to_num(values) / limit,
        field.coverage * known,
    )
    painter.save()
    painter.setRenderHints(
        QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
    )
    image = QImage(picture.data, side_px, side_px, QImage.Format.Format_RGBA8888)
    painter.drawImage(box, image if on_screen else image.copy())
    painter.translate(box.topLeft())
    if box.width() >= 110:
        shares = values[field.electrode_vertices] / limit
        _draw_electrodes(painter, box.width(), field, shares, angle, names)
    draw_sides(painter, box.width(), theme, angle)
    painter.restore()


def _draw_electrodes(
    painter: QPainter, side_px: float, field: FieldMap, shares: Floats, angle: Angle, names: bool
) -> None:
    few = len(field.names) <= 40
    radius = 1.7 if few else 0.9
    painter.setFont(drawing_font(10))
    places, facing = angle.project(field.positions_m, side_px), field.normals @ angle.axes[2]
    for index, (name, good) in enumerate(zip(field.names, field.good, strict=True)):
        (x, y, _), toward = places[index], facing[index]
        ink = QColor("white" if abs(shares[index]) > _DARK_FROM else _ELECTRODE)
        if toward > 0.12:
            painter.setPen(Qt.PenStyle.NoPen if good else QPen(ink, 1))
            painter.setBrush(ink if good else Qt.BrushStyle.NoBrush)
            painter.drawEllipse(QPointF(x, y), radius + (not good), radius + (not good))
            if names and few and toward > 0.3:
                painter.setPen(ink)
                # Near the outline a name moves inward, or a dark paper would swallow its end.
                x -= 14 * (1 - toward) ** 2 * np.sign(x - side_px / 2)
                painter.drawText(QRectF(x - 20, y + 2, 40, 12), _CENTRE, name)


def draw_sides(painter: QPainter, side_px: float, theme: Theme, angle: Angle) -> None:
    """L and R beside a head at the origin; from one side, that side's letter alone."""
    size = 14 if side_px >= 150 else 10
    painter.setFont(drawing_font(size, bold=True))
    across, up, toward = angle.axes[:, 0]
    for letter, sign, colour in (("L", -1, theme.left), ("R", 1, theme.right)):
        if abs(across) > 0.35 and side_px < 110:
            # In a row of small heads, a letter at the edge might be taken for the neighbour's.
            x, y = side_px * (0.17 if sign * across < 0 else 0.83), side_px * 0.09
        elif abs(across) > 0.35:
            x = size * 0.6 if sign * across < 0 else side_px - size * 0.6
            y = side_px * (0.5 - 0.42 * sign * up) if abs(across) > 0.9 else side_px * 0.12
        elif abs(up) > 0.6:
            x, y = side_px / 2, side_px * (0.5 - 0.46 * np.sign(sign * up))
        elif sign * toward > 0:
            x, y = side_px * (0.12 if sign < 0 else 0.88), side_px * 0.09
        else:
            continue
        painter.setPen(QColor(colour))
        painter.drawText(QRectF(x - size, y - size, 2 * size, 2 * size), _CENTRE, letter)


def draw_scale(painter: QPainter, box: QRectF, theme: Theme, limit: float, unit: str) -> None:
    """The colours from −`limit` to +`limit`, with a tick at each contour."""
    ends = f"−{limit:g}", f"+{limit:g} {unit}"
    draw_colour_bar(painter, box, theme, COLOURS, ends, steps=2 * CONTOURS_A_SIDE)
