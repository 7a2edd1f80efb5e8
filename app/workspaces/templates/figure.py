"""A fit of templates as one figure: each region's waveform, the cross-talk and the L-curve."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from ....core.figures import (
    l_curve,
    template_waveforms,
)
from ....core.plots import Plot
from ....core.roi_templates.export import UNIT
from ....core.roi_templates.fitting import TemplateFit
from ....core.spectra.colours import Range
from ...framework.theme import Theme
from ...plotting.plots import Placed, draw_plots
from ...plotting.text import LEFT, RIGHT, write
from ..spectra.pictures import (
    LINE_PX,
    body_of,
    draw_frame,
    draw_matrix,
    draw_range,
    labels_px,
)

_SMALLEST_LABEL_PX = 9
_LABELS_PX = 140


@dataclass(frozen=True)
class FitLayout:
    legend: QRectF
    plots: list[QRectF]
    columns: int
    cross_talk: QRectF
    l_curve: QRectF


@dataclass(frozen=True)
class TemplateFigure:
    fit: TemplateFit
    basis: str = ""
    """What was fitted, if the fit itself does not say."""

    @cached_property
    def waveforms(self) -> list[Plot]:
        return template_waveforms(self.fit)

    def lay_out(self, box: QRectF) -> FitLayout:
        body = body_of(box, self.fit.notices)
        split = body.left() + 0.64 * body.width()
        room = QRectF(body.left(), body.top() + 20, split - body.left() - 10, body.height() - 38)
        columns = math.ceil(math.sqrt(len(self.waveforms)) * 0.85)
        width, height = (
            room.width() / columns,
            room.height() / math.ceil(len(self.waveforms) / columns),
        )
        plots = [
            QRectF(
                room.left() + n % columns * width, room.top() + n // columns * height, width, height
            ).adjusted(0, LINE_PX, -10, -3)
            for n in range(len(self.waveforms))
        ]
        side = 0.55 * body.height()
        left = split + labels_px(self.fit.rows, side, _LABELS_PX)
        talk = QRectF(left, body.top() + 38, max(body.right() - left, 20), side)
        top = talk.bottom() + 84
        curve = QRectF(split + 48, top, body.right() - split - 56, max(room.bottom() - top - 2, 10))
        return FitLayout(
            QRectF(room.left(), body.top(), room.width(), 18), plots, columns, talk, curve
        )

    def tooltip_at(self, box: QRectF, point: QPointF) -> str:
        """What lies under the mouse."""
        layout, labels = self.lay_out(box), self.fit.labels
        if (talk := layout.cross_talk).contains(point):
            row = min(int((point.y() - talk.top()) / talk.height() * len(labels)), len(labels) - 1)
            seen = min(int((point.x() - talk.left()) / talk.width() * len(labels)), len(labels) - 1)
            return f"{labels[row]} shows in {labels[seen]} at {self.fit.cross_talk[row, seen]:.0%}"
        return ""

    def draw(self, painter: QPainter, box: QRectF, theme: Theme) -> None:
        self.draw_ground(painter, box, theme)
        draw_plots(painter, theme, self.placed(box))

    def placed(self, box: QRectF) -> Placed:
        """The legend gives the waveforms' scale, and the last row their times."""
        layout, placed = self.lay_out(box), []
        for number, (own, plot) in enumerate(zip(layout.plots, self.waveforms, strict=True)):
            x = (
                plot.x
                if number >= len(layout.plots) - layout.columns
                else replace(plot.x, names={})
            )
            placed.append((own, replace(plot, x=x, y=replace(plot.y, names={}))))
        return [*placed, (layout.l_curve, l_curve(self.fit))]

    def draw_ground(self, painter: QPainter, box: QRectF, theme: Theme) -> None:
        fit, layout = self.fit, self.lay_out(box)
        draw_frame(
            painter,
            box,
            theme,
            fit.title,
            "; ".join(filter(None, [self.basis, str(fit)])),
            fit.notices,
        )
        legend = f"±{self.waveforms[0].y.high:g} {UNIT}, positive up. Left is blue, right red."
        legend += " Bands: 95 % intervals. Bars: they leave out zero." * (fit.low is not None)
        write(painter, layout.legend, legend, theme.ink, 12, LEFT)
        self._draw_cross_talk(painter, layout.cross_talk, theme)

    def _draw_cross_talk(self, painter: QPainter, box: QRectF, theme: Theme) -> None:
        rows, colours = self.fit.rows, Range("positive", 100, "%")
        above = QRectF(box.left(), box.top() - 38, box.width(), 18)
        write(painter, above, "Cross-talk", theme.ink, 12, LEFT, bold=True)
        draw_range(painter, above.adjusted(box.width() / 2, 0, 0, 0), theme, colours)
        hint = "Row: the active region. Column: where it shows."
        write(painter, above.translated(0, 17), hint, theme.faint, 11, LEFT)
        draw_matrix(painter, box, theme, rows, 100 * self.fit.cross_talk, colours, _LABELS_PX)
        if (step := box.width() / len(rows)) >= _SMALLEST_LABEL_PX:
            painter.save()
            painter.translate(box.bottomLeft())
            painter.rotate(-90)
            for index, row in enumerate(rows):
                place = QRectF(-60, index * step, 57, step)
                write(painter, place, row.label, theme.of_row(row), 10, RIGHT)
            painter.restore()
