"""The commands of source analysis. The workspace and the engine load when they are first used."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ....core.review.review import entries
from ...framework.commands import Command, CommandsOn
from ...window.window import Window
from . import artifact_commands

if TYPE_CHECKING:
    from .workspace import SourcesWorkspace

SOURCES = "Sources"


def install(window: Window) -> None:
    hint = "open the source workspace first, with F9."
    top: CommandsOn[SourcesWorkspace] = window.in_workspace(SOURCES, "Sources", hint)
    add, more, probe, models = (
        replace(top, menu=f"Sources/{name}") for name in ("Add", "More fits", "Probe", "Models")
    )
    one = partial(top, menu="Sources/Selected source", disabled_reason=_needs_source)
    window.commands.add(
        Command(
            "sources",
            "Sources",
            "Model the sources",
            partial(_open, window),
            ("F9",),
            partial(_why_closed, window),
        ),
        top("fit", "Fit", lambda w: w.edits.fit(), "Return", "Enter", "F9"),
        top("window", "Set fit interval…", lambda w: w.edits.ask("window"), "W"),
        top("baseline", "Set baseline…", lambda w: w.edits.ask("baseline"), "Shift+W"),
        top(
            "weighted",
            "Weight by the baseline's noise",
            lambda w: w.edits.weighted(),
            checked=lambda w: w.state.stored.weighted,
        ),
        top(
            "meg",
            "Fit the MEG",
            lambda w: w.state.edit(
                "Choose the sensors", sensors=None if w.state.meg else "meg", fitted_residual=None
            ),
            checked=lambda w: w.state.meg,
            disabled_reason=lambda w: "" if w.state.has_both else "that needs both EEG and MEG.",
        ),
        top("skull", "The skull's conductivity…", lambda w: w.edits.ask("skull")),
        add("add-regional", "Regional source", lambda w: w.edits.add(regional=True), "R"),
        add("add-dipole", "Dipole", lambda w: w.edits.add(regional=False), "D"),
        add(
            "add-regional-pair",
            "Pair of regional sources",
            lambda w: w.edits.add(regional=True, symmetric=True),
            "Shift+R",
        ),
        add(
            "add-dipole-pair",
            "Pair of dipoles",
            lambda w: w.edits.add(regional=False, symmetric=True),
            "Shift+D",
        ),
        add(
            "add-component",
            "Main component of the residual",
            lambda w: w.edits.add_component(),
            "C",
        ),
        one(
            "fit-one",
            "Fit this source alone",
            lambda w: w.edits.fit(chosen_only=True),
            "Shift+Return",
        ),
        one("hold", "Hold or free", lambda w: w.edits.hold(), "H"),
        one("switch", "Switch off or on", lambda w: w.edits.switch(), "X"),
        one(
            "orient",
            "Orient at the cursor",
            lambda w: w.edits.orient(),
            "O",
            disabled_reason=_needs_cursor,
        ),
        one("split", "Split into dipoles", lambda w: w.edits.split(), "Shift+X"),
        one("mirror", "Mirror, or unpair", lambda w: w.edits.mirror(), "M"),
        one("place", "Set position…", lambda w: w.edits.ask("position"), "Shift+L"),
        one("rename", "Rename…", lambda w: w.edits.ask("source name"), "F2"),
        one("remove", "Remove", lambda w: w.edits.remove(), "Del", "Backspace"),
        one("next", "Select the next source", lambda w: w.edits.step(1), "Ctrl+Down", divides=True),
        one("previous", "Select the previous source", lambda w: w.edits.step(-1), "Ctrl+Up"),
        more(
            "fit-directions",
            "Fit directions only",
            lambda w: w.edits.fit_directions(),
            disabled_reason=_needs_model,
        ),
        more("moving", "Moving dipole, on or off", lambda w: w.edits.moving(), "Shift+M"),
        more(
            "shapes-2",
            "Fit biphasic shapes",
            lambda w: w.edits.fit_shapes(2),
            disabled_reason=_needs_model,
        ),
        more(
            "shapes-3",
            "Fit triphasic shapes",
            lambda w: w.edits.fit_shapes(3),
            disabled_reason=_needs_model,
        ),
        probe(
            "probe",
            "Probe panel",
            lambda w: w.edits.switch_panel(),
            "Q",
            checked=lambda w: w.state.mode != "model",
        ),
        probe(
            "optimise",
            "Move the probe to the least cross-talk",
            lambda w: w.edits.optimise(),
            "Shift+Q",
        ),
        probe("scan", "Scan the brain with the probe", lambda w: w.edits.scan()),
        probe(
            "adopt",
            "Add the probe to the model",
            lambda w: w.edits.adopt_probe(),
            disabled_reason=_needs_probe,
        ),
        models("new", "New model", lambda w: w.edits.new_model()),
        models(
            "copy",
            "Copy this model",
            lambda w: w.edits.new_model(copy=True),
            disabled_reason=_needs_source,
        ),
        models("name", "Rename this model…", lambda w: w.edits.ask("model name")),
        models("delete", "Delete this model", lambda w: w.edits.delete_model()),
        top("turn", "Next view of the heads", lambda w: w.heads.turn(), "I"),
        top(
            "read-alone",
            "Show as montage",
            lambda w: w.edits.read_through("alone"),
            "Ctrl+R",
            disabled_reason=_needs_model,
            divides=True,
        ),
        top(
            "read-mixed",
            "Show as montage with source space 25",
            lambda w: w.edits.read_through("mixed"),
            "Ctrl+I",
            disabled_reason=_needs_model,
        ),
        top(
            "unlist",
            "Remove from the list of montages",
            lambda w: w.edits.unlist(),
            disabled_reason=lambda w: "" if w.state.stored.montages else "it is no montage.",
        ),
        top(
            "export",
            "Export the sources…",
            lambda w: w.edits.export(),
            disabled_reason=lambda w: "" if w.state.moving else _needs_model(w),
        ),
        top(
            "export-waves",
            "Export the waveforms…",
            lambda w: w.edits.export_waves(),
            disabled_reason=lambda w: _needs_probe(w) and _needs_model(w),
        ),
    )
    artifact_commands.install(window)


def _needs_source(workspace: SourcesWorkspace) -> str:
    if workspace.state.mode == "probe":
        return "go back to the model's panel first."
    return "" if workspace.state.selected else "add a source first."


def _needs_model(workspace: SourcesWorkspace) -> str:
    return "" if workspace.state.model.active else "add a source, or switch one on."


def _needs_probe(workspace: SourcesWorkspace) -> str:
    return "" if workspace.state.mode == "probe" else "show the probe first."


def _needs_cursor(workspace: SourcesWorkspace) -> str:
    view_state = workspace.view_state
    return _needs_source(workspace) or (
        "" if view_state.on_page(view_state.cursor_s) else "click a wave."
    )


def _why_closed(window: Window) -> str:
    session, view_state = window.session, window.view_state
    if not session:
        return window.needs_recording()
    pointed = view_state and (view_state.selection or view_state.on_page(view_state.cursor_s))
    if (
        session.average
        or session.recording.averaged is not None
        or session.review.spikes()
        or pointed
        or hasattr(window.workspace, "hand_on")
    ):
        return ""
    return "" if entries(session.review, "models") else "mark spikes, or click a wave, first."


def _open(window: Window) -> None:
    from .initial_eeg import open_sources

    open_sources(window)
