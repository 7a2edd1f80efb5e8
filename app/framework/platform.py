"""What macOS does differently."""

import sys
from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QFileOpenEvent

# There Qt's Ctrl is the Command key, whose Tab is the system's. Its Meta is the key marked Control.
NEXT_WORKSPACE_KEY = "Meta+Tab" if sys.platform == "darwin" else "Ctrl+Tab"
NEXT_WORKSPACE_NAME = NEXT_WORKSPACE_KEY.replace("Meta", "Control")


class FinderFiles(QObject):
    """The Finder passes no file as an argument, but sends the application an event."""

    def __init__(self, application: QObject, open_file: Callable[[str], object]) -> None:
        super().__init__(application)
        self._open_file = open_file
        application.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self._open_file(event.file())
            return True
        return False
