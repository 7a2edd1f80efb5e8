"""The images of one moment as a figure: the cortex, the slices, and a list of places."""

from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from ....core.anatomy.places import APPROXIMATE, Place, locate_source, place_at
from ....core.anatomy.surface import template_surface
from ....core.arrays import Floats
from ....core.cortex.imaging import ANY_MOMENT, EASILY_MISLED, METHODS, SourceImage
from ....core.cortex.pictures import facing, faintest_of, on_vertices, slices_through
from ....core.head.source import Source
from ....core.maps.view import Angle
from ....core.montage.source_model import Model
from ....core.readers.guard import require_output
from ....core.recording.recording import Recording
from ...framework.theme import Theme, drawing_font, translucent
from ...plotting.export import (
    PICTURE_ENDINGS,
    save_figure,
)
from ...plotting.text import CENTRE, LEFT, RIGHT, write
from .drawing import draw_bar, draw_cortex, draw_slice

Point = tuple[float, float, float]

VIEWS = {
    "Left": (Angle(270, 0), ""),
    "Right": (Angle(90, 0), ""),
    "Top": (Angle(0, 90), ""),
    "Left, mesial": (Angle(90, 0), "L"),
    "Right, mesial": (Angle(270, 0), "R"),
    "Base": (Angle(180, -90), ""),
}

_LINE_PX, _MARGIN_PX = 18, 8
_FEWEST_LINES = 4


@dataclass(frozen=True, eq=False)
class Scene:
    """What a figure shows. Either image may be missing, and `absent` then says why."""

    time: str = ""
    cortex: SourceImage | None = None
    volume: SourceImage | None = None
    model: Model | None = None
    absent: str = ""
    radiological: bool = False
    remarks: bool = True
    """Whether the foot says what holds for every such figure."""

    @property
    def sources(self) -> list[Source]:
        return [s for s in self.model.active if not s.topography] if self.model else []

    @cached_property
    def places(self) -> list[tuple[str, Place]]:
        """The model's sources, then the volume's peaks.

        The cortex's largest current is too often in another lobe to name a region by.
        """
        places = [(source.name, locate_source(source.position_m)) for source in self.sources]
        if volume := self.volume:
            method = METHODS[volume.method].replace("Symmetric beamformer", "Symmetric")
            places += [(f"{method} {100 * peak.share:.0f} %", peak.place) for peak in volume.peaks]
        return places

    @property
    def first_mm(self) -> Point:
        return self.places[0][1].mni_mm if self.places else (0.0, -18.0, 14.0)

    @property
    def facing(self) -> Angle:
        return facing(self.cortex.peaks[0].place.mni_mm) if self.cortex else VIEWS["Top"][0]

    @cached_property
    def on_cortex(self) -> Floats:
        """Outward is positive here, so that a surface-negative spike is blue, as on the scalp."""
        if not self.cortex or not self.cortex.cortex:
            return np.zeros(len(template_surface().sulcal))
        return -on_vertices(self.cortex.cortex, _shares(self.cortex))


def _shares(image: SourceImage) -> Floats:
    return np.asarray(image.moments / np.abs(image.moments).max())


@dataclass(frozen=True)
class FigureLayout:
    """Where the parts lie. Each half has a title in its first line and a scale in its last."""

    cortex: QRectF
    large: QRectF
    views: dict[str, QRectF]
    volume: QRectF
    slices: list[QRectF]
    lines: list[QRectF]
    foot: QRectF


def lay_out_figure(box: QRectF) -> FigureLayout:
    inner = box.adjusted(_MARGIN_PX, 2, -_MARGIN_PX, -2)
    room = inner.height() - (6 + _FEWEST_LINES) * _LINE_PX - _MARGIN_PX
    cut = int(max(min((inner.width() - 2 * _MARGIN_PX) / 3, 0.48 * room), 8))
    large = int(max(min(0.4 * inner.width(), room - cut), 8))
    cortex = QRectF(inner.left(), inner.top(), inner.width(), large + 2 * _LINE_PX)
    step = min((inner.width() - large) / 3, 0.6 * large)
    start = round(inner.center().x() - (large + 3 * step) / 2)
    small = int(max(min(step - 4, large / 2 - 13), 8))
    views = {}
    for number, name in enumerate(VIEWS):
        left = start + large + step * (number % 3 + 0.5) - small / 2
        top = cortex.top() + _LINE_PX + number // 3 * large / 2
        views[name] = QRectF(round(left), round(top), small, small)
    volume = QRectF(inner.left(), cortex.bottom() + _MARGIN_PX, inner.width(), cut + 2 * _LINE_PX)
    first = round(inner.center().x() - 1.5 * cut) - _MARGIN_PX
    count = int((inner.bottom() - volume.bottom()) / _LINE_PX) - 2
    return FigureLayout(
        cortex,
        QRectF(start, cortex.top() + _LINE_PX, large, large),
        views,
        volume,
        [
            QRectF(first + (cut + _MARGIN_PX) * i, volume.top() + _LINE_PX, cut, cut)
            for i in range(3)
        ],
        [_line(volume, volume.bottom() + _LINE_PX * i) for i in range(count)],
        _line(inner, inner.bottom() - _LINE_PX),
    )


def _line(box: QRectF, top: float) -> QRectF:
    return QRectF(box.left(), top, box.width(), _LINE_PX)


def listed(parts: FigureLayout, scene: Scene, through_mm: Point) -> list[tuple[QRectF, str, Place]]:
    """The places that fit, the chosen one always among them."""
    places, room = scene.places, len(parts.lines)
    chosen = next((i for i, (_, place) in enumerate(places) if place.mni_mm == through_mm), None)
    if chosen is None:
        places = (
            [*places[: max(room - 1, 0)], ("Cross hair", place_at(through_mm))] if places else []
        )
    else:
        places = places[max(chosen + 1 - room, 0) :]
    return [(line, *place) for line, place in zip(parts.lines, places, strict=False)]


def draw_figure(
    painter: QPainter,
    box: QRectF,
    theme: Theme,
    *,
    scene: Scene,
    view: tuple[Angle, str],
    through_mm: Point,
    coarse: bool = False,
    stale: QRectF | None = None,
) -> None:
    """Pictures outside the `stale` part are left out, which keeps a drag quick."""
    parts, volume, stale = lay_out_figure(box), scene.volume, stale or box
    painter.fillRect(box, QColor(theme.paper))
    _draw_frame(painter, parts.cortex, theme, scene.cortex, "Cortex", scene.time)
    if stale.intersects(parts.large):
        draw_cortex(painter, parts.large, theme, scene.on_cortex, *view, coarse=coarse)
    for name, square in parts.views.items():
        if stale.intersects(square):
            draw_cortex(painter, square, theme, scene.on_cortex, *VIEWS[name])
        caption = QRectF(square.left() - 20, square.bottom() - 2, square.width() + 40, 13)
        write(painter, caption, name, theme.faint, 10, CENTRE)

    model = f"● {scene.model.name}" if scene.model and scene.sources else ""
    model = " · ".join(filter(None, ["Left is on the right" * scene.radiological, model]))
    _draw_frame(painter, parts.volume, theme, volume, "Template MRI", model)
    cuts = slices_through(through_mm, radiological=scene.radiological)
    for square, cut in zip(parts.slices, cuts, strict=True):
        if stale.intersects(square):
            shares = _shares(volume) if volume else None
            draw_slice(
                painter,
                square,
                cut,
                shares,
                scene.sources,
                faintest_of(volume.method if volume else ""),
            )
    for line, name, place in listed(parts, scene, through_mm):
        if place.mni_mm == through_mm:
            painter.fillRect(line, translucent(theme.accent, 0.16))
        write(painter, line.adjusted(4, 0, 150 - line.width(), 0), name, theme.ink, 12, align=LEFT)
        write(
            painter,
            line.adjusted(155, 0, 0, 0),
            f"MNI {place.coordinates}",
            theme.ink,
            12,
            align=LEFT,
        )
        colour = theme.left if place.region.endswith("L") else theme.right
        write(painter, line.adjusted(290, 0, 0, 0), place.name, colour, 12, align=LEFT)
    warning = place_at(through_mm).warning if scene.places else ""
    if volume and EASILY_MISLED in volume.notices:
        warning = EASILY_MISLED
    above = parts.foot.translated(0, -_LINE_PX + 4)
    write(
        painter,
        above,
        warning or ANY_MOMENT * scene.remarks,
        theme.ink if warning else theme.faint,
        10,
        LEFT,
    )
    write(painter, parts.foot, APPROXIMATE * scene.remarks, theme.faint, 10, align=LEFT)
    if scene.absent:
        _draw_message(painter, parts.volume if scene.cortex else parts.cortex, theme, scene.absent)


def _draw_frame(
    painter: QPainter, box: QRectF, theme: Theme, image: SourceImage | None, name: str, corner: str
) -> None:
    title = _line(box, box.top())
    title.setRight(title.right() - 8 - write(painter, title, corner, theme.ink, 12, RIGHT))
    width = write(
        painter,
        title,
        METHODS[image.method] if image else name,
        theme.ink,
        12,
        align=LEFT,
        bold=True,
    )
    if image:
        write(painter, title.adjusted(width + 8, 0, 0, 0), image.settings, theme.faint, 11, LEFT)
        bar = _line(box, box.bottom() - _LINE_PX)
        bar.adjust(0.15 * bar.width(), 0, -0.15 * bar.width(), 0)
        limit = float(np.abs(image.densities).max())
        draw_bar(
            painter,
            bar,
            theme,
            limit,
            image.unit,
            faintest_of(image.method),
            signed=image.cortex is not None,
        )


def _draw_message(painter: QPainter, box: QRectF, theme: Theme, text: str) -> None:
    painter.fillRect(box, translucent(theme.paper, 0.8))
    painter.setFont(drawing_font(13))
    painter.setPen(QColor(theme.ink))
    painter.drawText(box.adjusted(24, 0, -24, 0), CENTRE | Qt.TextFlag.TextWordWrap, text)


def save_images(
    path: Path,
    recording: Recording,
    scene: Scene,
    view: tuple[Angle, str] | None = None,
    through_mm: Point | None = None,
) -> None:
    """It shows neither the patient's name nor the file's."""
    require_output(path, PICTURE_ENDINGS, recording)
    view, through_mm = view or (scene.facing, ""), through_mm or scene.first_mm
    save_figure(path, partial(draw_figure, scene=scene, view=view, through_mm=through_mm))
