"""The commands of a seizure's onset. Its workspace loads when it is first used."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from ...framework.commands import Command, CommandsOn
from ...window.window import Window

if TYPE_CHECKING:
    from .workspace import OnsetWorkspace

ONSET = "Onset"


def install(window: Window) -> None:
    def needs_seizure() -> str:
        marked = window.session and any(m.kind == "seizure" for m in window.session.review.marks)
        return window.needs_recording() or ("" if marked else "mark a seizure first, with Q.")

    def show() -> None:
        """On the chosen seizure, or else the one nearest to the page."""
        from .workspace import OnsetWorkspace

        session, review = window.session, window.review
        assert session
        assert review
        middle_s = review.view_state.start_s + review.view_state.span_s / 2
        chosen = [mark for mark in review.marking.in_hand if mark.kind == "seizure"]
        model = window.show_workspace(ONSET, lambda: OnsetWorkspace(window, session)).model
        nearest = min(
            chosen or model.seizures, key=lambda m: max(m.onset_s - middle_s, middle_s - m.stop_s)
        )
        model.choose(nearest)

    def step(by: int, workspace: OnsetWorkspace) -> None:
        model = workspace.model
        assert model.seizure
        model.choose(
            model.seizures[(model.seizures.index(model.seizure) + by) % len(model.seizures)]
        )

    always: CommandsOn[OnsetWorkspace] = window.in_workspace(ONSET, f"Sources/{ONSET}")
    own = partial(always, disabled_reason=lambda _: needs_seizure())
    going = partial(own, repeats=True)
    window.commands.add(
        Command(
            "onset",
            "Sources",
            "Analyse a seizure's onset",
            show,
            ("Alt+Q",),
            needs_seizure,
            divides=True,
            yields=True,
        ),
        going("later", "Move the window on", lambda w: w.shift(1, 1), "Right"),
        going("earlier", "Move the window back", lambda w: w.shift(-1, -1), "Left"),
        going("longer", "Lengthen the window", lambda w: w.shift(0, 1), "]"),
        going("shorter", "Shorten the window", lambda w: w.shift(0, -1), "["),
        own("frequency", "Set the frequency…", lambda w: w.ask_frequency(), "F"),
        own(
            "keep",
            "Keep this window as the onset",
            lambda w: w.model.keep(w.model.window),
            "Return",
            "Enter",
        ),
        own(
            "automatic",
            "Find the window and frequency again",
            lambda w: w.model.keep(None),
            "Backspace",
        ),
        own("next", "Next seizure", partial(step, 1), "Ctrl+Right"),
        own("last", "Previous seizure", partial(step, -1), "Ctrl+Left"),
        own(
            "compare",
            "All seizures side by side",
            lambda w: w.model.switch_comparing(),
            "J",
            checked=lambda w: w.model.compares,
        ),
    )
