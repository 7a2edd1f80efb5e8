"""The two widgets that the workspaces of spectra and templates are made of."""

from collections.abc import Callable, Iterable
from typing import Any, Generic, Protocol, TypeVar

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


class Figure(Protocol):
    @property
    def draw_ground(self) -> Draw:
        """All but its plots, which are widgets in the window."""

    def placed(self, box: QRectF, /) -> Placed: ...


F = TypeVar("F", bound=Figure)


class Canvas(QWidget, Generic[F]):
    """Shows a figure, or else a message that says what to do."""

    def __init__(self, name: str, jobs: Jobs) -> None:
        super().__init__()
        self._renderer = AsyncRenderer(jobs, self)
        self.message = ""
        self.figure: F | None = None
        self.plots = PlotsOverlay(self.placed, self, (46, 18, 10, 20))
        self.setAccessibleName(name)
        self.setMinimumSize(560, 340)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    @property
    def shown(self) -> F | None:
        return None if self.message else self.figure

    def placed(self, box: QRectF) -> Placed:
        return self.shown.placed(box) if self.shown else []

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
        if self.shown:
            draw = self.shown.draw_ground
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
