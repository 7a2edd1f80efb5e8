"""The commands of the worklist. Its window loads when it is first used."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from ....core.review.status import is_read, with_read
from ...framework.commands import Command
from ...window.window import Window

if TYPE_CHECKING:
    from .dialog import Worklist


def install(window: Window) -> None:
    made: list[Worklist] = []

    def show() -> None:
        from .dialog import Worklist

        if not made:
            made.append(Worklist(window))
        worklist, last = made[0], window.settings.values.worklist_folder
        worklist.show()
        worklist.raise_()
        worklist.activateWindow()
        if worklist.folder is None and last:
            worklist.fill(Path(last))
        elif worklist.folder is None:
            worklist.choose()

    def next_study() -> None:
        if made and made[0].folder and (path := made[0].next_to_read()):
            window.open_soon(path)
            return
        if made and made[0].table.studies:
            window.say("The worklist has no other study to read.")
        show()

    def read() -> bool:
        return bool(window.session and is_read(window.session.review))

    def set_read(done: bool) -> None:
        assert window.session
        label = "Mark the study as read" if done else "Mark the study as not read"
        window.session.edit(label, with_read(window.session.review, done))
        window.say(f"This study is marked as {'read' if done else 'in progress'}.")

    def finish() -> None:
        set_read(True)
        next_study()

    opened = window.needs_recording
    window.commands.add(
        Command("worklist", "File", "Worklist", show, ("Ctrl+Shift+O",), divides=True, yields=True),
        Command("next-study", "File", "Next study", next_study, ("Ctrl+N",), yields=True),
        Command(
            "read", "File", "This study is read", lambda: set_read(not read()), (), opened, read
        ),
        Command(
            "finish-study",
            "File",
            "Mark as read, and open the next study",
            finish,
            ("Ctrl+Shift+N",),
            opened,
            yields=True,
        ),
    )
