"""The components' maps, in a row for each method. A click chooses one."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ....core.maps.view import STANDARD_ANGLES
from ....core.sources.components import METHODS, Components
from ...framework.theme import current_theme, translucent
from ...plotting.text import CENTRE, write
from ...views.maps.head import draw_head
from .view_state import ComponentsViewState

_HEAD_PX, _CAPTION_PX, _WIDEST_PX = 70, 15, 104
_FROM_ABOVE = STANDARD_ANGLES["Top"]


class ComponentMaps(QWidget):
    def __init__(self, view_state: ComponentsViewState) -> None:
        super().__init__()
        self._view_state = view_state
        self.setFixedHeight(len(METHODS) * (_HEAD_PX + _CAPTION_PX))
        self.setAccessibleName("The components' maps")
        self.setToolTip(
            "Each on its own scale and turned to its extreme, with its share of the variance"
        )
        view_state.display_changed.connect(self.update)
        view_state.chosen_changed.connect(self.update)

    def boxes(self) -> dict[tuple[Components, int], QRectF]:
        listed, height = self._view_state.listed, _HEAD_PX + _CAPTION_PX
        width = min(self.width() / max((index + 1 for _, index in listed), default=1), _WIDEST_PX)
        return {
            (each, n): QRectF(n * width, list(METHODS).index(each.method) * height, width, height)
            for each, n in listed
        }

    def paintEvent(self, event: QPaintEvent) -> None:
        view_state, theme = self._view_state, current_theme()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.paper))
            for (components, index), box in self.boxes().items():
                if (components, index) == view_state.chosen:
                    painter.fillRect(box, translucent(theme.accent, 0.2))
                field = view_state.session.field(view_state.recording)
                values, side = field.values(components.fields[index]), min(box.width(), _HEAD_PX)
                head = QRectF(round(box.center().x() - side / 2), box.top(), side, side)
                limit, angle = field.largest(values) or 1, field.facing(values, _FROM_ABOVE)
                draw_head(painter, head, theme, field, values, limit, angle)
                share = f"{components.shares[index]:.{int(components.shares[index] < 10)}f} %"
                text = components.operator.labels[index] + f" · {share}" * (box.width() > 85)
                write(painter, box.adjusted(0, _HEAD_PX - 2, 0, 0), text, theme.ink, 11, CENTRE)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for component, box in self.boxes().items():
            if box.contains(event.position()):
                self._view_state.choose(*component)
