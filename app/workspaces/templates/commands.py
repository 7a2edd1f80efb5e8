"""The commands of the templates. Their workspace is loaded when it is first asked for."""

from functools import partial
from typing import TYPE_CHECKING

from ...framework.commands import Command, CommandsOn
from ...window.window import Window

if TYPE_CHECKING:
    from .workspace import TemplatesWorkspace

TEMPLATES = "Templates"


def install(window: Window) -> None:
    own: CommandsOn[TemplatesWorkspace] = window.in_workspace(TEMPLATES, "Tools/In templates")
    show, needs = partial(_open, window), window.needs_recording
    window.commands.add(
        Command("templates", "Tools", "Fit regional templates", show, ("Ctrl+J",), needs),
        own("open", "Open a file of templates…", lambda w: w.choose_templates("ask")),
        own("group", "Fit a group of files…", lambda w: w.choose_people("ask")),
        own("montage", "Use as a montage", lambda w: w.page_through()),
        own("save", "Save as a picture or table…", lambda w: w.save(), "Ctrl+S"),
        own("cross-talk", "Save the cross-talk…", lambda w: w.save("cross-talk")),
        own("file", "Save the templates as .mat…", lambda w: w.save("templates")),
    )


def _open(window: Window) -> None:
    from .workspace import TemplatesWorkspace

    session, review = window.session, window.review
    assert session
    assert review
    seen = window.view_state or review.view_state
    window.show_workspace(TEMPLATES, lambda: TemplatesWorkspace(window, session)).take(seen)
