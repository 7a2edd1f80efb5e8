"""What the check of the electrodes has found, with its evidence on a head."""

import math
from collections.abc import Callable

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from ....core.arrays import Floats
from ....core.quality.faults import ElectrodeFault
from ....core.recording.sites import flattened
from ...framework.theme import current_theme, translucent
from ...framework.widgets import Choice, button, plain_label
from ...plotting.head_outline import draw_head_outline
from ...plotting.text import around, write
from ...state.session import Session
from .electrode_check import remedies

_MOST_NAMED = 40
_REACH = 1.5
_LEGEND = "A disc's area is how far an electrode differs from what its neighbours predict."


class EvidencePanel(QWidget):
    """Hidden while nothing is found."""

    def __init__(self, session: Session, go_to: Callable[[float], object]) -> None:
        super().__init__()
        self._session, self._go_to = session, go_to
        self.choice = Choice("What seems wrong with the electrodes", self._choose)
        self.text, self.heads = plain_label(wrap=True), _Heads(session)
        self.remedy_button = button("", lambda: self._apply())
        self._apply: Callable[[], object] = str
        row = QHBoxLayout()
        row.addWidget(self.choice, 1)
        row.addWidget(self.remedy_button)
        column = QVBoxLayout(self)
        column.setContentsMargins(8, 6, 8, 4)
        column.addLayout(row)
        column.addWidget(self.text)
        column.addWidget(self.heads, 1)

    def refresh(self) -> None:
        faults = self._session.electrode_faults
        self.setVisible(bool(faults))
        self.choice.offer([(_title(fault), number) for number, fault in enumerate(faults)], 0)
        if faults:
            self._choose(0)

    def _choose(self, number: int) -> None:
        fault = self.heads.fault = self._session.electrode_faults[number]
        self.text.setText(f"{fault} {_LEGEND}" if fault.evidence else str(fault))
        caption, self._apply = next(iter(remedies(self._session, [fault])), ("", str))
        self.remedy_button.setText(caption)
        self.remedy_button.setVisible(bool(caption))
        self.heads.update()
        if fault.spans_s:
            self._go_to(fault.spans_s[0][0])


def _title(fault: ElectrodeFault) -> str:
    if fault.kind == "mislabelled":
        return "The labels do not fit"
    return f"{'Or ' * fault.alternative}{' and '.join(fault.electrodes)} {fault.kind}?"


class _Heads(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.fault: ElectrodeFault | None = None
        self.setMinimumSize(250, 150)
        self.setAccessibleName("The evidence on a head")

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(current_theme().paper))
            if not self.fault:
                return
            evidence = self.fault.evidence
            heads: list[tuple[str, Floats | None]] = [("", None)]
            if evidence:
                heads = [("As labelled", evidence.as_labelled)]
                heads += [("Corrected", evidence.corrected)] * (evidence.corrected is not None)
            width = self.width() / len(heads)
            for number, (title, misfits) in enumerate(heads):
                box = QRectF(number * width, 0, width, self.height())
                self._draw_head(painter, box, self.fault, misfits, joined=number == 0)
                write(
                    painter,
                    box.adjusted(0, box.height() - 18, 0, 0),
                    title,
                    current_theme().ink,
                    12,
                )

    def _draw_head(
        self,
        painter: QPainter,
        box: QRectF,
        fault: ElectrodeFault,
        misfits: Floats | None,
        *,
        joined: bool,
    ) -> None:
        theme, radius = current_theme(), min(box.width(), box.height() - 16) / 2 / _REACH
        centre = box.center() - QPointF(0, 4)
        draw_head_outline(painter, theme, centre, 1.15 * radius)
        sites = {
            c.electrode: c.site for c in self._session.recording.channels if c.electrode and c.site
        }
        if fault.evidence:
            sites = dict(zip(fault.evidence.names, map(tuple, fault.evidence.sites), strict=True))
        points = {
            name: centre + QPointF(x, -y) * radius
            for name, (x, y) in zip(sites, map(flattened, sites.values()), strict=True)
        }
        if joined and fault.kind in ("exchanged", "bridged"):
            painter.setPen(QPen(QColor(theme.cursor), 2))
            painter.drawLine(QLineF(*(points[name] for name in fault.electrodes)))
        usual_px = 0.3 * radius / math.sqrt(len(points))
        for number, (name, point) in enumerate(points.items()):
            named = name in fault.electrodes
            size = (3.0 if named else 1.0) if misfits is None else min(float(misfits[number]), 40)
            painter.setPen(
                QPen(QColor(theme.cursor if named else theme.faint), 1.5 if named else 0.5)
            )
            painter.setBrush(translucent(theme.cursor if named else theme.faint, 0.4))
            painter.drawEllipse(point, *[max(usual_px * math.sqrt(size), 1.0)] * 2)
        for name, point in points.items():
            if (named := name in fault.electrodes) or len(points) <= _MOST_NAMED:
                write(painter, around(point + QPointF(0, 11)), name, theme.ink, 10, bold=named)
