"""The commands of the cortex and the head. The workspace loads when it is first used."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, cast

from ..window.commands import Command
from .heads import HEADS, choose_head, head_in_use

if TYPE_CHECKING:
    from ..window.window import Window
    from .workspace import CortexWorkspace

CORTEX = "Cortex"


def install(window: Window) -> None:
    def in_front() -> CortexWorkspace:
        return cast("CortexWorkspace", window.workspace)

    def command(
        id: str,
        label: str,
        run: Callable[[CortexWorkspace], object],
        *keys: str,
        needs_places: bool = False,
    ) -> Command:
        def why_not() -> str:
            if window.workspace_name != CORTEX:
                return window.needs_case() or "show the cortex first, with Ctrl+K."
            return "click a wave first." * (needs_places and not in_front().images.scene.places)

        def act() -> None:
            run(in_front())

        return Command(
            f"cortex.{id}", "Sources/Images", label, act, keys, why_not, workspace=CORTEX
        )

    def in_use(which: str) -> bool:
        return window.case is not None and head_in_use(window.case) == which

    window.commands.add(
        Command(
            "cortex",
            "Sources",
            "Show on the cortex and the MRI",
            partial(_open, window),
            ("Ctrl+K",),
            window.needs_case,
            divides=True,
        ),
        command(
            "method", "eLORETA, LORETA, CLARA or the model alone", lambda w: w.next_method(), "L"
        ),
        command("view", "Next view of the cortex", lambda w: w.images.next_view(), "I"),
        command(
            "place",
            "Slices to the next place",
            lambda w: w.images.next_place(),
            "J",
            needs_places=True,
        ),
        command("follow", "Follow the peak again", lambda w: w.images.follow(), "Shift+J"),
        command("picture", "Save the images…", lambda w: w.save_picture(), needs_places=True),
        command("table", "Save the places…", lambda w: w.save_table(), needs_places=True),
        *(
            Command(
                f"head.{which}",
                "Sources/Head",
                label,
                partial(choose_head, window, which),
                why_not=window.needs_case,
                checked=partial(in_use, which),
            )
            for which, label in HEADS.items()
        ),
    )


def _open(window: Window) -> None:
    """On the EEG and the cursor of the workspace in front."""
    from .workspace import CortexWorkspace

    case, review = window.case, window.review
    assert case
    assert review
    if window.workspace_name == CORTEX:
        return
    seen, average = window.viewing or review.viewing, ""
    if seen.recording.averaged is not None:
        modelling = getattr(window.workspace, "modelling", None)
        in_hand = (modelling and modelling.average) or case.average
        average = in_hand.name if in_hand else "Average"
    model = getattr(getattr(window.workspace, "modelling", None), "key", "")
    window.close_workspace(CORTEX)
    window.show_workspace(CORTEX, lambda: CortexWorkspace(window, seen, average, model))
