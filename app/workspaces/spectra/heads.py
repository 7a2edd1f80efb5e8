"""A spectral map on one head, with its traces and its seed."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from ....core.arrays import Ints
from ....core.head.mesh import head_mesh
from ....core.maps.field import FieldMap
from ....core.maps.view import Angle, rasterise
from ....core.spectra.colours import Range, phase_veil
from ....core.spectra.maps import SpectralMap
from ....core.spectra.measures import SpectralMeasure
from ....core.spectra.regions import region_veil
from ...framework.theme import LIGHT, Theme
from ...plotting.text import write
from ...views.maps.head import draw_head
from ..cortex.drawing import draw_cortex, picture_px

_FACING, _OUTLINE = 0.12, -0.3
_MOST_LARGE_DISCS = 12
_MOST_NAMED = 40
_NAMED_FROM_PX = 240


def places(field: FieldMap, box: QRectF, angle: Angle) -> dict[int, QPointF]:
    """Where the places that face the viewer are drawn, by their number."""
    points = angle.project(field.positions_m, box.width())
    # Discs at the outline are kept, or a temporal montage would show nothing from above.
    facing = field.normals @ angle.axes[2] > (_FACING if field.mapped.any() else _OUTLINE)
    # The dipoles of a regional source share a place, and stand side by side there.
    together = (field.positions_m[:, None] == field.positions_m).all(axis=2)
    order = np.tril(together).sum(axis=1) - (together.sum(axis=1) + 1) / 2
    points[:, 0] += order * 2 * _disc_px(field, box)
    return {n: box.topLeft() + QPointF(*points[n, :2]) for n in np.flatnonzero(facing).tolist()}


def _disc_px(field: FieldMap, box: QRectF) -> float:
    return box.width() / (26 if len(field.names) <= _MOST_LARGE_DISCS else 48)


def draw_spectral_head(
    painter: QPainter,
    box: QRectF,
    theme: Theme,
    finding: SpectralMeasure,
    mapped: SpectralMap,
    colours: Range,
    angle: Angle,
    *,
    pointed: int | None = None,
    coarse: bool = False,
) -> None:
    """Traces whose values cannot be spread over the head are discs on it."""
    if mapped.regions is not None:
        draw_regions(painter, box, theme, finding, mapped.regions, colours, angle, coarse=coarse)
        return
    field, cyclic = mapped.field, colours.scale == "cyclic"
    values, names = mapped.values * (not cyclic), box.width() >= _NAMED_FROM_PX
    # Normals that face nowhere leave the places out, for the discs to take.
    ground = field if mapped.spread else replace(field, normals=field.normals * 0)
    draw_head(
        painter,
        box,
        theme,
        ground,
        values,
        colours.limit,
        angle,
        names=names and not cyclic,
        coarse=coarse,
    )
    painter.save()
    painter.setRenderHints(
        QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
    )
    if cyclic:
        raster = rasterise(head_mesh(), angle, picture_px(painter, box, coarse=coarse))
        _lay_over(painter, box, phase_veil(raster, mapped.values, mapped.weights * field.coverage))

    shown, own = places(field, box, angle), finding.values[list(mapped.traces)]
    fills, few = colours.colours(own).tolist(), len(own) <= _MOST_NAMED
    radius = (1.6 if few else 1.0) if mapped.spread else _disc_px(field, box)
    # Where discs overlap, the largest value lies on top.
    for number in sorted(shown, key=lambda n: abs(own[n])):
        painter.setPen(Qt.PenStyle.NoPen if mapped.spread else QPen(QColor(LIGHT.faint), 0.7))
        painter.setBrush(QColor(LIGHT.ink) if mapped.spread else QColor(*fills[number]))
        if not mapped.spread or (cyclic and box.width() >= 110):
            painter.drawEllipse(shown[number], radius, radius)
    for number, point in shown.items():
        label = field.names[number]
        seed, chosen = label == finding.seed, mapped.traces[number] == pointed
        if seed or chosen:
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for colour, width in (("white", 4), (LIGHT.ink if seed else LIGHT.cursor, 2)):
                painter.setPen(QPen(QColor(colour), width))
                painter.drawEllipse(point, radius + 4, radius + 4)
        if mapped.spread and cyclic and few and names:
            write(painter, QRectF(point.x() - 25, point.y() + 3, 50, 12), label, LIGHT.ink, 10)
    painter.restore()


def draw_regions(
    painter: QPainter,
    box: QRectF,
    theme: Theme,
    finding: SpectralMeasure,
    regions: Ints,
    colours: Range,
    angle: Angle,
    side: str = "",
    *,
    coarse: bool = False,
) -> None:
    draw_cortex(painter, box, theme, np.zeros(len(regions)), angle, side, coarse=coarse)
    side_px = picture_px(painter, box, coarse=coarse)
    _lay_over(painter, box, region_veil(finding, regions, colours, angle, side_px, side))


def _lay_over(painter: QPainter, box: QRectF, veil: NDArray[np.uint8]) -> None:
    image = QImage(veil.data, len(veil), len(veil), QImage.Format.Format_RGBA8888)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    painter.drawImage(box, image.copy())
    painter.restore()
