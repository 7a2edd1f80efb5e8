"""The commands of the spectral maps. Their workspace is loaded when it is first asked for."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from ....core.montage.montage import Montage
from ....core.spectra.measures import MEASURES
from ...framework.commands import Command, CommandsOn
from ...window.window import Window

if TYPE_CHECKING:
    from .workspace import SpectraWorkspace

SPECTRA = "Spectra"


def install(window: Window) -> None:
    own: CommandsOn[SpectraWorkspace] = window.in_workspace(SPECTRA, "Tools/In spectra")
    show, needs, step = partial(_open, window), window.needs_recording, partial(own, repeats=True)
    window.commands.add(
        Command("spectra", "Tools", "Spectral maps of the selection", show, ("Ctrl+U",), needs),
        *(
            own(measure.name, measure.title, partial(_measure, measure.name), str(number))
            for number, measure in enumerate(MEASURES.values(), start=1)
        ),
        step("lower", "Lower frequency", lambda w: w.step_band(-1), "Left", divides=True),
        step("higher", "Higher frequency", lambda w: w.step_band(1), "Right"),
        own("band", "Set frequency or band…", lambda w: w.ask_band(), "F"),
        step("above", "Trace above", lambda w: w.view.step_trace(-1), "Up"),
        step("below", "Trace below", lambda w: w.view.step_trace(1), "Down"),
        own("seed", "Make this trace the seed", lambda w: w.set_seed(), "Return"),
        own(
            "csd",
            "CSD of four stiffnesses",
            lambda w: w.switch_stiffnesses(),
            "Shift+C",
            divides=True,
        ),
        own("save", "Save as a picture or table…", lambda w: w.save(), "Ctrl+S"),
    )
    window.montages_changed.connect(partial(_list_montages, window, own))


def _open(window: Window) -> None:
    from .workspace import SpectraWorkspace

    session, review = window.session, window.review
    assert session
    assert review
    view_state = window.view_state or review.view_state
    window.show_workspace(SPECTRA, lambda: SpectraWorkspace(window, session, view_state)).take(
        view_state
    )


def _measure(name: str, workspace: SpectraWorkspace) -> None:
    workspace.change(measure=name)


def _show(montage: Montage, workspace: SpectraWorkspace) -> None:
    workspace.show_montage(montage)


def _list_montages(window: Window, own: CommandsOn[SpectraWorkspace]) -> None:
    """A montage's key does in this workspace what it does in the review."""
    window.commands.remove("spectra.montage.")
    for number, montage in enumerate(window.montages()):
        if montage.key and not window.commands.owner(montage.key, SPECTRA):
            show = partial(_show, montage)
            window.commands.add(own(f"montage.{number}", montage.title, show, montage.key))
