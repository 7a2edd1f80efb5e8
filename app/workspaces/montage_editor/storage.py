"""Opening, saving and deleting the montage in the editor, without losing work."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox

from ....core.errors import BrainwardError
from ....core.montage.library import delete_montage, load_montage, own_montages, save_montage
from ....core.montage.lines import packed
from ....core.montage.montage import Montage
from ....core.text import one_line
from ...window.window import Window
from .draft import Draft
from .keys import holder_of

_BUTTONS = QMessageBox.StandardButton


class Keeper:
    def __init__(self, window: Window, draft: Draft, take_typed: Callable[[], bool]) -> None:
        self._window, self._draft, self._take_typed = window, draft, take_typed

    def open(self, montage: Montage) -> None:
        """Edit one of the user's montages, or a copy of any other."""
        if not self.may_drop():
            return
        if montage in own_montages():
            self._draft.start(montage, saved=montage)
        else:
            title = f"{montage.title}, copy" if montage.groups else montage.title
            self._draft.start(self._as_new(replace(montage, title=title, description="")))

    def open_file(self, path: Path) -> None:
        montage = load_montage(path)
        if self.may_drop():
            self._draft.start(self._as_new(montage), kept=False)
            if montage.notices:
                self._window.warn(" ".join(montage.notices), topic="editor")

    def problem(self) -> str:
        """Why the draft cannot be saved; empty if it can."""
        draft, montage = self._draft, packed(self._draft.montage)
        if not montage.groups:
            return "Add a trace first."
        if not (title := one_line(montage.title)):
            return "Give the montage a name."
        if title.casefold() in self._titles(draft.saved):
            return "Another montage has this name."
        if montage.key and (holder := holder_of(self._window, montage.key, draft.saved)):
            return f"The key {montage.key} belongs to “{holder}”."
        return ""

    def save(self) -> Montage:
        window, draft = self._window, self._draft
        if not self._take_typed():
            raise BrainwardError("The montage is not saved: mend what you have just typed.")
        before = draft.saved
        if before and before not in own_montages():
            # Its file has been changed elsewhere. Both versions are kept.
            draft.mark_saved(before := None)
            draft.edit("Rename", self._as_new(draft.montage))
            window.warn(
                f"The montage's file was changed elsewhere, so yours is now {draft.montage.title}.",
                topic="editor",
            )
        if problem := self.problem():
            raise BrainwardError(f"The montage is not saved. {problem}")
        montage = packed(draft.montage)
        saved = save_montage(replace(montage, title=one_line(montage.title)), replaces=before)
        draft.mark_saved(saved)
        window.montages_changed.emit()
        window.say(f"Saved {saved.title}." + f" Press {saved.key} to show it." * bool(saved.key))
        self._replace_in_review(before, saved)
        return saved

    def save_and_show(self) -> None:
        saved = self.save()
        if review := self._window.review:
            review.view_state.show_montage(saved)
            self._window.show_review()

    def delete(self) -> None:
        saved = self._draft.saved
        assert saved
        question = f"Delete the montage {saved.title}? It stays in the editor until you close that."
        if self._ask(question, _BUTTONS.Yes | _BUTTONS.Cancel) == _BUTTONS.Yes:
            delete_montage(saved.name)
            self._draft.mark_saved(None)
            self._window.montages_changed.emit()
            self._replace_in_review(saved, load_montage("bipolar"))

    def may_drop(self) -> bool:
        """Ask what should become of unsaved work. False if it must stay."""
        self._take_typed()
        if not self._draft.unsaved or not (self._draft.saved or packed(self._draft.montage).groups):
            return True
        question = f"Save the montage {self._draft.montage.title}?"
        answer = self._ask(question, _BUTTONS.Save | _BUTTONS.Discard | _BUTTONS.Cancel)
        if answer == _BUTTONS.Save:
            try:
                self.save()
            except BrainwardError as error:
                self._window.warn(str(error))
            return not self._draft.unsaved
        return answer == _BUTTONS.Discard

    def _ask(self, text: str, buttons: QMessageBox.StandardButton) -> int:
        question = QMessageBox(QMessageBox.Icon.Question, "Brainward", text, buttons, self._window)
        question.setTextFormat(Qt.TextFormat.PlainText)
        answer = question.exec()
        question.deleteLater()
        return answer

    def _titles(self, but: Montage | None) -> set[str]:
        name = but.name if but else None
        return {m.title.casefold() for m in self._window.montages() if m.name != name}

    def _as_new(self, montage: Montage) -> Montage:
        """The montage with a title and a key that nothing else has."""
        taken = self._titles(None)
        titles = (montage.title + f" {number}" * (number > 1) for number in count(1))
        title = next(title for title in titles if title.casefold() not in taken)
        key = "" if montage.key and holder_of(self._window, montage.key, None) else montage.key
        return replace(montage, name="", title=title, key=key, notices=())

    def _replace_in_review(self, before: Montage | None, after: Montage) -> None:
        """No page goes on showing a version that no longer exists."""
        if before and self._window.review:
            view_state = self._window.review.view_state
            if view_state.second_montage == before:
                view_state.second_montage = after
            shown = tuple(after if m == before else m for m in view_state.display.montages)
            try:
                view_state.change(replace(view_state.display, montages=shown))
            except BrainwardError as error:
                self._window.warn(str(error))
