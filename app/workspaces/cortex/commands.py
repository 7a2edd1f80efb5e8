"""The commands of the cortex and the head. The workspace loads when it is first used."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ....core.signal.filters import NO_FILTERS
from ....core.spikes.average import Average
from ...framework.commands import Command, CommandsOn
from ...state.view_state import ViewState
from ...window.window import Window
from .head_choice import HEADS, choose_head, head_in_use

if TYPE_CHECKING:
    from .workspace import CortexWorkspace

CORTEX = "Cortex"


def install(window: Window) -> None:
    hint = "show the cortex first, with Ctrl+K."
    command: CommandsOn[CortexWorkspace] = window.in_workspace(CORTEX, "Sources/Images", hint)

    def in_use(which: str) -> bool:
        return window.session is not None and head_in_use(window.session) == which

    window.commands.add(
        Command(
            "cortex",
            "Sources",
            "Show on the cortex and the MRI",
            partial(_open, window),
            ("Ctrl+K",),
            window.needs_recording,
            divides=True,
        ),
        command("method", "Next method in the slices", lambda w: w.next_method(), "L"),
        command(
            "on-cortex",
            "Minimum norm or CLARA on the cortex",
            lambda w: w.next_cortex_method(),
            "Shift+L",
        ),
        command("view", "Next view of the cortex", lambda w: w.images.next_view(), "I"),
        command(
            "place",
            "Slices to the next place",
            lambda w: w.images.next_place(),
            "J",
            disabled_reason=_needs_places,
        ),
        command("follow", "Follow the peak", lambda w: w.images.follow(), "Shift+J"),
        command(
            "picture", "Save the images…", lambda w: w.save_picture(), disabled_reason=_needs_image
        ),
        command(
            "table", "Save the places…", lambda w: w.save_table(), disabled_reason=_needs_places
        ),
        *(
            Command(
                f"head.{which}",
                "Sources/Head",
                label,
                partial(choose_head, window, which),
                disabled_reason=window.needs_recording,
                checked=partial(in_use, which),
            )
            for which, label in HEADS.items()
        ),
    )


def _needs_places(workspace: CortexWorkspace) -> str:
    return "" if workspace.images.scene.places else "click a wave first."


def _needs_image(workspace: CortexWorkspace) -> str:
    return "" if workspace.images.scene.cortex else _needs_places(workspace)


def handed_on(window: Window, to: str) -> tuple[ViewState, Average, str] | None:
    """A view of its peak, the average and the model's key, if the workspace in front offers them.

    The caller closes the view.
    """
    hand_on, seen = getattr(window.workspace, "hand_on", None), window.view_state
    if not hand_on or not seen:
        return None
    average, key = hand_on(to)
    display = replace(seen.display, filters=NO_FILTERS, zoom_s=average.recording.duration_s)
    peak = ViewState(seen.session, window.settings, display, average.recording)
    peak.set_cursor(0.0)
    return peak, average, key


def _open(window: Window) -> None:
    """On the EEG and the cursor of the workspace in front."""
    from .workspace import CortexWorkspace

    session, review = window.session, window.review
    assert session
    assert review
    if window.workspace_name == CORTEX:
        return
    seen, average = window.view_state or review.view_state, ""
    if handed := handed_on(window, CORTEX):
        peak, given, key = handed
        window.close_workspace(CORTEX)
        window.show_workspace(CORTEX, lambda: CortexWorkspace(window, peak, given.name, key))
        peak.close()
        return
    if seen.recording.averaged is not None:
        state = getattr(window.workspace, "state", None)
        in_hand = (state and state.average) or session.average
        average = in_hand.name if in_hand else "Average"
    model = getattr(getattr(window.workspace, "state", None), "key", "")
    window.close_workspace(CORTEX)
    window.show_workspace(CORTEX, lambda: CortexWorkspace(window, seen, average, model))
