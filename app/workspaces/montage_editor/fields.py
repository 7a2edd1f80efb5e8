"""Small fields of the editor."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QLabel, QLineEdit, QSizePolicy

from ...framework.theme import current_theme

_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


def takes_key(event: QEvent, *keys: Qt.Key) -> bool:
    """Keep these keys from the window's commands, for the widget that has the keyboard."""
    if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.ShortcutOverride:
        return False
    if event.key() not in keys or event.modifiers() & Qt.KeyboardModifier.ControlModifier:
        return False
    event.accept()
    return True


def stretch(choice: QComboBox) -> None:
    """Let a drop-down list take the width that its row gives, whatever it offers."""
    choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    choice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)


class Remark(QLabel):
    """A hint, or on the ground of a warning, a mistake."""

    def __init__(self) -> None:
        super().__init__(wordWrap=True)
        self.is_mistake = False
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setContentsMargins(3, 1, 3, 1)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def tell(self, text: str, *, mistake: bool = False) -> None:
        self.is_mistake = mistake
        self.setText(text[:300])
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.is_mistake:
            with QPainter(self) as painter:
                painter.fillRect(self.rect(), QColor(current_theme().warning))
        super().paintEvent(event)


class Text(QLineEdit):
    def event(self, event: QEvent) -> bool:
        return takes_key(event, *_ENTER) or super().event(event)


class Number(QDoubleSpinBox):
    """A number that is taken on Enter, on leaving it, or at each step."""

    def __init__(
        self, name: str, limits: tuple[float, float], step: float, changed: Callable[[], object]
    ) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setToolTip(name)
        self.setRange(*limits)
        self.setSingleStep(step)
        self.setDecimals(1 if step >= 1 else 2)
        self.setKeyboardTracking(False)
        self.setMinimumWidth(60)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.valueChanged.connect(lambda _: changed())

    def show_value(self, value: float) -> None:
        self.blockSignals(True)
        self.setValue(value)
        self.blockSignals(False)

    def event(self, event: QEvent) -> bool:
        return takes_key(event, *_ENTER, Qt.Key.Key_Up, Qt.Key.Key_Down) or super().event(event)
