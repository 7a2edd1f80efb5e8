"""Comments that the reader makes with one key, and the dialog that edits them."""

import re
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
)

from ....core.errors import BrainwardError
from ....core.review.clock import clock_text
from ....core.text import one_line
from ...framework.widgets import plain_label
from ...window.toolbar import ANNOTATIONS_MENU
from ...window.window import Window
from ...window.workspace import REVIEW
from .mark_commands import comment_span_s
from .workspace import ReviewWorkspace, on_review

_PREFIX = "annotate."
_BLANK = re.compile(r"(?<!\S)\?(?!\S)")
_KEY = re.compile(r"(Ctrl\+)?(Alt\+)?(Shift\+)?([A-Z0-9]|F\d\d?)")
_SPARE_ROWS = 5


def install(window: Window) -> None:
    command = on_review(window, ANNOTATIONS_MENU)
    listed: list[object] = []
    last: dict[str, str] = {}

    def annotate(text: str, review: ReviewWorkspace) -> None:
        span_s = comment_span_s(review.view_state)

        def add(whole: str) -> None:
            review.marking.mark_span("comment", *span_s, whole)
            window.say(f"{whole} at {clock_text(review.view_state.recording, span_s[0])}.")

        def fill(typed: str) -> None:
            if not (value := one_line(typed)):
                raise BrainwardError("Type what stands for the question mark, or press Esc.")
            last[text] = value
            add(_BLANK.sub(lambda _: value, text))

        if _BLANK.search(text):
            window.prompt.ask(text, fill, last.get(text, ""), keeps=True)
        else:
            add(text)

    def list_annotations() -> None:
        if listed == [now := list(window.settings.values.annotations.items())]:
            return
        listed[:] = [now]
        window.commands.remove(_PREFIX)
        for number, (text, key) in enumerate(now):
            keys = [key] if _KEY.fullmatch(key) and not window.commands.on_key(key, REVIEW) else []
            run = partial(annotate, text)
            window.commands.add(command(f"{_PREFIX}{number}", text, run, *keys, yields=True))
        window.commands.add(
            command(
                f"{_PREFIX}edit",
                "Edit these…",
                lambda _: AnnotationsDialog(window).show(),
                divides=True,
            )
        )

    window.settings.changed.connect(list_annotations)
    list_annotations()


class AnnotationsDialog(QDialog):
    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._window = window
        self.setWindowTitle("Annotations")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        rows = [*window.settings.values.annotations.items(), *[("", "")] * _SPARE_ROWS]
        self.table = QTableWidget(len(rows), 2)
        self.table.setHorizontalHeaderLabels(["Text", "Key"])
        self.table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().hide()
        for row, cells in enumerate(rows):
            for place, text in enumerate(cells):
                self.table.setItem(row, place, QTableWidgetItem(text))
        self.problem = plain_label(
            "Write a key as Alt+O. A question mark that stands alone is asked for each time. "
            "An empty text removes its row.",
            wrap=True,
        )
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        for widget in (self.table, self.problem, buttons):
            column.addWidget(widget)
        self.resize(440, 600)

    def accept(self) -> None:
        try:
            self._window.settings.update(annotations=self._typed())
        except BrainwardError as error:
            self.problem.setText(str(error))
        else:
            super().accept()

    def _typed(self) -> dict[str, str]:
        typed: dict[str, str] = {}
        for row in range(self.table.rowCount()):
            cells = (self.table.item(row, place) for place in (0, 1))
            text, written = (one_line(cell.text()) if cell else "" for cell in cells)
            if not text:
                continue
            key = QKeySequence(written).toString()
            if written and not _KEY.fullmatch(key):
                raise BrainwardError(f"“{written}” is no key. Write one as Alt+O or Ctrl+4.")
            holder = self._window.commands.on_key(key, REVIEW)
            kept = self._window.settings.values.annotations.get(text) == key
            if holder and not holder.id.startswith(_PREFIX) and not kept:
                raise BrainwardError(f"{key} belongs to “{holder.label.rstrip('…')}”.")
            if text in typed or (key and key in typed.values()):
                raise BrainwardError(f"{text if text in typed else key} stands twice.")
            typed[text] = key
        return typed
