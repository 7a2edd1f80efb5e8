"""The strips that stand in for dialogs: a warning, and a question."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QColor, QFocusEvent, QKeyEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from ...core.errors import BrainwardError
from .theme import current_theme
from .widgets import button, plain_caption, plain_label

Action = tuple[str, Callable[[], object]]

_LONGEST_TEXT, _MOST_ACTIONS = 500, 3


@dataclass(frozen=True)
class _Message:
    text: str
    actions: tuple[Action, ...]
    topic: str


class Overlaid(QWidget):
    """A widget with strips that lie over its edges, so that nothing moves when they appear."""

    def __init__(self, body: QWidget, *, top: QWidget, bottom: QWidget) -> None:
        super().__init__()
        self._top, self._bottom, self._gives_way = top, bottom, False
        self._column = column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(body)
        for strip in (bottom, top):
            strip.setParent(self)
            strip.installEventFilter(self)

    def give_way(self, gives_way: bool) -> None:
        """Whether the body shrinks for the bottom strip after all."""
        self._gives_way = gives_way
        self._place()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Show, QEvent.Type.Hide, QEvent.Type.LayoutRequest):
            self._place()
        return False

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place()

    def _place(self) -> None:
        for strip in (self._top, self._bottom):
            # Without text that wraps, a strip has no height for a width.
            wraps = strip.hasHeightForWidth()
            height = strip.heightForWidth(self.width()) if wraps else strip.sizeHint().height()
            top = 0 if strip is self._top else self.height() - height
            strip.setGeometry(0, top, self.width(), height)
        covered = self._gives_way and not self._bottom.isHidden()
        self._column.setContentsMargins(0, 0, 0, self._bottom.height() * covered)


class Banner(QWidget):
    """Warnings, the latest on top. A new one replaces an old one of the same topic."""

    def __init__(self) -> None:
        super().__init__()
        self._messages: list[_Message] = []
        self._label = plain_label(wrap=True)
        self.buttons = [button("", partial(self._act, number)) for number in range(_MOST_ACTIONS)]
        self._close_button = button("Dismiss", self.dismiss, "Esc")
        row = QHBoxLayout(self)
        row.setContentsMargins(10, 3, 6, 3)
        row.addWidget(self._label, 1)
        for each in self.buttons:
            row.addWidget(each)
        row.addWidget(self._close_button)
        self.hide()

    @property
    def text(self) -> str:
        return self._messages[-1].text if self._messages else ""

    @property
    def texts(self) -> list[str]:
        return [message.text for message in self._messages]

    def post(self, text: str, action: Action | list[Action] | None = None, topic: str = "") -> None:
        actions = tuple(action) if isinstance(action, list) else (action,) if action else ()
        self._messages = [m for m in self._messages if m.topic != topic and m.text != text]
        self._messages.append(_Message(text, actions, topic))
        self._show()

    def withdraw(self, topic: str | None = None) -> None:
        """Take back the warning of one topic, or all."""
        self._messages = [m for m in self._messages if topic not in (None, m.topic)]
        self._show()

    def dismiss(self) -> None:
        self._messages = self._messages[:-1]
        self._show()

    def _act(self, number: int) -> None:
        actions = self._messages[-1].actions[number:]
        self.dismiss()
        try:
            if actions:
                actions[0][1]()
        except BrainwardError as error:
            self.post(str(error))

    def _show(self) -> None:
        if self._messages:
            message, more = self._messages[-1], len(self._messages) - 1
            self._label.setText(
                message.text[:_LONGEST_TEXT] + "…" * (len(message.text) > _LONGEST_TEXT)
            )
            for each, action in zip_longest(self.buttons, message.actions[:_MOST_ACTIONS]):
                each.setVisible(bool(action))
                each.setText(plain_caption(action[0]) if action else "")
            self._close_button.setText(f"Next ({more})" if more else "Dismiss")
        self.setVisible(bool(self._messages))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(current_theme().warning))


class _Answer(QLineEdit):
    escaped = Signal()
    left = Signal()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() == Qt.FocusReason.MouseFocusReason:
            self.left.emit()

    def event(self, event: QEvent) -> bool:
        # While the reader types, no key is a command.
        if event.type() == QEvent.Type.ShortcutOverride:
            event.accept()
            return True
        if isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            self.escaped.emit()
            return True
        return super().event(event)


class Prompt(QWidget):
    """One line to type. An answer that raises a BrainwardError can be mended in place."""

    closed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setAutoFillBackground(True)
        self._answered: Callable[[str], object] = str
        self._question, self.problem = plain_label(), plain_label(wrap=True)
        self.line = _Answer()
        self.line.setMinimumWidth(260)
        self.line.returnPressed.connect(self._submit)
        self._keeps = False
        self.line.left.connect(self.settle)
        self.line.escaped.connect(self.cancel)
        row = QHBoxLayout(self)
        row.setContentsMargins(10, 3, 6, 3)
        row.addWidget(self._question)
        row.addWidget(self.line, 1)
        row.addWidget(button("OK", self._submit, "Enter"))
        row.addWidget(button("Cancel", self.cancel, "Esc"))
        row.addWidget(self.problem, 2)
        self.hide()

    def ask(
        self,
        question: str,
        answered: Callable[[str], object],
        text: str = "",
        hint: str = "",
        *,
        keeps: bool = False,
    ) -> None:
        """If it `keeps` its answer, that counts even without Enter, unless it is cancelled."""
        self._answered, self._keeps = answered, keeps
        self._question.setText(question)
        self.problem.setText(hint)
        self.line.setText(text)
        self.line.selectAll()
        self.show()
        self.line.setFocus()

    def settle(self) -> None:
        if self._keeps and not self.isHidden() and self.line.text().strip():
            self._submit()

    def cancel(self) -> None:
        if not self.isHidden():
            self._answered, self._keeps = str, False
            self.hide()
            self.closed.emit()

    def _submit(self) -> None:
        try:
            self._answered(self.line.text())
        except BrainwardError as error:
            self.problem.setText(str(error))
        else:
            self.cancel()
