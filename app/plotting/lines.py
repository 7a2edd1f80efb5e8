"""Drawing many samples as a line, quickly."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shiboken6
from PySide6.QtCore import QPointF, QRect
from PySide6.QtGui import QColor, QImage, QPaintEngine, QPainter, QPen, QPolygonF

from ...core.arrays import Flags, Floats
from ...core.signal.raster import Canvas, draw_curves

# Far outside the page a line's true end changes nothing that is seen, but costs time.
_FARTHEST_PX = 20_000
_PRINTED_WIDTH_PX = 0.7
_DENSE_FROM = 1.4
# Qt is the quicker for a few points, and where a line climbs more than this between two.
_FEW_POINTS, _STEEP_PX = 3000, 4


def draw_line(painter: QPainter, xs: Floats, ys: Floats, colour: QColor | str) -> None:
    """A thin antialiased line, broken where a value is missing."""
    if len(xs) < 2:
        return
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    on_screen = painter.paintEngine().type() == QPaintEngine.Type.Raster
    ratio = painter.device().devicePixelRatioF() if on_screen else 1
    # Qt draws a one-pixel pen forty times faster than any wider one.
    painter.setPen(QPen(QColor(colour), 0 if on_screen else _PRINTED_WIDTH_PX))
    polygon = _polygon(xs, ys := ys.clip(-_FARTHEST_PX, _FARTHEST_PX))
    for part in _present_parts(polygon, np.isfinite(ys)):
        if ratio < _DENSE_FROM:
            painter.drawPolyline(part)
            continue
        # One pixel of a dense screen is too faint, so there the line is drawn thrice.
        for right, down in ((0, -0.33), (-0.29, 0.17), (0.29, 0.17)):
            painter.drawPolyline(part.translated(QPointF(right, down) * (1 - 1 / ratio)))


def draw_lines(painter: QPainter, xs: Floats, ys: Floats, colours: Sequence[QColor]) -> None:
    """`draw_line` for each row of `ys`, along rising `xs` and within a rectangle at most."""
    calm = np.zeros(len(ys), bool)
    if ys.size > _FEW_POINTS and len(xs) > 1 and (canvas := _canvas(painter)):
        to, ratio = painter.deviceTransform(), painter.device().devicePixelRatioF()
        # A missing value fails these comparisons too.
        with np.errstate(invalid="ignore", over="ignore"):
            ys_px = ys.astype(np.float32) * to.m22() + to.dy()
            calm = np.abs(np.diff(ys_px)).sum(axis=1) < _STEEP_PX * ratio * len(xs)
        calm &= np.abs(ys[:, 0]) < _FARTHEST_PX
        inks = np.array([colour.rgba() for colour in colours], np.uint32)
        width_px = 1 if ratio < _DENSE_FROM else 0.4 + 0.6 * ratio
        draw_curves(canvas, xs * to.m11() + to.dx(), ys_px[calm], inks[calm], width_px)
    for row in np.flatnonzero(~calm).tolist():
        draw_line(painter, xs, ys[row], colours[row])


def _canvas(painter: QPainter) -> Canvas | None:
    """The pixels under a painter, if they are those of an opaque image."""
    image = painter.device()
    if not isinstance(image, QImage) or image.format() != QImage.Format.Format_RGB32:
        return None
    box: QRect = image.rect()
    if painter.hasClipping():
        box &= painter.deviceTransform().mapRect(painter.clipBoundingRect()).toRect()
    pixels = np.frombuffer(image.bits(), np.uint32).reshape(image.height(), -1)
    return Canvas(pixels, range(box.left(), box.right() + 1), range(box.top(), box.bottom() + 1))


def _polygon(xs: Floats, ys: Floats) -> QPolygonF:
    polygon = QPolygonF()
    polygon.resize(len(xs))
    memory = shiboken6.VoidPtr(polygon.data(), 16 * len(xs), True)  # type: ignore
    points = np.frombuffer(memory, float)  # type: ignore[call-overload]
    points[::2], points[1::2] = xs, ys
    return polygon


def _present_parts(polygon: QPolygonF, present: Flags) -> list[QPolygonF]:
    if present.all():
        return [polygon]
    edges = [0, *(np.flatnonzero(present[1:] != present[:-1]) + 1).tolist(), len(present)]
    runs = [(a, b - a) for a, b in pairwise(edges) if b > a + 1 and present[a]]
    return [QPolygonF(polygon.mid(*run)) for run in runs]
