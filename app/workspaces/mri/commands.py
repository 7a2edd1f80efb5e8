"""The commands of the patient's own MRI. The workspace loads when it is first used."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from ....core.mri.alignment import LANDMARKS
from ....core.mri.overlay import PARTS
from ....core.review.review import entries
from ....core.review.stored_models import stored_models
from ....core.spikes.average import Average, as_average
from ...framework.commands import Command, CommandsOn
from ...state.view_state import ViewState
from ...window.window import Window
from ..cortex.commands import CORTEX, handed_on
from ..sources.commands import SOURCES

if TYPE_CHECKING:
    from .workspace import MriWorkspace

MRI = "MRI"


def install(window: Window) -> None:
    def save(what: str, workspace: MriWorkspace) -> None:
        from . import saving

        saving.save(window, workspace, what)

    hint = "show the patient's MRI first, with Ctrl+Shift+K."
    command: CommandsOn[MriWorkspace] = window.in_workspace(MRI, "Sources/Own MRI", hint)
    on_volume = partial(command, disabled_reason=_needs_volume)
    on_places = partial(command, disabled_reason=_needs_places)
    window.commands.add(
        Command(
            "mri",
            "Sources",
            "Show on the patient's own MRI",
            partial(_open, window),
            ("Ctrl+Shift+K",),
            window.needs_recording,
            yields=True,
        ),
        command("volume", "Choose the MRI…", lambda w: w.choices.choose_volume()),
        on_volume(
            "subject", "Choose its FreeSurfer subject…", lambda w: w.choices.choose_subject()
        ),
        command(
            "remove", "Take the MRI off", lambda w: w.choices.remove(), disabled_reason=_needs_entry
        ),
        on_volume(
            "trans",
            "Align by MNE's transform…",
            lambda w: w.choices.choose_transform(),
            divides=True,
        ),
        *(
            on_volume(
                key,
                f"The {name} is at the cross hair",
                partial(_mark, key),
                f"Shift+{key[0].upper()}",
            )
            for key, name in LANDMARKS.items()
        ),
        on_volume("forget", "Forget the alignment", lambda w: w.choices.forget_alignment()),
        command(
            "method",
            "eLORETA, LORETA, CLARA or the model alone",
            lambda w: w.next_method(),
            "L",
            divides=True,
        ),
        on_places("place", "Slices to the next place", lambda w: w.slices.next_place(), "J"),
        on_places("follow", "Follow the peak", lambda w: w.slices.cut_through(None), "Shift+J"),
        on_volume("picture", "Save the slices…", partial(save, "picture"), divides=True),
        on_places("table", "Save the places…", partial(save, "table")),
        *(
            command(
                part,
                f"Save the {name} as NIfTI…",
                partial(save, part),
                disabled_reason=partial(_needs_part, part),
            )
            for part, name in PARTS.items()
        ),
    )


def _mark(key: str, workspace: MriWorkspace) -> None:
    workspace.choices.set_landmark(key, workspace.slices.through_mm)


def _needs_entry(workspace: MriWorkspace) -> str:
    return "" if entries(workspace.view_state.session.review, "mri") else "there is none."


def _needs_volume(workspace: MriWorkspace) -> str:
    return "" if workspace.slices.scene.overlay else "choose the MRI first."


def _needs_places(workspace: MriWorkspace) -> str:
    spots = workspace.slices.scene.spots
    return "" if spots else _needs_volume(workspace) or "align the MRI and click a wave first."


def _needs_part(part: str, workspace: MriWorkspace) -> str:
    overlay = workspace.slices.scene.overlay
    shown = overlay and part in overlay.parts
    return "" if shown else _needs_places(workspace) or f"the slices show no {PARTS[part]}."


def _open(window: Window) -> None:
    """On the EEG, the cursor and the model of the workspace in front."""
    from .workspace import MriWorkspace

    session, review = window.session, window.review
    assert session
    assert review
    if window.workspace_name == MRI:
        return
    seen = window.view_state or review.view_state
    average: Average | None
    if handed := handed_on(window, MRI):
        seen, average, key = handed
    else:
        average, key = _average_of(window, seen), _model_in_front(window)
    window.close_workspace(MRI)
    window.show_workspace(MRI, lambda: MriWorkspace(window, seen, average, key))
    if handed:
        seen.close()


def _average_of(window: Window, seen: ViewState) -> Average | None:
    """Sources may have another in hand than the session, and may have passed it on to Cortex."""
    if seen.recording is seen.session.recording or seen.recording.averaged is None:
        return None
    state = getattr(window.find_workspace(SOURCES), "state", None)
    known = filter(None, [state and state.average, seen.session.average])
    found = next((average for average in known if average.recording is seen.recording), None)
    return found or as_average(seen.recording)


def _model_in_front(window: Window) -> str:
    """The key of the one that Sources has in hand, or that Cortex shows."""
    assert window.session
    if window.workspace_name == CORTEX and (images := getattr(window.workspace, "images", None)):
        models = stored_models(window.session.review).items()
        return next((key for key, stored in models if stored.model == images.scene.model), "")
    return str(getattr(getattr(window.workspace, "state", None), "key", ""))
