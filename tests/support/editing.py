"""A technologist's hands in the montage editor."""

from driving import LEFT, PLAIN
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from brainward.app.workspaces.montage_editor.draft import EMPTY


class Technologist:
    def __init__(self, reader, monkeypatch, *, empty=True):
        self.reader, self.window, self._monkeypatch = reader, reader.window, monkeypatch
        self.press, self.pick = reader.press, reader.pick
        self.questions = []
        reader.press("Ctrl+Shift+M")
        self.editor = self.window.workspace
        self.tools, self.inspector = self.editor.tools, self.editor.inspector
        if empty and not self.editor.draft.saved:
            self.editor.keeper.open(EMPTY)

    @property
    def listed(self):
        return [self.editor.list.item(place).text() for place in range(self.editor.list.count())]

    @property
    def previewed(self):
        return [row.label for row in self.editor.traces.page.panes[0].rows]

    def push(self, name):
        """A button, by its name or itself."""
        button = (self.editor.buttons | self.tools.buttons).get(name, name)
        assert button.isVisible()
        assert button.isEnabled()
        QTest.mouseClick(button, LEFT)

    def click(self, names):
        for name in names.split():
            self.reader.click_at(self.tools.head.point(name).toPoint(), widget=self.tools.head)

    def line(self, name):
        place = self.listed.index(name)
        return self.editor.list.visualItemRect(self.editor.list.item(place)).center()

    def select(self, *names):
        for number, name in enumerate(names):
            modifier = Qt.KeyboardModifier.ControlModifier if number else PLAIN
            self.reader.click_at(self.line(name), modifier, self.editor.list.viewport())

    def drag_above(self, name, other):
        ends = self.line(name), self.line(other) - QPoint(0, 6)
        self.reader.drag(*ends, widget=self.editor.list.viewport())

    def fill(self, field, text, *, enter=True):
        field.setFocus()
        self.press("Ctrl+A")
        QTest.keyClicks(field, text)
        self.press(*["Return"] * enter)

    def will_answer(self, name):
        def answer(box):
            self.questions.append(box.text())
            return getattr(QMessageBox.StandardButton, name)

        self._monkeypatch.setattr(QMessageBox, "exec", answer)
