"""The workspace in which the reader writes their own text and saves the report."""

from pathlib import Path

from PySide6.QtCore import QLocale, Qt, QTimer, QUrl
from PySide6.QtGui import QDesktopServices, QHideEvent, QShowEvent, QTextCursor
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QPlainTextEdit, QVBoxLayout

from ....core.anonymity import NameRemover
from ....core.review.report_text import reader_text, unnamed_review, with_reader_text
from ....core.review.stored_models import stored_models
from ....core.text import counted, listing
from ...framework.theme import drawing_font
from ...framework.widgets import Choice, button, plain_label
from ...state.session import Session
from ...window.file_dialogs import choose_to_save
from ...window.name_replacements import Replacements
from ...window.window import Window
from ...window.workspace import Workspace
from .document import Request, write_report

_KEPT_AFTER_MS = 1500
_PAPERS = [("A4", "a4"), ("US Letter", "letter")]


class ReportWorkspace(Workspace):
    def __init__(self, window: Window, session: Session) -> None:
        super().__init__()
        self._window, self._session = window, session
        us = QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
        self._paper = "letter" if us else "a4"
        self.editor = QPlainTextEdit(reader_text(session.review), tabChangesFocus=True)
        self.editor.setPlaceholderText(
            "Your description and impression, for the first page. It is kept with the review."
        )
        self.editor.moveCursor(QTextCursor.MoveOperation.End)
        self.editor.setAccessibleName("The reader's text")
        self.contents = plain_label(wrap=True)
        self.contents.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.contents.setFixedWidth(380)
        self.named = QCheckBox("With the names of the patient and the file")
        self.named.setEnabled(bool(session.recording.patient or session.recording.path))
        self.named.setToolTip("" if session.recording.patient else "The file names no patient.")
        self.replacements = Replacements()
        self.replacements.setMaximumHeight(130)
        self.named.toggled.connect(self._list_replacements)
        self.trends = QCheckBox("With the trends of the whole recording")
        self.trends.setChecked(True)
        self.trends.setEnabled(session.recording.averaged is None)
        self.paper = Choice("The paper's size", self._set_paper)
        self.paper.offer(_PAPERS, self._paper)
        self.save_button = button(
            "Save as PDF…", lambda: window.commands.run("report.save"), "Ctrl+S"
        )
        self._keeper = QTimer(self, singleShot=True, interval=_KEPT_AFTER_MS)
        self._keeper.timeout.connect(self.keep_text)
        self.editor.textChanged.connect(self._typed)
        session.review_changed.connect(self._follow_review)

        text, side, row = QVBoxLayout(), QVBoxLayout(), QHBoxLayout(self)
        for column, title, widgets in (
            (text, "Your text", [self.editor, self.replacements]),
            (side, "The report will hold", [self.contents, self.trends, self.named]),
        ):
            heading = plain_label(title)
            heading.setFont(drawing_font(14, bold=True))
            for widget in (heading, *widgets):
                column.addWidget(widget)
        saving = QHBoxLayout()
        saving.addWidget(self.paper)
        saving.addWidget(self.save_button, 1)
        side.addLayout(saving)
        side.addStretch()
        row.setContentsMargins(16, 12, 16, 12)
        row.setSpacing(20)
        text.setSpacing(8)
        side.setSpacing(8)
        row.addLayout(text, 1)
        row.addLayout(side)

    def _set_paper(self, paper: str) -> None:
        self._paper = paper

    def _list_replacements(self) -> None:
        session = self._session
        unnamed = NameRemover("" if self.named.isChecked() else session.recording.identity_words)
        unnamed_review(with_reader_text(session.review, self.editor.toPlainText()), unnamed)
        for event in session.events:
            unnamed(event.label)
        self.replacements.list(unnamed)

    def _typed(self) -> None:
        # Not restarted, so that text is kept during steady typing too.
        if not self._keeper.isActive():
            self._keeper.start()

    def keep_text(self) -> None:
        self._keeper.stop()
        if self.editor.document().isModified():
            self.editor.document().setModified(False)
            review = with_reader_text(self._session.review, self.editor.toPlainText())
            self._session.edit("Write the report's text", review)

    def _follow_review(self) -> None:
        text = reader_text(self._session.review)
        if not self.editor.document().isModified() and text != self.editor.toPlainText():
            self.editor.setPlainText(text)
        if self.isVisible():
            self._list_contents()

    def _list_contents(self) -> None:
        review, window = self._session.review, self._window
        models = [stored for stored in stored_models(review).values() if stored.model.active]
        lines = ["The recording, its notices, the marks and the settings."]
        for number in sorted({mark.type for mark in review.spikes()}):
            name = review.types[number].name
            own = listing(stored.model.name for stored in models if stored.average == name)
            lines.append(
                f"{name}, {counted(len(review.spikes(number)), 'mark')}: an example, the average, "
                f"maps, focality, and {own or 'an automatic source model'} with the probe."
            )
        if self._session.recording.averaged is not None:
            lines.append("The average and its maps.")
        elif not review.spikes():
            lines.append("No spike is marked. In the review, click one and press 1.")
        elif window.review:
            display = window.review.view_state.display
            lines.append(
                "Examples are drawn as in the review: "
                f"{display.montages[0].title}, {display.filters}."
            )
        if models:
            lines.append(f"Your source models: {listing(m.model.name for m in models)}.")
        self.contents.setText("\n\n".join(lines) + "\n")
        self._list_replacements()

    def save(self) -> None:
        self.keep_text()
        self._list_replacements()
        window, session = self._window, self._session
        path = choose_to_save(window, "Save the report", {"PDF": (".pdf",)}, "report")
        if path and window.review:
            request = Request(
                session.recording,
                session.review,
                window.review.view_state.display,
                window.settings.values,
                self.named.isChecked(),
                self.trends.isChecked(),
                self._paper,
            )
            window.jobs.start(
                "Writing the report",
                lambda progress: write_report(path, request, progress),
                lambda notices: _saved(window, path, notices),
                writes=True,
            )

    def showEvent(self, event: QShowEvent) -> None:
        self._list_contents()

    def hideEvent(self, event: QHideEvent) -> None:
        self.keep_text()

    def take_keyboard(self) -> None:
        self.editor.setFocus()

    def may_close(self) -> bool:
        self.keep_text()
        return True

    def closing(self) -> None:
        self._keeper.stop()
        self._session.review_changed.disconnect(self._follow_review)


def _saved(window: Window, path: Path, notices: list[str]) -> None:
    def show() -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(path.absolute())))

    window.warn(" ".join([f"Saved {path.name}.", *notices]), ("Open", show), topic="report")
