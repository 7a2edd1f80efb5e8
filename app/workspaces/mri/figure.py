"""Three slices of the patient's MRI with a list of places, for the screen and for paper."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from ....core.cortex.imaging import METHODS
from ....core.cortex.pictures import faintest_of
from ....core.head.source import Vector
from ....core.mri.alignment import LANDMARKS
from ....core.mri.overlay import MriOverlay
from ....core.mri.placement import Spot
from ....core.mri.slices import IN_SLICE_MM, SOURCE_RGB, Cut, cuts_through
from ....core.readers.guard import require_output
from ....core.recording.recording import Recording
from ....core.text import signed
from ...framework.theme import DARK, Theme, drawing_font, translucent
from ...plotting.export import PICTURE_ENDINGS, save_figure
from ...plotting.text import CENTRE, LEFT, RIGHT, write
from ..cortex.drawing import draw_bar

_LINE_PX, _MARGIN_PX = 18, 8
_FEWEST_LINES, _FOOT_LINES = 4, 6
_STICK_MM = 16
_CROSS, _LANDMARK = QColor(63, 214, 168, 170), "#ffd84a"
_WRAPPED = Qt.TextFlag.TextWordWrap


@dataclass(frozen=True, eq=False)
class Scene:
    """What a figure shows. `message` says what is missing."""

    overlay: MriOverlay | None = None
    time: str = ""
    message: str = ""
    landmarks_mm: Mapping[str, Vector] = field(default_factory=dict)
    radiological: bool = False

    @property
    def spots(self) -> tuple[Spot, ...]:
        return self.overlay.spots if self.overlay else ()

    def cuts(self, through_mm: Vector) -> list[Cut]:
        if not self.overlay:
            return []
        return cuts_through(self.overlay.mri.volume, through_mm, radiological=self.radiological)


@dataclass(frozen=True)
class FigureLayout:
    title: QRectF
    slices: list[QRectF]
    bar: QRectF
    lines: list[QRectF]
    foot: QRectF


def lay_out_figure(box: QRectF) -> FigureLayout:
    inner = box.adjusted(_MARGIN_PX, 2, -_MARGIN_PX, -2)

    def line(top: float) -> QRectF:
        return QRectF(inner.left(), top, inner.width(), _LINE_PX)

    room = inner.height() - (2 + _FEWEST_LINES + _FOOT_LINES) * _LINE_PX
    side = int(max(min((inner.width() - _MARGIN_PX) / 3, room), 8))
    left, top = round(inner.center().x() - 1.5 * side - _MARGIN_PX / 2), inner.top() + _LINE_PX
    foot = inner.adjusted(0, inner.height() - _FOOT_LINES * _LINE_PX, 0, 0)
    count = int((foot.top() - top - side) / _LINE_PX)
    return FigureLayout(
        line(inner.top()),
        [QRectF(left + (side + _MARGIN_PX / 2) * i, top, side, side) for i in range(3)],
        line(top + side),
        [line(top + side + _LINE_PX * i) for i in range(1, count)],
        foot,
    )


def listed(parts: FigureLayout, scene: Scene, through_mm: Vector) -> list[tuple[QRectF, Spot]]:
    """The places that fit, the chosen one always among them."""
    chosen = next((i for i, spot in enumerate(scene.spots) if spot.at_mm == through_mm), 0)
    first = max(chosen + 1 - len(parts.lines), 0)
    return list(zip(parts.lines, scene.spots[first:], strict=False))


def draw_figure(
    painter: QPainter, box: QRectF, theme: Theme, *, scene: Scene, through_mm: Vector
) -> None:
    parts, overlay = lay_out_figure(box), scene.overlay
    painter.fillRect(box, QColor(theme.paper))
    if not overlay:
        _paragraph(painter, box.adjusted(24, 0, -24, 0), scene.message, theme.ink, 13, CENTRE)
        return
    corner = " · ".join(filter(None, ["Left is on the right" * scene.radiological, scene.time]))
    title = parts.title.adjusted(
        0, 0, -8 - write(painter, parts.title, corner, theme.ink, 12, RIGHT), 0
    )
    name = METHODS[overlay.image.source.method] if overlay.image else "Own MRI"
    width = write(painter, title, name, theme.ink, 12, LEFT, bold=True)
    if image := overlay.image:
        title.adjust(width + 8, 0, 0, 0)
        write(painter, title, image.source.settings, theme.faint, 11, LEFT)
        bar = parts.bar.adjusted(0.25 * box.width(), 0, -0.25 * box.width(), 0)
        limit, faintest = float(image.densities.max()), faintest_of(image.source.method)
        draw_bar(painter, bar, theme, limit, image.source.unit, faintest, signed=False)
    for square, cut in zip(parts.slices, scene.cuts(through_mm), strict=True):
        _draw_slice(painter, square, cut, overlay, scene.landmarks_mm)
    rest = QRectF(parts.bar.bottomLeft(), parts.foot.topRight())
    for line, spot in listed(parts, scene, through_mm):
        _draw_line(painter, line, theme, spot, chosen=spot.at_mm == through_mm)
        rest.setTop(line.bottom())
    _paragraph(painter, rest, scene.message, theme.ink, 13, CENTRE)
    notices = " ".join(overlay.notices)
    _paragraph(painter, parts.foot, notices, theme.ink, 11, Qt.AlignmentFlag.AlignTop)


def _paragraph(
    painter: QPainter, box: QRectF, text: str, colour: str, size: int, align: Qt.AlignmentFlag
) -> None:
    painter.setFont(drawing_font(size))
    painter.setPen(QColor(colour))
    painter.drawText(box, align | _WRAPPED, text)


def _draw_line(painter: QPainter, line: QRectF, theme: Theme, spot: Spot, *, chosen: bool) -> None:
    if chosen:
        painter.fillRect(line, translucent(theme.accent, 0.16))
    within = f" ± {spot.confidence_mm:.0f}" if spot.confidence_mm else ""
    where = f"RAS {', '.join(map(signed, spot.at_mm))}{within} mm"
    for text, left, right in ((spot.name, 4, 130), (where, 135, 345), (spot.words, 350, 0)):
        cell = line.adjusted(left, 0, right and right - line.width(), 0)
        write(painter, cell, text, theme.ink, 12, LEFT)


def _draw_slice(
    painter: QPainter, box: QRectF, cut: Cut, overlay: MriOverlay, landmarks: Mapping[str, Vector]
) -> None:
    """Sources within a centimetre of the slice are filled, and the others hollow."""

    def at(point_mm: ArrayLike) -> QPointF:
        right, down, _ = cut.project(point_mm)
        return box.topLeft() + QPointF(right, down) * box.width()

    side_px = round(box.width() * painter.device().devicePixelRatioF())
    picture = cut.picture(side_px, overlay.image, overlay.sources)
    painter.save()
    painter.setClipRect(box)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    image = QImage(picture.data, side_px, side_px, 3 * side_px, QImage.Format.Format_RGB888)
    painter.drawImage(box, image.copy())
    cross = at(cut.through_mm)
    painter.setPen(QPen(_CROSS, 1))
    for arm in (QPointF(1, 0), QPointF(-1, 0), QPointF(0, 1), QPointF(0, -1)):
        painter.drawLine(QLineF(cross + arm * 9, cross + arm * box.width()))
    for source in overlay.sources:
        near = cut.project(source.at_mm)[2] <= IN_SLICE_MM
        for colour, width in ((QColor("black"), 3 + near), (QColor(*SOURCE_RGB), 1 + near)):
            painter.setPen(QPen(colour, width))
            painter.setBrush(colour if near else Qt.BrushStyle.NoBrush)
            painter.drawEllipse(at(source.at_mm), 3.5, 3.5)
            if source.direction is not None:
                tip_mm = np.add(source.at_mm, source.direction * _STICK_MM)
                painter.drawLine(at(source.at_mm), at(tip_mm))
    for key, point_mm in landmarks.items():
        if cut.project(point_mm)[2] <= IN_SLICE_MM:
            point = at(point_mm)
            painter.fillRect(QRectF(point.x() - 2.5, point.y() - 2.5, 5, 5), QColor(_LANDMARK))
            left = min(max(point.x() - 28, box.left()), box.right() - 56)
            write(painter, QRectF(left, point.y() + 4, 56, 14), LANDMARKS[key], _LANDMARK, 11)
    edge = box.adjusted(5, 3, -5, -box.height() + 19)
    for letter, align in zip(cut.letters, (LEFT, RIGHT), strict=True):
        colour_name = {"L": DARK.left, "R": DARK.right}.get(letter, DARK.faint)
        write(painter, edge, letter, colour_name, 13, align, bold=True)
    write(painter, edge.translated(0, box.height() - 21), cut.level, DARK.faint, 10, LEFT)
    painter.restore()


def save_slices(path: Path, recording: Recording, scene: Scene, through_mm: Vector) -> None:
    """It shows neither the patient's name nor a file's."""
    require_output(path, PICTURE_ENDINGS, recording)
    save_figure(path, partial(draw_figure, scene=scene, through_mm=through_mm))
