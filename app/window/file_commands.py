"""The commands that open and close recordings."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from ...core.recording.recording import Recording
from ...core.simulation import simulate
from ..framework.commands import Command
from ..framework.platform import NEXT_WORKSPACE_KEY
from .file_dialogs import choose_recording
from .window import Window
from .workspace import POPUP, REVIEW


def install_opening(window: Window) -> None:
    listed: list[str] = []

    def choose() -> None:
        if path := choose_recording(window, "Open a recording"):
            window.open_soon(path)

    def list_recent() -> None:
        preferences = window.settings.values
        recent = [] if preferences.hide_patient else preferences.recent
        if recent != listed:
            listed[:] = recent
            window.commands.remove("recent.")
            for number, path in enumerate(recent):
                label = f"{Path(path).name}  –  {Path(path).parent}"
                run = partial(window.open_soon, path)
                window.commands.add(Command(f"recent.{number}", "File/Recent", label, run))

    window.commands.add(
        Command("open", "File", "Open…", choose, ("Ctrl+O",)),
        Command(
            "demo",
            "File",
            "Open a simulated recording",
            lambda: window.jobs.start(
                "Simulating", lambda _: simulate().recording, partial(open_demo, window)
            ),
        ),
        Command(
            "recent", "File/Recent", "Forget these", partial(window.settings.update, recent=[])
        ),
    )
    window.settings.changed.connect(list_recent)
    list_recent()


def open_demo(window: Window, recording: Recording) -> None:
    window.open_session(recording)
    if window.session and window.session.recording is recording:
        start = "Find spikes", partial(window.commands.run, "detect")
        window.warn("This EEG is simulated, and has five kinds of spikes.", start, topic="detector")


def install_closing(window: Window) -> None:
    def close() -> None:
        if window.workspace_name == REVIEW:
            window.close_recording()
        else:
            window.close_workspace(window.workspace_name)

    def escape() -> None:
        if window.banner.text:
            window.banner.dismiss()
        elif window.jobs.computing:
            window.jobs.cancel_shown()
        elif card := _open_card(window):
            card.hide()
        elif window.view_state and window.view_state.selection:
            window.view_state.select(None)
        else:
            window.show_review()
        window.take_keyboard()

    opened = window.needs_recording
    window.commands.add(
        Command(
            "close",
            "File",
            "Close the tab or the recording",
            close,
            ("Ctrl+W",),
            opened,
            caption=lambda: (
                "Close the recording"
                if window.workspace_name in ("", REVIEW)
                else f"Close {window.workspace_name}"
            ),
            divides=True,
        ),
        Command("quit", "File", "Quit", window.close, ("Ctrl+Q",)),
        Command(
            "next-tab",
            "Go",
            "Next workspace",
            partial(window.next_workspace, 1),
            (NEXT_WORKSPACE_KEY,),
            opened,
            divides=True,
        ),
        Command(
            "escape", "Go", "Dismiss, cancel, deselect or back to the review", escape, ("Esc",)
        ),
    )


def _open_card(window: Window) -> QWidget | None:
    cards = window.workspace.findChildren(QWidget, POPUP) if window.workspace else ()
    return next((card for card in cards if card.isVisible()), None)
