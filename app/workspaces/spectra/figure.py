"""Spectra as one figure: a matrix of traces by frequency, one trace's curve, and the heads."""

import math
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from ....core.figures import (
    measure_curve,
)
from ....core.maps.view import STANDARD_ANGLES, Angle
from ....core.spectra.comparison import Comparison, matrix_range
from ....core.spectra.measures import SpectralMeasure
from ...framework.theme import LIGHT, Theme
from ...plotting.plots import Placed, draw_plots
from ...plotting.text import LEFT, write
from ..cortex.figure import VIEWS
from .heads import draw_regions, draw_spectral_head
from .pictures import (
    LINE_PX,
    body_of,
    draw_frame,
    draw_matrix,
    draw_range,
    labels_px,
    outline,
)

_CAPTIONS_PX = 4 * LINE_PX
_SMALL_HEADS = 4
_MESIAL = {name: view for name, view in VIEWS.items() if view[1]}
# With less room between heads, one's R could be taken for its neighbour's.
_FILL = 0.86


@dataclass(frozen=True)
class Layout:
    matrix: QRectF
    curve: QRectF
    cells: list[QRectF]
    """A montage's head with its captions."""
    heads: list[QRectF]
    views: dict[str, QRectF]


@dataclass(frozen=True)
class SpectraFigure:
    comparison: Comparison
    front: int = 0
    """The montage whose matrix is shown."""
    trace: str = ""
    """The trace whose curve is shown; by default the strongest."""
    angle: Angle = STANDARD_ANGLES["Top"]
    coarse: bool = False

    @property
    def finding(self) -> SpectralMeasure:
        return self.comparison.findings[self.front]

    @property
    def pointed(self) -> int:
        finding = self.finding
        named = (i for i in finding.comparable if finding.rows[i].label == self.trace)
        return finding.strongest if (index := next(named, None)) is None else index

    def lay_out(self, box: QRectF) -> Layout:
        body, count = body_of(box, self.comparison.notices), len(self.comparison.findings)
        split = body.left() + body.width() * (0.55 if count == 1 else 0.42)
        curve_px = max(0.17 * body.height(), 50)
        height = max(body.height() - curve_px - 64, 20)
        rows = [self.finding.rows[index] for index in self.finding.comparable]
        left = body.left() + max(labels_px(rows, height, body.width() / 4), 44)
        matrix = QRectF(left, body.top() + 20, max(split - left - 16, 20), height)
        curve = QRectF(left, matrix.bottom() + 24, matrix.width(), curve_px)

        room = QRectF(split, body.top(), body.right() - split, body.height())
        names = [name for name, angle in STANDARD_ANGLES.items() if angle != self.angle]
        names = [name for name in names if name != "Front" or len(names) == _SMALL_HEADS]
        names += _MESIAL if self.comparison.maps[self.front].regions is not None else ()
        step = room.width() / len(names)
        small = round(min(_FILL * step, room.height() / (4.6 if count == 1 else 8)))
        room.setBottom(room.bottom() - small - LINE_PX)
        step = min(step, 1.4 * small)
        first = room.center().x() - step * (len(names) - 1) / 2 - small / 2
        views = {
            name: QRectF(round(first + place * step), round(room.bottom()), small, small)
            for place, name in enumerate(names)
        }
        return Layout(matrix, curve, *_grid(room, count), views)

    def draw(self, painter: QPainter, box: QRectF, theme: Theme) -> None:
        """It shows neither the patient's name nor the file's."""
        self.draw_ground(painter, box, theme)
        draw_plots(painter, theme, self.placed(box))

    def placed(self, box: QRectF) -> Placed:
        return [(self.lay_out(box).curve, measure_curve(self.finding, self.pointed))]

    def draw_ground(self, painter: QPainter, box: QRectF, theme: Theme) -> None:
        finding, layout = self.finding, self.lay_out(box)
        draw_frame(painter, box, theme, finding.title, finding.basis, self.comparison.notices)
        self._draw_matrix(painter, layout.matrix, theme, layout.matrix.left() - box.left())
        for number, (cell, head) in enumerate(zip(layout.cells, layout.heads, strict=True)):
            self._draw_cell(painter, cell, head, theme, number)
        mapped, colours = self.comparison.maps[self.front], self.comparison.ranges[self.front]
        for name, head in layout.views.items() if not mapped.empty else ():
            if mapped.regions is not None and name in _MESIAL:
                draw_regions(painter, head, theme, finding, mapped.regions, colours, *_MESIAL[name])
            else:
                angle = STANDARD_ANGLES[name]
                draw_spectral_head(painter, head, theme, finding, mapped, colours, angle)
            caption = QRectF(head.left() - 8, head.bottom(), head.width() + 16, LINE_PX)
            write(painter, caption, name, theme.faint, 10)

    def _band_in(self, box: QRectF) -> QRectF:
        spectra = self.finding.spectra
        bins, step = spectra.bins(self.finding.band_hz), box.width() / len(spectra.frequencies_hz)
        width = (bins.stop - bins.start) * step
        return QRectF(box.left() + bins.start * step, box.top(), width, box.height())

    def _draw_matrix(self, painter: QPainter, box: QRectF, theme: Theme, room_px: float) -> None:
        finding, shown = self.finding, self.finding.comparable
        rows, colours = [finding.rows[index] for index in shown], matrix_range(finding)
        draw_matrix(painter, box, theme, rows, finding.matrix[shown], colours, room_px)
        scale_px = min(box.width() / 2, 240)
        above = QRectF(box.left(), box.top() - 20, box.width() - scale_px - 8, 18)
        hz = finding.spectra.frequencies_hz
        title = f"{finding.spectra.title}, {hz[0]:.3g} to {hz[-1]:.3g} Hz"
        write(painter, above, title, theme.ink, 12, LEFT, bold=True)
        draw_range(
            painter, QRectF(box.right() - scale_px, above.top(), scale_px, 18), theme, colours
        )
        outline(painter, self._band_in(box), LIGHT.ink, 1.5)
        step = box.height() / len(shown)
        top = box.top() + shown.index(self.pointed) * step
        outline(painter, QRectF(box.left(), top, box.width(), step), LIGHT.cursor, 1.5)

    def _draw_cell(
        self, painter: QPainter, cell: QRectF, head: QRectF, theme: Theme, number: int
    ) -> None:
        comparison, front = self.comparison, number == self.front
        finding, mapped = comparison.findings[number], comparison.maps[number]
        if len(comparison.findings) > 1:
            outline(painter, cell.adjusted(2, 0, -2, -4), theme.accent if front else theme.grid)
        line = QRectF(cell.left() + 3, head.top() - LINE_PX - 2, cell.width() - 6, LINE_PX)
        write(painter, line, finding.spectra.title, theme.ink, 12, bold=front)
        if mapped.empty:
            write(painter, head, "These traces have no place on the head.", theme.faint, 12)
            return
        colours = comparison.ranges[number]
        draw_spectral_head(
            painter,
            head,
            theme,
            finding,
            mapped,
            colours,
            self.angle,
            pointed=self.pointed if front else None,
            coarse=self.coarse,
        )
        width = min(cell.width() - 24, 260)
        scale = QRectF(cell.center().x() - width / 2, head.bottom(), width, LINE_PX)
        draw_range(painter, scale, theme, colours)
        line.moveTop(scale.bottom() + 1)
        write(painter, line, self._remark(finding), theme.faint)

    def _remark(self, finding: SpectralMeasure) -> str:
        """The extreme, or the chosen trace if the reader has chosen one or a phase has none."""
        labels, index = finding.spectra.labels, finding.strongest
        chosen = self.finding.rows[self.pointed].label
        if (self.trace or finding.measure.scale == "cyclic") and chosen in labels:
            index = labels.index(chosen)
        largest = index == finding.strongest and finding.measure.scale != "cyclic"
        other = f", seed {finding.seed}" * (finding.seed != self.finding.seed)
        return f"{'Largest trace: ' * largest}{labels[index]} {finding.text(index)}{other}"


def _grid(room: QRectF, count: int) -> tuple[list[QRectF], list[QRectF]]:
    """The cells, and the heads in them, in as many columns as make the heads largest."""

    def side_px(columns: int) -> float:
        return min(
            _FILL * room.width() / columns,
            room.height() / math.ceil(count / columns) - _CAPTIONS_PX,
        )

    columns = max(range(1, count + 1), key=side_px)
    side = int(max(side_px(columns), 8))
    width, height = room.width() / columns, room.height() / math.ceil(count / columns)
    cells = [
        QRectF(room.left() + n % columns * width, room.top() + n // columns * height, width, height)
        for n in range(count)
    ]
    centres = [cell.center() - QPointF(side / 2, side / 2 + 9) for cell in cells]
    return cells, [QRectF(round(c.x()), round(c.y()), side, side) for c in centres]
