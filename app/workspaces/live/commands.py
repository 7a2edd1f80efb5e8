"""The commands that open and stop a live stream. Nothing touches the network before them."""

from datetime import datetime
from functools import partial

from ....core.errors import BrainwardError
from ....core.live.recorder import require_new_file
from ...framework.commands import Command
from ...window.file_dialogs import choose_to_save
from ...window.window import Window
from .acquisition import Acquisition

_MENU = "File/Live stream"


def install(window: Window) -> None:
    # Made on first use, so that it hears of a new recording after the features installed later.
    made, names = list[Acquisition](), [""]

    def record(network: bool, text: str) -> None:
        if not (name := text.strip()):
            raise BrainwardError("Type the name that the sender gives its stream.")
        names[0], suggested = name, f"live-{datetime.now():%Y-%m-%d-%H%M%S}.bdf"
        if path := choose_to_save(window, "Record the stream to", {"BDF+": (".bdf",)}, suggested):
            require_new_file(path)
            made[:] = made or [Acquisition(window)]
            made[0].start(name, path, network=network)

    def ask(network: bool) -> None:
        hint = "If no LSL stream has that name, those that are found are listed."
        window.prompt.ask("The stream's name", partial(record, network), names[0], hint)

    def busy() -> str:
        return "stop the open stream first." if made and made[0].running else ""

    def idle() -> str:
        return "" if made and made[0].running else "no stream is open."

    window.commands.add(
        Command("live.open", _MENU, "Open on this machine…", partial(ask, False), (), busy),
        Command("live.network", _MENU, "Open on the network…", partial(ask, True), (), busy),
        Command("live.stop", _MENU, "Stop recording", lambda: made[0].stop(), (), idle),
    )
