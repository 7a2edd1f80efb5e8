"""Starting Qt, and saying what is missing when it cannot start."""

import os
import sys
from importlib.resources import files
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
        from PySide6.QtGui import QFontDatabase, QIcon
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        advice = f"On Debian or Ubuntu: sudo apt install {_DRAWING} {_WINDOWS}"
        advice = advice if sys.platform == "linux" else "Install Brainward again."
        raise BrainwardError(f"Qt cannot start ({one_line(error)}). {advice}") from error
    if isinstance(running := QApplication.instance(), QApplication):
        return running
    arguments = ["brainward"]
    if sys.platform == "linux":
        wanted = [os.environ.get("QT_QPA_PLATFORM", "")]
        if not wanted[0]:
            wanted = [name for name, variable in _DISPLAYS.items() if os.environ.get(variable)]
        arguments += ["-platform", ";".join([*(wanted if for_window else []), "offscreen"])]
    if not for_window:
        # A saved picture must not depend on the desktop, and a service may have none to ask.
        QApplication.setDesktopSettingsAware(False)
    # Qt complains at length of each platform that it tries. We say it in one line.
    previous = qInstallMessageHandler(lambda *message: None)
    application = QApplication(arguments)
    qInstallMessageHandler(previous)
    application.setApplicationName("Brainward")
    if for_window:
        application.setDesktopFileName("brainward")
        application.setWindowIcon(QIcon(str(files("brainward.resources") / "brainward.svg")))
    if not QFontDatabase.families():
        advice = " On Debian or Ubuntu: sudo apt install fonts-dejavu-core"
        raise BrainwardError("There are no fonts." + advice * (sys.platform == "linux"))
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
