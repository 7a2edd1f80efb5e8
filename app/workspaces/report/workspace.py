"""The workspace in which the reader writes their own text, and sees and saves the report."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLocale, Qt, QTimer, QUrl
from PySide6.QtGui import QDesktopServices, QHideEvent, QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QMenu,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ....core.anonymity import NameRemover
from ....core.report.parts import PARTS
from ....core.review.clock import clock_text
from ....core.review.pinned_pages import PinnedPage, pinned_pages, with_page
from ....core.review.report_text import SECTIONS, reader_text, unnamed_review, with_reader_text
from ....core.review.review import Review
from ....core.text import one_line
from ...framework.commands import Command
from ...framework.widgets import Choice, button, plain_label
from ...state.session import Session
from ...state.settings import Preferences
from ...window.file_dialogs import choose_to_save
from ...window.name_replacements import Replacements
from ...window.window import Window
from ...window.workspace import Workspace
from .document import Request, write_report
from .preview import Preview
from .section_editor import SectionEditor

_KEPT_AFTER_MS, _SHOWN_AFTER_MS = 1500, 250
_PAPERS = [("A4", "a4"), ("US Letter", "letter")]
_SHOWN_PREFERENCES = (
    "right_over_left",
    "old_names",
    "black_traces",
    "clip_traces",
    "fine_grid",
    "radiological",
)


class ReportWorkspace(Workspace):
    def __init__(self, window: Window, session: Session) -> None:
        super().__init__()
        self._window, self._session = window, session
        us = QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
        self._paper = "letter" if us else "a4"
        self.sections = {section: SectionEditor(window, section) for section in SECTIONS}
        self.preview = Preview(window.jobs)
        self.reader = QLineEdit(window.settings.values.reader_name, placeholderText="Your name")
        self.named = QCheckBox("Name the patient and the file")
        self.named.setEnabled(bool(session.recording.patient or session.recording.path))
        self.named.setToolTip("" if session.recording.patient else "The file names no patient.")
        self.named.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.replacements = Replacements()
        self.replacements.setMaximumHeight(70)
        self.parts_button = self._menu_button("Parts", self._part_commands)
        self.pages_button = self._menu_button("Pinned pages", self._page_commands)
        self.paper = Choice("The paper's size", self._set_paper)
        self.paper.offer(_PAPERS, self._paper)
        self.save_button = button(
            "Save as PDF…", lambda: window.commands.run("report.save"), "Ctrl+S"
        )
        self._keeper = QTimer(self, singleShot=True, interval=_KEPT_AFTER_MS)
        self._shower = QTimer(self, singleShot=True, interval=_SHOWN_AFTER_MS)
        self._lay_out()
        self._follow_review()

        self._keeper.timeout.connect(self.keep_text)
        self._shower.timeout.connect(self._show_preview)
        for editor in self.sections.values():
            editor.text.textChanged.connect(self._typed)
        self.reader.textEdited.connect(lambda t: window.settings.update(reader_name=one_line(t)))
        self.named.toggled.connect(self._refresh)
        session.review_changed.connect(self._follow_review)
        window.settings.changed.connect(self._refresh)

    def _lay_out(self) -> None:
        column, options, row = QVBoxLayout(side := QWidget()), QGridLayout(), QHBoxLayout(self)
        column.setContentsMargins(12, 6, 4, 10)
        for editor in self.sections.values():
            column.addWidget(editor, 1)
        column.addWidget(self.replacements)
        options.addWidget(plain_label("Read by"), 0, 0)
        options.addWidget(self.reader, 0, 1)
        options.addWidget(self.named, 0, 2, 1, 2)
        for place, widget in enumerate(
            (self.parts_button, self.pages_button, self.paper, self.save_button)
        ):
            options.addWidget(widget, 1, place)
        # Above the text, where no banner covers them.
        column.insertLayout(0, options)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(side, 2)
        row.addWidget(self.preview, 3)

    @property
    def busy(self) -> bool:
        return self._shower.isActive()

    def _menu_button(self, text: str, commands: Callable[[], list[Command]]) -> QPushButton:
        result = button(text, str)
        result.setMenu(menu := QMenu(result))
        menu.aboutToShow.connect(lambda: self._window.commands.fill(menu, commands()))
        return result

    def _part_commands(self) -> list[Command]:
        settings, omitted = self._window.settings, set(self._window.settings.values.report_omits)
        return [
            Command(
                part,
                "",
                title,
                partial(settings.update, report_omits=sorted(omitted ^ {part})),
                checked=partial(bool, part not in omitted),
            )
            for part, title in PARTS.items()
        ]

    def _page_commands(self) -> list[Command]:
        session, commands = self._session, []

        def put(key: str, page: PinnedPage | None, caption: str = "") -> None:
            label = "Change a caption" if page else "Remove a pinned page"
            changed = page and replace(page, caption=one_line(caption))
            session.edit(label, with_page(session.review, key, changed))

        for number, (key, page) in enumerate(pinned_pages(session.review).items(), 1):
            name = (
                f"{clock_text(session.recording, page.start_s)} {page.caption[:40]}" if page else ""
            )
            menu = f"/{number}. {name or 'Unreadable'}"
            if page:
                ask = partial(
                    self._window.prompt.ask, "Caption", partial(put, key, page), page.caption
                )
                commands.append(Command(key, menu, "Change the caption…", ask))
            commands.append(Command(key, menu, "Remove", partial(put, key, None)))
        return commands or [replace(self._window.commands["report.pin"], menu="")]

    def _set_paper(self, paper: str) -> None:
        self._paper = paper
        self._refresh()

    def _typed_review(self) -> Review:
        review = self._session.review
        for section, editor in self.sections.items():
            if editor.text.document().isModified():
                review = with_reader_text(review, editor.text.toPlainText(), section)
        return review

    def _typed(self) -> None:
        # Not restarted, so that text is kept during steady typing too.
        if not self._keeper.isActive():
            self._keeper.start()
        self._refresh()

    def keep_text(self) -> None:
        self._keeper.stop()
        review = self._typed_review()
        for editor in self.sections.values():
            editor.text.document().setModified(False)
        self._session.edit("Write the report's text", review)

    def _follow_review(self) -> None:
        for section, editor in self.sections.items():
            editor.show_text(text := reader_text(self._session.review, section))
            # A text that was written without sections stays where it is.
            if section == "text" and (text or not editor.isVisible()):
                editor.setVisible(bool(text))
        self._refresh()

    def _refresh(self) -> None:
        if self.isVisible() and not self._shower.isActive():
            self._shower.start()

    def _request(self) -> Request:
        assert self._window.review
        preferences = self._window.settings.values
        return Request(
            self._session.recording,
            self._typed_review(),
            self._window.review.view_state.display,
            Preferences(**{name: getattr(preferences, name) for name in _SHOWN_PREFERENCES}),
            self.named.isChecked(),
            frozenset(preferences.report_omits),
            self._paper,
            preferences.reader_name,
        )

    def _show_preview(self) -> None:
        self._list_replacements()
        self.preview.show_report(self._request())

    def _list_replacements(self) -> None:
        session = self._session
        unnamed = NameRemover("" if self.named.isChecked() else session.recording.identity_words)
        unnamed_review(self._typed_review(), unnamed)
        for event in session.events:
            unnamed(event.label)
        self.replacements.list(unnamed)

    def save(self) -> None:
        self.keep_text()
        self._list_replacements()
        window = self._window
        if path := choose_to_save(window, "Save the report", {"PDF": (".pdf",)}, "report"):
            window.jobs.start(
                "Writing the report",
                partial(write_report, path, self._request()),
                lambda notices: _saved(window, path, notices),
                writes=True,
            )

    def showEvent(self, event: QShowEvent) -> None:
        self._show_preview()

    def hideEvent(self, event: QHideEvent) -> None:
        self.keep_text()
        self._shower.stop()
        self.preview.cancel()

    def take_keyboard(self) -> None:
        editors = [editor.text for editor in self.sections.values()]
        (self.focusWidget() if self.focusWidget() in editors else editors[0]).setFocus()

    def may_close(self) -> bool:
        self.keep_text()
        return True

    def closing(self) -> None:
        self._keeper.stop()
        self._shower.stop()
        self.preview.cancel()
        self._session.review_changed.disconnect(self._follow_review)
        self._window.settings.changed.disconnect(self._refresh)


def _saved(window: Window, path: Path, notices: list[str]) -> None:
    def show() -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(path.absolute())))

    window.warn(" ".join([f"Saved {path.name}.", *notices]), ("Open", show), topic="report")
