"""The probe's cross-talk on its graded scale, and what each region carries."""

from itertools import pairwise
from math import log

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from ...core.head.electrodes import side_of, standard_sites
from ...core.sources.probe import RISE
from ..lettering import CENTRE, write
from ..theme import current_theme, drawing_font, translucent
from .modelling import Modelling
from .wording import MODEL_COLOUR

_LOWEST_BAR = 0.4
_SCALE_END = 30.0


class CrossTalkScale(QWidget):
    """Low, moderate and high side by side, with a pointer at the cross-talk beyond the noise."""

    def __init__(self, modelling: Modelling) -> None:
        super().__init__()
        self._modelling = modelling
        self.setFixedHeight(24)
        self.setAccessibleName("Cross-talk beyond the noise")
        self.setToolTip("The cross-talk beyond the noise. One focus is low nine times in ten.")
        modelling.changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        if isinstance(probe := self._modelling.probe, str) or not probe.stands_out:
            return
        theme, step, (low, moderate) = (
            current_theme(),
            (self.width() - 8) / _SCALE_END,
            probe.limits,
        )
        names = f"low, to {low:.1f} %", f"moderate, {moderate:.1f}", "high"
        spans = pairwise((0, low, moderate, _SCALE_END))
        with QPainter(self) as painter:
            for name, (start, stop), depth in zip(names, spans, (0.1, 0.3, 0.55), strict=True):
                band = QRectF(4 + start * step, 8, (stop - start) * step - 1, 16)
                painter.fillRect(band, translucent(MODEL_COLOUR, depth))
                write(painter, band, name, theme.ink, 10, CENTRE, bold=name.startswith(probe.grade))
            x = 4 + min(probe.excess, _SCALE_END) * step
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.ink))
            painter.drawPolygon([QPointF(x - 4, 0), QPointF(x + 4, 0), QPointF(x, 9)])


class RegionBars(QWidget):
    """What each region carries in the window, as a multiple of its baseline, on a log scale."""

    def __init__(self, modelling: Modelling) -> None:
        super().__init__()
        self._modelling = modelling
        self.setMinimumHeight(60)
        self.setMaximumHeight(260)
        self.setAccessibleName("Each region against its baseline")
        modelling.changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        if isinstance(probe := self._modelling.probe, str):
            return
        theme, regions, named = current_theme(), probe.regions, probe.named
        box = QRectF(self.rect()).adjusted(26, 14, 0, -26)
        step = box.width() / len(regions)
        top = max(1.4 * RISE, *(region.rise for region in regions))

        def height_of(rise: float) -> float:
            return box.height() * log(max(rise / _LOWEST_BAR, 1.05)) / log(top / _LOWEST_BAR)

        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.paper))
            painter.setFont(drawing_font(10))
            for number, region in enumerate(regions):
                colour = theme.of_side(side_of(standard_sites([region.name])[0]))
                height = height_of(region.rise)
                left = box.left() + step * number
                bar = QRectF(left + 1.5, box.bottom() - height, step - 3, height)
                painter.fillRect(
                    bar, QColor(MODEL_COLOUR) if region in named else translucent(theme.faint, 0.45)
                )
                painter.setPen(QColor(colour))
                name = QRectF(
                    left - step, box.bottom() + 1 + 11 * (number % 2) * (step < 22), 3 * step, 12
                )
                painter.drawText(name, Qt.AlignmentFlag.AlignCenter, region.name)
            for rise, style in ((1, Qt.PenStyle.DotLine), (RISE, Qt.PenStyle.DashLine)):
                y = round(box.bottom() - height_of(rise))
                painter.setPen(QPen(QColor(theme.ink), 0, style))
                painter.drawLine(QPointF(box.left(), y), QPointF(box.right(), y))
                painter.drawText(
                    QRectF(0, y - 6, 24, 12), Qt.AlignmentFlag.AlignRight, f"{rise:g}×"
                )
            painter.setPen(QColor(theme.faint))
            corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignTop
            painter.drawText(
                self.rect().adjusted(0, 1, -3, 0), corner, "Each region against its baseline"
            )
