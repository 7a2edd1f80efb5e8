"""The commands that set a reader's habits."""

from ...core.review.authors import account_name
from ...core.text import one_line
from ..framework.commands import Command
from .ruler import RulerDialog
from .window import Window

_MENU = "View/Preferences"


def install(window: Window) -> None:
    settings = window.settings

    def switch(name: str, label: str, *keys: str) -> Command:
        def is_on() -> bool:
            return bool(getattr(settings.values, name))

        def flip() -> None:
            settings.update(**{name: not is_on()})

        return Command(f"prefer.{name}", _MENU, label, flip, keys, checked=is_on)

    def mains(hz: float) -> Command:
        return Command(
            f"prefer.mains-{hz:g}",
            _MENU,
            f"Mains at {hz:g} Hz",
            lambda: settings.update(mains_hz=hz),
            checked=lambda: settings.values.mains_hz == hz,
            divides=hz == 50,
        )

    def ask_name() -> None:
        window.prompt.ask(
            "Your name:",
            lambda text: settings.update(reader_name=one_line(text)),
            settings.values.reader_name or account_name(),
        )

    window.commands.add(
        switch("dark", "Dark theme", "Ctrl+D"),
        switch("hide_patient", "Hide the patient's name", "Ctrl+Shift+H"),
        switch("black_traces", "Black traces"),
        switch("clip_traces", "Clip large waves"),
        switch("fine_grid", "Grid of 200 ms"),
        switch("radiological", "MRI slices with the patient's left on the right"),
        switch("right_over_left", "Right over left"),
        switch("old_names", "Old electrode names (T3, T4, T5, T6)"),
        switch("time_constant", "Low filter as a time constant"),
        switch("click_snaps", "A click snaps to the peak"),
        Command("reader-name", _MENU, "Your name on marks and reports…", ask_name, divides=True),
        switch("export_authors", "Exported marks say who made them"),
        mains(50.0),
        mains(60.0),
        Command(
            "ruler",
            _MENU,
            "Correct the screen's size…",
            lambda: RulerDialog(window).show(),
            divides=True,
        ),
    )
