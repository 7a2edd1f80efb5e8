"""The commands that apply, save and delete display settings: the standard and named presets."""

from functools import partial
from typing import Any

from ....core.errors import BrainwardError
from ....core.montage.library import list_montages
from ....core.text import one_line
from ...framework.commands import CommandsOn
from ...state.presets import STANDARD, as_preset, named_presets
from ...window.toolbar import PRESETS_MENU
from ...window.window import Window
from .workspace import ReviewWorkspace, on_review


def install(window: Window) -> None:
    command: CommandsOn[ReviewWorkspace] = on_review(window, PRESETS_MENU)
    listed: list[str] = []

    def apply(name: str, review: ReviewWorkspace) -> None:
        for notice in review.apply_preset(named_presets(window.settings.values)[name])[:1]:
            window.warn(notice, topic="preset")

    def keep_as_standard(review: ReviewWorkspace) -> None:
        window.settings.update(**_lasting(review), second_needs_room=False)
        window.say("New recordings will open in these settings.")

    def keep(review: ReviewWorkspace, typed: str) -> None:
        if not (name := one_line(typed)) or name.casefold() == STANDARD.casefold():
            raise BrainwardError("Give the preset a name of its own.")
        window.settings.update(presets=window.settings.values.presets | {name: _lasting(review)})

    def delete(name: str, review: ReviewWorkspace) -> None:
        kept = {k: v for k, v in window.settings.values.presets.items() if k != name}
        window.settings.update(presets=kept)

    def list_presets() -> None:
        names, own = list(named_presets(window.settings.values))[1:], window.settings.values.presets
        if listed != (now := [*names, *own]):
            listed[:] = now
            window.commands.remove("preset.")
            window.commands.add(
                *(
                    command(f"preset.show.{name}", name, partial(apply, name), divides=not number)
                    for number, name in enumerate(names)
                ),
                *(
                    command(
                        f"preset.delete.{name}",
                        f"Delete “{name}”",
                        partial(delete, name),
                        divides=not number,
                    )
                    for number, name in enumerate(own)
                ),
            )

    window.commands.add(
        command(
            "standard",
            "Back to the standard settings",
            partial(apply, STANDARD),
            "Ctrl+0",
            yields=True,
        ),
        command("keep-standard", "Make these my standard", keep_as_standard),
        command(
            "keep-preset",
            "Save these as a preset…",
            lambda review: window.prompt.ask("Name of the preset", partial(keep, review)),
        ),
    )
    window.settings.changed.connect(list_presets)
    list_presets()


def _lasting(review: ReviewWorkspace) -> dict[str, Any]:
    display = review.view_state.display
    preset = as_preset(display)
    # A source model's montage belongs to one patient.
    for key, montage in zip(("montage", "second_montage"), display.montages, strict=False):
        if montage not in list_montages():
            del preset[key]
    return preset
