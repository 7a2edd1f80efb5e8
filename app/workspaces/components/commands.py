"""The commands of SVD and ICA components. Their workspace loads when it is first used."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from ...framework.commands import Command, CommandsOn
from ...window.window import Window

if TYPE_CHECKING:
    from .workspace import ComponentsWorkspace

COMPONENTS = "Components"


def install(window: Window) -> None:
    hint = "show the components first, with Ctrl+Shift+B."
    own: CommandsOn[ComponentsWorkspace] = window.in_workspace(
        COMPONENTS, f"Sources/{COMPONENTS}", hint
    )
    chosen = partial(own, disabled_reason=lambda w: w.view_state.why_none)
    window.commands.add(
        Command(
            "components",
            "Sources",
            "SVD and ICA components",
            partial(_open, window),
            ("Ctrl+Shift+B",),
            window.needs_recording,
            yields=True,
        ),
        own(
            "decompose",
            "Decompose the selection, or the page",
            lambda w: w.view_state.take_interval(),
            "Return",
            "Enter",
        ),
        chosen("next", "Choose the next component", lambda w: w.view_state.step(1), "J"),
        chosen("previous", "Choose the previous one", lambda w: w.view_state.step(-1), "Shift+J"),
        chosen("remove", "Remove it as an artifact", lambda w: w.remove_chosen(), "X"),
        chosen("save", "Save the waveforms…", lambda w: w.save_waveforms()),
    )


def _open(window: Window) -> None:
    """On the EEG of the workspace in front, and beside its source model if it has one."""
    from .workspace import ComponentsWorkspace

    assert window.review
    if window.workspace_name == COMPONENTS:
        return
    seen = window.view_state or window.review.view_state
    model = getattr(getattr(window.workspace, "state", None), "model", None)
    window.close_workspace(COMPONENTS)
    window.show_workspace(COMPONENTS, lambda: ComponentsWorkspace(window, seen, model))
