"""The probe's cross-talk on its graded scale, and what each region carries."""

from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ....core.errors import Failure
from ....core.figures import (
    probe_bars,
)
from ....core.plots import MODEL_COLOUR
from ...framework.theme import current_theme, translucent
from ...plotting.plots import Placed, PlotsView
from ...plotting.text import CENTRE, write
from .model_state import SourceModelState

_SCALE_END = 30.0


class CrossTalkScale(QWidget):
    """Low, moderate and high side by side, with a pointer at the cross-talk beyond the noise."""

    def __init__(self, state: SourceModelState) -> None:
        super().__init__()
        self._state = state
        self.setFixedHeight(24)
        self.setAccessibleName("Cross-talk beyond the noise")
        self.setToolTip("The cross-talk beyond the noise. One focus is low nine times in ten.")
        state.changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        if isinstance(probe := self._state.probe, Failure) or not probe.stands_out:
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


class RegionBars(PlotsView):
    def __init__(self, state: SourceModelState) -> None:
        super().__init__(self._bars)
        self._state = state
        self.setMinimumHeight(70)
        self.setMaximumHeight(260)
        self.setAccessibleName("Each region against its baseline")
        state.changed.connect(self.refresh)

    def _bars(self, area: QRectF) -> Placed:
        if self._state.mode == "model" or isinstance(probe := self._state.probe, Failure):
            return []
        return [(area.adjusted(32, 17, -6, -29), probe_bars(probe))]
