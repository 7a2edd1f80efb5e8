"""Drawing many samples as a line, quickly."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import shiboken6
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPaintEngine, QPainter, QPen, QPolygonF

from ...core.arrays import Flags, Floats
from ...core.signal.decimation import corners

# Far outside the page a line's true end changes nothing that is seen, but costs time.
_FARTHEST_PX = 20_000
_PRINTED_WIDTH_PX = 0.7
_DENSE_FROM = 1.4
_FLAT_PX = 3


def draw_line(painter: QPainter, xs: Floats, ys: Floats, colour: QColor | str) -> None:
    draw_lines(painter, xs, ys[None], [colour])


def draw_lines(
    painter: QPainter,
    xs: Floats,
    ys: Floats,
    colours: Iterable[QColor | str],
    *,
    evenly: bool = False,
) -> None:
    """A thin antialiased line for each row of `ys`, broken where a value is missing.

    Of points that lie `evenly` along x, a screen gets only those that show.
    """
    if len(xs) < 2:
        return
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    on_screen = painter.paintEngine().type() == QPaintEngine.Type.Raster
    ratio = painter.device().devicePixelRatioF() if on_screen else 1
    # Qt draws a one-pixel pen forty times faster than any wider one.
    pen = QPen(QColor(), 0 if on_screen else _PRINTED_WIDTH_PX)
    # A missing value fails these comparisons too.
    lowest, highest = ys.min(axis=1), ys.max(axis=1)
    tame = (lowest > -_FARTHEST_PX) & (highest < _FARTHEST_PX)
    ys = ys if tame.all() else ys.clip(-_FARTHEST_PX, _FARTHEST_PX)
    kept = np.ones(ys.shape, bool)
    if evenly and on_screen:
        kept = corners(ys * ratio if ratio != 1 else ys, ratio * (xs[-1] - xs[0]) / (len(xs) - 1))
        # Qt draws joints paler, which would show as beads on a flat line.
        kept[highest - lowest < _FLAT_PX] = True
    for line, shown, colour, is_tame in zip(ys, kept, colours, tame, strict=True):
        pen.setColor(QColor(colour))
        painter.setPen(pen)
        places = shown.nonzero()[0]
        polygon = _polygon(xs.take(places), line := line.take(places))
        for part in [polygon] if is_tame else _present_parts(polygon, np.isfinite(line)):
            if ratio < _DENSE_FROM:
                painter.drawPolyline(part)
                continue
            # One pixel of a dense screen is too faint, so there the line is drawn thrice.
            for right, down in ((0, -0.33), (-0.29, 0.17), (0.29, 0.17)):
                painter.drawPolyline(part.translated(QPointF(right, down) * (1 - 1 / ratio)))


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
