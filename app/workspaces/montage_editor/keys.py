"""Which keys a user's montage may have. It never takes one from a command."""

from itertools import takewhile
from string import ascii_uppercase, digits

from ....core.montage.library import list_montages, own_montages
from ....core.montage.montage import Montage
from ...framework.commands import Command
from ...window.window import Window
from ...window.workspace import REVIEW

# F10 opens the menus on Windows.
_OFFERED = (
    *(*ascii_uppercase, *digits, "F5", "F9", "F12"),
    *(f"Ctrl+{digit}" for digit in digits),
    *(f"Alt+{letter}" for letter in ascii_uppercase),
)


def holder_of(window: Window, key: str, montage: Montage | None) -> str:
    """What has a key before `montage` does; empty if nothing."""
    if command := _command_on(window, key):
        return command.label.rstrip("…")
    earlier = takewhile(lambda other: other != montage, list_montages())
    return next((other.title for other in earlier if other.key == key), "")


def free_keys(window: Window, montage: Montage | None) -> list[str]:
    taken = {other.key for other in list_montages() if other != montage}
    # With Shift the key shows the montage on the right, so that must be free too.
    return [
        key
        for key in _OFFERED
        if key not in taken
        and not (_command_on(window, key) or _command_on(window, f"Shift+{key}"))
        and not ((yielding := window.commands.on_key(key, REVIEW)) and yielding.yields)
    ]


def _command_on(window: Window, key: str) -> Command | None:
    """A command of another workspace is no obstacle: it keeps its key there."""
    command = window.commands.owner(key, REVIEW) or window.commands.owner(key)
    return None if command is None or command.id.startswith("montage.") else command


def key_problems(window: Window) -> list[str]:
    return [
        f"The montage {montage.title} has no key: {montage.key} belongs to “{holder}”."
        for montage in own_montages()
        if montage.key and (holder := holder_of(window, montage.key, montage))
    ]
