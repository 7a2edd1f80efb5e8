"""The commands of spectra and templates. Their workspaces are loaded when first asked for."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from ...core.montage.montage import Montage
from ...core.spectra.measures import MEASURES
from ..window.commands import Command

if TYPE_CHECKING:
    from ..window.window import Window
    from .workspace import SpectraWorkspace

SPECTRA, TEMPLATES = "Spectra", "Templates"


def install(window: Window) -> None:
    window.commands.add(
        Command(
            "spectra",
            "Tools",
            "Spectral maps of the selection",
            partial(_open_spectra, window),
            ("Ctrl+U",),
            window.needs_case,
        ),
        Command(
            "templates",
            "Tools",
            "Fit regional templates",
            partial(_open_templates, window),
            ("Ctrl+J",),
            window.needs_case,
        ),
    )
    for number, measure in enumerate(MEASURES.values(), start=1):
        _add(window, measure.name, measure.title, partial(_measure, measure.name), str(number))
    _add(window, "lower", "Lower frequency", lambda w: w.step_band(-1), "Left", repeats=True)
    _add(window, "higher", "Higher frequency", lambda w: w.step_band(1), "Right", repeats=True)
    _add(window, "band", "Type a frequency or band…", lambda w: w.ask_band(), "F")
    _add(window, "above", "Trace above", lambda w: w.view.step_trace(-1), "Up", repeats=True)
    _add(window, "below", "Trace below", lambda w: w.view.step_trace(1), "Down", repeats=True)
    _add(window, "seed", "Make this trace the seed", lambda w: w.set_seed(), "Return")
    _add(window, "csd", "CSD of four stiffnesses", lambda w: w.switch_stiffnesses(), "Shift+C")
    _add(window, "save", "Save as a picture or table…", lambda w: w.save(), "Ctrl+S")
    add = partial(_add, window, workspace=TEMPLATES)
    add("open", "Open a file of templates…", lambda w: w.choose_templates("ask"))
    add("group", "Fit a group of files…", lambda w: w.choose_people("ask"))
    add("montage", "Use as a montage", lambda w: w.page_through())
    add("save", "Save as a picture or table…", lambda w: w.save(), "Ctrl+S")
    add("cross-talk", "Save the cross-talk…", lambda w: w.save("cross-talk"))
    add("file", "Save the templates as .mat…", lambda w: w.save("templates"))
    window.montages_changed.connect(partial(_list_montages, window))


def _open_spectra(window: Window) -> None:
    from .workspace import SpectraWorkspace

    case, review = window.case, window.review
    assert case
    assert review
    viewing = window.viewing or review.viewing
    window.show_workspace(SPECTRA, lambda: SpectraWorkspace(window, case, viewing)).take(viewing)


def _open_templates(window: Window) -> None:
    from .templates import TemplatesWorkspace

    case, review = window.case, window.review
    assert case
    assert review
    viewing = window.viewing or review.viewing
    window.show_workspace(TEMPLATES, lambda: TemplatesWorkspace(window, case)).take(viewing)


def _measure(name: str, workspace: SpectraWorkspace) -> None:
    workspace.change(measure=name)


def _show(montage: Montage, workspace: SpectraWorkspace) -> None:
    workspace.show_montage(montage)


def _list_montages(window: Window) -> None:
    """A montage's key does in this workspace what it does in the review."""
    window.commands.remove("spectra.montage.")
    for number, montage in enumerate(window.montages()):
        if montage.key and not window.commands.owner(montage.key, SPECTRA):
            _add(window, f"montage.{number}", montage.title, partial(_show, montage), montage.key)


def _add(
    window: Window,
    id: str,
    label: str,
    run: Callable[[Any], object],
    *keys: str,
    workspace: str = SPECTRA,
    repeats: bool = False,
) -> None:
    window.commands.add(
        Command(
            f"{workspace.lower()}.{id}",
            f"Tools/In {workspace.lower()}",
            label,
            lambda: run(window.workspace),
            keys,
            lambda: (
                "" if window.workspace_name == workspace else f"open the {workspace.lower()} first."
            ),
            workspace=workspace,
            repeats=repeats,
            divides=id in ("lower", "csd"),
        )
    )
