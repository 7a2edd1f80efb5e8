"""Telling the reader how the review is kept, and never letting an unsaved one go unasked."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox

from ...core.errors import BrainwardError
from ...core.review.homes import SUFFIX
from ...core.text import counted
from ..state.session import Session
from .file_dialogs import choose_to_save

if TYPE_CHECKING:
    from .window import Window


def watch(window: Window, session: Session) -> None:
    reported: set[str] = set()

    def tell() -> None:
        fresh = [notice for notice in session.store.notices if notice not in reported]
        reported.update(fresh)
        foreign, action = session.store.foreign, None
        if foreign and foreign.marks:
            action = (
                f"Take its {counted(len(foreign.marks), 'mark')} anyway",
                lambda: session.edit("Take marks", session.review.with_marks(foreign.marks)),
            )
        if fresh:
            window.warn(" ".join(fresh), action, topic="store")
        if session.unsaved:
            copy = ("Save a copy…", lambda: save_copy(window, session))
            window.warn(
                f"{session.unsaved} Saving is tried again every few seconds.", copy, "unsaved"
            )
        else:
            window.banner.withdraw("unsaved")
        window.status.count_notices()

    def tell_unkept() -> None:
        if not session.store.keeps and "unkept" not in reported:
            reported.add("unkept")
            window.say("This recording has no file, so its review is not saved.")

    session.saving_changed.connect(tell)
    session.review_changed.connect(tell_unkept)
    tell()


def save_copy(window: Window, session: Session) -> bool:
    name = (session.recording.path or Path("recording")).name + SUFFIX
    path = choose_to_save(window, "Save a copy of the review", {"Review": (".json",)}, name)
    if path:
        session.store.save_copy(session.review, path)
        window.say(f"Put {path.name} beside the recording, as {name}, to use it.")
    return path is not None


def saved_or_discarded(window: Window, session: Session) -> bool:
    session.save()
    # A place that could not be saved is no loss worth a question.
    while session.unsaved and session.review != session.store.review:
        buttons = QMessageBox.StandardButton
        question = QMessageBox(
            QMessageBox.Icon.Warning, "Brainward", session.unsaved, parent=window
        )
        question.setTextFormat(Qt.TextFormat.PlainText)
        question.setStandardButtons(buttons.Save | buttons.Discard | buttons.Cancel)
        question.button(buttons.Save).setText("Save a copy…")
        question.button(buttons.Discard).setText("Lose the last edits")
        answer = question.exec()
        question.deleteLater()
        if answer != buttons.Save:
            return answer == buttons.Discard
        try:
            if save_copy(window, session):
                return True
        except BrainwardError as error:
            window.warn(str(error))
    return True
