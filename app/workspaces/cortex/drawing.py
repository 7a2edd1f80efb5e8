"""Drawing one cortex, one slice of the MRI, and their scales."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from ....core.anatomy.places import locate_source
from ....core.arrays import Floats
from ....core.cortex.pictures import HEAT, Slice, cortex_picture
from ....core.head.source import Source
from ....core.maps.colouring import COLOURS
from ....core.maps.view import Angle
from ...framework.theme import DARK, Theme
from ...plotting.colour_bar import draw_colour_bar
from ...plotting.text import LEFT, RIGHT, write
from ...views.maps.head import draw_sides, picture_ratio

_IN_SLICE_MM = 10
_STICK_MM = 16
_SOURCE = "#29e0ff"
_SMOOTH = QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform


def picture_px(painter: QPainter, box: QRectF, *, coarse: bool) -> int:
    """The side of a picture for `box`: finer than the screen, so that its edges are smooth."""
    ratio = 0.8 if coarse else max(picture_ratio(painter)[1], 2 if box.width() < 200 else 1.4)
    return max(round(box.width() * ratio), 8)


def draw_cortex(
    painter: QPainter,
    box: QRectF,
    theme: Theme,
    shares: Floats,
    angle: Angle,
    side: str = "",
    *,
    coarse: bool = False,
) -> None:
    """`shares` from −1 to 1 for each vertex, in the square `box`. A `side` is drawn alone."""
    side_px = picture_px(painter, box, coarse=coarse)
    picture = cortex_picture(shares, angle, side_px, side)
    painter.save()
    painter.setRenderHints(_SMOOTH)
    painter.drawImage(
        box, QImage(picture.data, side_px, side_px, QImage.Format.Format_RGBA8888).copy()
    )
    toward = angle.axes[2, 0]
    # From the side, the far hemisphere's letter would stand beside the near one's lobes.
    if letter := side or ("LR"[int(toward > 0)] if abs(toward) > 0.6 else ""):
        colour, align = (theme.left, LEFT) if letter == "L" else (theme.right, RIGHT)
        corner = QRectF(box.left() + 4, box.top() + 0.06 * box.width(), box.width() - 8, 18)
        write(painter, corner, letter, colour, 14 if box.width() >= 150 else 10, align, bold=True)
    else:
        painter.translate(box.topLeft())
        draw_sides(painter, box.width(), theme, angle)
    painter.restore()


def draw_slice(
    painter: QPainter,
    box: QRectF,
    cut: Slice,
    shares: Floats | None,
    sources: Sequence[Source],
    faintest: float,
) -> None:
    """Sources within a centimetre of the slice are filled, and the others hollow."""

    def at(mni_mm: Floats | Sequence[float]) -> QPointF:
        right, down, _ = cut.project(mni_mm)
        return box.topLeft() + QPointF(right, down) * box.width()

    picture = cut.picture(shares, faintest)
    side_px = len(picture)
    painter.save()
    painter.setClipRect(box)
    painter.setRenderHints(_SMOOTH)
    image = QImage(picture.data, side_px, side_px, 3 * side_px, QImage.Format.Format_RGB888)
    painter.drawImage(box, image.copy())
    cross = at(cut.through_mm)
    painter.setPen(QPen(QColor(63, 214, 168, 170), 1))
    for arm in (QPointF(1, 0), QPointF(-1, 0), QPointF(0, 1), QPointF(0, -1)):
        painter.drawLine(QLineF(cross + arm * 9, cross + arm * box.width()))
    for source in sources:
        mni_mm = np.array(locate_source(source.position_m).mni_mm)
        near = cut.project(mni_mm)[2] <= _IN_SLICE_MM
        for colour, width in (("black", 4 if near else 3), (_SOURCE, 2 if near else 1)):
            painter.setPen(QPen(QColor(colour), width))
            painter.setBrush(QColor(colour) if near else Qt.BrushStyle.NoBrush)
            painter.drawEllipse(at(mni_mm), 3.5, 3.5)
            if source.kind == "dipole":
                painter.drawLine(
                    at(mni_mm), at(mni_mm + np.multiply(source.directions[0], _STICK_MM))
                )
    edge = box.adjusted(5, 3, -5, -box.height() + 19)
    # The letters follow the picture itself, so they cannot be on the wrong side of it.
    left, right = (RIGHT, LEFT) if cut.axis and cut.angle.axes[0, 0] < 0 else (LEFT, RIGHT)
    if cut.axis or cut.through_mm[0] <= 0:
        write(painter, edge, "L", DARK.left, 13, left, bold=True)
    if cut.axis or cut.through_mm[0] > 0:
        write(painter, edge, "R", DARK.right, 13, right, bold=True)
    level = f"{'xyz'[cut.axis]} = {round(cut.through_mm[cut.axis])}".replace("-", "−")
    write(painter, edge.translated(0, box.height() - 21), level, DARK.faint, 10, align=LEFT)
    painter.restore()


def draw_bar(
    painter: QPainter,
    box: QRectF,
    theme: Theme,
    limit: float,
    unit: str,
    faintest: float,
    *,
    signed: bool,
) -> None:
    """The colours up to `limit`. What is too faint to be drawn is grey."""
    shares = np.linspace(-1 if signed else 0, 1, len(COLOURS))
    heat = HEAT[((shares - faintest).clip(0) / (1 - faintest) * 255).astype(int)]
    colours = np.where(np.abs(shares)[:, None] > faintest, COLOURS if signed else heat, 190)
    ends = "0", f"{limit:.3g} {unit}"
    if signed:
        ends = f"Inward (surface-negative) {limit:.3g}", f"{ends[1]} outward"
    draw_colour_bar(painter, box, theme, colours, ends)
