"""Drawing sources in a head: three flat views of the sphere, and the 3D head."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

from ....core.arrays import Floats, unit_vectors
from ....core.head.electrodes import standard_sites
from ....core.head.leadfield import BRAIN_RADIUS_M, HEAD_RADIUS_M
from ....core.head.source import Source, side_at
from ....core.maps.view import Angle
from ....core.plots import MODEL_COLOUR
from ....core.sources.confidence import Confidence
from ....core.sources.moving import MovingDipole
from ....core.sources.probe import SCAN_SPACING_M, Scan
from ...framework.theme import Theme, drawing_font, translucent
from ...plotting.head_outline import NOSE_UP, draw_head_outline

Project = Callable[[ArrayLike], QPointF]
"""From a position in metres to its place in a picture."""

ABOVE, BEHIND = Angle(0, 90), Angle(0, 0)
FROM_LEFT, FROM_RIGHT = Angle(270, 0), Angle(90, 0)

_NOSE_FROM_RIGHT = ((0.93, -0.33), (1.06, -0.68), (0.71, -0.68))
_HALF_SIDE_M = 0.106
_STICK_M = 0.024
_CENTRE = Qt.AlignmentFlag.AlignCenter
_NAMED_FROM_PX = 130
_LANDMARKS = {
    ABOVE: ("Fp1", "Fp2", "F7", "F8", "P7", "P8", "O1", "O2"),
    BEHIND: ("Cz", "C3", "C4", "T7", "T8"),
    FROM_LEFT: ("Fz", "Cz", "Pz", "Oz"),
    FROM_RIGHT: ("Fz", "Cz", "Pz", "Oz"),
}


@dataclass(frozen=True)
class FlatView:
    """The sphere seen along one of its axes, in a square."""

    box: QRectF
    angle: Angle

    @property
    def px_per_m(self) -> float:
        return self.box.width() / 2 / _HALF_SIDE_M

    def project(self, position_m: ArrayLike) -> QPointF:
        right, up, _ = self.angle.axes @ np.asarray(position_m) * self.px_per_m
        return self.box.center() + QPointF(right, -up)

    def position_m(self, point: QPointF, depth_of_m: ArrayLike) -> Floats:
        """The position under a point, as deep in this view as another position is."""
        offset, axes = (point - self.box.center()) / self.px_per_m, self.angle.axes
        return np.asarray([offset.x(), -offset.y(), axes[2] @ np.asarray(depth_of_m)] @ axes)


def draw_sphere(painter: QPainter, view: FlatView, theme: Theme) -> None:
    """Scalp and brain, with the nose, the ears, the sides and some electrodes."""
    centre, scale = view.box.center(), view.px_per_m
    painter.setPen(QPen(QColor(theme.faint), 1))
    painter.setBrush(QColor(theme.paper))
    nose: Sequence[tuple[float, float]] = NOSE_UP if view.angle == ABOVE else ()
    if sides := {FROM_LEFT: "L", FROM_RIGHT: "R"}.get(view.angle):
        nose = [(x if sides == "R" else -x, z) for x, z in _NOSE_FROM_RIGHT]
    else:
        for x_m in (-0.085, 0.085) if view.angle == ABOVE else (-0.076, 0.076):
            painter.drawEllipse(view.project((x_m, 0, -0.042)), 0.006 * scale, 0.014 * scale)
    draw_head_outline(painter, theme, centre, HEAD_RADIUS_M * scale, nose, sides or "LR")
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(theme.panel))
    painter.drawEllipse(centre, radius := BRAIN_RADIUS_M * scale, radius)
    painter.setPen(QPen(QColor(theme.grid), 1))
    for arm in (QPointF(radius, 0), QPointF(0, radius)):
        painter.drawLine(centre - arm, centre + arm)
    painter.setFont(drawing_font(9))
    painter.setPen(QColor(theme.faint))
    if view.box.width() < _NAMED_FROM_PX:
        return
    names = _LANDMARKS[view.angle]
    for name, site in zip(names, standard_sites(names), strict=True):
        painter.drawLine(view.project(site * 0.082), view.project(site * 0.088))
        at = view.project(site * 0.097)
        painter.drawText(QRectF(at.x() - 15, at.y() - 6, 30, 12), _CENTRE, name)


def draw_sources(
    painter: QPainter, project: Project, theme: Theme, sources: Sequence[Source], chosen: str
) -> None:
    """A dot with a stick for each dipole, in its side's colour. A component is a cross."""
    painter.setFont(drawing_font(10, bold=True))
    labels: list[QRectF] = []
    for source in sorted(sources, key=lambda source: source.name == chosen):
        at = project(source.position_m)
        colour = translucent(theme.of_side(source.side), 1 if source.on else 0.3)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if source.name == chosen:
            painter.setPen(QPen(QColor(theme.cursor), 1.5))
            painter.drawEllipse(at, 7.5, 7.5)
        painter.setPen(QPen(colour, 2))
        tip = at
        if source.topography:
            for arm in (QPointF(4, 4), QPointF(4, -4)):
                painter.drawLine(at - arm, at + arm)
        else:
            tip = draw_dipole(painter, project, colour, source.position_m, source.directions[0])
            painter.setPen(QPen(colour, 1))
            for direction in source.directions[1:]:
                painter.drawLine(
                    at, project(np.multiply(direction, _STICK_M / 2) + source.position_m)
                )
            if source.held:
                painter.drawRect(QRectF(at.x() - 4, at.y() - 4, 8, 8))
        # The name goes opposite the stick, and below any name that is there already.
        width = painter.fontMetrics().horizontalAdvance(source.name) + 2
        box = QRectF(at.x() - width / 2, at.y() + (8 if tip.y() <= at.y() else -20), width, 12)
        while any(box.intersects(other) for other in labels):
            box.translate(0, 6 if tip.y() <= at.y() else -6)
        labels.append(box)
        painter.setPen(colour)
        painter.drawText(box, _CENTRE, source.name)


def draw_dipole(
    painter: QPainter, project: Project, colour: QColor, position_m: ArrayLike, direction: ArrayLike
) -> QPointF:
    """The stick points where the current flows. Returns its tip."""
    at, tip = (
        project(position_m),
        project(unit_vectors(direction) * _STICK_M + np.asarray(position_m)),
    )
    painter.setPen(QPen(colour, 2.2, c=Qt.PenCapStyle.RoundCap))
    painter.drawLine(at, tip)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawEllipse(at, 4, 4)
    return tip


def draw_confidence(painter: QPainter, view: FlatView, theme: Theme, region: Confidence) -> None:
    """The ellipsoid's shadow."""
    axes, lengths, _ = np.linalg.svd(view.angle.axes[:2] @ region.semi_axes_m.T)
    colour = theme.of_side(side_at(region.centre_m))
    painter.save()
    painter.setClipRect(view.box)
    painter.translate(view.project(region.centre_m))
    painter.rotate(-np.degrees(np.arctan2(axes[1, 0], axes[0, 0])))
    painter.setPen(QPen(translucent(colour, 0.7), 1))
    painter.setBrush(translucent(colour, 0.16))
    painter.drawEllipse(QPointF(), lengths[0] * view.px_per_m, lengths[1] * view.px_per_m)
    painter.restore()


def draw_moving(
    painter: QPainter, project: Project, moving: MovingDipole, cursor_s: float | None
) -> None:
    """The dipole's path, faint where it fits badly, with the dipole itself at the cursor."""
    points = [project(position) for position in moving.positions_m]
    painter.setPen(QPen(translucent(MODEL_COLOUR, 0.45), 1))
    painter.drawPolyline(QPolygonF(points))
    painter.setPen(Qt.PenStyle.NoPen)
    for point, left in zip(points, moving.residual_variance, strict=True):
        painter.setBrush(translucent(MODEL_COLOUR, max(0.15, 1 - left / 25)))
        painter.drawEllipse(point, 2, 2)
    if (index := moving.index_at(cursor_s)) is not None:
        position_m, moment = moving.positions_m[index], moving.moments[index]
        draw_dipole(painter, project, QColor(MODEL_COLOUR), position_m, moment)


def draw_scan(painter: QPainter, view: FlatView, scan: Scan) -> None:
    """Deepest in colour where some place on the line of sight leaves the least cross-talk."""
    right, _, toward = view.angle.axes.round()
    least = scan.least_along(int(np.abs(toward).argmax())).T[::-1, :: int(right.sum())]
    low, high = scan.cross_talk.min(), scan.cross_talk.max()
    strength = np.nan_to_num((high - least) / max(high - low, 1e-9)) ** 4
    picture = np.empty((*least.shape, 4), dtype=np.uint8)
    picture[..., :3], picture[..., 3] = list(bytes.fromhex(MODEL_COLOUR[1:])), 230 * strength
    half = len(least) * SCAN_SPACING_M / 2 * view.px_per_m
    box = QRectF(view.box.center() - QPointF(half, half), view.box.center() + QPointF(half, half))
    painter.drawImage(
        box, QImage(picture.data, len(least), len(least), QImage.Format.Format_RGBA8888)
    )
