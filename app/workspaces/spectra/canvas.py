"""The two widgets that the workspaces of spectra and templates are made of."""

from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QAction, QColor, QHelpEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QToolBar, QToolTip, QWidget

from ...framework.jobs import Jobs
from ...framework.theme import current_theme, drawing_font
from ...framework.widgets import Choice, plain_tip
from ...plotting.async_renderer import AsyncRenderer
from ...plotting.export import Draw
from ...plotting.plots import Placed, PlotsOverlay
from ...plotting.text import CENTRE

ASK = "ask"
"""The value of an item that asks the reader for another."""

_WIDEST_PX = 190


class Canvas(QWidget):
    """Shows a figure, or else a message that says what to do."""

    def __init__(self, name: str, jobs: Jobs) -> None:
        super().__init__()
        self._renderer = AsyncRenderer(jobs, self)
        self.message = ""
        self.plots = PlotsOverlay(self.placed, self, (46, 18, 10, 20))
        self.setAccessibleName(name)
        self.setMinimumSize(560, 340)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    @property
    def drawing(self) -> Draw | None:
        """The figure without its plots, which are widgets here."""
        return None

    def placed(self, box: QRectF) -> Placed:
        return []

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.plots.refresh()

    def say(self, message: str) -> None:
        self.message = message
        self.plots.refresh()
        self.update()

    def tooltip_at(self, point: QPointF) -> str:
        """What lies under the mouse."""
        return ""

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(
                event.globalPos(), plain_tip(self.tooltip_at(QPointF(event.pos()))), self
            )
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, box = current_theme(), QRectF(self.rect())
        if not self.message and (draw := self.drawing):
            # A bound method equals another only if both are of the very same figure.
            self._renderer.show((draw, theme), lambda painter: draw(painter, box, theme))
            return
        with QPainter(self) as painter:
            painter.fillRect(box, QColor(theme.paper))
            painter.setFont(drawing_font(14))
            painter.setPen(QColor(theme.faint))
            inner = box.adjusted(box.width() / 5, 0, -box.width() / 5, 0)
            painter.drawText(inner, CENTRE | Qt.TextFlag.TextWordWrap, self.message)


class ChoiceBar(QToolBar):
    """Drop-down lists by name. One with nothing to offer is hidden."""

    def __init__(self) -> None:
        super().__init__()
        self.choices: dict[str, Choice] = {}
        self._slots: dict[str, QAction] = {}
        self.setMovable(False)

    def refresh(self) -> None:
        """Show the workspace's present choices."""

    def add(self, name: str, tip: str, chosen: Callable[[Any], object]) -> None:
        self.choices[name] = choice = Choice(tip, chosen)
        choice.setMaximumWidth(_WIDEST_PX)
        choice.view().setMinimumWidth(_WIDEST_PX + 60)
        self._slots[name] = self.addWidget(choice)

    def offer(
        self, name: str, options: Iterable[tuple[str, Any]], current: object, *, shown: bool = True
    ) -> None:
        self.choices[name].offer(options, current)
        self._slots[name].setVisible(shown and self.choices[name].count() > 0)
