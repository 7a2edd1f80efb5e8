"""Small widgets with the window's manners: plain text, and keys that stay with the EEG."""

import html
from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QComboBox, QLabel, QPushButton, QSizePolicy


def plain_label(text: str = "", *, wrap: bool = False) -> QLabel:
    """A label that never takes its text for HTML."""
    label = QLabel(text, wordWrap=wrap)
    label.setTextFormat(Qt.TextFormat.PlainText)
    return label


def plain_tip(text: str) -> str:
    """A tool tip that shows `text` as it is."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def plain_caption(text: str) -> str:
    """Text for a menu, tab or button, where & would underline a letter."""
    return text.replace("&", "&&")


def button(text: str, pressed: Callable[[], object], tip: str = "") -> QPushButton:
    """A button that leaves the keyboard where it is."""
    result = QPushButton(plain_caption(text))
    result.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    result.setToolTip(plain_tip(tip))
    result.clicked.connect(lambda: pressed())
    return result


class OneLine(QLabel):
    """Plain text that never widens the window. Where it is cut short, it shows so."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def paintEvent(self, event: QPaintEvent) -> None:
        box = self.contentsRect()
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, box.width())
        with QPainter(self) as painter:
            painter.drawText(box, self.alignment(), text)


class Choice(QComboBox):
    """A drop-down list of values that leaves the keyboard where it is."""

    def __init__(self, tip: str, chosen: Callable[[Any], object]) -> None:
        super().__init__()
        self._options: list[tuple[str, Any]] = []
        self.setToolTip(plain_tip(tip))
        self.setAccessibleName(tip)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setMaxVisibleItems(30)
        self.activated.connect(lambda index: chosen(self._options[index][1]))

    def offer(self, options: Iterable[tuple[str, Any]], current: object) -> None:
        """Show (text, value) pairs, with the one whose value is `current` on top."""
        if (offered := list(options)) != self._options:
            self._options = offered
            self.clear()
            self.addItems([text for text, _ in offered])
        values = [value for _, value in offered]
        self.setCurrentIndex(values.index(current) if current in values else -1)
