"""The commands of source analysis. The workspace and the engine load when they are first used."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, cast

from ...core.review.review import entries
from ..window.commands import Command
from . import correcting

if TYPE_CHECKING:
    from ..window.window import Window
    from .actions import Actions
    from .workspace import SourcesWorkspace

SOURCES = "Sources"

Needs = Callable[["SourcesWorkspace"], str]


def install(window: Window) -> None:
    def in_front() -> SourcesWorkspace:
        return cast("SourcesWorkspace", window.workspace)

    def command(
        menu: str,
        id: str,
        label: str,
        run: Callable[[Actions], object],
        *keys: str,
        needs: Needs = lambda workspace: "",
        checked: Callable[[SourcesWorkspace], object] | None = None,
        divides: bool = False,
    ) -> Command:
        def act() -> None:
            from .actions import Actions

            run(Actions(window, in_front()))

        def why_not() -> str:
            if window.workspace_name != SOURCES:
                return window.needs_case() or "open the source workspace first, with F9."
            return needs(in_front())

        return Command(
            f"sources.{id}",
            menu,
            label,
            act,
            keys,
            why_not,
            (lambda: bool(checked(in_front()))) if checked else None,
            workspace=SOURCES,
            divides=divides,
        )

    top, add, more = (partial(command, f"Sources{sub}") for sub in ("", "/Add", "/More fits"))
    one = partial(command, "Sources/The chosen source", needs=_needs_source)
    probe, models = partial(command, "Sources/Probe"), partial(command, "Sources/Models")
    window.commands.add(
        Command(
            "sources",
            "Sources",
            "Model the sources",
            partial(_open, window),
            ("F9",),
            partial(_why_closed, window),
        ),
        top("fit", "Fit", lambda a: a.fit(), "Return", "Enter", "F9"),
        top("window", "Type the window…", lambda a: a.ask("window"), "W"),
        top("baseline", "Type the baseline…", lambda a: a.ask("baseline"), "Shift+W"),
        top(
            "weighted",
            "Weight by the baseline's noise",
            lambda a: a.weighted(),
            checked=lambda w: w.modelling.stored.weighted,
        ),
        top("skull", "The skull's conductivity…", lambda a: a.ask("skull")),
        add("add-regional", "Regional source", lambda a: a.add(regional=True), "R"),
        add("add-dipole", "Dipole", lambda a: a.add(regional=False), "D"),
        add(
            "add-regional-pair",
            "Pair of regional sources",
            lambda a: a.add(regional=True, symmetric=True),
            "Shift+R",
        ),
        add(
            "add-dipole-pair",
            "Pair of dipoles",
            lambda a: a.add(regional=False, symmetric=True),
            "Shift+D",
        ),
        add("add-component", "Main component of the residual", lambda a: a.add_component(), "C"),
        one("fit-one", "Fit this source alone", lambda a: a.fit(chosen_only=True), "Shift+Return"),
        one("hold", "Hold or free", lambda a: a.hold(), "H"),
        one("switch", "Switch off or on", lambda a: a.switch(), "X"),
        one("orient", "Orient at the cursor", lambda a: a.orient(), "O", needs=_needs_cursor),
        one("split", "Split into dipoles", lambda a: a.split(), "Shift+X"),
        one("mirror", "Mirror, or unpair", lambda a: a.mirror(), "M"),
        one("place", "Type the position…", lambda a: a.ask("position"), "Shift+L"),
        one("rename", "Rename…", lambda a: a.ask("source name"), "F2"),
        one("remove", "Remove", lambda a: a.remove(), "Del", "Backspace"),
        one("next", "Choose the next source", lambda a: a.step(1), "Ctrl+Down", divides=True),
        one("previous", "Choose the previous source", lambda a: a.step(-1), "Ctrl+Up"),
        more(
            "fit-directions",
            "Fit directions only",
            lambda a: a.fit_directions(),
            needs=_needs_model,
        ),
        more("moving", "Moving dipole, on or off", lambda a: a.moving(), "Shift+M"),
        more("shapes-2", "Fit biphasic shapes", lambda a: a.fit_shapes(2), needs=_needs_model),
        more("shapes-3", "Fit triphasic shapes", lambda a: a.fit_shapes(3), needs=_needs_model),
        probe(
            "probe",
            "Probe panel",
            lambda a: a.switch_panel(),
            "Q",
            checked=lambda w: w.modelling.mode != "model",
        ),
        probe(
            "optimise", "Move the probe to the least cross-talk", lambda a: a.optimise(), "Shift+Q"
        ),
        probe("scan", "Scan the brain with the probe", lambda a: a.scan()),
        probe("adopt", "Add the probe to the model", lambda a: a.adopt_probe(), needs=_needs_probe),
        models("new", "New model", lambda a: a.new_model()),
        models("copy", "Copy this model", lambda a: a.new_model(copy=True), needs=_needs_source),
        models("name", "Rename this model…", lambda a: a.ask("model name")),
        models("delete", "Delete this model", lambda a: a.delete_model()),
        top("turn", "Next view of the heads", lambda _: in_front().heads.turn(), "I"),
        top(
            "read-alone",
            "Read the EEG through the model",
            lambda a: a.read_through("alone"),
            "Ctrl+R",
            needs=_needs_model,
            divides=True,
        ),
        top(
            "read-mixed",
            "Read it through the model and the 25",
            lambda a: a.read_through("mixed"),
            "Ctrl+I",
            needs=_needs_model,
        ),
        top(
            "unlist",
            "Take the model off the montages",
            lambda a: a.unlist(),
            needs=lambda w: "" if w.modelling.stored.montages else "it is no montage.",
        ),
        top(
            "export",
            "Export the sources…",
            lambda a: a.export(),
            needs=lambda w: "" if w.modelling.moving else _needs_model(w),
        ),
        top(
            "export-waves",
            "Export the waveforms…",
            lambda a: a.export_waves(),
            needs=lambda w: _needs_probe(w) and _needs_model(w),
        ),
    )
    correcting.install(window)


def _needs_source(workspace: SourcesWorkspace) -> str:
    if workspace.modelling.mode == "probe":
        return "go back to the model's panel first."
    return "" if workspace.modelling.selected else "add a source first."


def _needs_model(workspace: SourcesWorkspace) -> str:
    return "" if workspace.modelling.model.active else "add a source, or switch one on."


def _needs_probe(workspace: SourcesWorkspace) -> str:
    return "" if workspace.modelling.mode == "probe" else "show the probe first."


def _needs_cursor(workspace: SourcesWorkspace) -> str:
    viewing = workspace.viewing
    return _needs_source(workspace) or (
        "" if viewing.on_page(viewing.cursor_s) else "click a wave."
    )


def _why_closed(window: Window) -> str:
    case, viewing = window.case, window.viewing
    if not case:
        return window.needs_case()
    pointed = viewing and (viewing.selection or viewing.on_page(viewing.cursor_s))
    if case.average or case.recording.averaged is not None or case.review.spikes() or pointed:
        return ""
    return "" if entries(case.review, "models") else "mark spikes, or click a wave, first."


def _open(window: Window) -> None:
    from .opening import open_sources

    open_sources(window)
