"""One section of the reader's text, with the user's templates for it."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QHBoxLayout, QMenu, QPlainTextEdit, QToolButton, QVBoxLayout, QWidget

from ....core.anonymity import without_name
from ....core.errors import BrainwardError
from ....core.review.report_text import SECTIONS
from ....core.text import one_line
from ...framework.commands import Command
from ...framework.theme import drawing_font
from ...framework.widgets import plain_label
from ...window.window import Window


class SectionEditor(QWidget):
    def __init__(self, window: Window, section: str) -> None:
        super().__init__()
        self._window, self._section = window, section
        self.text = QPlainTextEdit(tabChangesFocus=True)
        self.text.setAccessibleName(SECTIONS[section])
        self.text.setMinimumHeight(40)
        title = plain_label(SECTIONS[section])
        title.setFont(drawing_font(13, bold=True))
        self.templates = QToolButton(autoRaise=True)
        self.templates.setText("Templates  ")
        self.templates.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.templates.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.templates.setMenu(menu := QMenu(self.templates))
        menu.aboutToShow.connect(lambda: window.commands.fill(menu, self._commands()))
        row, column = QHBoxLayout(), QVBoxLayout(self)
        row.addWidget(title, 1)
        row.addWidget(self.templates)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(1)
        column.addLayout(row)
        column.addWidget(self.text)

    def show_text(self, text: str) -> None:
        """What has been typed and is not yet kept stays."""
        if not self.text.document().isModified() and text != self.text.toPlainText():
            self.text.setPlainText(text)
            self.text.moveCursor(QTextCursor.MoveOperation.End)
            self.text.document().setModified(False)

    @property
    def _templates(self) -> dict[str, str]:
        return self._window.settings.values.report_templates.get(self._section, {})

    def _commands(self) -> list[Command]:
        def needs_text() -> str:
            return "" if self.text.toPlainText().strip() else "write the text first."

        ask = partial(self._window.prompt.ask, "Name of the template", self._keep)
        templates = sorted(self._templates.items())
        return [
            *(Command(name, "", name, partial(self._insert, text)) for name, text in templates),
            Command("keep", "", "Save this text as a template…", ask, (), needs_text, divides=True),
            *(Command(name, "/Delete", name, partial(self._store, name)) for name, _ in templates),
        ]

    def _insert(self, text: str) -> None:
        self.text.insertPlainText(text)
        self.text.setFocus()

    def _keep(self, typed: str) -> None:
        if not (name := one_line(typed)):
            raise BrainwardError("Give the template a name.")
        assert self._window.session
        # It will stand in other patients' reports.
        words = self._window.session.recording.identity_words
        self._store(name, without_name(self.text.toPlainText(), words))

    def _store(self, name: str, text: str = "") -> None:
        own = {key: each for key, each in (self._templates | {name: text}).items() if each}
        settings = self._window.settings
        settings.update(report_templates=settings.values.report_templates | {self._section: own})
