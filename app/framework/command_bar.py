"""The row of a workspace's own controls."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QCheckBox,
    QHBoxLayout,
    QPushButton,
    QWidget,
)

from .commands import Commands
from .widgets import OneLine, plain_tip


class CommandBar(QWidget):
    """Its buttons run commands, so a click and a key can never differ."""

    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self._commands = commands
        self.buttons: dict[str, QAbstractButton] = {}
        self.summary = OneLine()
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(4, 2, 4, 3)
        self._row.setSpacing(5)

    def add(self, *widgets: QWidget) -> None:
        for widget in widgets:
            self._row.addWidget(widget, widget is self.summary)

    def add_command(self, id: str, text: str) -> None:
        command = self._commands[id]

        def run() -> None:
            self._commands.run(id)
            self.refresh()

        self.buttons[id] = button = QCheckBox(text) if command.checked else QPushButton(text)
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        button.setToolTip(self._commands.tip(id))
        button.clicked.connect(lambda: run())
        self.add(button)

    def tell(self, text: str) -> None:
        self.summary.setText(text)
        self.summary.setToolTip(plain_tip(text))

    def refresh(self) -> None:
        for id, each in self.buttons.items():
            if checked := self._commands[id].checked:
                each.setChecked(checked())
