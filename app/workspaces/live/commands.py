"""Its commands."""

from ...window.window import Window


def install(window: Window) -> None:
    pass
