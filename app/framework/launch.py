"""Starting Qt, and saying what is missing when it cannot start."""

import os
import sys
from typing import TYPE_CHECKING

from ...core.errors import BrainwardError
from ...core.text import one_line

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

_DRAWING = "libegl1 libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3 libxkbcommon0 fonts-dejavu-core"
_WINDOWS = (
    "libxcb-cursor0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-render-util0 "
    "libxcb-shape0 libxkbcommon-x11-0"
)
_DISPLAYS = {"xcb": "DISPLAY", "wayland": "WAYLAND_DISPLAY"}
_UNSEEN = ("offscreen", "minimal")


def start_qt(*, for_window: bool) -> "QApplication":
    """The application. Where no window can open it draws off the screen, and never aborts."""
    try:
        from PySide6.QtCore import qInstallMessageHandler
        from PySide6.QtGui import QFontDatabase
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise BrainwardError(
            f"Qt cannot start ({one_line(error)}). On Debian or Ubuntu: "
            f"sudo apt install {_DRAWING} {_WINDOWS}"
        ) from error
    if isinstance(running := QApplication.instance(), QApplication):
        return running
    arguments = ["brainward"]
    if sys.platform == "linux":
        wanted = [os.environ.get("QT_QPA_PLATFORM", "")]
        if not wanted[0]:
            wanted = [name for name, variable in _DISPLAYS.items() if os.environ.get(variable)]
        arguments += ["-platform", ";".join([*(wanted if for_window else []), "offscreen"])]
    # Qt complains at length of each platform that it tries. We say it in one line.
    previous = qInstallMessageHandler(lambda *message: None)
    application = QApplication(arguments)
    qInstallMessageHandler(previous)
    application.setApplicationName("Brainward")
    if not QFontDatabase.families():
        raise BrainwardError(
            "There are no fonts. On Debian or Ubuntu: sudo apt install fonts-dejavu-core"
        )
    return application


def why_no_window(application: "QApplication") -> str:
    """Empty if a window would be seen."""
    if application.platformName() not in _UNSEEN:
        return ""
    named = any(os.environ.get(variable) for variable in _DISPLAYS.values())
    if not named or os.environ.get("QT_QPA_PLATFORM", "").startswith(_UNSEEN):
        return "There is no display."
    return (
        "The display cannot be opened. If it is running, Qt lacks libraries; on Debian or Ubuntu: "
        f"sudo apt install {_WINDOWS}."
    )
