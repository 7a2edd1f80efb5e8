"""A reader's hands: real keys and clicks on a window."""

import time

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent, QImage, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from brainward.app.window.toolbar import MainToolbar

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def finished_picture(widget):
    """What a widget shows once all that is drawn in the background, or bit by bit, has come."""
    jobs, image = getattr(widget.window(), "jobs", None), None
    while image != (image := widget.grab().toImage()) or (jobs and jobs.busy):
        time.sleep(0.002)
        QApplication.processEvents()
    return image


def pixels(picture):
    """A widget's, image's or file's pixels as (rows, columns, RGB)."""
    image = finished_picture(picture) if hasattr(picture, "grab") else QImage(picture)
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    shape = image.height(), image.width(), 4
    return np.frombuffer(image.constBits(), np.uint8).reshape(shape)[..., :3].astype(int)


class Reader:
    def __init__(self, window, qtbot, monkeypatch):
        self.window, self._qtbot, self._monkeypatch = window, qtbot, monkeypatch

    @property
    def view_state(self):
        return self.window.view_state

    @property
    def traces(self):
        return self.window.workspace.traces

    @property
    def marks(self):
        return self.window.session.review.marks

    def open(self, source):
        """Open a path or a Recording, and wait for its events."""
        (self.window.open_session if hasattr(source, "channels") else self.window.open)(source)
        self.wait()

    def wait(self):
        """Until the background is idle and the window is laid out."""
        window = self.window
        self._qtbot.waitUntil(
            lambda: not (window.jobs.busy or getattr(window.workspace, "busy", False)),
            timeout=120_000,
        )
        self._paint()

    def _paint(self):
        QApplication.processEvents()
        while self.window.breather.busy:
            QApplication.processEvents()
        QApplication.sendPostedEvents()

    def press(self, *keys):
        if not QApplication.activeWindow():
            self.window.activateWindow()
            self._qtbot.waitUntil(self.window.isActiveWindow)
        for key in keys:
            QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(key))
            self._paint()

    def type(self, text):
        """Type into whatever has the keyboard, and press Enter."""
        QTest.keyClicks(QApplication.focusWidget(), text)
        self.press("Return")

    def right_click(self, point, widget=None):
        widget = widget or self.traces.viewport()
        event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, widget.mapToGlobal(point))
        QApplication.sendEvent(widget, event)

    def choose(self, *labels, menu=None):
        """Click an entry of the menu that is open, or of its submenus."""
        menu = top = menu or QApplication.activePopupWidget()
        top.aboutToShow.emit()
        for label in labels:
            offered = {a.text().partition("\t")[0].replace("&&", "&"): a for a in menu.actions()}
            assert label in offered, f"{label!r} is not among {list(offered)}"
            menu = offered[label].menu()
        top.close()
        offered[label].trigger()
        QApplication.processEvents()

    def tool(self, id):
        """The tool bar's button for a command or a menu."""
        return self.window.findChild(MainToolbar).buttons[id]

    def click_tool(self, *ids):
        for id in ids:
            QTest.mouseClick(self.tool(id), LEFT)
            self.wait()

    def pick(self, choice, text):
        """Choose from a drop-down list."""
        index = choice.findText(text)
        assert index >= 0, f"{text!r} is not offered"
        choice.setCurrentIndex(index)
        choice.activated.emit(index)
        QApplication.processEvents()

    def will_choose(self, path):
        """Answer the next file dialogs."""
        for name in ("getOpenFileName", "getSaveFileName"):
            self._monkeypatch.setattr(QFileDialog, name, lambda *_, **__: (str(path), ""))
        self._monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))

    def point(self, time_s, label=None, pane=0):
        if pane == len(self.traces.page.panes) == 1:
            self.press("D")
        page = self.traces.page
        shown = page.panes[pane]
        row = [row.label for row in shown.rows].index(label) if label else 0
        return QPoint(round(page.x(shown, time_s)), round(shown.baselines[row]))

    def click(self, time_s, label=None, pane=0, modifier=PLAIN):
        """Click a trace, after paging to it."""
        if not self.view_state.on_page(time_s):
            self.view_state.centre_on(time_s)
        self.click_at(self.point(time_s, label, pane), modifier)

    def click_at(self, point, modifier=PLAIN, widget=None):
        QTest.mouseClick(widget or self.traces.viewport(), LEFT, modifier, point)
        QApplication.processEvents()

    def drag(self, start, end, modifier=PLAIN, widget=None):
        widget = widget or self.traces.viewport()
        QTest.mousePress(widget, LEFT, modifier, start)
        for point in ((start + end) / 2, end):
            QTest.mouseMove(widget, point)
        QTest.mouseRelease(widget, LEFT, modifier, end)
        QApplication.processEvents()

    def select(self, start_s, stop_s, label=None, pane=0):
        ends = (self.point(time_s, label, pane) for time_s in (start_s, stop_s))
        self.drag(*ends, Qt.KeyboardModifier.ShiftModifier)
